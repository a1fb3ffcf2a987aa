"""Lays out what the wandering rivers left: a plain between bluffs, scroll bars, oxbows, deltas and today's channel."""

from collections.abc import Iterator

import numpy as np

from thalweg.landscape.distances import ramp
from thalweg.landscape.drawing import curves
from thalweg.landscape.drawing.stamping import Stamp, stamp
from thalweg.landscape.stage import following
from thalweg.landscape.state import State
from thalweg.landscape.water.deltas import Delta
from thalweg.landscape.water.meanders import FLOOR, GENTLENESS, Wanderings, bank_height, plan_meanders
from thalweg.landscape.water.migration import WIDTH
from thalweg.terrain import Array

# In the heights of a channel's banks: a scroll bar, the oldest plain above the newest, and an oxbow's depth.
_SCROLL, _OLDEST_TERRACE, _OXBOW = 0.35, 0.6, 2.5
# In widths from a course: the plain that it leaves, and the further way over which bluffs climb to the land.
_PLAIN, _BLUFFS = 1.1, 2.2
# Most ages cut no bluffs, and trim only this far past their plain.
_TRIMMED = 1e-3
# In widths: the old belt, with `meanders` at 1.
_BELT = 6.0
# The same for the level bed of today's channel.
_BED = 0.3
# The least plain and the least bed, in cells: a channel must be unbroken, and have banks.
_LEAST_PLAIN, _LEAST_BED = 1.9, 0.72
# Today's channel stays this share of the relief above the sea.
_ABOVE_SEA = 4e-5
# Bluffs start at this many reliefs to a map width, and steepen.
_BLUFF_SLOPE = 3.0
# An oxbow is silted up within this many widths of today's channel, and what is left must be this many nodes long.
_PLUG, _SHORTEST_OXBOW = 2.2, 6
# In widths, from its middle to the top of its banks.
_OXBOW_RADIUS = 0.65
# A delta's top stands this many bank heights above the water, and its front reaches so many of its lobes' widths.
_DELTA_TOP, _DELTA_FRONT = 0.6, 1.5


@following(plan_meanders, reach=0)
def lay_floodplains(state: State, found: Wanderings) -> None:
    before, relief = state.height.copy(), state.relief
    if found.ages[-1]:
        _widen_valleys(state, found.ages[0], relief)
        for age, courses in enumerate(found.ages[:-1]):
            _plane(state, before, courses, relief, _OLDEST_TERRACE * (1 - age / len(found.ages)), age % 3 == 2)
        if state.settings.lakes:
            _dig_oxbows(state, found, relief)
        _dig_channels(state, found.ages[-1], relief)
    for delta in found.deltas:
        _build_delta(state, delta, relief)
    changed = np.flatnonzero(abs(state.height - before) > 0)
    height, old = state.height.ravel(), before.ravel()[changed]
    share = np.broadcast_to(state.workable, state.shape).reshape(-1)[changed]
    height[changed] = old + (height[changed] - old) * share
    state.layers["wear"].ravel()[changed] += np.maximum(old - height[changed], 0)
    state.layers["sediment"].ravel()[changed] += np.maximum(height[changed] - old, 0)


def _widen_valleys(state: State, courses: list[Array], relief: float) -> None:
    """The belt that the rivers swept before the oldest of their scroll bars."""
    sparse = [np.vstack((course[:-1:3], course[-1])) for course in courses]
    nodes, height = np.vstack(sparse), state.height.ravel()
    belt = _BELT * state.settings.meanders * nodes[:, WIDTH] * nodes[:, GENTLENESS]
    near = _stamped(state, sparse, belt, _BLUFFS * nodes[:, WIDTH])
    width = near.at(nodes[:, WIDTH])
    plain = np.maximum(near.at(nodes[:, FLOOR]), state.sea_level) + bank_height(width, relief) * (1 + _OLDEST_TERRACE)
    height[near.cells] = np.minimum(height[near.cells], plain + _bluff(state, near.outside, width, relief))


def _bluff(state: State, outside: Array, width: Array, relief: float) -> Array:
    slope = _BLUFF_SLOPE * relief / (_cell(state) * np.sqrt(state.size))
    rise: Array = slope * outside.clip(0) / np.maximum(1 - outside / (_BLUFFS * width), 1e-3)
    return rise


def _plane(state: State, before: Array, courses: list[Array], relief: float, terrace: float, bluffs: bool) -> None:
    """One age's courses plane off the ground that they run on, and leave a bar along each side."""
    nodes, near = _near(state, courses, _PLAIN, _LEAST_PLAIN, _BLUFFS if bluffs else _TRIMMED)
    width, height = near.at(nodes[:, WIDTH]), state.height.ravel()
    banks, within = bank_height(width, relief), near.outside <= 0
    across = np.minimum(1 + near.outside / np.maximum(_PLAIN * width, _cell(state)), 1)
    plain = near.at(nodes[:, FLOOR]) + banks * (terrace + _SCROLL * (0.5 - np.cos(2 * np.pi * across**2) / 2))
    plain = np.maximum(plain, state.sea_level + banks)
    bluff = plain + _bluff(state, near.outside, width, relief)
    # Ground that is far below the plain is a lake or another valley.
    laid = np.where(
        within, np.minimum(plain, before.ravel()[near.cells] + 3 * banks), np.minimum(height[near.cells], bluff)
    )
    land = before.ravel()[near.cells] > state.sea_level
    height[near.cells[land]] = laid[land]
    sediment = state.layers["sediment"].ravel()
    sediment[near.cells[within & land]] = banks[within & land]


