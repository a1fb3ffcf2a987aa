"""Carries out a run by blocks."""

import hashlib
import json
import math
import warnings
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from thalweg.errors import InputError, ThalwegError, ThalwegWarning
from thalweg.farm.messages import Report, log
from thalweg.farm.runs.run import FillSettings, Inputs, Run, WorldSettings, stored_settings, to_record
from thalweg.farm.world import budget, filling
from thalweg.farm.world.assets import SHOWN_LAYERS, loaded
from thalweg.farm.world.building import build_landscape, input_at_full_size, with_last_resort
from thalweg.farm.world.crews import crew_for
from thalweg.farm.world.inheritance import inputs_with
from thalweg.farm.world.inputs import take_in
from thalweg.farm.world.output import export_by_blocks, write_files
from thalweg.farm.world.passes import Passes
from thalweg.farm.world.region import bridges_within
from thalweg.farm.world.result import Built
from thalweg.farm.world.routing.forests import Ground
from thalweg.farm.world.store import SCRATCH_NAME, scratch_in
from thalweg.farm.world.tiling import Tiling, block_side
from thalweg.farm.world.world import World
from thalweg.files.options import ExportSettings
from thalweg.files.ownership import require_replaceable
from thalweg.files.writing import file_names
from thalweg.files.writing.publishing import publish
from thalweg.landscape.maps import checked_uplift
from thalweg.landscape.preparation.resolution import cell_size_at
from thalweg.landscape.result import Landscape
from thalweg.limits import require_disk
from thalweg.settings.edges import Edges, parse_edges
from thalweg.settings.look import ErosionSettings, GenerationSettings, WaterSettings
from thalweg.settings.physics import RoutingSettings
from thalweg.terrain import MIN_SIDE, moved
from thalweg.version import __version__
from thalweg.world_window import Window

# The shares of a run that reading and writing take.
_READING, _WRITING = 0.04, 0.26
_SMALLEST_REGION = 2 * MIN_SIDE


def carry_out_by_blocks(
    run: Run,
    inputs: Inputs,
    shape: tuple[int, int],
    folder: Path,
    *,
    means: budget.Means,
    overwrite: bool,
    protected: list[Path],
    report: Report,
) -> Landscape:
    """Returns an overview of the result, with all its rivers and lakes."""
    record = to_record(run, inputs.fingerprint, folder)
    described = json.dumps(
        [__version__, run.process, record["fingerprint"], stored_settings(run), shape], sort_keys=True
    )
    world = _world_of(run, inputs, shape, hashlib.sha256(described.encode()).hexdigest()[:16])
    tiling = Tiling(_area(world.window, run.get(WorldSettings).region), block_side(shape))
    export = export_by_blocks(_export(run), tiling.area.shape)
    names = file_names(tiling.area.shape, world.place is not None, export)
    require_replaceable(folder, names, inputs=protected, overwrite=overwrite)
    maps = {name: values for name, values in inputs.maps.items() if name != "uplift"}
    maps |= {} if inputs.terrain is None else {"height": inputs.terrain.height}
    maps = inputs_with(inputs.layers, world, maps)
    workers = 0 if means.scheduler else budget.local_workers(tiling, means)
    input_cells = sum(math.prod(values.shape) for values in maps.values())
    needed = budget.disk_needed(math.prod(tiling.area.shape), input_cells, run.process, export)
    require_disk(
        folder, needed - sum(file.stat().st_size for file in (folder / SCRATCH_NAME).rglob("*") if file.is_file())
    )

    with scratch_in(folder, world.key) as scratch:
        with crew_for(scratch, means.scheduler, workers, tiling) as crew:
            where = means.scheduler or f"{workers} worker{'s' * (workers > 1)}"
            log.info(
                "Working by blocks: %d of them, of about %d x %d cells, on %s.",
                len(tiling),
                tiling.side,
                tiling.side,
                where,
            )
            if any(scratch.folder.iterdir()):
                log.info("Going on from where the last run stopped.")
            passes = Passes(scratch, crew, report)
            world = take_in(passes, replace(world, key=str(scratch.folder)), maps, _READING)
            built = _build(passes, run, world, tiling, export, 1 - _READING - _WRITING)
            bridges = inputs.bridges if "road" in world.inputs else built.bridges
            built = replace(built, bridges=bridges_within(world, tiling.area, bridges))
            result = _landscape(run, world, tiling.area, built)
            contents, overview = write_files(passes, built, result, export, tiling.side + 1, _WRITING)
        # The workers have gone, which leaves their memory for encoding the rivers and lakes.
        try:
            require_replaceable(folder, names, inputs=protected, overwrite=overwrite)
        except InputError as error:  # a file has come since the start, which must not cost the work
            raise ThalwegError(f"{error} The run then goes on from here.") from error
        publish(result, folder, export, contents, run=record)
        return loaded(overview)


