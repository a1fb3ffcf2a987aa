"""The guides' broad forms, which erosion then works into the land."""

from dataclasses import replace

import numpy as np

from thalweg.landscape.distances import ramp
from thalweg.landscape.drawing.canvas import Canvas, canvas_of
from thalweg.landscape.drawing.outlets import drain_new_hollows, open_outlets
from thalweg.landscape.erosion import erode
from thalweg.landscape.guide import KINDS
from thalweg.landscape.guides import lakes, pads, ridges, rivers, roads
from thalweg.landscape.guides.layout import Layout
from thalweg.landscape.guides.lines import Line, lay_on
from thalweg.landscape.guides.outlines import patch_around
from thalweg.landscape.guides.standing import with_standing
from thalweg.landscape.preparation.holes import without_holes
from thalweg.landscape.preparation.kept_ground import share_of_mending
from thalweg.landscape.stage import global_
from thalweg.landscape.state import State
from thalweg.landscape.valleys.ladder import rung_shape, unit_extent
from thalweg.landscape.valleys.level import Level
from thalweg.resampling import resample
from thalweg.settings.look import ErosionSettings
from thalweg.terrain import Array, Terrain

# The cells across on which guides are planned, whatever the result's size, so that a preview agrees with the final.
_ACROSS = 256
# A level of fewer cells across is too coarse to hold a line.
_FEWEST_ACROSS = 60
# A map with under the first share of its width in relief is a blank sheet, and guides take it to have the second.
_BLANK, _USUAL_RELIEF = 1e-4, 0.05
# The hardness of the ground under a pad or a lake, which fades over this many map widths, so that valleys go round.
_FOUNDATION, _FOUNDATION_FADE = 0.85, 0.02
# The share of its depth that a lake has while the land is eroded. Valleys cut down to that, and later flood as bays.
_EARLY_DEPTH = 0.6
# Ground that guides moved by this share of the relief has lost its own forms.
_RESHAPED = 0.08


@global_
def shape_land(state: State) -> None:
    """Plan each guide, and give the input the valleys, ridges and hollows that they need."""
    _shape(state, is_finished=False)


@global_
def shape_finished_land(state: State) -> None:
    """For `refine`, whose input may have been made with these very guides."""
    _shape(state, is_finished=True)


def _shape(state: State, *, is_finished: bool) -> None:
    extent, width = unit_extent(state.shape, state.terrain.cell_size)
    before = resample(state.height, rung_shape(extent, _ACROSS), wrap=state.wrap, centred=True)
    missing = np.isnan(before)
    before = np.full_like(before, np.nanmean(state.height)) if missing.all() else without_holes(before)
    relief = float(np.ptp(before))
    canvas = canvas_of(state, before, relief if relief > _BLANK * width else _USUAL_RELIEF * width, missing)
    cell_size = state.terrain.cell_size
    lines = [line for index, guide in enumerate(state.guides) for line in lay_on(canvas, guide, index, cell_size)]
    if is_finished:
        lines = with_standing(state, lines, canvas.relief)
    layout = state.layout = _planned_and_shaped(state, canvas, lines)
    _hold(canvas, layout)
    change = resample(canvas.height - before, state.shape, wrap=state.wrap) * share_of_mending(state)
    if state.generated:  # all that it has of finer forms is a ripple along the grid, which its slopes were hiding
        ripple = state.height - resample(before, state.shape, wrap=state.wrap)
        change -= ripple * ramp(abs(change) / (_RESHAPED * layout.relief))
    state.height += change.astype(state.height.dtype)
    if layout.pads or layout.lakes:
        foundations = resample(_foundations(canvas, layout), state.shape, wrap=state.wrap)
        state.hardness = np.maximum(state.hardness, foundations.clip(0, _FOUNDATION))


@global_
def shape_source(state: State) -> None:
    """For `refine`, which holds its detail to the input. It cuts no valleys, so the guides' forms are eroded here."""
    source, rise = state.source, np.nan_to_num(state.height - state.terrain.height)
    change = resample(rise, source.shape, corners=True, wrap=state.wrap)
    shaped = Terrain(source.height + change, cell_size=source.cell_size, place=source.place)
    assert state.layout is not None
    built = ramp(abs(change) / (_RESHAPED * state.layout.relief))
    if state.settings.strength and built.max() > 0.5:
        look = ErosionSettings(seed=state.settings.seed, edges=state.settings.edges, river_density=0.0, sediment=0.0)
        mask = resample(state.mask, source.shape, corners=True) if isinstance(state.mask, np.ndarray) else state.mask
        worn = erode(shaped, look, backend=state.backend.name).height - shaped.height
        shaped = Terrain(shaped.height + worn * built * mask, cell_size=source.cell_size, place=source.place)
    state.source = shaped


