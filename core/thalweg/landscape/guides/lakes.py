"""Drawn lakes: a hollow under the outline, and a rim round it that holds the water at one level."""

import math
from dataclasses import replace

import numpy as np

from thalweg.backends.grid import dilate
from thalweg.landscape.distances import ramp
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas
from thalweg.landscape.fields import stream
from thalweg.landscape.guides.lines import SPACING, Line
from thalweg.landscape.guides.outlines import Patch, patch_around
from thalweg.landscape.guides.rivers import course, sink_rivers
from thalweg.terrain import Array

# These lengths are in radii of a round lake of the same area for its shore. Corners are rounded over the first, bays
# and points reach the second, and are the third apart. The shore lies the last beyond the outline on average.
_ROUNDING, _BAYS, _BAY_SPACING, _OUTWARD = 0.1, 0.13, (0.25, 2.0), 0.07
# How far out the rim lies, so that valleys can flood up to it; and the most map widths that this may be.
_RIM, _FARTHEST_RIM = 0.45, 0.03
# A bed reaches its depth over this way from the shore. That depth is this share of the radius, or of the relief.
_SHELF, _DEPTH, _DEEPEST = 0.6, 0.06, 0.04
# The level is the one under which this share of the shore lay, less this share of the relief.
_LOW_SHORE, _SINKING = 0.2, 0.01
# The outer slope of a rim that had to be heaped up, and the slope at which higher ground is eased down to the shore.
_DAM_SLOPE, _SHORE_SLOPE = 0.25, 0.35
# A dam steepens to stay within this many map widths. Beside a river's valley it is a wall of this slope.
_DAM_REACH, _WALL_SLOPE = 0.06, 3.0


def plan_lake(line: Line, seed: int, width: float) -> Line:
    """With a shore that has bays and points."""
    points, radius = line.points[:-1].copy(), _radius(line)
    in_points = radius / (SPACING * width)
    points[:, :2] = curves.smoothed(points[:, :2], _ROUNDING * in_points, closed=True)
    shortest, longest = (max(spacing * in_points, 2.0) for spacing in _BAY_SPACING)
    bays = curves.waves(len(points), shortest, longest, stream(seed, 33, line.index))
    outward = curves.normals(np.vstack((points[-1], points, points[0])))[1:-1] * np.sign(curves.signed_area(points))
    points[:, :2] += outward * (radius * (_OUTWARD + _BAYS * bays))[:, None]
    return replace(line, points=np.vstack((points, points[0])))


def lake_level(canvas: Canvas, lake: Line, rivers: list[Line], eroded: bool) -> float:
    """Its given height, or else one that needs little damming. Once eroded, the land has a shore to go by."""
    if lake.has_heights:
        level = float(np.median(lake.points[:, 2]))
    else:
        shore = canvas.sample(lake.points)
        level = float(np.quantile(shore, _LOW_SHORE)) - _SINKING * canvas.relief * (not eroded)
        level = min(level, _lowest_inflow(canvas, lake, rivers))
    return max(level, canvas.sea_level + _SINKING * canvas.relief / 4)


def shape_basin(canvas: Canvas, lake: Line, level: float) -> None:
    """Draw the land to the water's level at the shore, from which it then rises."""
    rim, ground = _rim_distance(canvas, lake), canvas.sample(lake.points)
    reach = max(2 * rim, 1.5 * float(abs(ground - level).max()) / _SHORE_SLOPE)
    patch = patch_around(canvas, lake.points, min(reach, canvas.width / 4))
    height, away = canvas.height[patch.window], patch.outside.clip(0)
    kept = ramp(away / min(reach, canvas.width / 4))
    bank = level + np.minimum(away / rim, 1) * 2 * _SINKING * canvas.relief
    height[:] = bank + (height - bank) * np.where(height > bank, 1 - (1 - kept) ** 3, kept**2)


def flatten_lake(canvas: Canvas, lake: Line, level: float) -> Patch:
    """Make the water's surface the ground, which rivers can then be graded to."""
    patch = patch_around(canvas, lake.points, _rim_distance(canvas, lake) + canvas.cell)
    shore = patch.cells(canvas, (patch.outside <= 0) & (patch.outside > -2 * canvas.cell))
    canvas.move(shore, np.full(len(shore), level), -1)
    canvas.height[patch.window][patch.outside <= 0] = level
    return patch


