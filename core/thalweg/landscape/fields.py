"""Smooth and random maps on a back end's device."""

import math
from dataclasses import replace

import numpy as np

from thalweg.backends.interface import Backend, Field, cellwise
from thalweg.terrain import MIN_SIDE, Array

_SEED_STRIDE = 0x2545F491
_WARP_SIZE = 3.0


def gaussian(sigma: float) -> Array:
    reach = math.ceil(3 * sigma)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    normalised: Array = (weights / weights.sum()).astype(np.float32)
    return normalised


def blurred(backend: Backend, values: Array, sigma: float) -> Array:
    """A Gaussian blur of `sigma` cells, as a new map."""
    out = backend.empty_map()
    backend.blur(values, gaussian(sigma), out)
    return out


def stream(seed: int, *uses: int) -> int:
    """A seed of its own for each use of the caller's."""
    for use in uses:
        seed = (seed * _SEED_STRIDE + use + 1) % 2**31
    return seed


def smooth_noise(backend: Backend, seed: int, sigma: float) -> Array:
    """Noise with no preferred direction, of mean 0 and standard deviation 1, smooth over `sigma` cells."""
    white, weights = backend.empty_map(), gaussian(sigma)
    backend.white_noise(seed, white)
    _centre_and_scale(backend, white, math.sqrt(12) / float((weights**2).sum()))
    # The blur repeats an edge's value, which would make the noise louder there.
    wrap_rows, wrap_cols = backend.grid.wrap
    if not wrap_rows:
        white[0] = white[-1] = 0
    if not wrap_cols:
        white[:, 0] = white[:, -1] = 0
    return blurred(backend, white, sigma)


@cellwise
def _centre_and_scale(_backend: Backend, uniform: Array, scale: float) -> None:
    uniform -= 0.5
    uniform *= scale


def steepness(backend: Backend, height: Array) -> Array:
    """The upwind slope, as a new map."""
    out = backend.empty_map()
    backend.steepness(height, out)
    follow_at_edges(out, backend.grid.wrap, backend.xp.empty((len(out), 1), "float32"))
    return out


def enlarged(backend: Backend, coarse: Array, *, warp: Field | None = None, seed: int = 0) -> Array:
    """A coarser level's map on this one. A smooth random `warp`, in coarse cells, hides the coarse grid."""
    out = backend.empty_map()
    down, across = (
        0.0 if warp is None else product(backend, smooth_noise(backend, stream(seed, axis), _WARP_SIZE), warp)
        for axis in range(2)
    )
    backend.enlarge(coarse, down, across, out)
    return out


def copied(backend: Backend, values: Array) -> Array:
    out = backend.empty_map()
    backend.xp.copyto(out, values)
    return out


@cellwise
def product(_backend: Backend, values: Array, factor: Field) -> Array:
    return values * factor


def on_device(backend: Backend, field: Field) -> Field:
    return backend.upload(field) if isinstance(field, np.ndarray) else field


def follow_at_edges(values: Array, wrap: tuple[bool, bool], spare: Array) -> None:
    """In place: edge cells take their inner neighbours' values, as if the land went on."""
    for edge, inner in ((0, 1), (-1, -2)):
        if not wrap[0]:
            values[edge] = values[inner]
        if not wrap[1]:  # CuPy would allocate to copy between two columns of one map
            spare[:, 0] = values[:, inner]
            values[:, edge] = spare[:, 0]


def enlarged_linearly(backend: Backend, coarse: Array) -> Array:
    """Much quicker than `enlarged`, for a share or a weight: its creases would show in a height."""
    out = backend.empty_map()
    backend.stretch(coarse, out)
    return out


def broad_noise(backend: Backend, seed: int, size: float) -> Array:
    """`smooth_noise` over `size` map widths, the same at any resolution. The grid's lengths are in map widths."""
    (rows, cols), (dx, dy), grid = backend.grid.place.world, backend.grid.cell_size, backend.grid
    shape = (min(max(round(count * step / size), MIN_SIDE), count) for count, step in ((rows, dy), (cols, dx)))
    coarse = type(backend)(replace(grid, outlets=np.zeros(tuple(shape), bool), wrap=grid.place.wrap, window=None))
    return enlarged(backend, smooth_noise(coarse, seed, 1.0))


def soft_step(backend: Backend, values: Array) -> Array:
    """From 0, well below 0, to 1, well above it."""
    step: Array = backend.xp.tanh(values) * 0.5 + 0.5
    return step


def cut_back(backend: Backend, height: Array, limit: Array, sweeps: int) -> Array:
    """A new map, in which slopes steeper than `limit` have retreated. Each sweep reaches half a cell further."""
    start, height, spare = height, backend.empty_map(), backend.empty_map()
    backend.retreat(start, limit, height)
    for _ in range(sweeps - 1):
        backend.retreat(height, limit, spare)
        height, spare = spare, height
    return height
