"""`refine` with the guides that made its input. It gets only heights, as it does from Blender and Houdini."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import thalweg
from tests import terrains
from tests.landscape.test_guides import (
    LAKE,
    PAD,
    RIDGE,
    RIVER,
    ROAD,
    TRIBUTARY,
    along,
    assert_follows,
    clear_of_water,
    km,
    made,
    oval,
    sampled,
    to_rivers,
    within,
)
from thalweg import Guide

ALL = (RIVER, TRIBUTARY, RIDGE, ROAD, PAD, LAKE)
GROUNDS = ["dome", "hills", "plain", "generate"]


def relief(landscape):
    return float(np.nanmax(landscape.height) - np.nanmin(landscape.height))


def refined(first, guides, resolution=399):
    return thalweg.refine(
        thalweg.Terrain(first.height, cell_size=first.cell_size), resolution=resolution, guides=guides
    )


def moved(first, guides, resolution=399):
    """The share of the map that lies a hundredth of the relief from where it would with no guides."""
    guided, plain = (refined(first, each, resolution).height for each in (guides, ()))
    return (abs(guided - plain) > 0.01 * relief(first)).mean()


def surface(landscape, guide):
    return np.median((landscape.height + landscape.layers["water"])[within(landscape, guide)])


def with_height(guide, height):
    return replace(guide, points=np.c_[guide.points[:, :2], np.full(len(guide.points), height)])


@pytest.mark.parametrize("resolution", [399, 530])
@pytest.mark.parametrize("process", GROUNDS)
def test_nothing_is_made_twice(process, resolution):
    assert moved(made(process, *ALL), ALL, resolution) < 0.01


@pytest.mark.parametrize("process", ["dome", "hills"])
def test_nor_a_river_through_a_lake_in_a_trough(process):
    guides = RIVER, Guide(kind="lake", points=oval(5, 4.5, 0.8, 0.6))
    assert moved(made(process, *guides, glaciers=0.8), guides) < 0.01


@pytest.mark.parametrize("process", ["dome", "generate"])
def test_nor_rivers_that_cross_or_a_chain_of_lakes(process):
    crossing = RIVER, Guide(kind="river", points=km((6, 11), (5.5, 5), (4, 1)))
    chain = RIVER, *(Guide(kind="lake", points=oval(x, y, 0.6, 0.6)) for x, y in ((1.3, 7), (5, 4.5), (8, 4)))
    for guides in (crossing, chain):
        assert moved(made(process, *guides), guides) < 0.01


def test_nor_a_river_through_a_hole():
    height = terrains.fractal(200)
    height[70:110, 60:90] = np.nan
    assert moved(thalweg.erode(thalweg.Terrain(height, cell_size=50.0), guides=[RIVER]), [RIVER]) < 0.01


def test_nor_the_lands_own_rivers_however_short():
    first = made("hills")
    guides = [Guide(kind="river", points=river.points[:, :2]) for river in first.rivers if len(river.points) > 3]
    assert moved(first, guides) < 0.01


@pytest.mark.parametrize("guide", [PAD, LAKE], ids=["pad", "lake"])
@pytest.mark.parametrize("shift", [150, 400])
def test_an_outline_that_was_moved_is_obeyed(guide, shift):
    shifted = replace(guide, points=guide.points[:, :2] + (shift, 0))
    again = refined(made("hills", guide), [shifted])
    assert again.layers[guide.kind][within(again, shifted)].mean() > (0.97 if guide is PAD else 0.85)


def test_what_stands_survives_a_new_river_through_it():
    road, river = (
        Guide(kind="road", points=km((1, 4), (9, 4)), width=120),
        Guide(kind="river", points=km((7, 9), (7, 0))),
    )
    again = refined(made("hills", LAKE, road), [LAKE, road, river])
    assert again.layers["lake"][within(again, LAKE)].mean() > 0.9
    line = along(road)[clear_of_water(again, along(road))]
    for side in (-130, 130):  # no wall holds its bed up
        assert (sampled(again, line) - sampled(again, line[:, :2] + (0, side))).max() < 100


def test_nor_a_river_from_coast_to_coast():
    river = Guide(kind="river", points=km((-1, 6), (5, 5), (11, 3)))
    first = thalweg.generate(shape="island", size=200, guides=[river])
    again, plain = (thalweg.refine(first, resolution=399, guides=guides).height for guides in ([river], ()))
    assert (abs(again - plain) > 0.01 * relief(first)).mean() < 0.01


@pytest.mark.parametrize("process", GROUNDS)
def test_each_guide_is_still_there(process):
    first = made(process, *ALL)
    again = refined(first, ALL)
    assert_follows(again, RIVER)
    assert_follows(again, TRIBUTARY)
    assert again.layers["drainage"].max() == pytest.approx(first.layers["drainage"].max(), rel=0.15)
    for guide in (PAD, LAKE):
        assert surface(again, guide) == pytest.approx(surface(first, guide), abs=0.005 * relief(first))
        assert again.layers[guide.kind][within(again, guide)].mean() > 0.9
    assert np.ptp(again.height[again.layers["pad"] > 0]) == 0
    assert (sampled(again, along(ROAD), again.layers["road"]) > 0.7).mean() > 0.85


def test_a_bridge_stays_open():
    guides = RIVER, Guide(kind="road", points=km((6.5, 1), (6.5, 8)), width=60)
    first = made("dome", *guides)
    before, after = (max(each.bridges, key=lambda bridge: bridge.clearance) for each in (first, refined(first, guides)))
    assert np.allclose((before.start, before.end), (after.start, after.end), atol=2 * first.cell_size[0])


def test_a_causeways_gap_stays_open_though_no_river_needs_it():
    row, col = np.indices((200, 200))
    height = np.maximum(300 - 25.0 * (abs(row - 100) - 2).clip(0), 0) + 0.1 * col
    height[:, 90:96] = height[0, 90:96]
    road = Guide(kind="road", points=[(500, 99 * 50), (9500, 99 * 50)], width=100)
    again = thalweg.refine(thalweg.Terrain(height, cell_size=50.0), resolution=399, guides=[road])
    (bridge,) = again.bridges
    assert bridge.clearance == pytest.approx(300, rel=0.1) and bridge.start[0] < 90 * 50 < 95 * 50 < bridge.end[0]


@pytest.mark.parametrize("process", GROUNDS)
def test_a_lake_keeps_its_level_with_no_guide(process):
    first = made(process, LAKE)
    assert surface(refined(first, ()), LAKE) == pytest.approx(surface(first, LAKE), abs=0.003 * relief(first))


@pytest.mark.parametrize("guide", [PAD, LAKE], ids=["pad", "lake"])
def test_a_new_height_is_obeyed(guide):
    first = made("hills", guide)
    height = surface(first, guide) + 40
    assert surface(refined(first, [with_height(guide, height)]), guide) == pytest.approx(height, abs=1)


def test_a_standing_river_cuts_through_a_new_ridge_and_takes_a_new_tributary():
    first = made("hills", RIVER)
    assert_follows(refined(first, [RIVER, Guide(kind="ridge", points=km((6, 2), (7, 7)))]), RIVER)
    assert_follows(refined(first, [RIVER, TRIBUTARY]), TRIBUTARY)


def test_a_river_that_is_drawn_on_beyond_its_valley_is_made():
    longer = Guide(kind="river", points=np.vstack((km((2, 9.5)), RIVER.points[:, :2])))
    assert (to_rivers(refined(made("hills", RIVER), [longer]), along(longer)) < 100).mean() > 0.95


def test_a_pad_on_a_level_plain_is_raised_clear_of_it():
    again = thalweg.refine(thalweg.Terrain(np.zeros((100, 100)), cell_size=101.0), resolution=199, guides=[PAD])
    inside = within(again, PAD)
    assert again.height[ndimage.binary_dilation(inside, iterations=4)].min() < again.height[inside].min()
