"""Runs a pipeline's global stages on a world's overview, and hands what they found to any window."""

import math
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from thalweg.backends.cpu.backend import CpuBackend
from thalweg.backends.interface import Field
from thalweg.farm.world.maps import Pyramid, Shape
from thalweg.farm.world.world import World
from thalweg.landscape import pipelines
from thalweg.landscape.detail.octaves import add_octaves
from thalweg.landscape.guides.building import build_guides
from thalweg.landscape.guides.shaping import shape_finished_land, shape_source
from thalweg.landscape.preparation.kept_ground import find_kept_ground, is_kept, mend
from thalweg.landscape.preparation.sea import gather_inland_sea
from thalweg.landscape.preparation.spikes import remove_spikes
from thalweg.landscape.preparation.terraces import smooth_terraces
from thalweg.landscape.progress import Reporter
from thalweg.landscape.stage import Stage, Work, run
from thalweg.landscape.state import State, Whole
from thalweg.landscape.valleys.climb import cut_gullies
from thalweg.landscape.valleys.uplift import scale_to_relief
from thalweg.landscape.water.spillways import drain_kept_ground
from thalweg.terrain import Array, Terrain
from thalweg.world_window import Window

_PIPELINES = {
    "erode": pipelines.ERODE,
    "generate": pipelines.GENERATE,
    "refine": pipelines.REFINE,
    "water": pipelines.FIND_WATER,
}
# The stages past the fine levels that need the whole land. Each has a counterpart in this package.
_LATE = (drain_kept_ground, scale_to_relief, gather_inland_sea, *pipelines.LOWLANDS, build_guides)


@dataclass(frozen=True)
class Stages:
    """A pipeline, cut where its resolution changes."""

    broad: tuple[Stage, ...]
    """All up to the first that needs the full resolution. They run on the overview."""
    fine: tuple[Stage, ...]
    """The local ones from there on, which run on each block."""
    late: tuple[Stage, ...]
    """Those that need the finished land, up to the water."""


def stages_of(process: str) -> Stages:
    stages = _PIPELINES[process][: -len(pipelines.WATER)]
    starts = (index for index, stage in enumerate(stages) if stage.work in (cut_gullies.work, add_octaves.work))
    start = next(starts, len(stages))
    rest, is_late = stages[start:], {stage.work for stage in _LATE}
    fine = tuple(stage for stage in rest if stage.work not in is_late)
    if strays := [stage.work.__name__ for stage in fine if not isinstance(stage.reach, int)]:
        raise NotImplementedError(f"Blocks cannot run {strays}. Plan before `cut_gullies`, or add a counterpart.")
    return Stages(stages[:start], fine, tuple(stage for stage in rest if stage not in fine))


@dataclass(frozen=True, kw_only=True, eq=False)
class Overview:
    world: World
    state: State
    """After the broad stages."""
    height: Pyramid
    """The input's, or the land that was grown."""
    changes: Mapping[str, Array]
    """What they added to the "height", and where they raised the "hardness" or shaded the "mask"."""

    def on(self, window: Window) -> State | None:
        """The state that the broad stages leave on a window of any level, or None if it has no data."""
        world, broad = self.world, self.state
        if np.isnan(height := window.take(self.height.at(window.world))).all():
            return None
        state, relief = copy(broad), self.height.limits[1] - self.height.limits[0]
        lowest, highest = broad.extremes
        state.whole = Whole(
            window=window, size=math.prod(window.world), lowest=lowest, highest=highest, input_relief=relief
        )
        _load(state, world, window, height)
        state.layers |= {name: np.zeros(window.shape, np.float32) for name in broad.layers.keys() - state.layers.keys()}
        if isinstance(broad.workable, np.ndarray) or broad.workable or broad.clearance is not None:
            self._keep_ground(state, window)
        _mend_input(world, window, state)
        if "height" in self.changes:  # it may step across a wrapped edge, to undo the input's step
            state.height += self.enlarged(self.changes["height"], window, wraps=False) * (np.asarray(state.mask) > 0)
        if "hardness" in self.changes:
            state.hardness = np.maximum(state.hardness, self.enlarged(self.changes["hardness"], window))
        state.inland, state.headroom = (
            None if values is None else self.enlarged(values, window) for values in (broad.inland, broad.headroom)
        )
        return state

    def enlarged(self, values: Array, window: Window, *, wraps: bool = True) -> Array:
        """A window of any level, from a map of the overview."""
        whole = self.world.window if wraps else replace(self.world.window, wrap=(False, False))
        return window.take(Pyramid((values,), whole, (float(values.min()), float(values.max()))).at(window.world))

    def _keep_ground(self, state: State, window: Window) -> None:
        """The window knows its own kept ground to the cell, and the overview knows what lies beyond."""
        state.clearance = None
        find_kept_ground.work(state)
        if "mask" in self.changes:
            shading = self.enlarged(self.changes["mask"], window)
            state.mask, state.workable = np.minimum(state.mask, shading), np.minimum(state.workable, shading)
        if self.state.clearance is not None:
            beyond = self.enlarged(self.state.clearance, window) + 2 * max(self.state.spacing)
            state.clearance = beyond if state.clearance is None else np.minimum(state.clearance, beyond)


