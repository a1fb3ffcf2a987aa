"""Tables of text: a point to a line in any order, or a row of heights to a line.

GDAL reads only sorted points with a few separators, so numpy parses them here.
"""

import re
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path

import numpy as np

from thalweg.errors import InputError
from thalweg.files.coordinates import WGS84
from thalweg.files.options import DecodeSettings
from thalweg.files.paths import require_room_for
from thalweg.files.reading.channels import HEIGHT_WORDS, several_channels
from thalweg.files.reading.formats.tables import Table, is_row, read_table
from thalweg.files.reading.raster import Guess, Raster
from thalweg.limits import require_room
from thalweg.terrain import MIN_SIDE, Array

_EAST = re.compile(r"(point.?|coord.?)?x(?![a-z])|xcoord|e$|east|lon|lng|rechts|ost|col", re.I)
_NORTH = re.compile(r"(point.?|coord.?)?y(?![a-z])|ycoord|n$|north|lat|hoch|nord|row", re.I)
_UP = re.compile(r"(point.?|coord.?)?z(?![a-z])|h$|alt|h(ö|oe)he|value|grid.?code", re.I)
_UNITS = {"ft": "ft|feet|ftus", "m": "m|met(er|re)s"}
# A table with more columns than this is a grid of heights.
_MOST_POINT_COLUMNS = 10
# Points that fill less of their grid than this are scattered, and merely rounded.
_LEAST_FILL = 0.05
# In cells: how far rounding may have moved a point.
_ROUNDING = 0.2


@dataclass(frozen=True)
class _Axis:
    first: float
    step: float
    count: int
    index: Array
    """Of each point."""


def recognises(start: str) -> bool:
    """Whether most of the first lines of a file are rows of three or more numbers."""
    rows = [line for line in start.split("\n") if is_row(line[:200])]
    return 2 * sum(len(row) + 1 for row in rows) > len(start) and len(re.findall(r"[\d.]+", start)) >= MIN_SIDE**3


def decode(path: Path, settings: DecodeSettings) -> Raster:
    require_room_for(path, 12)
    table = read_table(path)
    if min(table.numbers.shape) < 3:
        raise InputError("It is too small a table. Give x, y and the height on each line, or a row of heights.")
    named = _named_columns(table.names)
    if named is None and table.numbers.shape[1] > _MOST_POINT_COLUMNS:
        return _grid_of_heights(table)
    notes: list[str] = []
    east, north = named or _lattice_columns(table, notes)
    across, up = _axis(table.numbers[:, east]), _axis(table.numbers[:, north])
    if across is None or up is None or len(table.numbers) < _LEAST_FILL * across.count * up.count:
        raise _scattered()
    name, column = _height_column(table, (east, north), settings, notes)
    counts_rows = bool(named and table.names[north].lower().startswith("row"))
    require_room((up.count, across.count), 24)
    heights, grid = table.numbers[:, column], np.full((up.count, across.count), np.nan)
    cells = (up.index if counts_rows else up.count - 1 - up.index, across.index)
    grid[cells] = heights
    if (clashes := np.flatnonzero((grid[cells] != heights) & ~np.isnan(heights))).size:
        x, y = table.numbers[clashes[0], [east, north]]
        raise InputError(f"It gives the point {x:.10g}, {y:.10g} two heights. Keep one of them.")
    if counts_rows:
        return Raster(channels={name: grid}, notes=notes)
    west, top = across.first - across.step / 2, up.first + (up.count - 0.5) * up.step
    in_degrees = named and re.match("lon|lng", table.names[east], re.I) and abs(west) <= 361 and abs(top) <= 91
    return Raster(
        channels={name: grid},
        unit=_unit_of(table, column),
        cell_unit=_unit_of(table, east),
        crs=WGS84 if in_degrees else "",
        transform=(across.step, 0.0, west, 0.0, -up.step, top),
        notes=notes,
    )


def _unit_of(table: Table, column: int) -> str:
    title = table.names[column] if table.names else ""
    return next((unit for unit, words in _UNITS.items() if re.search(rf"(?<![a-z])({words})\b", title, re.I)), "")


