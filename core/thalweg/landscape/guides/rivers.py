"""Drawn rivers: which way each flows, the valley that it lies in, and a floor that always descends."""

from dataclasses import replace

import numpy as np

from thalweg.landscape.distances import ramp
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas
from thalweg.landscape.fields import stream
from thalweg.landscape.guides.lines import SPACING, Line
from thalweg.terrain import Array

# The lengths here are in map widths. A river that ends this near another joins it.
_JOINING = 0.015
# The bends that a smooth line is given: how far they stray, and the shortest and the longest of them.
_STRAY, _BENDS = 0.0055, (0.035, 0.11)
# Corners are rounded over this length. A line that leaves its own mean over the second length has bends already.
_ROUNDING, _OWN_BENDS = 0.004, 0.015
# Half the width of a valley, and the length over which it opens from its head.
_VALLEY_REACH, _VALLEY_HEAD = 0.05, 0.12
# Shares of the relief: how far a floor lies below both rims of its valley, and its least fall in a map width.
_VALLEY_DEPTH, _VALLEY_FALL = 0.035, 0.015
# The same for the channel in that floor, and its banks.
_CHANNEL_DEPTH, _CHANNEL_FALL = 1e-4, 0.002


def plan_rivers(canvas: Canvas, lines: list[Line], seed: int) -> list[Line]:
    """Each from its source to its mouth, with bends, and before any river that it joins."""
    lines = [part for line in lines for part in ([line] if line.stands else _on_land(canvas, line))]
    rivers = [line if line.stands else _bent(_downhill(canvas, line, _others(lines, line)), seed) for line in lines]
    trunks = {}
    for river in (river for river in rivers if not river.stands):
        if (junction := _junction(canvas, river.points[-1], _others(rivers, river))) is not None:
            trunks[river] = junction[0]
            pull = ramp(np.arange(1 - len(river.points), 1) * SPACING / (2 * _JOINING) + 1)
            river.points[:, :2] += (junction[1] - river.points[-1, :2]) * pull[:, None]

    def junctions_below(river: Line) -> int:
        count = 0
        while river in trunks and count < len(rivers):
            river, count = trunks[river], count + 1
        return count

    return sorted(rivers, key=junctions_below, reverse=True)


def enters(canvas: Canvas, river: Line) -> bool:
    """Whether it comes from beyond the map."""
    source = river.points[0, :2]
    return bool((np.minimum(source, canvas.extent - source) < 1.5 * river.inset).any())


def open_valleys(canvas: Canvas, rivers: list[Line]) -> None:
    """Lower the land until each river descends between higher ground. Land that has such a valley stays as it is."""
    reach, parts = _VALLEY_REACH * canvas.width, []
    for river in rivers:
        points = canvas.dense(river.points)
        along, ground, across = curves.way(points), canvas.sample(points), curves.normals(points) * reach
        rims = [
            np.max([canvas.sample(points[:, :2] + across * side * share) for share in (0.3, 0.6, 1)], 0)
            for side in (-1, 1)
        ]
        grown = 1.0 if enters(canvas, river) else ramp(along / (_VALLEY_HEAD * canvas.width))
        floor = np.minimum(ground, np.minimum(*rims) - _VALLEY_DEPTH * canvas.relief * grown)
        floor = _descending(canvas, points[:, 2] if river.has_heights else floor, along, _VALLEY_FALL)
        parts.append(np.column_stack((points[:, :2], ground - floor)))
    cones = np.vstack(parts)
    slope = np.minimum(abs(cones[:, 2]) / reach, canvas.talus)
    canvas.height[:] += canvas.swell(cones, -cones[:, 2], slope) - canvas.swell(cones, cones[:, 2], slope)


def hold_rivers(canvas: Canvas, rivers: list[Line]) -> None:
    """Lower the land along each river until it descends."""
    canvas.move(*sink_rivers(replace(canvas, height=canvas.height.copy()), rivers), -1)


