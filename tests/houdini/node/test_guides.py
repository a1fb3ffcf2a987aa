"""Curves on the third input direct the land."""

import hou
import numpy as np
import pytest
from hou._geometry import Face, Point, Vertex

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
    source,
    terrain,
)
from thalweg import ErosionSettings, Guide

# Metres east and south of the map's centre, and up.
ROAD = [(120, -160, 240), (130, 0, 240), (120, 250, 240)]
PAD = [(-200, 150, 310), (-120, 150, 310), (-120, 220, 310), (-200, 220, 310)]


def drawn(*lines, layout=USUAL, closed=False, **attributes):
    """`attributes` have a value for each line."""
    geometry = hou.Geometry()
    for name, values in attributes.items():
        geometry.addAttrib(hou.attribType.Prim, name, type(values[0])())
    for number, line in enumerate(lines):
        polygon = geometry.createPolygon(closed)
        axes = np.array([layout.east, layout.south, layout.up])
        for point in geometry.createPoints((layout.centre + np.reshape(line, (-1, 3)) @ axes).tolist()):
            polygon.addVertex(point)
        for name, values in attributes.items():
            polygon.setAttribValue(name, values[number])
    return geometry


def on_the_map(line):
    east, south, up = np.transpose(line)
    return np.column_stack([east + CELL[0] * (SHAPE[1] - 1) / 2, CELL[1] * (SHAPE[0] - 1) / 2 - south, up])


def guided(guides, layout=USUAL, **parameters):
    return erode_node(layout.heightfield(), None, guides, **parameters)


def test_the_engine_gets_them_where_they_lie_on_the_terrain(layout, jobs):
    given = drawn(ROAD, PAD, layout=layout, kind=["", " Pad "], width=[25.0, 0.0], use_heights=[0, 1])
    cooked(guided(given, layout, guide_kind="road"))
    road, pad = jobs[0]["guides"]
    assert [(guide.kind, guide.width, guide.name) for guide in (road, pad)] == [
        ("road", 25.0, "primitive 0"),
        ("pad", None, "primitive 1"),
    ]
    np.testing.assert_allclose(road.points[:, :2], on_the_map(ROAD)[:, :2], atol=0.02)
    assert np.isnan(road.points[:, 2]).all()
    np.testing.assert_allclose(pad.points, on_the_map(PAD), atol=0.02)


@pytest.mark.parametrize("mode", ["erode", "refine"])
def test_a_pad_and_a_road_are_built_under_their_curves(mode):
    given = drawn(ROAD, PAD, kind=["road", "pad"])
    node = guided(given, mode=mode, guide_heights=True, guide_width=40.0, write_covers=True, river_density=0.0)
    after = layers(cooked(node))
    on_pad, on_road, away = (-160.0, 0.0, 185.0), (121.0, 0.0, -142.0), (0.0, 0.0, 0.0)
    assert [after["height"].sample(place) for place in (on_pad, on_road)] == pytest.approx([310, 240], abs=0.3)
    for name, place in (("pad", on_pad), ("road", on_road)):
        assert after[name].sample(place) > 0.95 and after["soil"].sample(place) > 0.9
        assert after[name].sample(away) == 0


def test_a_road_is_still_there_after_the_next_node():
    first = guided(drawn(ROAD), guide_kind="road", guide_width=40.0)
    crossing = drawn([(-200, -100, 0), (220, -100, 0)])
    before, after = (cooked(node) for node in (first, erode_node(first, None, crossing, guide_kind="road")))
    assert (USUAL.read(after, "road") >= USUAL.read(before, "road")).all()
    assert USUAL.read(after, "road").sum() > USUAL.read(before, "road").sum() and USUAL.read(after, "road").max() <= 1


def test_bridges_come_out_as_lines(engine):
    node = guided(drawn(ROAD, name=["High Street"]), guide_kind="road", guide_heights=True, river_density=0.7)
    road = Guide(kind="road", points=on_the_map(ROAD))
    expected = engine.erode(terrain(), ErosionSettings(river_density=0.7), guides=[road]).wait().bridges
    found = curves(node).findPrimGroup("bridges").prims()
    assert len(found) == len(expected) > 0
    for line, bridge in zip(found, expected, strict=True):
        np.testing.assert_allclose(on_the_map(positions(line)[:, [0, 2, 1]]), [bridge.start, bridge.end], atol=0.02)
        assert (line.attribValue("kind"), line.attribValue("guide")) == ("bridge", "High Street")
        assert line.attribValue("clearance") == pytest.approx(bridge.clearance)


