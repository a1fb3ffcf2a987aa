"""The workers write a finished world's files in the scratch folder, ready to be moved in together."""

import json
import math
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from thalweg.errors import InputError, ThalwegWarning
from thalweg.farm.world import assets
from thalweg.farm.world.maps import Shape
from thalweg.farm.world.passes import Passes
from thalweg.farm.world.result import Built
from thalweg.farm.world.store import Notes
from thalweg.files.options import ExportSettings
from thalweg.files.paths import digest
from thalweg.files.stored_maps import HEIGHT, Piece
from thalweg.files.writing import PREVIEW_NAME
from thalweg.files.writing.assets import Assets, make_assets
from thalweg.files.writing.encoders import Encoder, Written, encode_exr, encode_png
from thalweg.files.writing.folder import encode_preview
from thalweg.files.writing.maps import encode_piece, plan_files, plan_map, stream_piece
from thalweg.files.writing.publishing import Contents
from thalweg.files.writing.streams import stream_png
from thalweg.files.writing.texture_files import picture_shape, plan_textures, splat_pixels
from thalweg.landscape.result import Landscape
from thalweg.surface.ground import wrap_of
from thalweg.surface.result import COVERS
from thalweg.terrain import Array
from thalweg.world_window import Map

Writer: TypeAlias = Callable[[Path], object]

# A file of more cells is written by bands. An EXR and a splat map cannot be, so theirs is a limit.
_LARGEST_WHOLE, LARGEST_UNSTREAMED = 1100**2, 4097**2


def export_by_blocks(export: ExportSettings, shape: Shape) -> ExportSettings:
    """Its maps are GeoTIFF unless another format is asked for. It refuses files that cannot be written by bands."""
    export = replace(export, format="tif") if (export.format, export.engine) == ("auto", "none") else export
    pieces = [*plan_files(HEIGHT, shape, False, export), *(own[0] for own in plan_textures(shape, export).values())]
    for piece in pieces:
        if math.prod(piece.shape) > LARGEST_UNSTREAMED and _must_be_whole(piece):
            raise InputError(
                f"{piece.name} would have {piece.shape[1]} x {piece.shape[0]} samples, and such a file must be made "
                "whole in memory. Give --tiles for tiles of 4097 or less, or another --format."
            )
    return export


def write_files(
    passes: Passes, built: Built, world: Landscape, export: ExportSettings, side: int, share: float
) -> tuple[Contents, Landscape]:
    """`world` holds the maps of `built`. Also returns its overview, which has `side` cells at most."""
    shape, scratch = (world.height.shape[0], world.height.shape[1]), passes.scratch.folder / "files"
    scratch.mkdir(exist_ok=True)
    passes.begin("Drawing the overview", 0.15 * share, len(assets.SHOWN_LAYERS) / 2 + 2)
    overview = assets.overview_of(passes, world, side)
    (shown,) = passes.each("show", partial(_show, export, scratch), [overview])
    for message in shown["warnings"].tolist():
        warnings.warn(message, ThalwegWarning, stacklevel=2)

    textures: dict[str, Writer] = {}
    record = json.loads(str(shown["record"]))
    if export.has_textures:
        passes.begin("Painting", 0.4 * share, 1)
        textures = _texture_writers(assets.paint_world(passes, world, overview, export), world, export)
        record["textures"] = {"shape": picture_shape(shape, export), "covers": list(COVERS)}
    names = [name for name in (HEIGHT, *export.layers) if name in built.maps]
    stored = {name: plan_map(name, _telling_values(built, name, world), shape, world.place, export) for name in names}
    writers = textures | {
        piece.name: partial(_write_piece, name, built.maps[name], plan, piece, world.place, export.engine == "godot")
        for name, plan in stored.items()
        for piece in plan.files
    }
    passes.begin("Writing", (0.45 if textures else 0.85) * share, 1)
    notes = passes.each("write", _written, (scratch / name for name in writers), writers.values())
    digests = {name: str(own["digest"]) for name, own in zip(writers, notes, strict=True)} | json.loads(
        str(shown["digests"])
    )
    files: dict[str, Encoder] = {name: partial(Written, scratch / name, known) for name, known in digests.items()}
    extras = {name: files.pop(name) for name in (*record.get("mesh", ()), *textures)}
    made = Assets(encoders=extras, record=record | {"files": list(extras)} if extras else {})
    return Contents(maps=stored, heights=built.ranges[HEIGHT], encoders=files, assets=made), overview


