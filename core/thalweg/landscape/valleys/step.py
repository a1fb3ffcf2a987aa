"""One step on one level: streams incise, slopes retreat to planar faces, floors silt up, and the land rebounds."""

from thalweg.backends.interface import Backend, Field, cellwise
from thalweg.landscape.fields import (
    blurred,
    enlarged_linearly,
    follow_at_edges,
    gaussian,
    product,
    smooth_noise,
    steepness,
    stream,
)
from thalweg.landscape.landforms.rills import rills
from thalweg.landscape.landforms.soil import Mantle
from thalweg.landscape.valleys.level import Level
from thalweg.terrain import Array

# m in the stream power law. More deepens trunk valleys beside their tributaries.
_AREA_EXPONENT = 0.6
# Standard deviations, in the logarithm, of the rock's erodibility and of its slope of repose.
_ERODIBILITY_SPREAD, _REPOSE_SPREAD = 0.7, 0.12
# The sizes in cells of the bumps, and of the patches of erodibility and of repose.
_BUMP_SIZE, _ERODIBILITY_SIZE, _REPOSE_SIZE = 1.0, 1.5, 3.0
# Cells over which slope is averaged: to size the bumps, and as the input's local slope.
_BUMP_SLOPE_REACH, _LOCAL_SLOPE_REACH = 1.5, 1.3
# Ground rebounds less where it is gentler than the land within this many reaches of the rebound.
_NEARBY = 1.5
# Valley sides steepen to these multiples of the input's broad and local slopes, so that plains stay gentle.
_BROAD_STEEPENING, _LOCAL_STEEPENING = 4.5, 1.7
# Soil creeps this many cells, and a floor spreads so many from its stream.
_CREEP, _FLOOR_WIDTH = gaussian(0.8), gaussian(1.5)

# On fine levels, soil takes this share of the work that bare rock does, and rock stands steeper by this share.
_IN_SOIL, _ROCK_STEEPENING = 0.08, 0.2
# Rock that is much gentler than this slope is spared that work too, or it would be crinkled.
_RUGGED_SLOPE = 0.5
# Buttresses on bare rock, which also notch its crests: their height as a share of the drop across a cell, their size
# in cells, and how sharply they end.
_BUTTRESS_HEIGHT, _BUTTRESS_SIZE, _BUTTRESS_SHARPNESS = 0.7, 2.4, 1.5
# Soil swells by this share of that. Without, its gullies would run side by side along the grid, and never merge.
_SOIL_SWELLS = 0.35
# Long gullies: the depth that a level cuts, as a share of that drop; the cells of drainage that start one; its flare.
_RILL_DEPTH, _RILL_HEAD, _RILL_FLARE = 2.4, 32.0, 2.0