def test_our_own_curves_can_be_fed_back(layout, jobs):
    first = guided(drawn(ROAD, layout=layout), layout, guide_kind="road", guide_heights=True, strength=0.0)
    second = erode_node(layout.heightfield(), seed=9, guide_kind="ridge")
    second.setInput(2, first, 1)
    drawn_first, after = curves(first), layers(cooked(second))
    kinds = [prim.attribValue("kind") for prim in drawn_first.prims()]
    assert {"river", "lake", "island", "bridge"} == set(kinds)
    assert [guide.kind for guide in jobs[-1]["guides"]] == [kind for kind in kinds if kind in ("river", "lake")]
    points = np.vstack([positions(river) for river in drawn_first.findPrimGroup("rivers").prims()]).tolist()
    unguided = layers(cooked(erode_node(layout.heightfield(), seed=9)))
    dry, dry_unguided = (sum(found["water"].sample(point) == 0 for point in points) for found in (after, unguided))
    assert dry < dry_unguided / 2
    assert second.warnings() == ()


def test_a_spline_is_followed_and_not_its_control_points(jobs):
    geometry = hou.Geometry()
    spline = Face(geometry)
    spline._vertices += [Vertex(Point(geometry, place)) for place in ((-200, 0, 0), (0, 0, -200), (200, 0, 0))]
    cooked(guided(geometry))
    [river] = jobs[0]["guides"]
    assert river.kind == "river" and len(river.points) > 20
    assert np.ptp(river.points[:, :2], axis=0) == pytest.approx([400, 100], abs=0.5)


def test_a_closed_road_is_a_ring_and_its_points_can_give_its_width(jobs):
    geometry = drawn(PAD, closed=True)
    geometry.addAttrib(hou.attribType.Point, "width", 0.0)
    geometry.setPointFloatAttribValues("width", [10.0, 20.0, 10.0, 20.0])
    cooked(guided(geometry, guide_kind="road", guide_width=99.0))
    [road] = jobs[0]["guides"]
    assert road.width == 15 and len(road.points) == 5 and np.array_equal(road.points[0, :2], road.points[-1, :2])


def test_only_a_change_to_them_costs_a_run(jobs):
    node = guided(drawn(ROAD))
    for given in (drawn(ROAD), drawn(np.add(ROAD, (0, 0, 5))), drawn(np.add(ROAD, 5)), drawn(ROAD, width=[9.0])):
        node.setInput(2, source(given))
        cooked(node)
    assert len(jobs) == 3


def test_without_them_nothing_changes():
    empty, absent = cooked(guided(hou.Geometry())), cooked(erode_node(USUAL.heightfield()))
    assert np.array_equal(USUAL.read(empty, "height"), USUAL.read(absent, "height"))
    assert not {"road", "pad"} & set(names(empty))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (drawn(ROAD, ROAD[:1]), "'primitive 1'"),
        (drawn([]), "'primitive 0'"),
        (drawn(ROAD, kind=["raod"], name=["A1"]), "'A1'"),
        (drawn(np.add(ROAD, 9000)), "'primitive 0' does not lie on the map"),
        (drawn(ROAD, width=[-2.0]), "Its width is -2.0"),
        (drawn(ROAD, width=["wide"]), "'width' holds 'wide'. Make it one number"),
        (drawn(ROAD, kind=[2]), "'kind' holds 2. Make it a string"),
    ],
)
def test_a_bad_one_is_named(given, words):
    assert words in error_of(guided(given))


@pytest.mark.parametrize(
    ("given", "mode", "words"), [(USUAL.heightfield(), "erode", "2 of the third"), (drawn(ROAD), "water", "only Erode")]
)
def test_what_is_left_out_is_a_warning(given, mode, words):
    node = guided(given, mode=mode)
    cooked(node)
    assert words in node.warnings()[0]


def test_a_guided_glacier_is_refined_and_covered():
    road = drawn(ROAD, kind=["road"])
    first = erode_node(USUAL.heightfield(), None, road, glaciers=0.8, snow_line=0.2, ice=1.0)
    before, after = cooked(first), cooked(erode_node(first, None, road, mode="refine", write_covers=True))
    ice, snow, bed = (USUAL.read(after, name) for name in ("ice", "snow", "road"))
    np.testing.assert_allclose(ice[::4, ::4], USUAL.read(before, "ice"), atol=1e-2)
    assert snow[(ice > ice.max() / 2) & (bed == 0)].mean() > 0.5
    kept = (bed[::4, ::4] == 1) & (USUAL.read(before, "road") == 1)
    assert np.median(abs(USUAL.read(after, "height")[::4, ::4] - USUAL.read(before, "height"))[kept]) < 0.5
