"""Carries out a run."""

from collections.abc import Collection
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from thalweg.backends import choose_backend
from thalweg.errors import InputError
from thalweg.farm.messages import Report, log, tell_storage
from thalweg.farm.runs.run import (
    DurationSettings,
    FillSettings,
    Inputs,
    Run,
    WorldSettings,
    to_record,
)
from thalweg.farm.runs.sizes import goes_by_blocks, shapes_of
from thalweg.farm.world.budget import Means
from thalweg.farm.world.store import SCRATCH_NAME
from thalweg.files.options import ExportSettings, ReadSettings
from thalweg.files.ownership import require_replaceable
from thalweg.files.reading import read_landscape
from thalweg.files.record import is_result, read_record, result_folder
from thalweg.files.vectors import RIVERS_NAME
from thalweg.files.writing import bare_landscape, file_names, write_result
from thalweg.files.writing.assets import require_room_for_assets
from thalweg.files.writing.engines import Shape
from thalweg.hydrology.filling import fill
from thalweg.landscape.erosion import erode
from thalweg.landscape.generation import generate
from thalweg.landscape.hydrography import find_water
from thalweg.landscape.preparation.resolution import at_resolution
from thalweg.landscape.refinement import refine
from thalweg.landscape.result import Landscape
from thalweg.landscape.state import BYTES_PER_CELL
from thalweg.limits import map_sparingly, require_room
from thalweg.resampling import resample
from thalweg.settings.edges import EdgeSpec, parse_edges
from thalweg.settings.look import ErosionSettings, GenerationSettings, WaterSettings
from thalweg.settings.physics import RoutingSettings, SimulationSettings
from thalweg.simulation.simulation import Simulation
from thalweg.terrain import Terrain

# The share of the progress bar that the engine takes; writing takes the rest.
_ENGINE_SHARE = 0.8


def carry_out(
    run: Run,
    inputs: Inputs,
    folder: Path,
    *,
    backend: str,
    overwrite: bool,
    means: Means = Means(),  # noqa: B008
    protected: Collection[Path] = (),
    report: Report = lambda *_: None,
) -> Landscape:
    """Check that the result can be written, then make and write it. By blocks, it returns an overview."""
    map_sparingly()
    export, terrain = run.get(ExportSettings), inputs.terrain
    wanted, shape = shapes_of(run, inputs)
    protected = [*run.files.values(), *protected]
    if shape != wanted:
        sizes = (f"{cols} x {rows}" for rows, cols in (shape, wanted))
        log.info("Working at %s, the nearest size to %s that %s takes.", *sizes, export.engine.title())
    if run.process == "refine" and terrain is not None and max(shape) <= max(terrain.shape):
        log.info("The input has %d samples a side, so %d adds no detail.", max(terrain.shape), max(shape))
    if goes_by_blocks(run, inputs, means):
        from thalweg.farm.world.running import carry_out_by_blocks

        if backend == "cuda":
            raise InputError("A map that goes by blocks is made on the CPU. Leave out --backend cuda.")
        options: dict[str, Any] = {"means": means, "overwrite": overwrite, "protected": protected, "report": report}
        return carry_out_by_blocks(run.by_blocks(), inputs, shape, folder, **options)
    if run.get(WorldSettings).region is not None:
        raise InputError(f"A map of {shape[1]} x {shape[0]} is too small to need a region. Build the whole of it.")
    require_room(shape, BYTES_PER_CELL if run.process != "fill" else 0)
    require_room_for_assets(shape, export)
    names = file_names(shape, terrain is not None and terrain.place is not None, export)
    require_replaceable(folder, names, inputs=protected, overwrite=overwrite)
    if terrain is not None:  # a map that was given as an array may have any resolution
        fitted = {
            name: resample(values, terrain.shape, corners=True)
            for name, values in inputs.maps.items()
            if values.shape != terrain.shape
        }
        inputs = replace(inputs, maps={**inputs.maps, **fitted})

    def report_engine(fraction: float, stage: str) -> None:
        if fraction < 1:  # the engine is done, but the run is not
            report(_ENGINE_SHARE * fraction, stage)

    def report_writing(fraction: float) -> None:
        report(_ENGINE_SHARE + (1 - _ENGINE_SHARE) * fraction, "Writing")

    landscape = _PROCESSES[run.process](run, inputs, shape, backend, report_engine)
    record = to_record(run, inputs.fingerprint, folder)
    write_result(landscape, folder, export, overwrite=overwrite, run=record, progress=report_writing)
    if (folder / SCRATCH_NAME).is_dir():
        log.info(
            "%s holds the blocks of a run that was stopped. This result does not need them.", folder / SCRATCH_NAME
        )
    return landscape


def _whole(inputs: Inputs) -> Terrain:
    assert isinstance(inputs.terrain, Terrain)
    return inputs.terrain