def hold_level(state: State, level: Level) -> None:
    """Put back what the coarser levels moved, before this one erodes it into shape."""
    if state.layout is None or level.given.across < _FEWEST_ACROSS:
        return
    backend, width = level.backend, state.ladder.width
    before = backend.download(level.height).astype(float) * width + float(np.nanmin(state.height))
    canvas = canvas_of(state, before, state.layout.relief, backend.grid.outlets)
    _hold(canvas, state.layout)
    level.height += backend.upload(((canvas.height - before) / width).astype(np.float32)) * level.fade


def _planned_and_shaped(state: State, canvas: Canvas, lines: list[Line]) -> Layout:
    """Each kind is planned on the land that the kinds before it have made."""
    seed, before = state.settings.seed, canvas.height.copy()
    drawn = {kind: [line for line in lines if line.guide.kind == kind] for kind in KINDS}
    planned_rivers = rivers.plan_rivers(canvas, drawn["river"], seed)
    planned_ridges = [ridges.plan_ridge(canvas, line, seed) for line in drawn["ridge"]]
    for ridge in planned_ridges:
        ridges.raise_ridge(canvas, ridge, seed)
    for road in (road for road in drawn["road"] if not road.stands):
        roads.bring_land_to(canvas, roads.grade(canvas, road, np.full(before.shape, canvas.sea_level), []))
    if new_rivers := [river for river in planned_rivers if not river.stands]:
        rivers.open_valleys(canvas, new_rivers)
    if planned_ridges:
        ridges.hold_ridges(canvas, planned_ridges)
    drain_new_hollows(canvas, before)
    layout = Layout(
        relief=canvas.relief, rivers=planned_rivers, ridges=planned_ridges, roads=drawn["road"], pads={}, lakes={}
    )
    for lake in (line if line.stands else lakes.plan_lake(line, seed, canvas.width) for line in drawn["lake"]):
        layout.lakes[lake] = lakes.lake_level(canvas, lake, planned_rivers, eroded=False)
        if not lake.stands:
            lakes.shape_basin(canvas, lake, layout.lakes[lake])
    return replace(layout, pads={pad: pads.pad_level(canvas, pad, layout.lakes) for pad in drawn["pad"]})


def _hold(canvas: Canvas, layout: Layout) -> None:
    if layout.ridges:
        ridges.hold_ridges(canvas, layout.ridges)
    hold_water(canvas, layout.still_to_make(), _EARLY_DEPTH)


def hold_water(canvas: Canvas, layout: Layout, depth_share: float) -> None:
    """Level the pads, sink the rivers and close the lakes, and see that each of them drains."""
    sources = [pads.level_pad(canvas, pad, level) for pad, level in layout.pads.items()]
    patches = {lake: lakes.flatten_lake(canvas, lake, level) for lake, level in layout.lakes.items()}
    if layout.rivers:
        rivers.hold_rivers(canvas, layout.rivers)
        sources += [(int(cell), canvas.height.flat[cell]) for cell in rivers.mouths(canvas, layout.rivers)]
    sources += [(lakes.middle(canvas, patches[lake]), level) for lake, level in layout.lakes.items()]
    if sources:
        open_outlets(canvas, canvas.streams(), sources)
    for pad, level in layout.pads.items():
        pads.mend_pad(canvas, pad, level)
    cells, floors = rivers.sink_rivers(canvas, layout.rivers) if layout.rivers else (np.empty(0, int), np.empty(0))
    for lake, level in layout.lakes.items():
        lakes.hold_lake(canvas, lake, patches[lake], level, depth_share)
    if (canvas.height.ravel()[cells] > floors).any():  # a dam has buried a river
        before = canvas.height.copy()
        canvas.move(cells, floors, -1)
        for lake, level in layout.lakes.items():
            lakes.mend_lake(canvas, lake, patches[lake], level, before)


def _foundations(canvas: Canvas, layout: Layout) -> Array:
    hardness, fade = np.zeros(canvas.height.shape, np.float32), _FOUNDATION_FADE * canvas.width
    for line in (*layout.pads, *layout.lakes):
        patch = patch_around(canvas, line.points, fade)
        # A lake's shore is left soft, for valleys to notch.
        share = ramp(1 - patch.outside / fade) if line in layout.pads else ramp(-patch.outside / fade)
        hardness[patch.window] = np.maximum(hardness[patch.window], _FOUNDATION * share)
    return hardness
