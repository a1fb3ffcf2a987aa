"""Puts a landscape into the scene, and takes it out again."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from bpy.types import Context, Mesh, Object, Text

from thalweg import Landscape, ThalwegError
from thalweg.landscape.result import LASTING_LAYERS, OPTIONAL_LAYERS
from thalweg.settings.controls import Settings, control
from thalweg.terrain import Array

from ..geometry.frame import Frame
from ..geometry.quads import quads, squares_within
from ..geometry.spaces import IDENTITY, transformed
from . import objects, record
from .bridges import write_bridges
from .displacement import displace, displaced_surface, remove_bake, subdivision_levels, write_images
from .first_material import connect_layers, upgrade_shaders
from .fitting import Fit
from .following import anchor, follow
from .ground_material import follow_landscape, has_material, is_ours, use_ground_material
from .groups import GROUP_LAYERS, note_peaks, remove_groups, write_groups
from .inheritance import drop_inherited, inherited_layers, keep_inherited, with_inherited
from .kept_landscape import drop_unused_landscapes, keep_landscape
from .map_place import MAP_METRES, MAP_UV, write_map_place
from .measures import copy_measures, describe_ground, forget_ground
from .meshes import new_mesh, read_positions, remove_attributes, write_floats, write_uvs
from .modifiers import shaped, shaped_mesh
from .scatter import feed_scatter
from .succession import release, succeed
from .survey import Survey, editable_terrain
from .tile import Tile
from .water import Sheet, write_water


@dataclass(frozen=True, kw_only=True)
class Extras(Settings):
    """What a run adds besides heights and layers."""

    add_water: bool = control(True, "Water Objects", "Make a water surface, and rivers as curves")
    add_material: bool = control(True, "Material", "Give the terrain Thalweg's material, if it has none")
    add_groups: bool = control(False, "Vertex Groups", "Also give the layers as vertex groups, for scattering")


def write_result(
    context: Context, survey: Survey, landscape: Landscape, extras: Extras, baked: Collection[str] | None = None
) -> list[Object]:
    """Write onto each surveyed tile, or onto its successor. Every check comes before the first change.

    With `baked`, the landscape is finer than the mesh, and those layers also become images.
    """
    is_refined, inherited = landscape.process == "refine", []
    if landscape.process in ("refine", "water"):
        inherited = [inherited_layers(tile, before_refining=is_refined) for tile in survey.tiles]
        landscape = with_inherited(landscape, survey, inherited)
    fit = Fit(survey, landscape, is_baked=baked is not None)
    heights, layers = fit.heights(), fit.layers()
    if not all(np.isfinite(values).all() for values in (*heights, *(each for own in layers for each in own.values()))):
        raise ThalwegError(f"The result was not finite, so '{survey.name}' is unchanged. Try milder settings.")
    terrains = _receivers(context, survey)

    for terrain, tile, z, own in zip(terrains, survey.tiles, heights, layers, strict=True):
        record.set_ground_space(terrain.data, tile.space)
        if landscape.process == "water":  # it moves no ground, so what an erosion wrote about that still holds
            for name in own.keys() & LASTING_LAYERS & record.layer_names(terrain.data).keys():
                del own[name]
        else:
            remove_bake(terrain)
            record.write_heights(terrain.data, z, is_new_start=landscape.process == "simulate")
            drop_inherited(terrain.data)
            _drop_layers(terrain.data, set(OPTIONAL_LAYERS) - set(own))
            if not is_refined:
                record.remember(terrain.data, refined=0)
        _write_layers(terrain, own, extras, layers)
    if is_refined:
        for terrain, own in zip(terrains, inherited, strict=True):
            keep_inherited(terrain.data, own)
    if baked is not None:
        _bake(terrains, survey, fit, baked)
    displaced = (
        displaced_surface(context, terrain, np.linalg.inv(survey.to_mesh(tile)))
        for terrain, tile in zip(terrains, survey.tiles, strict=True)
    )
    sheet = Sheet.of(fit.frame, landscape, fit.ground(displaced)) if extras.add_water else None
    kept = keep_landscape(fit.frame, landscape)
    for index, (terrain, tile) in enumerate(zip(terrains, survey.tiles, strict=True)):
        holds = partial(fit.lie_on, index) if len(terrains) > 1 else None
        if landscape.process != "water":
            write_bridges(terrain, survey.to_mesh(tile), fit.frame, landscape, holds)
        if sheet is not None:
            write_water(terrain, survey.to_mesh(tile), fit.frame, landscape, sheet, holds)
        _dress(terrain, survey.to_mesh(tile), fit.frame, landscape, kept, extras, terrains)
    return terrains


def add_terrain(context: Context, name: str, frame: Frame, height: Array) -> tuple[Object, Array]:
    """A new grid object, and the cell of each of its vertices."""
    faces = quads(squares_within(np.isfinite(height)))
    if not len(faces.cells):
        raise ThalwegError("The heights have too many gaps to make a mesh. Choose another heightmap.")
    positions = frame.positions(faces.cells, height)
    mesh = new_mesh(name, faces, positions)
    write_uvs(mesh, "UVMap", frame.uv(positions))
    return objects.add_to_scene(context, mesh), faces.cells


def add_landscape(context: Context, frame: Frame, landscape: Landscape, extras: Extras) -> Object:
    terrain, cells = add_terrain(context, "Landscape", frame, landscape.height)
    layers = {name: values.ravel()[cells] for name, values in frame.layers(landscape).items()}
    _write_layers(terrain, layers, extras, [layers])
    if extras.add_water:
        write_water(terrain, IDENTITY, frame, landscape, Sheet.of(frame, landscape))
    write_bridges(terrain, IDENTITY, frame, landscape)
    _dress(terrain, IDENTITY, frame, landscape, keep_landscape(frame, landscape), extras)
    return terrain


def reset(terrain: Object) -> None:
    """Bring back the original, and take away all that Thalweg added. Its material and images wait for the next run."""
    follow(terrain)
    mesh = own_mesh(terrain)
    kept = {"material": record.recall(mesh, "material"), "refined": record.refined_levels(mesh)}
    kept["images"] = dict(record.recall(mesh, "images", {}))
    if record.is_sculpted(mesh):
        release(terrain)
    record.restore_original(mesh)
    drop_inherited(mesh)
    remove_bake(terrain)
    remove_attributes(mesh, (*record.recall(mesh, "layers", {}).values(), MAP_UV, MAP_METRES))
    remove_groups(terrain)
    forget_ground(mesh)
    copy_measures(mesh, terrain)
    objects.remove_parts(terrain)
    if len(mesh.materials) == 1 and is_ours(mesh.materials[0]):
        kept["material"] = mesh.materials[0]
        mesh.materials.clear()
    record.erase_record(mesh)
    record.remember(mesh, **{name: value for name, value in kept.items() if value})
    mesh.update()


def apply(terrain: Object) -> None:
    """Make the result the new original."""
    record.drop_original(own_mesh(terrain))
    drop_inherited(terrain.data)
    release(terrain)


def own_mesh(terrain: Object) -> Mesh:
    """Other objects that share the mesh keep it as it is."""
    if terrain.data.users - terrain.data.use_fake_user > 1:
        terrain.data = terrain.data.copy()
    return terrain.data


def renamed_layers(mesh: Mesh) -> dict[str, str]:
    """The layers whose names the artist's own data had taken, and the names that they got."""
    return {layer: name for layer, name in record.recall(mesh, "layers", {}).items() if layer != name}


