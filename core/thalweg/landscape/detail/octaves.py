"""Adds detail an octave at a time. Each octave is held to the input: averaged back, it gives the input again."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from thalweg.backends.grid import Grid, dilate
from thalweg.backends.interface import Backend, Field
from thalweg.landscape.detail.breaches import LONGEST_BREACH, breach, hollows
from thalweg.landscape.detail.creases import creased
from thalweg.landscape.detail.gullies import gullied
from thalweg.landscape.detail.outcrops import outcrops
from thalweg.landscape.detail.survey import Survey, read_survey
from thalweg.landscape.fields import blurred, on_device, steepness, stream
from thalweg.landscape.preparation.holes import without_holes
from thalweg.landscape.preparation.resolution import cell_size_at
from thalweg.landscape.progress import ERODED
from thalweg.landscape.stage import local
from thalweg.landscape.state import State
from thalweg.landscape.valleys.recipe import along
from thalweg.resampling import Axis, sample
from thalweg.terrain import Array
from thalweg.world_window import Window

# The share of an octave's relief that the next finer one has.
_PERSISTENCE = 0.58
# The depth of gullies, and the deepest breach, as multiples of the octave's relief.
_GULLY_DEPTH, _BREACH_DEPTH = 7.0, 3.0
# The first octave gets this share of its gullies: the input is nearly fine enough to have shown them.
_FIRST_OCTAVE = 0.4
# Gullies are at least and at most these shares of the drop across a cell, so that plains stay smooth.
_SHALLOWEST, _DEEPEST = 0.06, 2.0
# What `detail` multiplies their depth by, at 0, ½ and 1.
_DETAIL = (0.0, 1.0, 2.5)
# How far their edges are sharpened.
_CRISPNESS = 0.5
# A depression is a lake if it is deeper than this multiple of the input's roughness, with `lakes` at its middle.
_DOUBT = 2.0
# One that is so many times deeper still keeps its level: no breach is cut within this many of the input's cells of it.
_SURE, _SILL = 2.0, 2
# The input holds its rivers' beds already, so they are cut by only this share of the usual depth.
_BED_SHARE = 0.2


@local(reach=LONGEST_BREACH)
def add_octaves(state: State) -> None:
    """Crease ridges and valleys, gully slopes and break rock. The reach is in each octave's cells."""
    shapes, start = [frame.shape for frame in _frames(state)[1:]], state.height
    if not (shapes and state.settings.strength):
        return
    datum = float(np.nanmin(start))  # float32 keeps more of the detail near 0
    height = without_holes(state.source.height - datum).astype(np.float32)
    survey, sea_level, done = read_survey(_backend_for(state, height), height), state.sea_level - datum, 0.0
    if state.whole:
        survey = replace(survey, ruggedness=state.whole.ruggedness)
    doubt = survey.roughness * (_DOUBT * 2 * (1 - state.settings.lakes))
    sills = hollows(_backend_for(state, height), height, doubt * _SURE, sea_level)[1]
    for _ in range(_SILL):
        sills = dilate(sills, 8, state.wrap)
    for shape in shapes:
        state.reporter.report(done, "Adding detail", partial(_masked, state, height, datum))
        if state.reporter.stopped:
            break
        height = _next_octave(state, survey, height, shape, sea_level, sills)
        done += ERODED * math.prod(shape) / sum(map(math.prod, shapes))
    depth, is_lake = hollows(_backend_for(state, height), height, _at(state, doubt, height.shape), sea_level)
    height += np.where(is_lake, np.float32(0), depth)
    state.height = _masked(state, height, datum)
    # No river cuts a bed in a lake's surface.
    state.workable = state.mask * survey.level_ground.freedom(_places(state, survey.height.shape, state.shape))
    state.layers["wear"] = (start - state.height).astype(np.float32)
    state.settings = replace(state.settings, river_depth=state.settings.river_depth * _BED_SHARE)


def octave_windows(source: tuple[int, int], window: Window) -> tuple[Window, ...]:
    """The windows of the input and of each octave that lie round one of the result. No two have one shape."""
    frames = [window]
    for shape in [source, *_octave_shapes(source, window.world)][-2::-1]:
        frame = frames[0].covering(shape).grown(2)
        frames.insert(0, frame.grown(1) if frame.shape == frames[0].shape else frame)
    return tuple(frames) if len(frames) > 1 else (window.covering(source),)


def _frames(state: State) -> tuple[Window, ...]:
    if state.whole:
        return state.whole.octaves
    shapes = state.source.shape, *_octave_shapes(state.source.shape, state.shape)
    return tuple(Window.whole(shape, state.wrap) for shape in shapes)


