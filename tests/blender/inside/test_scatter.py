"""Trees and boulders."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

import thalweg

from .scenes import addon, as_map, attribute, grid, heights_under, ops, picture, positions, reopen, select
from .test_shapes import add_skirt


def scattered(**options):
    terrain = grid()
    ops.erode(sea_level=0.45)
    ops.scatter(**options)
    return terrain


def instances(*names):
    """Their matrices, for the models whose names start so."""
    found = bpy.context.evaluated_depsgraph_get().object_instances
    return np.array(
        [each.matrix_world.copy() for each in found if each.is_instance and each.object.data.name.startswith(names)]
    )


def everything():
    return instances("Conifer", "Broadleaf", "Shrub", "Boulder")[:, :3, 3]


def cells_of(places):
    return np.rint((6 - places[:, 1]) * 4).astype(int), np.rint((places[:, 0] + 8) * 4).astype(int)


def test_things_stand_on_dry_ground_and_show():
    terrain = grid()
    ops.erode(sea_level=0.45)
    before = picture()
    ops.scatter()
    addon("scene.scatter").add_scatter(terrain, {"Limit": 10_000, "Viewport": 1.0})
    places = everything()
    assert len(instances("Conifer")) > 1000 and len(instances("Boulder")) > 100
    assert not as_map(terrain, attribute(terrain, "water"))[cells_of(places)].any()
    assert_allclose(heights_under([terrain], places[::50]), places[::50, 2], atol=2e-3)
    assert abs(picture() - before).mean() > 0.003


@pytest.mark.parametrize("layer", ["road", "pad"])
def test_nothing_stands_on_what_is_built(layer):
    landscape = thalweg.erode(thalweg.Terrain(as_map(grid()), cell_size=0.25))
    built = np.zeros_like(landscape.height)
    built[:, 20] = built[30] = 0.3
    frame, results = addon("geometry.frame").Frame.centred(built.shape, (0.25, 0.25), 16), addon("scene.results")
    results.add_landscape(
        bpy.context, frame, replace(landscape, layers={**landscape.layers, layer: built}), results.Extras()
    )
    ops.scatter()
    assert len(places := everything()) > 1000 and not built[cells_of(places)].any()


def test_the_artists_collection_stands_upright_on_a_stretched_terrain(tmp_path):
    mine = bpy.data.collections.new("Mine")
    mine.objects.link(bpy.data.objects.new("Oak", oak := bpy.data.meshes.new("Oak")))
    oak.from_pydata([(0, 0, 0), (1, 0, 0), (0, 0, 9)], [], [(0, 1, 2)])
    scattered(trees="Mine")
    terrain = reopen(tmp_path)
    terrain.scale, terrain.rotation_euler.x = (3, 3, 9), 0.4
    axes = instances("Oak")[:, :3, :3]
    sizes = np.linalg.norm(axes, axis=1)
    assert len(axes) > 1000 and not len(instances("Conifer"))
    assert (axes[:, 2, 2] > 0.99 * sizes[:, 2]).all() and np.allclose(sizes, sizes[:, :1], rtol=1e-3)


def test_it_follows_sliders_climates_and_runs_and_goes_with_reset():
    terrain = scattered()
    trees = len(instances("Conifer", "Broadleaf"))
    ops.scatter()
    assert len(instances("Conifer", "Broadleaf")) == trees
    ops.use_climate(climate="desert")
    assert len(instances("Shrub")) and not len(instances("Conifer"))
    ops.erode(sea_level=0.6)
    assert not as_map(terrain, attribute(terrain, "water"))[cells_of(everything())].any()
    ops.erode(add_water=False)
    terrain.active_material.node_tree.nodes["Ground"].inputs["Forest"].default_value = 0
    bpy.context.view_layer.update()
    assert not len(instances("Shrub")) and len(instances("Boulder"))
    ops.reset()
    assert not terrain.children


def test_it_works_under_the_artists_material_and_keeps_to_a_mask():
    terrain = grid()
    terrain.data.materials.append(mine := bpy.data.materials.new("Mine"))
    terrain.vertex_groups.new(name="West").add(np.flatnonzero(positions(terrain)[:, 0] < 0).tolist(), 1, "REPLACE")
    ops.erode()
    ops.scatter()
    addon("scene.scatter").add_scatter(terrain, {"Mask": "West"})
    assert terrain.data.materials[:] == [mine] and -1 < everything()[:, 0].max() <= 0


def test_mistakes_are_named():
    select(terrain := grid())
    with pytest.raises(RuntimeError, match="Press Erode"):
        ops.scatter()
    ops.erode(add_water=False)
    with pytest.raises(RuntimeError, match="no collection called 'Oaks'"):
        ops.scatter(trees="Oaks")
    bpy.data.collections.new("All").objects.link(terrain)
    with pytest.raises(RuntimeError, match="collection of their own"):
        ops.scatter(boulders="All")
    assert not terrain.children


def test_it_goes_over_to_a_refined_terrain():
    scattered()
    ops.refine(levels=1)
    places = everything()[::50]
    assert len(places) > 20
    gaps = abs(heights_under([bpy.context.object], places) - places[:, 2])
    assert np.median(gaps) < 1e-3 and gaps.max() <= 2e-3


@pytest.mark.parametrize("mirror", [1, -1])
def test_nothing_stands_on_a_blocks_sides_or_bottom(mirror):
    terrain = grid()
    add_skirt(terrain, bottom=True)
    terrain.scale.x = mirror
    ops.erode()
    ops.scatter()
    places = everything()
    assert len(places) > 100
    assert_allclose(heights_under([terrain], places), places[:, 2], atol=2e-3)
