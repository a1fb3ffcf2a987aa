"""The finest texture: crags, ledges and couloirs where rock is bare, and grain and rills on loose ground."""

import math
from functools import lru_cache, partial

import numpy as np

from thalweg.backends.interface import Backend, Field, cellwise
from thalweg.landscape.fields import (
    blurred,
    broad_noise,
    copied,
    enlarged_linearly,
    smooth_noise,
    soft_step,
    steepness,
    stream,
)
from thalweg.landscape.landforms.rills import rills
from thalweg.landscape.landforms.strata import bedding
from thalweg.landscape.stage import following, planning
from thalweg.landscape.state import State
from thalweg.landscape.valleys.level import Level
from thalweg.settings.look import ErosionSettings
from thalweg.terrain import Array

# Heights are shares of the drop across a cell, and sizes are in cells.
_CRAG_HEIGHT, _CRAG_SIZE, _CRAG_SHARPNESS = 0.3, 1.8, 2.5
_GRAIN_HEIGHT, _GRAIN_SIZE = 0.15, 0.7
_LEDGE_HEIGHT = 0.5
# Loose ground has these shares of the crags' and of the grain's height.
_HUMMOCKS, _LOOSE_GRAIN = 0.25, 0.5
# Scree loses this share of what texture is left.
_SCREE_SMOOTHING = 0.55
# Cover of this depth hides half the rock. How sharply an outcrop ends, and how far crags fray its edge.
_HIDING_DEPTH, _OUTCROP_SHARPNESS, _FRAYING = 0.3, 3.5, 0.5
# Rills start from this many cells of drainage on rock and on loose ground, and have this depth and flare.
_ROCK_HEAD, _LOOSE_HEAD, _RILL_DEPTH, _RILL_FLARE = 3.0, 22.0, 0.85, 1.0
# Streams then grade their beds by the stream power law, at this rate, between so many cells of drainage.
_STREAM_RATE, _SMALLEST_STREAM, _LARGEST_STREAM = 0.035, 300.0, 3000.0
# The share of the mantle's least slope that sizes all this on lowlands. Their grain is at most this multiple of their
# own slope's, or it would be all pits and peaks.
_LOWLAND_SHARE, _LOWLAND_GRAIN = 0.6, 2.0
# On a map with fewer cells across than this, the texture shrinks, or it would be as large as the valleys.
_FULL_TEXTURE_ACROSS = 512

# The thin beds that make ledges bend by this many map widths, over so many, whatever the controls say.
_FLEXURE, _FLEXURE_SIZE = 0.035, 1 / 9
# They are this many cells thick, crags shift them by this many beds, and they fade where so many cross one cell.
_BED_THICKNESS, _BED_SHIFT, _CROWDED = 0.6, 0.5, 1.6
# Their profile repeats after this many beds, with this many samples in each.
_BEDS, _SAMPLES = 512, 128
# In beds: how far a ledge's lip is rounded, and the thickness beyond which the profile has no trend.
_LIP, _TREND = 0.6, 3.5


@planning
def bend_beds(state: State) -> Array:
    return thin_bedding(state.level.backend, state.settings)


def thin_bedding(backend: Backend, settings: ErosionSettings) -> Array:
    """How far the beds that make ledges have sunk, in map widths."""
    return bedding(backend, settings) + broad_noise(backend, stream(settings.seed, 23), _FLEXURE_SIZE) * _FLEXURE


@following(bend_beds, reach=128)
def break_rock(state: State, sunk: Array) -> None:
    _cut_rills(state.level, *_raise_crags(state, sunk))


def _raise_crags(state: State, sunk: Array) -> tuple[Array, Array, Array]:
    """Returns each cell's share of the texture, the depth of a rill there, and the drainage at which one starts."""
    level = state.level
    backend, cell, mantle = level.backend, level.cell, level.mantle
    assert mantle is not None
    # The slope of the smoothed ground is small on crests, where texture would make a row of needles.
    slope = steepness(backend, blurred(backend, level.height, 2.0))
    texture = level.yielding * (level.recipe.texture * min(1.0, 1 / (cell * _FULL_TEXTURE_ACROSS)))
    covers = sum(level.cover.values()), level.cover["debris"]
    rocky, scale = _showing(backend, slope, *covers, level.bare_rock(), level.randomness, texture, cell)
    del covers
    beds = _in_cells(backend, level.height, enlarged_linearly(backend, sunk), cell)
    relief, bare = rock_relief(backend, beds, rocky, level.seed)
    del beds, rocky
    least_slope = enlarged_linearly(backend, mantle.least_slope * _LOWLAND_SHARE)
    gullying = enlarged_linearly(backend, mantle.gullying * (_RILL_DEPTH * cell))
    return scale, *_roughen(backend, level.height, relief, bare, slope, least_slope, scale, gullying, cell)


