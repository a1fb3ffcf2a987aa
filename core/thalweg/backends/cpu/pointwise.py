"""Cell-by-cell work that a step would otherwise spend on one core."""

import numpy as np

from thalweg.backends.cpu.compiler import helper, kernel
from thalweg.backends.interface import Field
from thalweg.terrain import Array


def as_rows(field: Field, like: Array) -> Array:
    """A map as it is, and a number as one row that stands for all: see `row_of`."""
    return field if isinstance(field, np.ndarray) else np.full((1, like.shape[1]), field, like.dtype)


@helper
def row_of(field: Array, row: int) -> int:
    return row if len(field) > 1 else 0


@kernel
def lift(first: int, last: int, height: Array, amount: Array, outlets: Array) -> None:
    for row in range(first, last):
        amounts = amount[row_of(amount, row)]
        for col in range(height.shape[1]):
            height[row, col] += np.float32(0) if outlets[row, col] else amounts[col]