def _dig_channels(state: State, courses: list[Array], relief: float) -> None:
    """Today's has no bar beside it, or side streams would run along behind that."""
    nodes, near = _near(state, courses, _PLAIN, _LEAST_PLAIN, _BLUFFS)
    width, height = near.at(nodes[:, WIDTH]), state.height.ravel()
    banks, radius = bank_height(width, relief), np.maximum(_PLAIN * width, _LEAST_PLAIN * _cell(state))
    bed = np.maximum(_BED * width, _LEAST_BED * _cell(state))
    climb = ((near.outside + radius - bed) / (radius - bed)).clip(0, 1)
    floor = np.maximum(near.at(nodes[:, FLOOR]) - banks, state.sea_level + _ABOVE_SEA * relief)
    lowest = np.where(near.outside <= 0, floor + climb * banks / 4, -np.inf)
    highest = floor + climb * banks + _bluff(state, near.outside, width, relief)
    ground = height[near.cells]
    # Ground that is far below the channel is a lake or another valley.
    shaped = np.clip(ground, np.minimum(lowest, ground + 3 * banks), highest)
    height[near.cells] = np.where(ground > state.sea_level, shaped, ground)


def _dig_oxbows(state: State, found: Wanderings, relief: float) -> None:
    today = np.vstack(found.ages[-1])
    arcs = [arc for loop in found.oxbows for arc in _unplugged(loop, today, _cell(state))]
    if not arcs:
        return
    nodes, near = _near(state, arcs, _OXBOW_RADIUS, _LEAST_BED)
    height, arc = state.height.ravel(), np.repeat(np.arange(len(arcs)), [len(arc) for arc in arcs])[near.start]
    width, lowest = near.at(nodes[:, WIDTH]), np.full(len(arcs), np.inf)
    if state.window:  # it may see only a part of each
        lowest = np.array([each[:, FLOOR].min() for each in arcs])
    else:
        np.minimum.at(lowest, arc, height[near.cells])
    floor = lowest[arc] - _OXBOW * bank_height(width, relief)
    dug = floor > state.sea_level
    deep = ramp(-2 * near.outside / (_OXBOW_RADIUS * width))
    height[near.cells[dug]] += ((floor - height[near.cells]) * deep)[dug]
    state.lake_cells = np.concatenate((state.lake_cells, near.cells[dug & (deep > 0.5)]))


def _unplugged(loop: Array, today: Array, cell: float) -> Iterator[Array]:
    """The arcs of a loop that lie clear of today's channels, tapered to their ends."""
    close = today[(abs(today[:, :2] - loop[0, :2]) < np.ptp(loop[:, :2], axis=0) + 9 * loop[0, WIDTH]).all(axis=1)]
    gaps = (np.linalg.norm(loop[:, None, :2] - close[:, :2], axis=-1) - _PLUG * close[:, WIDTH]).min(
        axis=1, initial=np.inf
    )
    for run in curves.runs(gaps > 2 * cell):
        if len(arc := loop[run].copy()) >= _SHORTEST_OXBOW and arc[0, WIDTH] > cell:
            arc[:, WIDTH] *= np.sin(np.linspace(0.3, np.pi - 0.3, len(arc))) ** 0.5
            yield arc


def _build_delta(state: State, delta: Delta, relief: float) -> None:
    height, nodes = state.height.ravel(), np.vstack(delta.channels)
    banks, widest = float(bank_height(nodes[0, WIDTH], relief)), float(nodes[:, 3].max())
    near = _stamped(state, delta.channels, nodes[:, 3], np.full(len(nodes), _DELTA_FRONT * widest))
    bed, beyond = height[near.cells], near.outside / (_DELTA_FRONT * widest)
    top = delta.level + _DELTA_TOP * banks * np.sqrt(np.clip(-near.outside / widest, 0, 1))
    height[near.cells] = np.maximum(
        bed, np.where(beyond < 0, top, delta.level + (bed - delta.level) * beyond.clip(0, 1))
    )
    wet = np.isin(near.cells, _near(state, delta.channels, 0.5, _LEAST_BED)[1].cells)
    height[near.cells[wet]] = np.minimum(height[near.cells], np.maximum(bed, delta.level - banks))[wet]


def _near(state: State, courses: list[Array], radius: float, least: float, margin: float = 0.0) -> tuple[Array, Stamp]:
    """All their nodes, and the cells near them. The radius and the margin are in widths, and the least in cells."""
    nodes = np.vstack(courses)
    radii = np.maximum(radius * nodes[:, WIDTH], least * _cell(state))
    return nodes, _stamped(state, courses, radii, margin * nodes[:, WIDTH])


def _stamped(state: State, courses: list[Array], radius: Array, margin: Array) -> Stamp:
    cell_size, ends = state.terrain.cell_size, np.cumsum([len(course) for course in courses]) - 1
    places = np.vstack([course[:, :2] for course in courses]) - np.array(cell_size[::-1]) / 2
    starts = np.delete(np.arange(len(places)), ends)
    if state.window:
        places -= np.multiply(state.window.corner, cell_size[::-1])
    return stamp(np.column_stack((places, radius, margin)), starts, starts + 1, state.shape, cell_size, state.wrap)


def _cell(state: State) -> float:
    return max(state.terrain.cell_size)
