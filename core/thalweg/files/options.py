"""The controls of reading and writing. A value of None or "auto" leaves the choice to the file."""

import math
import re
from collections.abc import Set
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, ClassVar

from thalweg.errors import InputError, require_choice
from thalweg.landscape.result import ALL_LAYERS
from thalweg.settings.assets import MeshSettings, TextureSettings
from thalweg.settings.controls import Settings, control

FORMATS = ("exr", "png", "tif", "r16", "r32", "npy")
_RAW_TYPES = ("uint8", "uint16", "int16", "uint32", "int32", "float16", "float32", "float64")


def _counts(name: str, value: Any) -> tuple[int, int]:
    """(columns, rows) from 4, "4", "4x2" or (4, 2)."""
    if isinstance(value, str) and (match := re.fullmatch(r"(\d+)(?:\s*[x×]\s*(\d+))?", value.strip().lower())):
        value = int(match[1]), int(match[2] or match[1])
    pair = value if isinstance(value, tuple | list) else (value, value)
    if len(pair) != 2 or not all(isinstance(count, Integral) and int(count) > 0 for count in pair):
        raise InputError(f"{name} is {value!r}. Give a whole number above 0, or two as COLUMNSxROWS.")
    return int(pair[0]), int(pair[1])


def _raw_size(value: Any) -> tuple[int, int] | None:
    return None if value is None else _counts("raw_size", value)


def _raw_channels(value: Any) -> int | None:
    if value is not None:
        require_choice("raw_channels", value, (1, 2, 3, 4))
    return None if value is None else int(value)


def _height_range(value: Any) -> tuple[float, float] | None:
    if value is None:
        return None
    if isinstance(value, tuple | list) and len(value) == 2 and all(isinstance(end, Real) for end in value):
        low, high = float(value[0]), float(value[1])
        if -math.inf < low < high < math.inf:
            return low, high
    raise InputError(f"height_range is {value!r}. Give two numbers of metres, the lower one first.")


def _nodata(value: Any) -> float | str | None:
    if value is None:
        return None
    if str(value).lower() in ("none", "nan"):
        return "none"
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"nodata is {value!r}. Give a number, or 'none'.")
    return float(value)


def _layers(value: Any) -> tuple[str, ...]:
    words = value.split(",") if isinstance(value, str) else value
    if not isinstance(words, tuple | list | Set):
        raise InputError(f"layers is {value!r}. Give a list of names, 'all' or 'none'.")
    names = [str(word).strip().lower() for word in words]
    for name in names:
        require_choice("layer", name, [*ALL_LAYERS, "all", "none"])
    return tuple(name for name in ALL_LAYERS if name in names or "all" in names)


@dataclass(frozen=True, kw_only=True)
class DecodeSettings(Settings):
    """How to get one number per cell out of a file."""

    flag_prefix: ClassVar[str] = "--"

    channel: str = control(
        "",
        "Channel",
        "Which channel to read: R, G, B, A, a band's number, or the name of a layer, variable or column",
        normalise=str,
    )
    nodata: float | str | None = control(
        None, "No-data", "The stored value that marks missing cells, or 'none'", normalise=_nodata
    )
    raw_size: tuple[int, int] | None = control(None, "Raw Size", "The size of a raw file", normalise=_raw_size)
    raw_type: str = control("auto", "Raw Type", "The samples of a raw file", choices=("auto", *_RAW_TYPES))
    raw_channels: int | None = control(
        None, "Raw Channels", "The samples in each cell of a raw file: 3 for RGB", normalise=_raw_channels
    )
    byte_order: str = control("auto", "Byte Order", "The byte order of a raw file", choices=("auto", "little", "big"))
    flip: bool = control(False, "Flip", "Swap north and south, as for a raw file from Unity")
    member: str = control(
        "",
        "Member",
        "Which files of a folder or archive to read: a name, or a pattern such as '*_dem.tif'",
        normalise=str,
    )
    tile_order: str = control(
        "auto",
        "Tile Order",
        "Whether tiles' names give the column (x) or the row (y) first, and whether rows count from the south",
        choices=("auto", "xy", "yx", "xy-south", "yx-south"),
    )
    tile_edges: str = control(
        "auto",
        "Tile Edges",
        "Whether neighbouring tiles repeat a row or column",
        choices=("auto", "shared", "separate"),
    )

    @property
    def is_decoded_by_hand(self) -> bool:
        """Whether any of these is given, which asks for a file's own numbers and not what a record makes of them."""
        return any(getattr(self, name) != usual for name, usual in vars(DecodeSettings()).items())


@dataclass(frozen=True, kw_only=True)
class MapSettings(DecodeSettings):
    """How to read a mask, or a map of rain, hardness or uplift."""

    flag_prefix: ClassVar[str] = "--map-"


@dataclass(frozen=True, kw_only=True)
class ReadSettings(DecodeSettings):
    """How to read a heightmap."""

    width: float | None = control(
        None, "Width", "Distance from the first column to the last", unit="m", low=1e-6, high=1e9, slider=(1, 1e5)
    )
    height_range: tuple[float, float] | None = control(
        None,
        "Height Range",
        "The heights of black and white; for a file in metres, of its lowest and highest points",
        unit="m",
        normalise=_height_range,
    )
    height_unit: str = control(
        "auto",
        "Height Unit",
        "Take the stored numbers as heights in this unit",
        choices=("auto", "m", "ft", "dm", "cm", "mm"),
    )
    cell_unit: str = control(
        "auto",
        "Cell Unit",
        "The unit of the cells, in a file that names no coordinate system",
        choices=("auto", "m", "ft", "degrees"),
    )
    terrain_rgb: bool = control(False, "Terrain-RGB", "Decode the colours as Mapbox Terrain-RGB")
    terrarium: bool = control(False, "Terrarium", "Decode the colours as Terrarium")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.height_range and self.height_unit != "auto":
            raise InputError("height_range and height_unit both set the heights. Give only one of them.")
        if self.terrain_rgb and self.terrarium:
            raise InputError("terrain_rgb and terrarium both decode the colours. Give only one of them.")


@dataclass(frozen=True, kw_only=True)
class ExportSettings(MeshSettings, TextureSettings):
    """What to write."""

    format: str = control(
        "auto",
        "Format",
        "Of heights and layers; by default tif for a map with a position, otherwise exr",
        choices=("auto", *FORMATS),
    )
    layers: tuple[str, ...] = control(
        "all", "Layers", f"Which to write: all, none, or some of {', '.join(ALL_LAYERS)}", normalise=_layers
    )
    engine: str = control(
        "none",
        "Engine",
        "Write this engine's size, format and row order, and print the numbers for its importer",
        choices=("none", "unreal", "unity", "godot"),
    )
    tiles: tuple[int, int] = control(
        "1", "Tiles", "Cut the finished map into tiles", normalise=lambda n: _counts("tiles", n)
    )
    plain_tiles: bool = control(
        False, "Plain Tiles", "For an engine too, cut tiles that share their edges and are each a terrain of their own"
    )
    textures: bool = control(False, "Textures", "Also write colour, normals, occlusion, flow and each cover's weight")
    mesh: bool = control(False, "Mesh", "Also write terrain.glb, a light mesh with its textures and water")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, usual in vars(MeshSettings()).items():
            if getattr(self, name) != usual and not self.mesh:
                raise InputError(f"{name} is set, but no mesh is asked for. Give --mesh, or mesh = true in a job.")

    @property
    def has_textures(self) -> bool:
        """An engine's weights count among its layers."""
        return self.textures or (self.engine != "none" and bool(self.layers))
