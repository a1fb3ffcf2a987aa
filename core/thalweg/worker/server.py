"""The child's side: runs one job at a time, and ends when the host does."""

import logging
import os
import threading
import time
import traceback
import warnings
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO

from thalweg.backends.cuda.device import give_back_memory
from thalweg.errors import InputError, ThalwegError, ThalwegWarning
from thalweg.landscape.progress import Progress
from thalweg.limits import BY_BLOCKS, TooLargeError
from thalweg.version import __version__
from thalweg.windows import remove_folder
from thalweg.worker import parcels
from thalweg.worker.messages import Message, from_line, mismatch, to_line
from thalweg.worker.tasks import Tasks

_SECONDS_BETWEEN_REPORTS = 0.05
_SECONDS_UNTIL_IDLE = 1.0
_ALSO_BY_BLOCKS = ("erode", "refine", "generate")


class _Cancelled(Exception):
    """Unwinds the engine."""


class Server(logging.Handler):
    """Serves the host, and passes on what the engine logs."""

    def __init__(self, folder: Path, requests: BinaryIO, replies: BinaryIO) -> None:
        super().__init__(logging.WARNING)
        self._folder, self._requests, self._replies = folder, requests, replies
        self._jobs: SimpleQueue[Message] = SimpleQueue()
        self._asked: set[str] = set()
        self._tasks = Tasks(self._report)
        self._reported_at = 0.0

    def serve(self) -> None:
        logging.getLogger("thalweg").addHandler(self)
        threading.Thread(target=self._listen, daemon=True).start()
        self._send("hello", version=__version__)
        while True:
            request = self._next_job()
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", ThalwegWarning)
                outcome = self._run(request)
            ours = dict.fromkeys(str(entry.message) for entry in caught if issubclass(entry.category, ThalwegWarning))
            steps = {key: simulation.steps for key, simulation in self._tasks.simulations.items()}
            self._send("done", warnings=list(ours), simulations=steps, **outcome)

    def emit(self, record: logging.LogRecord) -> None:
        self._send("notice", text=record.getMessage())

    def _next_job(self) -> Message:
        try:
            return self._jobs.get(timeout=_SECONDS_UNTIL_IDLE)
        except Empty:
            give_back_memory()
            return self._jobs.get()

    def _listen(self) -> None:
        for kind, details in filter(None, map(from_line, self._requests)):
            if kind == "run":
                self._asked.clear()
                self._jobs.put(details)
            else:
                self._asked.add(kind)
        self._leave()

    def _leave(self) -> None:
        """The host has gone, perhaps by a crash, so nobody else will clear up."""
        os.chdir(self._folder.parent)
        remove_folder(self._folder)
        os._exit(0)

    def _run(self, request: Message) -> Message:
        self._reported_at = 0.0
        other_way = f" {BY_BLOCKS}" if request["task"] in _ALSO_BY_BLOCKS else ""
        try:
            if request["version"] != __version__:
                raise ThalwegError(mismatch(request["version"], __version__))
            for key in request["forget"]:
                self._tasks.simulations.pop(key, None)
            result = self._tasks.by_name[request["task"]](**parcels.unpack(self._folder, request["parcel"]))
            return {"parcel": parcels.pack(self._folder, result)}
        except _Cancelled:
            return {"error": "Cancelled."}
        except ThalwegError as error:
            text = f"{error}{other_way}" if isinstance(error, TooLargeError) else str(error)
            return {"error": text, "bad_input": isinstance(error, InputError)}
        except MemoryError:
            return {
                "error": f"The engine ran out of memory. Use a lower resolution or close other programs.{other_way}"
            }
        except Exception as error:
            return {
                "error": f"The engine failed ({type(error).__name__}: {error}). Please report this.",
                "traceback": traceback.format_exc(),
            }

    def _report(self, progress: Progress) -> bool:
        if "cancel" in self._asked:
            raise _Cancelled
        if "height" in self._asked:
            self._asked.discard("height")
            self._send("height", parcel=parcels.pack(self._folder, progress.height()))
        if time.monotonic() - self._reported_at > _SECONDS_BETWEEN_REPORTS:
            self._reported_at = time.monotonic()
            self._send("progress", fraction=float(progress.fraction), stage=progress.stage)
        return "stop" in self._asked

    def _send(self, kind: str, **details: Any) -> None:
        try:
            self._replies.write(to_line(kind, **details))
            self._replies.flush()
        except OSError:
            self._leave()