def _at_shape(inputs: Inputs, shape: Shape, edges: EdgeSpec) -> tuple[Terrain, dict[str, Any]]:
    """The terrain and its maps over the same ground, with their corner samples in place."""
    wrap = parse_edges(edges).wrap
    terrain = at_resolution(_whole(inputs), shape, wrap)
    maps = {name: resample(values, shape, corners=True, wrap=wrap) for name, values in inputs.maps.items()}
    if "outlets" in maps:
        maps["outlets"] = maps["outlets"] > 0.5
    return terrain, maps


def _erode_or_refine(run: Run, inputs: Inputs, shape: Shape, backend: str, report: Report) -> Landscape:
    terrain = _whole(inputs)
    earlier = replace(bare_landscape(terrain), layers=inputs.layers, bridges=inputs.bridges)
    process = partial(refine, earlier) if run.process == "refine" else partial(erode, terrain)
    return process(
        run.get(ErosionSettings),
        resolution=shape,
        guides=inputs.guides,
        backend=backend,
        progress=lambda progress: report(progress.fraction, progress.stage),
        **inputs.maps,
    )


def _generate(run: Run, inputs: Inputs, shape: Shape, backend: str, report: Report) -> Landscape:
    landscape = generate(
        run.get(ErosionSettings),
        uplift=inputs.maps.get("uplift"),
        guides=inputs.guides,
        backend=backend,
        progress=lambda progress: report(progress.fraction, progress.stage),
        **asdict(replace(run.get(GenerationSettings), size=max(shape))),
    )
    return _stretched(landscape, shape)  # it grows on square cells, and an engine may want other proportions


def _stretched(landscape: Landscape, shape: Shape) -> Landscape:
    """The same ground in other cells. Its corners stay, so rivers and lakes, which are in metres, keep their places."""
    if landscape.height.shape == shape:
        return landscape
    ground = Terrain(landscape.height, cell_size=landscape.cell_size, place=landscape.place)
    terrain = at_resolution(ground, shape, wrap=(False, False))
    return replace(
        landscape,
        height=terrain.height,
        layers={name: resample(values, shape, corners=True) for name, values in landscape.layers.items()},
        cell_size=terrain.cell_size,
        place=terrain.place,
    )


def _simulate(run: Run, inputs: Inputs, shape: Shape, backend: str, report: Report) -> Landscape:
    terrain, maps = _at_shape(inputs, shape, run.get(SimulationSettings).edges)
    simulation = Simulation(terrain, run.get(SimulationSettings), backend=backend, **maps)
    steps = run.get(DurationSettings).steps
    for step in range(steps):
        report(step / steps, "Simulating")
        simulation.step()
    volumes = ", ".join(f"{volume:.4g} m³ {name}" for name, volume in asdict(simulation.budget).items())
    log.info("Simulated %s years: %s.", f"{simulation.time:,.10g}", volumes)
    return find_water(simulation, run.get(WaterSettings), backend=backend)


def _water(run: Run, inputs: Inputs, shape: Shape, backend: str, report: Report) -> Landscape:
    terrain, maps = _at_shape(inputs, shape, run.get(WaterSettings).edges)
    report(0.0, "Finding water")
    return find_water(terrain, run.get(WaterSettings), backend=backend, **maps)


def _texture(run: Run, inputs: Inputs, shape: Shape, backend: str, report: Report) -> Landscape:
    """A result that is taken as it stands keeps its water and its layers."""
    source = run.files["height"]
    is_changed = run.has(WaterSettings) or inputs.maps or run.get(ReadSettings) != ReadSettings()
    if is_result(source) and not is_changed and RIVERS_NAME in read_record(result_folder(source))["files"]:
        return _stretched(read_landscape(source), shape)
    return _water(run, inputs, shape, backend, report)


def _fill(run: Run, inputs: Inputs, shape: Shape, backend: str, report: Report) -> Landscape:
    terrain, maps = _at_shape(inputs, shape, run.get(RoutingSettings).edges)
    routing, settings = run.get(RoutingSettings), run.get(FillSettings)
    options: dict[str, Any] = asdict(settings) | {"neighbors": routing.neighbors, "edges": routing.edges}
    report(0.0, "Filling")
    filled_with = partial(fill, terrain, backend=backend, **options, **maps)
    filled = filled_with()
    # A tilted fill adds ground above the level at which a depression spills, which stores nothing.
    level = filled_with(slope=0.0) if settings.slope else filled
    depth = np.nan_to_num(level.astype(np.float64) - terrain.height)
    tell_storage(float(depth.sum() * np.prod(terrain.cell_size)), int(np.count_nonzero(depth)), float(depth.max()))
    return replace(
        bare_landscape(terrain),
        height=filled,
        layers={"sediment": np.nan_to_num(filled - terrain.height).astype(np.float32)},
        process="fill",
        settings=options,
        backend=choose_backend(backend, shape, 0).name if settings.method == FillSettings.method else "cpu",
    )


_PROCESSES = {
    "erode": _erode_or_refine,
    "refine": _erode_or_refine,
    "generate": _generate,
    "simulate": _simulate,
    "water": _water,
    "texture": _texture,
    "fill": _fill,
}
