"""The direction of flow as a unit vector."""

import numpy as np
from numpy import float32

from thalweg.backends.cpu.compiler import kernel
from thalweg.backends.cpu.stencil import steps_to
from thalweg.terrain import Array


@kernel
def flow_directions(
    first: int,
    last: int,
    receivers: Array,
    cell_size: tuple[float, float],
    wrap: tuple[bool, bool],
    east: Array,
    north: Array,
) -> None:
    cols, links = receivers.shape[1], receivers.reshape(-1)
    targets, larger = np.empty(cols, receivers.dtype), max(cell_size)
    dx, dy = float32(cell_size[0] / larger), float32(cell_size[1] / larger)
    for row in range(first, last):
        for col in range(cols):
            targets[col] = links[receivers[row, col]]
        for col in range(cols):
            down, across = steps_to(targets[col], row, col, receivers.shape, wrap)
            x, y = across * dx, float32(0) - down * dy
            length = max(np.sqrt(x * x + y * y), float32(1e-30))
            east[row, col], north[row, col] = x / length, y / length