def sink_rivers(canvas: Canvas, rivers: list[Line]) -> tuple[Array, Array]:
    """Sink their cells below all others beside them, so that water cannot leave. Returns them and their heights."""
    height, paths = canvas.height.ravel(), [course(canvas, river) for river in rivers]
    held, cells = np.zeros(height.size, bool), np.concatenate(paths)
    held[cells] = True
    for path in paths:
        beside = canvas.beside(path)
        banks = np.where(held[beside], np.inf, height[beside]).min(axis=1) - _CHANNEL_DEPTH * canvas.relief
        floor = _descending(canvas, np.minimum(height[path], banks), np.arange(len(path)) * canvas.cell, _CHANNEL_FALL)
        np.minimum.at(height, path, floor)
    return cells, height[cells]


def course(canvas: Canvas, river: Line) -> Array:
    """The river's cells. Only its ends may be on the map's edge, where water leaves."""
    inner = river.points[:, :2].clip(1.5 * canvas.spacing, canvas.extent - 1.5 * canvas.spacing)
    return canvas.path(np.vstack((inner, river.points[-1, :2])))[0]


def mouths(canvas: Canvas, rivers: list[Line]) -> Array:
    return canvas.cells(np.array([river.points[-1] for river in rivers]))


def _descending(canvas: Canvas, heights: Array, along: Array, fall: float) -> Array:
    """It stays above the sea until its mouth."""
    fallen = along * (fall * canvas.relief / canvas.width)
    return np.maximum(curves.descending(heights, fallen), canvas.sea_level + (fallen[-1] - fallen) / 2)


def _on_land(canvas: Canvas, line: Line) -> list[Line]:
    """A river from coast to coast is two, which part at its highest point."""
    ground = canvas.sample(line.points)
    parts: list[tuple[int, int]] = []
    for run in curves.runs(ground > canvas.sea_level):
        first, last = max(run.start - 1, 0), run.stop + 1
        summit = first + int(ground[first:last].argmax())
        between_coasts = run.start > 0 and run.stop < len(ground)
        parts += [(first, summit), (summit + 1, last)] if between_coasts else [(first, last)]
    return [replace(line, points=line.points[first:last]) for first, last in parts if last - first > 1]


def _downhill(canvas: Canvas, line: Line, others: list[Line]) -> Line:
    """Turned so that it ends at the river that it touches, or else so that the least ground must be cut."""
    points = line.points
    ground = points[:, 2] if line.has_heights else canvas.sample(points)
    forward, backward = ((heights - np.minimum.accumulate(heights)).mean() for heights in (ground, ground[::-1]))
    starts_at, ends_at = (
        canvas.sample(end[None])[0] <= canvas.sea_level or _junction(canvas, end, others, midstream=True) is not None
        for end in points[[0, -1]]
    )
    by_ends = starts_at != ends_at and not line.has_heights
    return replace(line, points=points[::-1]) if (starts_at if by_ends else backward < forward) else line


def _others(lines: list[Line], line: Line) -> list[Line]:
    return [other for other in lines if other is not line]


def _junction(canvas: Canvas, end: Array, others: list[Line], midstream: bool = False) -> tuple[Line, Array] | None:
    """The river that this end touches, and where. Rivers that only end there too do not count."""
    reach, found = _JOINING * canvas.width, None
    for other in others:
        gaps = np.hypot(*(other.points[:, :2] - end[:2]).T)
        at_an_end = gaps[-1] < _JOINING * canvas.width or (midstream and gaps[0] < _JOINING * canvas.width)
        if gaps.min() < reach and not at_an_end:
            reach, found = gaps.min(), (other, other.points[gaps.argmin(), :2])
    return found


def _bent(river: Line, seed: int) -> Line:
    points, count = river.points.copy(), len(river.points)
    width = curves.way(points)[-1] / (count - 1) / SPACING
    own = np.hypot(*(points[:, :2] - curves.smoothed(points[:, :2], _OWN_BENDS / SPACING)).T).mean()
    stray = max(_STRAY * width - 2 * own, 0.0)
    points[:, :2] = curves.smoothed(points[:, :2], _ROUNDING / SPACING * stray / (_STRAY * width))
    free = ramp(np.minimum(np.arange(count), np.arange(count)[::-1]) * SPACING / _JOINING)
    bends = curves.waves(count, _BENDS[0] / SPACING, _BENDS[1] / SPACING, stream(seed, 30, river.index))
    points[:, :2] += curves.normals(points) * (stray * free * bends)[:, None]
    return replace(river, points=points)
