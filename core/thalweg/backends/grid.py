"""The cells that a back end works on, and which of them touch."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal

import numpy as np

from thalweg.settings.edges import Edges, EdgeSpec, parse_edges
from thalweg.terrain import Array
from thalweg.world_window import Window

# North, west, east, south, then the diagonals. Equal slopes go to the first.
ROW_STEP = np.array([-1, 0, 0, 1, -1, -1, 1, 1])
COL_STEP = np.array([0, -1, 1, 0, -1, 1, -1, 1])


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """Spacing, connectivity and outlets of a map."""

    cell_size: tuple[float, float]
    neighbors: int
    wrap: tuple[bool, bool]
    """Whether rows (north to south) and columns (east to west) wrap."""
    outlets: Array
    """True where water leaves the map, and on no-data."""
    window: Window | None = None
    """Where it lies, if it is part of a larger world. Only the CPU back end takes such a grid."""

    @classmethod
    def around(
        cls,
        height: Array,
        cell_size: tuple[float, float],
        *,
        neighbors: int = 8,
        edges: EdgeSpec = "open",
        outlets: Array | None = None,
        window: Window | None = None,
    ) -> "Grid":
        """Outlets are the given cells, open edges, no-data and its neighbours; failing all those, the lowest cell.

        A side where a window is cut from its world is open.
        """
        sides = parse_edges(edges)
        if window is not None:
            sides = Edges(*("open" if cut else mode for cut, mode in zip(window.cut_sides, sides, strict=True)))
        leaves = np.isnan(height)
        if leaves.any():
            leaves = dilate(leaves, neighbors, sides.wrap)
        if outlets is not None:
            leaves |= outlets
        for mode, side in zip(sides, (leaves[0], leaves[:, -1], leaves[-1], leaves[:, 0]), strict=True):
            side |= mode == "open"
        if not leaves.any():
            leaves.flat[height.argmin()] = True
        return cls(cell_size=cell_size, neighbors=neighbors, wrap=sides.wrap, outlets=leaves, window=window)

    @property
    def shape(self) -> tuple[int, int]:
        rows, cols = self.outlets.shape
        return rows, cols

    @property
    def place(self) -> Window:
        """Its window, which is the whole world if it has none."""
        return self.window or Window.whole(self.shape, self.wrap)

    @cached_property
    def numbering(self) -> tuple[Array, Array]:
        return self.place.numbering()

    @property
    def cell_area(self) -> float:
        return self.cell_size[0] * self.cell_size[1]

    def to_xy(self, row: Array, col: Array) -> Array:
        """(n, 2): metres east and north of the centre of the south-west cell."""
        return np.column_stack((col * self.cell_size[0], (self.shape[0] - 1 - row) * self.cell_size[1]))

    @cached_property
    def distances(self) -> Array:
        """Metres to each of the eight neighbours; NaN for those that do not count as touching."""
        dx, dy = self.cell_size
        return np.where(np.arange(8) < self.neighbors, np.hypot(ROW_STEP * dy, COL_STEP * dx), np.nan)

    @cached_property
    def slope_weights(self) -> Array:
        """Turns drops into comparable slopes. None is under 1, so that the smallest drop cannot round to zero."""
        return np.nanmax(self.distances) / self.distances

    @cached_property
    def tie_relief(self) -> Array:
        """A smooth, fixed pseudo-random field (uint16) that water descends where the ground is exactly level.

        Without it each level cell is a basin of its own. Two coprime periods keep it from repeating.
        """
        rows, cols = self.place.lines(0), self.place.lines(1)
        first, second = (_smooth_tile(side).take(cols % side, axis=1)[rows % side] for side in (127, 128))
        first += second
        return np.ascontiguousarray(first)


def pad(
    values: Array, margin: int, wrap: tuple[bool, bool], otherwise: Literal["constant", "edge"], xp: Any = np
) -> Array:
    """A map with a margin all round, taken from the far side where it wraps. `xp` is numpy or CuPy."""
    down, across = ("wrap" if wraps else otherwise for wraps in wrap)
    if down != across:
        values = xp.pad(values, ((margin, margin), (0, 0)), down)
    padded: Array = xp.pad(values, ((margin * (down == across),) * 2, (margin, margin)), across)
    return padded


def dilate(mask: Array, neighbors: int, wrap: tuple[bool, bool]) -> Array:
    """A boolean map grown by one cell."""
    rows, cols = mask.shape
    padded = pad(mask, 1, wrap, "constant")
    grown = mask.copy()
    for row, col in zip(ROW_STEP[:neighbors] + 1, COL_STEP[:neighbors] + 1, strict=True):
        grown |= padded[row : row + rows, col : col + cols]
    return grown


@cache
def _smooth_tile(side: int) -> Array:
    # Integer sums of a frozen stream give the same tile on every machine.
    tile = np.random.RandomState(side).randint(0, 256, (side, side), dtype=np.int64)
    for axis in (0, 1) * 3:
        tile = sum((np.roll(tile, shift, axis) for shift in (-2, -1, 1, 2)), tile)
    tile -= tile.min()
    return (tile * (2**15 - 1) // tile.max()).astype(np.uint16)
