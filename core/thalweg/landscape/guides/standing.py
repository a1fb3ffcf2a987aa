"""Finds the guides that finished land has already. Made again, they would be twice as high or as deep."""

import math
from dataclasses import replace

import numpy as np

from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.canvas import Canvas, canvas_with_holes
from thalweg.landscape.guide import KINDS
from thalweg.landscape.guides import pads
from thalweg.landscape.guides.lines import Line
from thalweg.landscape.guides.outlines import patch_around
from thalweg.landscape.guides.roads import EASING, EASY_GRADE
from thalweg.landscape.guides.standing_water import StandingWater
from thalweg.landscape.state import State
from thalweg.terrain import Array

# A crest stands above the land this many map widths to both sides, for this share of its length.
_FLANK, _ALONG_A_CREST = 0.05, 0.75
# A bed slopes across by less than this share of what the land does within so many map widths.
_LEVEL, _BANKS = 0.35, 0.01
# A road bends no more sharply than it takes to ease out of its usual grade, which is this quantile of its grades.
_USUAL_GRADES = 0.85
# A gap lies this share of the relief below the deck, and this many of the input's cells at its deepest.
_DIP, _SHALLOWEST_GAP = 0.002, 0.25
# Enlarging leaves a bump on each shoulder of a gap, which reaches so many of the input's cells each way.
_RINGING = 1.0
# Shares of the relief: heights this close are level, and these meet those given to a river, or to another guide.
_SAME, _NEAR_A_FLOOR, _NEAR = 1e-5, 0.03, 0.005
# In map widths: a guide that is made threatens one that stands within the first, and a pad is cut within the second.
_IN_THE_WAY, _CUTTING = 0.1, 0.03


def with_standing(state: State, lines: list[Line], relief: float) -> list[Line]:
    """Each line that stands is marked, and lies as the land has it. A ridge that stands needs nothing, and goes."""
    land, cell = canvas_with_holes(state, state.height, relief), max(state.source.cell_size)
    drawn = {kind: [line for line in lines if line.guide.kind == kind] for kind in KINDS}
    found = {pad: _at_level(land, pad, _pad_level(land, pad, drawn["river"] + drawn["road"])) for pad in drawn["pad"]}
    if drawn["lake"] or drawn["river"]:
        given = state.source.height
        water = StandingWater(canvas_with_holes(state, given, relief), np.isnan(given))
        found |= {lake: _at_level(land, lake, water.level_of(lake)) for lake in drawn["lake"]}
        found |= {river: _courses(land, water, river, drawn["river"]) for river in drawn["river"]}
    made = [ridge for ridge in drawn["ridge"] if ridge.has_heights or not _is_crest(land, ridge.points)]
    made += [line for line, standing in found.items() if not standing]
    made += [line for line in (*drawn["pad"], *drawn["lake"]) if found[line] and _is_threatened(land, line, made)]
    kept = [part for line, standing in found.items() if line not in made for part in standing]
    kept = [replace(line, is_threatened=True) if _is_threatened(land, line, made) else line for line in kept]
    roads = [_road(land, road, cell, _is_threatened(land, road, made)) for road in drawn["road"]]
    return sorted(made + kept + roads, key=lambda line: line.index)


def _is_threatened(land: Canvas, line: Line, made: list[Line]) -> bool:
    """Whether making those may move its ground. A new river only joins or takes one that stands."""
    others = (other for other in made if not other.guide.kind == line.guide.kind == "river")
    return any(curves.within(line.points, other.points, _IN_THE_WAY * land.width).any() for other in others)


def _courses(land: Canvas, water: StandingWater, river: Line, rivers: list[Line]) -> list[Line]:
    if not _meets(land, river, land.sample(river.points), _NEAR_A_FLOOR):
        return []
    return water.courses_along(river, [other for other in rivers if other is not river])


def _meets(land: Canvas, line: Line, heights: Array | float, share: float) -> bool:
    """Whether they are those that it was given, if any."""
    return not line.has_heights or bool(np.median(abs(line.points[:, 2] - heights)) < share * land.relief)


def _at_level(land: Canvas, outline: Line, level: float | None) -> list[Line]:
    if level is None or not _meets(land, outline, level, _NEAR):
        return []
    heights = outline.points[:, 2] if outline.has_heights else np.full(len(outline.points), level)
    return [replace(outline, points=np.column_stack((outline.points[:, :2], heights)), stands=True)]


def _pad_level(land: Canvas, pad: Line, cutting: list[Line]) -> float | None:
    """That of its ground, away from the lines that may cut it. None on a level plain, which would wet it."""
    patch = patch_around(land, pad.points, pads.margin(land))
    cells = patch.cells(land, patch.inside)
    level = float(np.median(land.height.flat[cells]))
    uneven = land.centres(cells[abs(land.height.flat[cells] - level) > pads.BUMPS * land.relief])
    for line in cutting:
        uneven = uneven[~curves.within(uneven, line.points, _CUTTING * land.width)] if len(uneven) else uneven
    same = abs(land.height[patch.window] - level) < _SAME * land.relief
    around = same[(patch.outside > pads.margin(land) / 2) & (patch.outside < pads.margin(land))]
    is_level = not len(uneven) and 2 * same[patch.inside].sum() > len(cells)
    return level if is_level and 2 * around.sum() <= len(around) else None


def _road(land: Canvas, road: Line, cell: float, is_threatened: bool) -> Line:
    """One whose ground will move keeps only its heights."""
    ground = land.sample(road.points)
    if not (_meets(land, road, ground, _NEAR) and _is_bed(land, road.points, cell)):
        return road
    deck = road.points[:, 2] if road.has_heights else _bridged(land, road.points, cell)
    road = replace(road, points=np.column_stack((road.points[:, :2], deck)))
    if is_threatened:
        return road
    gaps = deck - ground > _DIP * land.relief
    for dip in curves.runs(gaps):
        gaps[dip] = (deck - ground)[dip].max() > _SHALLOWEST_GAP * cell
    return replace(road, stands=True, gaps=gaps)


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


def _bridged(land: Canvas, points: Array, cell: float) -> Array:
    """The ground's heights, carried straight across each gap."""
    ground, along = land.sample(points), curves.way(points)
    ground = curves.shaved(ground, math.ceil(_RINGING * cell / along[1]))
    grade = max(np.quantile(abs(np.gradient(ground, along)), _USUAL_GRADES), EASY_GRADE)
    firm = curves.upper_hull(along, ground - grade / (EASING * land.width) * along**2 / 2)
    return curves.smoothed(np.interp(along, along[firm], ground[firm]), 2.0)
