"""The drainage tree on the GPU."""

from functools import cached_property

import numpy as np
from numpy import float32

from thalweg.backends.cuda.compiler import LINKS_PER_JUMP
from thalweg.backends.cuda.jumping import inherit_from_roots
from thalweg.backends.cuda.workspace import Workspace, field_arguments, rounds_to_shrink
from thalweg.backends.interface import NO_SEA, Field, Tree
from thalweg.terrain import Array

_NONE = 0xFFFFFFFF
# A round of rake-compress removes at least a third of any tree. The paper's log₂ n rounds are too few for some.
_RAKE_COMPRESS_FACTOR = 1.5
_MOST_NEWTON_STEPS = 24


class CudaTree(Tree):
    def __init__(self, space: Workspace, receivers: Array, pits: int) -> None:
        self.receivers = receivers
        self.pits = pits
        self._space = space
        self._grid = space.grid["float32"]
        self._states = space.records, space.stamps

    def accumulate(self, weights: Field, out: Array) -> None:
        real = out.dtype.name
        self._space.launch("start_sums", *self._states, *self._donors, *field_arguments(weights, real), out, real=real)
        self._gather("gather_sums", out)

    def transport(self, load: Array, onward: Field, capacity: Field) -> None:
        gates = *field_arguments(onward), *field_arguments(capacity)
        self._space.launch("start_loads", *self._states, *self._donors, *gates, load)
        self._gather("gather_loads", load)

    def inherit(self, values: Array, where: Array) -> None:
        links = self._space.words[0]
        self._space.launch("link_where", self.receivers, where, links)
        inherit_from_roots(self._space, links, values.view("uint32"))

    def flood(self, surface: Array, rise: Array | None = None) -> None:
        self._space.launch("start_flood", *self._states, self.receivers, surface, rise, real=surface.dtype.name)
        self._climb(surface)

    def link_lengths(self, out: Array) -> None:
        self._space.launch("link_lengths", self._grid, self.receivers, out)

    def directions(self, east: Array, north: Array) -> None:
        self._space.launch("flow_directions", self._grid, self.receivers, east, north)

    def lowest_donor(self, height: Array, out: Array) -> None:
        self._space.launch("lowest_donor", self._grid, height, self.receivers, out)

    def spread(self, height: Array, drainage: Array, rain: Field, out: Array) -> None:
        ground, offers = (self._grid, height, self.receivers), self._space.floats[0]
        self._space.launch("offer_shares", *ground, drainage, offers)
        self._space.launch("gather_shares", *ground, offers, *field_arguments(rain), out)

    def incise(
        self,
        height: Array,
        area: Array,
        rate: Field,
        area_exponent: float,
        slope_exponent: float = 1.0,
        sea_level: float = NO_SEA,
    ) -> None:
        cuts = self._space.floats[0]
        self._solve_cuts(height, area, rate, area_exponent, slope_exponent, sea_level, cuts, small_cuts_count=False)
        self._space.launch("apply_cuts", cuts, float32(sea_level), height)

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
        self._solve_cuts(height, area, rate, area_exponent, slope_exponent, sea_level, out, small_cuts_count=True)

    def _solve_cuts(
        self,
        height: Array,
        area: Array,
        rate: Field,
        area_exponent: float,
        slope_exponent: float,
        sea_level: float,
        cuts: Array,
        *,
        small_cuts_count: bool,
    ) -> None:
        space, n = self._space, float32(slope_exponent)
        problem = *self._states, self.receivers, height, float32(sea_level), n, area, cuts
        space.launch("start_incision", *problem, self._grid, *field_arguments(rate), float32(area_exponent))
        self._climb(cuts)
        if n != 1:
            space.counter.fill(1)
            tangents = space.floats[1], np.bool_(small_cuts_count)
            for step in range(1, _MOST_NEWTON_STEPS + 1):
                space.launch("linearise_incision", np.uint32(step), space.counter, *problem, *tangents)
                self._climb(cuts)

    @cached_property
    def _donors(self) -> tuple[Array, Array]:
        first_donor, next_donor = self._space.words[-2:]
        first_donor.fill(_NONE)
        self._space.launch("list_donors", self.receivers, first_donor, next_donor)
        self._space.launch("sort_donors", first_donor, next_donor)
        return first_donor, next_donor

    def _gather(self, kernel: str, totals: Array) -> None:
        rounds = rounds_to_shrink(self._space.cells, _RAKE_COMPRESS_FACTOR)
        self._space.repeat(rounds, kernel, *self._states, *self._donors, totals, real=totals.dtype.name)

    def _climb(self, values: Array) -> None:
        rounds = rounds_to_shrink(self._space.cells, LINKS_PER_JUMP)
        self._space.repeat(rounds, "climb_ramps", *self._states, values, real=values.dtype.name)
