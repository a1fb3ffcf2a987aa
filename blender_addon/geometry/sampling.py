"""Irregular meshes: they are sampled onto a grid from above, and the change is carried back."""

from dataclasses import dataclass

import numpy as np

from thalweg.errors import InputError
from thalweg.resampling import bilinear
from thalweg.terrain import Array

from .frame import Frame
from .interpolation import spread

_CELLS_PER_VERTEX = 1.5
_SIDES = (32, 4096)
_SAMPLES_AT_ONCE = 1 << 20
# In barycentric units, so that a sample on an edge belongs to the triangles on both sides.
_EDGE_TOLERANCE = 1e-4
# Surfaces further apart than this many cells are an overhang; less is a crease from sculpting.
_OVERHANG_CELLS = 1.0
# A shape with overhangs on more than this share of its ground is no heightfield.
_MOST_OVERHANG = 0.08


class NotATerrain(InputError):
    def __init__(self, name: str) -> None:
        super().__init__(
            f"'{name}' is not a terrain: it is round, upright or mostly overhangs, so it has no one top. "
            "Select ground that can all be seen from above, or delete the rest in Edit Mode."
        )


@dataclass(frozen=True)
class Sampling:
    """Each covered cell is a blend of the three vertices of the triangle above it."""

    frame: Frame
    covered: Array
    corners: Array
    weights: Array
    vertex_cells: tuple[Array, Array]

    def to_map(self, values: Array) -> Array:
        result = np.full(self.frame.shape, np.nan, values.dtype)
        result.ravel()[self.covered] = (values[self.corners] * self.weights).sum(axis=1)
        return result

    def to_vertices(self, values: Array) -> Array:
        known = np.full(self.frame.shape, np.nan, np.float32)
        known.ravel()[self.covered] = values.ravel()[self.covered]
        return bilinear(spread(known), *self.vertex_cells)

    def moved(self, z: Array, before: Array, after: Array) -> Array:
        """The vertices' Z once the map of metres has changed. Detail finer than the grid stays."""
        return z + self.to_vertices(after - before) / self.frame.scale[2]

    def sinking(self, excess: Array, count: int) -> Array:
        """How far each vertex must sink for the faces to drop by at least this map, where it is positive."""
        depth, needed = np.zeros(count, np.float32), excess.ravel()[self.covered]
        cells = np.flatnonzero(needed > 0)
        weights = self.weights[cells]
        shares = weights / (weights**2).sum(axis=1, keepdims=True)  # the nearest corner sinks most
        np.maximum.at(depth, self.corners[cells], needed[cells, None] * shares)
        return depth


def sample(name: str, positions: Array, triangles: Array, bounds: Frame) -> Sampling:
    across, down = (bounds.extent[axis] * bounds.scale[axis] for axis in (0, 1))
    cell = np.sqrt(across * down / (_CELLS_PER_VERTEX * len(positions)))
    frame = bounds.with_shape(tuple(int(np.clip(round(length / cell), *_SIDES)) for length in (down, across)))
    return sample_on(name, positions, triangles, frame)


def sample_on(
    name: str, positions: Array, triangles: Array, frame: Frame, *, most_overhang: float = _MOST_OVERHANG
) -> Sampling:
    """Where faces lean over each other, the highest counts."""
    rows, cols = frame.cells_at(positions.astype(float))
    cells, faces, weights = hits(rows, cols, triangles, frame.shape)
    corners = triangles[faces]
    height = (positions[:, 2][corners] * weights).sum(axis=1) * frame.scale[2]
    chosen = np.full(frame.shape[0] * frame.shape[1], -1)
    chosen[cells] = np.arange(len(cells))
    while len(higher := np.flatnonzero(height > height[chosen[cells]])):
        chosen[cells[higher]] = higher
    covered = np.flatnonzero(chosen >= 0)
    overhung = np.unique(cells[height[chosen[cells]] - height > _OVERHANG_CELLS * max(frame.cell_size)])
    if len(overhung) >= most_overhang * len(covered):
        raise NotATerrain(name)
    return Sampling(frame, covered, corners[chosen[covered]], weights[chosen[covered]], (rows, cols))


def surface_at(wanted: Array, positions: Array, triangles: Array, frame: Frame) -> Array:
    """A map of the highest face in metres. It is sure to be there only at the `wanted` cells, and may be NaN."""
    rows, cols = frame.cells_at(positions)
    (top, tall), (left, wide) = _span(rows[triangles], frame.shape[0]), _span(cols[triangles], frame.shape[1])
    total = np.pad(wanted.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32), (1, 0))
    top, left = np.minimum(top, frame.shape[0]), np.minimum(left, frame.shape[1])
    met = total[top + tall, left + wide] - total[top, left + wide] - total[top + tall, left] + total[top, left]
    near, surface = triangles[met > 0], np.full(frame.shape, np.nan, np.float32)
    cells, faces, weights = hits(rows.astype(float), cols.astype(float), near, frame.shape)
    np.fmax.at(surface.ravel(), cells, (positions[:, 2][near[faces]] * weights).sum(axis=1) * frame.scale[2])
    return surface


def hits(rows: Array, cols: Array, triangles: Array, shape: tuple[int, int]) -> tuple[Array, Array, Array]:
    """Every cell that lies in a triangle, with that triangle and the weights of its corners."""
    (top, tall), (left, wide) = _span(rows[triangles], shape[0]), _span(cols[triangles], shape[1])
    counts, found = tall * wide, []
    batch_of = np.cumsum(counts) // _SAMPLES_AT_ONCE
    for batch in np.split(np.arange(len(triangles)), np.flatnonzero(np.diff(batch_of)) + 1):
        owner = np.repeat(batch, counts[batch])
        place = np.arange(len(owner)) - np.repeat(np.cumsum(counts[batch]) - counts[batch], counts[batch])
        row, col, corners = top[owner] + place // wide[owner], left[owner] + place % wide[owner], triangles[owner]
        y, x = rows[corners] - row[:, None], cols[corners] - col[:, None]
        areas = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - x[:, [2, 0, 1]] * y[:, [1, 2, 0]]
        total = areas.sum(axis=1, keepdims=True)
        weights = areas / np.where(abs(total) > 1e-9, total, np.nan)  # an upright face covers nothing
        inside = (weights >= -_EDGE_TOLERANCE).all(axis=1)
        found.append(((row * shape[1] + col)[inside], owner[inside], weights[inside].astype(np.float32)))
    cells, faces, weights = map(np.concatenate, zip(*found, strict=True))
    return cells, faces, weights


def _span(coordinates: Array, length: int) -> tuple[Array, Array]:
    first = np.maximum(np.ceil(coordinates.min(axis=1) - _EDGE_TOLERANCE), 0).astype(int)
    last = np.minimum(np.floor(coordinates.max(axis=1) + _EDGE_TOLERANCE), length - 1).astype(int)
    return first, np.maximum(last - first + 1, 0)
