"""Checks on the maps and the resolution that a caller gives."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thalweg.backends.interface import Field
from thalweg.errors import InputError, ThalwegWarning
from thalweg.resampling import scaled_shape
from thalweg.settings.controls import Control
from thalweg.settings.look import LARGEST_SIDE
from thalweg.terrain import MIN_SIDE, Array, Terrain, checked_map

_SIDE = Control(name="resolution", kind=int, default=0, label="", help="", low=MIN_SIDE, high=LARGEST_SIDE)
_LARGEST_RAIN = 1e6
# A map that averages more is probably in millimetres.
_IMPLAUSIBLE_RAIN = 20


def checked_resolution(resolution: Any, terrain: Terrain) -> tuple[int, int]:
    if resolution is None:
        return terrain.shape
    if isinstance(resolution, np.ndarray):
        resolution = resolution.tolist()
    if not isinstance(resolution, tuple | list):
        return scaled_shape(terrain.shape, _SIDE.checked(resolution))
    if len(resolution) != 2:
        raise InputError(f"resolution is {resolution!r}. Give the longer side, or (rows, columns).")
    return _SIDE.checked(resolution[0]), _SIDE.checked(resolution[1])


def within_range(name: str, values: Array) -> Array:
    """A map that was painted in a host, where values often stray."""
    return np.clip(values, 0, 1 if name in ("mask", "hardness") else None)


def checked_share(name: str, values: ArrayLike | None, terrain: Terrain, default: float) -> Field:
    return default if values is None else checked_map(name, values, terrain, high=1)


def checked_rain(rain: ArrayLike | None, terrain: Terrain) -> Field:
    if rain is None:
        return 1.0
    rain = checked_map("rain", rain, terrain, high=_LARGEST_RAIN)
    if (mean := float(rain.mean())) > _IMPLAUSIBLE_RAIN:
        message = f"The rain map averages {mean:.4g}, where 1 is usual, so rivers will flood it. Divide it by its mean."
        warnings.warn(message, ThalwegWarning, stacklevel=4)
    return rain


def checked_uplift(uplift: ArrayLike) -> Array:
    try:
        painted = Terrain(uplift)
    except InputError as error:
        raise InputError(f"The uplift map cannot be used. {error}") from error
    rising = checked_map("uplift", uplift, painted)
    if not rising.any():
        raise InputError("The uplift map is 0 everywhere, so nothing would grow. Paint where the land should rise.")
    return rising
