"""The ground at one resolution, with the few ways in which lines read and change it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from thalweg.backends.grid import COL_STEP, ROW_STEP, Grid, dilate
from thalweg.backends.interface import Backend, Field
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.cones import cut_to_cones
from thalweg.landscape.drawing.stamping import Stamp, stamp
from thalweg.landscape.fields import blurred
from thalweg.landscape.preparation.holes import without_holes
from thalweg.landscape.state import State
from thalweg.terrain import Array

# Map widths after which a cutting or a bank steepens, so that it ends even on a slope that is steeper than talus.
_EARTHWORK_REACH = 0.1
# Map widths over which a change to a line of cells is spread, so that it shows as no trench or wall.
_SPREAD = 0.03


@dataclass(frozen=True, kw_only=True)
class Streams:
    """One routing of a canvas. The maps are flat."""

    receivers: Array
    water: Array
    """The ground with its depressions full."""
    share: Array
    """Of the map that drains through each cell."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Canvas:
    """All is in metres. A point is south and east of the map's north-west corner, at any resolution."""

    height: Array
    """float64, with no holes. It is changed in place."""
    grid: Grid
    backend: type[Backend]
    width: float
    """That of a square of the whole map's area, of which the canvas may be a window."""
    sea_level: float
    relief: float
    talus: float
    """The slope of loose ground."""

    @cached_property
    def cell(self) -> float:
        return math.sqrt(self.grid.cell_area)

    @cached_property
    def spacing(self) -> Array:
        """From cell to cell, southwards and eastwards."""
        return np.array(self.grid.cell_size[::-1])

    @cached_property
    def extent(self) -> Array:
        return self.spacing * self.height.shape

    def dense(self, line: Array) -> Array:
        """The line with a point in every cell that it crosses."""
        return curves.evened(line, min(self.grid.cell_size) / 2)

    def cells(self, points: Array) -> Array:
        """The flat index of the cell at each point, or of the nearest on the map."""
        rows, cols = np.floor(points[:, :2] / self.spacing).astype(int).T
        return np.asarray(np.ravel_multi_index((rows, cols), self.height.shape, mode="clip"))

    def centres(self, cells: Array) -> Array:
        return (np.column_stack(np.divmod(cells, self.height.shape[1])) + 0.5) * self.spacing

    def path(self, line: Array) -> tuple[Array, Array]:
        """The touching cells that a line crosses, and the line's point in each."""
        points = self.dense(line)
        cells = self.cells(points)
        first = np.flatnonzero(np.diff(cells, prepend=-1))
        return cells[first], points[first]

    def round_line(self, points: Array, radius: float, margin: float, wrap: tuple[bool, bool]) -> Stamp:
        """The cells within `radius` of a line, and up to `margin` beyond."""
        nodes = np.column_stack((points[:, :2] - self.spacing / 2, np.broadcast_to((radius, margin), (len(points), 2))))
        index = np.arange(len(points))
        return stamp(nodes, index[:-1], index[1:], self.grid.shape, self.grid.cell_size, wrap)

    def beside(self, cells: Array) -> Array:
        """(n, 8): the neighbours of each cell. Past an edge, the edge's own cells stand in."""
        rows, cols = np.divmod(cells[:, None], self.height.shape[1])
        return np.ravel_multi_index((rows + ROW_STEP, cols + COL_STEP), self.height.shape, mode="clip")

    def pits_among(self, cells: Array) -> Array:
        """Those that have no lower neighbour."""
        height = self.height.ravel()
        pits: Array = cells[height[cells] <= height[self.beside(cells)].min(axis=1)]
        return pits

    def sample(self, points: Array, values: Array | None = None) -> Array:
        """The heights, or another map, between cells."""
        values, last = self.height if values is None else values, np.array(self.height.shape) - 1
        place = (points[:, :2] / self.spacing - 0.5).clip(0, last)
        corner = np.minimum(place.astype(int), last - 1)
        (row, col), (down, across) = corner.T, (place - corner).T
        north, south = (values[r, col] * (1 - across) + values[r, col + 1] * across for r in (row, row + 1))
        between: Array = north * (1 - down) + south * down
        return between

    def blurred(self, metres: float) -> Array:
        backend, lowest = self.backend(self.grid), self.height.min()
        ground = backend.upload((self.height - lowest).astype(np.float32))
        smooth: Array = backend.download(blurred(backend, ground, max(metres / self.cell, 0.3))) + lowest
        return smooth.astype(np.float64)

    def streams(self, height: Array | None = None) -> Streams:
        """Route the ground as it stands, or other heights."""
        height, backend = self.height if height is None else height, self.backend(self.grid)
        lowest, area = float(height.min()), backend.new_map()
        ground = backend.upload((height - lowest).astype(np.float32))
        tree, water = backend.route(ground, sea_level=self.sea_level - lowest), ground.copy()
        tree.flood(water)
        tree.accumulate(1.0, area)
        return Streams(
            receivers=backend.download(tree.receivers).ravel().copy(),
            water=(height + backend.download(water - ground)).ravel(),
            share=backend.download(area).ravel() / height.size,
        )

    def cut(self, points: Array, floor: Field, slope: Field, radius: float = 0.0) -> None:
        """Take away the ground that stands above a slope rising from each point's floor."""
        self._cut(self.height, points, floor, slope, radius, _EARTHWORK_REACH * self.width)

    def bank(self, points: Array, top: Field, slope: Field, radius: float = 0.0) -> None:
        """Heap ground up to a slope falling from each point's top."""
        np.negative(self.height, out=self.height)
        self.cut(points, -top, slope, radius)
        np.negative(self.height, out=self.height)

    def swell(self, points: Array, amount: Array, slope: Field) -> Array:
        """A map that is `amount` at each point and falls from there to 0. Added to the ground, it keeps its texture."""
        hollow, wanted = np.zeros(self.height.shape), amount > 0
        self._cut(hollow, points[wanted], -amount[wanted], np.broadcast_to(slope, len(points))[wanted], 0.0, math.inf)
        return np.negative(hollow, out=hollow)

    def move(self, cells: Array, target: Array, sign: int) -> None:
        """Raise (+1) or lower (−1) these cells to their targets, and the land round them by less and less."""
        height = self.height.ravel()
        short = sign * (target - height[cells])
        cells, target, short = cells[short > 0], target[short > 0], short[short > 0]
        hollow, slope = np.zeros(self.height.shape), np.minimum(short / (_SPREAD * self.width), self.talus)
        owner = self._cut(hollow, self.centres(cells), -short, slope, 0.0, math.inf)
        moved = np.flatnonzero(hollow)
        owner = owner.ravel()[moved]
        # Ground that is nearer the target moves less, so that none passes it.
        height[moved] -= (
            sign * hollow.ravel()[moved] * (sign * (target[owner] - height[moved]) / short[owner]).clip(0, 1)
        )
        (np.maximum if sign > 0 else np.minimum).at(height, cells, target)

    def _cut(self, height: Array, points: Array, floor: Field, slope: Field, radius: float, reach: float) -> Array:
        cones, owner = np.empty((len(points), 4)), np.empty(height.shape, np.int32)
        cones[:, :2], cones[:, 2], cones[:, 3] = points[:, :2] - self.spacing / 2, floor, slope
        cut_to_cones(height, owner, cones, float(radius), float(reach), self.grid.cell_size, self.grid.wrap)
        return owner


def canvas_with_holes(state: State, height: Array, relief: float) -> Canvas:
    """Water leaves at their shores."""
    missing = np.isnan(height)
    return canvas_of(state, without_holes(height), relief, dilate(missing, 8, state.wrap) if missing.any() else None)


def canvas_of(state: State, height: Array, relief: float, outlets: Array | None = None) -> Canvas:
    """Heights in metres, at any resolution, that cover the state's map."""
    (dx, dy), (rows, cols) = state.terrain.cell_size, height.shape
    cell_size = dx * state.shape[1] / cols, dy * state.shape[0] / rows
    return Canvas(
        height=np.array(height, np.float64, order="C"),
        grid=Grid.around(height, cell_size, edges=state.settings.edges, outlets=outlets, window=state.window),
        backend=state.backend,
        width=math.sqrt(dx * dy * state.size),
        sea_level=state.sea_level,
        relief=relief,
        talus=math.tan(math.radians(state.settings.talus_angle)),
    )
