"""Where glaciers run, and how large they are.

Ice gathers above the snow line and melts below it as it follows the valleys, and a glacier's width grows with its
flux to the power 0.3 (Hergarten 2021). Lengths are in map widths.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from thalweg.backends.interface import Field
from thalweg.landscape.landforms.scales import near
from thalweg.landscape.landforms.troughs import centres, troughs
from thalweg.landscape.valleys.level import Level
from thalweg.terrain import Array

# Ice overrides bumps of the first size, and its climate is that of the ground within the second.
_OVERRIDDEN, _CLIMATE_REACH = 0.006, 0.015
# Snow gathers at its full rate this share of the relief above the snow line.
_FULL_SNOWFALL = 0.25
# The smallest glacier gathers the full snowfall of this share of the map.
_LEAST_FLUX, _WIDTH_EXPONENT = 5e-4, 0.3
# Ice cuts the corners of its valley over this length.
STRAIGHTENING = 0.03


@dataclass(frozen=True, kw_only=True)
class Flowlines:
    """numpy arrays, with an entry for each cell under the middle of a glacier."""

    level: Level
    cells: Array
    onward: Array
    """The entry next downstream; at a snout, its own."""
    size: Array
    """The glacier's width over that of the smallest."""

    @cached_property
    def places(self) -> Array:
        """(south, east), with the corners cut."""
        place = centres(self.level.backend.grid, self.cells)
        place += np.mean([self._shortest(place[at] - place) for at in self._course(STRAIGHTENING)], axis=0)
        return place

    def under(self, values: Array) -> Array:
        """What a map on the device holds at each."""
        return self.level.backend.download(values).ravel()[self.cells].astype(np.float64)

    def ahead(self, length: float) -> Array:
        """The entry that lies this far downstream of each."""
        return self._course(length)[-1]

    def mean_ahead(self, values: Array, length: float) -> Array:
        """The mean of `values` over this length downstream."""
        mean: Array = np.mean([values[at] for at in self._course(length)], axis=0)
        return mean

    def spaced(self, merit: Array, spacing: Array) -> Array:
        """The entries of greatest positive merit that each have their `spacing` to themselves."""
        left, chosen = np.argsort(-merit, kind="stable")[: np.count_nonzero(merit > 0)], []
        while len(left):
            chosen.append(best := left[0])
            left = left[np.hypot(*self._shortest(self.places[left] - self.places[best]).T) > spacing[best]]
        return np.array(chosen, int)

    def troughs(self, floor: Array, *, rounding: Field, wall: Field, reach: Field, to: Array | None = None) -> Array:
        """One from each entry to the next, or a level one to the entry `to`."""
        ends = self.places + self._shortest(self.places[self.onward if to is None else to] - self.places)
        floors = floor, floor[self.onward] if to is None else floor
        return troughs(self.places, ends, floors=floors, rounding=rounding, wall=wall, reach=reach)

    def _course(self, length: float) -> list[Array]:
        entries = [np.arange(len(self.cells))]
        for _ in range(math.ceil(length / self.level.cell) - 1):
            entries.append(self.onward[entries[-1]])
        return entries

    def _shortest(self, run: Array) -> Array:
        """Across a wrapped edge, where that is nearer."""
        grid = self.level.backend.grid
        extent = np.multiply(grid.shape, grid.cell_size[::-1])
        shortest: Array = run - np.round(run / extent) * extent * grid.wrap
        return shortest


@dataclass(frozen=True, kw_only=True)
class Climate:
    """Heights are the level's."""

    snow_line: float
    relief: float
    sea: float
    melting: float = 0.03
    """As far below the line as snow takes to reach its full rate, a glacier loses what so wide a strip would gather."""


def find_flowlines(level: Level, height: Array, climate: Climate) -> Flowlines:
    backend, xp = level.backend, level.backend.xp
    tree = level.route(near(backend, height, _OVERRIDDEN))
    balance = (near(backend, height, _CLIMATE_REACH) - climate.snow_line) / (_FULL_SNOWFALL * climate.relief)
    flux = xp.clip(balance, 0.0, 1.0) * level.rain * level.cell**2
    tree.transport(flux, 1.0, xp.maximum(-balance, 0.0) * (climate.melting * level.cell))
    flux, receivers = backend.download(flux).ravel(), backend.download(tree.receivers).ravel()
    cells = np.flatnonzero(flux > _LEAST_FLUX)
    entry = np.full(flux.size, -1)
    entry[cells] = np.arange(len(cells))
    onward = np.where(entry[receivers[cells]] < 0, entry[cells], entry[receivers[cells]])
    return Flowlines(level=level, cells=cells, onward=onward, size=(flux[cells] / _LEAST_FLUX) ** _WIDTH_EXPONENT)
