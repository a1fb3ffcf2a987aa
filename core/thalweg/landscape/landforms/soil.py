"""Where rock is bare, and where soil mantles and rounds it."""

from dataclasses import dataclass, replace

from thalweg.landscape.fields import blurred, broad_noise, soft_step, steepness, stream
from thalweg.landscape.landforms.rills import rills
from thalweg.landscape.stage import global_
from thalweg.landscape.state import State
from thalweg.landscape.valleys.recipe import along
from thalweg.terrain import Array

# In map widths: the size of the crests that shed their soil, and of the patches of hard rock and of deep soil.
_CREST_SIZE, _ROCK_PATCH_SIZE, _SOIL_PATCH_SIZE = 1 / 70, 1 / 30, 1 / 36
# How much a crest, a steep slope and a patch of hard rock each favour bare rock, and the odds against it.
_BY_CREST, _BY_SLOPE, _BY_PATCH, _AGAINST_ROCK = 1.6, 1.2, 1.3, 0.5
# Land whose usual slope is under this keeps more of its soil.
_ROCKY_SLOPE = 0.35
# How sharply patches of deep soil end, how they shun hard rock, and how they favour long, steep slopes.
_SOIL_CONTRAST, _SOIL_OFF_ROCK, _SOIL_ON_SLOPES = 1.6, 0.8, 0.8
# Deep soil creeps this many map widths. It hides this share of the relief within them, at `detail` 0, ½ and 1.
_CREEP_REACH, _CREEP = 1 / 110, (0.5, 0.95, 0.3)
# The share of their depth that gullies lose in deep soil, and the slope at which they lose half anywhere.
_HEALING, _TOO_STEEP = 0.65, 0.55
# The share that they lose after the deepest glaciation.
_POLISHING = 0.65
# Lowlands get the detail of a slope this many times their own, taken over so many map widths, up to this share of the
# usual slope. So plains are not blank, but level ground stays level.
_LOWLAND_GAIN, _LOWLAND_REACH, _LOWLAND_LIMIT = 6.0, 1 / 40, 0.45
# Hollows, on cells of this many map widths: their depth as a share of the drop across one, the cells of drainage that
# start one, and its flare. Each round lets the larger capture more; ribs within this many cells rise by what they lose.
_HOLLOW_CELL, _HOLLOW_DEPTH, _HOLLOW_HEAD, _HOLLOW_FLARE = 1 / 256, 2.0, 8.0, 1.0
_HOLLOW_ROUNDS, _RIB_REACH = 3, 3.0


@dataclass(frozen=True, kw_only=True)
class Mantle:
    """Maps on the device, at the resolution of the last coarse level. Finer levels take their texture from them."""

    bare_rock: Array
    """From 0 to 1."""
    gullying: Array
    """From 0 to 1: how deep long gullies cut."""
    least_slope: Array
    """Detail is sized by the slope, but by no less than this."""


@global_
def mantle_slopes(state: State) -> None:
    """Bare the crests and steep faces. Elsewhere soil is gullied where it is thin, and creeps where it is deep."""
    level, (state.level.mantle, deep) = state.level, _sort_ground(state)
    change, creep = level.height - level.original, along(state.settings.detail, _CREEP)
    crept = blurred(level.backend, change, _CREEP_REACH / level.cell)
    level.height += (crept - change) * deep * (level.yielding * creep)


@global_
def gully_hills(state: State) -> None:
    """Cut the branching hollows that drain gentle, soil-covered ground. Finer levels sharpen and extend them."""
    level, backend, mantle = state.level, state.level.backend, state.level.mantle
    assert mantle is not None
    slope, area = blurred(backend, steepness(backend, level.height), 1.5), backend.new_map()
    depth = backend.xp.maximum(slope, mantle.least_slope) * mantle.gullying * (1 - mantle.bare_rock)
    depth *= level.randomness * (level.yielding * (_HOLLOW_DEPTH * _HOLLOW_CELL / _HOLLOW_ROUNDS))
    head = _HOLLOW_HEAD * (_HOLLOW_CELL / level.cell) ** 2
    for _ in range(_HOLLOW_ROUNDS):
        level.route(level.height).accumulate(level.rain, area)
        cut = rills(backend, area, head, _HOLLOW_FLARE)
        level.height -= (cut - blurred(backend, cut, _RIB_REACH)) * depth


@global_
def bare_glacial_crests(state: State) -> None:
    """Ice leaves new walls and crests, and little time for gullies since."""
    if state.settings.glaciers:
        mantle, _ = _sort_ground(state)
        state.level.mantle = replace(mantle, gullying=mantle.gullying * (1 - _POLISHING * state.settings.glaciers))


def _sort_ground(state: State) -> tuple[Mantle, Array]:
    """The mantle, and from 0 to 1 where its soil is deep."""
    level, seed = state.level, state.settings.seed
    backend, xp, height, cell = level.backend, level.backend.xp, level.height, level.cell
    slope = blurred(backend, steepness(backend, height), 1.5)
    # Weighted by itself, so that plains and seas do not count.
    usual = float((slope * slope).sum(dtype="float64")) / (float(slope.sum(dtype="float64")) + 1e-30) + 1e-12
    crest = (height - blurred(backend, height, _CREST_SIZE / cell)) / (usual * _CREST_SIZE)
    steep = slope / max(usual, (usual * _ROCKY_SLOPE) ** 0.5) - 1
    hard = broad_noise(backend, stream(seed, 20), _ROCK_PATCH_SIZE)
    bare = soft_step(backend, _BY_CREST * crest + _BY_SLOPE * steep + _BY_PATCH * hard - _AGAINST_ROCK)
    patches = broad_noise(backend, stream(seed, 24), _SOIL_PATCH_SIZE)
    deep = soft_step(backend, _SOIL_CONTRAST * patches - _SOIL_OFF_ROCK * hard + _SOIL_ON_SLOPES * steep) * (1 - bare)
    mantle = Mantle(
        bare_rock=bare,
        gullying=(1 - _HEALING * deep) / (1 + (slope / _TOO_STEEP) ** 2),
        least_slope=xp.minimum(blurred(backend, slope, _LOWLAND_REACH / cell) * _LOWLAND_GAIN, usual * _LOWLAND_LIMIT),
    )
    return mantle, deep
