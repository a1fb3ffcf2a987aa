"""The flux of debris between neighbours that brings slopes down to their angle of repose."""

from typing import Any

import numpy as np
from numpy import float32

from thalweg.backends.cpu.compiler import helper, kernel
from thalweg.backends.cpu.stencil import NOWHERE, stepped
from thalweg.backends.grid import COL_STEP, ROW_STEP
from thalweg.backends.interface import FLUX_DIRECTIONS, FLUX_SHARE
from thalweg.terrain import Array


def near(busy: Array | None, rows: int) -> Array:
    """The rows to work on: the busy ones and those beside them."""
    return np.ones(rows, bool) if busy is None else busy | np.roll(busy, 1) | np.roll(busy, -1)


@helper
def _load_beside(
    values: Array, row: int, down: int, across: int, wrap: tuple[bool, bool], off: Any, out: Array
) -> None:
    """For each cell of a row, the value one step away; `off` where that is off the map."""
    rows, cols = values.shape
    other = stepped(row, down, rows, wrap[0])
    if other == NOWHERE:
        for col in range(cols):
            out[col] = off
        return
    source, target = values[other, max(across, 0) :], out[max(-across, 0) :]
    for col in range(cols - abs(across)):
        target[col] = source[col]
    if across:
        end = cols - 1 if across > 0 else 0
        out[end] = values[other, cols - 1 - end] if wrap[1] else off


@kernel
def net_flux(
    first: int, last: int, flux: Array, outlets: Array, wrap: tuple[bool, bool], busy: Array, out: Array
) -> None:
    cols = out.shape[1]
    arriving, total = np.empty(cols, flux.dtype), np.empty(cols, np.float64)
    for row in range(first, last):
        if not busy[row]:  # it has been 0 since the row came to rest
            continue
        for col in range(cols):
            total[col] = 0.0
        for link in range(len(flux)):
            direction, leaving = FLUX_DIRECTIONS[link], flux[link, row]
            _load_beside(flux[link], row, -ROW_STEP[direction], -COL_STEP[direction], wrap, float32(0), arriving)
            for col in range(cols):
                total[col] += np.float64(arriving[col]) - leaving[col]
        for col in range(cols):
            out[row, col] = 0.0 if outlets[row, col] else total[col]


@kernel
def adjust_flux(
    first: int,
    last: int,
    height: Array,
    gain: Array,
    outlets: Array,
    distances: Array,
    wrap: tuple[bool, bool],
    repose: Any,
    momentum: Any,
    tolerance: Any,
    trial: Array,
    flux: Array,
    busy: Array,
    unsettled_per_row: Array,
) -> None:
    cols, zero, share = height.shape[1], float32(0), float32(FLUX_SHARE)
    heights, gains, moved = np.empty(cols, float32), np.empty(cols, float32), np.empty(cols, flux.dtype)
    fixed = np.empty(cols, np.bool_)
    for row in range(first, last):
        if not busy[row]:
            continue
        moves = False
        unsettled, own_heights, own_gains, own_fixed = 0, height[row], gain[row], outlets[row]
        for link in range(4):
            direction, trials, fluxes = FLUX_DIRECTIONS[link], trial[link, row], flux[link, row]
            down, across = ROW_STEP[direction], COL_STEP[direction]
            _load_beside(height, row, down, across, wrap, float32(np.nan), heights)
            _load_beside(gain, row, down, across, wrap, zero, gains)
            _load_beside(outlets, row, down, across, wrap, True, fixed)
            held, allowed = share * repose * distances[direction], share * tolerance * distances[direction]
            # Short loops without branches vectorise.
            for col in range(cols):
                moved[col] = trials[col] + share * ((own_heights[col] - heights[col]) + (own_gains[col] - gains[col]))
            for col in range(cols):
                away, back = moved[col] - held, moved[col] + held
                may_leave, may_arrive = (away > zero) & ~own_fixed[col], (back < zero) & ~fixed[col]
                moved[col] = (away if may_leave else zero) + (back if may_arrive else zero)
            for col in range(cols):
                unsettled += abs(moved[col] - trials[col]) > allowed
            for col in range(cols):
                new = moved[col]
                moves |= (new != 0) | (trials[col] != 0) | (fluxes[col] != 0)
                trials[col] = new + momentum * (new - fluxes[col])
                fluxes[col] = new
        unsettled_per_row[row], busy[row] = unsettled, moves
