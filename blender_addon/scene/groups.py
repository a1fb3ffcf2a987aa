"""Layers as vertex groups, which is what particle systems and scatter add-ons read."""

from collections.abc import Collection, Mapping

import numpy as np
from bpy.types import Object, VertexGroup

from thalweg.landscape.result import LASTING_LAYERS
from thalweg.terrain import Array

from ..geometry.frame import LENGTH_LAYERS
from . import record
from .meshes import read_floats

GROUP_LAYERS = ("flow", "river", "lake", "water", "wetness", *LASTING_LAYERS)
# Blender sets one weight a call, so vertices are handed over in this many batches.
_STEPS = 4096


def write_groups(terrain: Object, wanted: Collection[str]) -> None:
    """Make these, and renew those made before. They keep their places, since particle systems count on that."""
    mesh, groups = terrain.data, terrain.vertex_groups
    names = {layer: name for layer, name in record.recall(mesh, "groups", {}).items() if name in groups}
    for layer in GROUP_LAYERS:
        if layer not in wanted and layer not in names:
            continue
        attribute = record.layer_names(mesh).get(layer)
        if (values := read_floats(mesh, attribute) if attribute else None) is None:
            if layer in names:
                groups[names[layer]].remove(range(len(mesh.vertices)))
            continue
        if layer not in names:
            active, name = groups.active_index, layer.title()
            names[layer] = groups.new(
                name=f"Thalweg {name}" if name in groups or name in mesh.attributes else name
            ).name
            groups.active_index = max(active, 0)
        _assign(groups[names[layer]], values / (record.recall(mesh, "peaks", {}).get(layer) or _peak(layer, values)))
    record.remember(mesh, groups=names)
    mesh.update()


def note_peaks(terrain: Object, tiles: Collection[Mapping[str, Array]]) -> None:
    """What weight 1 stands for, alike on all the tiles that these layers belong to."""
    layers = [layer for layer in GROUP_LAYERS if all(layer in own for own in tiles)]
    peaks = {layer: max(_peak(layer, own[layer]) for own in tiles) for layer in layers}
    record.remember(terrain.data, peaks=dict(record.recall(terrain.data, "peaks", {})) | peaks)


def remove_groups(terrain: Object) -> None:
    for name in record.recall(terrain.data, "groups", {}).values():
        if name in terrain.vertex_groups:
            terrain.vertex_groups.remove(terrain.vertex_groups[name])


def _peak(layer: str, values: Array) -> float:
    return max(float(values.max()), 1e-30) if layer in LENGTH_LAYERS else 1.0


def _assign(group: VertexGroup, weights: Array) -> None:
    steps = np.ceil(np.clip(weights, 0, 1) * _STEPS).astype(np.uint16)
    order = np.argsort(steps, kind="stable")
    for batch in np.split(order, np.flatnonzero(np.diff(steps[order])) + 1):
        if step := int(steps[batch[0]]):
            group.add(batch.tolist(), step / _STEPS, "REPLACE")
        else:
            group.remove(batch.tolist())
