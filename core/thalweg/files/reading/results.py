"""Reads back what `write` wrote, in metres."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from thalweg.errors import InputError, ThalwegWarning
from thalweg.files.guides import recorded_guides
from thalweg.files.options import DecodeSettings
from thalweg.files.paths import PathLike, as_path
from thalweg.files.reading.raster import Raster
from thalweg.files.reading.recorded_maps import read_piece, read_whole
from thalweg.files.reading.samples import Samples
from thalweg.files.record import RECORD_NAME, Record, is_result, read_record, result_folder, trusting
from thalweg.files.stored_maps import HEIGHT, StoredMap
from thalweg.files.vectors import BRIDGES_NAME, LAKES_NAME, RIVERS_NAME, Frame, read_bridges, read_lakes, read_rivers
from thalweg.landscape.result import ALL_LAYERS, LAYERS, Bridge, Landscape
from thalweg.limits import require_room
from thalweg.terrain import Place, moved


def read_landscape(folder: PathLike) -> Landscape:
    """A result folder as the landscape that it was written from. Layers that were not written are 0."""
    folder = result_folder(as_path(folder))
    record = read_record(folder)
    with trusting(folder / RECORD_NAME):
        shape, cell_size, place = tuple(record["shape"]), tuple(record["cell_size"]), _place(record)
        require_room(shape, 4 * (len(ALL_LAYERS) + 4))
        maps = {name: read_whole(folder, StoredMap.from_record(entry), shape) for name, entry in record["maps"].items()}
        frame = _frame(record)
        if absent := [name for name in LAYERS if name not in maps]:
            message = f"{folder} was written without {', '.join(absent)}, which are taken as 0."
            warnings.warn(message, ThalwegWarning, stacklevel=2)
        return Landscape(
            height=maps[HEIGHT],
            layers={
                name: maps[name] if name in maps else np.zeros(shape, np.float32)
                for name in ALL_LAYERS
                if name in maps or name in LAYERS
            },
            rivers=read_rivers(folder / RIVERS_NAME, frame) if RIVERS_NAME in record["files"] else (),
            lakes=read_lakes(folder / LAKES_NAME, frame) if LAKES_NAME in record["files"] else (),
            cell_size=cell_size,
            place=place,
            sea_level=record["sea_level"],
            process=record["process"],
            settings=record["settings"],
            backend=record["backend"],
            guides=recorded_guides(record),
            bridges=recorded_bridges(folder, record),
        )


def recorded_bridges(folder: Path, record: Record) -> tuple[Bridge, ...]:
    return read_bridges(folder / BRIDGES_NAME, _frame(record)) if BRIDGES_NAME in record["files"] else ()


def read_recorded(path: Path, settings: DecodeSettings) -> Samples | None:
    """A result's heights, or one of its files. None if no record describes the path."""
    whole = is_result(path)
    folder = path if path.is_dir() else path.parent
    if whole and settings.is_decoded_by_hand:
        raise InputError(f"{path} is a result, whose record says how to decode it. Name one of its files instead.")
    if not whole and (settings.is_decoded_by_hand or not _may_be_part_of_result(path)):
        return None
    record = read_record(folder)
    with trusting(folder / RECORD_NAME):
        maps = {name: StoredMap.from_record(entry) for name, entry in record["maps"].items()}
        place = _place(record)
        if whole:
            require_room(record["shape"], 24)
            values = read_whole(folder, maps[HEIGHT], tuple(record["shape"]))
        else:
            matches = [(stored, piece) for stored in maps.values() for piece in stored.files if piece.name == path.name]
            if not matches:
                return None
            stored, piece = matches[0]
            values = read_piece(folder, stored, piece)
            place = place and moved(place, col=piece.column, row=piece.row)
        raster = recorded_raster(record)
        raster = raster if place is None else replace(raster, transform=place.transform)
        return Samples(values=values, stored_type=values.dtype, opacity=None, raster=raster)


def recorded_raster(record: Record) -> Raster:
    """What a record says of its maps."""
    notes, place = [f"Took its scale from {RECORD_NAME}"], _place(record)
    raster = Raster(channels={}, format="result", unit="m", cell_size=tuple(record["cell_size"]), notes=notes)
    return raster if place is None else replace(raster, crs=place.crs, transform=place.transform, nodata=place.nodata)


def _may_be_part_of_result(path: Path) -> bool:
    is_named_like_ours = path.stem.partition("_")[0] in (HEIGHT, *ALL_LAYERS)
    return is_named_like_ours and not path.is_dir() and (path.parent / RECORD_NAME).is_file()


def _frame(record: Record) -> Frame:
    shape, cell_size = tuple(record["shape"]), tuple(record["cell_size"])
    return Frame(coordinates=record["coordinates"], shape=shape, cell_size=cell_size, place=_place(record))


def _place(record: Record) -> Place | None:
    place = record["place"]
    return place and Place(crs=place["crs"], transform=tuple(place["transform"]), nodata=place["nodata"])
