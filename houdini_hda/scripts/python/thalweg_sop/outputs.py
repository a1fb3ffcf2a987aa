"""Puts a landscape's heights and layers into a heightfield."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from thalweg import Landscape
from thalweg.errors import InputError
from thalweg.landscape.result import ALL_LAYERS, GROUND_LAYERS, LASTING_LAYERS
from thalweg.surface.result import COVERS
from thalweg.terrain import Array
from thalweg_sop import parameters, unreal
from thalweg_sop.cooking import Cook
from thalweg_sop.layers import Layer, read_layer
from thalweg_sop.volumes import flat_volumes, write_layer, write_voxels

_THIRD_DIRECTION = "flowdir.z"


def chosen_layers(cook: Cook) -> list[str]:
    panel, height_name = cook.panel, cook.inputs.height_name
    names = [name for name, toggle in parameters.LAYER_TOGGLES.items() if panel.uses(toggle) and panel.value(toggle)]
    if height_name in names:
        if not ALL_LAYERS[height_name].optional:
            raise InputError(f"'{height_name}' is both the terrain and an output. Turn it off under Output Layers.")
        names.remove(height_name)  # scenes older than that layer may use its name
    if panel.value(parameters.WRITE_COVERS):
        if height_name in COVERS:
            raise InputError(f"'{height_name}' is both the terrain and a cover. Rename it, or turn off Cover Layers.")
        names += COVERS
    return names


def write_heightfield(cook: Cook, landscape: Landscape, layer_names: list[str]) -> None:
    geometry, panel, height = cook.geometry, cook.panel, cook.output_height()
    layers, for_unreal = _layers(cook, height, landscape, layer_names), panel.value(parameters.UNREAL_PAINT)
    _write_heights(height, landscape)
    windows, outdated = height.windows, []
    for name, voxels in layers.items():
        values = unreal.as_paint(name, voxels) if for_unreal else voxels
        parts = {tile: values[window] for tile, window in windows.items()}
        written, others = write_layer(geometry, name, parts, inherit=panel.version.tidies_layers or len(windows) > 1)
        outdated += others
        if for_unreal:
            unreal.set_blending(geometry, name, written)
    # Last, because deleting can invalidate the other primitives' handles.
    if outdated:
        geometry.deletePrims(outdated)


def _layers(cook: Cook, height: Layer, landscape: Landscape, names: list[str]) -> dict[str, Array]:
    """The voxels of each layer to write."""
    lattice, earlier = height.lattice, _earlier_layers(cook, height, landscape, names)
    made = dict(landscape.layers)
    for name, values in earlier.items():
        made[name] = (np.add if name in GROUND_LAYERS else np.maximum)(made.get(name, 0), values)
    if COVERS.keys() <= set(names):
        made |= cook.covers(replace(landscape, layers=made), earlier)
    made["flowdir.x"], made["flowdir.y"] = lattice.along_axes(made["flowdir.x"], made["flowdir.y"])
    # One that only passes through may be in metres too, and so is no use to Unreal as it is.
    passing = list(earlier) if cook.panel.value(parameters.UNREAL_PAINT) else []
    layers = {name: lattice.reorder(made[name]) for name in (*names, *passing) if name in made}
    if cook.panel.version.tidies_layers and "flowdir.x" in layers and flat_volumes(cook.geometry, _THIRD_DIRECTION):
        layers[_THIRD_DIRECTION] = np.zeros(lattice.shape, np.float32)
    return layers


def _earlier_layers(cook: Cook, height: Layer, landscape: Landscape, names: list[str]) -> Mapping[str, Array]:
    """What earlier nodes made of the ground, where this one needs it: as the engine's maps."""
    panel, earlier = cook.panel, {}
    adds = panel.uses(parameters.ACCUMULATE) and panel.value(parameters.ACCUMULATE)
    looks_at_all = panel.value(parameters.UNREAL_PAINT) or panel.value(parameters.WRITE_COVERS)
    for name in LASTING_LAYERS:
        wanted = adds if name in names and name in landscape.layers else looks_at_all
        if wanted and name != cook.inputs.height_name and flat_volumes(cook.geometry, name):
            layer = read_layer(cook.geometry, name)
            assert layer is not None
            values = layer.seen_from(height, use_border=panel.value(parameters.USE_BORDERS))
            earlier[name] = height.lattice.reorder(values)
    return earlier


def _write_heights(height: Layer, landscape: Landscape) -> None:
    """Holes, and whatever else did not change, keep their voxels exactly."""
    after = height.lattice.reorder(landscape.height)
    changed = (after != height.heights()) & ~np.isnan(after)
    for tile, window in height.windows.items():
        heights = after[window] - tile.lattice.height_above(height.lattice)
        write_voxels(tile.volume, np.where(changed[window], heights, tile.voxels))
