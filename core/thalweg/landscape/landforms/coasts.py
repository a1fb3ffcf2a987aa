"""Coasts: waves cut exposed shores back to cliffs, platforms and stacks, and sand fills the bays and the shelf.

Lengths are in map widths, and heights in shares of the land's relief above the sea.
"""

import math
from dataclasses import dataclass

import numpy as np

from thalweg.backends.grid import dilate
from thalweg.backends.interface import Field
from thalweg.landscape.fields import enlarged, stream
from thalweg.landscape.landforms.denudation import lowered
from thalweg.landscape.landforms.exposure import exposure
from thalweg.landscape.landforms.reserves import clearance
from thalweg.landscape.landforms.scales import knobs, near, patches
from thalweg.landscape.landforms.troughs import centres, dig, troughs
from thalweg.landscape.stage import following, planning
from thalweg.landscape.state import State
from thalweg.landscape.valleys.level import Level
from thalweg.terrain import Array

_STREAM = 30
# How far the strongest waves would cut back a shore that is open on every side.
_RETREAT = 0.08
# Below this value of `waves`, their work fades to nothing.
_ONSET = 0.25
# Pairs are the standard deviation of a noise and its size. The first two vary the retreat, in the logarithm, which
# makes bays and coves; the last notches the cliffs.
_BAYS, _COVES, _NOTCHES = (0.25, 0.02), (0.2, 0.006), (0.002, 0.004)
# Distances end this far inland of a cliff's foot, by when its face has passed the summits.
_FARTHEST = 0.04
# A cliff's least slope, and what it gains with the relief, so that it still stands out on steep land.
_CLIFF_SLOPE, _STEEPENING = 1.8, 22.0
# That slope varies along the coast, in the logarithm. Beds make a ledge in the face for each such rise.
_LEANING, _BED_HEIGHT = (0.3, 0.015), 0.11
# The beds are folded, and crop out on the platform as so many ridges for each unit of this noise.
_FOLDS, _OUTCROPS = (1.0, 0.05), 11.0
# Beds are thick and thin by turns: the sum of waves of these frequencies.
_BED_RHYTHM = 1.0, 0.62, 0.27
# Ledges and ridges fade out unless they are this many cells apart.
_FEWEST_CELLS = 2.5
# Ribs and clefts in its face: their sizes in the finest cells, and their depth for their size.
_RIBS, _RIB_DEPTH = (1.0, 2.5), 0.55
# The platform's height at the cliff, its fall seaward, and the height of its ridges.
_PLATFORM, _PLATFORM_FALL, _RIDGES = 0.006, 0.6, 0.0025
# Stacks stand where a noise of this size passes this many standard deviations, and one more for each such distance
# from the cliff. Each further one adds this to their radius. Their sides are this many times as steep as cliffs.
_STACK_SIZE, _STACK_RARITY, _STACK_RANGE, _STACK_RADIUS, _STACK_SIDES = 0.0028, 1.0, 0.022, 0.006, 4.0
# Their tops are blunted towards this height.
_TALLEST_STACK = 0.2
# They stand no nearer to the cliff than this, and waves leave this much land around reserved ground.
_STACK_GAP, _KEPT_MARGIN = 0.008, 0.02
# Sand rounds the shore over this reach. Shelter is judged over the next, and the sea bed shelves over the last.
_BEACH_REACH, _SHELTER_REACH, _SHELF_REACH = 0.017, 0.025, 0.04
# A shore gains sand where it is less exposed than this, and loses it where more, at this rate.
_CALM, _DRIFT = 0.22, 1.6
# It gains this much for the share by which the land around it passes a half, as it does in a bay.
_TRAPPING = 1.6
# What a river adds to that at its mouth, and the share of the map that it drains to add half as much.
_RIVER_SAND, _HALF_RIVER = 0.3, 0.01
# The height of a beach's berm, how quickly it is reached, and the depths at the foot of the beach and of the shelf.
_BERM, _BERM_RISE, _BEACH_FOOT, _SHELF_FOOT = 0.012, 3.5, 0.012, 0.2
# Sand shows fully once it is this thick, and counts as beach down to this depth.
_SHOWING, _WADING = 0.001, 0.012


