"""Shows a preview, or a terrain as it forms, without touching the artist's mesh.

A viewport-only modifier swaps the object's geometry for a light one. Whatever happens next (undo, an autosave, a
crash), the most that is left behind is that modifier, and `clear` removes it.
"""

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Context, Material, Mesh, Object

from thalweg import Landscape, Textures
from thalweg.resampling import resample, scaled_shape
from thalweg.terrain import Array

from ..geometry.frame import Frame
from ..geometry.quads import quads, squares_within
from ..geometry.spaces import IDENTITY, transformed
from . import record
from .first_material import is_first, reading_attributes
from .ground_material import forget_landscape, has_material, is_current, is_ours, show_textures
from .map_place import MAP_UV, metres_in_unit, write_map_place
from .measures import copy_measures, describe_ground
from .meshes import new_mesh, write_floats, write_positions, write_uvs
from .nodes import geometry_graph
from .objects import parts_of, remove_object
from .water import Sheet
from .water_material import water_material_for

_NAME = "Thalweg Preview"
_MARK = "thalweg_preview"
# On shared data that a preview was the first to need.
_BORROWED = "thalweg_made_for_preview"
_LONGEST_SIDE = 384


def show_heights(
    context: Context, tiles: Sequence[Object], frame: Frame, height: Array, space: Array = IDENTITY
) -> None:
    """The first tile shows them all, and `space` is its ground space. With none, they appear at the 3D cursor."""
    if max(height.shape) > _LONGEST_SIDE:
        height = resample(height, scaled_shape((height.shape[0], height.shape[1]), _LONGEST_SIDE), corners=True)
    _shape_ground(context, tiles, frame.with_shape(height.shape), height, space, None)


def show_landscape(context: Context, tiles: Sequence[Object], frame: Frame, landscape: Landscape, space: Array) -> None:
    terrain = tiles[0]
    mesh, cells = _shape_ground(context, tiles, frame, landscape.height, space, _material(terrain))
    if MAP_UV not in mesh.attributes:
        write_map_place(mesh, frame, np.linalg.inv(space))
    names = record.layer_names(terrain.data)
    for layer, values in frame.layers(landscape).items():
        write_floats(mesh, names.get(layer, layer), values.ravel()[cells])
    if terrain.data.uv_layers and not mesh.uv_layers:
        write_uvs(mesh, terrain.data.uv_layers[0].name, frame.uv(frame.positions(cells, landscape.height)))
    describe_ground(terrain, frame, landscape, np.linalg.inv(space))
    _set_mesh(_holder("water"), Sheet.of(frame, landscape).mesh(_NAME, space, _water_material(terrain)))


def show_covers(terrain: Object, frame: Frame, landscape: Landscape, textures: Textures) -> None:
    """On the preview's copy of our material, if the terrain still wears it."""
    if is_current(material := _material(terrain)):
        for image in show_textures(material, landscape, textures, metres_in_unit(frame)):
            image[_MARK] = True
        _remove_images(unless_used=True)


def is_shown_on(terrain: Object) -> bool:
    return _NAME in terrain.modifiers


def clear() -> None:
    for owner in bpy.data.objects:
        for modifier in [found for found in owner.modifiers if found.type == "NODES" and owner.is_editable]:
            if modifier.node_group is not None and _MARK in modifier.node_group:
                owner.modifiers.remove(modifier)
                copy_measures(owner.data, owner)
    for holder in [found for found in bpy.data.objects if _MARK in found and not found.library]:
        remove_object(holder)
    for kind in (bpy.data.node_groups, bpy.data.materials):
        for marked in [found for found in kind if _MARK in found and not found.library]:
            kind.remove(marked)
    for kind in (bpy.data.materials, bpy.data.node_groups):
        for shared in [found for found in kind if _BORROWED in found and not found.library]:
            del shared[_BORROWED]
            if not shared.users:
                kind.remove(shared)
    _remove_images(unless_used=False)


def _remove_images(*, unless_used: bool) -> None:
    for image in [found for found in bpy.data.images if _MARK in found and not (unless_used and found.users)]:
        bpy.data.images.remove(image)


def _water_material(terrain: Object) -> Material:
    before = {*bpy.data.materials, *bpy.data.node_groups}
    material = water_material_for(terrain)
    for made in {*bpy.data.materials, *bpy.data.node_groups} - before:
        made[_BORROWED] = True
    return material


def _material(terrain: Object) -> Material | None:
    """Ours reads images, so the preview needs a copy. That of version 1 does so only after a bake."""
    material = terrain.active_material if has_material(terrain) else None
    if not is_ours(material) or (is_first(material) and not record.recall(terrain.data, "baked")):
        return material
    copy = next((found for found in bpy.data.materials if _MARK in found), None)
    if copy is None:
        copy = reading_attributes(material, record.layer_names(terrain.data))
        forget_landscape(copy)
        copy[_MARK] = True
    return copy


def _shape_ground(
    context: Context, tiles: Sequence[Object], frame: Frame, height: Array, space: Array, material: Material | None
) -> tuple[Mesh, Array]:
    ground, known = _holder("ground"), np.isfinite(height)
    if len(ground.data.vertices) == height.size and known.all():
        cells = np.arange(height.size)
        write_positions(ground.data, transformed(space, frame.positions(cells, height)))
    else:
        cells = (faces := quads(squares_within(known))).cells
        _set_mesh(ground, new_mesh(_NAME, faces, transformed(space, frame.positions(cells, height)), [material]))
    if not tiles and not ground.users_scene:
        ground.location, ground.hide_render, ground.hide_select = context.scene.cursor.location, True, True
        context.scene.collection.objects.link(ground)
    elif tiles and not is_shown_on(tiles[0]):
        _swap(tiles[0], [ground, _holder("water")])
        for hidden in (*tiles[1:], *(part for tile in tiles for part in parts_of(tile).values())):
            _swap(hidden, [])
    return ground.data, cells


def _holder(role: str) -> Object:
    holder = next((found for found in bpy.data.objects if found.get(_MARK) == role), None)
    if holder is None:
        holder = bpy.data.objects.new(_NAME, bpy.data.meshes.new(_NAME))
        holder[_MARK] = role
    return holder


def _set_mesh(holder: Object, mesh: Mesh) -> None:
    old, holder.data = holder.data, mesh
    bpy.data.meshes.remove(old)


def _swap(owner: Object, holders: list[Object]) -> None:
    graph, _, result = geometry_graph(f".{_NAME}")
    graph.tree[_MARK] = True
    joined = graph.add("GeometryNodeJoinGeometry")
    for holder in holders:
        graph.feed(joined.inputs[0], graph.add("GeometryNodeObjectInfo", {"Object": holder}).outputs["Geometry"])
    graph.feed(result, joined.outputs[0])
    modifier = owner.modifiers.new(_NAME, "NODES")
    modifier.node_group, modifier.show_render, modifier.show_in_editmode = graph.tree, False, False
