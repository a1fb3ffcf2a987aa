"""Ash: a smooth mantle that buries the valleys, furrowed by long gullies that follow the fall line.

Lengths are in map widths.
"""

from dataclasses import dataclass

import numpy as np

from thalweg.landscape.distances import ramp
from thalweg.landscape.fields import blurred, enlarged, steepness, stream
from thalweg.landscape.landforms.fall_lines import fall_lines, values_at
from thalweg.landscape.landforms.reserves import eased_yielding, freedom
from thalweg.landscape.landforms.scales import knobs, near, patches
from thalweg.landscape.landforms.troughs import dig, troughs
from thalweg.landscape.stage import following, planning
from thalweg.landscape.state import State
from thalweg.landscape.valleys.level import Level
from thalweg.terrain import Array

_STREAM = 40
# The share of the valleys' depth that the deepest ash buries.
_BURIED = 0.92
# The share of the finest level's own rills that it hides, their size in cells, and the slope that sheds it.
_HIDDEN, _RILLS, _SHEDDING = 0.65, 2.0, 0.8
# Gullies follow the ground as smoothed over this reach, with swells of these sizes that gather them together.
_SMOOTHING, _SWELLS = 0.004, (0.002, 0.005, 0.014)
# The swells' slope as a share of the ground's. More makes gullies wander and merge.
_WANDER = 0.17
# Gullies fade out over the apron, between these quantiles of the heights.
_APRON = 0.1, 0.75
# They also fade over this way towards reserved ground.
_FADE = 0.04
# A slope counts as steep at this share of the steepest, which is this quantile of the slopes within this reach.
_STEEP, _STEEPEST, _SLOPE_REACH = 0.55, 0.96, 0.008
# Gullies that would start on a map that is steep all over, and the power of the slope with which they thin out.
_GULLIES, _THINNING = 6000, 1.2
# Their sizes follow a power law from 1 to the largest, so that a few ravines lie among many rills.
_SIZE_POWER, _LARGEST = -0.46, 12.0
# A gully's length in strides is the first number, and the second for each unit of its size.
_STRIDE, _LENGTH, _MOST_STRIDES = 0.003, (28, 18), 130
# The shares of that length over which it opens and closes.
_OPENING, _CLOSING = 0.1, 0.5
# Half the width of the smallest, and the slope of its sides over the ground's.
_HALF_WIDTH, _SIDES = 0.0012, 0.9
# In half widths: the rounded bed, and where the sides turn upright.
_BED, _REACH = 0.25, 1.7
# Ribs in a gully: their sizes in cells, their slope over the ground's, and the depth in cells from which they show.
_RIBS, _RAGGEDNESS, _RIBBED_DEPTH = (1.0, 2.2), 0.3, 0.8
# Cells over which the lips are rounded.
_LIP = 0.4


@dataclass(frozen=True)
class Furrows:
    troughs: Array
    yielding: Array
    """On the device, at the resolution of a coarse level."""


@planning
def lay_ash(state: State) -> Furrows | None:
    """Bury the coarse level's valleys, and trace the gullies as curves."""
    amount, level = state.settings.ash, state.level
    if not amount:
        return None
    level.height = level.original + level.change() * (1 - _BURIED * amount)
    backend, seed = level.backend, stream(state.settings.seed, _STREAM)
    surface = near(backend, level.height, _SMOOTHING)
    slope = near(backend, steepness(backend, surface) * (surface > level.base_level), _SLOPE_REACH)
    for use, size in enumerate(_SWELLS):
        surface += patches(backend, stream(seed, use), size) * slope * (size * _WANDER)
    foot, flank = np.quantile(backend.download(level.height), _APRON).tolist()
    slope *= ramp((level.height - foot) / (flank - foot + 1e-20))
    gullies = _gullies(level, backend.download(surface), backend.download(slope), amount, seed)
    return Furrows(gullies, eased_yielding(level) * freedom(state, _FADE))


@following(lay_ash, reach=10)
def cut_furrows(state: State, furrows: Furrows) -> None:
    level, backend = state.level, state.level.backend
    change = level.height - level.original
    hidden = _HIDDEN * state.settings.ash / (1 + (level.broad_slope / _SHEDDING) ** 8)
    level.height += (blurred(backend, change, _RILLS) - change) * hidden * level.yielding
    cut = backend.upload(dig(backend.grid, 0.0, furrows.troughs))
    ribs = knobs(backend, stream(level.seed, _STREAM), tuple(size * level.cell for size in _RIBS))
    cut -= backend.xp.tanh(cut / (_RIBBED_DEPTH * level.cell)) * ribs * _RAGGEDNESS * level.broad_slope
    room = backend.xp.maximum(level.height - max(level.base_level, 0.0), 0.0)
    level.height += (
        backend.xp.maximum(blurred(backend, cut, _LIP), -room) * enlarged(backend, furrows.yielding) * level.fade
    )


def _gullies(level: Level, surface: Array, slope: Array, amount: float, seed: int) -> Array:
    """Troughs whose floors are measured from the ground. They fade where it flattens, which leaves a smooth apron."""
    grid, random = level.backend.grid, np.random.default_rng(seed)
    steepest = float(np.quantile(slope, _STEEPEST)) + 1e-20
    sources = random.random((_GULLIES, 2)) * grid.shape * grid.cell_size[::-1]
    size, luck = np.minimum((1 - random.random(_GULLIES)) ** _SIZE_POWER, _LARGEST), random.random(_GULLIES)
    starting = luck < (values_at(grid, slope, sources) / steepest) ** _THINNING
    paths, size = fall_lines(grid, surface, sources[starting], _STRIDE, _MOST_STRIDES + 1), size[starting, None]

    age = np.arange(_MOST_STRIDES + 1) / np.minimum(_LENGTH[0] + _LENGTH[1] * size, _MOST_STRIDES)
    steep = np.minimum(values_at(grid, slope, paths) / (_STEEP * steepest), 1.0)
    half_width = (
        _HALF_WIDTH * size * np.sqrt(np.minimum(age / _OPENING, 1) * steep) * np.clip((1 - age) / _CLOSING, 0, 1)
    )
    sides = _SIDES * steepest * amount * steep
    floor, widest = -half_width * sides, np.maximum(half_width[:, :-1], half_width[:, 1:])
    lines = troughs(
        paths[:, :-1],
        paths[:, 1:],
        floors=(floor[:, :-1], floor[:, 1:]),
        rounding=_BED * widest,
        wall=sides[:, :-1],
        reach=_REACH * widest,
    )
    open_lines: Array = lines[widest.ravel() > 0]
    return open_lines
