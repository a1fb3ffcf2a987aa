"""The back-end interface on the GPU."""

from functools import cached_property
from importlib import import_module

import numpy as np
from numpy import bool_, uint32

from thalweg.backends.cuda.depressions import Depressions
from thalweg.backends.cuda.device import naming_the_gpu
from thalweg.backends.cuda.tree import CudaTree
from thalweg.backends.cuda.workspace import Workspace, field_arguments
from thalweg.backends.grid import Grid
from thalweg.backends.interface import NO_SEA, Backend, Correction, Field, Tree
from thalweg.backends.ranking import in_float32_order
from thalweg.terrain import Array


class CudaBackend(Backend):
    name = "cuda"

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        self.xp = import_module("cupy")
        with naming_the_gpu():
            self._space = Workspace(self.xp, grid)
        self._layout = self._space.grid["float32"]
        self._depressions = Depressions(self._space)
        self._receivers = self.new_map("uint32")
        self._outlets, self._tie_relief = self.upload(grid.outlets), self.upload(grid.tie_relief)
        self._blur_weights: dict[bytes, Array] = {}

    def new_map(self, dtype: str = "float32") -> Array:
        with naming_the_gpu():
            return super().new_map(dtype)

    def upload(self, values: Array) -> Array:
        with naming_the_gpu():
            return self.xp.asarray(values, order="C")

    def download(self, values: Array) -> Array:
        return self.xp.asnumpy(values)

    def route(
        self,
        height: Array,
        *,
        random: bool = False,
        seed: int = 0,
        correction: Correction = "carve",
        sea_level: float = NO_SEA,
    ) -> Tree:
        space, depressions, receivers, real = self._space, self._depressions, self._receivers, height.dtype.name
        ground = space.grid[real], height, self._outlets, self._tie_relief, height.dtype.type(sea_level)
        choice = bool_(random), uint32(seed), bool_(correction != "none")
        space.counter.fill(0)
        space.launch("choose_receivers", *ground, *choice, receivers, depressions.basins, space.counter, real=real)
        pits = int(space.counter)
        if pits and correction != "none":
            with naming_the_gpu():
                ordered = in_float32_order(height, self.xp)
            correct = depressions.carve if correction == "carve" else depressions.jump
            correct(ordered, receivers, pits)
        return self.adopt(receivers, pits)

    def adopt(self, receivers: Array, pits: int) -> Tree:
        return CudaTree(self._space, receivers, pits)

    def fill(self, surface: Array, sea_level: float = NO_SEA) -> None:
        self.route(surface, sea_level=sea_level).flood(surface)

    def lift(self, height: Array, amount: Field) -> None:
        self._space.launch("lift", self._outlets, *field_arguments(amount), height)

    def diffuse(self, height: Array, amount: float) -> None:
        """Rows are solved as the columns of a transposed copy, so that neighbouring threads read neighbouring cells."""
        (dx, dy), (wrap_rows, wrap_cols) = self.grid.cell_size, self.grid.wrap
        turned = self._space.floats[0].reshape(height.shape[::-1])
        self.xp.copyto(turned, height.T)
        self._diffuse_columns(turned, self._turned_outlets, amount / dx**2, wrap_cols)
        self.xp.copyto(height, turned.T)
        self._diffuse_columns(height, self._outlets, amount / dy**2, wrap_rows)

    def laplacian(self, values: Array, amount: float, out: Array) -> None:
        real, couplings = out.dtype.name, (np.float64(amount / spacing**2) for spacing in self.grid.cell_size)
        self._space.launch("laplacian", self._space.grid[real], self._outlets, *couplings, values, out, real=real)

    def net_flux(self, flux: Array, out: Array, busy: Array | None = None) -> None:  # noqa: ARG002
        real = flux.dtype.name
        self._space.launch("net_flux", self._space.grid[real], self._outlets, flux, out, real=real)

    def adjust_flux(
        self,
        height: Array,
        gain: Array,
        repose: float,
        momentum: float,
        trial: Array,
        flux: Array,
        tolerance: float | None = None,
        busy: Array | None = None,  # noqa: ARG002
    ) -> bool:
        space, numbers = self._space, map(np.float32, (repose, momentum, tolerance or 0))
        if tolerance is not None:
            space.counter.fill(0)
        ground = space.grid[flux.dtype.name], self._outlets, height, gain
        space.launch("adjust_flux", *ground, *numbers, trial, flux, space.counter, real=flux.dtype.name)
        return tolerance is not None and not int(space.counter)

    def steepness(self, height: Array, out: Array) -> None:
        self._space.launch("steepness", self._layout, height, out)

    def retreat(self, height: Array, repose: Array, out: Array) -> None:
        self._space.launch("retreat", self._layout, height, repose, out)

    def white_noise(self, seed: int, out: Array) -> None:
        self._space.launch("white_noise", uint32(seed), out)

    def blur(self, values: Array, weights: Array, out: Array) -> None:
        (rows, cols), (wrap_rows, wrap_cols), between = self.grid.shape, self.grid.wrap, self._space.floats[0]
        if (key := weights.tobytes()) not in self._blur_weights:
            self._blur_weights[key] = self.upload(weights)
        taps = self._blur_weights[key], uint32(len(weights))
        self._space.launch("blur_axis", uint32(rows), uint32(cols), bool_(wrap_rows), *taps, values, between)
        self._space.launch("blur_axis", uint32(cols), uint32(1), bool_(wrap_cols), *taps, between, out)

    def enlarge(self, source: Array, shift_down: Field, shift_across: Field, out: Array) -> None:
        shifts = *field_arguments(shift_down), *field_arguments(shift_across)
        self._space.launch("enlarge", self._layout, source, *map(uint32, source.shape), *shifts, out)

    def stretch(self, source: Array, out: Array) -> None:
        self._space.launch("stretch", self._layout, source, *map(uint32, source.shape), out)

    @cached_property
    def _turned_outlets(self) -> Array:
        return self.upload(self.grid.outlets.T)

    def _diffuse_columns(self, height: Array, outlets: Array, coupling: float, wraps: bool) -> None:
        rows, cols = height.shape
        line = uint32(rows), bool_(wraps), np.float64(coupling)
        self._space.launch("diffuse_columns", *line, outlets, self._space.records, height, count=cols)
