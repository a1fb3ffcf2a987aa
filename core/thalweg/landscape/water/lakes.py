"""Chooses which depressions are lakes, and describes them."""

from typing import NamedTuple

import numpy as np

from thalweg.backends.grid import Grid, pad
from thalweg.landscape.result import Lake
from thalweg.landscape.stage import routed
from thalweg.landscape.state import State
from thalweg.landscape.water.shores import NO_LAKE, Sides, join_shores, shore_sides
from thalweg.terrain import Array

# With the control at its middle, a lake has at least this many cells, and this mean depth as a share of the relief.
_FEWEST_CELLS = 12
_LEAST_DEPTH = 1e-3
# Its least share of the map falls by this many powers of ten over the control's range.
_AREA_DECADES = 7
# A basin that spills within this many map widths of kept ground is dammed by it.
DAM_REACH = 0.06
# It is still a lake if erosion made less than this share of its volume.
_OWN_HOLLOW = 0.25


class Depressions(NamedTuple):
    """One entry for each, in the order of their exits."""

    cells: Array
    depths: Array
    """How many cells it floods, and the sum of their depths."""
    level: Array
    outlet: Array
    """The flat index of the dry cell that it spills onto."""
    dammed: Array
    wanted: Array
    """Whether a guide's earthworks hold it, and whether a guide or an oxbow asks for it."""
    clearance: Array
    cut: Array
    """Map widths from its exit to kept ground, and the part of `depths` that erosion made."""


@routed
def find_lakes(state: State) -> None:
    """Keep the depressions that the `lakes` control asks for, largest first."""
    height, drainage, drawn, pick = state.height, state.drainage, state.drawn, state.drainage.backend.pick
    flooded = np.flatnonzero((drainage.level > height) & ~drainage.sea)
    exits, basin = _numbered(flooded, pick(state.lake_exits, flooded), height.size)
    outlets, none = pick(drainage.tree.receivers, exits), np.zeros(len(exits), bool)
    found = Depressions(
        cells=np.bincount(basin, minlength=len(exits)),
        depths=np.bincount(basin, drainage.level.ravel()[flooded].astype(float) - height.ravel()[flooded], len(exits)),
        level=drainage.level.ravel()[exits],
        outlet=outlets,
        dammed=none if drawn is None else drawn.works.ravel()[exits] | drawn.works.ravel()[outlets],
        wanted=np.isin(exits, pick(state.lake_exits, state.lake_cells)),
        clearance=np.ones(len(exits)) if state.clearance is None else state.clearance.ravel()[exits],
        cut=np.zeros(len(exits)) if state.clearance is None else np.bincount(basin, _cut(state)[flooded], len(exits)),
    )
    del state.lake_exits
    number = number_lakes(found, state.settings.lakes, state.size, state.relief)
    state.lake_labels, state.lakes = np.full(height.shape, NO_LAKE, np.int32), ()
    if (number != NO_LAKE).any():
        state.lake_labels.ravel()[flooded] = number[basin]
        grid = drainage.grid
        labels = pad(state.lake_labels - NO_LAKE, 1, grid.wrap, "constant")
        labels += NO_LAKE
        sides = shore_sides(grid.place, labels, pad(height, 1, grid.wrap, "edge"), drainage.level)
        state.lakes = describe_lakes(found, number, sides, grid)


def least_lake_share(control: float) -> float:
    """The share of the map that a lake must cover, given the `lakes` control."""
    return 2 * (1 - control) * 10 ** (-_AREA_DECADES * control)


def fewest_lake_cells(control: float, size: int) -> float:
    return max(size * least_lake_share(control), 2 * (1 - control) * _FEWEST_CELLS)


def number_lakes(found: Depressions, control: float, size: int, relief: float) -> Array:
    """Each depression's id as a lake on a map of `size` cells, or NO_LAKE."""
    large = found.cells >= fewest_lake_cells(control, size)
    deep = found.depths >= found.cells * 2 * (1 - control) * _LEAST_DEPTH * relief
    # A valley that was cut down behind kept ground silts up again.
    natural = (found.clearance > DAM_REACH) | (found.cut < _OWN_HOLLOW * found.depths)
    kept = np.flatnonzero(large & deep & natural & ~found.dammed | found.wanted)
    number = np.full(len(found.cells), NO_LAKE, np.int32)
    number[kept[np.argsort(-found.cells[kept], kind="stable")]] = np.arange(len(kept))
    return number


def describe_lakes(found: Depressions, number: Array, sides: Sides, grid: Grid) -> tuple[Lake, ...]:
    kept = np.flatnonzero(number != NO_LAKE)
    kept = kept[np.argsort(number[kept])]
    levels, outlets = found.level[kept].tolist(), grid.to_xy(*np.divmod(found.outlet[kept].astype(int), grid.shape[1]))
    return tuple(
        Lake(
            id=index,
            level=levels[index],
            area=float(found.cells[kept[index]] * grid.cell_area),
            volume=float(found.depths[kept[index]] * grid.cell_area),
            outlet=(float(outlets[index, 0]), float(outlets[index, 1]), levels[index]),
            outline=rings[0],
            islands=tuple(rings[1:]),
        )
        for index, rings in enumerate(join_shores(sides, grid, len(kept)))
    )


def _numbered(flooded: Array, their_exits: Array, size: int) -> tuple[Array, Array]:
    """The exits in order, and which of them each flooded cell has."""
    exits, numbers = flooded[their_exits == flooded], np.empty(size, np.int32)
    numbers[exits] = np.arange(len(exits))
    return exits, numbers[their_exits]


def _cut(state: State) -> Array:
    return (np.minimum(state.terrain.height, state.drainage.level) - state.height).ravel()
