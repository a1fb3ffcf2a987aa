"""Rock that falls from steep faces and lies below them, in cones and aprons."""

from thalweg.backends.interface import Backend, Field, cellwise
from thalweg.landscape.fields import blurred, cut_back, enlarged, steepness
from thalweg.landscape.stage import following, planning
from thalweg.landscape.state import State
from thalweg.landscape.valleys.recipe import along
from thalweg.terrain import Array

# Gullies that drain between these shares of the map feed cones. Larger streams carry their load away.
_SMALLEST_FEEDER, _LARGEST_FEEDER = 1.2e-4, 6e-3
# Map widths over which the slope around is taken, and bare rock sheds. This share of bare rock is a full supply, and
# slopes with none still give this share.
_SUPPLY_REACH, _FULL_SUPPLY, _LEAST_SUPPLY = 1 / 70, 0.33, 0.3
# Land of this slope sheds half as much as the steepest.
_SHEDDING_SLOPE = 0.4
# A cone starts where the feed is over this, and a full feed lifts its apex by the fall in this many map widths.
_LEAST_FEED, _APEX = 0.3, 1 / 400
# A cone's slope is this share of the slope around, and this multiple of the ground's under it, so that it ends.
_CONE_SLOPE, _OVER_GROUND = 0.62, 1.1
# No scree is steeper than this (37°), or than this share of the talus slope.
_STEEPEST, _UNDER_TALUS = 0.75, 0.85
# Each sweep spreads the cones by half a cell.
_SWEEPS = 12
# The share of the relief under the scree that it hides, at `detail` 0, ½ and 1.
_HIDING = (0.92, 0.92, 0.3)


@planning
def heap_cones(state: State) -> Array:
    """Spread a cone from every point of the gullies that are gentle enough to drop their load.

    Returns how far their surface stands above the input.
    """
    level = state.level
    backend, xp, cell, height = level.backend, level.backend.xp, level.cell, level.eased_height()
    area, reach = backend.new_map(), _SUPPLY_REACH / cell
    level.route(height).accumulate(level.rain, area)
    area *= cell**2
    around = blurred(backend, steepness(backend, height), reach)
    ground = blurred(backend, steepness(backend, blurred(backend, height, 2.0)), 1.0) * _OVER_GROUND
    steepest = min(_STEEPEST * state.talus_slope / level.recipe.talus_slope, _UNDER_TALUS * state.talus_slope)
    feed = xp.clip(blurred(backend, level.bare_rock(), reach) / _FULL_SUPPLY, _LEAST_SUPPLY, 1.0)
    feed *= area**2 / (area**2 + _SMALLEST_FEEDER**2) / (1 + (area / _LARGEST_FEEDER) ** 2)
    feed *= xp.clip(4 - 3 * ground / steepest, 0.0, 1.0)
    feed *= around**2 / (around**2 + _SHEDDING_SLOPE**2)
    apex = height + around * xp.where(feed > _LEAST_FEED, _APEX * (2 * feed - 1), -4 * cell).astype("float32")
    slope = xp.minimum(xp.maximum(around * _CONE_SLOPE, ground), steepest + xp.maximum(ground - steepest, 0.0) * 2)
    cones = -cut_back(backend, -apex, slope, _SWEEPS)  # upside down, heaping up is cutting back
    return blurred(backend, cones - level.original, 0.7)


@following(heap_cones, reach=0)
def lay_scree(state: State, cones: Array) -> None:
    """Fill the finest level up to those cones. An input with relief of its own keeps most of it."""
    level, hiding = state.level, along(state.settings.detail, _HIDING)
    rise, share = enlarged(level.backend, cones), level.yielding * hiding
    level.cover["debris"] = _heap(level.backend, level.height, level.original, rise, level.randomness, share)


@cellwise
def _heap(backend: Backend, height: Array, original: Array, rise: Array, randomness: Array, share: Field) -> Array:
    """It raises `height` in place, and returns by how much."""
    depth = backend.xp.maximum(rise + original - height, 0.0) * (randomness * share)
    height += depth
    return depth
