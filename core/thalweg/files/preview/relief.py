"""A coloured, shaded relief with its water."""

from dataclasses import replace

import numpy as np

from thalweg.backends.cpu.backend import CpuBackend
from thalweg.backends.grid import Grid
from thalweg.files.preview.light import light_on
from thalweg.landscape.fields import enlarged_linearly
from thalweg.landscape.result import Landscape
from thalweg.settings.assets import TextureSettings
from thalweg.surface.filters import blur, in_bands, ramp
from thalweg.surface.ground import Ground, lay_ground
from thalweg.surface.painting import paint
from thalweg.surface.waters import find_waters
from thalweg.terrain import Array, to_numpy

_SIDES = (768, 2048)
# The light carries the finest detail, so the colour has half the picture's pixels, but at least this many.
_FEWEST_COLOUR_PIXELS = 512
_RIVER, _SHALLOWS, _DEEPS, _NO_DATA = (84, 156, 200), (90, 164, 198), (30, 82, 132), (34, 38, 44)
# Water is dark from this depth on, as a share of the relief.
_DARK_DEPTH = 0.12


def draw_preview(landscape: Landscape, *, size: int | None = None, settings: TextureSettings | None = None) -> Array:
    """An 8-bit RGB picture, north up and in the ground's true proportions, with `size` pixels on its longer side."""
    missing, (dx, dy) = np.isnan(to_numpy(landscape.height)), landscape.cell_size
    extent = np.array([missing.shape[0] * dy, missing.shape[1] * dx])
    size = size or int(np.clip(max(missing.shape), *_SIDES))
    rows, cols = (max(round(size * length / extent.max()), 2) for length in extent)
    ground = lay_ground(landscape, (rows, cols))
    colour, waters = _colour(ground, settings or TextureSettings()), find_waters(ground)
    still, holes = waters.still, ground.fit(missing) if missing.any() else np.broadcast_to(np.float32(0), (rows, cols))
    surface = ground.with_ice().height + waters.depth
    light = light_on(replace(ground, height=surface), dry=still + holes < 0.5)
    # A surveyed sea has no depth, so the distance from the shore darkens it too.
    offshore = blur(still, size / 40, ground.wrap) if still.any() else still
    dark_depth, picture = _DARK_DEPTH * (float(np.ptp(surface)) or 1.0), np.empty((rows, cols, 3), np.uint8)

    def draw(band: slice) -> None:
        planes = np.stack([plane[band] for plane in colour])
        light.shine(planes, band)
        # The root keeps a stream that is thinner than a pixel in sight.
        _mix(planes, _RIVER, np.sqrt(waters.river[band]))
        if still[band].any():
            clearness = np.exp(np.maximum(waters.depth[band], 0) / -dark_depth)
            _mix(planes, _SHALLOWS, still[band])
            _mix(planes, _DEEPS, still[band] * (1 - clearness * (1 - 0.7 * ramp(offshore[band], 0.4, 1))))
        if holes[band].any():
            _mix(planes, _NO_DATA, ramp(holes[band], 0.3, 0.7))
        for channel, plane in enumerate(planes):
            picture[band, :, channel] = (plane + 0.5).clip(0, 255)

    in_bands(draw, (rows, cols))
    return picture


def _colour(ground: Ground, settings: TextureSettings) -> list[Array]:
    """Red, green and blue planes of the textures' colour. The preview draws its own water, as a map does."""
    rows, cols = ground.height.shape
    coarse = ground.at_most(max(max(rows, cols) // 2, _FEWEST_COLOUR_PIXELS))
    planes = np.moveaxis(paint(coarse, replace(settings, paint_water=False)).color, -1, 0).copy()
    backend = CpuBackend(Grid.around(ground.height, (1.0, 1.0)))
    return [enlarged_linearly(backend, plane) for plane in planes]


def _mix(planes: Array, colour: tuple[float, float, float], share: Array) -> None:
    for plane, value in zip(planes, colour, strict=True):
        plane += (value - plane) * share
