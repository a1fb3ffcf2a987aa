"""Runs one pass after another over a world's blocks, skips those that are done, and tells the time left."""

import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from thalweg.farm.messages import Report
from thalweg.farm.world.crews import Crew, alone
from thalweg.farm.world.store import DiskMap, Notes, Scratch
from thalweg.farm.world.tiling import Tiling

# The time left is told once this share of the whole has been timed.
_ENOUGH_TO_TELL = 0.05


class Passes:
    def __init__(self, scratch: Scratch, crew: Crew = alone, report: Report = lambda *_: None) -> None:
        self.scratch, self._crew, self._report = scratch, crew, report
        self._stage, self._share = "", 0.0
        self._done = self._timed = self._planned = 0.0
        self._began = time.monotonic()

    def new_map(self, tiling: Tiling, name: str, dtype: DTypeLike = np.float32) -> DiskMap:
        """One that those blocks can write at the same time."""
        return self.scratch.map(name, tiling.area, tiling.chunk, dtype)

    def begin(self, stage: str, share: float, count: float) -> None:
        """The next passes, whose weights add up to `count`, are this share of the whole run."""
        self._stage, self._share = stage, share / count
        self._done, self._planned = self._planned, self._planned + share
        self._tell()

    def each(
        self,
        name: str,
        work: Callable[..., Notes | None],
        *arguments: Iterable[Any],
        weight: float = 1.0,
        here: bool = False,
    ) -> list[Notes]:
        """`map(work, *arguments)`. Work may be done twice, so it must not change a map that it reads.

        `here` keeps it in this process, which alone may have the input.
        """
        works = {
            f"{name}-{index}": partial(_noted, work, *own) for index, own in enumerate(zip(*arguments, strict=True))
        }
        found = {key: notes for key in works if (notes := self.scratch.notes(key)) is not None}
        share = weight * self._share / len(works)
        self._done += share * len(found)
        for key, notes in (alone if here else self._crew)(
            {key: work for key, work in works.items() if key not in found}
        ):
            self.scratch.keep(key, notes)
            found[key] = notes
            self._done = min(self._done + share, self._planned)
            self._began = self._began if self._timed else time.monotonic()  # starting up says nothing of the rest
            self._timed += share
            self._tell()
        return [found[key] for key in works]

    def _tell(self) -> None:
        stage = self._stage
        if self._timed >= _ENOUGH_TO_TELL:
            stage += f", {_roughly((time.monotonic() - self._began) / self._timed * max(1 - self._done, 0))} left"
        self._report(min(self._done, 1.0), stage)


def gathered(notes: Iterable[Notes], name: str) -> Any:
    """One entry of every block's notes, end to end."""
    return np.concatenate([np.atleast_1d(own[name]) for own in notes])


def _noted(work: Callable[..., Notes | None], *arguments: Any) -> Notes:
    """As they would come back from disk."""
    return {name: np.asarray(value) for name, value in (work(*arguments) or {}).items()}


def _roughly(seconds: float) -> str:
    if seconds < 100:
        return f"{5 * round(seconds / 5 + 0.5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
