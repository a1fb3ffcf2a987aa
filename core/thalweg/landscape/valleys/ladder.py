"""The ladder of resolutions that erosion climbs.

Its rungs are fixed, whatever the input's size, so a small preview passes through the same ones as the full run.
Lengths and heights are in map widths, so the terrain's scale plays no part.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from thalweg.backends.grid import Grid
from thalweg.backends.interface import Field
from thalweg.landscape.valleys.recipe import Recipe
from thalweg.resampling import resample
from thalweg.settings.edges import EdgeSpec
from thalweg.terrain import MIN_SIDE, Array
from thalweg.world_window import Window

# Cells across a square map.
RUNGS = (22, 40, 72, *(128 << doubling for doubling in range(10)))
# A rung is left out unless the next level is this many times as fine.
_CLOSEST_RUNG = 1.3
# Water leaves by a cell whose ground lies, on average, less than this many cells inland.
_OFFSHORE = 0.1


@dataclass(frozen=True, kw_only=True)
class LevelInput:
    """The input's maps at one resolution, in numpy float32."""

    extent: tuple[float, float]
    """West to east and north to south; their product is 1."""
    edges: EdgeSpec
    height: Array
    rain: Field = 1.0
    softness: Field = 1.0
    """From 0, where nothing may change, to 1."""
    clearance: Array | None = None
    inland: Array | None = None
    headroom: Array | None = None
    """These three are as the state's."""
    window: Window | None = None
    """Where the maps lie, if they are only a part of the level."""

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the whole level."""
        return self.window.world if self.window else self.height.shape

    @property
    def across(self) -> float:
        """Cells across a square map of as many."""
        return math.sqrt(math.prod(self.shape))

    @property
    def rung(self) -> float:
        return rung_of(self.shape)

    def grid(self) -> Grid:
        rows, cols = self.shape
        offshore = None if self.inland is None else self.inland < _OFFSHORE / self.across
        cell_size = self.extent[0] / cols, self.extent[1] / rows
        return Grid.around(self.height, cell_size, edges=self.edges, outlets=offshore, window=self.window)


@dataclass(kw_only=True)
class Ladder:
    """The levels that are still to be eroded, and what turns their change into metres."""

    ahead: list[tuple[LevelInput, Recipe, Array]]
    """From coarse to fine, each with the fractions of the run at which it starts and ends."""
    width: float
    """One map width in metres."""
    base_level: float
    """Above the lowest ground, or NO_SEA."""
    relief: float
    """Of the coarsest level."""
    weight: Field
    """The share of the change that each cell of the result takes."""
    highest_rise: float
    """How far a ridge may stand above the input."""
    datum: float
    base: float
    """The lowest ground and the base level, in metres."""
    rain_scale: float
    lead: float
    """The rung that works longest."""
    ends_finest: bool = True
    """Whether the last level ahead is the result's own."""

    def height_of(self, metres: float) -> float:
        """As the levels measure it."""
        return (metres - self.datum) / self.width


def unit_extent(shape: tuple[int, int], cell_size: tuple[float, float]) -> tuple[tuple[float, float], float]:
    """A map's extent in map widths, and one map width in metres."""
    east, south = shape[1] * cell_size[0], shape[0] * cell_size[1]
    width = math.sqrt(east * south)
    return (east / width, south / width), width


def rung_shape(extent: tuple[float, float], across: int) -> tuple[int, int]:
    """The shape with square cells."""
    return max(MIN_SIDE, round(across * extent[1])), max(MIN_SIDE, round(across * extent[0]))


def rung_of(shape: tuple[int, ...]) -> float:
    """A level's place on the ladder, from 0; a fraction between rungs."""
    return float(np.interp(math.log(math.sqrt(math.prod(shape))), np.log(RUNGS), range(len(RUNGS))))


def level_shapes(extent: tuple[float, float], finest: tuple[int, int]) -> list[tuple[int, int]]:
    """From the coarsest rung to `finest`."""
    shapes = [finest]
    for across in reversed(RUNGS):
        if across * _CLOSEST_RUNG < math.sqrt(math.prod(shapes[-1])):
            rows, cols = map(min, rung_shape(extent, across), shapes[-1])
            shapes.append((rows, cols))
    return shapes[::-1]


def pyramid(finest: LevelInput) -> list[LevelInput]:
    """The input on every rung from the coarsest to `finest`. Each is averaged from the next."""
    levels = [finest]
    for shape in level_shapes(finest.extent, (finest.shape[0], finest.shape[1]))[-2::-1]:
        maps = {name: values for name, values in vars(levels[-1]).items() if isinstance(values, np.ndarray)}
        coarser: dict[str, Any] = {name: resample(values, shape) for name, values in maps.items()}
        levels.append(replace(levels[-1], **coarser))
    return levels[::-1]
