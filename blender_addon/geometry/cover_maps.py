"""The core's textures, packed four to an image for the material and the scatter."""

from collections.abc import Mapping

import numpy as np

from thalweg import Landscape, Textures
from thalweg.landscape.result import BUILT_LAYERS
from thalweg.terrain import Array

from .interpolation import stretched
from .water_surface import DARKEST, relief_of

MAPS = {
    "Tint": ("red", "green", "blue", "lushness"),
    "Plants and Rock": ("grass", "forest", "rock", "scree"),
    "Bare Ground": ("soil", "gravel", "sand", "snow"),
    "Water": ("water", "east", "north", "depth"),
}
"""The material's images, and their channels."""
ROOM = "Room"
"""The scatter's image: the chance of a tree, of a boulder and of a tuft of grass; and the occlusion."""
TINT_RANGE = 2.5
"""The tint is the core's colour over the covers' usual ones. A full channel stands for this much."""
COLOURS = {
    "Rock Color": ("rock", (1.0, 1.0, 1.0)),
    "Scree Color": ("scree", (1.0, 1.0, 1.0)),
    "Dry Grass Color": ("grass", (1.4, 1.15, 1.3)),
    "Lush Grass Color": ("grass", (0.6, 0.85, 0.7)),
    "Forest Color": ("forest", (1.0, 1.0, 1.0)),
    "Soil Color": ("soil", (1.0, 1.0, 1.0)),
    "Gravel Color": ("gravel", (1.0, 1.0, 1.0)),
    "Sand Color": ("sand", (1.0, 1.0, 1.0)),
    "Snow Color": ("snow", (1.0, 1.0, 1.0)),
}
"""The material's colours: each is a cover's usual one, times a factor."""
# The forest's weight, and the chance of a tree there. Thin forest has few, so that woods have edges.
_TREES = (0.03, 0.3, 0.7), (0.0, 0.12, 1.0)
# The chance of a boulder on each cover.
_BOULDERS = {"scree": 1.0, "gravel": 0.35, "rock": 0.15, "soil": 0.12, "grass": 0.04}
# Nothing rests on ground whose normal points up less than this.
_LEAST_UPNESS = 0.55
_LONGEST_SIDE = 2048


def texture_size(shape: tuple[int, ...]) -> int:
    """Finer than the heights, so that rivers and the edges of covers do not follow the mesh."""
    cells = max(shape)
    return min(4 * cells, max(2 * cells, 512), _LONGEST_SIDE)


def usual_colours(textures: Textures) -> dict[str, Array]:
    """Linear."""
    return {name: _linear(np.array(textures.palette[cover])) * gain for name, (cover, gain) in COLOURS.items()}


def cover_maps(landscape: Landscape, textures: Textures) -> dict[str, Array]:
    """(rows, columns, 4) from 0 to 1, by the names of `MAPS` and `ROOM`."""
    shape, darkness = textures.water.shape, landscape.layers["water"] / (DARKEST * relief_of(landscape))
    channels = {
        **textures.weights,
        **_tint(textures),
        "water": textures.water,
        "east": (textures.flow[..., 0] * 127 + 128) / 255,
        "north": (textures.flow[..., 1] * 127 + 128) / 255,
        "depth": np.sqrt(stretched(darkness.clip(0, 1), shape)),
    }
    maps = {name: np.dstack([channels[channel] for channel in packed]) for name, packed in MAPS.items()}
    return maps | {ROOM: _room(landscape, textures)}


def _linear(colour: Array) -> Array:
    return np.where(colour > 0.04045, ((colour + 0.055) / 1.055) ** 2.4, colour / 12.92)


def _tint(textures: Textures) -> Mapping[str, Array]:
    weights, wanted = textures.weights, _linear(textures.color)
    palette = _linear(np.array([textures.palette[cover] for cover in weights], np.float32))
    usual = np.tensordot(np.array(list(weights.values())), palette, (0, 0))
    greenness = wanted[..., 1] * usual[..., 0] / np.maximum(wanted[..., 0] * usual[..., 1], 1e-6)
    lushness = (0.5 + 1.5 * (greenness - 1)).clip(0, 1)
    colours = usual_colours(textures)
    span = (colours["Lush Grass Color"] - colours["Dry Grass Color"]).astype(np.float32)
    usual += (weights["grass"] * (lushness - 0.5))[..., None] * span
    red, green, blue = np.moveaxis(wanted / (np.maximum(usual, 1e-4) * TINT_RANGE), 2, 0)
    return {"red": red, "green": green, "blue": blue, "lushness": lushness}


def _room(landscape: Landscape, textures: Textures) -> Array:
    weights, layers = textures.weights, landscape.layers
    taken = layers["water"] > 0
    for name in layers.keys() & BUILT_LAYERS:
        taken |= layers[name] > 0
    taken = (stretched(taken.astype(np.float32), textures.water.shape) > 0) | (textures.water > 0.05)
    padded, (rows, cols) = np.pad(taken, 1), taken.shape
    for down, across in np.ndindex(3, 3):  # pixels blend into their neighbours
        taken = taken | padded[down : down + rows, across : across + cols]
    free = ~taken & (textures.normal[..., 2] > _LEAST_UPNESS)
    trees = np.interp(weights["forest"], *_TREES).astype(np.float32)
    boulders = sum(weights[cover] * chance for cover, chance in _BOULDERS.items())
    return np.dstack((trees * free, boulders * free, (weights["grass"] + weights["forest"]) * free, textures.occlusion))
