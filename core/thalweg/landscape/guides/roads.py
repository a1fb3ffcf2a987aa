"""Roads: an easy grade, a bed that is level across, its cuttings and banks, and a way through them for each river."""

from dataclasses import dataclass, replace

import numpy as np

from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas, Streams
from thalweg.landscape.drawing.outlets import ways_out
from thalweg.landscape.drawing.stamping import Stamp
from thalweg.landscape.guides.lines import SPACING, Line
from thalweg.terrain import Array

# In map widths: a road that is given no width, and the length over which its grade changes.
_WIDTH, EASING = 1 / 400, 0.008
EASY_GRADE = 0.08
# A road takes the first of these grades at which no cutting or bank is over this share of the relief.
_GRADES, _LARGEST_EARTHWORK = EASY_GRADE * 1.25 ** np.arange(16), 0.12
# It stays this share of the relief above the sea and lakes, and over this many map widths it is blended into the land.
_FREEBOARD, _BLEND = 0.003, 0.04
# The slope of the abutments at a bridge.
_ABUTMENT = 3.0
# Where water cannot run off, a ditch takes it: this many cells wide, and as deep as the road falls in so many.
_DITCH_WIDTH, _DITCH_DEPTH = 1.6, 2.0


@dataclass(frozen=True, kw_only=True)
class Roadway:
    road: Line
    points: Array
    """Close together, with their heights."""
    bed: Stamp
    """Its radius takes in every cell that the centre line is sampled from."""
    cover: Array
    """How much of each of those cells the road's own width covers."""
    laid: Array
    """Which of them take its height: all but those in the gaps of a road that stands."""


@dataclass(frozen=True, kw_only=True)
class Gaps:
    """The ways that were opened for rivers."""

    points: Array
    """(n, 3): the middle of each cell on them, and its floor."""
    blocked: Array
    """The flat indices of those that had to be cut."""


def grade(canvas: Canvas, road: Line, waters: Array, built: list[Array]) -> Array:
    """The road's points with their heights. It stays above `waters`, and meets the roads that are `built`."""
    points = road.points.copy()
    if road.has_heights:
        return points
    along, ground = curves.way(points), canvas.sample(points)
    dry = waters.ravel()[canvas.cells(points)] + _FREEBOARD * canvas.relief
    ground = np.maximum(ground, dry)
    for steepest in _GRADES:
        heights = (curves.below(ground, along * steepest) - curves.below(-ground, along * steepest)) / 2
        if abs(heights - ground).max() <= _LARGEST_EARTHWORK * canvas.relief:
            break
    heights = curves.smoothed(np.maximum(heights, -curves.below(-dry, along * steepest)), EASING / SPACING)
    meeting = np.full(len(points), np.nan)
    for other in built:
        _, own, theirs = np.intersect1d(_lots(canvas, points), _lots(canvas, other), return_indices=True)
        meeting[own] = other[theirs, 2]
    lowest, highest = (
        sign * curves.below(np.nan_to_num(sign * meeting, nan=np.inf), along * steepest) for sign in (-1, 1)
    )
    points[:, 2] = np.minimum(np.maximum(heights, lowest), highest)
    return points


def bring_land_to(canvas: Canvas, points: Array) -> None:
    """Raise or lower the land broadly to a road's heights, so that only small cuttings and banks are left to make."""
    misfit = curves.smoothed(points[:, 2] - canvas.sample(points), _BLEND / SPACING / 2)
    slope = np.minimum(abs(misfit) / (_BLEND * canvas.width), canvas.talus / 2)
    canvas.height[:] += canvas.swell(points, misfit, slope) - canvas.swell(points, -misfit, slope)


def in_turn(roads: list[Line]) -> list[Line]:
    """Those that were given heights come first, and the others meet them."""
    return sorted(roads, key=lambda road: not road.has_heights)


def grade_all(canvas: Canvas, roads: list[Line], waters: Array) -> list[Line]:
    """The roads `in_turn`, with their heights."""
    graded: list[Line] = []
    for road in in_turn(roads):
        graded.append(replace(road, points=grade(canvas, road, waters, [other.points for other in graded])))
    return graded


