"""Starts the child, and talks to it without ever blocking."""

import os
import shutil
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from thalweg.errors import ThalwegError
from thalweg.windows import reachable, remove_folder
from thalweg.worker.messages import Message, from_line, to_line

_BOOT = Path(__file__).with_name("boot.py")
_HOST_PACKAGES = ("numpy", "numba", "llvmlite", "cupy")
_READ_SIZE = 1 << 16
_KERNEL_NAME_LETTERS = 100  # numba names a folder by a digest, and a file by its function


@dataclass(frozen=True, kw_only=True)
class Launch:
    """How to start the child. `Worker` explains the fields."""

    python: str | None
    packages: Sequence[str]
    environment: Mapping[str, str] | None
    cache: str | None

    def command(self, folder: Path) -> list[str]:
        script = [str(_BOOT), str(folder), *self.packages]
        if self.python is None:
            isolation = {"-E": sys.flags.ignore_environment, "-s": sys.flags.no_user_site}
            flags = [flag for flag, is_set in isolation.items() if is_set]
            return [sys.executable, *flags, *script, *_host_package_folders()]
        found = shutil.which(Path(self.python).expanduser().as_posix())
        if found is None:
            raise ThalwegError(f"There is no Python at {self.python}. Name the program itself, not its folder.")
        return [str(Path(found).absolute()), *script]

    def variables(self) -> dict[str, str]:
        variables = dict(os.environ if self.environment is None else self.environment)
        if self.python is not None:
            variables = {name: value for name, value in variables.items() if not name.startswith("PYTHON")}
        if self.cache is not None:
            variables["NUMBA_CACHE_DIR"] = str(reachable(Path(self.cache), deeper=_KERNEL_NAME_LETTERS))
        return variables


def _host_package_folders() -> list[str]:
    """Hosts add folders to `sys.path` after start-up, as Blender does for an extension's wheels."""
    folders = [Path(entry) for entry in sys.path if Path(entry).is_absolute()]
    return [
        str(folder) for folder in folders if any((folder / name / "__init__.py").is_file() for name in _HOST_PACKAGES)
    ]


class Process:
    """One child and its private folder. Both go when this object or the host does."""

    def __init__(self, launch: Launch) -> None:
        self._unread = b""
        self.has_greeted = False
        try:
            # Not in the folder, which Windows would not let the child delete while its log is open.
            self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `end`)
            self.folder = Path(tempfile.mkdtemp(prefix="thalweg-")).absolute()
        except OSError as error:
            raise ThalwegError(f"Cannot make a temporary folder ({error}). Free some disk space.") from error
        try:
            command = launch.command(self.folder)
            self._python, self._child = command[0], self._start(command, launch.variables())
        except BaseException:
            self._log.close()
            remove_folder(self.folder)
            raise
        assert self._child.stdin is not None and self._child.stdout is not None
        self._requests, self._replies = self._child.stdin, self._child.stdout.fileno()
        if sys.platform != "win32":
            os.set_blocking(self._replies, False)
        self.end = weakref.finalize(self, _end, self._child, self._log, self.folder, os.getpid())

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def send(self, kind: str, **details: Any) -> None:
        with suppress(OSError):  # a dead child shows in `is_alive`
            self._requests.write(to_line(kind, **details))

    def receive(self) -> list[tuple[str, Message]]:
        while chunk := _read_waiting(self._replies):
            self._unread += chunk
        *lines, self._unread = self._unread.split(b"\n")
        return list(filter(None, map(from_line, lines)))

    def cause_of_death(self) -> str:
        if self.has_greeted:
            return (
                f"The engine stopped unexpectedly (exit code {self._child.returncode}), perhaps for lack of memory. "
                "Try again, or use a lower resolution."
            )
        said = ["Check that it is Python 3.10 or newer, with numpy and numba."]
        with suppress(OSError):
            self._log.seek(0)
            said += self._log.read().decode(errors="replace").strip().splitlines()
        return f"The engine could not start in {self._python}. {said[-1]}"

    def _start(self, command: list[str], variables: Mapping[str, str]) -> "subprocess.Popen[bytes]":
        try:
            return subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                # On Windows a virtual environment's Python is a launcher, which would stay in the folder and hold it.
                cwd=self.folder.parent,
                env=variables,
                start_new_session=True,  # Ctrl-C in a terminal is the host's to handle
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise ThalwegError(f"Cannot start {command[0]} ({error.strerror}). Name another Python.") from error


def _read_waiting(pipe: int) -> bytes:
    with suppress(OSError):
        if sys.platform == "win32":  # its pipes cannot be made non-blocking before Python 3.12
            import _winapi
            import msvcrt

            if not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe), 0)[0]:
                return b""
        return os.read(pipe, _READ_SIZE)
    return b""


def _end(child: "subprocess.Popen[bytes]", log: IO[bytes], folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # not a fork of the host
        with log, child:
            child.kill()
        remove_folder(folder)