def _frame(state: State, shape: tuple[int, ...]) -> Window:
    return next(frame for frame in _frames(state) if frame.shape == shape)


def _places(state: State, old: tuple[int, ...], new: tuple[int, ...]) -> list[Axis]:
    """Where the cells of one octave's maps lie in those of another's."""
    source, target, places = _frame(state, old), _frame(state, new), []
    for axis in (0, 1):
        own = Axis.between(source.world[axis], target.world[axis], not source.wrap[axis])
        centres = (target.corner[axis] + np.arange(new[axis])) * own.step + own.centres[0] - source.corner[axis]
        places.append(Axis(centres.clip(0, old[axis] - 1) if state.whole else centres, own.step))
    return places


def _octave_shapes(coarse: tuple[int, int], fine: tuple[int, int]) -> list[tuple[int, int]]:
    """From the first above `coarse` to `fine`, in even steps of about two."""
    ratios = [(new - 1) / (old - 1) for old, new in zip(coarse, fine, strict=True)]
    count = max(1, round(math.log2(max(ratios)))) if max(ratios) > 1 else 0
    rows, cols = (
        [round((old - 1) * ratio ** ((octave + 1) / count)) + 1 for octave in range(count)]
        for old, ratio in zip(coarse, ratios, strict=True)
    )
    return list(zip(rows, cols, strict=True))


def _next_octave(
    state: State, survey: Survey, coarser: Array, shape: tuple[int, int], sea_level: float, sills: Array
) -> Array:
    def held(height: Array) -> Array:
        return height + _at(state, survey.height - _at(state, height, survey.height.shape), shape)

    octave = max(math.log2(math.prod(_frame(state, shape).world) / math.prod(_frames(state)[0].world)) / 2, 0.0)
    relief = _at(state, survey.roughness, shape) * _PERSISTENCE**octave
    height = held(_at(state, coarser, shape))
    backend = _backend_for(state, height)
    ground = backend.upload(held(creased(backend, height)))
    depth = _gully_depth(state, backend, ground, relief * survey.ruggedness) * min(1, _FIRST_OCTAVE ** (2 - octave))
    rain, seed = on_device(backend, _field_at(state, state.rain, shape)), stream(state.settings.seed, round(octave))
    height = backend.download(gullied(backend, ground, depth, rain, seed, sea_level))
    height += (creased(backend, height) - height) * _CRISPNESS
    if shape == state.shape:
        height += backend.download(outcrops(backend, backend.upload(height), depth, state.settings))
    height = survey.level_ground.restore(held(height), _places(state, survey.height.shape, shape))
    breach(backend, height, relief * _BREACH_DEPTH * (1 - _at(state, sills.astype(np.float32), shape)), sea_level)
    return height


def _gully_depth(state: State, backend: Backend, ground: Array, relief: Array) -> Array:
    xp, settings = backend.xp, state.settings
    drop = blurred(backend, steepness(backend, ground), 1.0) * backend.grid.cell_area**0.5
    wanted, deepest = xp.hypot(backend.upload(relief) * _GULLY_DEPTH, drop * _SHALLOWEST), drop * _DEEPEST
    amount = along(settings.detail, _DETAIL) * max(1.0, 2 * settings.strength)
    softness = 1 - on_device(backend, _field_at(state, state.hardness, backend.grid.shape))
    depth: Array = wanted * (deepest / (xp.hypot(wanted, deepest) + 1e-30)) * (softness * amount)
    return depth


def _backend_for(state: State, height: Array) -> Backend:
    frame = _frame(state, height.shape)
    cell_size = cell_size_at(state.source.cell_size, _frames(state)[0].world, frame.world)
    return state.backend(
        Grid.around(height, cell_size, edges=state.settings.edges, window=frame if state.whole else None)
    )


def _at(state: State, values: Array, shape: tuple[int, ...]) -> Array:
    if values.shape == shape:
        return values.copy()
    sampled = sample(values, _places(state, values.shape, shape), state.wrap, centred=True)
    return sampled.clip(np.nanmin(values), np.nanmax(values))


def _field_at(state: State, field: Field, shape: tuple[int, int]) -> Field:
    return _at(state, field, shape) if isinstance(field, np.ndarray) else field


def _masked(state: State, height: Array, datum: float) -> Array:
    """The result's heights, given an octave's."""
    detailed = _at(state, height, state.shape).astype(state.height.dtype) + datum
    masked: Array = state.height + (detailed - state.height) * (state.mask * min(1.0, 2 * state.settings.strength))
    return masked