_last: list[Overview] = []


def overview_of(world: World) -> Overview:
    """Each process works it out once, which is as quick as sending it."""
    if not (_last and _last[0].world.key == world.key):
        _last[:] = [make_overview(world)]
    return _last[0]


def make_overview(world: World) -> Overview:
    shape, whole = world.overview_shape, Window.whole(world.overview_shape, world.window.wrap)
    state = State(
        backend=CpuBackend,
        settings=world.settings,
        reporter=Reporter(None),
        shape=shape,
        guides=world.guides_on(shape),
        generated=world.process == "generate",
        plan=replace(world.plan, size=max(shape)),
        uplift=world.uplift,
    )
    if "height" in world.inputs:
        _load(state, world, whole, _with_extremes(world, shape))
        _mark_thin_kept_ground(state, world, shape)
    mask, hardness, unmended = state.mask, state.hardness, []

    def smooth(state: State) -> None:
        _mend_input(world, whole, state)
        unmended.append(state.height.copy())

    others = {smooth_terraces: smooth, remove_spikes: _skip, shape_source: _skip}
    run(
        replaced(stages_of(world.process).broad, others | {shape_finished_land: partial(_shape_finished, world)}), state
    )
    grown = state.terrain.height
    changes = {"height": np.nan_to_num(state.height - (unmended[0] if unmended else grown))}
    changes["hardness"] = np.where(state.hardness > hardness, state.hardness, np.float32(0))
    changes = {name: values for name, values in changes.items() if values.any()}
    if isinstance(state.mask, np.ndarray) and world.settings.strength and world.process == "erode":
        changes["mask"] = np.where(is_kept(mask, hardness), np.float32(1), state.mask)
    height = world.inputs.get("height") or Pyramid((grown,), world.window, (float(grown.min()), float(grown.max())))
    return Overview(world=world, state=state, height=height, changes=changes)


def replaced(stages: Iterable[Stage], others: Mapping[Stage, Work]) -> list[Stage]:
    """With other work in place of some stages' own, under the same conditions."""
    works: dict[Callable[..., None], Work] = {stage.work: work for stage, work in others.items()}
    return [replace(stage, work=works.get(stage.work, stage.work)) for stage in stages]


def _skip(_: State) -> None:
    """For a stage that works on the input's own cells, which the overview lacks."""


def _shape_finished(world: World, state: State) -> None:
    """The guides that an input has already show best on its own cells, if those are no more than the overview's."""
    given = world.inputs["height"].copies[0]
    if math.prod(given.shape) <= math.prod(state.shape):
        height = Window.whole(given.shape, (False, False)).take(given)
        state.source = Terrain(height, cell_size=world.source_cell_size, place=world.place)
    shape_finished_land.work(state)


def _load(state: State, world: World, window: Window, height: Array) -> None:
    state.shape = window.shape
    state.source = Terrain(height, cell_size=world.cell_size_at(window.world), place=world.place)
    state.start_from(state.source)
    defaults: dict[str, Field] = {"mask": 1.0, "rain": 1.0, "hardness": 0.0}
    for name, usual in defaults.items():
        setattr(state, name, window.take(world.inputs[name].at(window.world)) if name in world.inputs else usual)


def _with_extremes(world: World, shape: Shape) -> Array:
    """Averaging rounds off the lowest point and the highest, by which the stages measure the whole."""
    values = Window.whole(shape, (False, False)).take(world.inputs["height"].at(shape))
    values.flat[[np.nanargmin(values), np.nanargmax(values)]] = world.extremes
    return values


def _mark_thin_kept_ground(state: State, world: World, shape: Shape) -> None:
    """A kept road is narrower than the overview's cells, but its valleys must still keep clear of it."""
    for name, value in (("mask", 0), ("hardness", 1)):
        if (kept := world.inputs.get(f"kept {name}")) and math.prod(kept.copies[0].shape) > math.prod(shape):
            getattr(state, name)[kept.at(shape)[0 : shape[0], 0 : shape[1]] > 1e-6] = value


def _mend_input(world: World, window: Window, state: State) -> None:
    if "mending" in world.inputs:
        mend(state, window.take(world.inputs["mending"].at(window.world)))
