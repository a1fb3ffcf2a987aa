"""Fills the depressions that are not lakes."""

import numpy as np

from thalweg.backends.interface import FLOAT32_STEP, Backend, cellwise
from thalweg.landscape.stage import routed
from thalweg.landscape.state import State
from thalweg.landscape.water.shores import NO_LAKE
from thalweg.terrain import Array

# A silted floor keeps this share of the slopes that it buried, so that it falls towards its stream.
_FLOOR_SLOPE = 0.12


@routed
def silt_up_pits(state: State) -> None:
    """Bury each under a floor that drains as the pit did. Where it climbs, it laps onto the slopes around."""
    if not np.any(state.workable):
        return
    drainage, lake = state.drainage, state.lake_labels != NO_LAKE
    backend, tree, standing = drainage.backend, drainage.tree, lake | drainage.sea
    floor = backend.upload(np.where(standing, drainage.level, state.height))
    rise = floor_rise(backend, floor, tree.receivers, state.extremes)
    if state.lakes:  # nothing may rise below a lake, or the lake would rise too
        tree.accumulate(backend.upload(lake).astype("float32"), outflow := backend.empty_map())
        rise *= outflow == 0
    tree.flood(floor, rise)
    bury(state, backend.download(floor), standing)
    np.maximum(drainage.level, state.height, out=drainage.level)


def floor_rise(backend: Backend, floor: Array, receivers: Array, extremes: tuple[float, float]) -> Array:
    """How far a silted floor stands above that of each cell's receiver."""
    lowest, highest = extremes
    # Level ground gets the least fall that survives rounding.
    least = FLOAT32_STEP * max(highest, -lowest) * (highest > lowest)
    return _rise(backend, floor, backend.take(floor, receivers), least)


@cellwise
def _rise(backend: Backend, floor: Array, below: Array, least: float) -> Array:
    rise: Array = backend.xp.fmax(floor - below, 0) * _FLOOR_SLOPE
    backend.xp.copyto(rise, least, where=rise == 0)
    return rise


def bury(state: State, floor: Array, standing: Array) -> None:
    """Lay sediment up to `floor`, except under `standing` water."""
    buried = np.flatnonzero((floor > state.height) & ~standing)
    target = floor.ravel()[buried]
    if state.ceiling is not None:  # what is left of a deeper pit drains by its river's bed
        target = np.minimum(target, np.maximum(state.ceiling.ravel()[buried], state.height.ravel()[buried]))
    state.layers["sediment"].ravel()[buried] += move_ground(state, buried, target)


def move_ground(state: State, cells: Array, target: Array) -> Array:
    """Take these cells as far towards `target` as they are workable. Returns how far each went."""
    height = state.height.ravel()
    before, share = height[cells], np.broadcast_to(state.workable, state.shape).reshape(-1)[cells]
    height[cells] = np.where(share == 1, target, before + share * (target - before))
    moved: Array = abs(height[cells] - before)
    return moved
