"""Unreal Engine's Landscape."""

from thalweg.errors import InputError
from thalweg.files.writing.engines.engine import Engine, Heights, Shape
from thalweg.files.writing.tiling import Spans, abutting_spans

# Quads along a component's side: one section of 63, or two by two of 63, 127 or 255.
_COMPONENTS = (63, 126, 254, 510)
# Those are nearly all even, so an even count of tiles also needs single sections of 127 or 255.
_TILED_COMPONENTS = (63, 126, 127, 254, 255, 510)
_MOST_COMPONENTS = 32
_HEIGHT_SPAN = 512
_CM = 100


class Unreal(Engine):
    title = "Unreal"
    formats = ("png", "r16")
    green_is_north = False
    can_join_tiles = True

    def fit(self, shape: Shape, aspect: float) -> Shape:
        return self._fit_joined(shape)[0] if self.joins_tiles else super().fit(shape, aspect)

    def fit_tile(self, rows: float, cols: float, aspect: float) -> Shape:
        size = _component(max(rows, cols))
        down, across = (min(max(round(quads / size), 1), _MOST_COMPONENTS) for quads in (rows, cols))
        if _component(max(down, across) * size) != size:
            return self.fit_tile(down * size, across * size, aspect)
        return down * size, across * size

    def spans(self, shape: Shape) -> tuple[Spans, Spans]:
        if not self.joins_tiles:
            return super().spans(shape)
        return abutting_spans(shape[0], self.tiles[1]), abutting_spans(shape[1], self.tiles[0])

    def numbers(self, heights: Heights) -> dict[str, str]:
        rows, cols = heights.shape if self.joins_tiles else heights.files[0].shape
        dx, dy = heights.cell_size
        component = self._fit_joined((rows, cols))[1] if self.joins_tiles else _component(max(rows, cols) - 1)
        sections = 1 if component % 2 else 2
        z_scale = (heights.high - heights.low) * _CM / _HEIGHT_SPAN
        joined = {"Tiles": f"choose {heights.files[0].name}, and accept the tiled import"}
        return {
            "Section Size": f"{component // sections}x{component // sections} Quads",
            "Sections Per Component": f"{sections}x{sections}",
            "Number of Components": f"{(cols - 1) // component} x {(rows - 1) // component}",
            "Overall Resolution": f"{cols} x {rows}",
            "Scale": f"X {dx * _CM:.7g}, Y {dy * _CM:.7g}, Z {z_scale:.7g}",
            "Location": f"Z {(heights.low + heights.high) / 2 * _CM:.7g}",
        } | (joined if self.joins_tiles else self.separate_tiles(heights))

    def texture_numbers(self) -> dict[str, str]:
        return {"Layers": "weight_NAME, each as a weight-blended layer", "Flip Green Channel": "off"}

    def _fit_joined(self, shape: Shape) -> tuple[Shape, int]:
        """The nearest shape of whole components that also divides into equal tiles, and the components' size."""
        fits = []
        for size in _TILED_COMPONENTS:
            lengths = [count * size + 1 for count in range(1, _MOST_COMPONENTS + 1)]
            rows, cols = (
                min((each for each in lengths if each % tiles == 0), key=lambda each: abs(each - wanted), default=0)
                for wanted, tiles in zip(shape, self.tiles[::-1], strict=True)
            )
            if rows and cols:
                fits.append((abs(rows - shape[0]) + abs(cols - shape[1]), -size, (rows, cols)))
        if not fits:
            across, down = self.tiles
            raise InputError(f"No Unreal landscape divides into {across} x {down} equal tiles. Ask for 32 or fewer.")
        _, size, fitted = min(fits)
        return fitted, -size


def _component(quads: float) -> int:
    # A little past the limit still rounds down to it, so that 2048 gives the recommended 2017.
    return next((size for size in _COMPONENTS if quads / size < _MOST_COMPONENTS + 1), _COMPONENTS[-1])