def _cut_rills(level: Level, scale: Array, depth: Array, head: Array) -> None:
    backend, area = level.backend, level.backend.empty_map()
    tree = level.route(level.height)
    tree.accumulate(level.rain, area)
    depth *= rills(backend, area, head, _RILL_FLARE)
    area -= _SMALLEST_STREAM
    graded, streams = copied(backend, level.height), backend.xp.clip(area, 0.0, _LARGEST_STREAM, out=area)
    scale *= _STREAM_RATE * level.cell
    tree.incise(graded, streams, scale, 0.5, sea_level=level.base_level)
    depth += backend.xp.subtract(level.height, graded, out=graded)
    level.wear(depth)


@cellwise
def _in_cells(_backend: Backend, height: Array, sunk: Array, cell: float) -> Array:
    return (height + sunk) / cell


@cellwise
def _roughen(
    backend: Backend,
    height: Array,
    relief: Array,
    bare: Array,
    slope: Array,
    least_slope: Array,
    scale: Array,
    gullying: Array,
    cell: float,
) -> tuple[Array, Array]:
    """It adds the relief to `height` in place. Returns the depth of a rill, and the drainage at which one starts."""
    lowland = backend.xp.maximum(least_slope, slope)
    height += relief * backend.xp.minimum(lowland, slope * _LOWLAND_GRAIN) * (scale * cell)
    return lowland * scale * gullying, _LOOSE_HEAD - (_LOOSE_HEAD - _ROCK_HEAD) * bare


@cellwise
def _showing(
    _backend: Backend,
    slope: Array,
    cover: Field,
    debris: Array,
    bare: Array,
    randomness: Array,
    texture: Field,
    cell: float,
) -> tuple[Array, Array]:
    """How likely rock is to crop out through its cover, and the share of the texture that each cell gets."""
    hiding = slope * (cell * _HIDING_DEPTH) + 1e-12
    return bare * (hiding / (hiding + cover)), randomness * texture * (
        1 - _SCREE_SMOOTHING * debris / (debris + hiding)
    )


def rock_relief(backend: Backend, beds: Array, rocky: Array, seed: int) -> tuple[Array, Array]:
    """Crags, ledges and grain as a share of the drop across a cell; and from 0 to 1, where rock crops out.

    beds: each cell's height above one bed, in cells.
    rocky: from 0 to 1, how likely rock is to crop out.
    """
    grain = smooth_noise(backend, stream(seed, 21), _GRAIN_SIZE)
    blocks = smooth_noise(backend, stream(seed, 22), _CRAG_SIZE)
    beds, ledges = backend.evaluate(partial(_ledges, backend, backend.upload(_ledge_profile(seed))), beds, blocks)
    return _relief(backend, rocky, blocks, grain, ledges, steepness(backend, beds))


def _ledges(backend: Backend, profile: Array, cells: Array, blocks: Array) -> tuple[Array, Array]:
    """Each cell's height in beds, and how far its bed stands out."""
    beds = cells / _BED_THICKNESS + blocks * _BED_SHIFT
    return beds, backend.xp.take(profile, (beds * _SAMPLES).astype("int64") & (_BEDS * _SAMPLES - 1))


@cellwise
def _relief(
    backend: Backend, rocky: Array, blocks: Array, grain: Array, ledges: Array, dip: Array
) -> tuple[Array, Array]:
    xp, bare = backend.xp, soft_step(backend, (rocky - 0.5) * _OUTCROP_SHARPNESS + blocks * _FRAYING)
    crowding = xp.square(dip * (backend.grid.cell_area**0.5 / _CROWDED))
    relief = xp.tanh(blocks * _CRAG_SHARPNESS + grain) * _CRAG_HEIGHT + ledges / (1 + crowding * crowding)
    relief *= _HUMMOCKS + (1 - _HUMMOCKS) * bare
    relief += grain * (_GRAIN_HEIGHT * _LOOSE_GRAIN + _GRAIN_HEIGHT * (1 - _LOOSE_GRAIN) * bare)
    return relief, bare


@lru_cache(maxsize=4)
def _ledge_profile(seed: int) -> Array:
    """How far a face stands out, up a pile of beds of which a few are hard: it climbs by each one's hardness."""
    hardness = np.repeat(np.random.default_rng(seed).exponential(size=_BEDS) ** 2, _SAMPLES)
    wave = np.fft.rfftfreq(len(hardness), 1 / _SAMPLES) * math.tau
    kept = np.exp(-0.5 * (wave * _LIP) ** 2) * (1 - np.exp(-0.5 * (wave * _TREND) ** 2))
    profile = np.fft.irfft(np.fft.rfft(hardness) * kept / (1j * wave + 1e-9))
    eased: Array = np.tanh(profile / (2 * profile.std())) * (2 * _LEDGE_HEIGHT)
    return eased.astype(np.float32)