def _world_of(run: Run, inputs: Inputs, shape: tuple[int, int], key: str) -> World:
    settings, plan, terrain = run.get(ErosionSettings), run.get(GenerationSettings), inputs.terrain
    if run.process == "water":
        settings = ErosionSettings(**asdict(run.get(WaterSettings)), strength=0.0)
    elif run.process == "fill":
        settings = ErosionSettings(edges=run.get(RoutingSettings).edges)
    window = Window.whole(shape, parse_edges(settings.edges).wrap)
    cell = plan.width / max(shape)
    world = World(
        key=key, process=run.process, settings=settings, window=window, cell_size=(cell, cell), guides=inputs.guides
    )
    if terrain is None:
        uplift = inputs.maps.get("uplift")
        return replace(world, plan=plan, uplift=None if uplift is None else checked_uplift(uplift))
    across, down = cell_size_at((1.0, 1.0), terrain.shape, shape)
    return replace(
        world,
        cell_size=terrain.cell_size
        if shape == terrain.shape
        else cell_size_at(terrain.cell_size, terrain.shape, shape),
        source_cell_size=terrain.cell_size,
        place=terrain.place
        and moved(terrain.place, col=(1 - across) / 2, row=(1 - down) / 2, across=across, down=down),
    )


def _area(whole: Window, region: tuple[int, int, int, int] | None) -> Window:
    if region is None:
        return whole
    (left, top, cols, rows), (all_rows, all_cols) = region, whole.shape
    if left + cols > all_cols or top + rows > all_rows or min(rows, cols) < _SMALLEST_REGION:
        raise InputError(
            f"The region of {cols} x {rows} cells from column {left} and row {top} must lie within the world's "
            f"{all_cols} x {all_rows}, and have {_SMALLEST_REGION} or more each way. Move it, or change its size."
        )
    return whole.between((top, left), (top + rows, left + cols))


def _export(run: Run) -> ExportSettings:
    export = run.get(ExportSettings)
    if run.get(WorldSettings).region is None or (export.engine, export.tiles) == ("none", (1, 1)):
        return export
    log.info("The world has the size of the full build, but a region is written as plain maps, for no engine.")
    return replace(export, engine="none", tiles=(1, 1), format="auto")


def _build(passes: Passes, run: Run, world: World, tiling: Tiling, export: ExportSettings, share: float) -> Built:
    if run.process == "fill":
        return _fill(passes, run, world, tiling, share)
    return build_landscape(passes, world, tiling, dict.fromkeys((*export.layers, "river", *SHOWN_LAYERS)), share)


def _fill(passes: Passes, run: Run, world: World, tiling: Tiling, share: float) -> Built:
    settings = run.get(FillSettings)
    if settings.slope and settings.method != FillSettings.method:
        message = f"By blocks, a fill is tilted as by {FillSettings.method}, and not as by {settings.method}."
        warnings.warn(message, ThalwegWarning, stacklevel=2)
    ground = Ground(
        height=input_at_full_size(passes, world, "height"),
        cell_size=world.cell_size,
        edges=str(world.settings.edges),
        neighbors=run.get(RoutingSettings).neighbors,
        outlets=input_at_full_size(passes, world, "outlets") if "outlets" in world.inputs else None,
    )
    return filling.fill(passes, tiling, with_last_resort(passes, tiling, ground), settings.slope, share)


def _landscape(run: Run, world: World, area: Window, built: Built) -> Landscape:
    """Its maps are on disk."""
    settings: dict[str, Any] = asdict(run.get(WaterSettings) if run.process == "water" else world.settings)
    if run.process == "fill":
        settings = asdict(run.get(FillSettings)) | {
            "neighbors": run.get(RoutingSettings).neighbors,
            "edges": settings["edges"],
        }
    elif run.process == "generate":
        settings |= asdict(replace(world.plan, size=max(world.shape)))
    if area != world.window:
        sides = zip(Edges._fields, area.cut_sides, parse_edges(world.settings.edges), strict=True)
        settings["edges"] = ",".join(f"{side}={'open' if cut else mode}" for side, cut, mode in sides)
    maps: dict[str, Any] = dict(built.maps)
    return Landscape(
        height=maps.pop("height"),
        layers=maps,
        rivers=built.rivers,
        lakes=built.lakes,
        cell_size=world.cell_size,
        place=world.place and moved(world.place, col=area.corner[1], row=area.corner[0]),
        sea_level=built.sea_level,
        process=run.process,
        settings=settings,
        backend="cpu",
        guides=world.guides,
        bridges=built.bridges,
    )
