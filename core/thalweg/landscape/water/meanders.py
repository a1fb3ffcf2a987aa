"""Lets the rivers of gentle valleys wander, and keeps each course that they took."""

from dataclasses import dataclass, field

import numpy as np

from thalweg.backends.interface import Field
from thalweg.landscape.distances import ramp
from thalweg.landscape.drawing import curves
from thalweg.landscape.fields import stream
from thalweg.landscape.stage import planning
from thalweg.landscape.state import State
from thalweg.landscape.water.deltas import Delta, plan_delta
from thalweg.landscape.water.lowlands import Lowlands, survey_lowlands
from thalweg.landscape.water.migration import MOBILITY, NODE_SPACING, WIDTH, first_loop, migrate
from thalweg.terrain import Array

# After a node's own columns: the height of its valley's floor, and how gentle that valley is, from 0 to 1.
FLOOR, GENTLENESS = 4, 5
# A valley is gentle up to the first of these falls and steep from the second: in reliefs to a map width, or as a slope.
_RELATIVE_FALLS, _SLOPES = (1.0, 2.2), (0.015, 0.04)
# However high the land round it, it is steep from the first of these slopes to the second.
_TORRENT = 0.14, 0.26
# In widths: the shortest stretch that wanders, the way over which its ends are held, and the length of its mean fall.
_SHORTEST, _HELD, _FALL_LENGTH = 16, 4, 6
# No river bends more tightly than one of this many map widths would.
_NARROWEST = 0.0014
# The first bends: how far they stray and how long they are, in widths.
_FIRST_STRAY, _FIRST_BENDS = 1.1, (11, 19)
# With `meanders` at 1, a river wanders for this many ages, each of so many steps. Each age leaves a scroll bar.
_AGES, _STEPS = 14, 40
# Banks differ, by this factor either way and over these lengths in widths, so that no two bends are alike.
_BANK_VARIETY, _BANK_LENGTHS = 0.45, (8, 50)
# A loop is cut off when its neck is this many widths across, if it has so many nodes.
_NECK = 2.9, 9
# Once, at this share of its history, a flood cuts wider loops off too, but none within so many nodes of the last.
_CHUTE, _FLOOD_AGE, _CHUTE_SPACING = (8.0, 27), 0.7, 110
# A channel lies this share of its width below its plain, but no more than this share of the relief.
_BANKS, _HIGHEST_BANKS = 0.05, 0.004
# A bank slows the river to half where it is this share of the relief high, or this many widths if that is more.
_BLUFF, _BLUFF_WIDTHS = 0.035, 0.3


@dataclass(kw_only=True)
class Wanderings:
    """Courses are arrays of nodes, on a canvas."""

    ages: list[list[Array]] = field(default_factory=list)
    """The courses of each age. The last are today's."""
    oxbows: list[Array] = field(default_factory=list)
    deltas: list[Delta] = field(default_factory=list)


@planning
def plan_meanders(state: State) -> Wanderings:
    land, amount = survey_lowlands(state), state.settings.meanders
    found = Wanderings(ages=[[] for _ in range(1 + round(_AGES * amount))])
    occupied = np.full(land.standing.size, np.nan)
    for path in land.paths:
        seed, mouth = stream(state.settings.seed, 40, int(path[-1])), path[-1]
        for course in _gentle_stretches(land, path):
            _keep(land, *_wander(land, course, amount, seed, len(found.ages)), occupied, found)
        if land.standing.flat[mouth] and len(path) > 2 and (delta := plan_delta(land, path, amount, seed)):
            found.deltas.append(delta)
    return found


def bank_height(width: Field, relief: float) -> Array:
    """How far a channel of this width lies below its plain."""
    return np.minimum(_BANKS * width, _HIGHEST_BANKS * relief)


def _gentle_stretches(land: Lowlands, path: Array) -> list[Array]:
    canvas = land.canvas
    widths = np.maximum(land.widths[path], _NARROWEST * canvas.width)
    widths[-1] = widths[max(len(path) - 2, 0)]  # the last cell is another river's
    floor = np.maximum(land.streams.water[path], canvas.sea_level)
    nodes = np.column_stack((canvas.centres(path), widths, np.zeros(len(path)), floor, np.zeros(len(path))))
    if curves.way(nodes)[-1] < _SHORTEST * widths.mean():
        return []
    nodes = _respaced(nodes)
    nodes[:, :2] = curves.smoothed(nodes[:, :2], max(2.0, canvas.cell / widths.mean()))
    nodes[:, FLOOR] = np.minimum.accumulate(curves.smoothed(nodes[:, FLOOR], _FALL_LENGTH / 2))
    slope = -np.gradient(curves.smoothed(nodes[:, FLOOR], _FALL_LENGTH)) / (NODE_SPACING * nodes[:, WIDTH])
    relative = slope * canvas.width / (canvas.relief or 1.0)
    gentle = np.maximum(np.interp(relative, _RELATIVE_FALLS, (1, 0)), np.interp(slope, _SLOPES, (1, 0)))
    nodes[:, GENTLENESS] = gentle = gentle * np.interp(slope, _TORRENT, (1, 0))
    free = (gentle > 0) & (canvas.sample(nodes, land.freedom) > 0)
    return [nodes[run] for run in curves.runs(free) if (run.stop - run.start) * NODE_SPACING > _SHORTEST]


