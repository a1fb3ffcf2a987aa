"""`thalweg.json`: what a result folder holds, at what scale, and how it was made."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

from thalweg.errors import InputError
from thalweg.files.paths import damaged, reading
from thalweg.files.text import read_text, require_version
from thalweg.version import __version__

RECORD_NAME = "thalweg.json"
RECORD_VERSION = 2
Record: TypeAlias = dict[str, Any]

_KEYS = {
    "thalweg",
    "run",
    "process",
    "backend",
    "settings",
    "shape",
    "cell_size",
    "sea_level",
    "place",
    "export",
    "maps",
    "files",
}


def encode_record(contents: Record) -> bytes:
    record = {"version": RECORD_VERSION, "thalweg": __version__} | contents
    return (json.dumps(record, indent=2, allow_nan=False) + "\n").encode()


def is_result(path: Path) -> bool:
    """Whether it is a result's folder or its record."""
    return path.name == RECORD_NAME or (path / RECORD_NAME).exists()


def result_folder(path: Path) -> Path:
    """A result can be named by its folder or by its record."""
    return path.parent if path.name == RECORD_NAME else path


def read_record(folder: Path) -> Record:
    path = folder / RECORD_NAME
    if folder.is_dir() and not path.exists():
        raise InputError(f"{folder} holds no {RECORD_NAME}, so it is not a result. Name a result's folder, or a file.")
    with reading(path):
        try:
            record = json.loads(read_text(path))
        except json.JSONDecodeError as error:
            raise damaged(error) from error
        if not isinstance(record, dict) or "version" not in record:
            raise damaged("it states no version")
        require_version(record["version"], RECORD_VERSION)
        if missing := _KEYS - set(record):
            raise damaged(f"it lacks {', '.join(sorted(missing))}")
    return _from_version_1(record) if record["version"] == 1 else record


def _from_version_1(record: Record) -> Record:
    """It had no assets, and an engine's tiles were plain ones."""
    exports = [record["export"]]
    with suppress(KeyError, TypeError):  # a result written from Python has no run
        exports.append(record["run"]["settings"]["export"])
    for export in exports:
        if isinstance(export, dict) and export.get("engine", "none") != "none" and export.get("tiles") != [1, 1]:
            export["plain_tiles"] = True
    return record | {"assets": {}}


@contextmanager
def trusting(path: Path) -> Iterator[None]:
    """Within the block, an entry that is missing or of the wrong kind is the fault of this file."""
    try:
        yield
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"Cannot read {path}: {damaged(f'{type(error).__name__}: {error}')}") from error
