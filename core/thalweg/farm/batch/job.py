"""Reads a job file, and multiplies it out into items."""

import glob
import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from thalweg.errors import InputError, require_choice
from thalweg.farm.runs.refining import starting_look
from thalweg.farm.runs.run import PROCESS_MAPS, ResolutionSettings, Run
from thalweg.farm.world.budget import parse_memory
from thalweg.files.options import ExportSettings, MapSettings, ReadSettings
from thalweg.files.paths import as_path, reading
from thalweg.files.presets import choose_preset, settings_from_table
from thalweg.files.record import RECORD_NAME, is_result
from thalweg.files.text import checked_table, read_toml
from thalweg.files.writing.engines import engine_of
from thalweg.settings.controls import S, Settings, controls
from thalweg.settings.look import ErosionSettings, GenerationSettings
from thalweg.settings.render import RenderSettings
from thalweg.windows import reachable

JOB_VERSION = 1
SHEET_NAME, TABLE_NAME = "contact-sheet.png", "results.csv"

_KEYS = ("output", "mode", "inputs", "shapes", "presets", "seeds", "resolution", "memory", "guides")
RENDER_STEM = "render"
_MODES = ("erode", "refine")
_TABLES = ("read", "maps", "read_maps", "generate", "erosion", "export", "render")
_MOST_ITEMS = 100_000
_LONGEST_NAME = 120


@dataclass(frozen=True, kw_only=True)
class Item:
    name: str
    """Of its folder. It does not change when values are added to the job's lists."""
    labels: Mapping[str, Any]
    """Its source, preset, swept controls and seed."""
    run: Run


@dataclass(frozen=True, kw_only=True)
class Job:
    output: Path
    items: tuple[Item, ...]
    renders: Mapping[str, RenderSettings]
    """Each item's pictures, by the file's name without its extension."""
    memory: float | None
    """Bytes."""


def read_job(path: Path, output: Path | None) -> Job:
    """Every mistake in the file is found here, before any work. Its paths start from its own folder."""
    with reading(path):
        document, home = read_toml(path, JOB_VERSION), path.resolve().parent
        for key in document:
            require_choice("key", key, (*_KEYS, *_TABLES))
        output = (output or home / _path("output", document.get("output", f"{path.stem}-results"))).resolve()
        renders = _renders(document["render"]) if "render" in document else {}
        items = _with_distinct_names(list(_items(document, home, output)))
        room = max(len(item.name) for item in items)
        return Job(
            output=reachable(output, deeper=room),
            items=items,
            renders=renders,
            memory=parse_memory(document.get("memory")),
        )


def _renders(table: Any) -> dict[str, RenderSettings]:
    """`view` may be a list. The first is "render", and the others are named for their views."""
    if not (isinstance(table, dict) and isinstance(table.get("view"), list) and table["view"]):
        return {RENDER_STEM: settings_from_table("render", table, RenderSettings())}
    first, *others = (settings_from_table("render", table | {"view": view}, RenderSettings()) for view in table["view"])
    return {RENDER_STEM: first} | {f"{RENDER_STEM}-{other.view}": other for other in others if other != first}


def _items(document: Mapping[str, Any], home: Path, output: Path) -> Iterator[Item]:
    presets, seeds = _listed(document, "presets", [None]), _listed(document, "seeds", [None])
    looks_per_source = len(presets) * _combinations(document, "erosion") * len(seeds)
    sources = list(_sources(document, home, output, looks_per_source))
    if not sources:
        raise InputError('It has nothing to work on. Add inputs = ["heightmap.png"] or shapes = ["range"].')

    @cache
    def looks(refined: Path | None) -> list[tuple[dict[str, Any], ErosionSettings]]:
        found = []
        for name in presets:
            preset = None if name is None else choose_preset(str(_path("presets", name)), ErosionSettings, folder=home)
            base = starting_look(refined, preset) if refined else preset or ErosionSettings()
            label = {} if name is None else {"preset": Path(name).stem.strip().lower()}
            found += [(label | swept, look) for swept, look in _sweep(document, "erosion", base, listed_apart="seed")]
        return found

    for source_labels, run in sources:
        refined = run.files["height"] if run.process == "refine" and is_result(run.files["height"]) else None
        for (look_labels, look), seed in product(looks(refined), seeds):
            look = look if seed is None else replace(look, seed=seed)
            labels = source_labels | look_labels | {"seed": look.seed}
            yield Item(name=_name(labels), labels=labels, run=replace(run, settings=(look, *run.settings)))