def _receivers(context: Context, survey: Survey) -> list[Object]:
    """The object that takes each tile's result."""
    sources = [unchanged_terrain(context, tile) for tile in survey.tiles]
    # A tile's modifiers may look at its neighbour, so every shape is taken before any is replaced.
    meshes = [
        own_mesh(source) if tile.shaping is None else shaped_mesh(context, source, tile.shaping)
        for source, tile in zip(sources, survey.tiles, strict=True)
    ]
    terrains = [
        source if tile.shaping is None else succeed(context, source, mesh, "Eroded", tile.shaping, tile.space[:3, 2])
        for source, mesh, tile in zip(sources, meshes, survey.tiles, strict=True)
    ]
    if terrains != sources:
        objects.select_only(context, terrains[survey.active], *terrains)
    return terrains


def unchanged_terrain(context: Context, tile: Tile) -> Object:
    """The window stays live during a run, so the terrain may no longer be what was surveyed."""
    found = objects.find_object(tile.session_uid)
    if found is None or not found.users_scene:
        raise ThalwegError(f"'{tile.name}' was deleted during the run, so the result was dropped.")
    terrain = editable_terrain(found)
    if tile.shaping is None:
        is_same = np.array_equal(read_positions(terrain.data), tile.positions) and not terrain.data.shape_keys
    elif terrain.name not in context.view_layer.objects:
        raise ThalwegError(f"'{tile.name}' is no longer in view, so the result was dropped. Run it again there.")
    else:
        with shaped(context, terrain, tile.shaping) as mesh:
            is_same = np.array_equal(read_positions(mesh), tile.positions)
        is_same &= set(tile.shaping) <= set(terrain.modifiers.keys())
    if not is_same:
        raise ThalwegError(f"'{tile.name}' was edited during the run, so it is left as it is. Run it again.")
    return terrain


