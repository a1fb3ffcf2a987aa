"""A light copy of a terrain and its water, with the material baked to maps. Any exporter can write it."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Context, Image, Material, Mesh, Object, Scene

from thalweg import ThalwegError
from thalweg.resampling import bilinear
from thalweg.terrain import Array

from ..geometry.cover_maps import ROOM
from ..geometry.spaces import transformed
from . import record
from .ground_material import cover_of, image_of
from .images import byte_image, read_channels
from .map_place import MAP_METRES, MAP_UV
from .measures import copy_measures
from .meshes import read_positions, read_triangles, read_vectors, write_uvs
from .modifiers import shaped
from .nodes import Graph, shader_graph
from .objects import WATER, link_beside, parts_of

# The water gets this share of the ground's triangles.
_WATER_SHARE = 0.25
# Bake rays start this share of the mean edge's length above the light mesh.
_CAGE = 0.6
# Grain that is finer than a pixel would be noise in one sample.
_SAMPLES = 2
_WATER_COLOUR = (0.012, 0.06, 0.07)


def game_copy(context: Context, terrain: Object, triangles: int, resolution: int) -> Object:
    """It lies where the terrain does. If anything fails, nothing is left behind."""
    material = terrain.active_material or cover_of(terrain)
    # A thick shell folds under sharp crests, where its faces would pass for the top.
    modifiers = [found.name for found in terrain.modifiers if found.show_render and found.type != "SOLIDIFY"]
    with _workshop() as scene:
        with shaped(context, terrain, modifiers) as rendered:
            detailed = bpy.data.objects.new("Detailed", rendered.copy())
        scene.collection.objects.link(detailed)
        copy_measures(terrain.data, detailed)
        if not any(detailed.data.materials):
            detailed.data.materials.clear()
            detailed.data.materials.append(material)
        light, on_map, metres = _light_ground(scene, terrain, detailed.data, triangles)
        size = np.maximum(np.rint(resolution * metres / metres.max()), 1).astype(int).tolist()
        maps = {kind: _bake(scene, detailed, light, kind, size) for kind in ("Color", "Normal")}
        water = parts_of(terrain).get(WATER)
        sheet = None if water is None or not water.data.polygons else _light_water(scene, water, triangles)
        name = f"{terrain.name} Game"
        maps["Occlusion"] = _occlusion(image_of(cover_of(terrain), ROOM), on_map, size)
        for kind, image in maps.items():
            image.name = f"{name} {kind}"
            image.pack()
        copy = bpy.data.objects.new(name, light.data)
        copy.data.name, copy.data.materials[0] = name, _baked_material(name, maps)
        copy.matrix_world = terrain.matrix_world
        link_beside(copy, terrain)
        if water is not None and sheet is not None:
            wet = bpy.data.objects.new(f"{name} Water", sheet)
            wet.parent, wet.matrix_basis, sheet.name = copy, water.matrix_local, wet.name
            link_beside(wet, terrain)
    return copy


@contextmanager
def _workshop() -> Iterator[Scene]:
    """A scene of its own, so that the artist's selection and render settings stay. What is made and not used goes."""
    kinds = (bpy.data.meshes, bpy.data.materials, bpy.data.images)
    before = {found.session_uid for kind in kinds for found in kind}
    scene = bpy.data.scenes.new("Thalweg Workshop")
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", _SAMPLES, False
    try:
        yield scene
    finally:
        bpy.data.batch_remove([*scene.objects, scene])
        for kind in kinds:
            bpy.data.batch_remove([found for found in kind if found.session_uid not in before and not found.users])


def _light_ground(scene: Scene, terrain: Object, detailed: Mesh, triangles: int) -> tuple[Object, Array, Array]:
    """Its top alone, with one flat UV map. Also the corners of the map that it covers, and its size in metres."""
    on_map, metres = read_vectors(detailed, MAP_UV), read_vectors(detailed, MAP_METRES)
    if on_map is None or metres is None or not len(detailed.polygons):
        raise ThalwegError(f"A modifier of '{terrain.name}' has dropped its layers. Turn that off for rendering.")
    points, faces = read_positions(detailed), read_triangles(detailed)
    to_ground = np.linalg.inv(record.ground_space(terrain.data))
    level = transformed(to_ground, points)[:, :2]
    first, second = (level[faces[:, corner]] - level[faces[:, 0]] for corner in (1, 2))
    area = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
    upness = (np.array(terrain.matrix_world) @ record.ground_space(terrain.data))[2, 2]
    rise = transformed(to_ground, points)[faces[:, 0], 2] * np.copysign(1, upness)
    is_block = abs(area.sum()) < 0.5 * abs(area).sum()
    faces = faces[area * np.sign(area @ rise if is_block else area.sum()) > 1e-4 * np.median(abs(area))]
    light = bpy.data.objects.new("Light", _decimated(scene, points, faces, triangles))
    scene.collection.objects.link(light)
    low, extent = level.min(axis=0), np.ptp(level, axis=0)
    write_uvs(light.data, "UVMap", (transformed(to_ground, read_positions(light.data))[:, :2] - low) / extent)
    light.data.materials.append(bpy.data.materials.new("Target"))
    return light, np.array((on_map.min(axis=0), on_map.max(axis=0))), np.ptp(metres, axis=0)


