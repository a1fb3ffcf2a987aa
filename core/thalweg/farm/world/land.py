"""A world's finished ground, as its water needs it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from thalweg.backends.cpu.backend import CpuBackend
from thalweg.farm.world.routing.forests import Ground
from thalweg.landscape.progress import Reporter
from thalweg.landscape.result import ALL_LAYERS, GROUND_LAYERS
from thalweg.landscape.state import State, Whole
from thalweg.landscape.water.drawn import DrawnWater
from thalweg.settings.look import ErosionSettings
from thalweg.terrain import Array
from thalweg.world_window import Map, Window


@dataclass(frozen=True, kw_only=True)
class Land:
    ground: Ground
    settings: ErosionSettings
    whole: Whole
    maps: Mapping[str, Map] = field(default_factory=dict)
    """The layers so far, and those of the state's other maps that vary, such as "rain" and "workable"."""
    workable: float = 0.0
    """Where there is no map of it."""
    mean_rain: float = 1.0
    drawn: DrawnWater | None = None
    """Its `works` are among the maps."""
    lake_cells: Array = field(default_factory=lambda: np.empty(0, np.int64))

    @property
    def layers(self) -> list[str]:
        return [name for name in ALL_LAYERS if name in self.maps or name in GROUND_LAYERS]

    def state(self, window: Window, names: Collection[str] = ()) -> State:
        """With the heights and the named maps of a window."""
        state = self.bare_state(window)
        state.height = window.take(self.ground.height)
        for name in names:
            if name in self.maps:
                set_map(state, name, window.take(self.maps[name]))
            elif name in GROUND_LAYERS:
                state.layers[name] = np.zeros(window.shape, np.float32)
        return state

    def bare_state(self, window: Window) -> State:
        return State(
            backend=CpuBackend,
            settings=self.settings,
            reporter=Reporter(None),
            shape=window.shape,
            whole=replace(self.whole, window=window),
            sea_level=self.ground.sea_level,
            workable=self.workable,
            drawn=self.drawn,
        )

    def changed(self, maps: Mapping[str, Map], extremes: tuple[float, float] | None = None) -> "Land":
        """With these maps in place of its own; "height" may be one."""
        maps, (lowest, highest) = {**self.maps, **maps}, extremes or (self.whole.lowest, self.whole.highest)
        ground = replace(self.ground, height=maps.pop("height", self.ground.height))
        return replace(self, ground=ground, maps=maps, whole=replace(self.whole, lowest=lowest, highest=highest))


def get_map(state: State, name: str) -> Array:
    """A layer or another map of the state, which may hold one number for it. A layer that it lacks is 0."""
    values = state.layers.get(name, 0.0) if name in ALL_LAYERS else getattr(state, name)
    return np.broadcast_to(values if isinstance(values, np.ndarray) else np.float32(values), state.shape)


def set_map(state: State, name: str, values: Array) -> None:
    if name in ALL_LAYERS:
        state.layers[name] = values
    else:
        setattr(state, name, values)


def range_of(values: Array) -> tuple[float, float]:
    """NaN if it has no data."""
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def widest(ranges: Sequence[Array]) -> tuple[float, float]:
    return range_of(np.array(ranges))
