"""Holds slopes to the talus angle. Bare rock stands steeper, and so does whatever the input has steeper."""

from thalweg.backends.interface import Backend, Field, cellwise
from thalweg.landscape.fields import blurred, broad_noise, cut_back, product, steepness, stream
from thalweg.landscape.landforms.denudation import share_lost
from thalweg.landscape.landforms.plateau import is_plateau
from thalweg.landscape.stage import global_, local
from thalweg.landscape.state import State
from thalweg.landscape.valleys.recipe import along
from thalweg.terrain import Array

# Whole valley sides are cut back to this share of the talus slope, which leaves room for their gullies.
_VALLEY_SIDES = 0.9
# At the lowest angles, where gullies steepen them most, they lose this much more.
_GENTLER_SIDES = 0.07
# That share varies by this much in the logarithm, over so many map widths, so that crests bend and have summits.
_SPREAD, _PATCH_SIZE = 0.15, 1 / 150
# What bare rock adds to that slope, as a share of it: on a whole face, and from cell to cell.
_ROCK_FACES, _CRAGS = 0.35, 1.1
# The same for the cliffs of `strata`.
_BEDDED_FACES, _BEDDED_CLIFFS = 1.0, 3.0
# A plateau's cap holds its walls up as this much `strata` would.
_CAPROCK = 0.7
# The share of their spurs that the faces keep at `detail` 0, ½ and 1, and the size of those in map widths.
_SPURS_KEPT, _SPUR_SIZE = (0.3, 0.45, 0.9), 1 / 80
# Sweeps of retreat: rounds of so many on the coarse level, and then on the finest.
_ROUNDS, _COARSE_SWEEPS, _FINE_SWEEPS = 6, 12, 4
# The lowest talus angle leaves this share of the input's own slope, and one of 45° all of it.
_LEAST_KEPT = 0.45
# Loose cover thins from this share of the talus slope, and is gone at that slope.
_THINNING = 0.9


@global_
def crumble_valley_sides(state: State) -> None:
    """Cut over-steep valley sides back to planar faces."""
    level, backend = state.level, state.level.backend
    bedded = max(state.settings.strata, _CAPROCK * is_plateau(state))
    standing = _VALLEY_SIDES * (1 + _ROCK_FACES * _sturdiness(state) * level.bare_rock() + _BEDDED_FACES * bedded)
    standing *= backend.xp.exp(broad_noise(backend, stream(state.settings.seed, 26), _PATCH_SIZE) * _SPREAD)
    standing *= 1 - _GENTLER_SIDES * (1 - _sturdiness(state))
    if state.generated:  # worn-down land is steep only because it is then scaled up, and must keep its valleys
        standing /= 1 - share_lost(state.settings.keep_shape)
    own, height = _own_slope(state), level.height
    own = backend.xp.maximum(own, blurred(backend, own, 1.0))
    for _ in range(_ROUNDS):
        state.talus_slope = level.recipe.talus_slope / _coming_stretch(state, height)
        height = cut_back(backend, height, backend.xp.maximum(standing * state.talus_slope, own), _COARSE_SWEEPS)
    cut, kept = level.height - height, along(state.settings.detail, _SPURS_KEPT)
    cut += (blurred(backend, cut, _SPUR_SIZE / level.cell) - cut) * (kept * _sturdiness(state))
    level.height -= cut * level.yielding


@local(reach=_FINE_SWEEPS + 1)
def settle_loose_ground(state: State) -> None:
    """Let soil, scree and sediment slump to the talus angle. What is still steeper is bedrock."""
    level, backend = state.level, state.level.backend
    extras = _CRAGS * _sturdiness(state), _BEDDED_CLIFFS * state.settings.strata
    limit = _limit(backend, level.bare_rock(), *extras, state.talus_slope, _own_slope(state))
    level.wear(_slump(backend, level.height, cut_back(backend, level.height, limit, _FINE_SWEEPS), level.yielding))
    _thin_out(backend, steepness(backend, level.height), state.talus_slope, *level.cover.values())


@cellwise
def _limit(backend: Backend, bare: Array, by_rock: float, by_beds: float, talus: float, own_slope: Array) -> Array:
    return backend.xp.maximum((1 + by_rock * bare + by_beds) * talus, own_slope)


@cellwise
def _slump(_backend: Backend, height: Array, settled: Array, share: Field) -> Array:
    return (height - settled) * share


@cellwise
def _thin_out(backend: Backend, slope: Array, talus: float, *covers: Array) -> None:
    holding = backend.xp.clip((1 - slope / talus) / (1 - _THINNING), 0.0, 1.0)
    for depth in covers:
        depth *= holding


def _sturdiness(state: State) -> float:
    """A talus angle under 45° asks for gentle land, so rock too gets less leeway."""
    return min(state.level.recipe.talus_slope, 1.0) ** 5


def _own_slope(state: State) -> Array:
    """The input's, which a low talus angle only eases. Of generated land only the broad shape counts."""
    level = state.level
    slope = level.broad_slope if state.generated else steepness(level.backend, level.original)
    return product(level.backend, slope, _LEAST_KEPT + (1 - _LEAST_KEPT) * min(level.recipe.talus_slope, 1.0))


def _coming_stretch(state: State, height: Array) -> float:
    """What later stages will multiply these heights by: denudation lowers them, and `generate` scales them."""
    if not state.generated or is_plateau(state):
        return 1 - share_lost(state.settings.keep_shape)
    return state.plan.relief / state.ladder.width / (float(height.max()) - float(height.min()) + 1e-30)
