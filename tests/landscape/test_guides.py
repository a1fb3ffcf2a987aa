"""Each kind of guide, measured from its drawn points and the result alone."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.path import Path
from scipy import ndimage
from scipy.spatial import cKDTree

import thalweg
from tests import terrains
from tests.landscape import flaws
from thalweg import Guide

WIDTH = 10_000.0
Y, X = np.mgrid[-1:1:200j, -1:1:200j]
GROUNDS = {
    "dome": 1200 * np.exp(-3 * (X * X + Y * Y)),
    "hills": (lambda z: 900 * (z - z.min()) / np.ptp(z))(terrains.fractal(200, 5)),
    "plain": 40 * X + 15 * np.sin(4 * Y),
    "blank": np.zeros_like(X),
}
PROCESSES = [*GROUNDS, "generate", "refine"]


def km(*points):
    return np.array(points, float) * 1000


def oval(x, y, across, up):
    turn = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    return np.column_stack((x + across * np.cos(turn), y + up * np.sin(turn))) * 1000


RIVER = Guide(kind="river", points=km((1, 7), (3, 6.5), (5, 4.5), (8, 4), (10, 2)))
TRIBUTARY = Guide(kind="river", points=km((5, 4.55), (5.5, 7), (7, 8.5)))
RIDGE = Guide(kind="ridge", points=km((1, 3), (4, 2.5), (7, 3), (9, 2)))
ROAD = Guide(kind="road", points=km((0.5, 9.5), (2, 7.5), (2.5, 4), (5, 3), (8, 5.5), (9.5, 9)), width=120)
PAD = Guide(kind="pad", points=km((3, 7), (4.2, 7), (4, 7.9), (3, 7.8)))
LAKE = Guide(kind="lake", points=oval(7, 6.5, 1, 0.6))


@cache
def made(process, *guides, resolution=None, **look):
    settings = thalweg.ErosionSettings(**look)
    if process == "generate":
        return thalweg.generate(settings, size=200, width=WIDTH, guides=guides)
    if process == "refine":
        coarse = thalweg.Terrain(GROUNDS["hills"][::2, ::2], cell_size=WIDTH / 99)
        return thalweg.refine(coarse, settings, resolution=199, guides=guides)
    terrain = thalweg.Terrain(GROUNDS[process], cell_size=WIDTH / 199)
    return thalweg.erode(terrain, settings, guides=guides, resolution=resolution)


def along(guide, count=600):
    points = guide.points
    way = np.r_[0, np.cumsum(np.hypot(*np.diff(points[:, :2], axis=0).T))]
    line = np.column_stack([np.interp(np.linspace(0, way[-1], count), way, column) for column in points.T])
    return line[((line[:, :2] > 60) & (line[:, :2] < WIDTH - 110)).all(axis=1)]


def sampled(landscape, points, values=None):
    (dx, dy), values = landscape.cell_size, landscape.height if values is None else values
    return ndimage.map_coordinates(values, [len(values) - 1 - points[:, 1] / dy, points[:, 0] / dx], order=1)


def to_rivers(landscape, points):
    return cKDTree(flaws.course(landscape)[:, :2]).query(points[:, :2])[0]


def clear_of_water(landscape, points):
    lake = sampled(landscape, points, ndimage.maximum_filter(landscape.layers["lake"], 7))
    return (to_rivers(landscape, points) > 0.02 * WIDTH) & (lake == 0)


def within(landscape, guide):
    row, col = np.indices(landscape.height.shape)
    places = np.c_[col.ravel() * landscape.cell_size[0], (len(row) - 1 - row.ravel()) * landscape.cell_size[1]]
    return Path(guide.points[:, :2]).contains_points(places).reshape(row.shape)


def uphill(landscape, guide):
    """The most that the water along it climbs, whichever way it is taken."""
    surface = sampled(landscape, along(guide), ndimage.minimum_filter(landscape.height + landscape.layers["water"], 5))
    return min((heights - np.minimum.accumulate(heights)).max() for heights in (surface, surface[::-1]))


def assert_follows(landscape, guide):
    assert (to_rivers(landscape, along(guide)) < 0.01 * WIDTH).mean() >= 0.95
    assert all((np.diff(river.points[:, 2]) <= 0).all() for river in landscape.rivers)


@pytest.mark.parametrize("process", PROCESSES)
def test_a_river_follows_its_line_and_takes_a_tributary(process):
    landscape = made(process, RIVER, TRIBUTARY)
    assert_follows(landscape, RIVER)
    assert_follows(landscape, TRIBUTARY)
    above, side, below = km((4.3, 5.2), (5.2, 5.5), (5.9, 4.35))
    drained = ndimage.maximum_filter(landscape.layers["drainage"], 7)
    upper, tributary, lower = sampled(landscape, np.array([above, side, below]), drained)
    assert max(upper, lower) >= min(upper, lower) + tributary


@pytest.mark.parametrize("process", ["dome", "hills", "generate"])
def test_a_river_lies_in_a_valley_and_not_a_trench(process):
    landscape, line = made(process, RIVER), along(RIVER)[100:-50]
    floor = sampled(landscape, line, ndimage.minimum_filter(landscape.height, 5))
    near, far = (
        np.median(sampled(landscape, line, ndimage.uniform_filter(landscape.height, n)) - floor) for n in (5, 25)
    )
    assert far > 2.5 * near > 0


def test_a_river_may_be_drawn_from_either_end():
    backwards = replace(RIVER, points=RIVER.points[::-1])
    np.testing.assert_allclose(made("plain", RIVER).height, made("plain", backwards).height, atol=0.5)


def test_a_river_from_beyond_the_map_has_its_own_width():
    guide = Guide(kind="river", points=km((12, 6), (6, 5), (3, 6), (-2, 5)), width=260)
    landscape = made("plain", guide)
    assert_follows(landscape, guide)
    widest = max(landscape.rivers, key=lambda river: river.points[0, 0] * (river.width[0] > 200))
    assert widest.points[0, 0] > WIDTH - 150
    assert widest.width[0] == pytest.approx(260, rel=0.05)


def test_a_drawn_river_shows_when_no_others_do():
    landscape = made("dome", RIVER, river_density=0.0)
    assert_follows(landscape, RIVER)
    assert len(landscape.rivers) <= 3


def test_a_river_takes_the_heights_that_it_is_given():
    guide = Guide(kind="river", points=[(2000, 5000, 500), (5000, 5200), (9900, 5000, 20)])
    landscape, line = made("dome", guide), along(Guide(kind="river", points=[(2000, 5000, 500), (9900, 5000, 20)]))
    course = flaws.course(landscape)
    surface = course[cKDTree(course[:, :2]).query(along(guide)[100:-20, :2])[1], 2]
    assert np.median(abs(surface - line[100:-20, 2])) < 0.1 * 1200


def test_the_rivers_of_a_result_can_be_fed_back():
    first = made("hills")
    guides = [Guide(kind="river", points=river.points[:, :2]) for river in first.rivers]
    again = made("hills", *guides, seed=2)
    course = flaws.course(first)
    wet = sampled(again, course, again.layers["lake"]) > 0
    assert ((to_rivers(again, course) < 0.01 * WIDTH) | wet).mean() >= 0.95


@pytest.mark.parametrize("process", PROCESSES)
def test_no_river_crosses_a_ridge(process):
    landscape, crest = made(process, RIDGE), Path(RIDGE.points[:, :2])
    assert not any(crest.intersects_path(Path(river.points[:, :2]), filled=False) for river in landscape.rivers)
    line = along(RIDGE)[50:-50]
    for side in (-800, 800):
        assert (sampled(landscape, line) > sampled(landscape, line + np.array([0, side, 0]))).mean() > 0.95


@pytest.mark.parametrize("process", PROCESSES)
def test_a_road_keeps_its_given_heights_and_dams_no_lake(process):
    free = made(process)
    heights = ndimage.gaussian_filter1d(sampled(free, along(ROAD)), 40, mode="nearest")[::20]
    guide = replace(ROAD, points=np.c_[along(ROAD)[::20, :2], heights])
    landscape, line = made(process, guide), along(guide)
    line = line[clear_of_water(landscape, line)]
    assert len(line) > 100
    assert abs(sampled(landscape, line) - line[:, 2]).max() <= 0.001 * max(np.ptp(landscape.height), 1)
    beside = ndimage.binary_dilation(landscape.layers["road"] > 0, iterations=3)
    assert not (beside & (landscape.layers["lake"] > free.layers["lake"])).any() or free.layers["lake"][beside].any()


@pytest.mark.parametrize("process", ["dome", "hills", "generate", "refine"])
def test_a_road_with_no_heights_is_level_across_and_easier_than_the_land(process):
    landscape, line = made(process, ROAD), along(ROAD)
    step = np.gradient(line[:, :2], axis=0)
    across = np.c_[step[:, 1], -step[:, 0]] / np.hypot(*step.T)[:, None]
    clear = clear_of_water(landscape, line)
    left, right = (sampled(landscape, line[:, :2] + across * side) for side in (-30, 30))
    assert np.quantile(abs(left - right)[clear], 0.9) / 60 < 0.01
    assert (sampled(landscape, line, landscape.layers["road"])[clear] > 0.7).all()
    road, land = (abs(np.gradient(sampled(ground, line))) / np.hypot(*step.T) for ground in (landscape, made(process)))
    assert np.quantile(road[clear], 0.95) < 0.6 * np.quantile(land, 0.95)


def test_cuttings_and_banks_stand_at_the_talus_angle():
    guide = Guide(kind="road", points=[(500, 5000, 150), (9500, 5000, 150)], width=100)
    landscape = made("plain", guide, talus_angle=10.0, strength=0.0, river_density=0.0)
    bank = landscape.height[102:105, 60:140]
    assert np.median(-np.diff(bank, axis=0)) / landscape.cell_size[1] <= np.tan(np.radians(11))


def test_a_river_passes_a_bank_under_a_bridge():
    road = Guide(kind="road", points=km((6.5, 1), (6.5, 8)), width=60)
    landscape = made("dome", RIVER, road)
    assert_follows(landscape, RIVER)
    (bridge,) = (
        bridge
        for bridge in landscape.bridges
        if min(bridge.start[1], bridge.end[1]) < 4250 < max(bridge.start[1], bridge.end[1])
    )
    assert bridge.guide == 1
    deck = np.linspace(bridge.start, bridge.end, 50)
    water = sampled(landscape, deck, landscape.height + landscape.layers["water"])
    assert bridge.clearance == pytest.approx((deck[:, 2] - water).max(), rel=0.3)


@pytest.mark.parametrize("process", PROCESSES)
def test_a_pad_is_level_and_dry_with_no_wall(process):
    landscape = made(process, PAD)
    inside = within(landscape, PAD)
    assert np.ptp(landscape.height[inside]) == 0
    assert not landscape.layers["water"][inside].any()
    assert (landscape.layers["pad"][ndimage.binary_erosion(inside)] == 1).all()
    assert not landscape.layers["pad"][~ndimage.binary_dilation(inside, np.ones((3, 3)))].any()
    around = ndimage.binary_dilation(inside, iterations=4)
    assert np.hypot(*np.gradient(landscape.height, landscape.cell_size[0]))[around].max() < 0.5


@pytest.mark.parametrize("height", [100.0, 900.0])
def test_a_pad_takes_its_given_height_and_stays_dry(height):
    guide = replace(PAD, points=np.c_[PAD.points[:, :2], np.full(4, height)])
    landscape = made("dome", guide)
    assert (landscape.height[within(landscape, guide)] == height).all()
    assert not landscape.layers["water"][within(landscape, guide)].any()


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("lakes", [0.0, 0.5])
def test_a_lake_fills_its_outline(process, lakes):
    landscape = made(process, LAKE, lakes=lakes)
    inside, labels = within(landscape, LAKE), ndimage.label(landscape.layers["lake"], np.ones((3, 3)))[0]
    own = labels == np.bincount(labels[inside]).argmax()
    assert labels[own][0]
    assert own[inside].mean() >= 0.9
    assert own.sum() < 2.2 * inside.sum()
    assert np.ptp((landscape.height + landscape.layers["water"])[own]) < 1e-3


@pytest.mark.parametrize("height", [250.0, 700.0])
def test_a_lake_stands_at_its_given_height(height):
    guide = replace(LAKE, points=np.c_[LAKE.points[:, :2], np.full(len(LAKE.points), height)])
    landscape = made("dome", guide)
    assert max(landscape.lakes, key=lambda lake: lake.area).level == pytest.approx(height, abs=1)


def test_a_river_runs_through_a_lake_that_keeps_its_water():
    lake = Guide(kind="lake", points=oval(6.5, 4.25, 0.8, 0.5))
    landscape = made("dome", RIVER, lake)
    assert landscape.layers["lake"][within(landscape, lake)].mean() >= 0.9
    assert any(river.ends_at == "lake" for river in landscape.rivers)


@pytest.mark.parametrize("process", ["dome", "hills"])
def test_a_lake_dams_no_drawn_river_that_ice_has_cut_below_it(process):
    lake = Guide(kind="lake", points=oval(5, 4.5, 0.8, 0.6))
    landscape = made(process, RIVER, lake, glaciers=0.8)
    assert landscape.layers["lake"][within(landscape, lake)].mean() >= 0.9
    assert uphill(landscape, RIVER) < 0.02 * np.ptp(landscape.height)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("process", ["dome", "hills", "generate"])
def test_a_lakes_dam_buries_no_river_beside_it(process, seed):
    landscape = made(process, RIVER, TRIBUTARY, RIDGE, ROAD, PAD, LAKE, glaciers=0.8, seed=seed)
    assert_follows(landscape, TRIBUTARY)
    assert landscape.layers["lake"][within(landscape, LAKE)].mean() >= 0.9


@pytest.mark.parametrize("process", ["dome", "hills", "generate"])
def test_a_river_that_grazes_a_lake_runs_on(process):
    landscape = made(process, RIVER, Guide(kind="lake", points=km((5.8, 4.55), (7.2, 4.55), (7.2, 5.45), (5.8, 5.45))))
    assert landscape.layers["lake"][within(landscape, landscape.guides[1])].mean() > 0.9
    assert uphill(landscape, RIVER) < 0.02 * np.ptp(landscape.height)


def test_generated_land_has_no_ripple_where_a_lake_has_flattened_it():
    look, lake = thalweg.ErosionSettings(strength=0.0, river_density=0.0), replace(LAKE, points=oval(5, 5, 0.8, 0.8))
    free, guided = (thalweg.generate(look, size=400, guides=guides) for guides in ((), [lake]))
    inside = within(guided, lake)
    shore = ndimage.binary_dilation(inside, iterations=30) & ~ndimage.binary_dilation(inside, iterations=15)
    before, after = (
        np.median(abs(ndimage.convolve1d(each.height, [1, -4, 6, -4, 1]))[shore]) for each in (free, guided)
    )
    assert after < before / 2


def test_a_pad_in_a_lake_is_an_island():
    pad = Guide(kind="pad", points=oval(7, 6.5, 0.3, 0.2))
    landscape = made("dome", LAKE, pad)
    assert np.ptp(landscape.height[within(landscape, pad)]) == 0
    assert not landscape.layers["water"][within(landscape, pad)].any()
    assert landscape.layers["lake"][within(landscape, LAKE)].mean() > 0.4


def test_no_river_runs_down_a_cutting():
    guide = Guide(kind="road", points=[(0, 3000, 300), (5000, 3800, 380), (10_000, 3000, 300)], width=150)
    landscape = made("dome", guide)
    assert (sampled(landscape, along(guide), landscape.layers["river"]) > 0.5).mean() < 0.15


def test_the_preview_agrees_with_the_final():
    guides = RIVER, TRIBUTARY, RIDGE, ROAD, PAD, LAKE
    small, large = (made("dome", *guides, resolution=side).height for side in (200, 399))
    assert np.corrcoef((small - GROUNDS["dome"]).ravel(), (large[::2, ::2] - GROUNDS["dome"]).ravel())[0, 1] > 0.95


def test_no_guides_change_no_bit():
    terrain = thalweg.Terrain(GROUNDS["hills"], cell_size=50.0)
    plain, empty = thalweg.erode(terrain), thalweg.erode(terrain, guides=[])
    assert np.array_equal(plain.height, empty.height)
    assert plain.layers.keys() == empty.layers.keys() >= {"river"}
    assert "road" not in plain.layers


def test_kept_ground_stays_under_a_guide():
    terrain, mask = thalweg.Terrain(GROUNDS["dome"], cell_size=50.0), np.hypot(X, Y) > 0.3
    landscape = thalweg.erode(terrain, mask=mask, guides=[RIVER, RIDGE, ROAD, PAD, LAKE])
    assert np.array_equal(landscape.height[~mask], terrain.height[~mask])


def test_a_hundred_thousand_shaky_points_are_one_river():
    line = along(RIVER, 100_000)[:, :2]
    guide = Guide(kind="river", points=line + np.random.default_rng(0).normal(0, 3, line.shape))
    assert_follows(made("dome", guide), RIVER)


@pytest.mark.parametrize("seed", range(24))
def test_guides_that_cross_leave_the_map_and_double_back_give_a_sound_result(seed):
    random = np.random.default_rng(seed)
    guides = []
    for kind in random.choice(["river", "river", "ridge", "road", "pad", "lake"], 4):
        points = np.cumsum(random.normal(0, random.choice([15, 900, 4000]), (random.integers(3, 7), 2)), axis=0)
        width = random.choice([None, 2.0, 400.0])
        guides.append(Guide(kind=str(kind), points=points - points[0] + random.uniform(0, 6000, 2), width=width))
    height = GROUNDS[list(GROUNDS)[seed % 4]][: random.choice([130, 200])].astype(random.choice(["f4", "f8"]))
    if seed % 5 == 0:
        height[:40, :60] = np.nan
    look = thalweg.ErosionSettings(edges=random.choice(["open", "wrap", "closed"]), sea_level=random.choice([0, 0.2]))
    landscape = thalweg.erode(
        thalweg.Terrain(height, cell_size=50.0), look, guides=guides, resolution=[None, 40][seed % 6 == 1]
    )
    assert np.isfinite(landscape.height).mean() == pytest.approx(np.isfinite(height).mean(), abs=0.02)
    assert np.nanmax(abs(landscape.height)) < 4000
    assert all(np.isfinite(layer).all() for layer in landscape.layers.values())
    assert all((np.diff(river.points[:, 2]) <= 0).all() for river in landscape.rivers)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"kind": "rivr", "points": RIVER.points}, "Did you mean 'river'"),
        ({"kind": "river", "points": [(1, 2)]}, "needs 2 different points"),
        ({"kind": "river", "points": []}, "needs 2 different points"),
        ({"kind": "lake", "points": [(1, 2), (3, 4), (1, 2)]}, "needs 3 different points"),
        ({"kind": "road", "points": [1, 2, 3]}, r"\(x, y\)"),
        ({"kind": "road", "points": [(1,), (2,)]}, r"\(x, y\)"),
        ({"kind": "road", "points": np.zeros((4, 5))}, r"\(x, y\)"),
        ({"kind": "road", "points": [(1, 2), (np.nan, 3)]}, "not a finite number"),
        ({"kind": "road", "points": ROAD.points, "width": -1}, "width is -1"),
    ],
)
def test_a_guide_that_cannot_be_is_refused_by_name(values, words):
    with pytest.raises(thalweg.ThalwegError, match=f"'Old Road'.*{words}"):
        Guide(name="Old Road", **values)


@pytest.mark.parametrize(
    ("guide", "words"),
    [
        (Guide(kind="river", points=[(-900, 50), (-800, 51)]), r"Guide 1 \(a river\) does not lie on the map"),
        (Guide(kind="pad", points=km((1, 1), (2, 2), (3, 3)), name="Yard"), "The pad 'Yard' encloses nothing"),
        (Guide(kind="road", points=np.random.default_rng(0).uniform(0, WIDTH, (3000, 2))), "times as long as the map"),
        (Guide(kind="river", points=[(8.1, 46.2), (8.3, 46.3)]), "not in degrees"),
        (Guide(kind="road", points=ROAD.points, width=1e7), "wider than the map"),
        (Guide(kind="road", points=[(0, 0, 1e9), (5000, 5000, 1e9)]), "heights far from"),
    ],
)
def test_a_guide_that_does_not_fit_the_map_is_refused_by_name(guide, words):
    with pytest.raises(thalweg.ThalwegError, match=words):
        made("dome", RIVER, guide)
