"""Reads what the artist has painted."""

from collections.abc import Mapping
from typing import TypeAlias

import bpy
import numpy as np
from bpy.types import Context, Image, Mesh

from thalweg.landscape.maps import within_range
from thalweg.resampling import resample
from thalweg.terrain import Array

from .images import read_brightness
from .meshes import read_floats
from .nodes import geometry_graph

Paint: TypeAlias = str | Image
"""The name of a vertex group or an attribute, or an image that covers the terrain as seen from above."""

UNPAINTED = {"mask": 1.0, "rain": 1.0, "hardness": 0.0, "uplift": 1.0}

_STORED = "thalweg_paint"


def read_paints(context: Context, mesh: Mesh, paints: Mapping[str, Paint]) -> dict[str, Array]:
    """The weights of its vertices, for each group or attribute that this mesh has."""
    named = {role: _read_weights(context, mesh, paint) for role, paint in paints.items() if isinstance(paint, str)}
    return {role: weights for role, weights in named.items() if weights is not None}


def read_painted_image(role: str, image: Image, shape: tuple[int, int]) -> Array:
    return in_range(role, resample(read_brightness(image), shape, corners=True))


def in_range(role: str, values: Array) -> Array:
    return within_range(role, np.nan_to_num(values))


def _read_weights(context: Context, mesh: Mesh, name: str) -> Array | None:
    """Geometry Nodes turn a group, or an attribute of any type and domain, into floats far faster than Python."""
    reader = bpy.data.objects.new(_STORED, mesh)
    graph, given, result = geometry_graph(_STORED)
    try:
        if name not in reader.vertex_groups and name not in mesh.attributes:
            return None
        painted = graph.add("GeometryNodeInputNamedAttribute", {"Name": name}, data_type="FLOAT").outputs[0]
        store = graph.add("GeometryNodeStoreNamedAttribute", {"Geometry": given, "Name": _STORED, "Value": painted})
        graph.feed(result, store.outputs[0])
        reader.modifiers.new(_STORED, "NODES").node_group = graph.tree
        context.scene.collection.objects.link(reader)
        return read_floats(reader.evaluated_get(context.evaluated_depsgraph_get()).data, _STORED)
    finally:
        bpy.data.objects.remove(reader)
        bpy.data.node_groups.remove(graph.tree)
        context.view_layer.update()
