"""The size of a run's result, whether it goes by blocks, and so how its inputs are read."""

import math
from dataclasses import asdict

from thalweg.farm.runs.refining import with_legacy
from thalweg.farm.runs.run import Inputs, ResolutionSettings, Run
from thalweg.farm.world import budget
from thalweg.files.guides import read_guides
from thalweg.files.options import ExportSettings, MapSettings, ReadSettings
from thalweg.files.reading import read, read_map
from thalweg.files.reading.large.heightmaps import LargeTerrain, open_heights, open_map
from thalweg.files.reading.large.sources import open_large
from thalweg.files.writing.engines import Shape, fitted_shape
from thalweg.landscape.generation import generated_shape
from thalweg.landscape.preparation.resolution import cell_size_at
from thalweg.landscape.refinement import default_resolution
from thalweg.resampling import scaled_shape
from thalweg.settings.look import GenerationSettings
from thalweg.terrain import Terrain

BY_BLOCKS = ("erode", "refine", "generate", "water", "fill")
"""The processes that can go by blocks."""


def read_inputs(run: Run, means: budget.Means = budget.Means(), terrain: Terrain | None = None) -> Inputs:  # noqa: B008
    """For a run that goes by blocks, large files are only opened. `terrain` stands in for a heightmap."""
    files, source = dict(run.files), terrain
    large: LargeTerrain | None = None
    if (path := files.pop("height", None)) is not None:
        stored = open_large(path, run.get(ReadSettings)) if run.process in BY_BLOCKS else None
        if stored is not None and _goes_by_blocks(run, stored.shape, _wanted_shape(run, stored.shape), means):
            large = open_heights(path, stored, run.get(ReadSettings))
        else:
            source = read(path, **asdict(run.get(ReadSettings)))
    guides = read_guides(files.pop("guides"), large or source) if "guides" in files else run.guides
    maps = {
        name: open_map(path, run.get(MapSettings)) if large else read_map(path, source, **asdict(run.get(MapSettings)))
        for name, path in files.items()
    }
    inputs = Inputs(terrain=large or source, maps=maps, guides=guides)
    return with_legacy(run, inputs) if run.process == "refine" else inputs


def shapes_of(run: Run, inputs: Inputs) -> tuple[Shape, Shape]:
    """The shape that was asked for, and the nearest one that can be exported."""
    if inputs.terrain is None:
        wanted = generated_shape(run.get(GenerationSettings).size, inputs.maps.get("uplift"))
        return wanted, fitted_shape(wanted, (1.0, 1.0), run.get(ExportSettings))
    wanted = _wanted_shape(run, inputs.terrain.shape)
    cell_size = cell_size_at(inputs.terrain.cell_size, inputs.terrain.shape, wanted)
    return wanted, fitted_shape(wanted, cell_size, run.get(ExportSettings))


def goes_by_blocks(run: Run, inputs: Inputs, means: budget.Means) -> bool:
    shape = shapes_of(run, inputs)[1]
    source = inputs.terrain.shape if inputs.terrain else shape
    return isinstance(inputs.terrain, LargeTerrain) or _goes_by_blocks(run, source, shape, means)


def _wanted_shape(run: Run, source: Shape) -> Shape:
    resolution = run.get(ResolutionSettings).resolution
    if resolution is None and run.process == "refine":
        resolution = default_resolution(source)
    return source if resolution is None else scaled_shape(source, resolution)


def _goes_by_blocks(run: Run, source: Shape, shape: Shape, means: budget.Means) -> bool:
    if run.process not in BY_BLOCKS or math.prod(shape) < budget.FEWEST_CELLS:
        return False
    cells = max(math.prod(source), math.prod(shape))
    is_asked = means.scheduler is not None or means.workers is not None or run.is_by_blocks
    return is_asked or not budget.fits(
        budget.memory_in_one_piece(run.process, cells, shape, run.get(ExportSettings)), cells, means
    )
