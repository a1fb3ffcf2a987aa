"""Hands chores to workers: one each at a time, within their host's memory, and again if a worker dies."""

import asyncio
import math
import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from distributed import KilledWorker
from distributed.comm.addressing import get_address_host

from thalweg.errors import ThalwegError
from thalweg.farm.cluster.machines import Machine, Needs, has_begun, prepare
from thalweg.farm.messages import describe, log

_ATTEMPTS = 3
_SECONDS_BETWEEN_LOOKS = 0.5
_SECONDS_TO_FETCH, _SECONDS_WITHOUT_WORKERS = 10, 300
_LOST: Any = object()


@dataclass(frozen=True)
class Chore:
    work: Callable[[Machine], Any]
    memory: float
    """Roughly the bytes that it needs."""


@dataclass(frozen=True)
class _Assignment:
    name: str
    machine: Machine
    future: Any


class Dispatcher:
    """Each chore is pinned to its worker. Left to move them, Dask would crowd them onto the workers that survive."""

    def __init__(self, client: Any, needs: Needs) -> None:
        self._client, self._needs = client, needs
        self._chores: Mapping[str, Chore] = {}
        self._waiting: deque[str] = deque()
        self._looked_at = -math.inf
        self._one_ended = threading.Event()
        self._deaths: Counter[str] = Counter()
        self._machines: dict[str, Machine] = {}
        self._unfit: dict[str, str] = {}
        self._paused: set[str] = set()
        self._running: dict[str, _Assignment] = {}
        self._deserted_at: float | None = None

    @property
    def worker_count(self) -> int:
        """Of those that have been seen so far."""
        return len(self._machines)

    def outcomes(self, chores: Mapping[str, Chore]) -> Iterator[tuple[str, Any]]:
        """As each chore ends: its name, and what it returned or the exception that stopped it."""
        self._chores, self._waiting = chores, deque(chores)
        while self._waiting or self._running:
            try:
                if time.monotonic() - self._looked_at > _SECONDS_BETWEEN_LOOKS:
                    self._take_stock()
                    self._looked_at = time.monotonic()
                self._assign()
                self._one_ended.wait(_SECONDS_BETWEEN_LOOKS)
                self._one_ended.clear()
                ended = list(self._collect())
                self._assign()
            except (OSError, CancelledError, RuntimeError) as error:  # the last is from a closed client
                raise ThalwegError("The scheduler was lost. Run the job again to do the rest.") from error
            yield from ended

    def _take_stock(self) -> None:
        offered = self._client.nthreads()
        self._machines = {address: machine for address, machine in self._machines.items() if address in offered}
        hosts = Counter(map(get_address_host, offered))
        for address in sorted(offered.keys() - self._machines.keys() - self._unfit.keys()):
            self._enlist(address, offered[address], hosts[get_address_host(address)])
        self._note_pauses()
        if self._machines.keys() - self._paused or self._running:
            self._deserted_at = None
        elif offered and offered.keys() <= self._unfit.keys():
            raise ThalwegError(f"No worker can do the job. {self._unfit[min(offered)]}")
        elif self._deserted_at is None:
            self._deserted_at = time.monotonic()
            log.info("Waiting for a worker.")
        elif time.monotonic() - self._deserted_at > _SECONDS_WITHOUT_WORKERS:
            if self._paused:
                raise ThalwegError("Every worker is paused. Restart them with more memory, and run the job again.")
            raise ThalwegError("The scheduler has no workers. Start some, and run the job again.")

    def _note_pauses(self) -> None:
        """Near its memory limit a worker starts nothing new, perhaps for good. What waits for it goes to another."""
        workers = self._client.scheduler_info(n_workers=-1).get("workers", {})
        paused = {address for address in self._machines if workers.get(address, {}).get("status") == "paused"}
        for address in sorted(paused - self._paused):
            log.warning("The worker %s has paused near its memory limit, and gets no work until it resumes.", address)
        self._paused = paused
        for address in paused & self._running.keys():
            future = self._running[address].future
            with suppress(OSError, KeyError):  # it has just died
                if not (future.done() or self._client.run(has_begun, future.key, workers=[address])[address]):
                    future.cancel()
                    self._waiting.appendleft(self._running.pop(address).name)

    def _enlist(self, address: str, threads: int, workers_on_host: int) -> None:
        try:
            machine = self._client.run(prepare, self._needs, threads, workers_on_host, workers=[address])[address]
        except (OSError, KeyError):  # it has just died
            return
        except (ThalwegError, ImportError) as error:
            cure = " Install Thalweg there." if isinstance(error, ImportError) else ""
            self._unfit[address] = f"{address}: {describe(error)}{cure}"
            log.warning("Leaving out the worker %s", self._unfit[address])
            return
        if not self._machines and self._needs.backend == "auto":  # the first worker decides for the whole job
            self._needs = replace(self._needs, backend=machine.backend)
        self._machines[address] = machine

    def _assign(self) -> None:
        ready = {address: machine for address, machine in self._machines.items() if address not in self._paused}
        for address, machine in ready.items():
            if not self._waiting or address in self._running:
                continue
            chore = self._chores[self._waiting[0]]
            if machine.memory_limit < min(chore.memory, max(other.memory_limit for other in ready.values())):
                continue  # it waits for a larger worker
            taken = sum(
                self._chores[other.name].memory
                for other in self._running.values()
                if other.machine.host == machine.host
            )
            if not taken or taken + chore.memory <= machine.free_memory:
                # Named here, since Dask would otherwise hash the work's arrays.
                future = self._client.submit(_do, chore, machine, workers=[address], key=f"thalweg-{uuid.uuid4()}")
                future.add_done_callback(lambda _: self._one_ended.set())
                self._running[address] = _Assignment(self._waiting.popleft(), machine, future)

    def _collect(self) -> Iterator[tuple[str, Any]]:
        for address, assignment in list(self._running.items()):
            name, future, outcome = assignment.name, assignment.future, _LOST
            if address in self._machines:
                if not future.done():
                    continue
                try:
                    with suppress(KilledWorker):
                        outcome = future.result(timeout=_SECONDS_TO_FETCH)
                except asyncio.TimeoutError:  # the worker may have died with the answer
                    continue
                except Exception as error:
                    outcome = error
            del self._running[address]
            future.cancel()
            if outcome is not _LOST:
                yield name, outcome
            elif self._gives_up_on(name):
                yield name, ThalwegError(f"{_ATTEMPTS} workers died on it. It may need more memory than they have.")

    def _gives_up_on(self, name: str) -> bool:
        self._deaths[name] += 1
        if self._deaths[name] < _ATTEMPTS:
            log.warning("The worker on %s was lost. It will run again.", name)
            self._waiting.append(name)
        return self._deaths[name] >= _ATTEMPTS


def _do(chore: Chore, machine: Machine) -> Any:
    return chore.work(machine)
