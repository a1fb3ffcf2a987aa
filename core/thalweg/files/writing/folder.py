"""`write`: a landscape into a folder of files."""

import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from thalweg.errors import InputError, ThalwegWarning, require_type
from thalweg.files.options import ExportSettings
from thalweg.files.ownership import require_replaceable
from thalweg.files.paths import PathLike, as_path
from thalweg.files.record import RECORD_NAME
from thalweg.files.stored_maps import HEIGHT
from thalweg.files.vectors import (
    BRIDGES_NAME,
    LAKES_NAME,
    RIVERS_NAME,
)
from thalweg.files.writing.assets import asset_names, make_assets
from thalweg.files.writing.encoders import Encoder, encode_png
from thalweg.files.writing.engines import fitted_shape
from thalweg.files.writing.maps import encode_piece, plan_files, plan_map
from thalweg.files.writing.publishing import PREVIEW_NAME, Contents, publish, vector_names
from thalweg.landscape.result import Landscape
from thalweg.settings.assets import MeshSettings, TextureSettings
from thalweg.terrain import Terrain, to_numpy


def write(
    landscape: Landscape | Terrain,
    folder: PathLike,
    *,
    format: str = ExportSettings.format,
    layers: str | Collection[str] = "all",
    engine: str = ExportSettings.engine,
    tiles: int | tuple[int, int] = 1,
    plain_tiles: bool = False,
    textures: bool | TextureSettings = False,
    mesh: bool | MeshSettings = False,
    overwrite: bool = False,
) -> dict[str, str]:
    """Write heights, layers, rivers, lakes, a preview and a record into a folder: all of them, or none.

    An earlier result there is replaced, but any other file only with `overwrite`. `tiles` is one count or
    (columns, rows). `textures` and `mesh` are True, or their settings. Returns what to type into the importer of
    `engine`: "unreal", "unity" or "godot".
    """
    options: dict[str, Any] = {"format": format, "layers": layers, "engine": engine, "tiles": tiles}
    if isinstance(landscape, Terrain):
        landscape = bare_landscape(landscape)
    require_type("landscape", landscape, Landscape)
    for name, wish, kind in (("textures", textures, TextureSettings), ("mesh", mesh, MeshSettings)):
        options |= {**asdict(wish), name: True} if isinstance(wish, kind) else {name: wish}
    settings = _with_tiles_that_fit(landscape, ExportSettings(**options, plain_tiles=plain_tiles))
    return write_result(landscape, as_path(folder), settings, overwrite=overwrite)


def _with_tiles_that_fit(landscape: Landscape, settings: ExportSettings) -> ExportSettings:
    """A landscape that was sized for plain tiles gets them, since it is never resampled."""
    shape = landscape.height.shape[0], landscape.height.shape[1]
    plain = replace(settings, plain_tiles=True)
    if fitted_shape(shape, landscape.cell_size, plain) != shape:
        return settings
    with suppress(InputError):
        if fitted_shape(shape, landscape.cell_size, settings) == shape:
            return settings
    message = f"A map of shape {shape} can only be cut into plain tiles. Import each as a landscape of its own."
    warnings.warn(message, ThalwegWarning, stacklevel=3)
    return plain


def bare_landscape(terrain: Terrain) -> Landscape:
    """Heights with no water."""
    return Landscape(
        height=terrain.height,
        layers={},
        rivers=(),
        lakes=(),
        cell_size=terrain.cell_size,
        place=terrain.place,
        sea_level=None,
        process="none",
        settings={},
        backend="none",
    )


def file_names(shape: tuple[int, int], placed: bool, settings: ExportSettings) -> list[str]:
    """Every file that a result can have."""
    maps = [piece.name for name in (HEIGHT, *settings.layers) for piece in plan_files(name, shape, placed, settings)]
    return [*maps, *asset_names(shape, settings), RIVERS_NAME, LAKES_NAME, BRIDGES_NAME, PREVIEW_NAME, RECORD_NAME]


def write_result(
    landscape: Landscape,
    folder: Path,
    settings: ExportSettings,
    *,
    overwrite: bool,
    run: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> dict[str, str]:
    """`write`, with a description of the `run` for the record."""
    layers = {name: to_numpy(values) for name, values in landscape.layers.items()}
    landscape = replace(landscape, height=to_numpy(landscape.height), layers=layers)
    shape = landscape.height.shape[0], landscape.height.shape[1]
    if (fitted := fitted_shape(shape, landscape.cell_size, settings)) != shape:
        raise InputError(
            f"{settings.engine.title()} cannot import a map of shape {shape} as it is. Erode with resolution={fitted}."
        )
    maps = {HEIGHT: landscape.height} | {name: layers[name] for name in settings.layers if name in layers}
    stored = {name: plan_map(name, values, shape, landscape.place, settings) for name, values in maps.items()}
    encoders: dict[str, Encoder] = {PREVIEW_NAME: partial(encode_preview, landscape, settings)}
    encoders |= {
        piece.name: partial(encode_piece, name, maps[name], plan, piece, landscape.place, settings.engine == "godot")
        for name, plan in stored.items()
        for piece in plan.files
    }
    names = [*encoders, *vector_names(landscape), *asset_names(shape, settings), RECORD_NAME]
    require_replaceable(folder, sorted(names), inputs=(), overwrite=overwrite)
    heights = float(np.nanmin(landscape.height)), float(np.nanmax(landscape.height))
    contents = Contents(maps=stored, heights=heights, encoders=encoders, assets=make_assets(landscape, settings))
    return publish(landscape, folder, settings, contents, run=run, progress=progress)


def encode_preview(landscape: Landscape, settings: TextureSettings) -> bytes:
    from thalweg.files.preview import draw_preview

    return encode_png(draw_preview(landscape, settings=settings))
