"""The `fill` correction: water crosses a lake as if it sloped gently to its outlet (Cordonnier et al. 2019, 2.3.2)."""

from typing import Any

import numpy as np
from numpy import int64, uint32

from thalweg.backends.cpu.compiler import helper, kernel
from thalweg.backends.cpu.stencil import NOWHERE, neighbor
from thalweg.terrain import Array

_QUEUED = np.inf


@kernel
def route_across_lakes(
    exits: Array,
    starts: Array,
    flooded: int,
    neighbors: int,
    cell_size: tuple[float, float],
    wrap: tuple[bool, bool],
    distances: Array,
    receivers: Array,
) -> None:
    """Spread breadth-first from each lake's last cell; each cell drains to the routed neighbour nearest the outlet.

    `exits` maps each flooded cell to the last flooded cell on its way out, and `starts` lists some of those.
    `flooded` counts the flooded cells. `distances` is flat and starts at 0; a cell holds _QUEUED there, and then the
    square of its distance.
    """
    links, lake, cols = receivers.ravel(), exits.ravel(), uint32(receivers.shape[1])
    queue = np.empty(flooded + 1, uint32)
    for start in starts:
        (outlet_row, outlet_col), queue[0], head, tail = divmod(links[start], cols), start, 0, 1
        while head < tail:
            cell, head, nearest = queue[head], head + 1, _QUEUED
            row, col, receiver = int64(cell // cols), int64(cell % cols), links[cell]
            for direction in range(neighbors):
                other = neighbor(int(row), int(col), direction, receivers.shape, wrap)
                if other == NOWHERE or lake[uint32(other)] != start:
                    continue
                distance = distances[uint32(other)]
                if distance == 0:
                    distances[uint32(other)], queue[tail] = _QUEUED, other
                    tail += 1
                elif distance < nearest:
                    nearest, receiver = distance, uint32(other)
            north = _apart(row, int64(outlet_row), receivers.shape[0], wrap[0]) * cell_size[1]
            east = _apart(col, int64(outlet_col), receivers.shape[1], wrap[1]) * cell_size[0]
            links[cell], distances[cell] = receiver, north * north + east * east


@helper
def _apart(one: Any, other: Any, length: int, wraps: bool) -> Any:
    return min(abs(one - other), length - abs(one - other)) if wraps else abs(one - other)