class Stepper:
    """Erodes a level's heights in place."""

    def __init__(self, level: Level) -> None:
        backend, recipe = level.backend, level.recipe
        self._level, self._backend, self._recipe = level, backend, recipe
        self._yielding = level.yielding
        self._rebound_weights = gaussian(recipe.rebound_reach)
        self._shape_weights = gaussian(recipe.shape_size / level.cell) if recipe.restoring else None
        slope = blurred(backend, steepness(backend, level.height), _BUMP_SLOPE_REACH)
        self._erodibility = self._patchy_erodibility()
        self._repose, self._rebounding = self._repose_and_rebounding()
        self._rill_depth: Array | None = None
        if level.mantle is not None:
            self._follow_mantle(level.mantle, slope)
        self._roughen(slope)
        self._worn, self._floor, self._scratch, self._spare = (backend.empty_map() for _ in range(4))

    def step(self) -> None:
        self._backend.xp.copyto(self._worn, self._level.height)
        self._incise()
        self._retreat()
        self._creep()
        self._rebound()
        if self._shape_weights is not None:
            self._restore_shape(self._shape_weights)

    def _follow_mantle(self, mantle: Mantle, slope: Array) -> None:
        """Bare rock gets buttresses and close-set gullies. Soil gets few gullies, but long ones."""
        backend, level, bare = self._backend, self._level, self._level.bare_rock()
        scale = product(backend, level.randomness, level.yielding * level.cell)
        noise = smooth_noise(backend, stream(level.seed, 4), _BUTTRESS_SIZE)
        _raise_buttresses(backend, level.height, noise, bare, slope, scale, self._recipe.texture)
        depth = enlarged_linearly(backend, mantle.gullying * (_RILL_DEPTH / self._recipe.steps))
        self._rill_depth = _rill_depth(backend, depth, scale, slope, enlarged_linearly(backend, mantle.least_slope))
        self._yielding = _harden_rock(backend, self._repose, bare, slope, self._yielding)

    def _roughen(self, slope: Array) -> None:
        """Add the bumps from which new gullies start."""
        backend, level = self._backend, self._level
        bumps = smooth_noise(backend, stream(level.seed, 0), _BUMP_SIZE)
        _add_bumps(
            backend, level.height, bumps, slope, level.randomness, self._yielding, self._recipe.roughness * level.cell
        )

    def _patchy_erodibility(self) -> Array:
        level = self._level
        patches = smooth_noise(self._backend, stream(level.seed, 1), _ERODIBILITY_SIZE)
        return _erodibility(self._backend, patches, level.randomness, self._recipe.incision * level.cell)

    def _repose_and_rebounding(self) -> tuple[Array, Array]:
        """The slope of repose, and the share of the rebound that each cell takes."""
        backend, xp, level, reach = self._backend, self._backend.xp, self._level, self._recipe.rebound_reach
        local_slope = blurred(backend, steepness(backend, level.original), _LOCAL_SLOPE_REACH)
        # Level ground hardly erodes, so it must not rise with the slopes around it.
        rebounding = _rebounding(backend, local_slope, blurred(backend, local_slope, _NEARBY * reach))
        if not isinstance(painted := level.painted_softness, float):  # nor must hard rock, with the soft rock around it
            rebounding *= xp.minimum(painted / (blurred(backend, painted, reach) + 1e-20), 1.0)
        patches = smooth_noise(backend, stream(level.seed, 2), _REPOSE_SIZE)
        return _slope_of_repose(backend, level.broad_slope, local_slope, patches, self._recipe.talus_slope), rebounding

    def _incise(self) -> None:
        """Cut streams by the implicit stream power law, Δz = −K·Aᵐ·S (Braun and Willett 2013), and mark floors."""
        backend, xp, level, channel = self._backend, self._backend.xp, self._level, self._recipe.channel_area
        area, spare = self._scratch, self._spare
        tree = level.route(level.height)
        tree.accumulate(level.rain, area)
        if self._rill_depth is not None:
            _cut_rills(
                backend, rills(backend, area, _RILL_HEAD, _RILL_FLARE), self._rill_depth, level.height, self._worn
            )
        if self._recipe.silting:
            backend.blur(area, _FLOOR_WIDTH, self._floor)
            self._floor /= xp.add(self._floor, 2 * channel, out=spare)
            self._floor *= self._recipe.silting
        _weaken_channels(backend, area, channel, spare)
        tree.incise(self._worn, area, self._erodibility, _AREA_EXPONENT, sea_level=level.base_level)

    def _retreat(self) -> None:
        """Cut back the slopes that are steeper than their repose."""
        for _ in range(self._recipe.retreat_sweeps):
            self._backend.retreat(self._worn, self._repose, self._scratch)
            self._worn, self._scratch = self._scratch, self._worn

    def _creep(self) -> None:
        """Draw each cell towards the mean of its neighbours, and most on floors."""
        backend, recipe = self._backend, self._recipe
        backend.blur(self._worn, _CREEP, self._scratch)
        rate = backend.xp.add(self._floor, recipe.creep, out=self._spare) if recipe.silting else recipe.creep
        _creep(backend, self._worn, self._scratch, rate)

    def _rebound(self) -> None:
        """Apply the wear, less its mean nearby."""
        backend, xp = self._backend, self._backend.xp
        change = xp.subtract(self._worn, self._level.height, out=self._scratch)
        follow_at_edges(change, backend.grid.wrap, self._spare)
        change *= self._yielding
        mean = self._spare
        backend.blur(change, self._rebound_weights, mean)
        if self._recipe.silting:  # a floor that rose with its valley sides would dam its stream
            mean *= xp.subtract(1.0, self._floor, out=self._floor)
        _rebound(backend, self._level.height, change, mean, self._rebounding)

    def _restore_shape(self, weights: Array) -> None:
        """Take back a share of the change at the scale of the broad shape."""
        backend, level, error = self._backend, self._level, self._scratch
        backend.blur(backend.xp.subtract(level.height, level.original, out=self._spare), weights, error)
        error *= self._yielding
        error *= self._rebounding
        error *= self._recipe.restoring
        level.height -= error


