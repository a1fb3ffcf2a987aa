"""The texturing layers that follow from drainage."""

import math

import numpy as np

from thalweg.backends.grid import pad
from thalweg.backends.interface import Backend, cellwise
from thalweg.landscape.stage import local
from thalweg.landscape.state import State
from thalweg.landscape.water.beds import Beds
from thalweg.landscape.water.drainage import Drainage
from thalweg.landscape.water.shores import NO_LAKE
from thalweg.terrain import Array

# The wetness index ln(a / tan β) is taken with a in map widths and slope in mean slopes, so it has no units.
_DRIEST, _WETTEST = math.log(1e-3), math.log(1.0)
_LEVEL_GROUND = 0.1
# A sea that was surveyed without its depths gets this many cells of depth, so that `water` marks all water.
_SEA_FILM = 1e-5


@local(reach=2)
def draw_layers(state: State) -> None:
    layers, drainage, lake = state.layers, state.drainage, state.lake_labels != NO_LAKE
    standing = lake | drainage.sea
    np.maximum(layers["wear"], 0, out=layers["wear"])
    layers["river"], layers["water"] = _river_and_depth(state.height, drainage, standing, state.beds)
    if "beach" in layers:
        layers["beach"] *= 1 - layers["river"]
    layers["lake"] = lake.astype(np.float32)
    backend = drainage.backend
    drainage.tree.directions(east := backend.empty_map(), north := backend.empty_map())
    made = {"wetness": _wetness(state), **_flow_and_area(state), "flowdir.x": east, "flowdir.y": north}
    layers |= {name: backend.download(values) for name, values in made.items()}
    layers["wetness"][standing] = 1
    wetness, beside = layers["wetness"].ravel(), state.beds.cells
    wetness[beside] = np.maximum(wetness[beside], layers["river"].ravel()[beside])
    missing = np.flatnonzero(np.isnan(state.height))
    for values in layers.values():
        values.ravel()[missing] = 0


def _river_and_depth(height: Array, drainage: Drainage, standing: Array, beds: Beds) -> tuple[Array, Array]:
    river, depth = np.zeros(height.shape, np.float32), np.zeros(height.shape, np.float32)
    running = (beds.mask > 0) & ~standing.ravel()[beds.cells]
    cells = beds.cells[running]
    river.ravel()[cells] = beds.mask[running]
    depth.ravel()[cells] = np.maximum(beds.surface[running] - height.ravel()[cells], beds.least_depth[running])
    np.subtract(drainage.level, height, out=depth, where=standing)
    depth[drainage.sea & (depth == 0)] = _SEA_FILM * drainage.grid.cell_area**0.5
    return river, depth


def _flow_and_area(state: State) -> dict[str, Array]:
    backend, cells = state.drainage.backend, state.drainage.cells
    most = state.whole.most_drained if state.whole else float(cells.max())
    flow, area = _logarithm_and_area(backend, cells, float(max(np.log(np.float32(max(most, 1))), 1)))
    return {"flow": flow, "drainage": area}


@cellwise
def _logarithm_and_area(backend: Backend, cells: Array, largest: float) -> tuple[Array, Array]:
    logarithm = backend.xp.log(backend.xp.maximum(cells.astype("float32"), 1))
    return backend.xp.minimum(logarithm / largest, 1), (cells * backend.grid.cell_area).astype("float32")


def slope_of(backend: Backend, level: Array, lowest: float) -> Array:
    """On the device, from a `level` in numpy: twice the rise over run, and 0 beside no-data."""
    above = backend.upload((level - level.dtype.type(lowest)).astype(np.float32, copy=False))
    around = pad(above, 1, backend.grid.wrap, "edge", backend.xp)
    return _slope(backend, around[1:-1, 2:], around[1:-1, :-2], around[2:, 1:-1], around[:-2, 1:-1])


@cellwise
def _slope(backend: Backend, east: Array, west: Array, south: Array, north: Array) -> Array:
    xp, (dx, dy) = backend.xp, backend.grid.cell_size
    return xp.sqrt(xp.fmax(xp.square((east - west) / dx) + xp.square((south - north) / dy), 0))


def _wetness(state: State) -> Array:
    """The topographic wetness index (Beven and Kirkby 1979), scaled to 0–1."""
    drainage, whole = state.drainage, state.whole
    slope = slope_of(drainage.backend, drainage.level, whole.lowest if whole else float(np.nanmin(drainage.level)))
    mean_slope = (whole.mean_slope if whole else float(slope.mean())) or 1.0
    return _index(drainage.backend, drainage.seepage, slope, mean_slope, state.size)


@cellwise
def _index(backend: Backend, seepage: Array, slope: Array, mean_slope: float, cells: int) -> Array:
    xp = backend.xp
    index = xp.log(xp.maximum(seepage / ((slope / mean_slope + _LEVEL_GROUND) * math.sqrt(cells)), 1e-9))
    return xp.clip((index - _DRIEST) / (_WETTEST - _DRIEST), 0, 1)
