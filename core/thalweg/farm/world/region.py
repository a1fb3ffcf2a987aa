"""One window of a world as a world of its own, with the rivers that enter it from the rest."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from thalweg.backends.grid import dilate
from thalweg.farm.world.land import Land
from thalweg.farm.world.maps import Derived, cropped
from thalweg.farm.world.overview import make_overview, stages_of
from thalweg.farm.world.routing.rims import border
from thalweg.farm.world.world import World
from thalweg.landscape.result import Bridge
from thalweg.landscape.stage import run
from thalweg.landscape.valleys.uplift import scale_to_relief
from thalweg.landscape.water.courses import source_share
from thalweg.landscape.water.drainage import route_water
from thalweg.landscape.water.drawn import DrawnWater
from thalweg.settings.edges import Edges, parse_edges
from thalweg.terrain import Array
from thalweg.world_window import NOWHERE, Map, Window

# In the overview's cells: how far along the edge a river's lowest way in is sought, and how far round that the edge is
# closed, so that it cannot turn straight back.
_SOUGHT, _CLOSED = 1.5, 3.0
# A stream is let in once it drains this share of what a river must.
_LEAST_INFLOW = 0.1
# A depression of this many of the overview's cells keeps its water where the edge cuts through it.
_SMALLEST_BASIN = 12


@dataclass(frozen=True, kw_only=True)
class Draft:
    """The whole world, finished at the overview's resolution."""

    height: Array
    unscaled: tuple[float, float]
    """The lowest and highest ground before `generate` scales it."""
    receivers: Array
    drained: Array
    """In the world's cells."""
    basins: Array
    """A number for each large depression, on its flooded cells; NOWHERE on others."""


def draft_of(world: World) -> Draft:
    state, stages = make_overview(world).state, stages_of(world.process)
    run(stages.fine, state)
    unscaled = state.extremes
    run((stage for stage in stages.late if stage.work is scale_to_relief.work), state)
    height = state.height.copy()
    run((*(stage for stage in stages.late if stage.work is not scale_to_relief.work), route_water), state)
    drained = state.drainage.cells * (world.size / height.size)
    exits, flooded = state.lake_exits.astype(np.int64), (state.drainage.level > state.height) & ~state.drainage.sea
    basins = np.where(flooded & (np.bincount(exits.ravel())[exits] >= _SMALLEST_BASIN), exits, NOWHERE)
    return Draft(
        height=height, unscaled=unscaled, receivers=state.drainage.tree.receivers, drained=drained, basins=basins
    )


def alone(world: World, land: Land, region: Window, draft: Draft) -> Land:
    """Water leaves it wherever it is cut from the world, except in a lake and where a river comes in."""
    own, height = Window.whole(region.shape, (False, False)), cropped(land.ground.height, region)
    cell = math.sqrt(world.size / draft.height.size)
    places, inflows = _inflows(world, region, draft)
    heads = np.array([_way_in(height, own, place, _SOUGHT * cell) for place in places], np.int64)
    sides = zip(Edges._fields, region.cut_sides, parse_edges(land.ground.edges), strict=True)
    edges = ",".join(f"{side}={'closed' if cut else mode}" for side, cut, mode in sides)
    maps = {name: cropped(values, region) for name, values in land.maps.items()}
    maps["rain"] = Derived(own.shape, partial(_rain, maps.get("rain"), heads, inflows))
    maps.setdefault("works", np.broadcast_to(np.float32(0), own.shape))
    outlets = Derived(
        own.shape, partial(_outlets, region.cut_sides, _flooded_edge(region, draft), heads, _CLOSED * cell)
    )
    lowest, highest = (
        min(land.whole.lowest, float(np.nanmin(draft.height))),
        max(land.whole.highest, float(np.nanmax(draft.height))),
    )
    return replace(
        land,
        ground=replace(land.ground, height=height, edges=edges, outlets=outlets),
        whole=replace(land.whole, window=own, lowest=lowest, highest=highest, most_drained=float(draft.drained.max())),
        maps=maps,
        lake_cells=_own_cells(region, land.lake_cells),
        drawn=_drawn(land.drawn, region, heads),
    )


def bridges_within(world: World, area: Window, bridges: tuple[Bridge, ...]) -> tuple[Bridge, ...]:
    """Those of the world that reach into an area, measured from its south-west cell."""
    (top, left), (rows, cols) = area.corner, area.shape
    origin = np.multiply((left, world.shape[0] - top - rows, 0), (*world.cell_size, 0))
    kept = []
    for bridge in bridges:
        ends = np.array((bridge.start, bridge.end)) - origin
        cells = ends[:, :2] / world.cell_size + 0.5
        if ((cells.max(axis=0) >= 0) & (cells.min(axis=0) <= (cols, rows))).all():
            kept.append(replace(bridge, start=tuple(ends[0].tolist()), end=tuple(ends[1].tolist())))
    return tuple(kept)


