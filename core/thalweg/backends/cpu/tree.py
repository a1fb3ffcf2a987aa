"""The drainage tree on the CPU."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy import float32

from thalweg.backends.cpu import hillslopes, incision, pointwise, spreading, traversal
from thalweg.backends.cpu.directions import flow_directions
from thalweg.backends.cpu.ordering import Sorter
from thalweg.backends.cpu.threads import run_each, run_rows
from thalweg.backends.grid import Grid
from thalweg.backends.interface import NO_SEA, Field, Tree
from thalweg.terrain import Array


class CpuTree(Tree):
    def __init__(self, grid: Grid, receivers: Array, pits: int, sorter: Sorter, spare: Array) -> None:
        self.receivers = receivers
        self.pits = pits
        self._grid = grid
        self._sorter = sorter
        self._spare = spare

    def accumulate(self, weights: Field, out: Array) -> None:
        source = np.broadcast_to(np.asarray(weights, out.dtype), out.shape)
        run_rows(lambda first, last: np.copyto(out[first:last], source[first:last]), out.shape)
        self._walk(self._stages, traversal.accumulate, out.ravel())

    def transport(self, load: Array, onward: Field, capacity: Field) -> None:
        fields = (np.broadcast_to(np.asarray(field, float32), load.shape).reshape(-1) for field in (onward, capacity))
        self._walk(self._stages, traversal.transport, load.ravel(), *fields)

    def inherit(self, values: Array, where: Array) -> None:
        self._walk(self._stages[::-1], traversal.inherit, values.ravel().view("uint32"), where.ravel())

    def flood(self, surface: Array, rise: Array | None = None) -> None:
        if rise is None:
            self._walk(self._stages[::-1], traversal.flood, surface.ravel())
        else:
            self._walk(self._stages[::-1], traversal.flood_tilted, surface.ravel(), rise.ravel())

    def link_lengths(self, out: Array) -> None:
        run_rows(incision.link_lengths, out.shape, self.receivers, self._grid.cell_size, self._grid.wrap, out)

    def directions(self, east: Array, north: Array) -> None:
        run_rows(flow_directions, east.shape, self.receivers, self._grid.cell_size, self._grid.wrap, east, north)

    def lowest_donor(self, height: Array, out: Array) -> None:
        run_rows(hillslopes.lowest_donor, out.shape, height, self.receivers, self._grid.wrap, out)

    def spread(self, height: Array, drainage: Array, rain: Field, out: Array) -> None:
        layout = height, self.receivers, self._grid.slope_weights.astype(float32), self._grid.wrap
        run_rows(spreading.offer_shares, out.shape, *layout, drainage, self._spare)
        run_rows(spreading.gather_shares, out.shape, *layout, self._spare, pointwise.as_rows(rain, out), out)

    def incise(
        self,
        height: Array,
        area: Array,
        rate: Field,
        area_exponent: float,
        slope_exponent: float = 1.0,
        sea_level: float = NO_SEA,
    ) -> None:
        self._stream_power(area, rate, area_exponent, slope_exponent)
        arguments = height.ravel(), area.ravel(), float32(sea_level)
        if slope_exponent == 1:
            self._walk(self._stages[::-1], incision.incise_linear, *arguments)
        else:
            self._walk(self._stages[::-1], incision.incise_nonlinear, *arguments, float(slope_exponent))

    def cut_depths(
        self,
        height: Array,
        area: Array,
        rate: Field,
        area_exponent: float,
        slope_exponent: float,
        sea_level: float,
        out: Array,
    ) -> None:
        self._stream_power(area, rate, area_exponent, slope_exponent)
        out.fill(0)
        arguments = height.ravel(), area.ravel(), float32(sea_level), float(slope_exponent), out.ravel()
        self._walk(self._stages[::-1], incision.cut_depths, *arguments)

    def _stream_power(self, area: Array, rate: Field, area_exponent: float, slope_exponent: float) -> None:
        geometry = self.receivers, self._grid.cell_size, self._grid.wrap
        exponents = float32(area_exponent), float32(slope_exponent)
        run_rows(incision.stream_power, area.shape, *geometry, pointwise.as_rows(rate, area), *exponents, area)

    @cached_property
    def _stages(self) -> list[list[Array]]:
        return self._sorter.sort(self.receivers.ravel())

    def _walk(self, stages: list[list[Array]], kernel: Callable[..., None], *arguments: Any) -> None:
        receivers = self.receivers.ravel()
        for runs in stages:
            run_each(lambda cells: kernel(cells, receivers, *arguments), runs, sum(map(len, runs)))
