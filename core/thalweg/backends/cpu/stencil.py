"""Access to a cell's neighbours, across wrapped edges too.

Indices are unsigned wherever speed matters: numba tests a signed one for being negative, which stops vectorising.
"""

from typing import Any

import numpy as np
from numpy import float32, int32, uint64

from thalweg.backends.cpu.compiler import helper
from thalweg.backends.grid import COL_STEP, ROW_STEP
from thalweg.terrain import Array

NOWHERE = -1


@helper
def stepped(index: int, step: int, length: int, wraps: bool) -> int:
    """The next row or column, or NOWHERE past an edge that does not wrap."""
    index += step
    if 0 <= index < length:
        return index
    return index - step * length if wraps else NOWHERE


@helper
def neighbor(row: int, col: int, direction: int, shape: tuple[int, ...], wrap: tuple[bool, bool]) -> int:
    """The flat index of a neighbour, or NOWHERE."""
    row = stepped(row, ROW_STEP[direction], shape[0], wrap[0])
    col = stepped(col, COL_STEP[direction], shape[1], wrap[1])
    return NOWHERE if row < 0 or col < 0 else row * shape[1] + col


@helper
def steps_to(target: Any, row: int, col: int, shape: tuple[int, ...], wrap: tuple[bool, bool]) -> tuple[Any, Any]:
    """The rows and columns from a cell to a flat index, as floats, and the short way round where the map wraps."""
    rows, cols = shape
    # Integer division does not vectorise, so the quotient is estimated in floats and then corrected.
    offset, width = int32(target - row * cols), int32(cols)
    rows_away = int32(np.rint(float32(offset) * float32(1 / cols)))
    its_col = int32(offset - int32(rows_away * width))
    rows_away, its_col = (int32(rows_away - 1), int32(its_col + width)) if its_col < 0 else (rows_away, its_col)
    down, across = float32(rows_away), float32(int32(its_col - col))
    return _shortest(down, rows, wrap[0]), _shortest(across, cols, wrap[1])


@helper
def _shortest(step: Any, length: int, wraps: bool) -> Any:
    far, turn = float32(length / 2 if wraps else np.inf), float32(length)
    return step - turn * (float32(step > far) - float32(step < -far))


@helper
def load_window(values: Array, row: int, wrap: tuple[bool, bool], missing: Any, window: Array) -> None:
    """Copy a row and the two beside it into `window`, (3, columns + 2), so that loops need no edge cases."""
    rows, cols = values.shape
    for line in range(len(window)):  # a constant would unroll, and treble the time to compile
        source = stepped(row, line - 1, rows, wrap[0])
        if source == NOWHERE:
            for col in range(cols + 2):
                window[line, col] = missing
        else:
            for col in range(cols):
                window[line, col + 1] = values[source, col]
            window[line, 0] = values[source, cols - 1] if wrap[1] else missing
            window[line, cols + 1] = values[source, 0] if wrap[1] else missing


@helper
def centre(window: Array, col: int) -> Any:
    """The value at a column of the window's own row."""
    return window[1, uint64(col + 1)]


@helper
def beside(window: Array, col: int, direction: int) -> Any:
    """The value of that cell's neighbour. A loop over all eight unrolls, and the loop around it vectorises."""
    return window[1 + ROW_STEP[direction], uint64(col + 1 + COL_STEP[direction])]
