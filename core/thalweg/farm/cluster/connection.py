"""Starts Dask on this machine, or connects to a scheduler."""

import logging
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.machinery import ModuleSpec

import dask
from distributed import Client, LocalCluster

from thalweg.errors import ThalwegError
from thalweg.farm.cluster.sizing import cores

_LOOPBACK = "127.0.0.1"
_CONNECT_SECONDS = 15
# A chore may carry a world's rivers. Dask's advice on large ones is nothing that a user could follow.
_CLIENT_CONFIG = {"distributed.admin.large-graph-warning-threshold": "1TB"}
_LOCAL_CONFIG: dict[str, object] = {
    # Its watches over itself would take a tenth of a core.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.active-memory-manager.start": False,
    # Dask has freed memory handed back at once, so that every new array is paged in afresh.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


@contextmanager
def connected(scheduler: str | None, workers: int) -> Iterator[Client]:
    """A client of the scheduler, or else of so many new processes on this machine."""
    # Dask's own messages would repeat ours, with tracebacks.
    dask_log = logging.getLogger("distributed")
    with ExitStack() as stack:
        stack.callback(dask_log.setLevel, dask_log.level)
        dask_log.setLevel(logging.CRITICAL)
        stack.enter_context(dask.config.set(_CLIENT_CONFIG))
        target = scheduler or stack.enter_context(_local_cluster(workers))
        try:
            client = Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, TypeError, RuntimeError) as error:  # the last two are from TLS settings
            cure = "Give the address that it printed as it started"
            if str(target).startswith("tls://"):
                cure += ", and name your certificates in Dask's settings under distributed.comm.tls"
            raise ThalwegError(f"No Dask scheduler answers at {scheduler} ({error}). {cure}.") from error
        yield stack.enter_context(client)


def dask_setup(_: object) -> None:
    """Dask calls this in each local worker. Ctrl-C reaches them too, but it is for the command to stop them."""
    signal.signal(signal.SIGINT, lambda *_: None)  # SIG_IGN would be handed down to Blender


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A new process first runs its parent's script, unless that is named __main__. Workers need nothing from it."""
    script = sys.modules["__main__"]
    spec, script.__spec__ = getattr(script, "__spec__", None), ModuleSpec("__main__", None)
    try:
        yield
    finally:
        script.__spec__ = spec


@contextmanager
def _local_cluster(workers: int) -> Iterator[LocalCluster]:
    with (
        tempfile.TemporaryDirectory(prefix="thalweg-dask-", ignore_cleanup_errors=True) as scratch,
        _script_hidden(),
        dask.config.set(_LOCAL_CONFIG | {"temporary-directory": scratch}),
        LocalCluster(  # type: ignore[no-untyped-call]
            n_workers=workers,
            threads_per_worker=max(cores() // workers, 1),
            processes=True,
            memory_limit=0,  # Dask's equal shares would kill one large item; the dispatcher counts memory instead
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            worker_dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            preload=[__name__],
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster
