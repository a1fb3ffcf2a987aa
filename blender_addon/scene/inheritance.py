"""What an erosion made of the ground outlasts Refine and Find Water, and goes on deciding what covers it.

Refining adds to those layers, so a copy is kept, and a rerun adds only once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from bpy.types import Mesh

from thalweg import Landscape
from thalweg.landscape.result import GROUND_LAYERS, LASTING_LAYERS
from thalweg.terrain import Array

from ..geometry.frame import LENGTH_LAYERS
from ..geometry.interpolation import spread, stretched
from . import record
from .meshes import read_floats, remove_attributes, write_floats
from .objects import find_object
from .survey import Survey
from .tile import Tile

_KEPT = {layer: f".thalweg_inherited_{layer}" for layer in LASTING_LAYERS}


def inherited_layers(tile: Tile, *, before_refining: bool) -> dict[str, Array]:
    """Of each vertex: those that it has, as they are or as they were before any refining."""
    layers = dict.fromkeys(GROUND_LAYERS, np.zeros(len(tile.points), np.float32))
    if tile.shaping is None and (terrain := find_object(tile.session_uid)) is not None:
        mesh = terrain.data
        names = _KEPT if before_refining and _KEPT["wear"] in mesh.attributes else record.layer_names(mesh)
        for layer in (layer for layer in LASTING_LAYERS if layer in names):
            if (values := read_floats(mesh, names[layer])) is not None and len(values) == len(tile.points):
                layers[layer] = values
    return layers


def with_inherited(landscape: Landscape, survey: Survey, inherited: Sequence[Mapping[str, Array]]) -> Landscape:
    """Wear and deposits add up. Ice, beaches, roads and pads carry over unless the landscape has its own."""
    layers = dict(landscape.layers)
    for layer in LASTING_LAYERS:
        if layer in GROUND_LAYERS or (layer not in layers and any(layer in own for own in inherited)):
            parts = [_on_top(survey, tile, layer, own) for own, tile in zip(inherited, survey.tiles, strict=True)]
            earlier = spread(survey.layout.to_map(np.concatenate(parts)))
            rows, cols = landscape.height.shape
            layers[layer] = layers.get(layer, 0) + stretched(earlier, (rows, cols))
    return replace(landscape, layers=layers)


def keep_inherited(mesh: Mesh, layers: Mapping[str, Array]) -> None:
    for layer, values in layers.items():
        write_floats(mesh, _KEPT[layer], values)


def drop_inherited(mesh: Mesh) -> None:
    remove_attributes(mesh, _KEPT.values())


def _on_top(survey: Survey, tile: Tile, layer: str, own: Mapping[str, Array]) -> Array:
    """In the engine's units."""
    unit = abs(survey.placement(tile)[2, 2] * survey.frame.scale[2]) if layer in LENGTH_LAYERS else 1.0
    return own.get(layer, np.zeros(len(tile.points), np.float32))[tile.top.vertices] * np.float32(unit)
