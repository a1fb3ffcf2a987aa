"""`read` and `read_map`: from a file to metres."""

import logging
import warnings
from pathlib import Path

import numpy as np

from thalweg.errors import InputError, ThalwegWarning, require_type
from thalweg.files.coordinates import Transform, to_map
from thalweg.files.options import MapSettings, ReadSettings
from thalweg.files.paths import PathLike, as_path, conversion
from thalweg.files.reading.evidence import extremes
from thalweg.files.reading.heights import UsualScale, terrain_of
from thalweg.files.reading.raster import Guess, Raster
from thalweg.files.reading.samples import Samples
from thalweg.files.reading.sources import read_samples
from thalweg.resampling import resample
from thalweg.terrain import Array, Terrain

log = logging.getLogger("thalweg")

_NEARLY_WHITE = 65_000
# A map covers the terrain's ground if its corners are within this share of the terrain's length from the terrain's.
_SAME_GROUND = 0.05


def read(
    path: PathLike,
    *,
    width: float | None = None,
    height_range: tuple[float, float] | None = None,
    height_unit: str = ReadSettings.height_unit,
    nodata: float | str | None = None,
    channel: str = ReadSettings.channel,
    terrain_rgb: bool = False,
    raw_size: tuple[int, int] | None = None,
    raw_type: str = ReadSettings.raw_type,
    byte_order: str = ReadSettings.byte_order,
    flip: bool = False,
    terrarium: bool = False,
    cell_unit: str = ReadSettings.cell_unit,
    raw_channels: int | None = None,
    member: str = ReadSettings.member,
    tile_order: str = ReadSettings.tile_order,
    tile_edges: str = ReadSettings.tile_edges,
) -> Terrain:
    """A heightmap in metres, from a file, a folder or archive of tiles, or a folder that `write` made.

    The options are the flags of the same names, and override what the file says; `raw_size` is (columns, rows).
    Whatever had to be assumed is logged on the logger "thalweg", at the level INFO. If that is not shown, a guess
    that could be wrong is a `ThalwegWarning`.
    """
    settings = ReadSettings(
        width=width,
        height_range=height_range,
        height_unit=height_unit,
        nodata=nodata,
        channel=channel,
        terrain_rgb=terrain_rgb,
        raw_size=raw_size,
        raw_type=raw_type,
        byte_order=byte_order,
        flip=flip,
        terrarium=terrarium,
        cell_unit=cell_unit,
        raw_channels=raw_channels,
        member=member,
        tile_order=tile_order,
        tile_edges=tile_edges,
    )
    path = as_path(path)
    terrain, raster = read_heights(path, settings)
    (rows, cols), (dx, dy), height = terrain.shape, terrain.cell_size, terrain.height
    cells = f"{dx:.4g}" if f"{dx:.4g}" == f"{dy:.4g}" else f"{dx:.4g} x {dy:.4g}"
    missing = f", {share:.1%} no-data" if (share := np.isnan(height).mean()) else ""
    heights = f"{np.nanmin(height):.6g} to {np.nanmax(height):.6g}"
    log.info("Read %s: %d x %d cells of %s m, heights %s m%s.", path, cols, rows, cells, heights, missing)
    tell(path, raster.notes, "  ")
    return terrain


def read_heights(path: Path, settings: ReadSettings, usual: UsualScale | None = None) -> tuple[Terrain, Raster]:
    """`read` in silence, with the file's format and the notes on what was assumed."""
    try:
        samples = read_samples(path, settings)
        try:
            return terrain_of(samples, settings, usual), samples.raster
        except InputError as error:
            raise InputError(f"Cannot use {path}: {error}") from error
    except ModuleNotFoundError as error:
        raise InputError(f"Cannot read {path} here, without {error.name}. Instead, {conversion(path)}") from error


def read_map(
    path: PathLike,
    terrain: Terrain | None = None,
    *,
    nodata: float | str | None = None,
    channel: str = MapSettings.channel,
    raw_size: tuple[int, int] | None = None,
    raw_type: str = MapSettings.raw_type,
    byte_order: str = MapSettings.byte_order,
    flip: bool = False,
    raw_channels: int | None = None,
    member: str = MapSettings.member,
    tile_order: str = MapSettings.tile_order,
    tile_edges: str = MapSettings.tile_edges,
) -> Array:
    """A mask, or a map of rain, hardness or uplift, stretched to cover `terrain` if one is given.

    Black to white becomes 0 to 1, and other numbers stay as they are. Missing and transparent cells are 0.
    """
    settings = MapSettings(
        nodata=nodata,
        channel=channel,
        raw_size=raw_size,
        raw_type=raw_type,
        byte_order=byte_order,
        flip=flip,
        raw_channels=raw_channels,
        member=member,
        tile_order=tile_order,
        tile_edges=tile_edges,
    )
    path = as_path(path)
    samples = read_samples(path, settings)
    values = np.nan_to_num(samples.values).astype(np.float32, copy=False)
    values /= white_of(samples)
    if samples.opacity is not None:
        values *= samples.opacity
    tell(path, samples.raster.notes, f"{path.name}: ")
    if terrain is None:
        return values
    require_type("terrain", terrain, Terrain)
    if values.shape != terrain.shape:
        (rows, cols), (new_rows, new_cols) = values.shape, terrain.shape
        log.info("Resampled %s from %d x %d to %d x %d.", path.name, cols, rows, new_cols, new_rows)
    if _lies_elsewhere(samples, terrain):
        message = f"{path.name} covers other ground than the terrain, and was stretched over it. Clip it in a GIS."
        warnings.warn(message, ThalwegWarning, stacklevel=2)
    return resample(values, terrain.shape, corners=True)


def white_of(samples: Samples) -> int:
    """What a map's numbers are divided by."""
    white = samples.raster.white or (255 if samples.stored_type == np.uint8 else None)
    _, most = extremes(samples.values)
    if not white and samples.stored_type == np.uint16 and most >= _NEARLY_WHITE:
        white = 65535
        samples.raster.notes.append("Took its numbers for shades, as they reach the end of 16 bits")
    if not white and extremes(np.nan_to_num(samples.values)) == (0, 255) and samples.raster.format != "result":
        white = 255
        samples.raster.notes.append("Took its numbers for shades, as they fill 0 to 255")
    return white if white and most > 1 else 1  # a GIS saves a mask as 0 and 1


def _lies_elsewhere(samples: Samples, terrain: Terrain) -> bool:
    if samples.raster.transform is None or terrain.place is None:
        return False
    own = _corners(samples.raster.transform, samples.values.shape)
    wanted = _corners(terrain.place.transform, terrain.shape)
    return bool(abs(own - wanted).max() > _SAME_GROUND * abs(wanted[1] - wanted[0]).max())


def _corners(transform: Transform, shape: tuple[int, ...]) -> Array:
    """The north-west and the south-east one, each as x and y."""
    return np.column_stack(to_map(transform, np.array([0, shape[1]]), np.array([0, shape[0]])))


def tell(path: Path, notes: list[str], lead: str) -> None:
    """Python shows no INFO by default, and neither does a worker of a batch, but both show warnings."""
    for note in notes:
        log.info("%s%s.", lead, note)
        if isinstance(note, Guess) and not log.isEnabledFor(logging.INFO):
            warnings.warn(f"{path.name}: {note}.", ThalwegWarning, stacklevel=3)
