"""Makes the guides exact on the finished land, and tells the water of them."""

from dataclasses import dataclass, replace

import numpy as np

from thalweg.landscape.distances import nearest
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas, Streams, canvas_with_holes
from thalweg.landscape.guides import lakes, pads, ridges, rivers, roads
from thalweg.landscape.guides.layout import Layout
from thalweg.landscape.guides.lines import Line
from thalweg.landscape.guides.outlines import patch_around
from thalweg.landscape.guides.shaping import hold_water
from thalweg.landscape.result import Bridge
from thalweg.landscape.stage import routed
from thalweg.landscape.state import State
from thalweg.landscape.water.courses import drainage_for_width, source_share
from thalweg.landscape.water.drawn import DrawnWater
from thalweg.terrain import Array

# The share of the map that a river from beyond it is taken to drain, if it is given no width.
_USUAL_INFLOW = 0.3
# A stream that drains this share of the map gets a way under a road, even if it is too small to be shown.
_LARGEST_DAMMED = 0.01
# A hollow that spills within this many map widths of a road's earthworks counts as dammed by them.
_ROADSIDE = 0.02
# A road keeps out of hollows that are this share of the relief deep.
_LEAST_LAKE = 0.002
# A road is bridged where the ground lies this share of the relief below it, and this many cells at the deepest.
_OFF_THE_GROUND, _LEAST_CLEARANCE = 5e-4, 0.1


@dataclass(frozen=True, kw_only=True)
class Earthworks:
    """What a large world needs to build the same roads and pads on finer cells."""

    ground: Array
    """As it stood before the roads."""
    roads: list[Line]
    channels: list[Array]
    """The gaps in roads and each drawn river, as `Gaps.points`."""
    pads: dict[Line, float]
    levelled: Array | bool = False
    """A map of the pads with their swales."""


@routed
def build_guides(state: State) -> None:
    build(state)


def build(state: State) -> Earthworks:
    assert state.layout is not None
    canvas = canvas_with_holes(state, state.height, state.layout.relief)
    layout = _on_eroded_land(canvas, state.layout)
    eroded = canvas.height.copy()
    if layout.ridges:
        ridges.hold_ridges(canvas, layout.ridges)
    hold_water(canvas, layout.still_to_make(), 1.0)
    for pad, level in layout.pads.items():
        if pad.stands:
            pads.mend_pad(canvas, pad, level)
    if standing := [river for river in layout.rivers if river.stands and not river.is_threatened]:
        rivers.sink_rivers(canvas, standing)
    works, crossing = canvas.height > eroded, np.empty(0, int)
    del eroded
    made = Earthworks(ground=canvas.height, roads=[], channels=[], pads=layout.pads)
    if layout.roads:
        before, streams = canvas.height.copy(), canvas.streams()
        graded = roads.grade_all(canvas, layout.roads, _waters(canvas, layout, streams))
        ways = roads.build_roads(canvas, graded)
        works |= nearest(canvas.height != before, canvas.grid.cell_size, state.wrap)[0] < _ROADSIDE * canvas.width
        least = min(source_share(state.settings.river_density, canvas.height.size), _LARGEST_DAMMED)
        gaps = roads.let_rivers_through(canvas, before, streams, least, _drawn_cells(canvas, layout))
        made, crossing = replace(made, ground=before, roads=graded, channels=[gaps.points]), gaps.blocked
        draw_roads(state, canvas, ways)
        state.bridges = tuple(bridge for way in ways for bridge in _bridges(canvas, way))
    if layout.pads:
        made = replace(made, levelled=draw_pads(state, canvas, list(layout.pads.items())))
        works |= made.levelled
    for cells in (rivers.course(canvas, river) for river in layout.rivers):
        made.channels.append(np.column_stack((canvas.centres(cells), canvas.height.ravel()[cells])))
    take_heights(state, canvas.height)
    flooded = (lakes.flooded_cells(canvas, lake, level) for lake, level in layout.lakes.items())
    state.lake_cells = np.concatenate((state.lake_cells, *flooded))
    state.drawn = _drawn_water(state, canvas, layout, works, crossing if state.settings.river_density else crossing[:0])
    return made


def _on_eroded_land(canvas: Canvas, layout: Layout) -> Layout:
    """Levels that were not given follow the land, which may have been lowered or scaled since they were planned."""
    levels = {lake: lakes.lake_level(canvas, lake, layout.rivers, eroded=True) for lake in layout.lakes}
    return replace(layout, pads={pad: pads.pad_level(canvas, pad, levels) for pad in layout.pads}, lakes=levels)


