"""Users' paths, and errors that name them."""

import hashlib
import os
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import TypeAlias

from thalweg.errors import InputError
from thalweg.limits import lack_of_memory
from thalweg.windows import reachable

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"{path!r:.60} is not a path. Give the name of a file or folder.")
    try:
        os.fsencode(path)
    except UnicodeEncodeError as error:
        raise InputError(
            f"This system's locale cannot spell {path}. Set PYTHONUTF8=1, or use plain letters."
        ) from error
    return reachable(Path(os.path.expanduser(path)))  # noqa: PTH111 (pathlib's refuses a file named "~draft.png")


@contextmanager
def reading(path: Path, *, may_be_folder: bool = False) -> Iterator[None]:
    """Check that a file is there, and put its name before whatever goes wrong in reading it."""
    try:
        if not path.exists():
            neighbours = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
            nearest = get_close_matches(path.name, neighbours, n=1, cutoff=0.8)
            raise InputError(
                "There is no such file. " + (f"Did you mean {nearest[0]}?" if nearest else "Check the path.")
            )
        if not (path.is_file() or (may_be_folder and path.is_dir())):
            raise InputError("It is not a file. Name a file.")
        if path.is_file() and not path.stat().st_size:
            raise InputError("It is empty. Save or copy it again.")
        yield
    except InputError as error:
        raise InputError(f"Cannot read {path}: {error}") from error
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path and its permissions."
        ) from error


def damaged(detail: object) -> InputError:
    return InputError(f"It is cut short or damaged ({str(detail).strip(' .')}). Copy or export it again.")


def conversion(path: Path) -> str:
    """How to make a file into one that needs only numpy."""
    words = ["thalweg", "convert", str(path), "-o", str(path.with_name(f"{path.stem}-converted")), "--format", "npy"]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    return f"open the height.npy that this command makes: {command}"


def require_room_for(path: Path, times: float) -> None:
    """Refuse a file whose reading takes so many times its size, if that is not free."""
    if lack := lack_of_memory(path.stat().st_size * times):
        raise InputError(f"Reading {path.name} {lack}. Cut it smaller, or close other programs.")


def digest(path: Path) -> str:
    """The SHA-256 of a file."""
    state = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            state.update(block)
    return state.hexdigest()
