"""Opens a large file, a folder of tiles or a result as one mosaic of samples."""

import math
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from thalweg.errors import InputError
from thalweg.files.options import DecodeSettings
from thalweg.files.reading.archives import Scratch
from thalweg.files.reading.containment import require_no_path_in_file
from thalweg.files.reading.formats import decode, format_of, npy, raw
from thalweg.files.reading.formats.gdal import raster_of
from thalweg.files.reading.large.stored import Bare, Stored, Tiff, Upturned, tiff
from thalweg.files.reading.members import choose_members, members_of
from thalweg.files.reading.raster import Raster
from thalweg.files.reading.recorded_maps import piece_settings
from thalweg.files.reading.results import recorded_raster
from thalweg.files.reading.samples import is_marked
from thalweg.files.reading.sidecars import beside, with_sidecars
from thalweg.files.reading.tiles import lay_out
from thalweg.files.record import RECORD_NAME, is_result, read_record, result_folder, trusting
from thalweg.files.stored_maps import HEIGHT, WHITE, StoredMap
from thalweg.terrain import Array

# A map of no more cells than this is read whole.
LARGEST_WHOLE = 2049**2
# A file or a folder of fewer bytes is not worth opening twice.
_FEWEST_BYTES = 1 << 18


@dataclass(frozen=True, kw_only=True)
class Mosaic:
    raster: Raster
    """What the files say of the whole. It holds no channels."""
    shape: tuple[int, int]
    tiles: list[tuple[int, int, Raster]]
    """Each one's first row and column, and its one channel."""
    is_marked_by_tile: bool
    """Whether each tile's own no-data value counts."""
    scratch: object = None
    """Keeps the copies of tiles that can only be decoded whole."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(*{_channel(tile).dtype.newbyteorder("=") for _, _, tile in self.tiles})

    def rows(self, band: slice) -> tuple[Array, Array]:
        """The stored numbers, and where there are any. Where tiles overlap, the first that has data gives it."""
        shape = band.stop - band.start, self.shape[1]
        values, valid = np.zeros(shape, self.dtype), np.zeros(shape, bool)
        for row, col, tile in self.tiles:
            top, bottom, cols = max(band.start, row), min(band.stop, row + tile.shape[0]), tile.shape[1]
            if top < bottom:
                own = _channel(tile)[top - row : bottom - row, 0:cols]
                part = np.s_[top - band.start : bottom - band.start, col : col + cols]
                fresh = ~(valid[part] | np.isnan(own) | is_marked(own, tile.nodata if self.is_marked_by_tile else None))
                np.copyto(values[part], own, where=fresh)
                valid[part] |= fresh
        return values, valid


def open_large(path: Path, settings: DecodeSettings) -> Mosaic | None:
    """None if it is small, or can only be read whole, or cannot be read: the reader of whole maps then says why."""
    with suppress(InputError, OSError, ValueError):
        mosaic = _opened(path, settings)
        if mosaic is not None and math.prod(mosaic.shape) > LARGEST_WHOLE:
            return mosaic
    return None


def _opened(path: Path, settings: DecodeSettings) -> Mosaic | None:
    if settings.channel or getattr(settings, "terrain_rgb", False) or getattr(settings, "terrarium", False):
        return None
    if is_result(path):
        return None if settings.is_decoded_by_hand else open_recorded(result_folder(path))
    if path.is_dir():
        return _tiles(path, settings)
    if (path.parent / RECORD_NAME).exists():
        record = read_record(path.parent)
        if path.name in record["files"]:
            return open_recorded(path.parent) if path.stem == HEIGHT else None
    if path.stat().st_size < _FEWEST_BYTES or (raster := _left_on_disk(path, settings)) is None:
        return None
    described = replace(raster, channels={})
    return Mosaic(
        raster=described, shape=raster.shape, tiles=[(0, 0, raster)], is_marked_by_tile=settings.nodata is None
    )


def _tiles(folder: Path, settings: DecodeSettings) -> Mosaic | None:
    if sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) < _FEWEST_BYTES:
        return None
    scratch = tempfile.TemporaryDirectory(prefix="thalweg-")
    notes: list[str] = []
    members = choose_members(members_of(folder, Scratch(Path(scratch.name))), settings, notes)
    tiles = [_tile(member.path, settings, Path(scratch.name)) for member in members]
    if len(tiles) < 2 or len({(tile.white, tile.gain, tile.offset, tile.unit) for tile in tiles}) > 1:
        return None
    notes += dict.fromkeys(note for tile in tiles for note in tile.notes)
    if (layout := lay_out(members, tiles, settings, notes)) is None:
        return None
    corners, shape, transform = layout
    crs = next((tile.crs for tile in tiles if tile.crs), "")
    return Mosaic(
        raster=replace(tiles[0], channels={}, crs=crs, transform=transform, notes=notes),
        shape=shape,
        tiles=[(row, col, tile) for (row, col), tile in zip(corners.tolist(), tiles, strict=True)],
        is_marked_by_tile=settings.nodata is None,
        scratch=scratch,
    )


def open_recorded(folder: Path, name: str = HEIGHT) -> Mosaic | None:
    """One map of a result. None if it is small, or its size has changed."""
    record, tiles = read_record(folder), []
    with trusting(folder / RECORD_NAME):
        (rows, cols), stored = record["shape"], StoredMap.from_record(record["maps"][name])
        if rows * cols <= LARGEST_WHOLE:
            return None
        scratch = tempfile.TemporaryDirectory(prefix="thalweg-")
        for piece in stored.files:
            tile = _tile(folder / piece.name, piece_settings(stored, piece), Path(scratch.name))
            if tile.shape != piece.shape:
                return None
            if stored.south_first:
                tile = _with_channel(tile, Upturned(tile.shape, _channel(tile).dtype, _channel(tile)))
            tiles.append((piece.row, piece.column, replace(tile, nodata=stored.nodata)))
        low, high = stored.range or (0.0, WHITE)
        raster = replace(recorded_raster(record), gain=(high - low) / WHITE, offset=low)
    return Mosaic(raster=raster, shape=(rows, cols), tiles=tiles, is_marked_by_tile=True, scratch=scratch)


def _tile(path: Path, settings: DecodeSettings, scratch: Path) -> Raster:
    """One that can only be decoded whole is copied as bare samples."""
    if (raster := _left_on_disk(path, settings)) is not None:
        return raster
    raster = decode(path, settings)
    values = _channel(raster)
    if raster.valid is not None or not all(
        np.array_equal(values, other, equal_nan=True) for other in raster.channels.values()
    ):
        raise InputError("It has several channels.")
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
        values.tofile(copy.file)
    return _with_channel(raster, Bare(raster.shape, values.dtype, Path(copy.name)))


def _left_on_disk(path: Path, settings: DecodeSettings) -> Raster | None:
    """A plain file of one channel, north first."""
    entry = format_of(path)
    kind = "raw" if entry is None and settings.raw_size else entry.name if entry else ""
    if kind not in _OPENERS or (raster := _OPENERS[kind](path, settings)) is None:
        return None
    raster = with_sidecars(replace(raster, format=kind), path)
    if raster.transform is None:
        return raster
    is_north_up = raster.transform[0] > 0 > raster.transform[4]
    return replace(raster, white=raster.white if raster.is_picture else None) if is_north_up else None


def _open_tiff(path: Path, _: DecodeSettings) -> Raster | None:
    suffix = path.suffix.lower()
    if beside(path, (f"{suffix}.msk", f"{suffix}.aux.xml", ".tab")):
        return None
    require_no_path_in_file(path)
    with tiff(path) as dataset:
        if dataset.count != 1 or dataset.dtypes[0].startswith("complex"):
            return None
        raster = raster_of(dataset, window=((0, 1), (0, 1)))
        is_plain = len(raster.channels) == 1 and raster.valid is None
        return _with_channel(raster, Tiff(dataset.shape, np.dtype(dataset.dtypes[0]), path)) if is_plain else None


def _open_npy(path: Path, _: DecodeSettings) -> Raster | None:
    with path.open("rb") as file:
        sides, is_by_columns, sample = npy.read_header(path, file)
        values = Bare((sides[0], sides[1]), sample, path, file.tell())
    return None if is_by_columns or len(sides) != 2 else _with_channel(Raster(channels={}), values)


def _open_raw(path: Path, settings: DecodeSettings) -> Raster | None:
    """Its layout is judged through a map of the file, of which only the pages that are looked at are read."""
    layout, (cols, rows), raster = raw.described(path, np.memmap(path, np.uint8, "r"), settings)
    sample = np.dtype(layout.sample).newbyteorder(">" if layout.is_big_endian else "<")
    return _with_channel(raster, Bare((rows, cols), sample, path)) if layout.channels == 1 else None


def _channel(raster: Raster) -> Any:
    return next(iter(raster.channels.values()))


def _with_channel(raster: Raster, values: Stored) -> Raster:
    return replace(raster, channels={"Y": values})  # type: ignore[dict-item]


_OPENERS = {"TIFF": _open_tiff, "NumPy": _open_npy, "raw": _open_raw}