def middle(canvas: Canvas, patch: Patch) -> int:
    """The cell that lies farthest from the shore, short of the map's edges."""
    outside = np.where(canvas.grid.outlets[patch.window], np.inf, patch.outside)
    return int(patch.cells(canvas, outside == outside.min())[0])


def hold_lake(canvas: Canvas, lake: Line, patch: Patch, level: float, depth_share: float) -> None:
    """Close its rim, and dig its bed to that share of the full depth."""
    held, before = _held(canvas, lake, patch), canvas.height[patch.window].copy()
    low = _low_rim(canvas, patch, held, level)
    highest = level - canvas.height.ravel()[low].min(initial=level)
    canvas.bank(canvas.centres(low), level, min(max(_DAM_SLOPE, highest / (_DAM_REACH * canvas.width)), canvas.talus))

    radius, height = _radius(lake), canvas.height[patch.window]
    depth = min(_DEPTH * radius, _DEEPEST * canvas.relief, 0.9 * (level - canvas.sea_level)) * depth_share
    within = held & (patch.outside <= max(patch.outside[held].min(initial=0.0), 0.0))
    shelf = np.tanh((canvas.cell / 4 - patch.outside.clip(max=0)) / (_SHELF * radius))
    within &= before <= level  # a pad stands in it as an island
    height[within] = np.minimum(before, level - depth * shelf)[within]


def mend_lake(canvas: Canvas, lake: Line, patch: Patch, level: float, before: Array) -> None:
    """Make up what a valley has taken from it, since the ground stood at `before`."""
    held = _held(canvas, lake, patch)
    canvas.height[patch.window][held] = before[patch.window][held]
    canvas.bank(canvas.centres(_low_rim(canvas, patch, held, level)), level, _WALL_SLOPE)


def reach_of_lake(canvas: Canvas, lake: Line) -> Array:
    """The cells in it and its rim, where no cutting may go below the water."""
    reach = 1.5 * _rim_distance(canvas, lake) + 2 * canvas.cell
    patch = patch_around(canvas, lake.points, reach)
    return patch.cells(canvas, patch.outside < reach)


def flooded_cells(canvas: Canvas, lake: Line, level: float) -> Array:
    """Of one that stands only the deepest, since its outline may take in pits above the shore."""
    patch = patch_around(canvas, lake.points, 0.0)
    cells = patch.cells(canvas, (patch.outside <= canvas.cell) & (canvas.height[patch.window] < level))
    return cells[np.argsort(canvas.height.ravel()[cells])[:1]] if lake.stands else cells


def _lowest_inflow(canvas: Canvas, lake: Line, rivers: list[Line]) -> float:
    """The floor of the drawn rivers where they reach it. Any higher, its rim would dam them."""
    if not rivers:
        return math.inf
    reach = _rim_distance(canvas, lake) + canvas.cell
    patch = patch_around(canvas, lake.points, reach)
    rim = patch.cells(canvas, patch.outside < reach)
    paths = (course(canvas, river) for river in rivers)
    inlets = [path[first - 1] for path in paths if (first := np.isin(path, rim).argmax())]
    if not inlets:
        return math.inf
    sunk = replace(canvas, height=canvas.height.copy())
    sink_rivers(sunk, rivers)
    return float(sunk.height.ravel()[inlets].min())


def _held(canvas: Canvas, lake: Line, patch: Patch) -> Array:
    held: Array = (patch.outside < _rim_distance(canvas, lake)) & ~canvas.grid.outlets[patch.window]
    return held


def _low_rim(canvas: Canvas, patch: Patch, held: Array, level: float) -> Array:
    rim = patch.cells(canvas, dilate(held, 8, canvas.grid.wrap) & ~held)
    low: Array = rim[canvas.height.ravel()[rim] < level]
    return low


def _radius(lake: Line) -> float:
    """Of a round lake with as much area for its shore. A figure of eight, whose loops cancel, gets a fair guess."""
    length = curves.way(lake.points)[-1]
    return max(2 * abs(curves.signed_area(lake.points)) / length, length / math.tau / 8)


def _rim_distance(canvas: Canvas, lake: Line) -> float:
    return max(min(_RIM * _radius(lake), _FARTHEST_RIM * canvas.width), 1.5 * canvas.cell)
