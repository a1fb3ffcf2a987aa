"""The stages between the erosion and the water that first need the finished land as a whole: spillways and meanders."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from thalweg.farm.world.inputs import copied
from thalweg.farm.world.land import Land, get_map, range_of, widest
from thalweg.farm.world.maps import Derived, Pyramid
from thalweg.farm.world.overview import overview_of
from thalweg.farm.world.passes import Passes, gathered
from thalweg.farm.world.store import DiskMap, Notes
from thalweg.farm.world.tiling import Tiling
from thalweg.farm.world.world import World
from thalweg.landscape.state import State
from thalweg.landscape.valleys.ladder import rung_shape, unit_extent
from thalweg.landscape.water import floodplains, lowlands, meanders, spillways
from thalweg.terrain import Array, Terrain
from thalweg.world_window import Map, Window

# One in so many of an oxbow's cells is enough to mark it as a lake.
_OXBOW_SAMPLING = 8


def averaged(passes: Passes, world: World, land: Land, name: str, across: float) -> Map:
    """The land on the finest level that has no more cells across than that."""
    shape = [shape for shape in world.levels if math.prod(shape) <= across**2][-1]
    return copied(passes, name, Pyramid((land.ground.height,), world.window).at(shape), _piece(world, shape))


def lowest(passes: Passes, world: World, land: Land) -> Map:
    """The land as `plan_meanders` sees it: each cell is as low as the lowest ground in it."""
    shape = rung_shape(unit_extent(world.shape, world.cell_size)[0], lowlands.ACROSS)
    if shape[0] > world.shape[0] or shape[1] > world.shape[1]:
        return averaged(passes, world, land, "lowest", lowlands.ACROSS)
    return copied(
        passes, "lowest-ground", Derived(shape, partial(_lowest_ground, land.ground.height)), _piece(world, shape)
    )


def finished_state(world: World, land: Land, height: Array) -> State:
    """The overview's state, on these heights of the finished land."""
    state = copy(overview_of(world).state)
    state.shape, state.sea_level, state.findings = (height.shape[0], height.shape[1]), land.ground.sea_level, {}
    state.start_from(Terrain(height, cell_size=world.cell_size_at(state.shape)))
    return state


def drain_kept_ground(passes: Passes, world: World, tiling: Tiling, land: Land, finished: Map) -> Land:
    """`finished` has the overview's shape."""
    cut = passes.new_map(Tiling(Window.whole(finished.shape, world.window.wrap), tiling.side), "spillways")
    (notes,) = passes.each("spillways", partial(_plan_spillways, world, land, cut), [finished], weight=0)
    if not notes["any"]:
        return land
    maps = _new_maps(passes, tiling, land, "drained", ("wear",))
    ranges = passes.each("cut-spillways", partial(_cut_spillways, world, land, cut, maps), tiling, weight=0)
    return land.changed(maps, widest([own["range"] for own in ranges]))


def lay_floodplains(passes: Passes, world: World, tiling: Tiling, land: Land, lowest_ground: Map) -> Land:
    maps = _new_maps(passes, tiling, land, "meandered", ("wear", "sediment"))
    notes = passes.each("meanders", partial(_lay_floodplains, world, land, lowest_ground, maps), tiling)
    land = land.changed(maps, widest([own["range"] for own in notes]))
    return replace(land, lake_cells=np.concatenate((land.lake_cells, gathered(notes, "lake_cells"))))


def _piece(world: World, shape: tuple[int, int]) -> int:
    """The side of a piece of an overview that lies over about four million cells."""
    return max(2048 * shape[0] // world.shape[0] // 4 * 4, 8)


def _lowest_ground(height: Map, window: Window) -> Array:
    down, across = (
        np.arange(part.start, part.stop + 1) * many // few
        for part, few, many in zip(window.slices, window.world, height.shape, strict=True)
    )
    values = height[down[0] : down[-1], across[0] : across[-1]]
    return np.minimum.reduceat(np.minimum.reduceat(values, down[:-1] - down[0], 0), across[:-1] - across[0], 1)


def _new_maps(passes: Passes, tiling: Tiling, land: Land, prefix: str, layers: tuple[str, ...]) -> dict[str, DiskMap]:
    height = passes.new_map(tiling, f"{prefix}-height", land.ground.height.dtype)
    return {"height": height} | {name: passes.new_map(tiling, f"{prefix}-{name}") for name in layers}


def _kept(state: State, maps: Mapping[str, DiskMap], block: Window, window: Window) -> Notes:
    for name, stored in maps.items():
        stored.put(block, get_map(state, name)[block.within(window)])
    return {"range": range_of(state.height[block.within(window)])}


def _plan_spillways(world: World, land: Land, cut: DiskMap, finished: Map) -> Notes:
    whole = Window.whole(finished.shape, world.window.wrap)
    state = finished_state(world, land, whole.take(finished))
    state.terrain = overview_of(world).state.terrain
    spillways.drain_kept_ground.work(state)
    cut.put(whole, wear := np.nan_to_num(state.layers["wear"]))
    return {"any": (wear > 0).any()}


def _cut_spillways(world: World, land: Land, cut: DiskMap, maps: Mapping[str, DiskMap], block: Window) -> Notes:
    state = land.state(block, ("wear", "workable"))
    depth = block.take(Pyramid((cut,), world.window, (0.0, math.inf)).at(world.shape)) * np.minimum(
        4 * state.workable, 1
    )
    state.height -= depth
    state.layers["wear"] += depth
    return _kept(state, maps, block, block)


_planned: dict[str, dict[object, Any]] = {}


def _lay_floodplains(world: World, land: Land, lowest_ground: Map, maps: Mapping[str, DiskMap], block: Window) -> Notes:
    if world.key not in _planned:  # each process plans the same courses once
        planning = finished_state(world, land, Window.whole(lowest_ground.shape, world.window.wrap).take(lowest_ground))
        meanders.plan_meanders.work(planning)
        _planned.clear()
        _planned[world.key] = planning.findings
    state = land.state(block, ("wear", "sediment", "workable"))
    state.findings, state.terrain = _planned[world.key], Terrain(np.zeros((3, 3)), cell_size=world.cell_size)
    floodplains.lay_floodplains.work(state)
    oxbows = block.numbers(*np.divmod(state.lake_cells[::_OXBOW_SAMPLING], block.shape[1]))
    return {**_kept(state, maps, block, block), "lake_cells": oxbows}
