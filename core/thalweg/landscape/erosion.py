"""`erode`: the artist's erosion."""

from collections.abc import Iterable
from dataclasses import asdict

from numpy.typing import ArrayLike

from thalweg.landscape.beginning import begin
from thalweg.landscape.guide import Guide
from thalweg.landscape.progress import ProgressCallback
from thalweg.landscape.result import Landscape
from thalweg.landscape.stage import run
from thalweg.settings.look import ErosionSettings
from thalweg.terrain import Terrain


def erode(
    terrain: Terrain,
    settings: ErosionSettings | None = None,
    *,
    mask: ArrayLike | None = None,
    rain: ArrayLike | None = None,
    hardness: ArrayLike | None = None,
    resolution: int | tuple[int, int] | None = None,
    guides: Iterable[Guide] | None = None,
    backend: str = "auto",
    progress: ProgressCallback | None = None,
) -> Landscape:
    """Carve valleys at every scale, and add rivers, lakes and layers.

    mask: 0 to 1, how much of the change each cell takes; where it is 0 the heights stay exactly as they were.
    rain: scales the water that falls on each cell.
    hardness: 0 to 1, how well each cell resists.
    guides: rivers, ridges, roads, pads and lakes that the result must have.
    resolution: the result's longer side, or its (rows, columns). Its corner cells lie on the input's, or within
        half an input cell of them where edges wrap.
    progress: called with a `Progress`. It returns True to finish with what there is, or raises to cancel.
    """
    from thalweg.landscape import pipelines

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
    run(pipelines.ERODE, state)
    return state.landscape("erode", asdict(state.settings))
