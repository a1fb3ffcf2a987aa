"""Decides what a file's numbers are, metres or shades, and gives them a scale."""

import math
from dataclasses import dataclass

import numpy as np

from thalweg.errors import InputError
from thalweg.files.options import ReadSettings
from thalweg.files.reading.evidence import extremes, has_tones, mean_step
from thalweg.files.reading.georeference import FOOT, Position, locate, unit_length
from thalweg.files.reading.raster import Guess, Raster
from thalweg.files.reading.samples import Samples
from thalweg.files.reading.scale import DEFAULT_LENGTH, relief_per_length, round_figure
from thalweg.files.reading.voids import HIGHEST_GROUND, SHALLOWEST_SHAFT, has_walled_zeros
from thalweg.terrain import Array, Terrain

# Filters and erosion push a 0-1 map a little past its ends.
_LARGEST_SHADE = 1.5
_INTEGER_RANGES = ((0, 65535), (-32768, 32767), (0, 32767), (0, 2**32 - 1), (-(2**31), 2**31 - 1), (0, 2**31 - 1))
# Ranges of 10 to 14 bits. Ground can span them too, if it has a sea: more than this share of its cells at 0.
_SHORT_WHITES, _LEAST_SEA = (1023, 2047, 4095, 8191, 16383), 0.01
# As shares of a range: a stretch comes this near to both of its ends, and a stretch that was then resampled, this near.
_AT_THE_END, _NEAR_THE_END = 1e-4, 0.01
_DEEPEST_SEA = -11_100
# From the floor of Hellas to the top of Olympus Mons.
_GREATEST_RELIEF = 30_000
_STEEPEST_MOUNTAINS = 1.0


@dataclass(frozen=True, kw_only=True)
class UsualScale:
    """What an application's dialog offers for a file that has no scale of its own, in metres."""

    width: float
    """Of the longer side."""
    relief: float
    """From black to white."""


def terrain_of(samples: Samples, settings: ReadSettings, usual: UsualScale | None = None) -> Terrain:
    return scaled_terrain(samples, settings, usual)[0]


def scaled_terrain(
    samples: Samples, settings: ReadSettings, usual: UsualScale | None = None
) -> tuple[Terrain, float, float]:
    """With the gain and the offset that made metres of the samples."""
    raster, values, notes = samples.raster, samples.values, samples.raster.notes
    if samples.opacity is not None and not samples.opacity.all():
        values[samples.opacity == 0] = np.nan
        notes.append("Assumed that transparent cells are missing; --nodata none keeps them")
    values = Terrain(values).height  # refuses what is too small or empty before anything is measured
    (rows, cols), (low, high) = values.shape, extremes(values)
    shades = None if settings.height_unit != "auto" else _shades(samples, values, settings)
    position = locate(raster, values, shades is not None or settings.height_range is not None, settings)
    if shades is None and position is not None and settings.height_unit == "auto":
        shades = _short_stretch(raster, values, position, settings)
    cell_size = raster.cell_size or (position.cell_size if position else None)
    if usual is not None and cell_size is None:
        cell_size = (usual.width / (max(rows, cols) - 1),) * 2
    if settings.width is not None:
        dx = settings.width / (cols - 1)
        cell_size = (dx, dx * cell_size[1] / cell_size[0] if cell_size else dx)

    if settings.height_unit != "auto":
        gain, offset = unit_length(settings.height_unit) or 1.0, 0.0
    elif settings.height_range is not None:
        (bottom, top), (black, white) = settings.height_range, shades or (low, high)
        gain = (top - bottom) / (white - black or 1)
        offset = bottom - black * gain
    elif shades is not None and usual is not None:
        gain = usual.relief / (shades[1] - shades[0])
        offset = 0.0 - shades[0] * gain
    elif shades is not None:
        black, white = shades
        cell_size = cell_size or _assumed_cells(DEFAULT_LENGTH, values.shape, notes)
        length = max(cell_size[0] * (cols - 1), cell_size[1] * (rows - 1))
        top = round_figure(relief_per_length(values) * length * (white - black) / (high - low or white - black))
        notes.append(f"Assumed --height-range 0 {top:.10g} from black to white, which gives the slopes of mountains")
        if raster.white == 65535 and 1 < high <= HIGHEST_GROUND:
            notes.append(Guess(f"Took it for a dark picture, up to {high:g} of 65535; --height-unit m reads metres"))
        gain = top / (white - black)
        offset = 0.0 - black * gain
    else:
        gain, offset = _metres_per_unit(raster, position), 0.0
        if position is not None and not (unit_length(raster.unit) or position.height_unit):
            _check_as_metres(samples, values, gain, position)
        if settings.nodata is None and raster.format != "result" and has_walled_zeros(values):
            values = _without_inland_zeros(values, notes)
    if cell_size is None:
        length = round_figure((high - low) * gain / relief_per_length(values)) or DEFAULT_LENGTH
        cell_size = _assumed_cells(length, values.shape, notes)
    if (gain, offset) != (1, 0):
        values = (values.astype(np.float64) * gain + offset).astype(values.dtype)
    return Terrain(values, cell_size=cell_size, place=position.place if position else None), gain, offset


