"""Each level of detail: its triangles within the limits, in tiles, and its file."""

import warnings
from dataclasses import dataclass

import numpy as np

from thalweg.errors import InputError, ThalwegWarning
from thalweg.files.options import ExportSettings
from thalweg.files.writing.encoders import eight_bit, encode_jpeg, encode_png
from thalweg.files.writing.mesh.baking import bake
from thalweg.files.writing.mesh.cutting import cut, with_skirt
from thalweg.files.writing.mesh.gltf import encode_glb
from thalweg.files.writing.mesh.ice import ice_surface
from thalweg.files.writing.mesh.triangulation import Surface, triangulate
from thalweg.files.writing.mesh.water import water_surface
from thalweg.files.writing.tiling import shared_spans
from thalweg.landscape.result import Landscape
from thalweg.resampling import resample
from thalweg.surface.ground import wrap_of
from thalweg.surface.result import Textures
from thalweg.terrain import Array

_USUAL_TRIANGLES, _USUAL_ERROR = 500_000, 1e-3
# Each level has this many times the error of the last, which leaves about a quarter of its triangles.
_COARSENING = 3.0
_SMALLEST_PICTURE = 64


@dataclass(frozen=True, kw_only=True, eq=False)
class Level:
    number: int
    whole: Surface
    tiles: dict[str, Surface]
    error: float

    @property
    def triangles(self) -> int:
        return sum(len(tile.triangles) for tile in self.tiles.values())


def build_levels(landscape: Landscape, settings: ExportSettings) -> list[Level]:
    wrap = wrap_of(landscape)
    # A wrapped map's mesh goes on north and east, to where its next copy begins.
    height = np.pad(landscape.height, ((int(wrap[0]), 0), (0, int(wrap[1]))), "wrap")
    usual_error = _USUAL_ERROR * float(np.nanmax(height) - np.nanmin(height))
    error, budget = settings.mesh_error or 0.0, settings.mesh_triangles
    if settings.mesh_error is None and not budget:
        error, budget = usual_error, _USUAL_TRIANGLES + _outline_triangles(height)

    def level(number: int, error: float, budget: int) -> Level:
        whole, reached = triangulate(height, landscape.cell_size, error, budget)
        coarsest = max(reached, usual_error) * _COARSENING ** (settings.mesh_lods - 1 - number)
        tiles = _tiles(landscape, whole, settings, 2 * coarsest) if np.isfinite(reached) else {}
        return Level(number=number, whole=whole, tiles=tiles, error=reached)

    finest, allowed = level(0, error, budget), budget
    while budget and finest.triangles > budget and allowed > 2:  # cuts and skirts add some
        allowed = max(min(allowed, len(finest.whole.triangles)) * budget // finest.triangles - 2, 2)
        finest = level(0, error, allowed)
    if budget and (finest.triangles > budget or np.isinf(finest.error)):
        raise InputError(f"{budget:,} triangles cannot outline this map's tiles and no-data. Raise mesh_triangles.")
    if not finest.tiles:
        raise InputError("No three neighbouring cells have data, so there is nothing to mesh. Leave out the mesh.")
    if budget and settings.mesh_error is not None and finest.error > settings.mesh_error + usual_error / 100:
        message = f"With {budget:,} triangles the mesh is within {finest.error:.3g} m, and not {error:g} m."
        warnings.warn(message, ThalwegWarning, stacklevel=2)
    start = max(finest.error, usual_error)
    return [finest, *(level(number, start * _COARSENING**number, 0) for number in range(1, settings.mesh_lods))]


def encode_level(level: Level, landscape: Landscape, textures: Textures) -> bytes:
    wrap, cells = wrap_of(landscape), np.array(landscape.height.shape[::-1])
    color, normal, occlusion = (
        _shrunk(values, level.number, wrap) for values in (textures.color, textures.normal, textures.occlusion)
    )
    pixels, wraps = np.array(occlusion.shape[::-1]), np.array(wrap[::-1])
    extent = (cells - 1 + wraps) * landscape.cell_size

    def uvs_at(points: Array) -> Array:
        shares = np.column_stack((points[:, 0], extent[1] - points[:, 1])) / extent
        shares[:, 1] -= wrap[0] / cells[1]
        return np.where(wraps, shares + 0.5 / cells, (shares * (pixels - 1) + 0.5) / pixels)

    baked, ground = bake(level.whole, uvs_at(level.whole.points), normal)

    def ground_at(points: Array) -> Array:
        cols, rows = (uvs_at(points) * pixels).astype(np.intp).clip(0, pixels - 1).T
        return ground[rows, cols]

    covers = {"Water": water_surface(landscape, extent, ground_at), "Ice": ice_surface(landscape, level.error)}
    pictures = (
        (encode_jpeg(eight_bit(color)), "image/jpeg"),
        (encode_png(eight_bit(baked, signed=True)), "image/png"),
        (encode_jpeg(eight_bit(occlusion)), "image/jpeg"),
    )
    return encode_glb(level.tiles, covers, uvs_at, pictures, wrap)


def _outline_triangles(height: Array) -> int:
    """Plenty for tracing the edge of the no-data."""
    missing = np.isnan(height)
    return 6 * int((missing[1:] != missing[:-1]).sum() + (missing[:, 1:] != missing[:, :-1]).sum())


def _tiles(landscape: Landscape, whole: Surface, settings: ExportSettings, skirt: float) -> dict[str, Surface]:
    """They are named and cut as plain tiles of the heights are, from the north-west."""
    (rows, cols), (dx, dy), wrap = landscape.height.shape, landscape.cell_size, wrap_of(landscape)
    (across, down), top = settings.tiles, rows - 1
    eastings = [start * dx for start, _ in shared_spans(cols, across)[1:]]
    northings = [(top - start) * dy for start, _ in shared_spans(rows, down)[:0:-1]]
    borders: list[tuple[int, float]] = []
    if wrap[1]:
        borders += [(0, 0.0), (0, cols * dx)]
    if wrap[0]:
        borders += [(1, 0.0), (1, rows * dy)]
    if settings.mesh_lods > 1:
        borders += [(0, easting) for easting in eastings] + [(1, northing) for northing in northings]
    name = "Terrain_x{x}_y{y}" if across * down > 1 else "Terrain"
    return {
        name.format(x=x, y=y): with_skirt(tile, borders, skirt) if borders and skirt else tile
        for x, strip in enumerate(cut(whole, 0, eastings))
        for y, tile in enumerate(cut(strip, 1, northings)[::-1])
        if len(tile.triangles)
    }


def _shrunk(values: Array, halvings: int, wrap: tuple[bool, bool]) -> Array:
    if not halvings:
        return values
    if values.ndim == 3:
        return np.dstack([_shrunk(plane, halvings, wrap) for plane in np.moveaxis(values, -1, 0)])
    rows, cols = (max(length >> halvings, min(length, _SMALLEST_PICTURE)) for length in values.shape)
    return resample(values, (rows, cols), corners=True, wrap=wrap)
