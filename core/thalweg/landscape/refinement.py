"""`refine`: more resolution for a terrain that is already right."""

from collections.abc import Iterable
from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike

from thalweg.errors import require_type
from thalweg.landscape.beginning import begin
from thalweg.landscape.guide import Guide
from thalweg.landscape.inheritance import inherited, inherited_look, sparing_works, with_earlier
from thalweg.landscape.progress import ProgressCallback
from thalweg.landscape.result import Landscape
from thalweg.landscape.stage import run
from thalweg.resampling import resample
from thalweg.settings.look import LARGEST_SIDE, ErosionSettings
from thalweg.terrain import Terrain, checked_map

# By default cells become four times as fine, if the longer side then stays within this.
_ROOMY_SIDE = 4097


def refine(
    terrain: Terrain | Landscape,
    settings: ErosionSettings | None = None,
    *,
    resolution: int | tuple[int, int] | None = None,
    mask: ArrayLike | None = None,
    rain: ArrayLike | None = None,
    hardness: ArrayLike | None = None,
    guides: Iterable[Guide] | None = None,
    backend: str = "auto",
    progress: ProgressCallback | None = None,
) -> Landscape:
    """Raise the resolution, add only the detail that the terrain lacks, and find rivers, lakes and layers.

    terrain: a `Landscape` also passes on its sea, wear, deposits, ice, beaches, roads and pads, and its look if
        no `settings` are given.
    resolution: as for `erode`. By default cells become four times as fine, or twice for an input of over 1025.
        One that is no higher than the input's adds no detail.
    mask: 0 to 1, how much of the detail each cell takes; where it is 0 the terrain is plainly enlarged.
    rain: scales the water that falls on each cell.
    hardness: 0 to 1, how well each cell resists gullies.
    guides: rivers, ridges, roads, pads and lakes that the result must have.
    progress: called with a `Progress`. It returns True to finish with what there is, or raises to cancel.
    """
    from thalweg.landscape import pipelines

    first = None
    if isinstance(terrain, Landscape):
        first, terrain = terrain, Terrain(terrain.height, cell_size=terrain.cell_size, place=terrain.place)
        require_type("settings", settings or ErosionSettings(), ErosionSettings)
        heights = float(np.nanmin(terrain.height)), float(np.nanmax(terrain.height))
        settings = inherited_look(settings, first.settings, first.sea_level, heights, is_placed=bool(first.place))
    require_type("terrain", terrain, Terrain)
    resolution = default_resolution(terrain.shape) if resolution is None else resolution
    state = begin(
        terrain,
        settings,
        resolution,
        mask=mask,
        rain=rain,
        hardness=hardness,
        guides=guides,
        backend=backend,
        progress=progress,
    )
    record = asdict(state.settings)  # before the octaves make the beds shallower
    layers = inherited(first.layers, state.guides) if first else {}
    earlier = {name: checked_map(name, values, terrain) for name, values in layers.items()}
    if first and "road" in earlier:
        state.bridges = first.bridges
    state.mask, state.rain = sparing_works(state.mask, earlier), sparing_works(state.rain, earlier)
    run(pipelines.REFINED_LAND, state)
    for name, values in earlier.items():
        enlarged = resample(values, state.shape, corners=True, wrap=state.wrap)
        state.layers[name] = with_earlier(state.layers.get(name, 0.0), enlarged)
    run(pipelines.WATER, state)
    return state.landscape("refine", record)


def default_resolution(shape: tuple[int, int]) -> int:
    """The longer side that `refine` gives a terrain of this shape. Every cell of the input lies on one of its cells."""
    gaps = max(shape) - 1
    return min((4 if 4 * gaps < _ROOMY_SIDE else 2) * gaps + 1, LARGEST_SIDE)
