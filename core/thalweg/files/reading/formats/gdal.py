"""Whatever GDAL reads, through rasterio. That takes in PNG, whose 16-bit colour Pillow would cut to 8 bits."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from thalweg.errors import InputError
from thalweg.files.coordinates import WGS84
from thalweg.files.datasets import opened
from thalweg.files.options import DecodeSettings
from thalweg.files.paths import damaged, require_room_for
from thalweg.files.reading import containment
from thalweg.files.reading.channels import HEIGHT_WORDS, several_channels
from thalweg.files.reading.orientation import as_shown, orientation_of
from thalweg.files.reading.raster import Guess, Raster
from thalweg.files.reading.sidecars import beside, sidecar_text
from thalweg.limits import require_room

_CHANNEL_NAMES = {"red": "R", "green": "G", "blue": "B", "alpha": "A"}
# No deflated stream is smaller than its content by more than this.
_BEST_DEFLATE_RATIO = 1032
# GDAL's defaults fill in the missing end of a PNG or a JPEG without complaint.
_STRICT = {"GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO", "GDAL_ERROR_ON_LIBJPEG_WARNING": "TRUE"}
# Some drivers ask for the extension too.
_SUFFIXES = {"netCDF": ".nc", "GPKG": ".gpkg", "BAG": ".bag", "HF2": ".hf2", "SIGDEM": ".sigdem", "USGSDEM": ".dem"}
_SUFFIXES |= {"ERS": ".ers", "ILWIS": ".mpr", "KRO": ".kro", "ROI_PAC": ".dem"}
# To reach their last cell, these read all that comes before it; in a GRASS grid that is cut short, without end.
_READ_IN_ORDER = ("PNG", "JPEG", "USGSDEM", "ZMap", "GRASSASCIIGrid", "GSAG")
_NOWHERE = (1, 0, 0, 0, 1, 0)
_ARCINFO_FILES = ("hdr.adf", "dblbnd.adf", "sta.adf", "prj.adf", "w001001.adf", "w001001x.adf")


@dataclass(frozen=True)
class Driver:
    name: str
    sidecars: tuple[str, ...] = ()
    """The extensions of the files that it may see, besides a mask and an .aux.xml."""
    is_bare: bool = False
    """Whether the file is as large as its samples."""
    is_north_first: bool = False
    """Whether its rows start in the north even where GDAL's position for it says otherwise."""
    pointer: bytes = b""
    """A pattern for the words by which it says that its samples are in another file."""
    confine: Callable[[bytes], bytes] | None = None
    """Takes the names of other files out of it, and out of ILWIS's .grf, or refuses it."""

    def __call__(self, path: Path, settings: DecodeSettings) -> Raster:
        import rasterio
        from rasterio._err import CPLE_BaseError

        name = "hdr.adf" if self.name == "AIG" else "map" + _SUFFIXES.get(self.name, _plain_suffix(path))
        entrance = "map.grd" if self.name == "RRASTER" else name
        folder = ""
        try:
            with rasterio.Env(**_STRICT) as library:
                if self.name not in library.drivers():
                    raise InputError("The installed rasterio does not read this format. Export it as GeoTIFF.")
                files = self._files(path, name)
                enclosure = containment.on_disk if self.name == "PCRaster" else containment.in_memory
                with enclosure(files) as folder:
                    raster = self._read(f"{folder}/{entrance}", sum(map(len, files.values())), settings)
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError, UnicodeError) as error:
            raise damaged(str(error.__cause__ or error).replace(f"{folder}/", "").replace(name, path.name)) from error
        if raster.transform is None and self.name in ("GTiff", "PNG", "JPEG"):
            return as_shown(raster, orientation_of(files[name]))
        if self.is_north_first and raster.transform is not None and raster.transform[4] > 0:
            return replace(raster, crs="", transform=None, cell_size=(raster.transform[0], raster.transform[4]))
        return raster

    def _files(self, path: Path, name: str) -> dict[str, bytes]:
        suffix = path.suffix.lower()
        found = {name: path} | {f"map{ending}": beside(path, (ending, suffix + ending)) for ending in self.sidecars}
        if self.name == "AIG":
            found = {
                entry.name.lower(): entry for entry in path.parent.iterdir() if entry.name.lower() in _ARCINFO_FILES
            }
        files = {}
        for alias, source in found.items():
            if source is not None and source.is_file():
                require_room_for(source, 1)
                files[alias] = source.read_bytes()
                containment.require_no_path_in(files[alias], "It" if source == path else source.name)
                if source != path and re.search(r"prj|\.(hdr|grd|tab)", alias):
                    containment.require_no_file_in_crs(sidecar_text(source), source.name)
        if self.pointer and re.search(self.pointer, files[name]):
            raise containment.names_another_file("Its label")
        if self.confine:
            files |= {alias: self.confine(files[alias]) for alias in (name, "map.grf") if alias in files}
        if mask := beside(path, [f"{suffix}.msk"]):
            files[f"{name}.msk"] = containment.checked_mask(mask.read_bytes(), mask.name)
        if aux := beside(path, [f"{suffix}.aux.xml"]):
            files[f"{name}.aux.xml"] = containment.trimmed_aux(sidecar_text(aux), aux.name)
        if files[name].startswith(containment.HDF5_SIGNATURE):
            containment.require_whole_hdf5(files[name])
        return files

    def _read(self, address: str, size: int, settings: DecodeSettings) -> Raster:
        import rasterio

        with opened(rasterio.open, address, driver=self.name) as dataset:
            containment.require_no_overview_file(dataset)
            if dataset.count:
                self._require_plausible(dataset, size)
                return raster_of(dataset)
            names = [name.rpartition(":")[2] for name in dataset.subdatasets]
        if not names or self.name not in ("netCDF", "GPKG"):
            raise InputError("It holds no grid of heights. Export one as GeoTIFF.")
        notes: list[str] = []
        variable = _chosen_variable(names, settings, notes)
        with opened(rasterio.open, f"{self.name.upper()}:{address}:{variable}", driver=self.name) as dataset:
            containment.require_no_overview_file(dataset)
            self._require_plausible(dataset, size)
            raster = raster_of(dataset)
        channels = {variable: next(iter(raster.channels.values()))} if len(raster.channels) == 1 else raster.channels
        return replace(raster, channels=channels, notes=notes)

    def _require_plausible(self, dataset: Any, size: int) -> None:
        (rows, cols), sample = dataset.shape, dataset.dtypes[0]
        if sample.startswith("complex"):
            raise InputError("It holds complex numbers. Export the heights as real ones.")
        require_room(dataset.shape, dataset.count * np.dtype(sample).itemsize + 16)
        needed = rows * cols * dataset.count * _bits(dataset) / 8
        if needed > size * (1 if self.is_bare else _BEST_DEFLATE_RATIO if self.name == "PNG" else math.inf):
            raise damaged(f"{size:,} bytes cannot hold {cols} x {rows} samples")
        if self.name not in _READ_IN_ORDER:  # the last block shows whether the rest is there
            dataset.read(1, window=((rows - 1, rows), (cols - 1, cols)))


