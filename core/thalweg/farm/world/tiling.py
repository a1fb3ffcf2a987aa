"""Where a world is cut into blocks. That depends on its shape alone, so no machine or limit changes a result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from thalweg.terrain import Array
from thalweg.world_window import Window

# Cells along a block's side: in most worlds, and in those of more than so many cells, where margins cost too much.
SIDE, VAST_SIDE, _VAST = 1024, 2048, 10_000**2
# What is left over at the end of an axis joins the last block, up to this share of a side.
LEFT_OVER = 1 / 8


def block_side(world: tuple[int, int]) -> int:
    return VAST_SIDE if math.prod(world) > _VAST else SIDE


@dataclass(frozen=True)
class Tiling:
    """The blocks that cover an area, row by row."""

    area: Window
    side: int

    @cached_property
    def cuts(self) -> tuple[list[int], ...]:
        """Along each axis: where each block starts, and where the last ends."""
        return tuple(
            [*range(start, max(start + length - int(self.side * LEFT_OVER), start + 1), self.side), start + length]
            for start, length in zip(self.area.corner, self.area.shape, strict=True)
        )

    @property
    def chunk(self) -> int:
        """The side of a stored map's chunks. No two blocks share one, and a margin reads few."""
        return self.side // 2 if self.side <= SIDE else self.side // 4

    @property
    def counts(self) -> tuple[int, int]:
        return len(self.cuts[0]) - 1, len(self.cuts[1]) - 1

    def __len__(self) -> int:
        return math.prod(self.counts)

    def __iter__(self) -> Iterator[Window]:
        for (top, bottom), (left, right) in product(*map(pairwise, self.cuts)):
            yield self.area.between((top, left), (bottom, right))

    def around(self, block: Window, margin: int) -> Window:
        """A block with as much of a margin as lies in the area."""
        grown = block.grown(margin)
        if self.area.shape == self.area.world:
            return grown
        parts = list(zip(grown.slices, self.area.slices, strict=True))
        starts = tuple(max(own.start, limit.start) for own, limit in parts)
        return self.area.between(starts, tuple(min(own.stop, limit.stop) for own, limit in parts))

    def position(self, block: Window) -> tuple[int, int]:
        """Its row and column among the blocks."""
        return self.cuts[0].index(block.corner[0]), self.cuts[1].index(block.corner[1])

    def sorted_out(self, cells: Array) -> list[Array]:
        """For each block: which of these flat indices of the world lie in it."""
        places = zip(self.cuts, np.divmod(cells, self.area.world[1]), strict=True)
        down, across = (np.searchsorted(cuts, place, "right") - 1 for cuts, place in places)
        block = down * self.counts[1] + across
        return np.split(np.argsort(block, kind="stable"), np.cumsum(np.bincount(block, minlength=len(self)))[:-1])
