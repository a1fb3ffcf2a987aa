"""Guides as they lie on the map."""

from dataclasses import dataclass

import numpy as np

from thalweg.errors import InputError
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas
from thalweg.landscape.guide import OUTLINES, Guide, title
from thalweg.terrain import Array

# Map widths between a line's points.
SPACING = 1 / 1024
_MOST_POINTS = 4096
# In map widths: the longest line, and the farthest point. Past them a guide is a scribble, or in other units.
_LONGEST, _FARTHEST = 60, 1e4
# In map widths: the smallest guide, and the farthest that its heights may lie from the land's.
_SMALLEST, _HIGHEST = 1e-4, 3
# The least area of an outline, as a share of the square on its length.
_THINNEST = 1e-5


@dataclass(frozen=True, kw_only=True, eq=False)
class Line:
    """A guide, or a part of one that lies on the map."""

    guide: Guide
    index: int
    """The guide's place in its list."""
    points: Array
    """(n, 3), evenly spaced: a place on the canvas, and the height, which is NaN at all or at none."""
    inset: Array
    """How far inside the canvas the result's outermost cells have their centres."""
    stands: bool = False
    """Whether the land has it already, so that it is only kept and not made."""
    is_threatened: bool = False
    """For a river that stands: whether it may be dammed, and so must be held like a new one."""
    gaps: Array | None = None
    """For a road that stands: which of its points are on a bridge."""

    @property
    def has_heights(self) -> bool:
        return not np.isnan(self.points[0, 2])


def lay_on(canvas: Canvas, guide: Guide, index: int, cell_size: tuple[float, float]) -> list[Line]:
    """The parts of a guide on a map whose result has cells of that size. An outline stays in one piece."""
    x, y, heights = guide.points.T
    points = np.column_stack((canvas.extent[0] - y - cell_size[1] / 2, x + cell_size[0] / 2, heights))
    if abs(points[:, :2]).max() > _FARTHEST * canvas.width:
        raise _off_the_map(canvas, guide, index, cell_size)
    _require_plausible(canvas, guide, index)
    if (given := ~np.isnan(heights)).any():
        along = curves.way(points)
        points[:, 2] = np.interp(along, along[given], heights[given])
    points, closed = curves.thinned(points, _MOST_POINTS), guide.kind in OUTLINES
    points = np.vstack((points, points[0])) if closed else points
    pieces = curves.pieces_within(points, np.zeros(2), canvas.extent)
    if not pieces:
        raise _off_the_map(canvas, guide, index, cell_size)
    pieces = [points] if closed else pieces
    if (length := sum(curves.way(piece)[-1] for piece in pieces)) > _LONGEST * canvas.width:
        times = length / canvas.width
        raise InputError(f"{title(guide, index)} is {times:.0f} times as long as the map is wide. Draw it more simply.")
    if closed and np.linalg.svd(points[:, :2] - points[0, :2], compute_uv=False)[1] < _THINNEST * length:
        raise InputError(f"{title(guide, index)} encloses nothing, as its points are in a line. Draw an outline.")
    inset, spacing = np.array(cell_size[::-1]) / 2, SPACING * canvas.width
    return [Line(guide=guide, index=index, points=curves.evened(piece, spacing), inset=inset) for piece in pieces]


def _require_plausible(canvas: Canvas, guide: Guide, index: int) -> None:
    name, extent = title(guide, index), float(np.ptp(guide.points[:, :2], axis=0).max())
    if extent < _SMALLEST * canvas.width:
        raise InputError(f"{name} is only {extent:.3g} m across. Give its points in metres on the map, not in degrees.")
    if (guide.width or 0) > 2 * canvas.extent.max():
        raise InputError(f"{name} is {guide.width:g} m wide, which is wider than the map. Give its width in metres.")
    if (abs(guide.points[:, 2] - canvas.height.mean()) > _HIGHEST * (canvas.width + canvas.relief)).any():
        land = f"{canvas.height.min():.4g} to {canvas.height.max():.4g} m"
        raise InputError(f"{name} has heights far from the land's, {land}. Give them in metres, or leave them out.")


def _off_the_map(canvas: Canvas, guide: Guide, index: int, cell_size: tuple[float, float]) -> InputError:
    (north, east), low, high = canvas.extent - cell_size[::-1], guide.points.min(axis=0), guide.points.max(axis=0)
    return InputError(
        f"{title(guide, index)} does not lie on the map: its x runs from {low[0]:g} to {high[0]:g} and its y from "
        f"{low[1]:g} to {high[1]:g}. Draw it within 0 to {east:g} m east and 0 to {north:g} m north."
    )
