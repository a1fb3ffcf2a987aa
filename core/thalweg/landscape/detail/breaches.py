"""Opens the dams that coarse cells put across narrow valleys, and fills the hollows behind them."""

import numpy as np

from thalweg.backends.cpu.compiler import kernel
from thalweg.backends.grid import dilate
from thalweg.backends.interface import Backend
from thalweg.hydrology.routing import lake_exits
from thalweg.terrain import Array

LONGEST_BREACH = 96
# A breach falls by this share of its allowance in each cell, so that its floor drains.
_FALL = 1e-3
# Large rivers cut narrow gorges, so they add up to this many allowances; half of that at this many cells of drainage.
_GORGE_DEPTH, _GORGE_AREA = 4.0, 20_000.0


def breach(backend: Backend, height: Array, allowance: Array, sea_level: float) -> None:
    """In place, in numpy: cut each pit's way out, within each cell's allowance (Lindsay 2016)."""
    tree, area = backend.route(backend.upload(height), sea_level=sea_level), backend.new_map()
    tree.accumulate(1.0, area)
    allowance = allowance * backend.download(1 + _GORGE_DEPTH * area**2 / (area**2 + _GORGE_AREA**2))
    _cut_ways_out(height.flatten(), backend.download(tree.receivers).ravel(), allowance.ravel(), height.ravel())


def hollows(backend: Backend, height: Array, doubt: Array, sea_level: float) -> tuple[Array, Array]:
    """In numpy: the depth of the depressions, and where they are lakes, being deeper than `doubt` off their shores."""
    level = backend.upload(height.copy())
    tree = backend.route(level, sea_level=sea_level)
    tree.flood(level)
    depth = backend.download(level) - height
    exits, is_lake = backend.download(lake_exits(backend, tree, backend.upload(depth > 0))), np.zeros(height.size, bool)
    # A breach that did not get through is a trench of one cell, in which a wide river would vanish.
    shore = dilate(dilate(depth <= 0, 8, backend.grid.wrap), 4, backend.grid.wrap)
    is_lake[exits[(depth > doubt) & ~shore]] = True
    return depth, is_lake[exits]


@kernel
def _cut_ways_out(before: Array, receivers: Array, allowance: Array, height: Array) -> None:
    """The way out of a pit climbs to its pass. A breach starts at the foot of each climb."""
    for foot in range(len(before)):
        if before[receivers[foot]] <= before[foot]:
            continue
        floor, cell, length = before[foot], receivers[foot], 0
        while length < LONGEST_BREACH and before[cell] >= floor:
            floor = max(floor, before[cell] - allowance[cell])
            cell, length = receivers[cell], length + 1
        cell = receivers[foot]
        for _ in range(length):
            height[cell] = min(height[cell], floor)
            floor -= _FALL * allowance[cell]
            cell = receivers[cell]
