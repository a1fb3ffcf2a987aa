"""Finds the rivers and lakes that finished land has already, by where its own water runs and stands."""

from dataclasses import replace

import numpy as np

from thalweg.landscape.distances import nearest
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas
from thalweg.landscape.drawing.stamping import stamp
from thalweg.landscape.guides.lines import Line
from thalweg.landscape.guides.outlines import patch_around
from thalweg.landscape.guides.rivers import enters
from thalweg.terrain import Array

# In map widths: how far a river may run from its line, and how much of the line may lack it between two coasts.
_CORRIDOR, _LACKING = 0.012, 0.05
# A lake has water this many cells from any shore, unlike a pond in a river's bed.
# A river ends as far above a lake and starts as far below, so that sinking it leaves the sill whole.
_OFFSHORE = 2
# A lake floods this share of its outline or more.
_FLOODED = 0.5


class StandingWater:
    """It needs the input's own cells, since enlarging them puts dams across narrow gorges."""

    def __init__(self, land: Canvas) -> None:
        self._land, self._streams = land, land.streams()
        flooded = np.flatnonzero(self._streams.water > land.height.ravel())
        self._basin = np.full(land.height.size, -1)
        self._basin[flooded] = _last_among(flooded, self._streams.receivers)

        def near(cells: Array) -> Array:
            distance = nearest(cells.reshape(land.height.shape), land.grid.cell_size, land.grid.wrap)[0]
            return distance.ravel() <= _OFFSHORE * land.spacing.max()

        in_lake = np.isin(self._basin, self._basin[~near(self._basin < 0)])
        self._wet = near(in_lake) | (land.height.ravel() <= land.sea_level)

    def level_of(self, lake: Line) -> float | None:
        """That of the water that fills most of its outline."""
        patch = patch_around(self._land, lake.points, 0.0)
        cells = patch.cells(self._land, patch.outside <= 0)
        basins, firsts, counts = np.unique(self._basin[cells], return_index=True, return_counts=True)
        filling = np.flatnonzero((basins >= 0) & (counts > _FLOODED * len(cells)))
        return float(self._streams.water[cells[firsts[filling[0]]]]) if len(filling) else None

    def courses_along(self, river: Line) -> list[Line]:
        """The streams that make up the river, each from its head to a lake, the sea or the line's end. Or none."""
        land, points = self._land, river.points
        along, is_wet = curves.way(points), self._wet[land.cells(points)]
        cells, places = self._corridor(points, along)
        courses = []
        for run in curves.runs(land.sample(points) > land.sea_level):
            own = (places >= along[run.start]) & (places <= along[run.stop - 1])
            both = [self._reaches(cells[own], sign * places[own], sign * along[run]) for sign in (1, -1)]
            between_coasts = run.start > 0 and run.stop < len(points)
            ways = [both[0] + both[1]] if between_coasts else both
            lacking = [np.sum(~np.any([is_wet[run], *(on for _, on in way)], axis=0)) for way in ways]
            if min(lacking) * along[1] > _LACKING * land.width:
                return []
            courses += [self._line(river, course) for course, _ in ways[int(np.argmin(lacking))]]
        return courses

    def _corridor(self, points: Array, along: Array) -> tuple[Array, Array]:
        """The dry cells near a line, and how far along it each lies."""
        land, index = self._land, np.arange(len(points))
        radius = max(_CORRIDOR * land.width, 2 * land.cell)
        nodes = np.column_stack((points[:, :2] - land.spacing / 2, np.broadcast_to((radius, 0.0), (len(points), 2))))
        near = stamp(nodes, index[:-1], index[1:], land.grid.shape, land.grid.cell_size, (False, False))
        dry = ~self._wet[near.cells]
        return near.cells[dry], near.at(along)[dry]

    def _reaches(self, cells: Array, places: Array, stations: Array) -> list[tuple[Array, Array]]:
        """The cells of each stream that runs towards higher `places`, and which of the `stations` it passes."""
        receivers, slack = self._streams.receivers, _CORRIDOR * self._land.width
        lasts = _last_among(cells, receivers)
        progress = places[lasts] - places
        arrives = self._wet[receivers[cells[lasts]]] | (places[lasts] > stations.max() - 2 * slack)
        reaches, passed = [], np.zeros(len(stations), bool)
        progress[~arrives] = 0
        while len(cells) and progress[longest := progress.argmax()] > 2 * slack:
            last = lasts[longest]
            heads = np.flatnonzero((lasts == last) & (progress > progress[longest] - slack))
            on = (stations >= places[longest]) & (stations <= places[last])
            if not passed[on].mean() > 0.5:  # or it is a lesser stream beside one that was taken
                course = [cells[heads[self._streams.share[cells[heads]].argmax()]]]
                while course[-1] != cells[last]:
                    course.append(receivers[course[-1]])
                reaches.append((np.array(course), on))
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
            if enters(land, replace(river, points=end)) and np.hypot(*(end[0, :2] - points[0])) < _LACKING * land.width:
                points = np.vstack((end[0, :2], points))
        return replace(river, points=np.column_stack((points, np.full(len(points), np.nan))), stands=True)


def _last_among(cells: Array, receivers: Array) -> Array:
    """For each of these sorted cells, the place among them of the last that its water passes before it leaves them."""
    onward = np.searchsorted(cells, receivers[cells]).clip(max=len(cells) - 1)
    onward = np.where(cells[onward] == receivers[cells], onward, np.arange(len(cells)))
    while ((further := onward[onward]) != onward).any():
        onward = further
    return onward
