"""What is left to do for one item, and doing it on a worker."""

import json
import shutil
import time
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from thalweg.errors import InputError, ThalwegWarning
from thalweg.farm.messages import describe
from thalweg.farm.runs.processes import carry_out
from thalweg.farm.runs.rendering import cover_of, render
from thalweg.farm.runs.run import Run, from_record
from thalweg.farm.runs.sizes import read_inputs
from thalweg.farm.world.budget import Means
from thalweg.files.atomic import HIDDEN_PREFIX, write_file
from thalweg.files.paths import digest
from thalweg.files.reading import read_landscape
from thalweg.files.record import RECORD_NAME, Record, read_record, trusting
from thalweg.settings.render import RenderSettings

_RENDER_RECORD_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Outcome:
    status: str
    """"done", "kept" (from an earlier run) or "failed"."""
    message: str = ""
    seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class Task:
    folder: Path
    run: Run | None
    """None if only pictures are missing."""
    renders: Mapping[str, RenderSettings]
    """The pictures that are missing, as in a `Job`."""
    blender: str | None
    overwrite: bool
    memory: float
    """Roughly the bytes that it needs."""


def finished_record(folder: Path, run: Run, fingerprint: str) -> Record | None:
    """The record of this very run, if the folder holds all of its files."""
    try:
        record = read_record(folder)
        with trusting(folder):
            same = (record["run"]["process"], record["run"]["fingerprint"]) == (run.process, fingerprint)
            same &= set(from_record(record["run"], folder).settings) == set(run.settings)
    except InputError:
        return None
    return record if same and all((folder / name).is_file() for name in record["files"]) else None


def is_rendered(folder: Path, stem: str, settings: RenderSettings) -> bool:
    """Whether the picture shows the result that is in the folder now, with these settings."""
    stored, wanted = _stored_render(folder, stem), _render_record(folder, settings)
    if isinstance(stored.get("settings"), dict):  # an earlier version knew fewer settings
        stored["settings"] = asdict(RenderSettings()) | stored["settings"]
    return (folder / f"{stem}.png").is_file() and all(stored.get(key) == value for key, value in wanted.items())


def perform(task: Task, backend: str, threads: int) -> Outcome:
    """Never raises: whatever goes wrong is this item's alone."""
    started = time.monotonic()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ThalwegWarning)
        try:
            _work(task, backend, threads)
        except Exception as error:
            return Outcome(status="failed", message=describe(error), seconds=time.monotonic() - started)
    notes = dict.fromkeys(str(warning.message) for warning in caught if warning.category is ThalwegWarning)
    return Outcome(status="done", message=" ".join(notes), seconds=time.monotonic() - started)


def sweep_up(folder: Path) -> bool:
    """Remove what a killed worker left. True if it died while it moved finished files in."""
    was_publishing = any(folder.glob(f"{HIDDEN_PREFIX}*/*/{RECORD_NAME}"))
    for hidden in folder.glob(f"{HIDDEN_PREFIX}*"):
        shutil.rmtree(hidden, ignore_errors=True)
    return was_publishing


def _work(task: Task, backend: str, threads: int) -> None:
    folder, landscape = task.folder, None
    overwrite = sweep_up(folder) or task.overwrite
    if task.run is not None:
        means = Means(workers=1 if task.run.is_by_blocks else None)  # the other workers have items of their own
        inputs = read_inputs(task.run, means)
        backend = "cpu" if task.run.is_by_blocks else backend
        landscape = carry_out(task.run, inputs, folder, backend=backend, means=means, overwrite=overwrite)
    for stem, settings in task.renders.items():
        picture = folder / f"{stem}.png"
        known = _stored_render(folder, stem).get("picture")
        if not overwrite and picture.exists() and known not in (None, digest(picture)):
            raise InputError(f"{picture} has been changed since it was rendered. Move it away, or give --overwrite.")
        landscape = landscape or read_landscape(folder)
        render(landscape, picture, settings, cover=cover_of(folder), blender=task.blender, threads=threads)
        record = _render_record(folder, settings) | {"picture": digest(picture)}
        write_file(folder / f"{stem}.json", json.dumps(record, indent=2).encode())


def _render_record(folder: Path, settings: RenderSettings) -> Record:
    return {"version": _RENDER_RECORD_VERSION, "result": read_record(folder)["files"], "settings": asdict(settings)}


def _stored_render(folder: Path, stem: str) -> Record:
    try:
        return dict(json.loads((folder / f"{stem}.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
