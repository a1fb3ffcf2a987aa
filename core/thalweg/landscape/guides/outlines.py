"""The ground in and around a closed outline."""

from dataclasses import dataclass

import numpy as np

from thalweg.landscape.distances import nearest
from thalweg.landscape.drawing.canvas import Canvas
from thalweg.terrain import Array

_WAVES, _GOLDEN_ANGLE = 7, 2.39996


@dataclass(frozen=True, kw_only=True)
class Patch:
    window: tuple[slice, slice]
    """The rows and columns of the canvas that it covers."""
    outside: Array
    """Metres beyond the outline; negative within it."""

    @property
    def inside(self) -> Array:
        """The cells within the outline, or the nearest if it encloses none."""
        inside: Array = self.outside <= max(self.outside.min(), 0.0)
        return inside

    def cells(self, canvas: Canvas, where: Array) -> Array:
        """Flat indices on the canvas."""
        rows, cols = np.nonzero(where)
        return (rows + self.window[0].start) * canvas.height.shape[1] + cols + self.window[1].start

    def wobble(self, canvas: Canvas, wavelength: float) -> Array:
        """Smooth noise of about ±1, which depends on the place alone."""
        south, east = (
            (np.arange(part.start, part.stop) + 0.5) * size
            for part, size in zip(self.window, canvas.spacing, strict=True)
        )
        noise, rate = np.zeros(self.outside.shape), 2 * np.pi / wavelength
        for turn in range(_WAVES):
            angle, speed = turn * _GOLDEN_ANGLE, rate * (0.5 + turn / _WAVES)
            noise += np.sin(np.add.outer(south * np.sin(angle), east * np.cos(angle)) * speed + turn**2)
        return np.tanh(noise / np.sqrt(_WAVES))


def patch_around(canvas: Canvas, outline: Array, margin: float) -> Patch:
    shape, wrap = np.array(canvas.height.shape), np.array(canvas.grid.wrap)
    first = np.where(wrap, 0, (outline[:, :2].min(axis=0) - margin) // canvas.spacing - 2).clip(0, shape - 1)
    last = np.where(wrap, shape, (outline[:, :2].max(axis=0) + margin) // canvas.spacing + 3).clip(1, shape)
    top, left, bottom, right = (int(index) for index in (*first, *last))
    points, size = canvas.dense(outline)[:, :2] / canvas.spacing - first, (bottom - top, right - left)

    on_line, place = np.zeros(size, bool), np.zeros((*size, 2))
    rows, cols = np.floor(points).astype(int).clip(0, np.array(size) - 1).T
    seen = ((points > -1) & (points < np.array(size) + 1)).all(axis=1)
    on_line[rows[seen], cols[seen]], place[rows[seen], cols[seen]] = True, points[seen]
    closest = place.reshape(-1, 2)[nearest(on_line, canvas.grid.cell_size, canvas.grid.wrap)[1]]
    gap = abs(closest - np.moveaxis(np.indices(size), 0, -1) - 0.5)
    away = np.linalg.norm(np.where(wrap, np.minimum(gap, shape - gap), gap) * canvas.spacing, axis=-1)
    if not seen.any():  # on a window that the outline misses, or that lies within it
        away.fill(np.inf)
    return Patch(window=np.s_[top:bottom, left:right], outside=np.where(_enclosed(points, size), -away, away))


def _enclosed(points: Array, size: tuple[int, int]) -> Array:
    """The cells round which the outline winds. Its points are in cells, and less than one apart."""
    start, end = points[:-1], points[1:]
    rows_before, rows_after = np.floor(start[:, 0] + 0.5), np.floor(end[:, 0] + 0.5)
    row = np.minimum(rows_before, rows_after).astype(int)
    crossing = (rows_before != rows_after) & (row >= 0) & (row < size[0])
    start, end, row = start[crossing], end[crossing], row[crossing]
    east = start[:, 1] + (row + 0.5 - start[:, 0]) / (end[:, 0] - start[:, 0]) * (end[:, 1] - start[:, 1])
    winding = np.zeros((size[0], size[1] + 1), np.int32)
    turn = np.sign(end[:, 0] - start[:, 0]).astype(np.int32)
    np.add.at(winding, (row, np.ceil(east - 0.5).astype(int).clip(0, size[1])), turn)
    enclosed: Array = winding.cumsum(axis=1)[:, :-1] != 0
    return enclosed
