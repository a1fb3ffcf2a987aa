"""The height that the land loses as a whole, when its shape is not kept."""

from thalweg.backends.interface import Backend, Field, cellwise
from thalweg.landscape.distances import ramp
from thalweg.landscape.stage import local
from thalweg.landscape.state import State
from thalweg.landscape.valleys.level import Level
from thalweg.terrain import Array

# The share of its height that goes when `keep_shape` is 0, and the power with which that falls as the control rises.
_MOST_LOST, _FALL = 0.45, 2.3
# The loss fades towards kept ground, over this many map widths for each relief that is lost.
_FADE = 0.6


@local(reach=0)
def lower_land(state: State) -> None:
    state.level.height = lowered(state.level, state.level.height, state.settings.keep_shape)


def share_lost(keep_shape: float) -> float:
    return float(_MOST_LOST * (1 - keep_shape) ** _FALL)


def lowered(level: Level, height: Array, keep_shape: float) -> Array:
    lost = share_lost(keep_shape)
    fade: Field = 1.0
    if lost and level.given.clearance is not None:
        fade = level.backend.upload(ramp(level.given.clearance / (_FADE * lost)))
    return _lowered(level.backend, height, max(level.base_level, 0.0), level.yielding * lost * fade)


@cellwise
def _lowered(backend: Backend, height: Array, base_level: float, share: Field) -> Array:
    return height - backend.xp.maximum(height - base_level, 0.0) * share
