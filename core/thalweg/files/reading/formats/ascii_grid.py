"""ESRI ASCII grids. GDAL reads a mistyped value as 0 and knows no UTF-16, so numpy parses them here."""

import math
from pathlib import Path

import numpy as np

from thalweg.errors import InputError, require_choice
from thalweg.files.options import DecodeSettings
from thalweg.files.paths import damaged, require_room_for
from thalweg.files.reading.formats.tables import require_clear_commas
from thalweg.files.reading.raster import Raster
from thalweg.files.text import read_text
from thalweg.limits import require_room
from thalweg.terrain import Array

_KEYS = ("ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value")
_SPELLINGS = {"xllcentre": "xllcenter", "yllcentre": "yllcenter", "nodata": "nodata_value"}


def decode(path: Path, _settings: DecodeSettings) -> Raster:
    require_room_for(path, 6)
    lines = [(number, line) for number, line in enumerate(read_text(path, legacy=True).split("\n"), 1) if line.strip()]
    titles = next((index for index, (_, line) in enumerate(lines) if line.lower().split()[0] in _KEYS), 0)
    lines = lines[titles:]
    header = _header(lines)
    rows, cols = int(header["nrows"]), int(header["ncols"])
    require_room((rows, cols), 24)
    body = lines[len(header) :]
    require_clear_commas(body)
    values = np.concatenate([np.empty(0), *(_numbers(line, number) for number, line in body)])
    if values.size != rows * cols:
        raise damaged(f"its header promises {cols} x {rows} values and {values.size:,} follow")
    dx, dy = header["dx" if "dx" in header else "cellsize"], header["dy" if "dy" in header else "cellsize"]
    west = header["xllcenter"] - dx / 2 if "xllcenter" in header else header.get("xllcorner", 0.0)
    south = header["yllcenter"] - dy / 2 if "yllcenter" in header else header.get("yllcorner", 0.0)
    return Raster(
        channels={"Y": values.reshape(rows, cols)},
        nodata=header.get("nodata_value"),
        transform=(dx, 0.0, west, 0.0, -dy, south + rows * dy),
    )


def _header(lines: list[tuple[int, str]]) -> dict[str, float]:
    header: dict[str, float] = {}
    for number, line in lines:
        key, *value = line.lower().split()
        key = _SPELLINGS.get(key, key)
        if not key[0].isalpha() or key in ("nan", "inf"):
            break
        require_choice("header key", key, _KEYS)
        if key in header or len(value) != 1:
            raise InputError(f"Line {number} should give {key} once, with one number. Correct it.")
        header[key] = float(_numbers(value[0], number)[0])
    for key in ("ncols", "nrows", *(("dx", "dy") if "dx" in header or "dy" in header else ("cellsize",))):
        if not 0 < header.get(key, 0) < math.inf or (key.startswith("n") and header[key] % 1):
            raise InputError(f"Its header has no usable {key}. Add a line such as: {key} 100")
    for key, number_given in header.items():
        if key != "nodata_value" and not abs(number_given) < 1e15:
            raise InputError(f"Its header gives {key} as {number_given:g}. Correct it.")
    return header


def _numbers(line: str, number: int) -> Array:
    try:
        return np.array(line.replace(",", ".").replace("−", "-").split(), np.float64)
    except ValueError as error:
        word = str(error).rpartition(": ")[2][:40]
        raise InputError(f"Line {number} holds {word}, which is not a number. Put spaces between values.") from error
