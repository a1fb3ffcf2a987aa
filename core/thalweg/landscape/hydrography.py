"""`find_water`: the rivers and lakes of ground that is already finished."""

from dataclasses import asdict, replace
from typing import Any

from numpy.typing import ArrayLike

from thalweg.backends import choose_backend
from thalweg.errors import require_type
from thalweg.landscape.beginning import begin
from thalweg.landscape.maps import checked_rain
from thalweg.landscape.progress import Reporter
from thalweg.landscape.result import Landscape
from thalweg.landscape.stage import run
from thalweg.landscape.state import BYTES_PER_CELL, State
from thalweg.settings.controls import pick
from thalweg.settings.look import ErosionSettings, WaterSettings
from thalweg.simulation.simulation import Simulation, snapshot
from thalweg.terrain import Terrain


def find_water(
    source: Terrain | Simulation,
    settings: WaterSettings | None = None,
    *,
    rain: ArrayLike | None = None,
    backend: str = "auto",
) -> Landscape:
    """The rivers, lakes and layers of a terrain, or of a simulation as it stands. Heights are not changed.

    A simulation brings its own edges and outlets, and its rain and sea level unless others are given.
    """
    from thalweg.landscape import pipelines

    settings = WaterSettings() if settings is None else settings
    require_type("settings", settings, WaterSettings)
    record: dict[str, Any] = asdict(pick(WaterSettings, asdict(settings)))
    still = ErosionSettings(**record, strength=0.0)
    if not isinstance(source, Simulation):
        state = begin(source, still, rain=rain, backend=backend)
        run(pipelines.FIND_WATER, state)
        return state.landscape("water", record)
    state = State(
        reporter=Reporter(None),
        backend=choose_backend(backend, source.shape, BYTES_PER_CELL),
        settings=still,
        shape=source.shape,
    )
    _take_simulation(state, source, rain)
    run(pipelines.SIMULATED_WATER, state)
    return state.landscape("simulate", record | {"physics": asdict(source.settings), "steps": source.steps})


def _take_simulation(state: State, simulation: Simulation, rain: ArrayLike | None) -> None:
    now, physics = snapshot(simulation), simulation.settings
    state.settings = replace(state.settings, edges=physics.edges)
    state.source = state.terrain = now.terrain
    state.height, state.outlets = now.height, now.outlets
    state.layers = {"wear": now.wear, "sediment": now.sediment, "debris": now.debris}
    state.rain = now.rain if rain is None else checked_rain(rain, now.terrain)
    if physics.sea_level is not None:
        state.sea_level = physics.sea_level