def _without_inland_zeros(values: Array, notes: list[str]) -> Array:
    """Zeros that reach the edge may be the sea below cliffs. No sea lies in a shaft far below all the land."""
    is_zero = values == 0
    if is_zero[[0, -1]].any() or is_zero[:, [0, -1]].any() or extremes(values[~is_zero])[0] < SHALLOWEST_SHAFT:
        notes.append(Guess("Took the cells at 0 for ground, though cliffs wall them; --nodata 0 makes them holes"))
        return values
    notes.append(Guess("Assumed that 0 marks missing cells; --nodata none keeps them"))
    return np.where(is_zero, np.nan, values)


def _shades(samples: Samples, values: Array, settings: ReadSettings) -> tuple[float, float] | None:
    """The numbers of black and white, if the samples are shades."""
    raster, (low, high) = samples.raster, extremes(values)
    if raster.white:
        return 0, raster.white
    if raster.format == "result" or (raster.gain, raster.offset) != (1, 0):
        return None
    is_float, is_placed = samples.stored_type.kind == "f", raster.transform is not None
    if is_float and (raster.is_picture or not is_placed):
        return (0, 1) if not raster.unit and max(-low, high) <= _LARGEST_SHADE else None

    def spans(black: float, white: float, margin: float) -> bool:
        return max(abs(low - black), abs(high - white)) <= margin * (white - black)

    # No ground spans a range of integers, so those are shades whatever unit the format gives them by default.
    found = [ends for ends in _INTEGER_RANGES if spans(*ends, _NEAR_THE_END) and (ends[1] > 32767 or not raster.unit)]
    if not raster.unit and has_tones(values):
        if samples.stored_type == np.uint8 and low <= 1 and high >= 254:
            found.append((0, 255))
        found += [ends for ends in ((0, 1), (-1, 1), (0, 255)) if is_float and spans(*ends, _AT_THE_END)]
        nearly_fills_one = is_float and low >= 0 and high <= 1 and spans(0, 1, _NEAR_THE_END)
        if nearly_fills_one and not found and not settings.height_range:
            raise InputError(
                f"Its numbers run from {low:.4g} to {high:.4g}, and could be normalised or be metres of flat land. "
                "Give --height-range LOW HIGH, or --height-unit m."
            )
    if not found:
        return None
    if not settings.height_range:
        raster.notes.append(_taken_for_shades(*found[0]))
    return found[0]


def _short_stretch(
    raster: Raster, values: Array, position: Position, settings: ReadSettings
) -> tuple[float, float] | None:
    """Black and white of a survey that just fills 10 to 14 bits, unless it is a coast with a summit at that height."""
    low, high = extremes(values)
    is_stated = raster.unit or position.height_unit or raster.format == "result" or raster.gain != 1 or raster.offset
    if is_stated or low not in (0, 1) or high not in _SHORT_WHITES or not has_tones(values):
        return None
    is_steep = mean_step(values) / max(position.cell_size) > _STEEPEST_MOUNTAINS
    is_coast = (values == 0).mean() > _LEAST_SEA and high < HIGHEST_GROUND and not is_steep
    if not settings.height_range:
        coast = Guess(f"Took 0 to {high:g} for heights above a sea; --height-range sets them, if they are shades")
        raster.notes.append(coast if is_coast else _taken_for_shades(0, int(high)))
    return None if is_coast else (0, high)


def _taken_for_shades(black: int, white: int) -> Guess:
    return Guess(f"Took its numbers for shades, as they fill {black} to {white}; --height-unit m keeps them")


def _metres_per_unit(raster: Raster, position: Position | None) -> float:
    unit = unit_length(raster.unit) or (position.height_unit if position else None)
    if unit is None and position is not None and math.isclose(position.map_unit, FOOT, rel_tol=1e-3):
        raster.notes.append(Guess("Assumed heights in feet, like its cells; --height-unit m keeps them as they are"))
        return position.map_unit
    if unit is None and position is None:
        raster.notes.append("Assumed heights in metres; --height-range sets them otherwise")
    elif unit not in (None, 1):
        raster.notes.append(f"Converted its heights to metres, at {unit:.6g} m to the unit")
    return unit or 1.0


def _check_as_metres(samples: Samples, values: Array, gain: float, position: Position) -> None:
    """Refuse a survey that names no unit and cannot be in metres, and point out one that may not be."""
    low, high = (end * gain for end in extremes(values))
    is_off_earth = (high > HIGHEST_GROUND or low < _DEEPEST_SEA) and high - low > HIGHEST_GROUND / 10
    if is_off_earth and (
        high - low > _GREATEST_RELIEF or mean_step(values) * gain / max(position.cell_size) > _STEEPEST_MOUNTAINS
    ):
        raise InputError(
            f"Its heights run from {low:.6g} to {high:.6g}, which is too high and steep for metres. If they are "
            "shades, give --height-range LOW HIGH. Otherwise give --height-unit dm, cm, mm or ft (or m, to insist)."
        )
    if samples.stored_type == np.uint8 or max(-low, high) <= _LARGEST_SHADE:
        samples.raster.notes.append("Assumed heights in metres, small as they are; --height-range sets them otherwise")


def _assumed_cells(length: float, shape: tuple[int, ...], notes: list[str]) -> tuple[float, float]:
    width = round_figure(length * (shape[1] - 1) / (max(shape) - 1))
    notes.append(f"Assumed --width {width:.10g}, as it states no cell size")
    return width / (shape[1] - 1), width / (shape[1] - 1)