@dataclass(frozen=True, kw_only=True)
class Coast:
    """Maps of a coarse level, on the device."""

    sea: float
    relief: float
    inland: Array
    """The distance from the foot of the cliffs; negative to seaward."""
    stacks: Array
    """The same, from the foot of the stacks."""
    slope: Array
    """Of the cliffs."""
    folds: Array
    sand: Array
    """The height above the sea up to which sand fills."""


@planning
def plan_coast(state: State) -> Coast | None:
    settings, level = state.settings, state.level
    if not settings.waves:
        return None
    backend, grid = level.backend, level.backend.grid
    sea = state.ladder.height_of(state.sea_level)
    height = lowered(level, level.eased_height(), settings.keep_shape)
    wet = backend.download(height <= sea)
    shore = np.flatnonzero(wet & dilate(~wet, 8, grid.wrap))
    if not len(shore):
        state.layers["beach"] = np.zeros(state.shape, np.float32)
        return None
    exposed = exposure(grid, wet, centres(grid, shore), settings.wave_direction)
    inland = _inland(level, wet, shore, exposed * (_RETREAT * settings.waves), clearance(state))
    relief = float(height.max()) - sea
    land = ((height > sea) & (inland > -_PLATFORM / _PLATFORM_FALL)).astype("float32")
    supply = (
        _DRIFT * (_CALM - _along_shore(level, shore, exposed)) + _river_sand(level, height, sea, shore)
    ) * settings.waves
    return Coast(
        sea=sea,
        relief=relief,
        inland=inland,
        stacks=_stacks(level, inland),
        slope=backend.xp.exp(_noise(level, 4, *_LEANING)) * math.hypot(_CLIFF_SLOPE, _STEEPENING * relief),
        folds=_noise(level, 5, *_FOLDS),
        sand=_sand(level, land, supply) * relief,
    )


@following(plan_coast, reach=8)
def cut_coast(state: State, coast: Coast) -> None:
    level, backend, xp = state.level, state.level.backend, state.level.backend.xp
    # Hard rock has already retreated less. What does go is cut right down, or its platform would hang in the air.
    yielding = level.fade * level.recipe.pace * min(1.0, state.settings.waves / _ONSET)
    cut = xp.maximum(level.height - coast.sea - _rock(level, coast), 0.0) * yielding
    level.height -= cut
    level.cover = {name: xp.maximum(depth - cut, 0.0) for name, depth in level.cover.items()}

    sand = xp.maximum(coast.sea + enlarged(backend, coast.sand) - level.height, 0.0)
    # The sea bed below the base level stays as it is, so the sand thins out towards it.
    sand = xp.minimum(sand, xp.maximum(level.original - level.base_level, 0.0)) * yielding
    level.height += sand
    level.cover["sediment"] = level.cover.get("sediment", 0.0) + sand
    shallow = xp.clip((level.height - coast.sea) / (_WADING * coast.relief) + 1, 0.0, 1.0)
    beach = xp.minimum(sand / (_SHOWING * coast.relief), 1.0) * shallow
    state.layers["beach"] = backend.download(beach) * state.ladder.weight


def _noise(level: Level, use: int, spread: float, size: float) -> Array:
    return spread * patches(level.backend, stream(level.seed, _STREAM, use), size)


def _inland(level: Level, wet: Array, shore: Array, retreat: Array, away: Array | None) -> Array:
    """Each cell of the shore bites a disc out of the land. Headlands are what is left between the bites."""
    backend, xp, places = level.backend, level.backend.xp, centres(level.backend.grid, shore)
    weakness = xp.exp(_noise(level, 0, *_BAYS) + _noise(level, 1, *_COVES)) * level.softness
    retreat = retreat * backend.download(weakness).ravel()[shore]
    bites = troughs(
        places, places, floors=(-retreat, -retreat), rounding=0.0, wall=1.0, reach=1.5 * retreat + _FARTHEST
    )
    inland = dig(backend.grid, np.where(wet, 0.0, _FARTHEST), bites)
    bitten = xp.clip(near(backend, backend.upload(np.minimum(inland, 0)), _BEACH_REACH) / -_NOTCHES[1], 0.0, 1.0)
    if away is not None:
        inland = np.maximum(inland, _KEPT_MARGIN - away)
    return backend.upload(inland) + _noise(level, 2, *_NOTCHES) * bitten


