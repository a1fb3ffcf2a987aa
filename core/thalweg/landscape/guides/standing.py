"""Finds the ridges and roads that finished land has already. Made again, they would be twice as high or as deep."""

from dataclasses import replace

import numpy as np

from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas, canvas_of
from thalweg.landscape.guides.lines import Line
from thalweg.landscape.preparation.holes import without_holes
from thalweg.landscape.state import State
from thalweg.terrain import Array

# A crest stands above the land this many map widths to both sides, for this share of its length.
_FLANK, _ALONG_A_CREST = 0.05, 0.75
# A bed slopes across by less than this share of what the land does within so many map widths.
_LEVEL, _BANKS = 0.35, 0.01
# A dip in a bed is a bridge's gap if it is steeper than this share of the road, and deeper than this share of relief.
_USUAL_GRADES, _SHALLOWEST_GAP = 0.85, 0.002


def still_to_make(state: State, lines: list[Line], relief: float) -> list[Line]:
    """Without the ridges that stand, and with the heights of the roads that do."""
    ridges, roads = (
        [line for line in lines if line.guide.kind == kind and not line.has_heights] for kind in ("ridge", "road")
    )
    if not (ridges or roads):
        return lines
    land, left = canvas_of(state, without_holes(state.height), relief), []
    for line in lines:
        if line in ridges and _is_crest(land, line.points):
            continue
        if line in roads and _is_bed(land, line.points, max(state.source.cell_size)):
            line = replace(line, points=np.column_stack((line.points[:, :2], _bridged(land, line.points))))
        left.append(line)
    return left


def _rises(land: Canvas, points: Array, distance: float) -> Array:
    """From the line to its two sides."""
    across = curves.normals(points) * distance
    return np.array([land.sample(points[:, :2] + across * side) for side in (-1, 1)]) - land.sample(points)


def _is_crest(land: Canvas, points: Array) -> bool:
    return bool((_rises(land, points, _FLANK * land.width) < 0).all(axis=0).mean() > _ALONG_A_CREST)


def _is_bed(land: Canvas, points: Array, cell: float) -> bool:
    far = max(_BANKS * land.width, 4 * cell)
    near_slope = np.median(np.ptp(_rises(land, points, cell / 2), axis=0)) / cell
    return bool(near_slope < _LEVEL * np.median(abs(_rises(land, points, far)).max(axis=0)) / far)


def _bridged(land: Canvas, points: Array) -> Array:
    """The ground's heights, carried straight across each gap."""
    ground, along = land.sample(points), curves.way(points)
    brim = -curves.below(-ground, along * np.quantile(abs(np.gradient(ground, along)), _USUAL_GRADES))
    firm = np.flatnonzero(brim - ground <= _SHALLOWEST_GAP * land.relief)
    return curves.smoothed(np.interp(np.arange(len(ground)), firm, ground[firm]), 2.0)
