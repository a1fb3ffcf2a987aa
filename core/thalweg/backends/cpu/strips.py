"""Runs numpy's arithmetic on strips of rows, so that all cores share it and its temporaries stay in cache."""

from collections.abc import Callable
from typing import Any

import numpy as np

from thalweg.backends.cpu.memory import MapStore
from thalweg.backends.cpu.threads import run_each

# Smaller strips would keep the threads waiting for the GIL.
_CELLS_PER_STRIP = 1 << 16


def by_strips(formula: Callable[..., Any], maps: MapStore, *arguments: Any) -> Any:
    """`formula(*arguments)`, where each row of the result needs only that row of the arrays among the arguments.

    The formula returns a map, a tuple of maps, or nothing if it works in place.
    """
    rows, cols = maps.shape
    step = max(_CELLS_PER_STRIP // cols, 1)
    if rows <= step:
        return formula(*arguments)
    errors = np.geterr()  # each thread has its own

    def on(strip: slice) -> Any:
        with np.errstate(**errors):
            return formula(*(given[strip] if isinstance(given, np.ndarray) else given for given in arguments))

    def store(strip: slice, found: Any) -> None:
        for whole, part in zip(results, _as_tuple(found), strict=True):
            whole[strip] = part

    first_row = on(slice(0, 1))
    results = tuple(maps.empty(part.dtype) for part in _as_tuple(first_row))
    store(slice(0, 1), first_row)
    strips = [slice(start, start + step) for start in range(1, rows, step)]
    run_each(lambda strip: store(strip, on(strip)), strips, rows * cols)
    return results[0] if isinstance(first_row, np.ndarray) else results or None


def _as_tuple(found: Any) -> tuple[Any, ...]:
    return () if found is None else found if isinstance(found, tuple) else (found,)
