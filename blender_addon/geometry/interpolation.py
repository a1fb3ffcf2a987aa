"""Reads a map between its cells."""

import numpy as np

from thalweg.terrain import Array


def stretched(values: Array, shape: tuple[int, int]) -> Array:
    """The map at another size, as the faces of a grid mesh would show it."""
    for axis in (1, 0):
        places = np.linspace(0, values.shape[axis] - 1, shape[axis])
        first = np.minimum(places.astype(int), values.shape[axis] - 2)
        before, after = values.take(first, axis), values.take(first + 1, axis)
        values = before + np.expand_dims((places - first).astype(np.float32), 1 - axis) * (after - before)
    return values


def neighbour_mean(values: Array, cells: Array) -> Array:
    """For each flat index, the mean of the cells around it that are not NaN; NaN if there are none."""
    is_known, width = ~np.isnan(values), values.shape[1] + 2
    corners = cells + 2 * (cells // values.shape[1])  # of each neighbourhood, in a padded map
    sums, counts = np.zeros(len(cells)), np.zeros(len(cells), np.uint8)
    for total, source in ((sums, np.where(is_known, values, 0)), (counts, is_known)):
        padded = np.pad(source, 1).ravel()
        for down, across in np.ndindex(3, 3):
            total += padded[down * width + across :].take(corners)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def spread(values: Array, rings: int = 2) -> Array:
    """A copy in which the data reaches some cells further into the NaN around it, and the rest is 0."""
    values = values.copy()
    for _ in range(rings):
        missing = np.flatnonzero(np.isnan(values))
        values.ravel()[missing] = neighbour_mean(values, missing)
    return np.nan_to_num(values, copy=False)