def _sources(
    document: Mapping[str, Any], home: Path, output: Path, looks_per_source: int
) -> Iterator[tuple[dict[str, Any], Run]]:
    """Each input and each shape, as a run that lacks only its look."""
    export = document.get("export", {})
    if isinstance(export, dict) and "for" in export:  # as the flag is called
        export = {"engine" if key == "for" else key: value for key, value in export.items()}
    export = settings_from_table("export", export, ExportSettings())
    engine_of(export)
    read = settings_from_table("read", document.get("read", {}), ReadSettings())
    read_maps = settings_from_table("read_maps", document.get("read_maps", {}), MapSettings())
    grid = ResolutionSettings(resolution=document.get("resolution"))
    mode = document.get("mode", _MODES[0])
    require_choice("mode", mode, _MODES)
    if mode == "refine" and "shapes" in document:
        raise InputError('Only inputs can be refined. Remove the shapes, or mode = "refine".')
    patterns = _listed(document, "inputs", [])
    paths = [path for pattern in patterns for path in _matches(_path("inputs", pattern), home, output)]
    count = len(paths) + len(_listed(document, "shapes", [])) * _combinations(document, "generate")
    _require_few(count * looks_per_source)  # before any list is multiplied out
    plans = _sweep(
        document, "generate", GenerationSettings(size=grid.resolution or GenerationSettings.size), listed_apart="shape"
    )
    maps = checked_table(
        "maps", document.get("maps", {}), dict.fromkeys(PROCESS_MAPS["erode"] + PROCESS_MAPS["generate"])
    )
    maps = maps | {"guides": document["guides"]} if "guides" in document else maps
    for name in maps.keys() - {"guides"}:
        if (needed := "inputs" if name in PROCESS_MAPS["erode"] else "shapes") not in document:
            raise InputError(f"The {name} map applies to {needed}, and the job has none. Remove it.")

    def run_of(process: str, files: dict[str, Path], *settings: Settings) -> Run:
        own_maps = {name: home / _path(name, maps[name]) for name in PROCESS_MAPS[process] if name in maps}
        return Run(process=process, files=files | own_maps, settings=(*settings, export, read_maps))

    for path in paths:
        yield {"source": path.stem}, run_of(mode, {"height": path}, read, grid)
    for shape, (swept, plan) in product(_listed(document, "shapes", []), plans):
        plan = settings_from_table("generate", {"shape": shape}, plan)
        yield {"source": plan.shape} | swept, run_of("generate", {}, plan)


def _sweep(document: Mapping[str, Any], name: str, base: S, *, listed_apart: str) -> list[tuple[dict[str, Any], S]]:
    """Settings for every combination of the lists in a table, each with the values that it took from them."""
    table = checked_table(name, document.get(name, {}), [entry.name for entry in controls(type(base))])
    if listed_apart in table:
        raise InputError(f"[{name}] sets the {listed_apart}. Write {listed_apart}s = [...] above the tables instead.")
    axes = {key: _listed(table, key, []) for key in table}
    _require_few(math.prod(map(len, axes.values())))
    made = [settings_from_table(name, dict(zip(axes, values, strict=True)), base) for values in product(*axes.values())]
    return [({key: getattr(entry, key) for key in table if isinstance(table[key], list)}, entry) for entry in made]


def _combinations(document: Mapping[str, Any], name: str) -> int:
    table = document.get(name)
    values = table.values() if isinstance(table, dict) else ()
    return math.prod(len(value) for value in values if isinstance(value, list))


def _listed(table: Mapping[str, Any], key: str, default: list[Any]) -> list[Any]:
    values = table.get(key, default)
    if key in table and values == []:
        raise InputError(f"{key} is an empty list. Add a value, or remove the line.")
    return values if isinstance(values, list) else [values]


def _require_few(count: int) -> None:
    if count > _MOST_ITEMS:
        raise InputError(f"Its lists multiply to {count:,} items, and the limit is {_MOST_ITEMS:,}. Shorten them.")


def _path(key: str, value: object) -> Path:
    if not isinstance(value, str):
        raise InputError(f"{key} holds {value!r}. Give text between quotes.")
    if re.search(r"[\x00-\x1f]", value):
        raise InputError(f"In {key}, the backslashes of {value!r} became other characters. Write the path with /.")
    return as_path(value.replace("\\", "/"))


def _matches(pattern: Path, home: Path, output: Path) -> list[Path]:
    """A missing file fails as an item. A pattern never picks up the job's own results."""
    if (home / pattern).exists() or not glob.has_magic(str(pattern)):
        return [(home / pattern).resolve()]
    found = sorted((home / match).resolve() for match in glob.glob(str(pattern), root_dir=home, recursive=True))  # noqa: PTH207
    found = [
        path
        for path in found
        if path.is_file()
        and path not in (output / SHEET_NAME, output / TABLE_NAME)
        and not (path.parent.parent == output and (path.parent / RECORD_NAME).exists())
    ]
    if not found:
        raise InputError(f"No file matches {pattern} in {home}. Correct the pattern.")
    return found


def _name(labels: Mapping[str, Any]) -> str:
    words = (str(value) if key in ("source", "preset") else f"{key}-{value}" for key, value in labels.items())
    return re.sub(r"[^\w.-]+", "-", "_".join(words)).lstrip(".-")


def _with_distinct_names(items: list[Item]) -> tuple[Item, ...]:
    """Repeats are dropped, and different items of one name get a suffix. Some disks ignore the case of letters."""
    distinct = {(item.name, repr(item.run)): item for item in items}.values()
    uses = Counter(item.name.casefold() for item in distinct)

    def renamed(item: Item) -> Item:
        if uses[item.name.casefold()] == 1 and len(item.name.encode()) <= _LONGEST_NAME:
            return item
        difference = repr((item.labels, item.run.files.get("height"), item.run.get(ErosionSettings)))
        start = item.name.encode()[:_LONGEST_NAME].decode(errors="ignore")
        return replace(item, name=f"{start}_{hashlib.sha256(difference.encode()).hexdigest()[:8]}")

    return tuple(map(renamed, distinct))
