"""Finds, for the cells near some segments, the segment that is nearest and the place along it."""

from dataclasses import dataclass

import numpy as np

from thalweg.backends.cpu.compiler import kernel
from thalweg.backends.cpu.threads import run_rows
from thalweg.terrain import Array

# The columns of a segment's end: metres south and east of the first cell, its radius, and how far past that to look.
_SOUTH, _EAST, _RADIUS, _MARGIN = range(4)


@dataclass(frozen=True, kw_only=True)
class Stamp:
    """One entry for each cell that a segment reaches."""

    cells: Array
    """Flat indices."""
    start: Array
    end: Array
    """The nodes between which the nearest point lies."""
    along: Array
    """From 0 at `start` to 1 at `end`."""
    outside: Array
    """Metres past the radius; negative within it."""

    def at(self, values: Array) -> Array:
        """The nodes' values at each cell's nearest point."""
        return values[self.start] + self.along * (values[self.end] - values[self.start])


def stamp(
    nodes: Array,
    start: Array,
    end: Array,
    shape: tuple[int, int],
    cell_size: tuple[float, float],
    wrap: tuple[bool, bool],
) -> Stamp:
    """`nodes` is (n, 4), as the columns above, and each segment joins a `start` to its `end`."""
    outside, along = np.full(shape, np.inf, np.float32), np.empty(shape, np.float32)
    segment = np.empty(shape, np.int32)
    run_rows(_stamp_segments, shape, nodes[start], nodes[end], cell_size, wrap, outside, segment, along)
    cells = np.flatnonzero(outside < np.inf)
    nearest = segment.ravel()[cells]
    return Stamp(
        cells=cells, start=start[nearest], end=end[nearest], along=along.ravel()[cells], outside=outside.ravel()[cells]
    )


@kernel
def _stamp_segments(
    first: int,
    last: int,
    starts: Array,
    ends: Array,
    cell_size: tuple[float, float],
    wrap: tuple[bool, bool],
    nearest: Array,
    segment: Array,
    place: Array,
) -> None:
    (rows, cols), (dx, dy) = nearest.shape, cell_size
    for index in range(len(starts)):
        start, end = starts[index], ends[index]
        run_south, run_east = end[_SOUTH] - start[_SOUTH], end[_EAST] - start[_EAST]
        per_squared_length = 1 / max(run_south**2 + run_east**2, 1e-12 * dx * dy)
        reach = max(start[_RADIUS] + start[_MARGIN], end[_RADIUS] + end[_MARGIN])
        top, bottom = min(start[_SOUTH], end[_SOUTH]) - reach, max(start[_SOUTH], end[_SOUTH]) + reach
        left, right = min(start[_EAST], end[_EAST]) - reach, max(start[_EAST], end[_EAST]) + reach
        top, bottom = (top, bottom) if wrap[0] else (max(top, 0.0), min(bottom, (rows - 0.5) * dy))
        left, right = (left, right) if wrap[1] else (max(left, 0.0), min(right, (cols - 0.5) * dx))
        for row in range(int(np.ceil(top / dy)), int(np.floor(bottom / dy)) + 1):
            own_row = row if 0 <= row < rows else row % rows
            if not first <= own_row < last:
                continue
            for col in range(int(np.ceil(left / dx)), int(np.floor(right / dx)) + 1):
                south, east = row * dy - start[_SOUTH], col * dx - start[_EAST]
                along = min(max((south * run_south + east * run_east) * per_squared_length, 0.0), 1.0)
                distance = np.sqrt((south - along * run_south) ** 2 + (east - along * run_east) ** 2)
                outside = distance - (start[_RADIUS] + along * (end[_RADIUS] - start[_RADIUS]))
                cell = own_row, (col if 0 <= col < cols else col % cols)
                if distance < reach and outside < nearest[cell]:
                    nearest[cell], segment[cell], place[cell] = outside, index, along
