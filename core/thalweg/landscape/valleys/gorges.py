"""Lets the water out of basins that may not hold it, by cutting a gorge through the rim."""

import numpy as np

from thalweg.hydrology.routing import lake_exits
from thalweg.landscape.distances import nearest
from thalweg.landscape.valleys.level import Level
from thalweg.landscape.water.lakes import DAM_REACH, least_lake_share
from thalweg.landscape.water.tracing import NONE, keep_descending
from thalweg.terrain import Array

# A basin that is not to be a lake silts up to at most this share of the relief above the input.
_DEEPEST_SILT = 0.17
# Water may stand this share of the relief deeper on kept ground than it did before.
_DEEPEST_FLOODING = 0.002
# A valley that kept ground dams gets back this share of its cut.
_DAM_SILT = 0.95
# A gorge's walls climb this many reliefs in a map width, or at the talus slope if that is less.
_WALL_SLOPE = 10


def breach_basins(level: Level, relief: float, lakes: float) -> None:
    """Those basins are the deep ones that `lakes` rules out, and those that would drown kept ground."""
    backend, original = level.backend, level.backend.download(level.original)
    allowed = np.full(original.shape, np.inf, np.float32)
    if level.given.clearance is not None:
        before = level.original.copy()
        backend.fill(before, level.base_level)
        kept = level.given.clearance < level.cell
        allowed[kept] = backend.download(before)[kept] + _DEEPEST_FLOODING * relief

    ground = level.height
    tree = backend.route(ground, sea_level=level.base_level)
    water = ground.copy()
    tree.flood(water)
    exits = backend.download(lake_exits(backend, tree, water > ground))
    height, water = backend.download(ground), backend.download(water)
    flooded = water > height
    unkept = np.bincount(exits[flooded], minlength=height.size)[exits] < least_lake_share(lakes) * height.size
    np.minimum(allowed, original + _DEEPEST_SILT * relief, out=allowed, where=unkept)
    if level.given.clearance is not None:
        dammed = flooded & (level.given.clearance.ravel()[exits] < DAM_REACH)
        silt = np.where(dammed, np.maximum(np.minimum(water, original) - height, 0), 0) * np.float32(_DAM_SILT)
        level.height += backend.upload(silt)
    if (too_deep := flooded & (water > allowed)).any():
        area = backend.new_map()
        tree.accumulate(1.0, area)
        floor = np.where(too_deep, np.maximum(allowed, height), np.inf)
        floor = _carried_downstream(floor, backend.download(tree.receivers), backend.download(area))
        _cut_gorges(level, backend.download(level.height), floor, min(level.recipe.talus_slope, _WALL_SLOPE * relief))


def _carried_downstream(floor: Array, receivers: Array, area: Array) -> Array:
    """The lowest value that lies upstream of each cell."""
    cells = np.argsort(area, axis=None, kind="stable")
    rank = np.empty_like(cells)
    rank[cells] = np.arange(len(cells))
    below, lowest = receivers.ravel()[cells], floor.ravel()[cells].astype(float)
    keep_descending(np.where(below == cells, NONE, rank[below]), lowest, np.zeros(len(cells), bool))
    return lowest[rank].reshape(floor.shape)


def _cut_gorges(level: Level, height: Array, floor: Array, wall_slope: float) -> None:
    if (blocked := height > floor).any():
        away, source = nearest(blocked, level.backend.grid.cell_size, level.backend.grid.wrap)
        walls = floor.ravel()[source] + away * wall_slope
        level.height += level.backend.upload(np.minimum(walls - height, 0).astype(np.float32)) * level.fade
