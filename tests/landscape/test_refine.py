import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib import cbook
from scipy import ndimage

import thalweg
from tests import terrain_stats as stats
from tests import terrains
from thalweg.worker import Worker


@cache
def jacksboro():
    return cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"][:337, :385].astype(np.float32)


def hills(side=48):
    return thalweg.Terrain(terrains.fractal(side), cell_size=120.0)


def ponded(height):
    return (thalweg.fill(thalweg.Terrain(height)) > height).mean()


def assert_scores(truth, factor=8):
    coarse = thalweg.Terrain(stats.coarse_survey(truth, factor), cell_size=30.0 * factor)
    height = thalweg.refine(coarse, resolution=truth.shape).height
    scores = stats.refinement(height, truth, factor)
    assert scores["error"] <= 1.2
    assert 0.75 <= scores["detail"] <= 1.25
    assert scores["placement"] >= -0.03
    assert ponded(height) <= ponded(truth) + 0.01


@pytest.mark.parametrize("factor", [4, 8])
def test_a_coarsened_survey_comes_back(factor):
    assert_scores(jacksboro(), factor)


@pytest.mark.skipif("THALWEG_TEST_DATA" not in os.environ, reason="needs the folder of surveys")
@pytest.mark.parametrize("name", ["aiguestortes_20m.png", "sthelens_10m.png", "bigtujunga.tif", "yarra_10m.tif"])
def test_other_surveys_come_back(name):
    height = thalweg.read(Path(os.environ["THALWEG_TEST_DATA"]) / name).height
    row, col = ((length - 385) // 2 for length in height.shape)
    assert_scores(height[row : row + 385, col : col + 385])


def test_by_default_cells_become_four_times_as_fine():
    landscape = thalweg.refine(thalweg.Terrain(terrains.fractal(48)[:31], cell_size=(120.0, 80.0)))
    assert (landscape.process, landscape.height.shape, landscape.cell_size) == ("refine", (121, 189), (30.0, 20.0))
    assert landscape.rivers
    assert all(layer.shape == (121, 189) and np.isfinite(layer).all() for layer in landscape.layers.values())


def test_the_worker_gives_the_same():
    with Worker() as worker:
        found = worker.refine(hills(), resolution=120).wait()
    np.testing.assert_array_equal(found.height, thalweg.refine(hills(), resolution=120).height)


def enlarged(terrain, resolution):
    return thalweg.refine(terrain, thalweg.ErosionSettings(strength=0), resolution=resolution).height


def test_where_the_mask_is_zero_the_terrain_is_only_enlarged(backend):
    mask = np.broadcast_to(np.arange(48) >= 24, (48, 48)).astype(float)
    change = thalweg.refine(hills(), mask=mask, backend=backend).height - enlarged(hills(), 189)
    assert not change[:, :88].any()
    assert change[:, 100:].std() > 1


def test_holes_stay_holes_and_grow_no_rim():
    height = terrains.fractal(48)
    whole = thalweg.refine(hills()).height
    height[10:20, 15:30] = np.nan
    holed = thalweg.Terrain(height, cell_size=120.0)
    landscape, plain = thalweg.refine(holed), enlarged(holed, 189)
    assert np.array_equal(np.isnan(landscape.height), np.isnan(plain))
    added, usual = abs(landscape.height - plain), abs(whole - enlarged(hills(), 189))
    rim = ndimage.binary_dilation(np.isnan(plain), iterations=12) & ~np.isnan(plain)
    assert added[rim].max() < usual.max()
    # The hole takes some of the water, so a gorge elsewhere may be cut or not.
    assert np.nanquantile(added, 0.999) < 1.1 * np.quantile(usual, 0.999)
    assert not any(layer[np.isnan(plain)].any() for layer in landscape.layers.values())


@pytest.mark.parametrize("place", [None, thalweg.Place(crs="LOCAL_CS[]", transform=(120.0, 0, 0, 0, -120.0, 0))])
def test_surveyed_water_stays_level(place):
    height = np.maximum(terrains.dome(64) - 200, 0)
    after = thalweg.refine(thalweg.Terrain(height, cell_size=120.0, place=place)).height
    offshore = ndimage.binary_erosion(height == 0, np.ones((3, 3)))
    assert abs(after[::4, ::4][offshore]).max() < (1e-9 if place else 0.1)


def test_a_crater_keeps_its_lake():
    coarse = thalweg.Terrain(terrains.crater(64), cell_size=terrains.WIDTH / 64)
    before, after = thalweg.find_water(coarse).lakes[0], thalweg.refine(coarse).lakes[0]
    assert after.area == pytest.approx(before.area, rel=0.25)


def test_a_tile_stays_seamless():
    height = thalweg.refine(hills(), thalweg.ErosionSettings(edges="wrap"), resolution=192).height
    for axis in (0, 1):
        bend = abs(np.diff(np.roll(height, 8, axis), 2, axis)).mean(1 - axis)
        assert bend[6:8].max() < 1.3 * bend[[0, 1, 2, 11, 12, 13]].max()


def test_steep_ground_gets_ledges_that_follow_the_beds():
    level, dipping = (thalweg.refine(hills(), thalweg.ErosionSettings(strata_dip=dip)).height for dip in (0, 30))
    slope = np.hypot(*np.gradient(ndimage.gaussian_filter(level, 2), 30.0))
    change = abs(dipping - level)
    assert np.median(change[slope > 0.7]) > 5 * np.median(change[slope < 0.2]) > 0


def test_a_landscape_passes_on_what_happened_to_its_ground():
    pad = thalweg.Guide(kind="pad", points=[(1500, 1500), (3000, 1500), (3000, 3000), (1500, 3000)])
    road = thalweg.Guide(kind="road", points=[(300, 4500), (5400, 4000)])
    height = terrains.fractal(48)
    height[:5, :5] = np.nan
    first = thalweg.erode(thalweg.Terrain(height, cell_size=120.0), thalweg.PRESETS["glacial"], guides=[pad, road])
    refined = thalweg.refine(first)
    for name in ("ice", "road", "pad"):
        assert first.layers[name].any()
        np.testing.assert_allclose(refined.layers[name][::4, ::4], first.layers[name], atol=1e-3)
    dry = ~ndimage.binary_dilation(refined.layers["river"] > 0, iterations=3)[::4, ::4]
    for name in ("wear", "sediment", "debris"):
        assert (refined.layers[name][::4, ::4] >= first.layers[name] - 1e-3)[dry].all()
    assert not any(values[np.isnan(refined.height)].any() for values in refined.layers.values())
    built = np.maximum(first.layers["road"], first.layers["pad"]) == 1
    np.testing.assert_allclose(refined.height[::4, ::4][built], first.height[built], atol=1e-3)

    moved = thalweg.refine(first, guides=[thalweg.Guide(kind="road", points=[(300, 500), (5400, 500)])])
    assert moved.layers["pad"].any() and moved.layers["road"][150:].any() and not moved.layers["road"][:120].any()


def test_a_landscape_passes_on_its_look_and_its_sea():
    first = thalweg.generate(thalweg.ErosionSettings(glaciers=0.5, meanders=0.5), shape="island", size=48)
    refined = thalweg.refine(first, resolution=95)
    assert (refined.settings["glaciers"], refined.settings["meanders"]) == (0.5, 0)
    assert refined.sea_level == pytest.approx(first.sea_level, abs=1)


def test_a_chosen_look_keeps_the_sea_unless_it_sets_another():
    look = thalweg.ErosionSettings(glaciers=0.8, sea_level=0.2)
    first = thalweg.generate(look, size=48)
    for chosen in (look, thalweg.PRESETS["glacial"]):
        assert thalweg.refine(first, chosen, resolution=95).sea_level == pytest.approx(first.sea_level, abs=1)
    higher = thalweg.refine(first, thalweg.ErosionSettings(sea_level=0.5), resolution=95)
    assert higher.sea_level == pytest.approx((first.height.min() + first.height.max()) / 2, abs=1)


@pytest.mark.parametrize("kind", ["ridge", "road"])
def test_a_guide_that_the_land_has_already_is_not_made_twice(kind):
    guides = [thalweg.Guide(kind=kind, points=[(800, 1500), (5000, 5200), (9300, 6000)])]
    first = thalweg.erode(thalweg.Terrain(terrains.fractal(128), cell_size=80.0), guides=guides)
    again = thalweg.refine(thalweg.Terrain(first.height, cell_size=80.0), resolution=255, guides=guides)
    line = np.linspace((1500, 800), (5200, 5000), 200) / 80
    before, after = (
        ndimage.map_coordinates(height[::-1], line.T, order=1) for height in (first.height, again.height[::2, ::2])
    )
    assert np.quantile(abs(after - before), 0.9) < 0.02 * np.ptp(first.height)


@pytest.mark.parametrize("resolution", [71, 86, 131])
def test_a_plane_gets_no_stripes_at_any_factor(resolution):
    plane = thalweg.Terrain(np.tile(np.arange(60) * 3.0, (60, 1)), cell_size=10.0)
    refined = thalweg.refine(plane, thalweg.ErosionSettings(detail=0.0, river_density=0.0), resolution=resolution)
    slopes = np.diff(refined.height[12:-12, 12:-12]) / refined.cell_size[0]
    np.testing.assert_allclose(slopes, 0.3, atol=1e-3)
