"""Judges a large map by a sample of it, as `read` would judge a small one, and converts its windows to match."""

import hashlib
import logging
import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from thalweg.errors import InputError
from thalweg.files.options import DecodeSettings, MapSettings, ReadSettings
from thalweg.files.reading.heightmaps import read_map, tell, white_of
from thalweg.files.reading.heights import scaled_terrain
from thalweg.files.reading.large.sources import Mosaic, open_large, open_recorded
from thalweg.files.reading.samples import BEYOND_ANY_HEIGHT, Samples, is_marked, samples_of
from thalweg.terrain import Array, Extent, Place

log = logging.getLogger("thalweg")

# The most cells of the sample, and the cells that are read at a time.
_SAMPLE, _BAND = 1 << 21, 1 << 22


@dataclass(frozen=True, kw_only=True)
class LargeMap:
    """It is read by whole rows."""

    mosaic: Mosaic
    digest: str
    """Of its numbers as they are stored."""
    markers: Array
    """Those of them that mean no data."""
    scales: tuple[tuple[float, float], ...]
    """Gains and offsets, in turn."""
    flip: bool
    dtype: np.dtype[Any]
    missing: float = math.nan

    @property
    def shape(self) -> tuple[int, int]:
        return self.mosaic.shape

    def __getitem__(self, part: tuple[slice, slice]) -> Array:
        rows = slice(self.shape[0] - part[0].stop, self.shape[0] - part[0].start) if self.flip else part[0]
        stored, valid = (each[:: -1 if self.flip else 1, part[1]] for each in self.mosaic.rows(rows))
        values = stored.astype(self.dtype)
        with np.errstate(invalid="ignore", over="ignore"):
            valid &= ~np.isin(stored, self.markers) & (abs(values) < BEYOND_ANY_HEIGHT)
            for gain, offset in self.scales:
                if (gain, offset) != (1, 0):
                    values = (values.astype(np.float64) * gain + offset).astype(self.dtype)
        values[~valid] = self.missing
        return values

    @property
    def fingerprint(self) -> str:
        return f"{self.digest} {self.markers.tolist()} {self.scales} {self.flip}"


@dataclass(frozen=True, kw_only=True)
class LargeTerrain(Extent):
    height: LargeMap


def open_heights(path: Path, mosaic: Mosaic, settings: ReadSettings) -> LargeTerrain:
    try:
        stride, samples, height = _sampled(mosaic, settings)
        terrain, gain, offset = scaled_terrain(samples, settings)
    except InputError as error:
        raise InputError(f"Cannot use {path}: {error}") from error
    (rows, cols), raster = mosaic.shape, mosaic.raster
    shrinking = 1 / stride
    has_own_cells = raster.cell_size or raster.transform
    if settings.width is not None or not has_own_cells:  # a width spans the whole, not the sample
        shrinking = (terrain.shape[1] - 1) / (cols - 1)
    place: Place | None = terrain.place and replace(
        terrain.place, transform=raster.transform or terrain.place.transform
    )
    zeros = [0] if (np.isnan(terrain.height) & (samples.values == 0)).any() else []
    height = replace(height, scales=(*height.scales, (gain, offset)), markers=np.append(height.markers, zeros))
    cell_size = terrain.cell_size[0] * shrinking, terrain.cell_size[1] * shrinking
    heights = f"{np.nanmin(terrain.height):.6g} to {np.nanmax(terrain.height):.6g}"
    log.info("Opened %s: %d x %d cells of %.4g m, heights about %s m.", path, cols, rows, cell_size[0], heights)
    tell(path, samples.raster.notes, "  ")
    return LargeTerrain(height=height, shape=mosaic.shape, cell_size=cell_size, place=place)


def open_map(path: Path, settings: MapSettings) -> LargeMap | Array:
    """As `read_map` gives it, at its own resolution."""
    if (mosaic := open_large(path, settings)) is None:
        return read_map(path, **asdict(settings))
    _, samples, values = _sampled(mosaic, settings)
    scales = (*values.scales, (1 / white_of(samples), 0.0))
    tell(path, samples.raster.notes, f"{path.name}: ")
    return replace(values, scales=scales, dtype=np.dtype(np.float32), missing=0.0)


def open_layer(folder: Path, name: str) -> LargeMap | None:
    """One of a result's, in the units that it was written from. None if it is to be read whole."""
    if (mosaic := open_recorded(folder, name)) is None:
        return None
    return replace(_sampled(mosaic, DecodeSettings())[2], dtype=np.dtype(np.float32), missing=0.0)


def _sampled(mosaic: Mosaic, settings: DecodeSettings) -> tuple[int, Samples, LargeMap]:
    """One reading of the whole. The sample has every so many cells, and the lowest and the highest."""
    (rows, cols), raster = mosaic.shape, mosaic.raster
    stride = 1 << max(math.ceil(math.log2(rows * cols / _SAMPLE) / 2), 0)
    stride = min(stride, 1 << max((min(rows, cols) // 4).bit_length() - 1, 0))
    band = math.ceil(_BAND / (cols * stride)) * stride  # rows, in whole strides
    state, parts, ends = hashlib.sha256(), [], []
    given = settings.nodata if isinstance(settings.nodata, float) else None
    for top in range(0, rows, band):
        values, valid = mosaic.rows(slice(top, min(top + band, rows)))
        state.update(values.data)
        state.update(np.packbits(valid).data)
        valid &= ~is_marked(values, given) & (values.dtype.kind != "f" or abs(values) < np.float64(BEYOND_ANY_HEIGHT))
        parts.append((values[::stride, ::stride].copy(), valid[::stride, ::stride].copy()))
        ends += [known.min(), known.max()] if (known := values[valid]).size else []
    values, valid = map(np.concatenate, zip(*parts, strict=True))
    if len(cells := np.flatnonzero(valid)):
        values.flat[cells[[values.flat[cells].argmin(), values.flat[cells].argmax()]]] = min(ends), max(ends)

    cell_size = raster.cell_size and (raster.cell_size[0] * stride, raster.cell_size[1] * stride)
    a, b, c, d, e, f = raster.transform or (0.0,) * 6
    transform = raster.transform and (a * stride, b * stride, c, d * stride, e * stride, f)
    thinned = replace(raster, channels={"Y": values}, valid=valid, cell_size=cell_size, transform=transform)
    is_result = raster.format == "result"
    samples = samples_of(thinned, replace(settings, flip=False, nodata="none" if is_result else settings.nodata))
    markers = np.unique(values[np.isnan(samples.values) & valid])
    if given is not None:
        markers = np.append(markers, np.array(given).astype(values.dtype) if values.dtype.kind == "f" else given)
    large = LargeMap(
        mosaic=mosaic,
        digest=state.hexdigest(),
        markers=markers,
        scales=((raster.gain, raster.offset),),
        flip=settings.flip,
        dtype=np.result_type(values.dtype, np.float32) if is_result else samples.values.dtype,
    )
    return stride, samples, large
