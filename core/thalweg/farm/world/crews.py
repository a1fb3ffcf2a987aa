"""Who does a pass's blocks: this process, or Dask's workers."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TypeAlias

from thalweg.errors import InputError, ThalwegError
from thalweg.farm.world.budget import chore_memory
from thalweg.farm.world.store import Notes, Scratch
from thalweg.farm.world.tiling import VAST_SIDE, Tiling

Works: TypeAlias = Mapping[str, Callable[[], Notes]]
Crew: TypeAlias = Callable[[Works], Iterator[tuple[str, Notes]]]
"""Does named pieces of work, and gives back each one's notes as it ends."""

# A worker is sent about so many cells at a time, since sending a small block costs as much as some passes over it.
_CELLS_AT_A_TIME = VAST_SIDE**2


def alone(works: Works) -> Iterator[tuple[str, Notes]]:
    """The crew that is this process."""
    return ((name, work()) for name, work in works.items())


@contextmanager
def crew_for(scratch: Scratch, scheduler: str | None, workers: int, tiling: Tiling) -> Iterator[Crew]:
    if workers == 1:
        yield alone
        return
    from thalweg.farm.cluster.connection import connected
    from thalweg.farm.cluster.dispatch import Chore, Dispatcher
    from thalweg.farm.cluster.machines import Needs

    with connected(scheduler, workers) as client:
        dispatcher = Dispatcher(client, Needs(backend="cpu", witness=scratch.folder))

        def crew(works: Works) -> Iterator[tuple[str, Notes]]:
            lots = in_lots(list(works), dispatcher.worker_count, _CELLS_AT_A_TIME // tiling.side**2)
            chores = {
                lot[0]: Chore(partial(_do, {name: works[name] for name in lot}), chore_memory(tiling.side))
                for lot in lots
            }
            for first, outcome in dispatcher.outcomes(chores):
                if isinstance(outcome, ThalwegError) and not isinstance(outcome, InputError):
                    raise ThalwegError(
                        f"The block {first} failed. {outcome} Run the same command to go on."
                    ) from outcome
                if isinstance(outcome, Exception):
                    raise outcome
                yield from outcome

        yield crew


def in_lots(names: list[str], workers: int, most: int) -> Iterator[list[str]]:
    """Ever smaller, so that the workers end together."""
    done = 0
    while done < len(names):
        count = min(math.ceil((len(names) - done) / (2 * max(workers, 1))), most)
        yield names[done : done + count]
        done += count


def _do(works: Works, _: object) -> list[tuple[str, Notes]]:
    return list(alone(works))
