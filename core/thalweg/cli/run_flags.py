"""The flags that the commands from a terrain to a result have in common."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Collection
from pathlib import Path

from thalweg.backends import BACKENDS
from thalweg.cli.console import progress_shown
from thalweg.cli.flags import add_settings, settings_from
from thalweg.farm.messages import log
from thalweg.farm.runs.processes import carry_out
from thalweg.farm.runs.run import PROCESS_MAPS, Inputs, Run, WorldSettings
from thalweg.farm.runs.sizes import BY_BLOCKS, read_inputs
from thalweg.farm.world.budget import Means, parse_memory
from thalweg.files.options import ExportSettings, MapSettings, ReadSettings
from thalweg.files.ownership import require_no_input
from thalweg.files.paths import as_path
from thalweg.files.presets import choose_preset, save_preset
from thalweg.files.vectors import BRIDGES_NAME
from thalweg.settings.assets import MeshSettings, TextureSettings
from thalweg.settings.controls import S, Settings, controls
from thalweg.settings.presets import PRESETS

_MAP_FLAGS = {
    "mask": ("--mask", "Erode where it is white; where it is black, the heights stay as they are"),
    "rain": ("--rain-map", "Scales the rain"),
    "hardness": ("--hardness-map", "From soft (black) to rock that does not erode (white)"),
    "uplift": ("--uplift-map", "Where the land rises"),
    "outlets": ("--outlet-map", "Water leaves the map where it is white"),
    "guides": ("--guides", "GeoJSON of the rivers, ridges, roads, pads and lakes that the result must have"),
}
_MAP_PREFIX = "map_"


def add_output(parser: ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument("-o", "--output", type=as_path, required=required, metavar="DIR", help="The folder to write in")
    parser.add_argument("--overwrite", action="store_true", help="Also replace files that Thalweg did not write")
    parser.add_argument("--backend", choices=BACKENDS, default="auto", help="What to compute on (default auto)")


def add_means(parser: ArgumentParser, *, region: bool) -> None:
    group = parser.add_argument_group("large maps, which go by blocks")
    group.add_argument(
        "--memory", metavar="SIZE", help="The most for all processes together, such as 3GB (default: what is free)"
    )
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="Go by blocks on a Dask scheduler, such as tcp://HOST:8786"
    )
    where.add_argument("--workers", type=int, metavar="N", help="Go by blocks on so many processes of this machine")
    if region:
        group.add_argument("--region", metavar="COLUMN,ROW,COLUMNS,ROWS", help=controls(WorldSettings)[0].help)


def means_from(arguments: Namespace) -> Means:
    memory, scheduler, workers = (getattr(arguments, name, None) for name in ("memory", "scheduler", "workers"))
    return Means(memory=parse_memory(memory), scheduler=scheduler, workers=workers)


def add_preset(parser: ArgumentParser, *, built_in: bool) -> None:
    names = f", or one of {', '.join(PRESETS)}" if built_in else ""
    parser.add_argument("--preset", metavar="NAME|FILE" if built_in else "FILE", help=f"Start from a TOML file{names}")
    parser.add_argument("--save-preset", type=as_path, metavar="FILE", help="Save the settings of this run as TOML")


def add_files(parser: ArgumentParser, process: str) -> None:
    """The input, the maps and the export."""
    title = "maps, which are resampled to fit"
    maps = parser.add_argument_group(f"{title}, and guides" if "guides" in PROCESS_MAPS[process] else title)
    for name in PROCESS_MAPS[process]:
        flag, meaning = _MAP_FLAGS[name]
        maps.add_argument(flag, dest=f"{name}_file", type=as_path, metavar="FILE", help=meaning)
    add_settings(parser, ExportSettings, title="writing", without=[*vars(TextureSettings()), *vars(MeshSettings())])
    add_settings(parser, TextureSettings, title="what covers the land, in the textures and the preview")
    add_settings(parser, MeshSettings, title="the mesh")
    if process != "generate":
        parser.add_argument("height_file", type=as_path, metavar="IN", help="A heightmap, or the folder of a result")
        add_settings(parser, ReadSettings, title="reading the heightmap")
    add_settings(parser, MapSettings, title="reading the maps", prefix=_MAP_PREFIX)
    if process in BY_BLOCKS:
        add_means(parser, region=process not in ("water", "fill"))


def preset_from(arguments: Namespace, settings_class: type[S], start_from: Callable[[S | None], S] | None = None) -> S:
    """The preset, or what `start_from` makes of it, changed by the flags, and saved if that was asked for."""
    preset = None if arguments.preset is None else choose_preset(arguments.preset, settings_class)
    settings = settings_from(arguments, start_from(preset) if start_from else preset or settings_class())
    if (target := arguments.save_preset) is not None:
        require_no_input([target], [*_files(arguments).values(), *_preset_files(arguments)])
        save_preset(settings, target, overwrite=arguments.overwrite)
        log.info("Saved the preset %s.", target)
    return settings


def start(process: str, arguments: Namespace, *settings: Settings) -> int:
    """Carry out a process with its own settings and those of `add_files`."""
    files = _files(arguments)
    shared: list[Settings] = [settings_from(arguments, ExportSettings())]
    if "height" in files:
        shared.append(settings_from(arguments, ReadSettings()))
    if set(files) - {"height"}:
        shared.append(settings_from(arguments, MapSettings(), prefix=_MAP_PREFIX))
    if getattr(arguments, "region", None) is not None:
        shared.append(WorldSettings(region=arguments.region))
    run = Run(process=process, files=files, settings=(*settings, *shared))
    carry_out_aloud(
        run, read_inputs(run, means_from(arguments)), arguments, arguments.backend, _preset_files(arguments)
    )
    return 0


def carry_out_aloud(run: Run, inputs: Inputs, arguments: Namespace, backend: str, protected: Collection[Path]) -> None:
    with progress_shown() as report:
        landscape = carry_out(
            run,
            inputs,
            arguments.output,
            backend=backend,
            means=means_from(arguments),
            overwrite=arguments.overwrite,
            protected=protected,
            report=report,
        )
    if "lake" in landscape.layers:
        log.info("Rivers: %d. Lakes: %d. Back end: %s.", len(landscape.rivers), len(landscape.lakes), landscape.backend)
    if landscape.bridges:
        log.info("Bridges needed: %d, which %s lists.", len(landscape.bridges), BRIDGES_NAME)


def _files(arguments: Namespace) -> dict[str, Path]:
    paths = {name: getattr(arguments, f"{name}_file", None) for name in ("height", *_MAP_FLAGS)}
    return {name: path for name, path in paths.items() if path is not None}


def _preset_files(arguments: Namespace) -> list[Path]:
    return [as_path(arguments.preset)] if getattr(arguments, "preset", None) else []
