"""The back-end interface on the CPU."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from thalweg.backends.cpu import basins, corrections, filters, hillslopes, pointwise, slopes, talus
from thalweg.backends.cpu.basin_graph import CELLS_PER_BASIN, BasinGraph, BasinTree
from thalweg.backends.cpu.memory import MapStore
from thalweg.backends.cpu.ordering import Sorter
from thalweg.backends.cpu.receivers import HEAD_BACK, MEANDER, STAND, choose_receivers
from thalweg.backends.cpu.strips import by_strips
from thalweg.backends.cpu.threads import run_rows, run_split
from thalweg.backends.cpu.tree import CpuTree
from thalweg.backends.grid import Grid
from thalweg.backends.interface import NO_SEA, RETREAT_SHARE, Backend, Correction, Field, Tree
from thalweg.terrain import Array
from thalweg.world_window import Window


class CpuBackend(Backend):
    name = "cpu"
    xp = np

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        rows, cols = grid.shape
        self._maps = MapStore(grid.shape)
        self._receivers = self._maps.empty(np.uint32)
        self._pits_per_row = np.empty(rows, np.int64)
        # Labelling, sorting and spreading each finish with this buffer before another starts.
        self._scratch = np.empty(rows * (cols + 1), np.uint32)
        self._scratch_map = self._scratch[: rows * cols].reshape(grid.shape)
        self._graph = BasinGraph(grid, self._scratch_map.view(np.int32))

    def new_map(self, dtype: str = "float32") -> Array:
        zeros = self._maps.empty(dtype)
        zeros.fill(0)
        return zeros

    def empty_map(self) -> Array:
        return self._maps.empty()

    def evaluate(self, formula: Callable[..., Any], *arguments: Any) -> Any:
        return by_strips(formula, self._maps, *arguments)

    def upload(self, values: Array) -> Array:
        # numba would compile every kernel again for a read-only array.
        return np.require(values, requirements=("C", "W"))

    def download(self, values: Array) -> Array:
        return values

    def route(
        self,
        height: Array,
        *,
        random: bool = False,
        seed: int = 0,
        correction: Correction = "carve",
        sea_level: float = NO_SEA,
    ) -> Tree:
        on_flats = STAND if correction == "none" else MEANDER
        pits = self._choose_receivers(height, sea_level, on_flats, random=random, seed=seed)
        if pits and correction != "none":
            spills, receivers = self._solve_basins(height, sea_level).spills, self._receivers.ravel()
            if correction == "carve":
                run_split(corrections.carve, pits, pits * CELLS_PER_BASIN, spills, receivers)
            else:
                run_split(corrections.jump, pits, pits * CELLS_PER_BASIN, spills, height.ravel(), receivers)
        return self.adopt(self._receivers, pits)

    def descend(self, height: Array, *, random: bool, seed: int, sea_level: float) -> Array:
        """The receivers that `route` starts from, before it leads them out of depressions."""
        self._choose_receivers(height, sea_level, MEANDER, random=random, seed=seed)
        return self._receivers

    def adopt(self, receivers: Array, pits: int) -> Tree:
        return CpuTree(self.grid, receivers, pits, self._sorter, self._scratch_map.view(np.float32))

    def fill(self, surface: Array, sea_level: float = NO_SEA) -> None:
        # The way across level ground changes no water level.
        if pits := self._choose_receivers(surface, sea_level, MEANDER if any(self.grid.wrap) else HEAD_BACK):
            tree, levels = self._solve_basins(surface, sea_level), np.full(pits + 1, -np.inf, surface.dtype)
            corrections.basin_levels(tree.order, tree.spills, surface.ravel(), levels)
            run_rows(basins.flood_basins, surface.shape, tree.labels, levels, surface)

    def lift(self, height: Array, amount: Field) -> None:
        run_rows(pointwise.lift, height.shape, height, pointwise.as_rows(amount, height), self.grid.outlets)

    def diffuse(self, height: Array, amount: float) -> None:
        (rows, cols), (dx, dy), (wrap_rows, wrap_cols) = height.shape, self.grid.cell_size, self.grid.wrap
        flat = height.ravel(), self.grid.outlets.ravel()
        run_split(hillslopes.diffuse_lines, rows, height.size, *flat, cols, 1, cols, amount / dx**2, wrap_cols)
        run_split(hillslopes.diffuse_lines, cols, height.size, *flat, 1, cols, rows, amount / dy**2, wrap_rows)

    def laplacian(self, values: Array, amount: float, out: Array) -> None:
        couplings = tuple(amount / self.grid.distances[:4] ** 2)
        run_rows(hillslopes.laplacian, out.shape, values, self.grid.outlets, couplings, self.grid.wrap, out)

    def net_flux(self, flux: Array, out: Array, busy: Array | None = None) -> None:
        run_rows(talus.net_flux, out.shape, flux, self.grid.outlets, self.grid.wrap, talus.near(busy, len(out)), out)

    def adjust_flux(
        self,
        height: Array,
        gain: Array,
        repose: float,
        momentum: float,
        trial: Array,
        flux: Array,
        tolerance: float | None = None,
        busy: Array | None = None,
    ) -> bool:
        grid, unsettled, rows = self.grid, np.zeros(len(height), np.int64), talus.near(busy, len(height))
        layout = grid.outlets, grid.distances.astype(np.float32), grid.wrap
        numbers = map(np.float32, (repose, momentum, tolerance or 0))
        run_rows(talus.adjust_flux, height.shape, height, gain, *layout, *numbers, trial, flux, rows, unsettled)
        if busy is not None:
            busy[:] = rows
        return tolerance is not None and not unsettled.any()

    def steepness(self, height: Array, out: Array) -> None:
        run_rows(slopes.steepness, out.shape, height, self._per_metre, self.grid.wrap, out)

    def retreat(self, height: Array, repose: Array, out: Array) -> None:
        reach = np.float32(RETREAT_SHARE * min(self.grid.cell_size))
        run_rows(slopes.retreat, out.shape, height, repose, self._per_metre, reach, self.grid.wrap, out)

    def white_noise(self, seed: int, out: Array) -> None:
        run_rows(filters.white_noise, out.shape, seed, self.grid.numbering, out)

    def blur(self, values: Array, weights: Array, out: Array) -> None:
        taps = len(weights) // 2, filters.whole_passes(weights)
        run_rows(filters.blur, out.shape, values.ravel(), *taps, self.grid.wrap, out)

    def enlarge(self, source: Array, shift_down: Field, shift_across: Field, out: Array) -> None:
        place = self.grid.place
        corner, scales = np.mod(place.corner, place.world), np.divide(source.shape, place.world)
        starts, stops = np.floor(corner * scales).astype(int), np.ceil((corner + place.shape) * scales).astype(int)
        under = Window.whole(source.shape, place.wrap).between(starts.tolist(), stops.tolist())
        geometry = under.corner, tuple(scales.tolist()), tuple(corner.tolist())
        padded = under.take_padded(source, filters.MARGIN)
        shifts = pointwise.as_rows(shift_down, out), pointwise.as_rows(shift_across, out)
        run_rows(filters.enlarge, out.shape, padded, *geometry, *shifts, out)

    def stretch(self, source: Array, out: Array) -> None:
        down, across = (filters.linear_taps(self.grid.place, axis, source.shape[axis]) for axis in (0, 1))
        run_rows(filters.stretch, out.shape, source, *down, *across, out)

    @cached_property
    def _sorter(self) -> Sorter:
        return Sorter(self.grid.shape, self._scratch)

    @cached_property
    def _per_metre(self) -> tuple[np.float32, ...]:
        return tuple((1 / self.grid.distances).astype(np.float32))

    def _choose_receivers(
        self, height: Array, sea_level: float, on_flats: int, *, random: bool = False, seed: int = 0
    ) -> int:
        grid = self.grid
        ties = grid.tie_relief if on_flats == MEANDER else np.empty((0, 0), np.uint16)
        layout = grid.outlets, ties, tuple(grid.slope_weights.astype(height.dtype)), grid.wrap
        choice = height.dtype.type(sea_level), random, seed, grid.numbering, on_flats
        run_rows(choose_receivers, grid.shape, height, *layout, *choice, self._receivers, self._pits_per_row)
        return int(self._pits_per_row.sum())

    def _solve_basins(self, height: Array, sea_level: float) -> BasinTree:
        return self._graph.solve(height, self._receivers, self._pits_per_row, height.dtype.type(sea_level))
