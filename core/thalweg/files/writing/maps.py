"""Plans the files of each map of a result, and encodes them."""

from functools import partial
from pathlib import Path

import numpy as np

from thalweg.files.options import ExportSettings
from thalweg.files.stored_maps import HEIGHT, WHITE, Piece, StoredMap
from thalweg.files.writing.encoders import encode_exr, encode_npy, encode_png, encode_raw, encode_tiff
from thalweg.files.writing.engines import engine_of, tile_files
from thalweg.files.writing.streams import stream_npy, stream_png, stream_raw, stream_tiff
from thalweg.landscape.result import layers_in
from thalweg.terrain import Array, Place, moved
from thalweg.world_window import Map

_SIXTEEN_BIT = ("png", "r16", "raw")
_FIXED_RANGES = dict.fromkeys(layers_in("share"), (0.0, 1.0)) | dict.fromkeys(layers_in("direction"), (-1.0, 1.0))


def plan_files(name: str, shape: tuple[int, int], placed: bool, settings: ExportSettings) -> tuple[Piece, ...]:
    engine = engine_of(settings)
    if engine is None:
        extension = settings.format if settings.format != "auto" else "tif" if placed else "exr"
    elif name == HEIGHT:
        extension = settings.format if settings.format != "auto" and not engine.south_first else engine.formats[0]
    else:
        extension = "png"
    return tile_files(name, extension, shape, settings)


def plan_map(
    name: str, values: Array, shape: tuple[int, int], place: Place | None, settings: ExportSettings
) -> StoredMap:
    """`values` are the map, or enough of it to show its range, its holes, and whether it meets the no-data value."""
    engine, files = engine_of(settings), plan_files(name, shape, place is not None, settings)
    extension, has_holes = _extension(files[0]), bool(np.isnan(values).any())
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    span, nodata = None, None
    if extension in _SIXTEEN_BIT:
        low, high = _FIXED_RANGES.get(name) or (low if name == HEIGHT else min(low, 0.0), high)
        high = high if high > low else low + 1
        if has_holes:  # black is kept for them
            low, nodata = low - (high - low) / (WHITE - 1), 0.0
        span = low, high
    elif engine is not None and has_holes:  # an engine would make geometry of NaN
        nodata = float(np.float32(low - max(abs(low) * 1e-6, 1e-3)))
    elif extension == "tif" and name == HEIGHT and place is not None and place.nodata is not None:
        with np.errstate(over="ignore"):
            marker = values.dtype.type(place.nodata)
        # New heights may have reached the old marker; NaN then stands in for it.
        nodata = float(marker) if np.isfinite(marker) and not (values == marker).any() else None
    south_first = name == HEIGHT and engine is not None and engine.south_first
    return StoredMap(range=span, nodata=nodata, south_first=south_first, files=files)


def encode_piece(name: str, values: Map, stored: StoredMap, piece: Piece, place: Place | None, rgb: bool) -> bytes:
    samples, extension = _as_stored(values, stored, piece, slice(0, piece.shape[0])), _extension(piece)
    if extension == "tif":
        return encode_tiff(samples, *_tiff_tags(name, stored, piece, place))
    if extension == "exr":
        return encode_exr(samples, "RGB" if rgb else "Y")
    return {"png": encode_png, "npy": encode_npy}.get(extension, encode_raw)(samples)


def stream_piece(name: str, values: Map, stored: StoredMap, piece: Piece, place: Place | None, path: Path) -> None:
    """The same file, written a band of rows at a time. It cannot be an EXR."""
    rows, extension = partial(_as_stored, values, stored, piece), _extension(piece)
    if extension == "tif":
        stream_tiff(path, piece.shape, rows, *_tiff_tags(name, stored, piece, place))
    else:
        {"png": stream_png, "npy": stream_npy}.get(extension, stream_raw)(path, piece.shape, rows)


def _as_stored(values: Map, stored: StoredMap, piece: Piece, rows: slice) -> Array:
    """Some rows of a file."""
    top, bottom = (
        (piece.shape[0] - rows.stop, piece.shape[0] - rows.start) if stored.south_first else (rows.start, rows.stop)
    )
    samples: Array = values[slice(piece.row + top, piece.row + bottom), piece.window[1]]
    if stored.range is not None:
        low, high = stored.range
        shades = np.rint((samples.astype(np.float64) - low) * (WHITE / (high - low)))
        samples = np.nan_to_num(shades, copy=False).clip(0, WHITE).astype(np.uint16)
    elif stored.nodata is not None:
        samples = np.where(np.isnan(samples), samples.dtype.type(stored.nodata), samples)
    if _extension(piece) == "r32":
        samples = samples.astype(np.float32, copy=False)
    return samples[::-1] if stored.south_first else samples


def _tiff_tags(
    name: str, stored: StoredMap, piece: Piece, place: Place | None
) -> tuple[Place | None, float | None, str]:
    """Its place, its no-data value and its unit."""
    place = place and moved(place, col=piece.column, row=piece.row)
    return (place, np.nan if stored.nodata is None else stored.nodata, "m") if name == HEIGHT else (place, None, "")


def _extension(piece: Piece) -> str:
    return piece.name.rpartition(".")[2]