def _wander(land: Lowlands, nodes: Array, amount: float, seed: int, ages: int) -> tuple[list[Array], list[Array]]:
    """The course at each age, and the loops that were cut off."""
    bends = curves.waves(len(nodes), *_in_nodes(_FIRST_BENDS), seed)
    banks = curves.waves(len(nodes), *_in_nodes(_BANK_LENGTHS), seed + 1)
    nodes[:, GENTLENESS] *= 1 - _BANK_VARIETY / 2 * (1 + banks)
    stray = _FIRST_STRAY * min(1.0, 3 * amount) * nodes[:, WIDTH] * _mobility(land, nodes) * bends
    nodes[:, :2] += curves.normals(nodes) * stray[:, None]
    courses = [nodes]
    loops: list[Array] = []
    for age in range(1, ages):
        nodes = _respaced(nodes)
        nodes[:, MOBILITY] = _mobility(land, nodes)
        migrate(nodes, _STEPS)
        nodes = _cut_off(nodes, *_NECK, 0, loops)
        if age == round(_FLOOD_AGE * ages):
            nodes = _cut_off(nodes, *_CHUTE, _CHUTE_SPACING, loops)
        courses.append(nodes)
    # A bend that has strayed onto lower ground must still lie in it, and the channel must still drain at its end.
    mouth = nodes[-1, FLOOR] + bank_height(nodes[-1, WIDTH], land.canvas.relief)
    for nodes in courses:
        ground = land.streams.water[land.canvas.cells(nodes)]
        nodes[:, FLOOR] = np.minimum.accumulate(np.minimum(nodes[:, FLOOR], ground))
        _hold_above(nodes, mouth)
    return courses, loops


def _cut_off(nodes: Array, neck: float, shortest: int, spacing: int, loops: list[Array]) -> Array:
    """The course without its loops, which are added to `loops`."""
    start = 0
    while (ends := first_loop(nodes[start:], neck, shortest))[1]:
        first, last = start + ends[0], start + ends[1]
        loops.append(nodes[first : last + 1])
        nodes, start = np.vstack((nodes[: first + 1], nodes[last:])), first + spacing
    return nodes


def _keep(land: Lowlands, courses: list[Array], loops: list[Array], occupied: Array, found: Wanderings) -> None:
    """Each course ends where it first comes to a larger river, and no lower. `occupied` has those rivers' floors."""
    canvas = land.canvas
    for age, nodes in zip(found.ages, courses, strict=True):
        trunk = occupied[canvas.cells(nodes)]
        if len(met := np.flatnonzero(~np.isnan(trunk))):
            nodes = nodes[: met[0] + 2]
            _hold_above(nodes, trunk[met[0]])
        if len(nodes) > 2:
            age.append(nodes)
    found.oxbows += [loop for loop in loops if np.isnan(occupied[canvas.cells(loop)]).all()]
    cells, points = canvas.path(nodes)
    np.fmin.at(occupied, canvas.beside(cells), points[:, FLOOR, None])


def _hold_above(nodes: Array, mouth: float) -> None:
    """In place: the floor falls all the way to the height of its mouth, and no further."""
    least = mouth + np.linspace(max(nodes[0, FLOOR] - mouth, 0) / 4, 0, len(nodes))
    np.maximum(nodes[:, FLOOR], least, out=nodes[:, FLOOR])


def _mobility(land: Lowlands, nodes: Array) -> Array:
    canvas, index, cells = land.canvas, np.arange(len(nodes)), land.canvas.cells(nodes)
    bluff = np.maximum(_BLUFF * canvas.relief, _BLUFF_WIDTHS * nodes[:, WIDTH])
    above = (canvas.height.ravel()[cells] - nodes[:, FLOOR]) / bluff
    # Lower ground is another valley, into which the river would spill.
    resistance = np.where(above > 0, above, 4 * above) ** 2
    free = land.freedom.ravel()[cells] * ~land.standing.ravel()[cells] / (1 + resistance)
    held = ramp(np.minimum(index, index[::-1]) * NODE_SPACING / _HELD)
    return np.convolve(free, (0.25, 0.5, 0.25), "same") * nodes[:, GENTLENESS] * held


def _in_nodes(lengths: tuple[float, float]) -> tuple[float, float]:
    return lengths[0] / NODE_SPACING, lengths[1] / NODE_SPACING


def _respaced(nodes: Array) -> Array:
    along = np.concatenate(([0.0], np.cumsum(np.diff(curves.way(nodes)) / nodes[1:, WIDTH])))
    wanted = np.linspace(0, along[-1], max(4, round(along[-1] / NODE_SPACING) + 1))
    return np.column_stack([np.interp(wanted, along, column) for column in nodes.T])
