"""`build_world`: a landscape of any size, from files to files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike as OsPath
from typing import Any

from numpy.typing import ArrayLike

from thalweg.errors import InputError, require_choice, require_type
from thalweg.farm.messages import Report
from thalweg.farm.runs.processes import carry_out
from thalweg.farm.runs.refining import starting_look
from thalweg.farm.runs.run import PROCESS_MAPS, FillSettings, ResolutionSettings, Run, WorldSettings
from thalweg.farm.runs.sizes import read_inputs
from thalweg.farm.world.budget import Means, parse_memory
from thalweg.files.options import ExportSettings, ReadSettings
from thalweg.files.paths import PathLike, as_path
from thalweg.landscape.guide import Guide, checked_guides
from thalweg.landscape.result import Landscape
from thalweg.settings.controls import Settings, controls, pick
from thalweg.settings.look import ErosionSettings, GenerationSettings, WaterSettings
from thalweg.settings.physics import RoutingSettings
from thalweg.terrain import Terrain, checked_map

_LOOKS: Mapping[str, type[Settings]] = {
    "erode": ErosionSettings,
    "refine": ErosionSettings,
    "generate": ErosionSettings,
    "water": WaterSettings,
    "fill": RoutingSettings,
}
_OPTIONS: Mapping[str, tuple[type[Settings], ...]] = {
    "generate": (GenerationSettings,),
    "fill": (FillSettings, RoutingSettings),
}


def build_world(
    process: str,
    source: PathLike | Terrain | None,
    folder: PathLike,
    settings: Settings | None = None,
    *,
    resolution: int | None = None,
    maps: Mapping[str, PathLike | ArrayLike] | None = None,
    guides: PathLike | Iterable[Guide] | None = None,
    region: tuple[int, int, int, int] | None = None,
    memory: str | float | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    read: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    progress: Report | None = None,
    **options: Any,
) -> Landscape:
    """Make a landscape and write it into a folder, by blocks if it does not fit in memory.

    If it is stopped, the same call goes on from there. It returns the landscape; if that went by blocks, an overview
    of it with all its rivers and lakes.

    process: "erode", "refine", "generate", "water" or "fill".
    source: a heightmap's path or a `Terrain`; None to generate.
    settings: an `ErosionSettings`, or a `WaterSettings` for "water".
    resolution: the result's longer side.
    maps: paths or arrays by name: "mask", "rain", "hardness", "uplift" or "outlets", as the process takes them.
    region: build only this window: its first column and row, and how many columns and rows it has.
    memory: the most for all processes on this machine together, such as "3GB". By default, what is free.
    scheduler: the address of a Dask scheduler. Without one, `workers` processes start here; by default as many as fit.
    read: the options of `read`.
    progress: is called with the fraction that is done and a line of text. Raise in it to stop.
    options: those of `write`; and `shape`, `width` and `relief` to generate, or those of `fill`.
    """
    require_choice("process", process, _LOOKS)
    if (source is None) != (process == "generate"):
        raise InputError("generate takes None as its source, and every other process a heightmap or a Terrain.")
    given: dict[str, Any] = dict(maps or {}) | {"height": source, "guides": guides}
    for name in [*(maps or {}), *["guides"] * (guides is not None)]:
        require_choice("map", name, PROCESS_MAPS[process])
    files = {name: as_path(value) for name, value in given.items() if isinstance(value, str | OsPath)}
    if process == "refine" and "height" in files and isinstance(settings, ErosionSettings | None):
        settings = starting_look(files["height"], settings)
    tables = _tables(process, settings, resolution, options)
    tables += [ReadSettings(**read or {})] * ("height" in files) + [WorldSettings(region=region)] * (region is not None)
    run = Run(
        process=process,
        files=files,
        settings=tuple(tables),
        guides=() if "guides" in files else checked_guides(given["guides"]),
    )
    means = Means(memory=parse_memory(memory), scheduler=scheduler, workers=workers)
    if source is not None and "height" not in files:
        require_type("source", source, Terrain)
    inputs = read_inputs(run, means, source if isinstance(source, Terrain) else None)
    arrays = {name: _checked(name, given[name]) for name in maps or {} if name not in files}
    inputs = replace(inputs, maps={**inputs.maps, **arrays})
    return carry_out(
        run,
        inputs,
        as_path(folder),
        backend="auto",
        means=means,
        overwrite=overwrite,
        report=progress or (lambda *_: None),
    )


def _tables(
    process: str, settings: Settings | None, resolution: int | None, options: Mapping[str, Any]
) -> list[Settings]:
    kinds: tuple[type[Settings], ...] = (ExportSettings, *_OPTIONS.get(process, ()))
    for name in options:
        require_choice("option", name, [each.name for kind in kinds for each in controls(kind)])
    if process == "generate" and resolution is not None:
        options = {**options, "size": resolution}
    tables = [pick(kind, options) for kind in kinds]
    if process != "generate":
        tables.append(ResolutionSettings(resolution=resolution))
    if process == "fill":
        if settings is not None:
            raise InputError("fill has no settings. Give its options by name, such as slope=1e-4.")
        return tables
    settings = _LOOKS[process]() if settings is None else settings
    require_type("settings", settings, _LOOKS[process])
    return [pick(_LOOKS[process], vars(settings)), *tables]


def _checked(name: str, values: ArrayLike) -> Any:
    """Of any shape, as a file may be."""
    try:
        return checked_map(name, values, Terrain(values))
    except InputError as error:
        raise InputError(f"The {name} map cannot be used. {error}") from error
