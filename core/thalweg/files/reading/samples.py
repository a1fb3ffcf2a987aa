"""One number per cell from a raster, with NaN where it has none."""

from dataclasses import dataclass, replace

import numpy as np

from thalweg.errors import InputError
from thalweg.files.options import DecodeSettings, ReadSettings
from thalweg.files.reading.channels import choose_channel, opacity_of
from thalweg.files.reading.packing import unpacked_as_asked, unpacked_if_packed
from thalweg.files.reading.raster import Raster
from thalweg.files.reading.voids import clear_voids
from thalweg.terrain import Array

BEYOND_ANY_HEIGHT = 1e30


@dataclass(frozen=True, kw_only=True)
class Samples:
    values: Array
    """float32 where that is exact, float64 otherwise; north first."""
    stored_type: np.dtype[np.generic]
    opacity: Array | None
    """0 to 1, for a picture with an alpha channel."""
    raster: Raster
    """What else the file says. It holds no channels."""


def samples_of(raster: Raster, settings: DecodeSettings) -> Samples:
    if min(values.size for values in raster.channels.values()) < 2:
        raise InputError("It holds no map. Export it again.")
    raster, name = _with_one_channel(raster, settings)
    stored = raster.channels[name]
    with np.errstate(invalid="ignore"):
        values: Array = stored.astype(np.float32 if np.can_cast(stored.dtype, np.float32) else np.float64)
        values[~(abs(values) < BEYOND_ANY_HEIGHT)] = np.nan
    stated = raster.nodata if settings.nodata is None else settings.nodata
    nodata = None if isinstance(stated, str) else stated  # "none"
    values[is_marked(stored, nodata)] = np.nan
    if raster.valid is not None:
        values[~raster.valid] = np.nan
    is_picture = bool(raster.white) or stored.dtype == np.uint8
    if settings.nodata is None and (isinstance(settings, ReadSettings) or not is_picture):
        found = clear_voids(values, are_shades=bool(raster.white), flag_prefix=settings.flag_prefix, notes=raster.notes)
        nodata = found if nodata is None else nodata
    if (raster.gain, raster.offset) != (1, 0):
        with np.errstate(invalid="ignore", over="ignore"):
            values = values.astype(np.float64) * raster.gain + raster.offset
    opacity = None if settings.nodata == "none" else opacity_of(raster, name)
    if settings.flip:
        values, opacity = values[::-1], None if opacity is None else opacity[::-1]
    described = replace(raster, channels={}, valid=None, nodata=nodata)
    return Samples(values=values, stored_type=stored.dtype, opacity=opacity, raster=described)


def is_marked(stored: Array, nodata: float | None) -> Array:
    """Where a channel holds the no-data value, which its type may have rounded."""
    if nodata is None:
        return np.zeros(stored.shape, bool)
    with np.errstate(over="ignore", invalid="ignore"):
        return stored == (stored.dtype.type(nodata) if stored.dtype.kind == "f" else nodata)


def _with_one_channel(raster: Raster, settings: DecodeSettings) -> tuple[Raster, str]:
    advice = f"It is a colour picture, not a grey one. Choose a channel with {settings.flag_prefix}channel R, G or B"
    if isinstance(settings, ReadSettings):
        if settings.terrain_rgb or settings.terrarium:
            return unpacked_as_asked(raster, settings), "Y"
        advice += ", or give --terrain-rgb or --terrarium if the colours encode heights"
    if name := choose_channel(raster, settings):
        return raster, name
    if isinstance(settings, ReadSettings) and (unpacked := unpacked_if_packed(raster)):
        return unpacked, "Y"
    raise InputError(f"{advice}.")
