"""The river network: which cells carry a river, how wide it is, and its smooth course."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thalweg.backends.cpu.threads import run_each
from thalweg.backends.grid import Grid
from thalweg.landscape.stage import global_
from thalweg.landscape.state import State
from thalweg.landscape.water.shores import NO_LAKE
from thalweg.landscape.water.tracing import NONE, keep_descending, prune_stubs, relax, strahler_orders, widen
from thalweg.terrain import Array

# The share of the map that a river must drain, with the density control at its lowest and at its highest.
_SOURCE_SHARE = (5e-2, 8e-5)
_FEWEST_SOURCE_CELLS = 8
# In map widths: the shortest side stream, and a river that drains the whole map at the default width.
_SHORTEST_STREAM, _FULL_WIDTH = 0.015, 0.012
# Width grows with this power of the discharge (Leopold and Maddock 1953), and by this factor over its control's range.
_WIDTH_EXPONENT, _WIDTH_RANGE = 0.45, 9
# A river starts at this share of its width, and has it all after this many map widths.
_THREAD, _WIDENING = 0.08, 0.035
# A course is blurred along itself by so many of its widths, within these bounds in cells. Less leaves lumpy banks.
_SMOOTHING, _SMOOTHING_CELLS = 1.15, (1.4, 64)
# So many implicit steps make a blur that is nearly Gaussian.
_SMOOTHING_STEPS = 16


@dataclass(frozen=True, kw_only=True)
class Network:
    """One node per river cell, donors before their receivers. Places are in fractional rows and columns."""

    row: Array
    col: Array
    surface: Array
    width: Array
    discharge: Array
    order: Array
    receiver: Array
    """The next node, or NONE at a mouth."""
    downstream: Array
    """The same, but NONE inside a lake and across a wrapped edge too."""
    lake: Array
    sea: Array


class Channels(NamedTuple):
    """One entry for each cell that drains enough to carry a river, in the order of their flat indices."""

    cell: Array
    onto: Array
    """Its receiver's flat index."""
    drained: Array
    """Cells."""
    lake: Array
    sea: Array
    surface: Array
    """Of standing water, or else of the ground."""

    def only(self, chosen: Array) -> "Channels":
        return Channels(*(values[chosen] for values in self))


@global_
def find_courses(state: State) -> None:
    drainage, backend = state.drainage, state.drainage.backend
    carries = drainage.cells >= state.size * source_share(state.settings.river_density, state.size)
    if state.drawn is not None:
        springs = np.zeros(state.shape, np.float32)
        springs.ravel()[state.drawn.river_cells] = 1
        drainage.tree.accumulate(backend.upload(springs), fed := backend.empty_map())
        carries |= fed > 0
    cell = backend.download(backend.xp.flatnonzero(carries))
    onto, drained = (backend.pick(values, cell) for values in (drainage.tree.receivers, drainage.cells))
    maps = state.lake_labels, drainage.sea, drainage.level, state.height
    lake, sea, level, height = (values.ravel()[cell] for values in maps)
    channels = Channels(cell, onto, drained, lake, sea, np.where(sea | (lake != NO_LAKE), level, height))
    state.network = network_of(state, channels, drainage.grid)


def network_of(state: State, channels: Channels, grid: Grid) -> Network:
    """It reads none of the state's maps."""
    channels = _without_stubs(channels.only(np.argsort(channels.drained, kind="stable")), state.size)
    receiver, order, in_lake = _links(channels), np.ones_like(channels.cell), channels.lake != NO_LAKE
    strahler_orders(receiver, np.zeros_like(order), order)
    (row, col), width = np.divmod(channels.cell, grid.shape[1]), _widths(state, channels, receiver, grid.cell_area)
    receiver[in_lake] = NONE
    downstream = np.where((abs(row[receiver] - row) > 1) | (abs(col[receiver] - col) > 1), NONE, receiver)
    surface = channels.surface.astype(float)
    keep_descending(receiver, surface, channels.sea | in_lake)
    row, col, surface = _smoothed(np.array((row, col, surface), float), downstream, width / grid.cell_area**0.5)
    return Network(
        row=row,
        col=col,
        surface=surface,
        width=width,
        discharge=channels.drained * grid.cell_area,
        order=order,
        receiver=receiver,
        downstream=downstream,
        lake=channels.lake,
        sea=channels.sea,
    )


def source_share(density: float, size: int) -> float:
    """The share of a map of `size` cells that a river must drain, given the `river_density` control."""
    sparse, dense = _SOURCE_SHARE
    return max(sparse * (dense / sparse) ** density, _FEWEST_SOURCE_CELLS / size) if density else np.inf


def width_for_drainage(share: Array, control: float) -> Array:
    """In map widths, of a river that drains that share of the map, given the `river_width` control."""
    return _full_width(control) * np.minimum(share, 1) ** _WIDTH_EXPONENT


def drainage_for_width(width: float, control: float) -> float:
    """The share of the map that a river of so many map widths drains, given the `river_width` control."""
    return float((width / _full_width(control)) ** (1 / _WIDTH_EXPONENT))


def _full_width(control: float) -> float:
    return _FULL_WIDTH * _WIDTH_RANGE ** (control - 0.5)


def _without_stubs(channels: Channels, size: int) -> Channels:
    """`channels` are in order of drainage."""
    cell, shortest = channels.cell, max(3, round(_SHORTEST_STREAM * np.sqrt(size)))
    keep = np.empty(len(cell), bool)
    prune_stubs(_links(channels), shortest, np.full_like(cell, NONE), np.ones_like(cell), keep)
    return channels.only(keep)


def _links(channels: Channels) -> Array:
    """Each one's receiver as an index among them."""
    cell, onto, by_index = channels.cell, channels.onto, np.argsort(channels.cell)
    return np.where(onto == cell, NONE, by_index[np.searchsorted(cell, onto, sorter=by_index)])


def _widths(state: State, channels: Channels, receiver: Array, cell_area: float) -> Array:
    """In metres. A river is a thread at its source, unless it starts grown, as from a lake."""
    size, cell, grown = state.size, channels.cell, channels.lake != NO_LAKE
    map_width = np.sqrt(size * cell_area)
    width = width_for_drainage(channels.drained / size, state.settings.river_width) * map_width
    if (drawn := state.drawn) is not None:
        grown, least = grown | np.isin(cell, drawn.heads[drawn.entering]), np.zeros(len(cell))
        for head, given in zip(drawn.heads, drawn.widths, strict=True):
            np.maximum(least, given / map_width * (cell == head), out=least)
        widen(receiver, 0.0, least)
        width = np.maximum(width, least * map_width)
    share = np.where(grown, 1.0, _THREAD)
    widen(receiver, 1 / (_WIDENING * np.sqrt(size)), share)
    return width * share


def _smoothed(values: Array, downstream: Array, width_in_cells: Array) -> Array:
    """Relax each node between its largest donor and its receiver. Sources and mouths stay; junctions stay shared."""
    flows = np.flatnonzero(downstream != NONE)
    if len(flows):
        upstream = np.full_like(downstream, NONE)
        np.maximum.at(upstream, downstream[flows], flows)
        variance = np.clip(_SMOOTHING * width_in_cells, *_SMOOTHING_CELLS) ** 2
        rate = variance / (2 * _SMOOTHING_STEPS) * ((upstream != NONE) & (downstream != NONE))

        def smooth(line: Array) -> None:
            for _ in range(_SMOOTHING_STEPS):
                relax(upstream, downstream, rate, line)

        run_each(smooth, list(values), values.size * _SMOOTHING_STEPS)
    return values