def build_roads(canvas: Canvas, graded: list[Line]) -> list[Roadway]:
    ways = [_earthworks(canvas, road) for road in graded]
    nearest = np.full(canvas.height.size, np.inf, np.float32)
    for way in ways:  # last, as one road's bank may have spilled over another
        own = way.laid & (way.bed.outside < nearest[way.bed.cells])
        nearest[way.bed.cells[own]] = way.bed.outside[own]
        canvas.height.ravel()[way.bed.cells[own]] = way.bed.at(way.points[:, 2])[own]
    return ways


def let_rivers_through(canvas: Canvas, before: Array, streams: Streams, least_share: float, drawn: Array) -> Gaps:
    """Open a gap for each drawn river, and wherever a bank dams another.

    `before` and `streams` are the ground and its routing with no roads. Other rivers ford them, or take their ditches.
    """
    height, old = canvas.height.ravel(), before.ravel()
    touched = drawn[height[drawn] != old[drawn]]
    beside = canvas.beside(touched)
    banks = np.where(np.isin(beside, drawn), np.inf, height[beside]).min(axis=1) - 1e-4 * canvas.relief
    floors = np.minimum(np.minimum(old, height)[touched], banks)
    is_lake = streams.water[touched] > old[touched]
    for_drawn = _open(canvas, streams, touched, np.where(is_lake, streams.water[touched], floors))

    now = canvas.streams()
    pits = canvas.pits_among(
        np.flatnonzero((now.water > np.maximum(streams.water, height)) & (now.share >= least_share))
    )
    floors = np.where(streams.water[pits] > old[pits], streams.water[pits], height[pits])
    for_others = _open(canvas, streams, pits, floors)
    return Gaps(
        points=np.vstack((for_drawn.points, for_others.points)),
        blocked=np.concatenate((for_drawn.blocked, for_others.blocked)),
    )


def cut_gaps(canvas: Canvas, points: Array, radius: float) -> None:
    canvas.cut(points, points[:, 2], _ABUTMENT, radius)


def _open(canvas: Canvas, streams: Streams, sources: Array, floors: Array) -> Gaps:
    cells, floors = ways_out(canvas, streams, zip(sources.tolist(), floors.tolist(), strict=True))
    gaps = Gaps(
        points=np.column_stack((canvas.centres(cells), floors)), blocked=cells[canvas.height.ravel()[cells] > floors]
    )
    cut_gaps(canvas, gaps.points, canvas.cell / 2)
    return gaps


def _earthworks(canvas: Canvas, road: Line) -> Roadway:
    points, half_width = canvas.dense(road.points), (road.guide.width or _WIDTH * canvas.width) / 2
    radius = max(half_width + canvas.cell / 2, float(np.hypot(*canvas.spacing)))
    bed = canvas.round_line(points, radius, 0.0, canvas.grid.wrap)
    cover = 0.5 - (bed.outside + radius - max(half_width, 0.6 * canvas.cell)) / canvas.cell
    if road.gaps is None:
        _cut_and_bank(canvas, points, radius)
        laid = np.ones(len(bed.cells), bool)
    else:  # the land has its cuttings and banks
        laid = bed.at(canvas.dense(np.column_stack((road.points[:, :2], road.gaps)))[:, 2]) == 0
    return Roadway(road=road, points=points, bed=bed, cover=cover.clip(0, 1), laid=laid)


def _cut_and_bank(canvas: Canvas, points: Array, radius: float) -> None:
    every = max(1, int(radius / canvas.cell / 2))
    feet, grade = points[::every], abs(np.gradient(points[:, 2], curves.way(points)))[::every]
    ditch, outer = _DITCH_DEPTH * canvas.cell * grade + 1e-4 * canvas.relief, radius + _DITCH_WIDTH * canvas.cell
    across = curves.normals(points)[::every] * (outer + canvas.cell)
    sunk = np.minimum(*(canvas.sample(feet[:, :2] + across * side) for side in (-1, 1))) > feet[:, 2] + ditch
    canvas.cut(feet[sunk], (feet[:, 2] - ditch)[sunk], canvas.talus, outer)
    canvas.cut(feet, feet[:, 2], canvas.talus, radius)
    canvas.bank(feet, feet[:, 2], canvas.talus, radius)


def _lots(canvas: Canvas, points: Array) -> Array:
    """A number for the small square in which each point lies. Roads that share one meet there."""
    south, east = np.floor(points[:, :2] / (3 * SPACING * canvas.width)).T
    return south * 1e6 + east
