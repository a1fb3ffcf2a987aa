"""What a worker does to get ready for a job."""

import math
import os
import socket
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from thalweg.backends import preferred_backend
from thalweg.cores import THREADS_VARIABLE, allowed_cores
from thalweg.errors import ThalwegError
from thalweg.farm.runs.rendering import find_blender
from thalweg.limits import shared_memory
from thalweg.version import __version__


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What a job asks of every worker."""

    version: str = __version__
    backend: str
    witness: Path
    """A path in the output folder, which a worker sees only if it shares that folder."""
    renders: bool = False
    blender: str | None = None


@dataclass(frozen=True, kw_only=True)
class Machine:
    """What a worker has."""

    host: str
    threads: int
    free_memory: int
    memory_limit: float
    """The bytes at which Dask stops or ends this worker."""
    backend: str


def prepare(needs: Needs, offered_threads: int, workers_on_host: int, dask_worker: Any) -> Machine:
    """Take this worker's share of its host's cores, and check that it can do the job."""
    from dask.system import CPU_COUNT

    if needs.version != __version__:
        raise ThalwegError(f"It has Thalweg {__version__}. Install {needs.version} there.")
    if not needs.witness.exists():
        raise ThalwegError(f"It cannot see {needs.witness.parent}. Use a folder that has one path on every machine.")
    if needs.renders:
        find_blender(needs.blender)
    threads = allowed_cores(min(offered_threads, CPU_COUNT // workers_on_host))
    if "numba" not in sys.modules:  # it reads the count once, as it loads
        os.environ[THREADS_VARIABLE] = str(threads)
    backend = preferred_backend(needs.backend)
    limit = dask_worker.memory_manager.memory_limit or math.inf
    return Machine(
        host=socket.gethostname(), threads=threads, free_memory=shared_memory(), memory_limit=limit, backend=backend
    )


def has_begun(key: str, dask_worker: Any) -> bool:
    """Whether this worker is doing that task, or has done it."""
    task = dask_worker.state.tasks.get(key)
    return task is not None and task.state not in ("waiting", "ready", "constrained")
