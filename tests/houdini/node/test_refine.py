"""Refine moves the heightfield to a finer grid, and leaves it where it was."""

import hou
import numpy as np
import pytest

from tests.houdini.node.test_chains import labelled, with_border
from tests.houdini.node.test_tiles import STRIPES, of_tile, tiled, windows
from tests.houdini.scenes import (
    CELL,
    SHAPE,
    USUAL,
    cooked,
    curves,
    erode_node,
    error_of,
    layers,
    names,
    positions,
    terrain,
)
from thalweg import ErosionSettings


def refine_node(*inputs, **parameters):
    return erode_node(*inputs, **{"mode": "refine", "refine_factor": 3} | parameters)


def centres(volume):
    nx, ny, _ = volume.resolution()
    return np.array([list(volume.indexToPos(index)) for index in ((0, 0, 0), (nx - 1, 0, 0), (0, ny - 1, 0))])


def test_it_gives_the_engines_result_between_the_same_corners(layout, engine):
    before = layout.heightfield()
    after = cooked(refine_node(before, detail=0.8, seed=4))
    expected = engine.refine(terrain(), ErosionSettings(detail=0.8, seed=4), resolution=(106, 154)).wait()
    np.testing.assert_array_equal(layout.read(after, "height"), expected.height)
    np.testing.assert_array_equal(layout.read(after, "flow"), expected.layers["flow"])
    assert names(after)[:2] == ["height", "mask"] and len(set(names(after))) == len(names(after))
    for volume in layers(after).values():
        np.testing.assert_allclose(centres(volume), centres(layers(before)["height"]), atol=0.01)
        assert volume._matrix()[2] @ layout.up > 0


def test_the_other_layers_follow_with_their_attributes_groups_and_look():
    before, ramp = labelled(), np.indices(SHAPE, np.float32)[1]
    with_border(USUAL.add(before, "paint", ramp), "constant", 7.0)
    USUAL.add(before, "coarse", np.ones((5, 5), np.float32))
    after = cooked(refine_node(before))
    height, paint = layers(after)["height"], layers(after)["paint"]
    np.testing.assert_allclose(USUAL.read(after, "paint"), np.indices((106, 154))[1] / 3, atol=1e-3)
    assert (paint.intrinsicValue("volumebordertype"), paint.intrinsicValue("volumebordervalue")) == ("constant", 7.0)
    assert (height.attribValue("owner"), height.intrinsicValue("volumevisualmode")) == ("me", "heightfield")
    assert after.findPrimGroup("masks").prims() == (layers(after)["mask"],)
    assert layers(after)["coarse"].resolution() == (5, 5, 1)


def test_a_mask_and_holes_are_obeyed(engine):
    mask, alpha = np.zeros(SHAPE, np.float32), np.ones(SHAPE, np.float32)
    mask[:, 26:], alpha[5:9, 40:46] = 1, 0
    dry = {"river_density": 0.0, "lakes": 1.0}
    masked, plain = (
        USUAL.read(cooked(refine_node(USUAL.heightfield(Alpha=alpha), USUAL.heightfield(mask=mask), **more)), "height")
        for more in (dry, dry | {"strength": 0.0})
    )
    assert np.isfinite(masked).all()
    assert np.array_equal(masked[:, :70], plain[:, :70]) and (masked != plain)[40:, 85:].mean() > 0.9
    np.testing.assert_allclose(masked[15:25:3, 120:136:3], terrain().height[5:9, 40:46], atol=0.01)


@pytest.mark.parametrize("overlap", [0, 1, 4])
def test_tiles_cover_the_whole_with_no_gap(layout, overlap):
    parts = windows(overlap)
    expected = layout.read(cooked(refine_node(layout.heightfield())), "height")
    found, seen = cooked(refine_node(tiled(layout, parts, paint=STRIPES))), np.zeros(expected.shape, int)
    for number, (rows, cols) in enumerate(parts):
        height = of_tile(found, layout, "height", number)
        top, left = 3 * rows.start, 3 * cols.start
        window = np.s_[top : top + height.shape[0], left : left + height.shape[1]]
        np.testing.assert_array_equal(height, expected[window])
        assert {of_tile(found, layout, name, number).shape for name in ("paint", "flow")} == {height.shape}
        seen[window] += 1
    assert seen.min() == 1 and seen.max() == (4 if overlap else 1)


@pytest.mark.parametrize(
    ("edges", "shape"), [("open", (106, 154)), ("wrap", (108, 156)), ("east=wrap,west=wrap", (106, 156))]
)
def test_a_seamless_axis_keeps_its_period_and_rivers_lie_in_their_beds(layout, edges, shape):
    node = refine_node(layout.heightfield(), edges=edges, river_width=1.0)
    after = cooked(node)
    assert layout.read(after, "height").shape == shape
    width = 2 * np.abs(layers(after)["height"]._matrix() @ layout.east).max()
    assert width == pytest.approx(shape[1] * CELL[0] / 3, rel=1e-4)
    points = np.vstack([positions(river) for river in curves(node).findPrimGroup("rivers").prims()])
    assert np.mean([layers(after)["river"].sample(point) for point in points.tolist()]) > 0.6


def test_earlier_sediment_is_kept():
    before = USUAL.heightfield(sediment=np.full(SHAPE, 2.0))
    own = USUAL.read(cooked(refine_node(USUAL.heightfield())), "sediment")
    np.testing.assert_allclose(USUAL.read(cooked(refine_node(before)), "sediment"), own + 2, atol=1e-5)


def test_version_1_does_not_offer_it():
    node = erode_node(USUAL.heightfield(), version="1.0")
    assert node.parm("mode")._template.tokens == ["erode", "simulate", "water"]
    assert node.parm("refine_factor") is None


def test_a_map_too_large_for_memory_points_to_the_command():
    geometry = hou.Geometry()
    USUAL.add(geometry, "height", np.zeros((2000, 2000), np.float32))
    assert "--memory" in error_of(erode_node(geometry, mode="refine", refine_factor=16))
