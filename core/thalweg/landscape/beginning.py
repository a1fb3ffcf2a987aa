"""The state that a process starts from, when it is given a terrain."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from thalweg.backends import choose_backend
from thalweg.errors import require_type
from thalweg.landscape.guide import Guide, checked_guides
from thalweg.landscape.maps import checked_rain, checked_resolution, checked_share
from thalweg.landscape.progress import ProgressCallback, Reporter
from thalweg.landscape.state import BYTES_PER_CELL, State
from thalweg.settings.look import ErosionSettings
from thalweg.terrain import Terrain


def begin(
    terrain: Terrain,
    settings: ErosionSettings | None,
    resolution: int | tuple[int, int] | None = None,
    *,
    mask: ArrayLike | None = None,
    rain: ArrayLike | None = None,
    hardness: ArrayLike | None = None,
    guides: Iterable[Guide] | None = None,
    backend: str,
    progress: ProgressCallback | None = None,
) -> State:
    """Check the arguments, which are those of `erode`."""
    settings = ErosionSettings() if settings is None else settings
    require_type("terrain", terrain, Terrain)
    require_type("settings", settings, ErosionSettings)
    shape = checked_resolution(resolution, terrain)
    state = State(
        reporter=Reporter(progress),
        backend=choose_backend(backend, shape, BYTES_PER_CELL),
        settings=settings,
        guides=checked_guides(guides),
        shape=shape,
        mask=checked_share("mask", mask, terrain, 1.0),
        rain=checked_rain(rain, terrain),
        hardness=checked_share("hardness", hardness, terrain, 0.0),
    )
    state.source = terrain
    return state
