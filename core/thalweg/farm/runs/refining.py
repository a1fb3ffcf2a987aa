"""What a result folder passes on, when it is the input of `refine`."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from thalweg.errors import InputError
from thalweg.farm.runs.run import Inputs, Run
from thalweg.files.options import ReadSettings
from thalweg.files.reading.large.heightmaps import LargeTerrain, open_layer
from thalweg.files.reading.recorded_maps import read_whole
from thalweg.files.reading.results import recorded_bridges
from thalweg.files.record import RECORD_NAME, is_result, read_record, result_folder, trusting
from thalweg.files.stored_maps import StoredMap
from thalweg.files.vectors import BRIDGES_NAME
from thalweg.landscape.inheritance import inherited_look
from thalweg.landscape.result import LASTING_LAYERS
from thalweg.settings.look import ErosionSettings


def starting_look(source: Path, preset: ErosionSettings | None) -> ErosionSettings:
    """The preset, or else the result's own look; either with the result's sea."""
    with suppress(InputError):  # reading its heights will say what is wrong
        if is_result(source):
            record = read_record(folder := result_folder(source))
            with trusting(folder / RECORD_NAME):
                settings, sea_level, heights = record["settings"], record["sea_level"], record["heights"]
                return inherited_look(preset, settings, sea_level, heights, is_placed=bool(record["place"]))
    return preset or ErosionSettings()


def with_legacy(run: Run, inputs: Inputs) -> Inputs:
    """Its lasting layers and its bridges. One that is read in another way than it was written gives only heights."""
    source = run.files.get("height")
    if source is None or not is_result(source) or run.get(ReadSettings) != ReadSettings():
        return inputs
    record, layers = read_record(folder := result_folder(source)), {}
    with trusting(folder / RECORD_NAME):
        maps = {name: StoredMap.from_record(record["maps"][name]) for name in LASTING_LAYERS if name in record["maps"]}
        for name, stored in maps.items():
            if all((folder / piece.name).is_file() for piece in stored.files):  # any may have been deleted
                large = open_layer(folder, name) if isinstance(inputs.terrain, LargeTerrain) else None
                layers[name] = large or np.nan_to_num(read_whole(folder, stored, tuple(record["shape"])))
        bridges = recorded_bridges(folder, record) if (folder / BRIDGES_NAME).is_file() else ()
    return replace(inputs, layers=layers, bridges=bridges)
