"""Gives water a way on from where it would otherwise stand."""

from collections.abc import Iterable

import numpy as np

from thalweg.landscape.drawing.canvas import Canvas, Streams
from thalweg.terrain import Array

# A way out falls by at least this share of the relief in a map width.
_FALL = 0.002


def open_outlets(canvas: Canvas, streams: Streams, sources: Iterable[tuple[int, float]]) -> None:
    """From each cell, follow `streams` and lower whatever stands above the given height."""
    canvas.move(*ways_out(canvas, streams, sources), -1)


def ways_out(canvas: Canvas, streams: Streams, sources: Iterable[tuple[int, float]]) -> tuple[Array, Array]:
    """The cells downstream of the sources, as far as any is too high, and the height that each may have."""
    height, fall = canvas.height.ravel(), _FALL * canvas.relief * canvas.cell / canvas.width
    above_sea = canvas.sea_level + 1e-5 * canvas.relief
    floors: dict[int, float] = {}
    for cell, floor in sources:
        while floor < floors.get(cell, np.inf) and height[cell] > canvas.sea_level:
            floors[cell] = floor
            if streams.receivers[cell] == cell or max(streams.water[cell], height[cell]) < floor:
                break
            cell, floor = int(streams.receivers[cell]), max(floor - fall, above_sea)
    return np.array(list(floors), int), np.array(list(floors.values()))


def drain_new_hollows(canvas: Canvas, before: Array) -> None:
    """Open a way out of each depression that has been made since the ground stood at `before`."""
    was_dry, streams = canvas.streams(before).water <= before.ravel(), canvas.streams()
    height = canvas.height.ravel()
    pits = canvas.pits_among(np.flatnonzero((streams.water > height) & was_dry))
    pits = pits[np.argsort(height[pits], kind="stable")]
    open_outlets(canvas, streams, zip(pits.tolist(), height[pits].tolist(), strict=True))
