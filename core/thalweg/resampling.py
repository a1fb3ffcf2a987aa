"""Changes the resolution of a map. It needs only numpy, so hosts can use it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thalweg.terrain import Array


class Axis(NamedTuple):
    """Where new samples lie along one axis of a map, and how far apart, in its own cells."""

    centres: Array
    step: float

    @classmethod
    def between(cls, old: int, new: int, corners: bool) -> "Axis":
        step = (old - 1) / max(new - 1, 1) if corners else old / new
        return cls(np.arange(new) * step + (0 if corners else (step - 1) / 2), step)


def resample(
    values: Array,
    shape: tuple[int, int],
    *,
    corners: bool = False,
    wrap: tuple[bool, bool] = (False, False),
    centred: bool = False,
) -> Array:
    """A map of another shape: cells are averaged along an axis that shrinks, and interpolated cubically otherwise.

    The two maps cover the same ground; with `corners`, their corner samples coincide, as a mesh's vertices do.
    The result stays within the range of the input, and is NaN where most of what it covers is. `centred` is as for
    `sample`.
    """
    values = np.asarray(values, np.result_type(values.dtype, np.float32))
    if values.shape == tuple(shape):
        return values.copy()

    axes = [
        None if old == new else Axis.between(old, new, corners and not wraps)
        for old, new, wraps in zip(values.shape, shape, wrap, strict=True)
    ]
    return np.clip(
        sample(values, axes, wrap, centred=centred),
        np.fmin.reduce(values, axis=None),
        np.fmax.reduce(values, axis=None),
    )


def bilinear(values: Array, rows: Array, cols: Array) -> Array:
    """The map at fractional rows and columns, which broadcast together. Beyond its sides it stays level."""
    rows, cols = np.clip(rows, 0, values.shape[0] - 1), np.clip(cols, 0, values.shape[1] - 1)
    top, left = np.minimum(rows.astype(int), values.shape[0] - 2), np.minimum(cols.astype(int), values.shape[1] - 2)
    down, across = (rows - top).astype(np.float32), (cols - left).astype(np.float32)
    upper, lower = (values[row, left] + across * (values[row, left + 1] - values[row, left]) for row in (top, top + 1))
    return upper + down * (lower - upper)


def sample(values: Array, axes: Sequence[Axis | None], wrap: tuple[bool, bool], *, centred: bool = False) -> Array:
    """The map at those places down and across. An axis of None stays as it is. A cubic may overshoot.

    A mean of partly covered cells is a little off centre, which faintly stripes a slope. `centred` corrects that, but
    would move the valleys of released looks.
    """
    values = np.asarray(values, np.result_type(values.dtype, np.float32))

    def apply(source: Array) -> Array:
        for axis, places in enumerate(axes):
            source = source if places is None else _along(source, axis, places, wrap[axis], centred)
        return source

    missing = np.isnan(values)
    if not missing.any():
        return np.ascontiguousarray(apply(values))
    known = apply((~missing).astype(values.dtype))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.ascontiguousarray(np.where(known >= 0.5, apply(np.where(missing, 0, values)) / known, np.nan))


def scaled_shape(shape: tuple[int, int], longer_side: int) -> tuple[int, int]:
    """The shape of the same proportions with this many samples along its longer side."""
    rows, cols = (max(3, round((length - 1) * (longer_side - 1) / (max(shape) - 1)) + 1) for length in shape)
    return rows, cols


def _along(values: Array, axis: int, places: Axis, wraps: bool, centred: bool) -> Array:
    length, (centres, step) = values.shape[axis], places
    taps, weights = _box(centres, step, length) if step > 1 + 1e-9 else _catmull_rom(centres)
    weights = _centred(weights, taps - centres[:, None]) if centred else weights
    taps = taps % length if wraps else np.clip(taps, 0, length - 1)
    # Summing differences from one tap keeps level ground exactly level.
    anchor = values.take(taps[:, 1], axis)
    result = np.zeros_like(anchor)
    for tap, weight in zip(taps.T, weights.T.astype(values.dtype), strict=True):
        if weight.any():
            term = values.take(tap, axis)
            term -= anchor
            term *= np.expand_dims(weight, 1 - axis)
            result += term
    result += anchor
    return result


def _box(centres: Array, step: float, length: int) -> tuple[Array, Array]:
    reach = np.minimum(step / 2, np.minimum(centres + 0.5, length - 0.5 - centres))[:, None]
    start, stop = centres[:, None] - reach, centres[:, None] + reach
    taps = np.floor(start + 0.5).astype(int) + np.arange(int(np.ceil(step)) + 1)
    return taps, np.maximum(np.minimum(stop, taps + 0.5) - np.maximum(start, taps - 0.5), 0) / (2 * reach)


def _centred(weights: Array, away: Array) -> Array:
    """Tilted so that they balance on the sample's place, from which the taps lie `away`."""
    drift = (weights * away).sum(axis=1, keepdims=True)
    spread = (weights * (away - drift) ** 2).sum(axis=1, keepdims=True)
    return weights * (1 - (away - drift) * np.where(abs(drift) > 1e-9, drift, 0) / np.maximum(spread, 1e-12))


def _catmull_rom(centres: Array) -> tuple[Array, Array]:
    taps = np.floor(centres).astype(int)[:, None] + np.arange(-1, 3)
    away = abs(taps - centres[:, None])
    return taps, np.where(away < 1, (1.5 * away - 2.5) * away**2 + 1, ((2.5 - 0.5 * away) * away - 4) * away + 2)
