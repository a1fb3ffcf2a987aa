"""Terrain3D, for Godot."""

import math

from thalweg.files.writing.engines.engine import Engine, Heights, Shape
from thalweg.files.writing.tiling import Spans, abutting_spans

_SPACINGS = (0.25, 100.0)
# Samples along a region's side, the usual first. A world is so many regions across, with the origin in its middle.
_REGIONS, _WORLD = (256, 128, 64, 512, 1024, 2048), 32


class Godot(Engine):
    title = "Godot's Terrain3D"
    formats = ("exr",)
    can_join_tiles = True

    def fit_tile(self, rows: float, cols: float, aspect: float) -> Shape:
        """There is one spacing for both directions, so cells must be square, to within one cell across the map."""
        down, across = max(round(rows), 2), max(round(cols), 2)
        if abs(aspect - 1) * min(rows, cols) <= 1:
            return down, across
        longer, shape = max(down, across), rows * aspect / cols
        return (longer, max(round(longer / shape), 2)) if shape > 1 else (max(round(longer * shape), 2), longer)

    def spans(self, shape: Shape) -> tuple[Spans, Spans]:
        """An import starts at a region's corner and fills its last region, so tiles are cut between regions."""
        if not (self.joins_tiles and (region := self._region(shape))):
            return super().spans(shape)
        return abutting_spans(shape[0], self.tiles[1], region), abutting_spans(shape[1], self.tiles[0], region)

    def numbers(self, heights: Heights) -> dict[str, str]:
        true_spacing, region = heights.cell_size[0], self._region(heights.shape)
        spacing = min(max(true_spacing, _SPACINGS[0]), _SPACINGS[1])
        scale = f"{spacing / true_spacing:.7g}"
        numbers = {"Import Scale": scale, "Height Offset": "0", "Vertex Spacing": f"{spacing:.7g}"}
        if spacing != true_spacing:
            numbers["Size"] = f"{scale} times life, since the spacing must be from {_SPACINGS[0]} to {_SPACINGS[1]:g}"
        if len(heights.files) > 1 and not (self.joins_tiles and region):
            return numbers | self.separate_tiles(heights)
        region = region or _REGIONS[-1]
        # Rounded up, since a position that falls a hair short of a region's corner lands in the region before.
        southward, eastward = (
            " / ".join(str(math.ceil((start - round(length / 2 / region) * region) * spacing)) for start, _ in spans)
            for spans, length in zip(self.spans(heights.shape), heights.shape, strict=True)
        )
        by_tile = ", by each tile's x and y" if len(heights.files) > 1 else ""
        return numbers | {"Region Size": str(region), "Import Position": f"X {eastward}, Z {southward}{by_tile}"}

    def texture_numbers(self) -> dict[str, str]:
        return {"Control File": "control", "Color File": "color_map, which tints the textures"}

    def _region(self, shape: Shape) -> int | None:
        """A size at which the map fits in the world, and every tile has a region."""
        tiled = [length / count for length, count in zip(shape, self.tiles[::-1], strict=True) if count > 1]
        return next((size for size in _REGIONS if max(shape) / _WORLD <= size <= min(tiled, default=size)), None)
