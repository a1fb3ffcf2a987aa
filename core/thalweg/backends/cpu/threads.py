"""Shares work among cores.

Kernels release the GIL and run on a plain thread pool. Unlike numba's own threading layers this is safe for
concurrent callers and after a fork, and it compiles several times faster. `NUMBA_NUM_THREADS` sets the count.
"""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

from numba import config

T = TypeVar("T")
R = TypeVar("R")

# Waking a thread and passing it the GIL costs about as much as this many cells of a cheap kernel.
_CELLS_PER_THREAD = 140_000
_CELLS_PER_BAND = 1 << 17
_ROWS_PER_BAND = 64


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(config.NUMBA_NUM_THREADS, thread_name_prefix="thalweg")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def run_each(task: Callable[[T], R], items: Sequence[T], cells: int) -> list[R]:
    """`task` on every item, on as many threads as this many cells of work can keep busy."""
    if (count := min(_thread_count(cells), len(items))) < 2:
        return [task(item) for item in items]
    results: list[Any] = [None] * len(items)
    shares = [deque(range(*part)) for part in _split(len(items), count)]

    def work(own: int) -> None:
        """A thread keeps to the part of the map that is in its cache, and then helps the others from their far ends."""
        for take in (shares[own].popleft, *(share.pop for share in shares)):
            while (index := _next(take)) is not None:
                results[index] = task(items[index])

    others = [_pool().submit(work, own) for own in range(1, count)]
    try:
        work(0)
    finally:
        for other in others:
            if not other.cancel():
                other.result()
    return results


def run_split(kernel: Callable[..., object], count: int, cells: int, *arguments: Any) -> None:
    """`kernel(first, last, *arguments)` over parts of `range(count)`. The result must not depend on the split."""
    run_each(lambda part: kernel(*part, *arguments), _split(count, _thread_count(cells)), cells)


def run_rows(kernel: Callable[..., object], shape: tuple[int, ...], *arguments: Any) -> None:
    """`run_split` over the rows of a map."""
    run_split(kernel, shape[0], shape[0] * shape[1], *arguments)


def bands(shape: tuple[int, int]) -> list[tuple[int, int]]:
    """A power of two of row ranges. They depend on the shape alone, so sums run in one order on any machine."""
    rows, cols = shape
    most = max(1, min(rows * cols // _CELLS_PER_BAND, rows // _ROWS_PER_BAND, 32))
    return _split(rows, 1 << most.bit_length() - 1)


def _next(take: Callable[[], int]) -> int | None:
    with suppress(IndexError):
        return take()
    return None


def _thread_count(cells: int) -> int:
    return max(1, min(int(config.NUMBA_NUM_THREADS), cells // _CELLS_PER_THREAD))


def _split(count: int, parts: int) -> list[tuple[int, int]]:
    return list(pairwise(count * part // parts for part in range(parts + 1)))
