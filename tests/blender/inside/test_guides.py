"""Curves as guides."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import thalweg

from .scenes import (
    SPACING,
    addon,
    as_map,
    attribute,
    evaluated,
    grid,
    heights_under,
    ops,
    patch,
    pixels,
    positions,
    reopen,
    select,
    set_positions,
    settle,
    snapshot,
    world_points,
)

ACROSS = [(-7, -4, 0), (0, -3, 0), (7, 3, 0)]
SQUARE = [(-4, 1, 0), (-1, 1, 0), (-1, 4, 0), (-4, 4, 0)]


def curve(points, name="Line"):
    made = bpy.data.objects.new(name, bpy.data.curves.new(name, "CURVE"))
    made.data.dimensions = "3D"
    spline = made.data.splines.new("POLY")
    spline.points.add(len(points) - 1)
    for point, place in zip(spline.points, points, strict=True):
        point.co = (*place, 1)
    bpy.context.scene.collection.objects.link(made)
    return made


def guide(kind, points, name="Line", **settings):
    select(made := curve(points, name))
    ops.make_guide(kind=kind, **settings)
    return made


def covered(terrain, layer):
    return world_points(terrain)[attribute(terrain, layer) > 0.9]


@pytest.mark.parametrize("kind", ["river", "ridge", "road", "pad", "lake"])
def test_the_result_is_the_cores(kind):
    terrain, points = grid(), np.array(SQUARE if kind in ("pad", "lake") else ACROSS)
    drawn = thalweg.Guide(kind=kind, points=points[:, :2] + (8, 6), width=0.5)
    expected = thalweg.erode(thalweg.Terrain(as_map(terrain), cell_size=SPACING), guides=[drawn])
    guide(kind, points, width=0.5)
    ops.erode()
    assert_array_equal(as_map(terrain), expected.height)
    assert set(expected.layers) <= set(terrain.data.attributes.keys())


@pytest.mark.parametrize("run", [ops.erode, lambda: ops.refine(levels=1), lambda: ops.bake(resolution=129)])
def test_a_pad_stands_at_its_curve_on_a_transformed_terrain(run):
    terrain = grid()
    terrain.location, terrain.rotation_euler.z, terrain.scale = (10, 5, 3), 0.5, (2, 1.5, 3)
    guide("pad", np.add(SQUARE, (10, 5, 7)), use_heights=True)
    run()
    terrain = addon("scene.objects").terrain_of(bpy.context.object)
    assert_allclose(covered(terrain, "pad").mean(axis=0)[:2], (7.5, 7.5), atol=0.2)
    assert_allclose(heights_under([terrain], [(7.5, 7.5), (7, 8)]), 7, atol=0.01)


def test_a_new_landscape_grows_round_the_guides_at_the_cursor():
    bpy.context.scene.cursor.location = (20, 0, 1)
    guide("pad", np.add(SQUARE, (20, 0, 1.5)), use_heights=True)
    guide("road", ACROSS, "Elsewhere")
    ops.generate(size=64)
    assert_allclose(covered(bpy.context.object, "pad").mean(axis=0), (17.5, 2.5, 1.5), atol=0.1)
    assert "road" not in bpy.context.object.data.attributes


@pytest.mark.parametrize("form", ["bezier_circle", "nurbs_circle", "bezier_curve", "nurbs_curve", "nurbs_path", "bent"])
def test_any_curve_is_read_as_blender_draws_it(form):
    getattr(bpy.ops.curve, f"primitive_{form.replace('bent', 'nurbs_path')}_add")(
        location=(1, 2, 3), rotation=(0.2, 0, 1)
    )
    made = bpy.context.object
    if form == "bent":
        made.modifiers.new("Bend", "SIMPLE_DEFORM").deform_method = "BEND"
        made.modifiers[0].deform_axis, made.modifiers[0].use_apply_on_spline = "Z", True
    expected = np.array([made.matrix_world @ vertex.co for vertex in evaluated(made).to_mesh().vertices])
    made.data.bevel_depth = 0.3
    (line,) = addon("scene.curves").lines_of(bpy.context, made)
    assert_allclose(line[: len(expected)], expected, atol=1e-4)
    assert (line[0] == line[-1]).all() == form.endswith("circle")


def test_hair_curves_can_be_guides():
    terrain = grid()
    select(curve(ACROSS))
    bpy.ops.object.convert(target="CURVES")
    ops.make_guide(kind="road", width=0.6)
    ops.erode()
    assert np.ptp(covered(terrain, "road")[:, 0]) > 12


def test_drawing_starts_on_the_surface_and_erode_ends_it():
    terrain = grid()
    ops.add_guide(kind="lake")
    assert bpy.context.mode == "EDIT_CURVE" and bpy.context.tool_settings.curve_paint_settings.depth_mode == "SURFACE"
    ops.finish_guide()
    assert bpy.data.objects.keys() == ["Grid"] and bpy.context.object == terrain
    ops.add_guide(kind="pad")
    bpy.ops.curve.primitive_bezier_circle_add(radius=2, location=(-3, 2, 0))
    ops.erode()
    assert bpy.context.mode == "OBJECT"
    assert_allclose(covered(terrain, "pad").mean(axis=0)[:2], (-3, 2), atol=0.1)


def test_the_preview_follows_a_guide_that_is_moved_edited_or_mended():
    terrain = grid()
    pad = guide("pad", SQUARE)

    def middle():
        bpy.context.view_layer.update()
        settle()
        shown = evaluated(terrain)
        return positions(shown)[attribute(shown, "pad") > 0.9].mean(axis=0)[:2]

    try:
        assert_allclose(middle(), (-2.5, 2.5), atol=0.15)
        pad.location.x = 2
        assert_allclose(middle(), (-0.5, 2.5), atol=0.15)
        bpy.ops.object.mode_set(mode="EDIT")
        for point in pad.data.splines[0].points:
            point.co.y -= 1
        assert_allclose(middle(), (-0.5, 1.5), atol=0.15)
        stray = pad.data.splines.new("POLY")
        addon("preview").update(bpy.context)
        assert "'Line'" in addon("preview").message()
        pad.data.splines.remove(stray)
        addon("preview").update(bpy.context)
        while not addon("preview").is_settled():
            addon("preview").update(bpy.context)
        assert not addon("preview").message()
    finally:
        addon("preview").forget()


def test_guides_are_saved_and_their_layers_go_with_them(tmp_path):
    terrain = grid()
    ops.erode()
    plain = positions(terrain)
    guide("road", ACROSS, width=0.6)
    ops.bake(resolution=129, add_groups=True)
    assert pixels(bpy.data.images["Grid road"]).max() == 1 and "Road" in terrain.vertex_groups
    ops.erode()
    guided = positions(terrain)
    road = reopen(tmp_path)
    terrain = road.parent
    ops.reset()
    ops.erode(add_groups=True)
    assert_array_equal(positions(terrain), guided)
    ops.find_water()
    assert "road" in terrain.data.attributes
    road.thalweg.guide.enabled = False
    ops.erode()
    assert_array_equal(positions(terrain), plain)
    index = terrain.vertex_groups["Road"].index
    assert "road" not in terrain.data.attributes
    assert not any(entry.group == index for vertex in terrain.data.vertices for entry in vertex.groups)


def test_a_bridge_spans_the_river_at_the_roads_height():
    terrain = grid(97, 129)
    guide("river", [(5, 6, 0), (5, -6, 0)], "Brook")
    guide("road", [(-7, 2, 1.5), (7.5, 2, 1.5)], "High Street", use_heights=True, width=0.3)
    ops.erode()
    ends = world_points(bpy.data.objects["Grid Bridges"]).reshape(-1, 2, 3)
    assert_allclose(ends[:, :, 1:], np.broadcast_to((2, 1.5), ends[:, :, 1:].shape), atol=0.05)
    assert any(span[:, 0].min() < 5 < span[:, 0].max() for span in ends)
    ops.reset()
    assert [child.name for child in terrain.children] == ["Brook", "High Street"]


def test_one_guide_runs_over_tiles():
    tiles = patch("West", -8, 0, -6, 6), patch("East", 0, 8, -6, 6)
    guide("road", ACROSS, width=0.6)
    select(*tiles)
    ops.erode()
    assert all(np.ptp(covered(tile, "road")[:, 0]) > 5 for tile in tiles)


def test_a_flat_grid_is_eroded_round_a_ridge():
    terrain = grid()
    set_positions(terrain, positions(terrain) * (1, 1, 0))
    guide("ridge", [(-5, 0, 0), (5, 0, 0)])
    ops.erode()
    crest, foot = heights_under([terrain], [(0, 0), (0, 5)])
    assert crest > foot + 0.1


def test_a_terrains_own_rivers_become_a_guide_that_lasts():
    grid()
    ops.erode()
    select(bpy.data.objects["Grid Rivers"])
    before = world_points(bpy.context.object)
    ops.make_guide(kind="river")
    ops.erode(seed=9)
    assert_array_equal(world_points(bpy.data.objects["Grid Rivers Guide"]), before)
    assert len(bpy.data.objects["Grid Rivers"].data.splines)


@pytest.mark.parametrize(("kind", "points"), [("river", ACROSS[:1]), ("lake", [(0, 0, 0), (1, 1, 0), (2, 2, 0)])])
def test_a_bad_guide_is_named_and_changes_nothing(kind, points):
    terrain = grid()
    guide(kind, points, "Étang 7")
    before = snapshot(terrain)
    with pytest.raises(RuntimeError, match="Étang 7"):
        ops.erode()
    assert snapshot(terrain) == before


def test_ice_and_roads_outlast_refine_and_find_water():
    terrain = grid()
    road = guide("road", ACROSS, width=1.0)
    select(terrain)
    ops.erode(preset="glacial")
    before = {name: as_map(terrain, attribute(terrain, name)) for name in ("ice", "road")}
    road.thalweg.guide.enabled = False
    pad = guide("pad", SQUARE)
    select(terrain)
    ops.refine(levels=1)
    refined = bpy.context.object
    assert attribute(refined, "pad").any()
    pad.thalweg.guide.enabled = False
    for again in (ops.refine, ops.find_water):
        again()
        assert "pad" not in refined.data.attributes
        for name, values in before.items():
            assert values.any()
            assert_allclose(as_map(refined, attribute(refined, name))[::2, ::2], values, atol=1e-5)
