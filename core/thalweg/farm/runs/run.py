"""One run from files to files, described so fully that it can be recorded, repeated or sent to a worker."""

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from thalweg.errors import InputError, require_choice
from thalweg.files.guides import stored_guides
from thalweg.files.options import ExportSettings, MapSettings, ReadSettings
from thalweg.files.reading.large.heightmaps import LargeMap, LargeTerrain
from thalweg.hydrology.filling import FILL_METHODS, SLOPE
from thalweg.landscape.guide import Guide
from thalweg.landscape.result import Bridge
from thalweg.settings.controls import Control, S, Settings, control
from thalweg.settings.look import LARGEST_SIDE, ErosionSettings, GenerationSettings, WaterSettings
from thalweg.settings.physics import RoutingSettings, SimulationSettings
from thalweg.simulation.simulation import STEPS
from thalweg.terrain import MIN_SIDE, Terrain
from thalweg.windows import plain, reachable


def _declared_as(declared: Control) -> Any:
    return field(default=declared.default, metadata={"control": declared})


def _whole_or_none(value: Any) -> int | None:
    sides = Control(name="resolution", kind=int, default=None, label="", help="", low=MIN_SIDE, high=LARGEST_SIDE)
    return sides.checked(value)


@dataclass(frozen=True, kw_only=True)
class ResolutionSettings(Settings):
    resolution: int | None = control(
        None,
        "Resolution",
        "Samples along the longer side; more than the input has adds detail",
        normalise=_whole_or_none,
    )


@dataclass(frozen=True, kw_only=True)
class DurationSettings(Settings):
    steps: int = _declared_as(STEPS)


@dataclass(frozen=True, kw_only=True)
class FillSettings(Settings):
    method: str = control(FILL_METHODS[0], "Method", "With no slope, all give the same surface", choices=FILL_METHODS)
    slope: float = _declared_as(SLOPE)


def _region(value: Any) -> tuple[int, ...] | None:
    if value is None:
        return None
    numbers = value.replace(",", " ").split() if isinstance(value, str) else value
    if not (
        isinstance(numbers, list | tuple) and len(numbers) == 4 and all(str(number).isdecimal() for number in numbers)
    ):
        raise InputError(f"region is {value!r}. Give four whole numbers of cells: COLUMN,ROW,COLUMNS,ROWS.")
    return tuple(int(number) for number in numbers)


@dataclass(frozen=True, kw_only=True)
class WorldSettings(Settings):
    """A run that has these goes by blocks."""

    region: tuple[int, int, int, int] | None = control(
        None, "Region", "Build only this window of the result, in cells from its north-west corner", normalise=_region
    )


TABLES: Mapping[str, type[Settings]] = {
    "read": ReadSettings,
    "read_maps": MapSettings,
    "generate": GenerationSettings,
    "erosion": ErosionSettings,
    "grid": ResolutionSettings,
    "simulation": SimulationSettings,
    "duration": DurationSettings,
    "water": WaterSettings,
    "fill": FillSettings,
    "routing": RoutingSettings,
    "export": ExportSettings,
    "blocks": WorldSettings,
}
"""The name under which each kind of settings is stored."""

PROCESS_MAPS: Mapping[str, tuple[str, ...]] = {
    "erode": ("mask", "rain", "hardness", "guides"),
    "refine": ("mask", "rain", "hardness", "guides"),
    "generate": ("uplift", "guides"),
    "simulate": ("uplift", "rain", "hardness", "outlets"),
    "water": ("rain",),
    "texture": ("rain",),
    "fill": ("outlets",),
}


@dataclass(frozen=True, kw_only=True)
class Run:
    process: str
    files: Mapping[str, Path]
    """The heightmap as "height", the maps by name, and "guides"."""
    settings: tuple[Settings, ...]
    guides: tuple[Guide, ...] = ()
    """From a record, where there is no file of them."""

    def get(self, settings_class: type[S]) -> S:
        return next((entry for entry in self.settings if type(entry) is settings_class), settings_class())

    def has(self, settings_class: type[Settings]) -> bool:
        return settings_class in map(type, self.settings)

    @property
    def is_by_blocks(self) -> bool:
        return self.has(WorldSettings)

    def by_blocks(self) -> "Run":
        return self if self.is_by_blocks else replace(self, settings=(*self.settings, WorldSettings()))


@dataclass(frozen=True, kw_only=True)
class Inputs:
    terrain: Terrain | LargeTerrain | None
    maps: Mapping[str, Any]
    """Arrays; beside a large terrain, they have their own resolution and may be large too."""
    guides: tuple[Guide, ...] = ()
    layers: Mapping[str, Any] = field(default_factory=dict)
    bridges: tuple[Bridge, ...] = ()
    """These two are what a result that is to be refined passes on."""

    @cached_property
    def fingerprint(self) -> str:
        """A digest of what was read, which a renamed or resaved file keeps."""
        state, arrays = hashlib.sha256(), {**self.maps, **self.layers}
        if self.terrain is not None:
            arrays["height"], place = self.terrain.height, self.terrain.place
            numbers = (*self.terrain.cell_size, *(place.transform if place else ()))
            state.update(" ".join(f"{number:.10g}" for number in numbers).encode())
        for name, values in sorted(arrays.items()):
            state.update(f"{name} {values.shape}".encode())
            state.update(
                values.fingerprint.encode() if isinstance(values, LargeMap) else np.ascontiguousarray(values).data
            )
        if self.guides:
            state.update(repr(stored_guides(self.guides)).encode())
        return state.hexdigest()


def stored_settings(run: Run) -> dict[str, dict[str, Any]]:
    return {name: asdict(entry) for name, kind in TABLES.items() for entry in run.settings if type(entry) is kind}


def to_record(run: Run, fingerprint: str, folder: Path) -> dict[str, Any]:
    """The "run" of a result's record."""
    files = {}
    for name, path in run.files.items():
        whole = plain(path.resolve())
        files[name] = {"path": str(whole)}
        with suppress(ValueError):  # there is no relative path to another drive
            files[name]["relative"] = Path(os.path.relpath(whole, plain(folder.resolve()))).as_posix()
    return {"process": run.process, "inputs": files, "fingerprint": fingerprint, "settings": stored_settings(run)}


def from_record(stored: Mapping[str, Any], folder: Path) -> Run:
    """Inputs are looked for beside the result first, so that a project can be moved as a whole."""
    require_choice("process", stored["process"], PROCESS_MAPS)
    files = {}
    for name, entry in stored["inputs"].items():
        beside = reachable(Path(os.path.normpath(plain(folder.resolve()) / entry.get("relative", entry["path"]))))
        files[name] = beside if beside.exists() else reachable(Path(entry["path"]))
    settings = tuple(TABLES[name](**values) for name, values in stored["settings"].items())
    return Run(process=stored["process"], files=files, settings=settings)
