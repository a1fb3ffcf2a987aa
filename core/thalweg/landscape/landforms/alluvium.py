"""Flat valley floors, and fans where streams leave the slopes."""

from dataclasses import dataclass

from thalweg.backends.interface import Backend, Field, cellwise
from thalweg.landscape.fields import blurred, enlarged, steepness
from thalweg.landscape.landforms.river_terraces import Terraces, plan_terraces, terrace_cut
from thalweg.landscape.stage import following, planning
from thalweg.landscape.state import State
from thalweg.terrain import Array

# In map widths: how far a stream levels its floor, and how far its load spreads.
_FLOOR_REACH, _FAN_REACH = 1 / 130, 1 / 40
# In floor reaches: the length over which a stream's grade is taken, the width over which its confinement is, and how
# far downstream the bed stands that its floor is level with. More of the last keeps steep streams bare.
_GRADE_REACH, _CONFINEMENT_REACH, _DOWNSTREAM = 1.5, 2, 0.6
# No reach is less than this many cells.
_LEAST_REACH = 0.7
# The width of floor that a confined stream buries, and the discharge at which it buries half of that.
_FLOOR_WIDTH, _HALF_DISCHARGE = 0.018, 0.2
# The thickness grows with this power of `sediment`, and fades to nothing below this value of it.
_THICKENING, _THINNEST = 1.5, 0.25
# A trace of the buried relief shows through, so that streams keep their courses.
_SHOWING = 0.3
_TINY = 1e-12


@dataclass(frozen=True)
class Floors:
    surface: Array
    """On the device, at the resolution of a coarse level."""
    terraces: Terraces


@planning
def grade_floors(state: State) -> Floors | None:
    """Lay a smooth surface through the stream beds, on a coarse level.

    It stands above a gentle stream between steep slopes, thins to a fan beyond them, and stays below the slopes.
    """
    if not state.settings.sediment:
        return None
    level, amount = state.level, (2 * state.settings.sediment) ** _THICKENING
    backend, xp, cell, height = level.backend, level.backend.xp, level.cell, level.eased_height()
    tree = level.route(height)
    drainage, slope = backend.new_map(), steepness(backend, height)
    tree.accumulate(level.rain, drainage)
    drainage += _TINY

    def near(values: Array, reach: float) -> Array:
        return blurred(backend, values, max(reach / cell, _LEAST_REACH))

    bed = near(drainage * height, _FLOOR_REACH) / near(drainage, _FLOOR_REACH)
    grade = near(drainage * slope, _GRADE_REACH * _FLOOR_REACH) / near(drainage, _GRADE_REACH * _FLOOR_REACH)
    discharge = near(drainage, _FAN_REACH) * cell
    confinement = near(xp.maximum(near(slope, _FAN_REACH) - grade, 0.0), _CONFINEMENT_REACH * _FLOOR_REACH)
    thickness = _FLOOR_WIDTH * amount * confinement * discharge / (discharge + _HALF_DISCHARGE)
    surface = blurred(backend, bed + thickness - grade * (_DOWNSTREAM * _FLOOR_REACH), 1.0)
    return Floors(surface, plan_terraces(level, drainage, xp.maximum(surface, bed), grade, state.settings.seed))


@following(grade_floors, reach=5)
def bury_floors(state: State, floors: Floors) -> None:
    """Fill the finest level up to that surface, and cut terraces into the fill."""
    level, backend = state.level, state.level.backend
    share = level.yielding * min(1.0, state.settings.sediment / _THINNEST)
    surface = enlarged(backend, floors.surface)
    level.cover["sediment"] = _bury(backend, level.height, surface, share, level.base_level)
    cut = terrace_cut(level, floors.terraces)
    level.wear(_cut_above_sea(backend, level.height, cut, level.randomness, share, level.base_level))


@cellwise
def _bury(backend: Backend, height: Array, surface: Array, share: Field, base_level: float) -> Array:
    """It raises `height` in place, and returns by how much."""
    sediment = backend.xp.maximum(surface - height, 0.0) * (1 - _SHOWING) * share
    sediment = _at_most_the_freeboard(backend, sediment, height, base_level)
    height += sediment
    return sediment


@cellwise
def _cut_above_sea(
    backend: Backend, height: Array, cut: Array, randomness: Array, share: Field, base_level: float
) -> Array:
    return _at_most_the_freeboard(backend, cut * randomness * share, height, base_level)


def _at_most_the_freeboard(backend: Backend, depth: Array, height: Array, base_level: float) -> Array:
    return backend.xp.minimum(depth, backend.xp.maximum(height - base_level, 0.0)) if base_level >= 0 else depth