def _named_columns(names: list[str]) -> tuple[int, int] | None:
    east, north = ([index for index, name in enumerate(names) if words.match(name)] for words in (_EAST, _NORTH))
    return (east[0], north[0]) if east and north else None


def _lattice_columns(table: Table, notes: list[str]) -> tuple[int, int]:
    """The first two columns that place the points on a grid. One that numbers the points does not."""
    count, width = table.numbers.shape
    axes = [_axis(table.numbers[:, column]) for column in range(min(width - 1, 3))]
    for (east, across), (north, up) in permutations(enumerate(axes), 2):
        if across and up and max(across.count, up.count) < count and count >= _LEAST_FILL * across.count * up.count:
            notes.append(
                f"Assumed that column {east + 1} runs east and column {north + 1} north; "
                "a first line that names the columns, such as y,x,z, says otherwise"
            )
            return east, north
    raise _scattered()


def _axis(coordinates: Array) -> _Axis | None:
    """The even spacing that these coordinates have, though they be rounded and some be missing."""
    if not (abs(coordinates) < 1e15).all() or (places := np.unique(coordinates)).size < 2:
        return None
    gaps = np.diff(places)
    usual = np.median(gaps[gaps > gaps.max() * 1e-4])  # smaller ones are noise in the last digits
    strides = np.rint(gaps / usual)
    count = int(strides.sum()) + 1
    if count < MIN_SIDE or count > len(coordinates) / _LEAST_FILL:
        return None
    step = float(f"{(places[-1] - places[0]) / (count - 1):.12g}")
    index = (coordinates - places[0]) / step
    if abs(index - np.rint(index)).max() > _ROUNDING:
        return None
    return _Axis(float(places[0]), step, count, np.rint(index).astype(np.int64))


def _height_column(table: Table, taken: tuple[int, int], settings: DecodeSettings, notes: list[str]) -> tuple[str, int]:
    names = table.names or [str(number) for number in range(1, table.numbers.shape[1] + 1)]
    is_empty = [np.isnan(column).all() for column in table.numbers.T]
    others = [column for column in range(len(names)) if column not in taken and not is_empty[column]]
    if not others:
        raise InputError("It has no column of heights. Give x, y and the height on each line.")
    if settings.channel:
        matches = [column for column in others if settings.channel.lower() in (names[column].lower(), str(column + 1))]
        if not matches:
            raise several_channels([names[column] for column in others], settings)
        return settings.channel, matches[0]
    matches = [column for column in others if _UP.match(names[column]) or HEIGHT_WORDS.search(names[column])]
    column = (matches or [column for column in others if column > max(taken)] or others)[0]
    if len(others) > 1 and len(matches) != 1:
        notes.append(Guess(f"Took the column {names[column]}; {settings.flag_prefix}channel takes another"))
    return "Y", column


def _grid_of_heights(table: Table) -> Raster:
    """Spreadsheets and data frames number the columns, and often the rows."""
    grid, notes = table.numbers, []
    has_corner = bool(np.isnan(grid[0, 0]))
    is_numbered = _is_even(grid[0, 1:]) and (
        _is_even(grid[1:, 0]) if has_corner else grid[0, 0] in (0, 1) and grid[0, 1] == grid[0, 0] + 1
    )
    if is_numbered and not _is_even(grid[1, 1:]):
        grid = grid[1:, 1:] if has_corner else grid[1:]
        notes.append(f"Left out its first {'row and column' if has_corner else 'row'}, which only number the others")
    return Raster(channels={"Y": grid}, notes=notes)


def _is_even(numbers: Array) -> bool:
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.diff(numbers)
        return bool(gaps[0] and np.allclose(gaps, gaps[0], rtol=0.01))


def _scattered() -> InputError:
    return InputError(
        "Its points do not lie on an even grid, with x and y before the height or named in a first line. "
        "Name the columns, or make a grid of scattered points in a GIS."
    )
