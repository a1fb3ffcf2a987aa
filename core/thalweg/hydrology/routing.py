"""Builds the drainage tree in each of the depression modes."""

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from thalweg.backends.grid import Grid
from thalweg.backends.interface import NO_SEA, Backend, Correction, Tree
from thalweg.settings.physics import RoutingSettings
from thalweg.terrain import Array, Terrain, checked_map

# Lakes differ much in size, so the cores take them in many small parts.
_LAKE_PARTS = 16


def checked_outlets(outlets: ArrayLike | None, terrain: Terrain) -> Array | None:
    """A caller's outlet map as booleans."""
    return None if outlets is None else checked_map("outlets", outlets, terrain) > 0


def grid_of(terrain: Terrain, settings: RoutingSettings, outlets: Array | None) -> Grid:
    return Grid.around(
        terrain.height, terrain.cell_size, neighbors=settings.neighbors, edges=settings.edges, outlets=outlets
    )


def build_tree(backend: Backend, height: Array, settings: RoutingSettings, sea_level: float = NO_SEA) -> Tree:
    """Route `height`, which is on the back end's device."""
    mode = settings.depressions
    correction = cast(Correction, {"fill": "carve", "flood": "none"}.get(mode, mode))
    random = settings.receivers == "random"
    tree = backend.route(height, random=random, seed=settings.seed, correction=correction, sea_level=sea_level)
    if mode == "fill":
        return backend.adopt(backend.upload(_across_lakes(backend, tree, height)), tree.pits)
    if mode == "flood":
        return backend.adopt(backend.upload(_flooded(backend.grid, backend.download(height), sea_level)), tree.pits)
    return tree


def cell_indices(grid: Grid, xp: Any = np) -> Array:
    """A map of each cell's flat index."""
    indices: Array = xp.arange(grid.outlets.size, dtype="uint32").reshape(grid.shape)
    return indices


def lake_exits(backend: Backend, carved: Tree, flooded: Array) -> Array:
    """For each flooded cell, the last flooded cell on its way out, which a whole lake shares. On the device."""
    exits, inside = cell_indices(backend.grid, backend.xp), backend.take(flooded, carved.receivers)
    inside &= flooded
    carved.inherit(exits, inside)
    return exits


def _across_lakes(backend: Backend, carved: Tree, height: Array) -> Array:
    from thalweg.backends.cpu.lake_routing import route_across_lakes
    from thalweg.backends.cpu.threads import run_each

    grid, surface = backend.grid, height.copy()
    carved.flood(surface)
    flooded = surface > height
    exits, receivers = backend.download(lake_exits(backend, carved, flooded)), backend.download(carved.receivers)
    cells = np.flatnonzero(backend.download(flooded))
    starts, distances = cells[exits.ravel()[cells] == cells], np.zeros(exits.size)
    layout = grid.neighbors, grid.cell_size, grid.wrap
    parts = np.array_split(starts, _LAKE_PARTS)
    run_each(lambda own: route_across_lakes(exits, own, len(cells), *layout, distances, receivers), parts, exits.size)
    return receivers


def _flooded(grid: Grid, height: Array, sea_level: float) -> Array:
    from thalweg.backends.cpu.classic_fills import flood_receivers

    receivers = cell_indices(grid)
    flood_receivers(height, grid.outlets | (height <= sea_level), grid.neighbors, grid.wrap, receivers)
    return receivers
