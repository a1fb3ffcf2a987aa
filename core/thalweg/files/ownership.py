"""Decides which files in a folder may be replaced: only those that an earlier run wrote and nobody has changed."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from thalweg.errors import InputError
from thalweg.files.paths import digest
from thalweg.files.record import RECORD_NAME, read_record


def earlier_files(folder: Path) -> dict[str, str]:
    """The digests, by name, of the files that earlier runs wrote here and that still exist."""
    try:
        record = read_record(folder)
        listed = record.get("leftovers", {}) | record["files"] | {RECORD_NAME: digest(folder / RECORD_NAME)}
    except (InputError, TypeError):
        return {}
    return {name: known for name, known in listed.items() if (folder / name).is_file()}


def earlier_assets(folder: Path) -> set[str]:
    """The textures and meshes of the result here that nobody has changed."""
    try:
        listed = set(read_record(folder)["assets"].get("files", ()))
    except (InputError, KeyError, TypeError, AttributeError):
        return set()
    ours = earlier_files(folder).items()
    return {
        name for name, known in ours if name in listed and Path(name).name == name and digest(folder / name) == known
    }


def require_no_input(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse to write over an input, under any of its names."""
    doomed = {_identity(target) for target in targets if target.exists()}
    for source in inputs:
        if source.exists() and _identity(source) in doomed:
            raise InputError(f"{source} is an input, and would be lost. Write somewhere else.")


def require_replaceable(folder: Path, names: Iterable[str], *, inputs: Collection[Path], overwrite: bool) -> None:
    """Refuse to write these files if that would lose an input, or anyone's own work."""
    nearest = next(parent for parent in (folder, *folder.absolute().parents) if os.path.exists(parent))  # noqa: PTH110
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file. Name a folder for the results.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"There is no permission to write in {nearest}. Choose another folder.")
    ours = earlier_files(folder)
    targets = [folder / name for name in names if (folder / name).exists()]
    require_no_input(targets, inputs)
    if ours:  # an input that is part of a result here would lose its scale with the record
        require_no_input([folder, *(folder / name for name in ours)], inputs)
    if any(source.is_dir() and folder.exists() and source.samefile(folder) for source in inputs):
        raise InputError(f"{folder} is an input, and its tiles would be mixed with the result. Write somewhere else.")
    for target in targets:
        if target.is_dir():
            raise InputError(f"{target} is a folder, and a file of that name is to be written. Move it away.")
    if overwrite:
        return
    for target in targets:
        if ours.get(target.name) != digest(target):
            reason = "has been changed since Thalweg wrote it" if target.name in ours else "is already there"
            raise InputError(f"{target} {reason}. Write somewhere else, or give --overwrite to replace it.")


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()  # some network drives number no files
