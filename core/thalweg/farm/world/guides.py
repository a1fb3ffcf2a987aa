"""Makes the guides exact on an overview of the finished land, and carries that to the blocks.

Roads, pads and the rivers' floors are then built on each block's own cells, to the heights that the overview gave them.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from thalweg.backends.grid import dilate
from thalweg.farm.world.amending import finished_state
from thalweg.farm.world.land import Land, get_map, range_of, widest
from thalweg.farm.world.maps import Pyramid, Shape
from thalweg.farm.world.overview import overview_of
from thalweg.farm.world.passes import Passes
from thalweg.farm.world.store import DiskMap, Notes
from thalweg.farm.world.tiling import Tiling
from thalweg.farm.world.world import World
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import canvas_of
from thalweg.landscape.guides import building, pads, roads
from thalweg.landscape.guides.lines import Line
from thalweg.landscape.preparation.holes import without_holes
from thalweg.landscape.result import BUILT_LAYERS, GROUND_LAYERS, Bridge
from thalweg.landscape.state import State
from thalweg.landscape.water.drawn import DrawnWater
from thalweg.terrain import Array, Terrain
from thalweg.world_window import Map, Window

_DRAWINGS = ("before", "after", "bare", "works")
# Cells round a block on which its roads are built too. A cutting from further away starts at that window's edge.
_MARGIN = 128
# The radius of a drawn river's floor and of a gap in a road, in the overview's cells: enough for branches to join.
_CHANNEL_RADIUS = 0.9


def build_guides(
    passes: Passes, world: World, tiling: Tiling, land: Land, finished: Map
) -> tuple[Land, tuple[Bridge, ...]]:
    """`finished` is the overview of the land, with the world's outer edges."""
    shape = (finished.shape[0], finished.shape[1])
    canvas = Tiling(Window.whole(shape, world.window.wrap), tiling.side)
    drawings = {name: passes.new_map(canvas, f"drawn-{name}", finished.dtype) for name in _DRAWINGS}
    (notes,) = passes.each("guides", partial(_draw, world, land, drawings), [finished])
    drawn = DrawnWater(
        works=np.zeros((0, 0), bool),
        widths=notes["widths"],
        entering=notes["entering"],
        **{name: _in_world(notes[name], shape, world.shape) for name in ("river_cells", "heads")},
    )
    names = ["height", *GROUND_LAYERS, "workable", "rain", "works", *notes["layers"].tolist()]
    maps = {
        name: passes.new_map(
            tiling, f"built-{name}", np.result_type(land.ground.height.dtype if name == "height" else "float32")
        )
        for name in names
    }
    land = replace(
        land, drawn=drawn, lake_cells=np.append(land.lake_cells, _in_world(notes["lake_cells"], shape, world.shape))
    )
    ranges = passes.each("build", partial(_build, world, land, tiling, drawings, notes, maps), tiling)
    land = replace(land, maps={name: values for name, values in land.maps.items() if name != "ceiling"})
    shift = world.shift_onto(shape)
    bridges = tuple(
        Bridge(guide=int(row[0]), start=tuple(row[1:4] - shift), end=tuple(row[4:7] - shift), clearance=float(row[7]))
        for row in notes["bridges"]
    )
    return land.changed(maps, widest([own["range"] for own in ranges])), bridges


def _draw(world: World, land: Land, drawings: Mapping[str, DiskMap], finished: Map) -> Notes:
    whole = Window.whole(finished.shape, world.window.wrap)
    state = finished_state(world, land, before := whole.take(finished))
    state.mask = state.rain = state.workable = 1.0  # each block has its own
    made = building.build(state)
    assert state.drawn is not None and state.layout is not None
    bare = np.full(whole.shape, made.levelled)
    bare.flat[state.drawn.river_cells] = True
    after = np.where(np.isnan(before), np.nan, made.ground)
    pictures = before, after, dilate(bare, 8, whole.wrap), state.drawn.works
    for name, values in zip(_DRAWINGS, pictures, strict=True):
        drawings[name].put(whole, values)
    rain = np.broadcast_to(state.rain, whole.shape).flat[state.drawn.heads]
    return {
        **{name: values for name, values in vars(state.drawn).items() if name != "works"},
        **{f"road-{index}": road.points for index, road in enumerate(made.roads)},
        "channels": np.vstack([np.empty((0, 3)), *(_eased(world, state, way) for way in made.channels)]),
        "channel_radius": _CHANNEL_RADIUS * math.sqrt(math.prod(state.terrain.cell_size)),
        "pad_levels": list(made.pads.values()),
        "lake_cells": state.lake_cells,
        "inflows": np.maximum(rain - 1, 0) * (world.size / before.size),
        "layers": np.array([name for name in BUILT_LAYERS if name in state.layers], str),
        "bridges": [(each.guide, *each.start, *each.end, each.clearance) for each in state.bridges],
    }


