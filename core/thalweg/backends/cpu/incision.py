"""The implicit stream power law (Braun and Willett 2013): z' = z − F·(z' − z'_receiver)ⁿ, F = K·Δt·Aᵐ / Lⁿ."""

from typing import Any

import numpy as np
from numpy import float32, uint64

from thalweg.backends.cpu.compiler import helper, kernel
from thalweg.backends.cpu.maths import exp2, log2, power
from thalweg.backends.cpu.pointwise import row_of
from thalweg.backends.cpu.stencil import steps_to
from thalweg.terrain import Array

_LARGEST_CUT = 1e30
_NEWTON_TOLERANCE = 1e-4  # convergence is quadratic, so the error left is about the square of this


@kernel
def link_lengths(
    first: int, last: int, receivers: Array, cell_size: tuple[float, float], wrap: tuple[bool, bool], lengths: Array
) -> None:
    for row in range(first, last):
        _measure_row(row, receivers, cell_size, wrap, lengths[row])


@helper
def _measure_row(
    row: int, receivers: Array, cell_size: tuple[float, float], wrap: tuple[bool, bool], out: Array
) -> None:
    dx, dy = float32(cell_size[0]), float32(cell_size[1])
    for col in range(len(out)):
        down, across = steps_to(receivers[row, col], row, col, receivers.shape, wrap)
        north, east = down * dy, across * dx
        out[col] = np.sqrt(north * north + east * east)


@kernel
def stream_power(
    first: int,
    last: int,
    receivers: Array,
    cell_size: tuple[float, float],
    wrap: tuple[bool, bool],
    rate: Array,
    area_exponent: Any,
    slope_exponent: Any,
    area: Array,
) -> None:
    """Turn drainage, in place, into F; or for n = 1 into F / (1 + F), the share of its drop that a cell loses."""
    length, linear = np.empty(receivers.shape[1], float32), slope_exponent == 1
    flow = np.empty(len(length), float32)
    for row in range(first, last):
        _measure_row(row, receivers, cell_size, wrap, length)
        if not linear:
            for col in range(len(length)):
                length[col] = power(length[col], slope_exponent)
        rates, areas = rate[row_of(rate, row)], area[row]
        # Aᵐ takes two loops: one long chain of dependent operations would leave the processor waiting.
        for col in range(len(length)):
            flow[col] = area_exponent * log2(areas[col])
        for col in range(len(length)):
            flow[col] = exp2(flow[col])
        for col in range(len(length)):
            cut = min(rates[col] * flow[col], float32(_LARGEST_CUT))
            cut = cut if areas[col] > 0 else float32(0)
            areas[col] = cut / (length[col] + cut if linear else length[col])


@kernel
def incise_linear(cells: Array, receivers: Array, height: Array, share: Array, sea_level: Any) -> None:
    for back in range(len(cells)):
        cell = cells[uint64(len(cells) - 1 - back)]
        old, base = height[cell], max(height[receivers[cell]], sea_level)
        height[cell] = min(old, max(base, old - (old - base) * share[cell]))


@kernel
def incise_nonlinear(
    cells: Array, receivers: Array, height: Array, factor: Array, sea_level: Any, slope_exponent: float
) -> None:
    for back in range(len(cells)):
        cell = cells[uint64(len(cells) - 1 - back)]
        base = np.float64(max(height[receivers[cell]], sea_level))
        drop, strength = height[cell] - base, np.float64(factor[cell])
        if drop > 0 and strength > 0:
            if slope_exponent > 1:
                drop = _solve_convex(1.0, strength, slope_exponent, drop)
            else:  # solving for dropⁿ makes the equation convex again
                drop = _solve_convex(strength, 1.0, 1 / slope_exponent, drop) ** (1 / slope_exponent)
            height[cell] = min(height[cell], base + drop)


@kernel
def cut_depths(
    cells: Array, receivers: Array, height: Array, factor: Array, sea_level: Any, slope_exponent: float, cuts: Array
) -> None:
    """`factor` is what `stream_power` gives. No cut is the difference of two heights, so small ones stay exact."""
    for back in range(len(cells)):
        cell = cells[uint64(len(cells) - 1 - back)]
        own, receiver, strength = np.float64(height[cell]), receivers[cell], np.float64(factor[cell])
        fall = min(own - height[receiver] + cuts[receiver], own - sea_level)
        if not (fall > 0 and strength > 0):
            continue
        if slope_exponent == 1:
            cuts[cell] = strength * fall
        elif slope_exponent > 1:
            cuts[cell] = min(fall, strength * _solve_convex(1.0, strength, slope_exponent, fall) ** slope_exponent)
        else:
            cuts[cell] = min(fall, strength * _solve_convex(strength, 1.0, 1 / slope_exponent, fall))


@helper
def _solve_convex(linear: Any, curved: Any, exponent: float, target: Any) -> Any:
    """The x with linear·x + curved·x^exponent = target. Newton's method from above cannot overshoot."""
    if exponent == 2:
        return 2 * target / (linear + np.sqrt(linear * linear + 4 * curved * target))
    x = target / linear
    bend = curved * x ** (exponent - 1)
    if bend > linear:  # the other term alone gives a closer start
        x = (target / curved) ** (1 / exponent)
        bend = target / x
    while True:
        step = ((linear + bend) * x - target) / (linear + exponent * bend)
        x -= step
        if not step > _NEWTON_TOLERANCE * x:
            return x
        bend = curved * x ** (exponent - 1)
