"""What each spot is like: the measures that the covers and their colours follow."""

from dataclasses import dataclass

import numpy as np

from thalweg.landscape.fields import stream
from thalweg.landscape.result import BUILT_LAYERS
from thalweg.surface.filters import blur, noise, ramp, soft_limit
from thalweg.surface.ground import Ground
from thalweg.surface.lie import Lie
from thalweg.surface.surroundings import Norms, Surroundings
from thalweg.surface.waters import Waters
from thalweg.terrain import Array

# A tree's crown, in metres. A map narrower than the second is a model of something larger.
_CROWN, _SMALLEST_TRUE_WIDTH = 6.0, 100.0
# Nothing grows by the sea below this share of the relief.
_SPRAY = 0.014


@dataclass(frozen=True, kw_only=True, eq=False)
class Habitat:
    """Maps. A score has a mean near 0 and a deviation near 1."""

    altitude: Array
    """0 to 1, from the lowest land to the highest."""
    slope: Array
    """Rise over run."""
    sun: Array
    """-1 on slopes that face north, to 1 on those that face south."""
    crease: Array
    """A score of how hollow the ground is across a few cells."""
    gully: Array
    """The same across a spur."""
    valley: Array
    """The same across a valley."""
    damp: Array
    """A score."""
    runnel: Array
    """0 to 1: how much water gathers here."""
    exposure: Array
    """Above 0, rock shows."""
    fallen: Array
    """0 to 1: how much rock has come down to here."""
    alluvium: Array
    """0 to 1: ground that water laid down."""
    streak: Array
    """A random score that runs down the fall line."""
    mottle: Array
    """A random score that frays the covers' edges."""
    grain: Array
    """A random score, of the size of a tree or a pixel."""
    shore: Array
    """0 to 1: beach."""
    offshore: Array
    """0 to 1: how far out in still water."""
    built: Array
    """0 to 1: roads and pads."""
    ice: Array
    """0 to 1."""
    ice_depth: Array
    """0 to 1, and a half where the ice is as thick as it usually is."""
    moraine: Array
    """The share of the ground around that is under ice."""
    river: Array
    bank: Array
    lake: Array
    sea: Array
    depth: Array
    """As in `Waters`."""

    def rows(self, band: slice) -> "Habitat":
        return Habitat(**{name: values[band] for name, values in vars(self).items()})


def survey(ground: Ground, lie: Lie, waters: Waters, around: Surroundings, norms: Norms, cliff: float) -> Habitat:
    """`around` is on the ground's own pixels, and `cliff` is the slope that sheds its soil."""
    wrap, cell, shape = ground.wrap, ground.cell, ground.height.shape
    nothing, slope = np.broadcast_to(np.float32(0), shape), lie.slope * norms.flattening
    crease, sun = soft_limit(lie.hollow * around.crease_scale), lie.north + 2 * around.northward
    sun /= abs(sun) + 2 * max(norms.mean_slope, 0.2)

    def presence(name: str, radius: float) -> Array:
        """0 to 1, and a half where a deposit is as thick as it usually is."""
        if (thickness := ground.layer(name)) is None:
            return nothing
        thickness = np.maximum(thickness, 0)
        return blur(thickness / (thickness + norms.thickness.get(name, 1.0)), radius, wrap)

    damp, flow = 0.4 * around.gully + 0.6 * around.valley + 0.2 * crease, ground.layer("flow")
    if (wetness := ground.layer("wetness")) is not None:
        median, spread = norms.wetness
        damp = 0.55 * damp + 0.7 * soft_limit((blur(wetness, cell, wrap) - median) * (1 / spread))
    built = [values for name in BUILT_LAYERS if (values := ground.layer(name)) is not None]
    crown = _CROWN / ground.width if ground.width > _SMALLEST_TRUE_WIDTH else 0.0
    ice, shore = presence("ice", 0), ground.layer("beach")
    exposure = slope * (1 / cliff) + around.cragginess - 0.14 * crease * ramp(slope, 0, 0.5)
    if ground.landscape.sea_level is not None:
        splashed = ramp(ground.height, _SPRAY * norms.top, 0) * ramp(around.offshore, 0.0, 0.2)
        if shore is None:  # with no waves to say where the beaches are, they are wherever the shore is gentle
            shore = splashed * ramp(slope, 0.6, 0.15)
        else:
            exposure += 2 * splashed * (1 - waters.sea)
    return Habitat(
        altitude=ground.height * (1 / norms.top),
        slope=slope,
        sun=sun,
        crease=crease,
        gully=around.gully,
        valley=around.valley,
        damp=damp,
        runnel=ramp(around.gully + crease, 1, 4) if flow is None else blur(ramp(flow, 0.25, 0.6), cell, wrap),
        exposure=exposure,
        fallen=around.fallen + 0.3 * presence("debris", cell),
        alluvium=presence("sediment", 3 * cell),
        streak=around.streak,
        mottle=around.mottle,
        grain=noise(shape, stream(ground.seed, 0), min(crown / 2, 1 / 200) * ground.side, window=ground.window),
        shore=nothing if shore is None else shore.clip(0, 1),
        offshore=around.offshore,
        built=np.maximum(built[0], built[-1]).clip(0, 1) if built else nothing,
        ice=ramp(ice, 0, 0.12) if "ice" in norms.thickness else nothing,
        ice_depth=ice,
        moraine=around.moraine,
        river=waters.river,
        bank=waters.bank,
        lake=waters.lake,
        sea=waters.sea,
        depth=waters.depth,
    )
