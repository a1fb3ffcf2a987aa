"""Moves a result's files into its folder, with its curves and its record, and says what was written."""

import hashlib
import logging
import os
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from thalweg.cores import allowed_cores
from thalweg.errors import ThalwegWarning, some_of
from thalweg.files.atomic import Staging, staged
from thalweg.files.guides import stored_guides
from thalweg.files.options import ExportSettings
from thalweg.files.ownership import earlier_assets, earlier_files
from thalweg.files.record import RECORD_NAME, encode_record
from thalweg.files.stored_maps import HEIGHT, StoredMap
from thalweg.files.vectors import (
    BRIDGES_NAME,
    LAKES_NAME,
    RIVERS_NAME,
    Frame,
    choose_frame,
    encode_bridges,
    encode_lakes,
    encode_rivers,
)
from thalweg.files.writing.assets import Assets
from thalweg.files.writing.encoders import Encoder, Written
from thalweg.files.writing.engines import Heights, engine_of
from thalweg.landscape.result import Landscape
from thalweg.surface.result import COVERS

PREVIEW_NAME = "preview.png"
# Each file that is being encoded holds a few copies of its map.
_MOST_AT_ONCE = 4
log = logging.getLogger("thalweg")


@dataclass(frozen=True, kw_only=True)
class Contents:
    maps: Mapping[str, StoredMap]
    heights: tuple[float, float]
    """The lowest and the highest."""
    encoders: Mapping[str, Encoder]
    """Of the maps and the preview, by file name."""
    assets: Assets


def vector_names(landscape: Landscape) -> list[str]:
    """The GeoJSON files that it has. Each comes with a layer, and is written even if it holds nothing."""
    layers = {RIVERS_NAME: "river", LAKES_NAME: "river", BRIDGES_NAME: "road"}
    return [name for name, layer in layers.items() if layer in landscape.layers]


def publish(
    landscape: Landscape,
    folder: Path,
    settings: ExportSettings,
    contents: Contents,
    *,
    run: Mapping[str, Any] | None,
    progress: Callable[[float], None] = lambda _: None,
) -> dict[str, str]:
    """Move a result's files in, with its curves and its record. It reads none of the landscape's maps."""
    stored, assets, place = contents.maps, contents.assets, landscape.place
    rows, cols = landscape.height.shape
    frame = choose_frame((rows, cols), landscape.cell_size, None if engine_of(settings) else place)
    encoders = {**assets.encoders, **contents.encoders, **_vector_encoders(landscape, frame)}
    names = {*encoders, RECORD_NAME}
    # Textures of other heights would pass for those of the new ones.
    outdated = earlier_assets(folder) - names
    leftovers = {name: known for name, known in earlier_files(folder).items() if name not in names | outdated}
    numbers = _importer_numbers(landscape, stored[HEIGHT], settings)
    with staged(folder) as staging:
        for name in sorted(outdated):
            staging.remove(name)
        digests = _stage_all(encoders, staging, progress)
        record = {
            "process": landscape.process,
            "backend": landscape.backend,
            "settings": dict(landscape.settings),
            "run": run,
            "shape": (rows, cols),
            "cell_size": landscape.cell_size,
            "heights": contents.heights,
            "sea_level": landscape.sea_level,
            "place": place and asdict(place) | {"nodata": place.nodata if np.isfinite(place.nodata or 0) else None},
            "rivers": len(landscape.rivers),
            "lakes": len(landscape.lakes),
            "coordinates": frame.coordinates,
            "export": asdict(settings),
            "importer": numbers,
            "maps": {name: asdict(plan) for name, plan in stored.items()},
            "assets": assets.record,
            "files": digests,
            "leftovers": leftovers,
            "guides": stored_guides(landscape.guides),
        }
        staging.add(RECORD_NAME, encode_record(record))
    _report(folder, stored[HEIGHT], len(names), numbers, settings)
    for name, level in assets.record.get("mesh", {}).items():
        log.info("%s has %s triangles, within %.3g m of the heights.", name, f"{level['triangles']:,}", level["error"])
    if outdated:
        log.info("Removed %d textures and meshes of the earlier result.", len(outdated))
    if leftovers:
        message = f"{folder} also holds files of an earlier result: {some_of(list(leftovers))}."
        warnings.warn(message, ThalwegWarning, stacklevel=3)
    return numbers


def _vector_encoders(landscape: Landscape, frame: Frame) -> dict[str, Encoder]:
    encoders: dict[str, Encoder] = {
        RIVERS_NAME: partial(encode_rivers, landscape.rivers, frame),
        LAKES_NAME: partial(encode_lakes, landscape.lakes, frame),
        BRIDGES_NAME: partial(encode_bridges, landscape.bridges, frame),
    }
    return {name: encoders[name] for name in vector_names(landscape)}


def _stage_all(encoders: Mapping[str, Encoder], staging: Staging, progress: Callable[[float], None]) -> dict[str, str]:
    """Encodes the files on several cores, and returns their digests."""

    def stage(name: str) -> str:
        content = encoders[name]()
        if isinstance(content, Written):
            staging.adopt(name, content.path)
            return content.digest
        staging.add(name, content)
        return hashlib.sha256(content).hexdigest()

    pool = ThreadPoolExecutor(allowed_cores(min(os.cpu_count() or 1, _MOST_AT_ONCE)))
    digests: dict[str, str] = {}
    try:
        for name, future in [(name, pool.submit(stage, name)) for name in encoders]:
            progress(len(digests) / len(encoders))
            digests[name] = future.result()
    finally:
        pool.shutdown(cancel_futures=True)
    return digests


def _importer_numbers(landscape: Landscape, heights: StoredMap, settings: ExportSettings) -> dict[str, str]:
    if (engine := engine_of(settings)) is None:
        return {}
    (low, high), (rows, cols) = heights.range or (0.0, 0.0), landscape.height.shape
    numbers = engine.numbers(
        Heights(shape=(rows, cols), files=heights.files, cell_size=landscape.cell_size, low=low, high=high)
    )
    if settings.has_textures:
        numbers |= engine.texture_numbers() | {"Layer Order": ", ".join(COVERS)}
    return numbers


def _report(folder: Path, heights: StoredMap, count: int, numbers: Mapping[str, str], settings: ExportSettings) -> None:
    first, last = heights.files[0].name, heights.files[-1].name
    names = first if first == last else f"{first} to {last}"
    log.info("Wrote %d files in %s: the heights are %s, and %s shows them.", count, folder, names, PREVIEW_NAME)
    if heights.range is not None:
        log.info("  Black is %.7g m and white is %.7g m.", *heights.range)
    if settings.engine == "none" and len({piece.shape for piece in heights.files}) > 1:
        log.info("  The map does not divide evenly, so its tiles differ in size by one sample.")
    if engine := engine_of(settings):
        log.info("Import into %s with:", engine.title)
        for label, value in numbers.items():
            log.info("  %s: %s", label, value)
