"""`run_batch` and what it returns."""

import tempfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from thalweg.backends import BACKENDS, preferred_backend
from thalweg.errors import InputError, ThalwegError, require_choice
from thalweg.farm.batch.job import SHEET_NAME, TABLE_NAME, Job, read_job
from thalweg.farm.batch.planning import Plan, plan_job
from thalweg.farm.batch.table import aligned_lines, encode_csv, is_someone_elses, result_rows
from thalweg.farm.batch.tasks import Outcome, Task, perform, sweep_up
from thalweg.farm.cluster.machines import Machine, Needs
from thalweg.farm.cluster.sizing import check_workers, workers_that_fit
from thalweg.farm.messages import Report, describe, log
from thalweg.farm.runs.rendering import find_blender
from thalweg.farm.world.budget import parse_memory
from thalweg.files.atomic import HIDDEN_PREFIX, write_file
from thalweg.files.ownership import require_no_input, require_replaceable
from thalweg.files.paths import PathLike, as_path

_SHEET_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}


@dataclass(frozen=True, kw_only=True)
class BatchItem:
    """What became of one item of a job."""

    folder: Path
    """Its result, which `read` opens."""
    labels: Mapping[str, Any]
    """Its source, preset, seed and swept controls."""
    status: str
    """"done", "kept" (from an earlier run) or "failed"."""
    message: str
    """Why it failed, or its warnings."""


def run_batch(
    job: PathLike,
    output: PathLike | None = None,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    memory: str | float | None = None,
    backend: str = "auto",
    blender: PathLike | None = None,
    sheet: PathLike | None = None,
    overwrite: bool = False,
    progress: Report | None = None,
) -> tuple[BatchItem, ...]:
    """Run what is missing or changed of a job file, and write its contact sheet and table.

    A mistake in the job raises before any work. An item that fails does not: see its `status`.

    output: replaces the job's folder.
    scheduler: the address of a Dask scheduler. Without one, `workers` processes start here; by default as many as fit.
    memory: replaces the job's: the most for all workers here, such as "3GB". An item that needs more goes by blocks.
    blender: the program for a job that renders.
    sheet: where the contact sheet goes, as .png or .jpg.
    overwrite: also replace files that Thalweg did not write, or that were edited since.
    progress: is called with the fraction that is done and a line of text. Raise in it to cancel.
    """
    from thalweg.farm.batch.sheet import encode_sheet

    require_choice("backend", backend, BACKENDS)
    check_workers(scheduler, workers)
    path = as_path(job)
    program = None if blender is None else str(blender)
    work = read_job(path, None if output is None else as_path(output))
    picture = work.output / SHEET_NAME if sheet is None else as_path(sheet)
    table = work.output / TABLE_NAME
    work = work if memory is None else replace(work, memory=parse_memory(memory))
    _check_outputs(work, path, picture, overwrite)
    if work.renders and scheduler is None:
        find_blender(program)

    plan = plan_job(work, backend=backend, blender=program, overwrite=overwrite)
    log.info("%d of %d items to do.", len(plan.tasks), len(work.items))
    if large := sum(task.run is not None and task.run.is_by_blocks for task in plan.tasks.values()):
        log.info("%d of them will go by blocks, for lack of memory to hold the whole map.", large)
    outcomes = dict(plan.outcomes)
    if plan.tasks:
        outcomes |= _work_through(work, plan, scheduler, workers, program, progress or (lambda *_: None))

    rows = result_rows(work, outcomes)
    write_file(table, encode_csv(rows))
    write_file(picture, encode_sheet(work, outcomes, _SHEET_FORMATS[picture.suffix.lower()]))
    for line in aligned_lines(rows):
        log.info("%s", line)
    counts = Counter(outcome.status for outcome in outcomes.values())
    summary = ", ".join(f"{counts[status]} {status}" for status in ("done", "kept", "failed"))
    (log.error if counts["failed"] else log.info)("%s. See %s and %s.", summary, picture, table)
    return tuple(
        BatchItem(
            folder=work.output / item.name,
            labels=item.labels,
            status=outcomes[item.name].status,
            message=outcomes[item.name].message,
        )
        for item in work.items
    )


def _check_outputs(job: Job, path: Path, sheet: Path, overwrite: bool) -> None:
    if sheet.suffix.lower() not in _SHEET_FORMATS:
        raise InputError(f"Cannot save the contact sheet as {sheet.name}. End its name with .png or .jpg.")
    inputs = {path, *(file for item in job.items for file in item.run.files.values())}
    may_replace = overwrite or not is_someone_elses(job.output / TABLE_NAME)
    require_replaceable(job.output, [TABLE_NAME], inputs=inputs, overwrite=may_replace)
    require_no_input(
        [sheet, *(job.output / item.name for item in job.items)], [*inputs, *(file.parent for file in inputs)]
    )


def _perform(task: Task, machine: Machine) -> Outcome:
    return perform(task, machine.backend, machine.threads)


def _worker_count(plan: Plan) -> int:
    if preferred_backend(plan.backend) == "cuda":
        return 1  # they would all use the one device
    return workers_that_fit(plan.memory, max(task.memory for task in plan.tasks.values()), len(plan.tasks))


def _work_through(
    job: Job, plan: Plan, scheduler: str | None, workers: int | None, blender: str | None, report: Report
) -> dict[str, Outcome]:
    from thalweg.farm.cluster.connection import connected
    from thalweg.farm.cluster.dispatch import Chore, Dispatcher

    chores = {name: Chore(partial(_perform, task), task.memory) for name, task in plan.tasks.items()}
    outcomes: dict[str, Outcome] = {}
    job.output.mkdir(parents=True, exist_ok=True)
    try:
        with (
            tempfile.TemporaryDirectory(prefix=HIDDEN_PREFIX, dir=job.output) as witness,
            connected(scheduler, 0 if scheduler else workers or _worker_count(plan)) as client,
        ):
            needs = Needs(backend=plan.backend, witness=Path(witness), renders=bool(job.renders), blender=blender)
            report(0.0, "Starting")
            for name, outcome in Dispatcher(client, needs).outcomes(chores):
                if isinstance(outcome, Exception):
                    outcome = Outcome(status="failed", message=describe(outcome))
                outcomes[name] = outcome
                report(len(outcomes) / len(plan.tasks), f"{name}: {outcome.status}")
    except ThalwegError as error:
        if not outcomes:
            raise
        # What was finished still gets its sheet and its table.
        outcomes = dict.fromkeys(plan.tasks, Outcome(status="failed", message=describe(error))) | outcomes
    except KeyboardInterrupt:
        log.info("What is finished stays, and the same command will do the rest.")
        raise
    finally:
        if scheduler is None:  # a cluster's workers may still write
            for task in plan.tasks.values():
                sweep_up(task.folder)
    return outcomes
