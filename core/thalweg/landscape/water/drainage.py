"""One routing of the finished terrain, which lakes, rivers and layers all share."""

from dataclasses import dataclass

import numpy as np

from thalweg.backends.grid import Grid, pad
from thalweg.backends.interface import Backend, Field, Tree
from thalweg.hydrology.routing import lake_exits
from thalweg.landscape.fields import blurred, on_device
from thalweg.landscape.progress import ERODED
from thalweg.landscape.stage import routed
from thalweg.landscape.state import State
from thalweg.settings.look import ErosionSettings
from thalweg.terrain import Array

# Seepage spreads over this many cells, and is then blurred by so many.
_SPREAD_SWEEPS, _SEEPAGE_BLUR = 3, 0.8
# Ground is smooth where, over this many cells, its slope changes from cell to cell by less than this share of itself.
_SMOOTH_REACH, _SMOOTH = 4.0, 0.15
# On a map of fewer cells a side, no course is long enough to look ruled.
_FEWEST_TO_WANDER = 48
# Cells round each that its wandering and its seepage depend on.
REACH = 16


@dataclass(frozen=True, kw_only=True)
class Drainage:
    backend: Backend
    tree: Tree
    cells: Array
    """On the device: how many cells drain through each, weighted by rain. It rises strictly downstream."""
    seepage: Array
    """The same, spread over slopes as groundwater would be."""
    level: Array
    """In numpy: the ground, with depressions and the sea full."""
    sea: Array

    @property
    def grid(self) -> Grid:
        return self.backend.grid


@routed
def route_water(state: State) -> None:
    """On eroded ground receivers are random, so that rivers wander over smooth floors."""
    height, rain, settings = state.height, state.rain, state.settings
    state.reporter.report(ERODED, "Finding rivers and lakes", height.copy)
    sea_level = state.sea_level = float(height.dtype.type(state.sea_level))
    backend = state.backend(Grid.around(height, state.terrain.cell_size, edges=settings.edges, outlets=state.outlets))
    ground = backend.upload(height)
    tree = backend.route(ground, random=settings.strength > 0, seed=settings.seed, sea_level=sea_level)
    level = ground.copy()
    tree.flood(level)
    if wanders(settings, height.size):
        steepest, pits = backend.download(tree.receivers).copy(), tree.pits
        wander(backend, steepest, ground, level, sea_level, float(np.nanmin(height)))
        tree = backend.adopt(backend.upload(steepest), pits)
    cells, weights = backend.new_map("float64"), rain_weights(rain, float(np.mean(rain)))
    tree.accumulate(on_device(backend, weights), cells)
    state.lake_exits = lake_exits(backend, tree, level > ground)
    state.drainage = drainage_of(state, backend, tree, level, cells)


def drainage_of(state: State, backend: Backend, tree: Tree, level: Array, cells: Array) -> Drainage:
    """`level` and `cells` are on the device."""
    return Drainage(
        backend=backend,
        tree=tree,
        cells=cells,
        seepage=_seepage(backend, tree, level, cells, state.rain),
        level=np.maximum(backend.download(level), state.height.dtype.type(state.sea_level)),
        sea=state.height <= state.sea_level,
    )


def rain_weights(rain: Field, mean: float) -> Field:
    """A trace of rain everywhere keeps the order of cells along a river that crosses a desert."""
    weights = np.maximum(rain, 1e-6 * (mean or 1e-12), dtype=np.float64)
    return weights if weights.ndim else float(weights)


def wanders(settings: ErosionSettings, size: int) -> bool:
    return not settings.strength and size >= _FEWEST_TO_WANDER**2


def wander(backend: Backend, receivers: Array, ground: Array, level: Array, sea_level: float, lowest: float) -> None:
    """In place, in numpy: draw receivers where the ground is so smooth that the steepest would run in spokes."""
    height, full = backend.download(ground), backend.download(level)
    around = pad(np.nan_to_num(height - height.dtype.type(lowest)).astype(np.float32), 1, backend.grid.wrap, "edge")
    centre, east, west = around[1:-1, 1:-1], around[1:-1, 2:], around[1:-1, :-2]
    south, north = around[2:, 1:-1], around[:-2, 1:-1]
    excess = abs(east + west - 2 * centre) + abs(south + north - 2 * centre)
    excess -= _SMOOTH * np.hypot(east - west, south - north) / 2
    smooth = backend.download(blurred(backend, backend.upload(excess), _SMOOTH_REACH)) < 0
    drawn = backend.download(backend.route(ground, random=True, correction="none", sea_level=sea_level).receivers)
    # Only a link that leaves the water's level for good is safe from closing a loop.
    np.copyto(receivers, drawn, where=smooth & (full.ravel()[drawn] < full))


def _seepage(backend: Backend, tree: Tree, level: Array, cells: Array, rain: Field) -> Array:
    surface, seepage, spare = level.astype("float32", copy=False), cells.astype("float32"), backend.empty_map()
    rain = on_device(backend, rain)
    for _ in range(_SPREAD_SWEEPS):
        tree.spread(surface, seepage, rain, spare)
        seepage, spare = spare, seepage
    return blurred(backend, seepage, _SEEPAGE_BLUR)
