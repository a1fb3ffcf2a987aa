"""Finds the rivers and lakes that finished land has already, by where its own water runs and stands."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from thalweg.backends.grid import dilate
from thalweg.landscape.distances import nearest
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas
from thalweg.landscape.guides.lines import Line
from thalweg.landscape.guides.outlines import patch_around
from thalweg.landscape.guides.rivers import enters
from thalweg.terrain import Array

# A river runs within this many map widths of its line. For this share of the way it may stray twice as far, or lack.
_CLOSE, _LACKING = 0.012, 0.1
# A source that lies up to this share of the way beyond the stream is joined to it.
_HEAD = 0.25
# A lake has water this many cells from any shore, unlike a pond in a river's bed.
# A river ends as far above a lake and starts as far below, so that sinking it leaves the sill whole.
_OFFSHORE = 2
# A lake floods this share of its outline or more.
_FLOODED = 0.85


class _Corridor(NamedTuple):
    """The dry cells round a line, in order."""

    cells: Array
    places: Array
    """How far along the line each lies."""
    close: Array
    may_end: Array
    """Whether a stream may leave the line there, for a lake, the sea or another river."""

    def where(self, chosen: Array) -> "_Corridor":
        return _Corridor(*(values[chosen] for values in self))


class StandingWater:
    """It needs the input's own cells, since enlarging them puts dams across narrow gorges."""

    def __init__(self, land: Canvas, missing: Array) -> None:
        self._land, self._streams = land, land.streams()
        flooded = np.flatnonzero(self._streams.water > land.height.ravel())
        self._basin = np.full(land.height.size, -1)
        self._basin[flooded] = _last_among(flooded, self._streams.receivers)

        def near(cells: Array) -> Array:
            distance = nearest(cells.reshape(land.height.shape), land.grid.cell_size, land.grid.wrap)[0]
            return distance.ravel() <= _OFFSHORE * land.spacing.max()

        in_lake = np.isin(self._basin, self._basin[~near(self._basin < 0)])
        self._beyond = ((land.height <= land.sea_level) | dilate(missing, 8, land.grid.wrap)).ravel()
        self._wet = near(in_lake) | self._beyond

    def level_of(self, lake: Line) -> float | None:
        """That of the water that fills most of its outline."""
        patch = patch_around(self._land, lake.points, 0.0)
        cells = patch.cells(self._land, patch.outside <= 0)
        basins, firsts, counts = np.unique(self._basin[cells], return_index=True, return_counts=True)
        filling = np.flatnonzero((basins >= 0) & (counts > _FLOODED * len(cells)))
        return float(self._streams.water[cells[firsts[filling[0]]]]) if len(filling) else None

    def courses_along(self, river: Line, others: list[Line]) -> list[Line]:
        """The streams that make up the river, between lakes, coasts and the `others` that cross it. Or none."""
        points, slack = river.points, _CLOSE * self._land.width
        along, under, crossed = curves.way(points), self._land.cells(points), _crossed(points, others, slack)
        corridor, at_coast, courses = self._corridor(points, crossed), np.pad(self._beyond[under], 1), []
        for run in curves.runs(~(self._wet[under] | crossed)):
            down, up = (self._reaches(corridor, along[run], sign) for sign in (1, -1))
            ways = [down + up] if at_coast[run.start] and at_coast[run.stop + 1] else [down, up]
            served = [np.any([self._basin[under[run]] >= 0, *(on for _, on in way)], axis=0) for way in ways]
            best = int(np.argmax(np.sum(served, axis=1)))
            lines, sign = [self._line(river, course) for course, _ in ways[best]], 1 - 2 * best
            lacking, has_source = ~served[best][::sign], run.stop == len(points) if best else run.start == 0
            if has_source and len(lines) == 1 and slack < along[head := lacking.argmin()] < _HEAD * np.ptp(along[run]):
                lacking[:head] = False
                longer = np.vstack((points[::sign][:head] * (1, 1, np.nan), lines[0].points))
                lines = [replace(lines[0], points=longer, is_threatened=True)]
            if lacking.sum() * along[1] > max(3 * slack, _LACKING * np.ptp(along[run])):
                return []
            courses += lines
        return courses

    def _corridor(self, points: Array, crossed: Array) -> _Corridor:
        radius = max(_CLOSE * self._land.width, 2 * self._land.cell)
        near = self._land.round_line(points, radius, radius, (False, False))
        may_end = self._wet[self._streams.receivers[near.cells]] | crossed[near.start]
        whole = _Corridor(near.cells, near.at(curves.way(points)), near.outside <= 0, may_end)
        return whole.where(~self._wet[near.cells])

    def _reaches(self, corridor: _Corridor, stations: Array, sign: int) -> list[tuple[Array, Array]]:
        """The cells of each stream that runs down the line (+1) or up it (−1), and the `stations` that it passes."""
        receivers, slack = self._streams.receivers, min(_CLOSE * self._land.width, np.ptp(stations) / 5)
        cells, places, close, may_end = corridor.where(
            abs(corridor.places - stations.mean()) <= np.ptp(stations) / 2 + slack
        )
        places, stations, lasts = sign * places, sign * stations, _last_among(cells, receivers)
        arrives = may_end[lasts] | (places[lasts] > stations.max() - 2 * slack)
        progress, reaches, passed = (places[lasts] - places) * (arrives & close), [], np.zeros(len(stations), bool)
        while len(cells) and progress[longest := progress.argmax()] > 2 * slack:
            last = lasts[longest]
            heads = np.flatnonzero((lasts == last) & (progress >= progress[longest] - slack))
            course = [cells[heads[self._streams.share[cells[heads]].argmax()]]]
            while course[-1] != cells[last]:
                course.append(receivers[course[-1]])
            own = np.searchsorted(cells, course)
            on = (stations >= places[longest]) & (stations <= places[last])
            on &= np.interp(stations, np.maximum.accumulate(places[own]), close[own]) > 0.5
            if 2 * passed[on].sum() < on.sum():  # or it is a lesser stream beside one that was taken
                reaches.append((cells[own], on))
                passed |= on
            progress[lasts == last] = 0
        return reaches

    def _line(self, river: Line, cells: Array) -> Line:
        land = self._land
        # The result's outermost cells have their centres on the input's, unless the map wraps.
        inset = np.where(land.grid.wrap, land.spacing / 2, river.inset)
        points = inset + (land.centres(cells) - land.spacing / 2) * (land.extent - 2 * inset) / (
            land.extent - land.spacing
        )
        for end in (river.points, river.points[::-1]):
            if (
                enters(land, replace(river, points=end))
                and np.hypot(*(end[0, :2] - points[0])) < 4 * _CLOSE * land.width
            ):
                points = np.vstack((end[0, :2], points))
        return replace(river, points=np.column_stack((points, np.full(len(points), np.nan))), stands=True)


def _crossed(points: Array, others: list[Line], reach: float) -> Array:
    """Which of a line's points another line passes. Where one only ends, it takes no water away."""
    crossed = np.zeros(len(points), bool)
    for other in others:
        middle = other.points[np.minimum(way := curves.way(other.points), way[-1] - way) > 3 * reach]
        crossed |= curves.within(points, middle, reach)
    crossed[np.minimum(way := curves.way(points), way[-1] - way) < 3 * reach] = False
    return crossed


def _last_among(cells: Array, receivers: Array) -> Array:
    """For each of these sorted cells, the place among them of the last that its water passes before it leaves them."""
    onward = np.searchsorted(cells, receivers[cells]).clip(max=len(cells) - 1)
    onward = np.where(cells[onward] == receivers[cells], onward, np.arange(len(cells)))
    while ((further := onward[onward]) != onward).any():
        onward = further
    return onward
