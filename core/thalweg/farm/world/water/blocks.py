"""What each pass of the water does to one block."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from thalweg.backends.cpu.backend import CpuBackend
from thalweg.backends.grid import Grid
from thalweg.backends.interface import Field
from thalweg.farm.world.land import Land, get_map, range_of
from thalweg.farm.world.routing.links import STAY, moves_of, receivers_of
from thalweg.farm.world.routing.trees import CORE, BlockTree
from thalweg.farm.world.store import DiskMap, Notes
from thalweg.farm.world.water.lakes import lake_labels, note_pieces
from thalweg.landscape import pipelines
from thalweg.landscape.stage import run
from thalweg.landscape.water import beds, drainage, layers, silt
from thalweg.landscape.water.courses import Network, source_share
from thalweg.landscape.water.shores import NO_LAKE, shore_sides
from thalweg.terrain import Array
from thalweg.world_window import Window


@dataclass(frozen=True, kw_only=True)
class WaterMaps:
    moves: DiskMap
    level: DiskMap
    """With depressions full, but not the sea."""
    cells: DiskMap
    lakes: DiskMap
    """Each cell's lake, counted from 1."""

    def labels(self, window: Window) -> Array:
        return window.take(self.lakes) + NO_LAKE


def flood(land: Land, steepest: DiskMap, maps: WaterMaps, block: Window, ring_levels: Array) -> Notes:
    """Fill the depressions, settle the receivers, and tell what leaves the block."""
    height, moves = block.take_padded(land.ground.height, 1), block.take(steepest)
    tree = BlockTree(block, moves, land.ground.cell_size)
    level = tree.flooded(height[CORE], ring_levels)
    maps.level.put(block, level[CORE])
    if maps.moves != steepest:
        maps.moves.put(block, moves := _wandering(land, block, moves, level))
        tree = BlockTree(block, moves, land.ground.cell_size)
    sent = {"onward": tree.onward, "rain": tree.sent(_rain(land, block))}
    if land.drawn is not None:
        sent["springs"] = tree.sent(_springs(land, block))
    return {**sent, **note_pieces(land, tree, level, height)}


def drain(
    land: Land, maps: WaterMaps, block: Window, inflow: Array, spring_water: Array, lakes: tuple[Array, Array]
) -> Notes:
    """Accumulate the rain, mark the lakes, and list the cells that carry a river."""
    tree = BlockTree(block, block.take(maps.moves), land.ground.cell_size)
    height, level = block.take_padded(land.ground.height, 1), block.take_padded(maps.level, 1)
    cells, labels = tree.accumulated(_rain(land, block), inflow), lake_labels(tree, level, height, *lakes)
    maps.cells.put(block, cells)
    maps.lakes.put(block, labels - NO_LAKE)
    carries = cells >= land.whole.size * source_share(land.settings.river_density, land.whole.size)
    if land.drawn is not None:
        carries |= tree.accumulated(_springs(land, block), spring_water) > 0
    at, sea_level = np.nonzero(carries), height.dtype.type(land.ground.sea_level)
    return {
        "cell": block.numbers(*at),
        "onto": tree.numbers(tree.tree.receivers[CORE][at]),
        "drained": cells[at],
        "lake": labels[at],
        "sea": height[CORE][at] <= sea_level,
        "surface": np.maximum(level[CORE][at], sea_level),
        "most_drained": cells.max(),
        "lake_water": tree.sent(labels != NO_LAKE) if len(lakes[0]) else np.zeros(len(tree.ring[0])),
    }


def trace_shores(land: Land, maps: WaterMaps, block: Window) -> Notes:
    labels = block.take_padded(maps.lakes, 1, "constant") + NO_LAKE
    return shore_sides(block, labels, block.take_padded(land.ground.height, 1), block.take(maps.level))._asdict()


def note_floors(land: Land, maps: WaterMaps, block: Window, lake_water: Array) -> Notes:
    tree, floor, rise, _ = _floors(land, maps, block, lake_water)
    return {"highest": tree.highest(floor, rise), "rise": tree.total_rise(rise)}


def silt_up(
    land: Land, maps: WaterMaps, silted: Mapping[str, DiskMap], block: Window, lake_water: Array, ring_floors: Array
) -> Notes:
    tree, floor, rise, standing = _floors(land, maps, block, lake_water)
    state = land.state(block, ("sediment", "workable", "ceiling"))
    silt.bury(state, tree.flooded(floor, ring_floors, rise)[CORE].astype(floor.dtype), standing)
    for name, stored in silted.items():
        stored.put(block, get_map(state, name))
    return {"range": range_of(state.height)}