def _stacks(level: Level, inland: Array) -> Array:
    hard = _noise(level, 3, 1.0, _STACK_SIZE) - _STACK_RARITY - abs(inland) / _STACK_RANGE
    return hard * _STACK_RADIUS - level.backend.xp.maximum(inland + _STACK_GAP, 0.0)


def _rock(level: Level, coast: Coast) -> Array:
    """The height above the sea of the platform, and of the cliffs and stacks that stand on it."""
    backend, xp = level.backend, level.backend.xp
    ribs = _RIB_DEPTH * knobs(backend, stream(level.seed, _STREAM), tuple(size * level.cell for size in _RIBS))
    inland, slope, folds = (enlarged(backend, values) for values in (coast.inland, coast.slope, coast.folds))
    inland += ribs
    strike = math.tau * _OUTCROPS * folds + ribs / level.cell
    ridges = sum(xp.sin(strike * share) for share in _BED_RHYTHM) * _resolved(level, _FOLDS[1] / _OUTCROPS)
    ridges = ridges / len(_BED_RHYTHM) + ribs / level.cell / 2
    platform = coast.relief * (_PLATFORM + _PLATFORM_FALL * xp.minimum(inland, 0.0) + _RIDGES * ridges)
    face, bed = xp.maximum(inland, 0.0) * slope, _BED_HEIGHT * coast.relief / math.tau
    face += bed * (xp.sin(face / bed + folds) - xp.sin(folds)) * _resolved(level, math.tau * bed / slope)
    face += coast.relief * 2 * (xp.maximum(inland, 0.0) / _FARTHEST) ** 6  # so that it clears every summit
    stacks, tallest = enlarged(backend, coast.stacks) + ribs / _STACK_SIDES, _TALLEST_STACK * coast.relief
    stacks = xp.tanh(stacks * slope * (_STACK_SIDES / tallest)) * tallest
    return platform + xp.maximum(face, stacks)


def _resolved(level: Level, spacing: Field) -> Field:
    """From 0 for a pattern that is too fine for the cells, to 1."""
    return 1 / (1 + (_FEWEST_CELLS * level.cell / spacing) ** 4)


def _along_shore(level: Level, shore: Array, values: Array) -> Array:
    """A map of the mean of `values` on the shore nearby."""
    total, count = (near(level.backend, _on_shore(level, shore, part), _SHELTER_REACH) for part in (values, 1.0))
    return total / (count + 1e-6)


def _on_shore(level: Level, shore: Array, values: Field) -> Array:
    spread = np.zeros(level.backend.grid.shape, np.float32)
    spread.ravel()[shore] = values
    return level.backend.upload(spread)


def _river_sand(level: Level, height: Array, sea: float, shore: Array) -> Array:
    backend, drained = level.backend, level.backend.new_map()
    backend.route(height, random=True, seed=level.seed, sea_level=sea).accumulate(level.rain, drained)
    mouths = near(backend, drained * _on_shore(level, shore, 1.0), _BEACH_REACH) * (math.tau * _BEACH_REACH**2)
    return _RIVER_SAND * mouths / (mouths + _HALF_RIVER)


def _sand(level: Level, land: Array, supply: Array) -> Array:
    """It reaches the surface where half of what lies nearby is land, so it bridges bays and leaves headlands bare."""
    backend, xp = level.backend, level.backend.xp
    enclosure = near(backend, land, _SHELF_REACH) - 0.5
    ashore = 2 * near(backend, land, _BEACH_REACH) * (1 + 2 * (supply + _TRAPPING * enclosure)) - 1
    offshore, open_sea = xp.clip(-ashore, 0.0, 1.0), xp.maximum(-2 * enclosure, 0.0)
    return _BERM * xp.tanh(_BERM_RISE * ashore) - offshore * (_BEACH_FOOT * offshore + _SHELF_FOOT * open_sea**4)