def _light_water(scene: Scene, water: Object, triangles: int) -> Mesh:
    points, faces = read_positions(water.data), read_triangles(water.data)
    mesh = _decimated(scene, points, faces, int(_WATER_SHARE * triangles))
    graph = _principled(
        material := bpy.data.materials.new("Game Water"), {"Base Color": _WATER_COLOUR, "Roughness": 0.1}
    )
    graph.arrange()
    mesh.materials.append(material)
    return mesh


def _decimated(scene: Scene, points: Array, faces: Array, triangles: int) -> Mesh:
    """Its rim keeps every vertex while that takes under half of the triangles, so that tiles still meet."""
    used, corners = np.unique(faces, return_inverse=True)
    corners, whole = corners.reshape(-1, 3), bpy.data.meshes.new("Whole")
    whole.from_pydata(points[used], [], corners)
    owner = bpy.data.objects.new("Whole", whole)
    scene.collection.objects.link(owner)
    ends = np.sort(np.stack((corners, np.roll(corners, 1, axis=1)), axis=2).reshape(-1, 2), axis=1).astype(np.int64)
    edges, uses = np.unique(ends @ (len(used), 1), return_counts=True)
    rim = np.unique(np.divmod(edges[uses == 1], len(used)))
    decimate = owner.modifiers.new("Decimate", "DECIMATE")
    decimate.ratio = min((triangles - 1) / len(faces), 1.0)
    if 0 < len(rim) < triangles / 2:
        owner.vertex_groups.new(name="Rim").add(rim.tolist(), 1.0, "REPLACE")
        decimate.vertex_group, decimate.invert_vertex_group = "Rim", True
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        mesh = bpy.data.meshes.new_from_object(owner.evaluated_get(bpy.context.evaluated_depsgraph_get()))
    bpy.data.objects.remove(owner)
    mesh.materials.clear()
    mesh.shade_smooth()
    return mesh


def _bake(scene: Scene, detailed: Object, light: Object, kind: str, size: list[int]) -> Image:
    image = bpy.data.images.new(kind, *size, is_data=kind == "Normal")
    graph = shader_graph(light.data.materials[0])
    graph.tree.nodes.active = graph.add("ShaderNodeTexImage", image=image)
    edge = np.linalg.norm(np.ptp(read_positions(light.data), axis=0)) / np.sqrt(len(light.data.polygons))
    layer, both = scene.view_layers[0], [detailed, light]
    layer.update()
    for chosen in both:
        chosen.select_set(True, view_layer=layer)
    layer.objects.active = light
    what = {"type": "NORMAL"} if kind == "Normal" else {"type": "DIFFUSE", "pass_filter": {"COLOR"}}
    selection = {"active_object": light, "object": light, "selected_objects": both, "selected_editable_objects": both}
    try:
        with bpy.context.temp_override(scene=scene, view_layer=layer, **selection):
            bpy.ops.object.bake(**what, use_selected_to_active=True, cage_extrusion=_CAGE * edge, margin_type="EXTEND")
    except RuntimeError as error:
        raise ThalwegError(f"Cycles could not bake the maps ({str(error).strip()}). Try a lower resolution.") from error
    return image


def _occlusion(room: Image, corners: Array, size: list[int]) -> Image:
    """The core's, between these corners of the map."""
    whole = read_channels(room)[..., 3]
    east, north = (
        low + (np.arange(count) + 0.5) / count * (high - low) for low, high, count in zip(*corners, size, strict=True)
    )
    values = bilinear(whole, (1 - north[::-1, None]) * (whole.shape[0] - 1), east[None] * (whole.shape[1] - 1))
    return byte_image("Occlusion", np.dstack((values, values, values, np.ones_like(values))))


def _baked_material(name: str, maps: dict[str, Image]) -> Material:
    """Wired as Blender's glTF exporter expects."""
    graph = _principled(material := bpy.data.materials.new(name), {"Roughness": 0.95, "Specular IOR Level": 0.1})
    shader = next(node for node in graph.tree.nodes if node.type == "BSDF_PRINCIPLED")
    colour, normal, occlusion = (
        graph.add("ShaderNodeTexImage", image=image, extension="EXTEND").outputs["Color"] for image in maps.values()
    )
    graph.feed(shader.inputs["Base Color"], colour)
    graph.feed(shader.inputs["Normal"], graph.add("ShaderNodeNormalMap", {"Color": normal}).outputs[0])
    if (extras := bpy.data.node_groups.get("glTF Material Output")) is None:
        extras = bpy.data.node_groups.new("glTF Material Output", "ShaderNodeTree")
        extras.interface.new_socket("Occlusion", socket_type="NodeSocketFloat")
    graph.add("ShaderNodeGroup", {"Occlusion": occlusion}, node_tree=extras)
    graph.arrange()
    return material


def _principled(material: Material, inputs: dict[str, object]) -> Graph:
    graph = shader_graph(material)
    graph.add("ShaderNodeOutputMaterial", {"Surface": graph.add("ShaderNodeBsdfPrincipled", inputs).outputs[0]})
    return graph