def heights_at(land: Land, block: Window, cells: Array) -> Notes:
    return {"height": block.take(land.ground.height)[block.inside(cells)]}


def measure_banks(land: Land, maps: WaterMaps, block: Window, network: Network) -> Notes:
    """How far each node stands above its banks here. The slopes are summed too, for the wetness."""
    window = block.grown(1)
    height, grid = window.take(land.ground.height), _plain_grid(land, window)
    sea_level, near = height.dtype.type(land.ground.sea_level), beds.cells_near(network, grid)
    banks = beds.banks(near, grid, (maps.labels(window) != NO_LAKE) | (height <= sea_level))
    level = np.maximum(np.maximum(window.take(maps.level), sea_level), height)
    slopes = layers.slope_of(CpuBackend(grid), level, land.whole.lowest)[block.within(window)]
    return {"excess": beds.height_above_banks(network, near, banks, height), "slopes": slopes.sum(dtype=float)}


def draw(land: Land, maps: WaterMaps, results: Mapping[str, DiskMap], block: Window, network: Network) -> Notes:
    """Run the water's local stages."""
    window = block.grown(drainage.REACH)
    state, backend = land.state(window, [*land.layers, "rain", "workable"]), CpuBackend(_plain_grid(land, window))
    tree = backend.adopt(receivers_of(window.take(maps.moves)), 0)
    state.drainage = drainage.drainage_of(state, backend, tree, window.take(maps.level), window.take(maps.cells))
    np.maximum(state.drainage.level, state.height, out=state.drainage.level)
    state.lake_labels, state.network = maps.labels(window), network
    beds.shape_beds(state, beds.cells_near(network, backend.grid))
    run((stage for stage in pipelines.WATER if isinstance(stage.reach, int)), state)
    return keep_results({name: get_map(state, name)[block.within(window)] for name in results}, results, block)


def keep_results(values: Mapping[str, Array], results: Mapping[str, DiskMap], block: Window) -> Notes:
    """The notes are each map's range, and whether the heights have holes."""
    for name, stored in results.items():
        stored.put(block, values[name])
    return {"holes": np.isnan(values["height"]).any(), **{name: range_of(values[name]) for name in results}}


def _plain_grid(land: Land, window: Window) -> Grid:
    outlets = np.broadcast_to(False, window.shape)
    return Grid(cell_size=land.ground.cell_size, neighbors=8, wrap=(False, False), outlets=outlets, window=window)


def _wandering(land: Land, block: Window, moves: Array, level: Array) -> Array:
    window = block.grown(drainage.REACH)
    height, inner = window.take(land.ground.height), block.within(window)
    around, full = np.full(window.shape, STAY, np.uint8), np.pad(height, 1)
    around[inner] = moves
    full[tuple(slice(part.start, part.stop + 2) for part in inner)] = level
    receivers, backend = receivers_of(around), CpuBackend(land.ground.grid(window, height))
    drainage.wander(backend, receivers, height, full[CORE].copy(), land.ground.sea_level, land.whole.lowest)
    return moves_of(receivers)[inner]


def _rain(land: Land, block: Window) -> Field:
    return drainage.rain_weights(block.take(land.maps["rain"]) if "rain" in land.maps else 1.0, land.mean_rain)


def _springs(land: Land, block: Window) -> Array:
    assert land.drawn is not None
    springs = np.zeros(block.shape)
    springs[block.inside(land.drawn.river_cells)] = 1
    return springs


def _floors(land: Land, maps: WaterMaps, block: Window, lake_water: Array) -> tuple[BlockTree, Array, Array, Array]:
    """The block's tree, the floor before it is silted, each cell's rise, and where water stands."""
    tree, height = (
        BlockTree(block, block.take(maps.moves), land.ground.cell_size),
        block.take_padded(land.ground.height, 1),
    )
    sea_level, lake = height.dtype.type(land.ground.sea_level), block.take_padded(maps.lakes, 1) > 0
    floor, has_lakes = np.maximum(height, sea_level), lake.any()
    if has_lakes:
        floor = np.where(lake, block.take_padded(maps.level, 1), floor)
    rise = silt.floor_rise(tree.backend, floor, tree.tree.receivers, (land.whole.lowest, land.whole.highest))[CORE]
    if has_lakes or lake_water.any():  # nothing may rise below a lake
        rise[tree.accumulated(lake[CORE], lake_water) > 0] = 0
    return tree, floor[CORE], rise, (lake | (height <= sea_level))[CORE]
