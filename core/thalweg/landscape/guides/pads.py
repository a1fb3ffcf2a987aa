"""Pads: level ground that stands just proud of the land round it, so that it stays dry."""

from collections.abc import Mapping

import numpy as np

from thalweg.landscape.distances import ramp
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas
from thalweg.landscape.guides.lakes import reach_of_lake
from thalweg.landscape.guides.lines import Line
from thalweg.landscape.guides.outlines import patch_around

# In map widths: the width of the swale that takes water round a pad, and the least and the most that is blended.
_SWALE, _BLEND = 0.015, (0.015, 0.2)
# The swale's distance varies by this share of its width over so many map widths, so a stream in it winds.
_WINDING, _WINDING_LENGTH = 0.25, 0.045
# The swale's depth, as a share of the relief.
_SWALE_DEPTH = 0.0015
# The slope at which a pad is blended into land that is higher or lower.
_BLEND_SLOPE = 0.3
# A pad stands above this share of the ground within it, and at least this share of the relief above the sea.
_ABOVE, _FREEBOARD = 0.65, 0.01
# The most that enlarging roughens a pad, as a share of the relief.
BUMPS = 0.005


def pad_level(canvas: Canvas, pad: Line, lakes: Mapping[Line, float]) -> float:
    """Its given height, or else one a little above most of the land there, and above any lake that it touches."""
    if pad.has_heights:
        return float(np.median(pad.points[:, 2]))
    patch = patch_around(canvas, pad.points, 0.0)
    ground = canvas.height[patch.window][patch.inside]
    cells = patch.cells(canvas, patch.outside <= canvas.cell)
    waters = [level for lake, level in lakes.items() if np.isin(cells, reach_of_lake(canvas, lake)).any()]
    return max(float(np.quantile(ground, _ABOVE)), max((canvas.sea_level, *waters)) + _FREEBOARD * canvas.relief)


def margin(canvas: Canvas) -> float:
    """Metres from an outline to the far side of its swale."""
    return _apron(canvas) + _swale(canvas)


def level_pad(canvas: Canvas, pad: Line, level: float) -> tuple[int, float]:
    """Returns the cell and the height from which its swale must drain."""
    outwards = curves.normals(pad.points) * np.sign(curves.signed_area(pad.points))
    beyond = pad.points[:, :2] + outwards * 2 * margin(canvas)
    misfit = float(np.quantile(abs(canvas.sample(np.vstack((pad.points[:, :2], beyond))) - level), 0.95))
    blend = max(float(np.clip(misfit / _BLEND_SLOPE / canvas.width, *_BLEND)) * canvas.width, 3 * canvas.cell)
    apron, swale = _apron(canvas), _swale(canvas)
    patch = patch_around(canvas, pad.points, margin(canvas) + blend)
    ground, away = canvas.height[patch.window], patch.outside - apron
    near = ramp(2 * away / swale) * ramp(2 - away / swale)
    away += patch.wobble(canvas, _WINDING_LENGTH * canvas.width) * near * (_WINDING * swale)
    bottom = level - min(_SWALE_DEPTH * canvas.relief, abs(level - canvas.sea_level) / 2)
    ground[:] = bottom + (ground - bottom) * ramp((away - swale / 2) / blend)
    ground += (level - bottom) * (1 - ramp(away / (swale / 2)))
    ground[away <= 0] = level
    ring = patch.cells(canvas, abs(away - swale / 2) <= max(canvas.cell, abs(away - swale / 2).min()))
    return int(ring[canvas.height.ravel()[ring].argmin()]), bottom


def mend_pad(canvas: Canvas, pad: Line, level: float) -> None:
    """Make up what the valleys of other guides took from it. One that stands keeps those, and loses only its bumps."""
    patch = patch_around(canvas, pad.points, margin(canvas))
    cells = patch.cells(canvas, patch.outside <= _apron(canvas))
    if pad.stands:
        cells = cells[abs(canvas.height.ravel()[cells] - level) < BUMPS * canvas.relief]
    else:
        canvas.bank(canvas.centres(cells[canvas.height.ravel()[cells] < level]), level, 2 * _BLEND_SLOPE)
    canvas.height.ravel()[cells] = level


def _apron(canvas: Canvas) -> float:
    """Level ground reaches this far past an outline, so that every sample within it is level."""
    return float(np.hypot(*canvas.spacing))


def _swale(canvas: Canvas) -> float:
    return max(_SWALE * canvas.width, 3 * canvas.cell)