def _inflows(world: World, region: Window, draft: Draft) -> tuple[Array, Array]:
    """Where in the region the overview's streams arrive from outside it, and what they drain."""
    shape = draft.height.shape
    rows, cols = (
        (np.arange(few) + 0.5) * many / few - first
        for few, many, first in zip(shape, world.shape, region.corner, strict=True)
    )
    inside = np.outer((rows >= 0) & (rows < region.shape[0]), (cols >= 0) & (cols < region.shape[1]))
    least = _LEAST_INFLOW * world.size * min(source_share(world.settings.river_density, world.size), 1e-3)
    arrives, basins, drained = inside.ravel()[draft.receivers], draft.basins, draft.drained.copy()
    entering, leaving = ~inside & arrives, inside & ~arrives
    for basin in np.unique(basins[entering & (basins != NOWHERE)]):  # its water may cross the edge back and forth
        coming, going = (np.flatnonzero(crossing & (basins == basin)) for crossing in (entering, leaving))
        largest, net = coming[drained.flat[coming].argmax()], drained.flat[coming].sum() - drained.flat[going].sum()
        drained.flat[coming] = 0
        drained.flat[largest] = net
    entering &= drained >= least
    row, col = np.divmod(draft.receivers[entering], shape[1])
    return np.column_stack((rows[row], cols[col])), drained[entering]


def _flooded_edge(region: Window, draft: Draft) -> Array:
    """The region's own flat indices of the cells on its edge that lie in a large depression, or on its shore."""
    flooded, edge = dilate(draft.basins != NOWHERE, 8, region.wrap), border(region.shape)
    axes = zip(edge, region.corner, flooded.shape, region.world, strict=True)
    under = tuple((own + first) * few // many for own, first, few, many in axes)
    return (edge[0] * region.shape[1] + edge[1])[flooded[under]]


def _way_in(height: Map, own: Window, place: Array, reach: float) -> int:
    """The lowest cell along the nearest edge, within reach of a place."""
    gaps = np.array([place, own.shape - place])
    far, axis = np.unravel_index(gaps.argmin(), gaps.shape)
    starts, stops = (place - reach).astype(int), (place + reach).astype(int) + 1
    starts[axis] = far * (own.shape[axis] - 1)
    stops[axis] = starts[axis] + 1
    strip = own.between(tuple(starts.tolist()), tuple(stops.tolist()))
    return int(strip.numbers(*np.divmod(np.nan_to_num(strip.take(height), nan=np.inf).argmin(), strip.shape[1])))


def _rain(rain: Map | None, heads: Array, inflows: Array, window: Window) -> Array:
    values = np.ones(window.shape, np.float32) if rain is None else window.take(rain)
    for head, inflow in zip(heads, inflows, strict=True):
        values[window.inside(np.array([head]))] += inflow
    return values


def _outlets(cut_sides: tuple[bool, ...], flooded: Array, heads: Array, reach: float, window: Window) -> Array:
    (rows, cols), (north, east, south, west) = window.world, cut_sides
    row, col = window.lines(0), window.lines(1)
    outlets = np.logical_or.outer(
        north & (row == 0) | south & (row == rows - 1), west & (col == 0) | east & (col == cols - 1)
    )
    outlets[window.inside(flooded)] = False
    for down, across in zip(*np.divmod(heads, cols), strict=True):
        outlets[np.ix_(abs(row - down) <= min(reach, rows / 4), abs(col - across) <= min(reach, cols / 4))] = False
    return outlets


def _drawn(drawn: DrawnWater | None, region: Window, heads: Array) -> DrawnWater:
    """A river that comes in is full-grown, like a drawn one."""
    none = np.empty(0, np.int64)
    drawn = drawn or DrawnWater(river_cells=none, heads=none, widths=none, entering=none > 0, works=none)

    own = partial(_own_cells, region)
    inside = np.array([len(own(drawn.heads[[index]])) for index in range(len(drawn.heads))], bool)
    return replace(
        drawn,
        river_cells=own(drawn.river_cells),
        heads=np.concatenate((own(drawn.heads), heads)),
        widths=np.concatenate((drawn.widths[inside], np.zeros(len(heads)))),
        entering=np.concatenate((drawn.entering[inside], np.ones(len(heads), bool))),
    )


def _own_cells(region: Window, cells: Array) -> Array:
    row, col = region.inside(cells)
    return row * region.shape[1] + col
