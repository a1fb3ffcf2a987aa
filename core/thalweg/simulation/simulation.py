"""The landscape evolution model of FastFlow, section 6 (Jain et al. 2024), with real hillslopes and sediment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from thalweg.backends import choose_backend
from thalweg.backends.cuda.device import naming_the_gpu
from thalweg.backends.interface import Backend, Field, Tree, cellwise
from thalweg.errors import require_type
from thalweg.hydrology.routing import build_tree, checked_outlets, grid_of
from thalweg.settings.controls import Control
from thalweg.settings.physics import NO_TALUS, SimulationSettings
from thalweg.simulation.cover import Cover
from thalweg.simulation.creep import Creep
from thalweg.simulation.deposition import Deposition
from thalweg.simulation.heights import Heights
from thalweg.simulation.pace import is_too_slow_for_float32, parts_of_a_step, warn_of_surprises
from thalweg.simulation.rates import Maps, Rates
from thalweg.simulation.tally import Tally
from thalweg.simulation.talus import Talus
from thalweg.terrain import Array, Terrain, like_input

STEPS = Control(
    name="steps",
    kind=int,
    default=100,
    label="Steps",
    help="How many steps to run",
    low=0,
    high=10**9,
    slider=(0, 1000),
)
_BYTES_PER_CELL, _TALUS_BYTES_PER_CELL, _CREEP_BYTES_PER_CELL = 120, 96, 40


def _bytes_per_cell(settings: SimulationSettings) -> int:
    has_talus, has_creep = settings.talus_angle < NO_TALUS, settings.diffusion > 0
    return _BYTES_PER_CELL + has_talus * _TALUS_BYTES_PER_CELL + has_creep * _CREEP_BYTES_PER_CELL


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Volumes in m³ since the simulation began. Material that moves twice counts twice."""

    uplifted: float
    eroded: float
    deposited: float
    exported: float
    """What reached an outlet or the sea; with depressions="none", also a pit."""