@cellwise
def _raise_buttresses(
    backend: Backend, height: Array, noise: Array, bare: Array, slope: Array, scale: Array, texture: float
) -> None:
    share = _SOIL_SWELLS + (1 - _SOIL_SWELLS) * bare
    height += backend.xp.tanh(noise * _BUTTRESS_SHARPNESS) * share * slope * scale * (_BUTTRESS_HEIGHT * texture)


@cellwise
def _rill_depth(backend: Backend, depth: Array, scale: Array, slope: Array, least_slope: Array) -> Array:
    return depth * scale * backend.xp.maximum(slope, least_slope)


@cellwise
def _harden_rock(backend: Backend, repose: Array, bare: Array, slope: Array, yielding: Field) -> Array:
    """It steepens `repose` in place, and returns the share of the work that each cell takes."""
    repose *= 1 + _ROCK_STEEPENING * bare
    rugged = bare * slope / backend.xp.sqrt(slope * slope + _RUGGED_SLOPE**2)
    return yielding * (_IN_SOIL + (1 - _IN_SOIL) * rugged)


@cellwise
def _rebounding(backend: Backend, slope: Array, slope_nearby: Array) -> Array:
    return backend.xp.sqrt(backend.xp.minimum(slope / (slope_nearby + 1e-20), 1.0))


@cellwise
def _creep(_backend: Backend, height: Array, mean: Array, rate: Field) -> None:
    mean -= height
    mean *= rate
    height += mean


@cellwise
def _rebound(_backend: Backend, height: Array, change: Array, mean: Array, share: Array) -> None:
    mean *= share
    change -= mean
    height += change


@cellwise
def _add_bumps(
    _backend: Backend, height: Array, bumps: Array, slope: Array, randomness: Array, yielding: Field, size: float
) -> None:
    height += bumps * slope * (randomness * yielding) * size


@cellwise
def _erodibility(backend: Backend, patches: Array, randomness: Array, usual: float) -> Array:
    return backend.xp.exp(patches * randomness * _ERODIBILITY_SPREAD) * usual


@cellwise
def _slope_of_repose(backend: Backend, broad_slope: Array, local_slope: Array, patches: Array, talus: float) -> Array:
    """Up to the talus angle across the input's broad slope, which erosion must not flatten."""
    xp = backend.xp
    wanted = xp.maximum(_BROAD_STEEPENING * broad_slope, _LOCAL_STEEPENING * local_slope)
    repose = xp.sqrt(broad_slope**2 + (talus * (1 - xp.exp(wanted / -talus))) ** 2)
    return repose * xp.exp(_REPOSE_SPREAD * patches)


@cellwise
def _cut_rills(_backend: Backend, cut: Array, depth: Array, height: Array, worn: Array) -> None:
    cut *= depth
    height -= cut
    worn -= cut


@cellwise
def _weaken_channels(backend: Backend, area: Array, channel: float, spare: Array) -> None:
    """In place: past a channel's area, only the root of any more counts."""
    xp = backend.xp
    xp.minimum(area, xp.sqrt(xp.multiply(area, channel, out=spare), out=spare), out=area)
