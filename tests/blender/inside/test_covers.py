"""The material shows the core's covers, follows its controls, and holds from close by."""

import time
from unittest.mock import patch

import bpy
import numpy as np
import pytest

import thalweg

from .scenes import addon, as_map, grid, ops, picture, rendered, reopen, select


def eroded(**look):
    terrain = grid()
    ops.erode(**look)
    return terrain


def controls(terrain):
    return terrain.active_material.node_tree.nodes["Ground"].inputs


def paint_only(terrain, cover):
    """One cover white, and the rest black."""
    for socket in controls(terrain):
        if socket.name.endswith(" Color"):
            socket.default_value = (float(cover in socket.name),) * 3 + (1,)
    controls(terrain)["Variation"].default_value = controls(terrain)["Detail"].default_value = 0


def whiteness():
    return (picture().min(axis=2) > 0.6).mean()


@pytest.mark.parametrize("cover", ["Forest", "Rock"])
def test_a_cover_shows_where_the_core_puts_it(cover):
    terrain = eroded()
    landscape = thalweg.erode(thalweg.Terrain(as_map(grid()), cell_size=0.25))
    bpy.data.objects.remove(bpy.context.object)
    weight = thalweg.texture(landscape, thalweg.TextureSettings(texture_size=257)).weights[cover.lower()]
    paint_only(terrain, cover)
    wanted = weight[:-1, :-1].reshape(48, 4, 64, 4).mean(axis=(1, 3))
    assert np.corrcoef(picture()[..., 0].ravel(), wanted.ravel())[0, 1] > 0.75


def test_the_released_sliders_work_in_a_saved_file(tmp_path):
    eroded()
    terrain = reopen(tmp_path)
    images = len(bpy.data.images)
    controls(terrain)["Snow"].default_value = 0.0
    bare, green = whiteness(), picture().mean(axis=(0, 1))
    controls(terrain)["Snow"].default_value = 0.9
    assert whiteness() > bare + 0.3
    controls(terrain)["Snow"].default_value = controls(terrain)["Forest"].default_value = 0.0
    assert picture()[..., 0].mean() > green[0] + 0.02
    controls(terrain)["Desert"].default_value = 1.0
    red, leaf, _ = picture().mean(axis=(0, 1))
    assert red > 1.1 * leaf and green[0] < green[1]
    assert len([image for image in bpy.data.images if image.type != "RENDER_RESULT"]) == images


def test_a_climate_changes_only_what_the_artist_has_not():
    terrain = eroded()
    controls(terrain)["Rock Color"].default_value = (1, 0, 0, 1)
    snow, sand = controls(terrain)["Snow"].default_value, controls(terrain)["Sand Color"].default_value[0]
    ops.use_climate(climate="arctic")
    assert controls(terrain)["Snow"].default_value > snow and controls(terrain)["Sand Color"].default_value[0] < sand
    assert controls(terrain)["Rock Color"].default_value[:] == (1, 0, 0, 1)


def test_an_artists_texture_shows_and_outlives_a_run():
    terrain = eroded()
    tree = terrain.active_material.node_tree
    colour = tree.nodes.new("ShaderNodeRGB")
    colour.outputs[0].default_value = (1, 0, 1, 1)
    tree.links.new(colour.outputs[0], controls(terrain)["Forest Color"])
    ops.erode(seed=2)
    red, green, blue = np.moveaxis(picture(), 2, 0)
    assert 0.05 < (np.minimum(red, blue) > green + 0.2).mean() < 0.9


def test_a_duplicate_keeps_its_look_when_the_original_is_eroded_again():
    terrain = eroded()
    bpy.ops.object.duplicate()
    bpy.context.object.location.x = 40
    before = picture((40, 0))
    select(terrain)
    ops.erode(preset="canyon")
    assert abs(picture((40, 0)) - before).mean() < 0.003 and len(bpy.data.texts) == 2
    ops.erode()
    assert len(bpy.data.texts) == 2


def close_up(place, metres):
    """The terrain stands for 10 km."""
    picture(place, size=(8, 8))
    scene = bpy.context.scene
    scene.camera.data.ortho_scale, scene.render.resolution_x, scene.render.resolution_y = 16 * metres / 10_000, 48, 48
    return rendered()


@pytest.mark.parametrize("metres", [2, 30])
def test_there_is_detail_at_every_distance(metres):
    terrain = eroded()
    controls(terrain)["Rock"].default_value = 1.0
    grain = abs(np.diff(close_up((-4.1, 2.2), metres), axis=0)).mean()
    controls(terrain)["Detail"].default_value = 0.0
    assert grain > 0.004 and grain > 1.5 * abs(np.diff(close_up((-4.1, 2.2), metres), axis=0)).mean()


def test_rivers_flow_and_land_stands_still():
    terrain = eroded(river_width=1.0)
    (curves,) = (child for child in terrain.children if child.type == "CURVE")
    widest = max((point for spline in curves.data.splines for point in spline.points[2:-2]), key=lambda at: at.radius)
    changes = []
    for place in (widest.co[:2], (-2.1, 1.1)):
        bpy.context.scene.frame_set(1)
        before = close_up(place, 20)
        bpy.context.scene.frame_set(13)
        changes.append(abs(close_up(place, 20) - before).mean())
    assert changes[0] > 0.002 + 3 * changes[1]


def test_no_edge_of_the_water_is_drawn_above_the_ground():
    terrain = eroded()
    (water,) = (child.data for child in terrain.children if child.type == "MESH")
    fading, depth = (addon("scene.meshes").read_floats(water, name) for name in ("fading", "relative_depth"))
    assert (depth <= 0).any() and fading[depth <= 0].min() >= 1 and fading.min() <= 0


def test_in_a_window_a_slider_is_followed_without_waiting():
    terrain, covering = eroded(), addon("covering")
    before = terrain.active_material.node_tree.nodes["Tint"].image.session_uid
    controls(terrain)["Snow"].default_value = 0.2
    assert covering._tick() and covering.message()
    controls(terrain)["Snow"].default_value = 0.9  # moved on while the engine works
    while seconds := covering._tick():
        time.sleep(seconds)
    assert terrain.active_material.node_tree.nodes["Tint"].image.session_uid != before
    assert not addon("scene.ground_material").stale_materials() and not covering.message()


def test_a_file_is_saved_with_its_covers_up_to_date(tmp_path):
    terrain, stale = eroded(), addon("scene.ground_material").stale_materials
    controls(terrain)["Snow"].default_value = 0.9
    assert stale()
    with patch.object(addon("covering"), "_after_jump"):  # as in a window, where a timer has yet to fire
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    assert not stale()