class Simulation:
    """Steps ∂z/∂t = U − K·Aᵐ·Sⁿ + G·Qs/A + D·∇²z, with talus. Every process is stable at any time step.

    The maps scale the settings' rates: `uplift` and `rain` multiply theirs, and erodibility is multiplied by
    1 − `hardness`. Outlets keep their height. A long step is taken in parts where several processes compete,
    and warns if it is too long even so.

    >>> simulation = Simulation(Terrain(np.zeros((3, 3))), SimulationSettings(erodibility=0.0))
    >>> simulation.step(2)
    >>> simulation.time, simulation.height[1].tolist()
    (2000.0, [0.0, 2.0, 0.0])
    """

    def __init__(
        self,
        terrain: Terrain,
        settings: SimulationSettings | None = None,
        *,
        uplift: ArrayLike | None = None,
        rain: ArrayLike | None = None,
        hardness: ArrayLike | None = None,
        outlets: ArrayLike | None = None,
        backend: str = "auto",
    ) -> None:
        self._settings = SimulationSettings() if settings is None else settings
        require_type("terrain", terrain, Terrain)
        require_type("settings", self._settings, SimulationSettings)
        backend_class = choose_backend(backend, terrain.shape, _bytes_per_cell(self._settings))
        self._terrain = terrain
        self._maps = Maps().changed(terrain, uplift=uplift, rain=rain, hardness=hardness)
        self._outlets = checked_outlets(outlets, terrain)
        self._base = float(np.nanmin(terrain.height))
        self._backend = backend_class(grid_of(terrain, self._settings, self._outlets))
        self._heights = Heights(self._backend, self._start_height())
        self._set_rates()
        self._drainage = self._backend.new_map()
        self._steps = self._pits = 0
        # Time and uplift are summed only when the rates change, so that a step need not track them.
        self._earlier_steps, self._earlier_time = 0, 0.0
        self._earlier_uplift: Field = 0.0
        self._deposited, self._exported = Tally(self._backend), Tally(self._backend)
        self._exported_before_cover = 0.0
        self._has_cover = False
        warn_of_surprises(self._settings, self._maps, self._backend.grid)

    @property
    def height(self) -> Array:
        """The current heights, as a new array."""
        return like_input(self._terrain, self._host_height())

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns)."""
        return self._terrain.shape

    @property
    def time(self) -> float:
        """Years simulated."""
        return self._earlier_time + (self._steps - self._earlier_steps) * self._settings.time_step

    @property
    def steps(self) -> int:
        """Steps taken."""
        return self._steps

    @property
    def pits(self) -> int:
        """How many pits the last step routed."""
        return self._pits

    @property
    def settings(self) -> SimulationSettings:
        return self._settings

    @property
    def backend(self) -> str:
        """The back end that runs it: "cpu" or "cuda"."""
        return self._backend.name

    @property
    def budget(self) -> Budget:
        """Where the material went: eroded = deposited + exported."""
        uplift, area = self._total_uplift(), self._backend.grid.cell_area
        uplifted, deposited = float(uplift.sum(dtype=np.float64)), self._deposited.total()
        lost = float(np.nansum(uplift - self._heights.change_from(self._start_height())))
        # Plain incision does not follow its sediment: all that it cuts leaves the map.
        exported = self._exported_before_cover + self._exported.total() if self._has_cover else lost
        return Budget(
            uplifted=uplifted * area,
            eroded=(lost + deposited) * area,
            deposited=deposited * area,
            exported=exported * area,
        )

    def update(
        self,
        settings: SimulationSettings | None = None,
        *,
        uplift: ArrayLike | None = None,
        rain: ArrayLike | None = None,
        hardness: ArrayLike | None = None,
    ) -> None:
        """Change the settings or maps for the steps to come. What is left out stays; a number stands for a map."""
        settings = self._settings if settings is None else settings
        require_type("settings", settings, SimulationSettings)
        maps = self._maps.changed(self._terrain, uplift=uplift, rain=rain, hardness=hardness)
        warn_of_surprises(settings, maps, self._backend.grid)
        if settings == self._settings and uplift is rain is hardness is None:
            return  # summing the uplift in parts would round it differently from a fresh run
        if self._steps > self._earlier_steps:
            self._earlier_uplift, self._earlier_time, self._earlier_steps = self._total_uplift(), self.time, self._steps
        if (settings.edges, settings.neighbors) != (self._settings.edges, self._settings.neighbors):
            self._backend = type(self._backend)(grid_of(self._terrain, settings, self._outlets))
            for tied_to_the_grid in ("_creep", "_talus"):
                vars(self).pop(tied_to_the_grid, None)
        self._settings, self._maps = settings, maps
        self._set_rates()

    @naming_the_gpu()
    def step(self, steps: int = 1) -> None:
        """Advance by whole time steps."""
        steps, rates = STEPS.checked(steps), self._rates
        has_slopes = rates.diffusion > 0 or rates.repose is not None
        if steps and not self._has_cover and (has_slopes or self._settings.deposition):
            self._exported_before_cover, self._has_cover = self.budget.exported / self._backend.grid.cell_area, True
        for _ in range(steps):
            for _ in range(rates.parts):
                self._lift()
                tree = build_tree(self._backend, self._heights.values, self._settings, rates.sea_level)
                tree.accumulate(rates.rain, self._drainage)
                if self._has_cover:
                    self._move_sediment(tree)
                else:
                    self._incise(tree)
                if has_slopes:
                    self._move_slopes()
            self._steps, self._pits = self._steps + 1, tree.pits

    def _set_rates(self) -> None:
        conditions = self._settings, self._maps, self._backend.grid
        self._rates = Rates(self._backend, self._settings, self._maps, self._base, parts_of_a_step(*conditions))
        if is_too_slow_for_float32(*conditions, self._backend.download(self._heights.values)):
            self._heights.keep_remainders()

    def _lift(self) -> None:
        heights = self._heights
        if heights.remainder is None:
            self._backend.lift(heights.values, self._rates.uplift)
        else:
            self._backend.lift(heights.remainder, self._rates.uplift)
            heights.carry()

    def _incise(self, tree: Tree) -> None:
        """If there is cover to follow, this leaves the depths that it cut in `_change`."""
        xp, heights, settings = self._backend.xp, self._heights, self._settings
        law = self._rates.incision, settings.area_exponent, settings.slope_exponent, self._rates.sea_level
        surface = heights.values
        if not settings.erode_lake_beds:
            # Rivers cut the water surface, which stands still on lakes, and only dry land follows it down.
            surface = self._surface
            xp.copyto(surface, heights.values)
            tree.flood(surface)
            self._drainage *= xp.equal(surface, heights.values, out=self._dry)
        if heights.remainder is not None:
            tree.cut_depths(surface, self._drainage, *law, self._change)
            heights.subtract(self._change)
            return
        if self._has_cover:
            xp.copyto(self._change, heights.values)
        tree.incise(surface, self._drainage, *law)
        if not settings.erode_lake_beds:
            xp.copyto(heights.values, surface, where=self._dry)
        if self._has_cover:
            self._change -= heights.values

    def _move_sediment(self, tree: Tree) -> None:
        eroded, coefficient = self._change, self._settings.deposition
        if coefficient:
            self._deposition.note_drainage(self._drainage, coefficient)
        self._incise(tree)
        _keep_positive(self._backend, eroded)
        self._cover.strip(eroded)
        if coefficient:
            self._deposition.settle(tree, self._heights.values, eroded)
            self._heights.add(self._deposition.deposit)
            self._cover.sediment += self._deposition.deposit
            self._deposited.add(self._deposition.deposit)
        self._exported.add(self._deposition.export if coefficient else eroded)

    def _move_slopes(self) -> None:
        rates, change, spare = self._rates, self._change, self._drainage
        if rates.diffusion:
            self._creep.apply(self._heights, rates.diffusion, change)
        else:
            change.fill(0)
        if rates.repose is not None:
            self._talus.settle(self._heights.values, rates.repose, rates.most_uplift, spare)
            self._heights.add(spare)
            change += spare
        gain, loss = spare, change
        _split_change(self._backend, change, gain)
        self._cover.strip(loss)
        self._cover.debris += gain
        self._deposited.add(gain)
        loss -= gain
        self._exported.add(loss)  # slopes conserve mass, except into outlets

    # Buffers that only some processes need.

    @cached_property
    def _cover(self) -> Cover:
        return Cover(self._backend)

    @cached_property
    def _deposition(self) -> Deposition:
        return Deposition(self._backend)

    @cached_property
    def _creep(self) -> Creep:
        return Creep(self._backend)

    @cached_property
    def _talus(self) -> Talus:
        return Talus(self._backend)

    @cached_property
    def _change(self) -> Array:
        return self._backend.new_map()

    @cached_property
    def _surface(self) -> Array:
        return self._backend.new_map()

    @cached_property
    def _dry(self) -> Array:
        return self._backend.new_map("bool")

    def _start_height(self) -> Array:
        return (self._terrain.height - self._terrain.height.dtype.type(self._base)).astype(np.float32, copy=False)

    def _host_height(self) -> Array:
        """Cells that have not moved return their input value exactly."""
        start = self._terrain.height
        if self._heights.remainder is not None:
            return (start + self._heights.change_from(self._start_height())).astype(start.dtype, copy=False)
        now = self._backend.download(self._heights.values)
        return np.where(now == self._start_height(), start, now.astype(start.dtype) + start.dtype.type(self._base))

    def _total_uplift(self) -> Array:
        per_step = self._rates.uplift
        per_step = per_step if isinstance(per_step, float) else self._backend.download(per_step)
        recent = np.multiply((self._steps - self._earlier_steps) * self._rates.parts, per_step, dtype=np.float64)
        total: Array = self._earlier_uplift + np.where(self._backend.grid.outlets, 0.0, recent)
        return total


@cellwise
def _keep_positive(backend: Backend, values: Array) -> None:
    backend.xp.fmax(values, 0.0, out=values)


@cellwise
def _split_change(backend: Backend, change: Array, gain: Array) -> None:
    """Leave the losses in `change`. Both maps are then 0 or more."""
    backend.xp.fmax(change, 0.0, out=gain)
    backend.xp.fmax(backend.xp.negative(change, out=change), 0.0, out=change)


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """A simulation's state in numpy, for drawing its water."""

    terrain: Terrain
    """The terrain that it began with."""
    height: Array
    rain: Field
    outlets: Array | None
    wear: Array
    sediment: Array
    debris: Array


def snapshot(simulation: Simulation) -> Snapshot:
    backend, start = simulation._backend, simulation._start_height()
    sediment, debris = np.zeros_like(start), np.zeros_like(start)
    if simulation._has_cover:
        sediment[...], debris[...] = (
            backend.download(x) for x in (simulation._cover.sediment, simulation._cover.debris)
        )
    lowered = simulation._total_uplift() - simulation._heights.change_from(start)
    return Snapshot(
        terrain=simulation._terrain,
        height=simulation._host_height(),
        rain=simulation._maps.rain * simulation.settings.rain,
        outlets=simulation._outlets,
        wear=np.maximum(lowered + sediment + debris, 0).astype(np.float32),
        sediment=sediment,
        debris=debris,
    )