def _write_layers(
    terrain: Object, layers: Mapping[str, Array], extras: Extras, tiles: Sequence[Mapping[str, Array]]
) -> None:
    """`tiles` are the layers of all the tiles."""
    mesh = terrain.data
    names = record.layer_names(mesh)
    for layer, values in layers.items():
        if layer not in names or names[layer] in terrain.vertex_groups:
            names[layer] = layer
            while names[layer] in mesh.attributes or names[layer] in terrain.vertex_groups:
                names[layer] = f"thalweg_{names[layer]}"
        write_floats(mesh, names[layer], values)
    record.remember(mesh, layers=names)
    note_peaks(terrain, tiles)
    write_groups(terrain, GROUP_LAYERS if extras.add_groups else ())


def _drop_layers(mesh: Mesh, layers: Collection[str]) -> None:
    names = record.layer_names(mesh)
    remove_attributes(mesh, [names.pop(layer) for layer in layers if layer in names])
    record.remember(mesh, layers=names)


def _bake(terrains: Sequence[Object], survey: Survey, fit: Fit, layers: Collection[str]) -> None:
    write_images(terrains, fit.frame, fit.landscape, fit.surface, layers)
    samples = survey.height.size
    levels = subdivision_levels(fit.landscape.height.size, samples)
    for terrain, tile in zip(terrains, survey.tiles, strict=True):
        uvs = fit.frame.uv(transformed(survey.placement(tile), tile.points))
        displace(terrain, uvs, survey.to_mesh(tile)[:3, 2], levels, samples, tile.top.vertices)


def _dress(
    terrain: Object,
    to_mesh: Array,
    frame: Frame,
    landscape: Landscape,
    kept: Text,
    extras: Extras,
    tiles: Sequence[Object] = (),
) -> None:
    mesh, meshes = terrain.data, [tile.data for tile in tiles]
    record.remember(mesh, landscape=kept)
    describe_ground(mesh, frame, landscape, np.linalg.inv(to_mesh))
    write_map_place(mesh, frame, np.linalg.inv(to_mesh))
    upgrade_shaders()
    if extras.add_material and not has_material(terrain):
        if shared := [tile.active_material for tile in tiles if is_ours(tile.active_material)]:
            record.remember(mesh, material=shared[0])
        use_ground_material(terrain)
    connect_layers(terrain, meshes)
    follow_landscape(terrain, meshes)
    feed_scatter(terrain)
    drop_unused_landscapes()
    if not extras.add_water:
        objects.remove_parts(terrain, (objects.WATER, objects.RIVERS))
    anchor(terrain)
    mesh.update()
