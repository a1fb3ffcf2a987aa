"""What a spot must know of the land around it: the only part of texturing that needs the whole map.

It works on an overview of bounded size. All else is local: see docs/methods.md for its reach.
"""

from dataclasses import dataclass, replace

import numpy as np

from thalweg.landscape.fields import stream
from thalweg.settings.assets import TextureSettings
from thalweg.surface.climates import Climate
from thalweg.surface.fall_lines import carry_down
from thalweg.surface.filters import blur, noise, ramp, sample, slopes, soft_limit
from thalweg.surface.ground import Ground
from thalweg.surface.lie import Lie
from thalweg.terrain import Array

# Radii, in map widths, of a spur or gully, and of a valley; and how far rock falls.
_SPUR, _VALLEY, _RUNOUT = 1 / 110, 1 / 14, 1 / 40
# Where more than a tenth of the land is steeper than this, it is taken to be exaggerated, or it would be all rock.
_STEEP = 0.8
# Land is a full mountain from this relief in map widths, or in metres.
_MOUNTAIN_RELIEF, _MOUNTAIN_METRES = 0.13, 1800.0
# The middle height counts as at most this share of the top, or a whole plateau would lie under snow.
_TABLELAND = 0.58
# In cell widths. Fainter creases, as on a smooth sculpt, are not made to look like gullies.
_FAINTEST_CREASE = 0.002
_DEPOSITS = ("debris", "sediment", "ice")


@dataclass(frozen=True, kw_only=True)
class Norms:
    """The numbers that are taken over the whole map."""

    top: float
    """The highest land, in map widths; or higher, over a plateau."""
    mountain: float
    """0 on a plain, to 1 where the top is far colder than the foot."""
    mean_slope: float
    flattening: float
    """What slopes are multiplied by before they are judged."""
    wetness: tuple[float, float]
    """Its median, and its usual distance from that."""
    thickness: dict[str, float]
    """The usual one of each deposit where it lies, in metres."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Surroundings:
    """Maps. Those that `Habitat` also has are described there."""

    gully: Array
    valley: Array
    northward: Array
    """The rise over run of the hillside."""
    crease_scale: Array
    """Turns `Lie.hollow` into a score."""
    cragginess: Array
    """What the place adds to the slope's share of `Habitat.exposure`."""
    fallen: Array
    streak: Array
    mottle: Array
    offshore: Array
    moraine: Array

    def on(self, ground: Ground) -> "Surroundings":
        return replace(self, **{name: ground.fit(values) for name, values in vars(self).items()})


def cliff_slope(climate: Climate, settings: TextureSettings) -> float:
    """The rise over run that sheds its soil."""
    return climate.cliff * 2 ** (1.6 * (0.5 - settings.rock))


def look_around(
    ground: Ground, lie: Lie, still: Array, climate: Climate, settings: TextureSettings
) -> tuple[Surroundings, Norms]:
    """`ground` is the overview, and `still` the share of each of its pixels under a lake or the sea."""
    wrap, cell, shape = ground.wrap, ground.cell, ground.height.shape
    land, spur, seed = _sampled_land(ground, still), max(_SPUR * max(shape), 3 * cell), ground.seed
    norms = _norms(ground, sample(lie.slope)[land], land)
    middle = blur(lie.smooth, spur, wrap, done=cell)
    far = blur(middle, max(_VALLEY * max(shape), 4 * spur), wrap, done=spur)
    # Hollows are measured against the ruggedness around them, so that a plain shows its pattern as a range does.
    gain = norms.mean_slope / (abs(blur(lie.slope, 2 * spur, wrap)) + 0.4 * norms.mean_slope)
    gully, valley = (soft_limit(each * _scale(each, land)) for each in ((middle - lie.smooth) * gain, far - middle))
    crease_scale = gain * min(_scale(lie.hollow * gain, land), 1 / _FAINTEST_CREASE)

    slope, mottle = lie.slope * norms.flattening, noise(shape, stream(seed, 1), 1, 2 * spur)
    coldness = ground.height * (norms.mountain / norms.top)
    cragginess = (0.04 * mottle - 0.08 * gully) * ramp(slope, 0, 0.5) - 1
    cragginess += 0.36 * ramp(coldness, climate.tree_line - 0.2, climate.grass_line + 0.1)
    cliffs = ramp(slope * (1 / cliff_slope(climate, settings)) + cragginess, -0.08, 0.2)
    runout, inverse = max(_RUNOUT * max(shape), 6 * cell), 1 / (lie.slope + 0.1 * norms.mean_slope)
    fibres = noise(shape, stream(seed, 2), runout / 18)
    fallen, streak = carry_down(cliffs, fibres, lie.east * inverse, lie.north * inverse, runout, wrap)
    # On the level there is no fall line, and the streaks would be plain noise.
    streak *= 1.8 * ramp(slope, 0.02, 0.35)
    ice = ground.layer("ice")
    surroundings = Surroundings(
        gully=gully,
        valley=valley,
        northward=slopes(middle, ground.spacing, wrap)[1],
        crease_scale=crease_scale,
        cragginess=cragginess,
        fallen=fallen,
        streak=streak,
        mottle=mottle,
        offshore=blur(still, spur, wrap) if still.any() else still,
        moraine=np.zeros(shape, np.float32) if ice is None else blur((ice > 0).astype(np.float32), 2 * spur, wrap),
    )
    return surroundings, norms


def _norms(ground: Ground, slope: Array, land: Array) -> Norms:
    """`slope` is that of the sampled `land`. Only a survey's metres are beyond doubt; otherwise its shape counts."""
    top, wetness = max(float(ground.height.max()), 0.0), ground.layer("wetness")
    by_shape = top / _MOUNTAIN_RELIEF if ground.landscape.place is None else 0.0
    known = np.zeros(1) if wetness is None else sample(wetness)[land]
    median = float(np.median(known))
    deposits = {name: sample(each) for name in _DEPOSITS if (each := ground.layer(name)) is not None}
    return Norms(
        top=max(top, float(np.median(sample(ground.height))) / _TABLELAND) or 1.0,
        mountain=min(max(by_shape, top * ground.width / _MOUNTAIN_METRES), 1.0),
        mean_slope=float(slope.mean()) or 1.0,
        flattening=_STEEP / max(float(np.quantile(slope, 0.9)), _STEEP),
        wetness=(median, _usual_size(known - median)),
        thickness={name: float(each[each > 0].mean()) if (each > 0).any() else 1.0 for name, each in deposits.items()},
    )


def _sampled_land(ground: Ground, still: Array) -> Array:
    """Which of a `sample` is dry and has data; all of it, if none is."""
    missing = np.isnan(ground.landscape.height)
    land = sample(still + ground.fit(missing) if missing.any() else still) < 0.5
    return land if land.any() else ~land


def _scale(values: Array, land: Array) -> float:
    return 1 / _usual_size(sample(values)[land])


def _usual_size(values: Array) -> float:
    """The least size keeps the rounding errors of a plane from being taken for hollows."""
    return max(1.25 * float(abs(values).mean()), 1e-6)
