"""Hands out maps without asking the system for fresh memory each time, which would take a third of an `erode`."""

import math
import weakref

import numpy as np
from numpy.typing import DTypeLike

from thalweg.terrain import Array

# Linux maps memory that starts on a multiple of this in one piece, and not in 512.
_HUGE_PAGE = 1 << 21

# glibc keeps freed memory up to twice the largest block under 32 MiB that was ever freed. This block is never touched.
np.empty(31 << 20, np.uint8)


class MapStore:
    """Maps of one shape. The memory of one that its caller has let go is used again; keeping more gains nothing."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = shape
        self._spare: list[Array] = []

    def empty(self, dtype: DTypeLike = np.float32) -> Array:
        size = math.prod(self.shape) * np.dtype(dtype).itemsize
        if size < _HUGE_PAGE or np.dtype(dtype).itemsize != 4:
            return np.empty(self.shape, dtype)
        memory = self._spare.pop() if self._spare else _on_huge_pages(size)
        flat = np.frombuffer(memory.data, dtype)  # every view of the map keeps this one alive
        weakref.finalize(flat, _take_back, weakref.ref(self), memory)
        return flat.reshape(self.shape)


def _take_back(owner: "weakref.ref[MapStore]", memory: Array) -> None:
    if (store := owner()) is not None and not store._spare:
        store._spare.append(memory)


def _on_huge_pages(size: int) -> Array:
    memory = np.empty(size + _HUGE_PAGE, np.uint8)
    start = -memory.ctypes.data % _HUGE_PAGE
    return memory[start : start + size]