def _eased(world: World, overview: State, points: Array) -> Array:
    """Chains of the overview's cells as smooth lines, with a point in each of the world's cells."""
    jumps = np.flatnonzero(np.diff(curves.way(points)) > 1.01 * math.hypot(*overview.terrain.cell_size)) + 1
    chains = [chain for chain in np.split(points, jumps) if len(chain)]
    for index, chain in enumerate(chains):
        if len(chain) > 1:
            line = np.column_stack((curves.smoothed(chain[:, :2], 1.0), chain[:, 2]))
            chains[index] = curves.evened(line, min(world.cell_size) / 2)
    return np.vstack([points[:0], *chains])


def _build(
    world: World,
    land: Land,
    tiling: Tiling,
    drawings: Mapping[str, DiskMap],
    notes: Notes,
    maps: Mapping[str, DiskMap],
    block: Window,
) -> Notes:
    """The land keeps its fine detail, except on pads and along drawn rivers."""

    def drawing(name: str, window: Window) -> Array:
        return window.take(Pyramid((drawings[name],), world.window).at(world.shape))

    works = drawing("works", block).clip(0, 1)
    has_earthworks = bool(len(notes["layers"]) and works.any()) or bool(
        len(notes["channels"]) and drawing("bare", tiling.around(block, _MARGIN)).any()
    )
    window = tiling.around(block, _MARGIN * has_earthworks)
    state = land.state(window, [*land.layers, "workable", "rain"])
    before, after, bare = drawing("before", window), drawing("after", window), drawing("bare", window).clip(0, 1)
    built = np.where((after != before) | (bare > 0), after + (state.height - before) * (1 - bare), state.height)
    built = np.where(np.isnan(built), state.height, built)
    del before, after, bare
    if has_earthworks and not np.isnan(built).all():
        built = _with_earthworks(world, state, built, notes)
    if "mask" in world.inputs:
        state.mask = window.take(world.inputs["mask"].at(world.shape))
    building.take_heights(state, built)
    made = {name: get_map(state, name)[block.within(window)] for name in maps if name != "works"}
    made["works"], made["rain"] = works, made["rain"].copy()
    assert land.drawn is not None
    for head, inflow in zip(land.drawn.heads, notes["inflows"], strict=True):
        made["rain"][block.inside(np.array([head]))] += inflow
    for name, stored in maps.items():
        stored.put(block, made[name])
    return {"range": range_of(made["height"])}


def _with_earthworks(world: World, state: State, ground: Array, notes: Notes) -> Array:
    """It also draws their layers. Where the world wraps, the window may see a guide on several sides."""
    layout, window = overview_of(world).state.layout, state.window
    assert layout is not None and window is not None
    state.terrain = Terrain(np.zeros((3, 3)), cell_size=world.cell_size)
    canvas = canvas_of(state, without_holes(ground), layout.relief)
    shifts = [np.append(canvas.spacing * shift, 0.0) for shift in window.shifts()]

    def copies(line: Line, points: Array) -> list[Line]:
        return [replace(line, points=points + shift) for shift in shifts]

    levels = zip(layout.pads, notes["pad_levels"].tolist(), strict=True)
    own_pads = [(copy, level) for pad, level in levels for copy in copies(pad, pad.points)]
    for pad, level in own_pads:
        pads.mend_pad(canvas, pad, level)
    ways = []
    if layout.roads:
        graded = (copies(road, notes[f"road-{index}"]) for index, road in enumerate(roads.in_turn(layout.roads)))
        ways = roads.build_roads(canvas, [road for own in graded for road in own])
    roads.cut_gaps(canvas, np.vstack([notes["channels"] + shift for shift in shifts]), float(notes["channel_radius"]))
    if ways:
        building.draw_roads(state, canvas, ways)
    if own_pads:
        building.draw_pads(state, canvas, own_pads)
    return canvas.height


def _in_world(cells: Array, shape: Shape, world: Shape) -> Array:
    """The world's cell in the middle of each of an overview's."""
    places = zip(np.divmod(cells.astype(np.int64), shape[1]), shape, world, strict=True)
    row, col = (((place + 0.5) * many / few).astype(np.int64) for place, few, many in places)
    return row * world[1] + col