def _plain_suffix(path: Path) -> str:
    return path.suffix.lower() if re.fullmatch(r"\.[A-Za-z0-9]+", path.suffix) else ".dat"


def _chosen_variable(names: list[str], settings: DecodeSettings, notes: list[str]) -> str:
    if settings.channel:
        matches = [
            name for name in names if name.lower().rpartition("/")[2] == settings.channel.lower().rpartition("/")[2]
        ]
    else:
        names = [name for name in names if not re.search(r"^(lat|lon)|_(bnds|bounds)$", name, re.I)] or names
        matches = names if len(names) == 1 else [name for name in names if HEIGHT_WORDS.search(name) or name == "z"]
    if len(matches) != 1:
        raise several_channels(names, settings)
    if len(names) > 1 and not settings.channel:
        flag = f"{settings.flag_prefix}channel"
        notes.append(Guess(f"Took the variable {matches[0]}, of {', '.join(names)}; {flag} takes another"))
    return matches[0]


def _bits(dataset: Any) -> int:
    return int(dataset.tags(1, "IMAGE_STRUCTURE").get("NBITS", 8 * np.dtype(dataset.dtypes[0]).itemsize))


def raster_of(dataset: Any, window: Any = None) -> Raster:
    bands = [dataset.read(index, window=window) for index in dataset.indexes]
    roles = [role.name for role in dataset.colorinterp]
    # Without a world file, GDAL's driver for Netpbm leaves the position uninitialised.
    transform = _NOWHERE if dataset.driver == "PNM" else tuple(dataset.transform)[:6]
    # The second is what GDAL makes up for a .bil whose header gives no cell size.
    placed = transform not in (_NOWHERE, (1, 0, -0.5, 0, -1, dataset.height - 0.5))
    gain, offset, unit = dataset.scales[0], dataset.offsets[0], (dataset.units[0] or "").replace("unspecified", "")
    crs = dataset.crs.to_wkt() if dataset.crs and placed else ""
    containment.require_no_file_in_crs(crs, "it")
    if placed and not crs and "degrees_east" in dataset.tags().values():
        crs = WGS84

    is_shaded = bands[0].dtype in (np.uint8, np.uint16) and not unit and (gain, offset) == (1, 0)
    white = 2 ** _bits(dataset) - 1 if is_shaded else None
    nodata = dataset.nodata
    is_picture = "red" in roles
    if white and not placed and roles[0] != "palette" and "MINISWHITE" in dataset.tags(ns="IMAGE_STRUCTURE"):
        bands[0] = white - bands[0]
        nodata = None if nodata is None else white - nodata
    channels = dict(zip(_band_names(dataset, roles), bands, strict=True))
    if roles[0] == "palette" and white:
        palette = np.array([colour for _, colour in sorted(dataset.colormap(1).items())], np.uint8)
        # A survey may carry a colour table for display, and its heights are still the indices.
        if not placed or dataset.driver == "PNG" or (palette[:, :3] == palette[:, :1]).all():
            channels = {name: palette[:, index].take(bands[0], mode="clip") for index, name in enumerate("RGBA")}
            white, nodata, is_picture = 255, None, True
    elif len(bands) == 3 and all(np.array_equal(band, bands[0], equal_nan=True) for band in bands):
        channels = dict(zip("RGB", bands, strict=True))
        is_picture = is_picture or white == 255
    has_own_mask = [flag.name for flag in dataset.mask_flag_enums[0]] == ["per_dataset"]
    return Raster(
        channels=channels,
        white=white,
        is_picture=is_picture,
        nodata=nodata,
        valid=dataset.read_masks(1, window=window) > 0 if has_own_mask else None,
        gain=gain,
        offset=offset,
        unit=unit,
        crs=crs,
        transform=transform if placed else None,
    )


def _band_names(dataset: Any, roles: list[str]) -> list[str]:
    if roles == ["gray", "alpha"] and not dataset.descriptions[0]:
        return ["Y", "A"]
    numbers = [str(index) for index in dataset.indexes]
    names = [
        _CHANNEL_NAMES.get(role) or (description or number).replace(".", "_")
        for role, description, number in zip(roles, dataset.descriptions, numbers, strict=True)
    ]
    return names if len(set(names)) == len(names) > 1 else numbers
