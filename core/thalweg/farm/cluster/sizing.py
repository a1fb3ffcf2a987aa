"""How many workers to start on this machine."""

from thalweg.cores import allowed_cores
from thalweg.errors import InputError


def check_workers(scheduler: str | None, workers: int | None) -> None:
    if scheduler is not None and not isinstance(scheduler, str):
        raise InputError(f"scheduler is {scheduler!r}. Give its address as text, such as tcp://HOST:8786.")
    if workers is not None and not (isinstance(workers, int) and workers >= 1):
        raise InputError(f"workers is {workers!r}. Give 1 or more.")
    if scheduler is not None and workers is not None:
        raise InputError("A scheduler has its own workers. Give one or the other.")


def cores() -> int:
    from dask.system import CPU_COUNT

    return allowed_cores(CPU_COUNT)


def workers_that_fit(memory: float, memory_each: float, chores: int) -> int:
    return max(min(cores(), chores, int(memory / memory_each)), 1)
