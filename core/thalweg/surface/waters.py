"""Where the water lies on the textures' pixels. Rivers come from their curves, so they stay sharp at any size."""

import math
from dataclasses import dataclass

import numpy as np

from thalweg.backends.cpu.compiler import kernel
from thalweg.backends.cpu.threads import run_rows
from thalweg.surface.filters import Wrap, blur, ramp
from thalweg.surface.ground import Ground
from thalweg.terrain import Array, to_numpy

# Gravel and damp ground reach this many of a river's half-widths from its middle.
_BANK = 3.0
# A river runs at full speed down this slope, and at this share of it on the level.
_RAPIDS, _SLOWEST = 0.1, 0.2


@dataclass(frozen=True, kw_only=True, eq=False)
class Waters:
    """Shares of each pixel, unless stated."""

    river: Array
    bank: Array
    """1 in a river, falling to 0 a little way from it."""
    current: Array
    """(rows, columns, 2), east and north."""
    lake: Array
    sea: Array
    depth: Array
    """Of lakes and sea, in map widths."""

    @property
    def still(self) -> Array:
        return np.maximum(self.lake, self.sea)


def find_waters(ground: Ground) -> Waters:
    landscape, shape = ground.landscape, ground.height.shape
    river, bank, lake, sea, depth = (np.zeros(shape, np.float32) for _ in range(5))
    current = np.zeros((*shape, 2), np.float32)
    if landscape.rivers:
        run_rows(_stamp, shape, _segments(ground), ground.spacing, ground.wrap, river, bank, current)
    elif (drawn := ground.layer("river")) is not None:
        river = bank = drawn
    if (drawn := ground.layer("lake")) is not None:
        lake = _shoreline(drawn, ground)
        depth = depth if (measured := ground.layer("water")) is None else measured * lake / ground.width
    if landscape.sea_level is not None:
        sea = _shoreline(ground.fit(to_numpy(landscape.height) <= landscape.sea_level), ground)
        depth = np.maximum(depth, -ground.height)
    if (ice := ground.layer("ice")) is not None:  # water is hidden where ice stands above it
        is_open = ice <= np.where(lake > 0, depth * ground.width, 0)
        river, bank, lake, depth = (values * is_open for values in (river, bank, lake, depth))
        current[~is_open] = 0
    current[np.maximum(lake, sea) > 0.5] = 0
    return Waters(river=river, bank=bank, current=current, lake=lake, sea=sea, depth=depth)


def _shoreline(mask: Array, ground: Ground) -> Array:
    """Rounds off the cells' corners, and leaves an edge about a pixel wide."""
    softness = 0.3 / ground.cell
    return ramp((mask + blur(mask, ground.cell, ground.wrap)) / 2, 0.5 - softness, 0.5 + softness)


def _segments(ground: Ground) -> Array:
    """(n, 2, 4): each end's distance east and south of the first pixel, half-width and height, in map widths."""
    landscape, (dx, dy) = ground.landscape, ground.landscape.cell_size
    points = np.concatenate([each.points for each in landscape.rivers])
    radii = np.concatenate([each.width for each in landscape.rivers]) / 2
    east, south = points[:, 0], (len(landscape.height) - 1) * dy - points[:, 1]
    nodes = np.column_stack((east, south, radii, points[:, 2])) / ground.width
    for axis, (size, wraps) in enumerate(zip((dx, dy), ground.wrap[::-1], strict=True)):
        nodes[:, axis] += wraps * (size / ground.width - ground.spacing[axis]) / 2
    ends = np.cumsum([len(each.points) for each in landscape.rivers]) - 1
    # Each segment visits all the pixels around it, so a wide river is drawn from fewer of its points.
    stride = np.maximum(nodes[1:, 2], 1.5 * min(ground.spacing))
    strides = np.cumsum(np.minimum(np.hypot(*np.diff(nodes[:, :2], axis=0).T) / stride, 1))
    kept = np.unique(np.r_[0, ends, ends[:-1] + 1, np.flatnonzero(np.diff(np.floor(strides), prepend=0)) + 1])
    within = ~np.isin(kept[:-1], ends)
    segments = np.stack((nodes[kept[:-1][within]], nodes[kept[1:][within]]), axis=1)
    for axis, wraps in enumerate(ground.wrap[::-1]):
        if wraps:  # a river that crosses the seam takes the short way
            period = ground.spacing[axis] * ground.height.shape[1 - axis]
            segments[:, 1, axis] -= period * np.rint((segments[:, 1, axis] - segments[:, 0, axis]) / period)
    return segments


@kernel
def _stamp(
    first: int,
    last: int,
    segments: Array,
    spacing: tuple[float, float],
    wrap: Wrap,
    river: Array,
    bank: Array,
    current: Array,
) -> None:
    (rows, cols), (dx, dy) = river.shape, spacing
    pixel = math.sqrt(dx * dy)
    for index in range(len(segments)):
        start, end = segments[index, 0], segments[index, 1]
        east, south = end[0] - start[0], end[1] - start[1]
        length = math.hypot(east, south)
        if length == 0:
            continue
        speed = _SLOWEST + (1 - _SLOWEST) * math.sqrt(min(max(start[3] - end[3], 0) / length / _RAPIDS, 1))
        reach = _BANK * max(start[2], end[2]) + pixel
        top, bottom = int((min(start[1], end[1]) - reach) / dy), int((max(start[1], end[1]) + reach) / dy)
        left, right = int((min(start[0], end[0]) - reach) / dx), int((max(start[0], end[0]) + reach) / dx)
        for down in range(top if wrap[0] else max(top, 0), (bottom if wrap[0] else min(bottom, rows - 1)) + 1):
            if not first <= down % rows < last:
                continue
            for across in range(left if wrap[1] else max(left, 0), (right if wrap[1] else min(right, cols - 1)) + 1):
                x, y, row, col = across * dx - start[0], down * dy - start[1], down % rows, across % cols
                along = min(max((x * east + y * south) / length**2, 0), 1)
                away = math.sqrt((x - along * east) ** 2 + (y - along * south) ** 2)
                radius = start[2] + along * (end[2] - start[2])
                # A stream thinner than a pixel is fainter instead.
                covered = min((radius - away) / pixel + 0.5, 2 * radius / pixel, 1)
                river[row, col] = max(river[row, col], covered)
                near = (1 - away / (_BANK * radius + pixel)) * min(_BANK * radius / pixel, 1)
                if near > bank[row, col]:
                    bank[row, col] = near
                    pace = speed * min(max((radius - away) / pixel + 1.5, 0), 1) / length
                    current[row, col, 0], current[row, col, 1] = pace * east, -pace * south