def _waters(canvas: Canvas, layout: Layout, streams: Streams) -> Array:
    """The level of the sea or the lake at each cell, which a road must stay above."""
    waters = np.where(
        streams.water > canvas.height.ravel() + _LEAST_LAKE * canvas.relief, streams.water, canvas.sea_level
    )
    for lake, level in layout.lakes.items():
        np.maximum.at(waters, lakes.reach_of_lake(canvas, lake), level)
    return waters


def _drawn_cells(canvas: Canvas, layout: Layout) -> Array:
    return np.concatenate([np.empty(0, int), *(rivers.course(canvas, river) for river in layout.rivers)])


def draw_roads(state: State, canvas: Canvas, ways: list[roads.Roadway]) -> None:
    """The `road` layer, which has gaps at fords and bridges."""
    layer, bed = np.zeros(state.shape, np.float32), np.zeros(state.shape, bool)
    tolerance = _OFF_THE_GROUND * canvas.relief
    for way in ways:
        cells = way.bed.cells
        gap = way.bed.at(way.points[:, 2]) - canvas.height.ravel()[cells]
        whole = gap < max(tolerance, _LEAST_CLEARANCE * canvas.cell)
        layer.ravel()[cells] = np.maximum(layer.ravel()[cells], way.cover * whole)
        bed.ravel()[cells[gap < tolerance]] = True
    state.layers["road"] = layer
    state.workable = np.where(bed, np.float32(0), state.workable)


def _bridges(canvas: Canvas, way: roads.Roadway) -> list[Bridge]:
    ground, bridges = canvas.sample(way.points), []
    for span in curves.runs(way.points[:, 2] - ground > _OFF_THE_GROUND * canvas.relief):
        if (way.points[span, 2] - ground[span]).max() > _LEAST_CLEARANCE * canvas.cell:
            first, last = max(span.start - 1, 0), min(span.stop, len(ground) - 1)
            start, end = _in_metres(canvas, way.points[[first, last]])
            clearance = np.linspace(start[2], end[2], last - first + 1) - ground[first : last + 1]
            bridges.append(Bridge(guide=way.road.index, start=start, end=end, clearance=float(clearance.max())))
    return bridges


def draw_pads(state: State, canvas: Canvas, levels: list[tuple[Line, float]]) -> Array:
    """The `pad` layer. Returns the pads with their swales."""
    layer, works = np.zeros(state.shape, np.float32), np.zeros(state.shape, bool)
    level = np.zeros(state.shape, bool)
    for pad, height in levels:
        patch = patch_around(canvas, pad.points, pads.margin(canvas))
        whole = canvas.height[patch.window] == height
        layer[patch.window] = np.maximum(layer[patch.window], (0.5 - patch.outside / canvas.cell).clip(0, 1) * whole)
        level[patch.window] |= whole & (patch.outside < 2 * canvas.cell)
        works[patch.window] |= patch.outside < pads.margin(canvas)
    state.layers["pad"] = layer
    state.workable = np.where(level, np.float32(0), state.workable)
    state.rain = np.where(level, np.float32(0), state.rain)  # or a large pad would start a river of its own
    return works


def take_heights(state: State, built: Array) -> None:
    """Kept ground stays, even under a guide."""
    mask, before = state.mask, state.height
    state.height = np.where(mask == 1, built, before + (built - before) * mask).astype(before.dtype)
    state.height[np.isnan(before)] = np.nan
    state.layers["wear"] += before - state.height
    for name in ("sediment", "debris"):
        state.layers[name] = (state.layers[name] + np.minimum(state.height - before, 0)).clip(0).astype(np.float32)
    state.ceiling = None


def _drawn_water(state: State, canvas: Canvas, layout: Layout, works: Array, crossing: Array) -> DrawnWater:
    heads, widths, entering = [], [], []
    for river in layout.rivers:
        heads.append(rivers.course(canvas, river)[0])
        widths.append(river.guide.width or 0.0)
        entering.append(rivers.enters(canvas, river))
    if any(entering):
        state.rain = np.array(np.broadcast_to(state.rain, state.shape), np.float32)
        for head, width in zip(np.compress(entering, heads), np.compress(entering, widths), strict=True):
            share = (
                min(drainage_for_width(width / canvas.width, state.settings.river_width), 1.0)
                if width
                else _USUAL_INFLOW
            )
            state.rain.flat[head] += share * canvas.height.size
    return DrawnWater(
        river_cells=np.concatenate((_drawn_cells(canvas, layout), crossing)),
        heads=np.array(heads, int),
        widths=np.array(widths, float),
        entering=np.array(entering, bool),
        works=works,
    )


def _in_metres(canvas: Canvas, points: Array) -> list[tuple[float, float, float]]:
    """As a river's points are."""
    dy, dx = canvas.spacing.tolist()
    return [(east - dx / 2, float(canvas.extent[0]) - south - dy / 2, z) for south, east, z in points.tolist()]