def _must_be_whole(piece: Piece) -> bool:
    return piece.name.endswith(".exr") or piece.name.startswith("splat")


def _telling_values(built: Built, name: str, world: Landscape) -> Array:
    """The map's range and its holes. A no-data value within that range is taken to be met."""
    (low, high), marker = built.ranges[name], world.place.nodata if world.place else None
    values = [low, high, *[np.nan] * (built.has_holes and name == HEIGHT)]
    values += [marker] if marker is not None and low <= marker <= high else []
    return np.array(values, built.maps[name].dtype)


def _show(export: ExportSettings, scratch: Path, overview: Landscape) -> Notes:
    """The preview and the meshes."""
    landscape, mesh = assets.loaded(overview), Assets()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ThalwegWarning)
        if export.mesh:
            mesh = make_assets(
                landscape, replace(export, textures=False, layers=(), texture_size=ExportSettings.texture_size)
            )
    encoders: dict[str, Encoder] = {PREVIEW_NAME: partial(encode_preview, landscape, export), **mesh.encoders}
    digests = {name: _written(scratch / name, partial(_whole, encode))["digest"] for name, encode in encoders.items()}
    said = [str(each.message) for each in caught if each.category is ThalwegWarning]
    return {"digests": json.dumps(digests), "record": json.dumps(mesh.record), "warnings": np.array(said, str)}


def _texture_writers(
    pictures: Mapping[str, assets.Stack], world: Landscape, export: ExportSettings
) -> dict[str, Writer]:
    writers: dict[str, Writer] = {}
    weights = [pictures[f"weight_{cover}"] for cover in COVERS]
    for name, pieces in plan_textures((world.height.shape[0], world.height.shape[1]), export).items():
        last = max(pieces, key=lambda piece: piece.row + piece.column)
        for piece in pieces:
            if name in pictures:
                picture = pictures[name].at((last.row + last.shape[0], last.column + last.shape[1]), wrap_of(world))
                writers[piece.name] = partial(_write_picture, picture, piece)
            else:
                writers[piece.name] = partial(_write_splat, weights, name, piece)
    return writers


def _written(path: Path, write: Writer) -> Notes:
    write(path)
    with path.open("r+b") as file:
        os.fsync(file.fileno())
    return {"digest": digest(path)}


def _whole(encode: Callable[[], Any], path: Path) -> None:
    path.write_bytes(encode())


def _write_piece(name: str, values: Map, stored: Any, piece: Piece, place: Any, rgb: bool, path: Path) -> None:
    if math.prod(piece.shape) <= _LARGEST_WHOLE or _must_be_whole(piece):
        path.write_bytes(encode_piece(name, values, stored, piece, place, rgb))
    else:
        stream_piece(name, values, stored, piece, place, path)


def _write_picture(picture: Map, piece: Piece, path: Path) -> None:
    if _must_be_whole(piece):
        path.write_bytes(encode_exr(picture[piece.window], "RGB"))
    elif math.prod(piece.shape) <= _LARGEST_WHOLE:
        path.write_bytes(encode_png(np.ascontiguousarray(picture[piece.window])))
    else:
        stream_png(
            path,
            piece.shape,
            lambda rows: picture[slice(piece.row + rows.start, piece.row + rows.stop), piece.window[1]],
        )


def _write_splat(weights: list[Any], name: str, piece: Piece, path: Path) -> None:
    path.write_bytes(encode_png(splat_pixels(weights, name, piece.window)))
