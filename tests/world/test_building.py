"""Whole runs by small blocks, beside the same runs in memory."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import thalweg
from tests import terrains
from tests.landscape.test_guides import LAKE, PAD, RIDGE, RIVER, ROAD, assert_follows, made
from tests.terrain_stats import preview_match, seams
from thalweg.farm.world import overview
from thalweg.files.reading import read_landscape
from thalweg.files.reading.large import sources
from thalweg.landscape import pipelines
from thalweg.landscape.stage import global_

pytestmark = pytest.mark.usefixtures("small_blocks")
SIDE = 448
HILLS = thalweg.Terrain(terrains.fractal(SIDE), cell_size=20.0)
SMALL = thalweg.Terrain(terrains.fractal(113), cell_size=80.0)


def built(tmp_path, process, source, settings=None, **options):
    thalweg.build_world(process, source, tmp_path / "out", settings, workers=1, **options)
    assert "blocks" in json.loads((tmp_path / "out/thalweg.json").read_text())["run"]["settings"]
    assert not (tmp_path / "out/thalweg-unfinished").exists()
    return read_landscape(tmp_path / "out")


def assert_alike(blocks, whole, start=0.0, least=0.98):
    assert blocks.cell_size == pytest.approx(whole.cell_size) and blocks.layers.keys() == whole.layers.keys()
    np.testing.assert_array_equal(np.isnan(blocks.height), np.isnan(whole.height))
    assert preview_match(*(np.nan_to_num(each.height - start) for each in (blocks, whole))) > least
    assert seams(np.nan_to_num(blocks.height)) < max(1.5, 1.1 * seams(np.nan_to_num(whole.height)))
    assert all((np.diff(river.points[:, 2]) <= 1e-3).all() for river in blocks.rivers)
    assert len(blocks.rivers) == pytest.approx(len(whole.rivers), rel=0.3)


def test_erode_over_two_fine_levels(tmp_path):
    look = thalweg.ErosionSettings(strata=0.5, strata_dip=10.0, strata_folds=0.5)
    assert_alike(built(tmp_path, "erode", SMALL, look, resolution=704), thalweg.erode(SMALL, look, resolution=704))


def test_kept_ground_is_exact_and_holes_stay(tmp_path):
    height, mask = HILLS.height.copy(), np.ones(HILLS.shape)
    height[:40, 200:], mask[300], mask[100:180, 220:300] = np.nan, 0, 0
    terrain, rain = thalweg.Terrain(height, cell_size=20.0), np.linspace(0.5, 1.5, SIDE) * np.ones((SIDE, 1))
    blocks = built(tmp_path, "erode", terrain, maps={"mask": mask, "rain": rain})
    np.testing.assert_array_equal(blocks.height[mask == 0], height[mask == 0])
    assert_alike(blocks, thalweg.erode(terrain, mask=mask, rain=rain), height, 0.9)


def test_a_wrapped_world_tiles(tmp_path):
    look = thalweg.ErosionSettings(edges="wrap", ash=0.5)
    blocks = built(tmp_path, "generate", None, look, resolution=SIDE)
    assert_alike(blocks, whole := thalweg.generate(look, size=SIDE), least=0.95)
    ours, theirs = (seams(np.roll(each.height, (SIDE // 2, SIDE // 2), (0, 1))) for each in (blocks, whole))
    assert ours < max(1.5, 1.1 * theirs)


def test_landforms(tmp_path):
    look = replace(thalweg.PRESETS["glacial"], waves=0.6, meanders=0.8)
    blocks = built(tmp_path, "generate", None, look, resolution=SIDE, shape="island", relief=900.0)
    whole = thalweg.generate(look, size=SIDE, shape="island", relief=900.0)
    assert_alike(blocks, whole, least=0.95)
    assert blocks.sea_level == pytest.approx(whole.sea_level, rel=0.02) and blocks.height.max() == pytest.approx(
        900, abs=1
    )
    assert np.corrcoef(blocks.layers["ice"].ravel(), whole.layers["ice"].ravel())[0, 1] > 0.95


@pytest.mark.parametrize("resolution", [449, 500])
def test_refine(tmp_path, resolution):
    plain = thalweg.refine(SMALL, thalweg.ErosionSettings(strength=0.0), resolution=resolution).height
    blocks, whole = (
        built(tmp_path, "refine", SMALL, resolution=resolution),
        thalweg.refine(SMALL, resolution=resolution),
    )
    assert_alike(blocks, whole, plain, 0.9)


@pytest.mark.parametrize("largest_whole", [100, 10**6])
def test_a_refined_result_keeps_its_ice_and_roads(tmp_path, monkeypatch, largest_whole):
    monkeypatch.setattr(sources, "LARGEST_WHOLE", largest_whole)
    road, source = thalweg.Guide(kind="road", points=[(500, 7000), (8000, 6500)]), tmp_path / "first"
    eroded = thalweg.erode(SMALL, thalweg.PRESETS["glacial"], guides=[road])
    thalweg.write(eroded, source, format="png")
    (source / "debris.png").unlink()
    first = {name: thalweg.read(source / f"{name}.png").height for name in ("height", "ice", "road", "sediment")}
    thalweg.build_world("refine", source, tmp_path / "whole")
    for refined in (built(tmp_path, "refine", source), read_landscape(tmp_path / "whole")):
        for name in ("ice", "road"):
            assert first[name].any()
            np.testing.assert_allclose(refined.layers[name][::4, ::4], first[name], atol=0.02)
        dry = ~ndimage.binary_dilation(refined.layers["river"] > 0, iterations=3)[::4, ::4]
        assert (refined.layers["sediment"][::4, ::4] > first["sediment"] - 0.02)[dry].all()
        assert refined.settings["glaciers"] == 0.8 and len(refined.bridges) == len(eroded.bridges) > 0
        bed = first["road"] == 1
        np.testing.assert_allclose(refined.height[::4, ::4][bed], first["height"][bed], atol=0.05)


def test_guides(tmp_path):
    pad = thalweg.Guide(kind="pad", points=[(4700, 3400), (5500, 3400), (5500, 4200), (4700, 4200)])
    river = thalweg.Guide(kind="river", points=[(1500, 8900), (2500, 5000), (1500, 0)], width=80.0)
    road = thalweg.Guide(kind="road", points=[(500, 7000), (8000, 6500)], width=60.0)
    lake = thalweg.Guide(kind="lake", points=[(6500, 1000), (7700, 1000), (7700, 2200), (6500, 2200)])
    blocks = built(tmp_path, "erode", HILLS, guides=[pad, river, road, lake])
    assert np.ptp(blocks.height[SIDE - 205 : SIDE - 175, 240:270]) == 0  # it lies across two seams
    assert blocks.layers["lake"][SIDE - 80, 355] == 1 and blocks.layers["road"].any() and blocks.bridges
    points = np.vstack([each.points for each in blocks.rivers])
    assert np.hypot(*(points[:, :2] - (2500, 5000)).T).min() < 300


@pytest.mark.parametrize("edges", ["open", "wrap"])
def test_roads_and_pads_are_as_sharp_as_the_worlds_own_cells(tmp_path, edges):
    """Their overview has cells of 35 m."""
    road = thalweg.Guide(kind="road", points=[(300, 7500), (8700, 7500)], width=20.0)
    pad = thalweg.Guide(kind="pad", points=[(4700, 3400), (5500, 3400), (5500, 4200), (4700, 4200)])
    blocks = built(tmp_path, "erode", SMALL, thalweg.ErosionSettings(edges=edges), resolution=640, guides=[road, pad])
    cell = blocks.cell_size[0]
    row, covered = round(639 - 7500 / cell), blocks.layers["road"][:, 30:610]
    whole = covered[row] == 1
    widths = covered.sum(axis=0) * cell  # less at fords and bridges
    assert widths.max() < 20.1 and (widths > 19.9).mean() > 0.8
    bed = blocks.height[row - 1 : row + 2, 30:610][:, whole]
    assert np.quantile(np.ptp(bed, axis=0), 0.95) < 0.01
    assert blocks.layers["pad"].sum() * cell**2 == pytest.approx(800**2, rel=0.005)
    assert np.ptp(blocks.height[blocks.layers["pad"] > 0]) == 0


def test_a_stage_that_blocks_cannot_run_is_not_skipped(monkeypatch):
    stages = list(pipelines.ERODE)
    stages.insert(-len(pipelines.WATER), global_(lambda state: None))
    monkeypatch.setitem(overview._PIPELINES, "erode", tuple(stages))
    with pytest.raises(NotImplementedError, match="Plan before"):
        overview.stages_of("erode")


def test_a_region_is_that_part_of_the_world(tmp_path):
    whole = built(tmp_path, "erode", SMALL, resolution=704)
    river = max(whole.rivers, key=lambda river: river.discharge[0])
    x, y, _ = river.points[len(river.points) // 2] / whole.cell_size[0]
    left, top = (int(np.clip(place - 100, 0, 504)) for place in (x, 703 - y))
    region, part = (
        built(tmp_path, "erode", SMALL, resolution=704, region=(left, top, 200, 200)),
        np.s_[top : top + 200, left : left + 200],
    )
    assert preview_match(region.height, whole.height[part]) > 0.98
    middle = np.s_[50:150, 50:150]  # the river that runs through it drains land outside it
    ours, theirs = region.layers["drainage"][middle].max(), whole.layers["drainage"][part][middle].max()
    assert ours == pytest.approx(theirs, rel=0.1) and ours > 200**2 * np.prod(whole.cell_size)
    with pytest.raises(thalweg.ThalwegError, match="must lie within"):
        built(tmp_path, "erode", SMALL, resolution=704, region=(600, 0, 200, 200))


@pytest.mark.parametrize(
    "options",
    [{"textures": True, "mesh": True}, {"engine": "unity", "tiles": 2}, {"engine": "godot"}],
)
def test_textures_meshes_and_engines(tmp_path, monkeypatch, options):
    monkeypatch.setattr("thalweg.farm.world.assets.SIDE", 256)
    monkeypatch.setattr("thalweg.surface.ground.OVERVIEW_SIDE", 257)
    monkeypatch.setattr("thalweg.farm.world.output._LARGEST_WHOLE", 100)
    blocks = built(tmp_path, "generate", None, resolution=513, **options)
    thalweg.write(blocks, tmp_path / "whole", **options | {"format": "auto" if "engine" in options else "tif"})
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert names == {path.name for path in (tmp_path / "whole").iterdir()}
    for name in (name for name in names if name.startswith(("color", "normal", "occlusion", "weight", "splat"))):
        ours, theirs = (np.asarray(Image.open(Path(tmp_path, folder, name)), float) for folder in ("out", "whole"))
        assert ours.shape == theirs.shape and abs(ours - theirs).mean() < 8, name


def test_a_drawn_river_runs_on_through_a_roads_bank(tmp_path):
    """On the overview its gorge is one cell wide."""
    river = thalweg.Guide(kind="river", points=[(600, 8400), (4500, 4000), (9000, 1500)])
    road = thalweg.Guide(kind="road", points=[(3000, 1000, 1500), (7000, 7000, 1500)])
    blocks = built(tmp_path, "erode", SMALL, resolution=704, guides=[river, road])
    course = np.linspace((703 - 4000 / 12.75, 4500 / 12.75), (703 - 1500 / 12.75, 8900 / 12.75), 40).astype(int)
    drained = ndimage.maximum_filter(blocks.layers["drainage"], 25)[tuple(course.T)]
    assert (drained > 0.99 * np.maximum.accumulate(drained)).all()
    pond = thalweg.fill(thalweg.Terrain(blocks.height)) - blocks.height
    assert pond[tuple(course.T)].max() < 0.005 * np.ptp(blocks.height)


def test_a_region_lists_its_own_bridges(tmp_path):
    rivers = [thalweg.Guide(kind="river", points=[(x, 8500), (x, 0)]) for x in (2000, 7000)]
    guides = [*rivers, thalweg.Guide(kind="road", points=[(500, 3000, 1500), (8500, 3000, 1500)])]
    region = built(tmp_path, "erode", SMALL, resolution=SIDE, guides=guides, region=(250, 200, 180, 160))
    bridge, cell = max(region.bridges, key=lambda bridge: bridge.clearance), region.cell_size[0]
    x, y, _ = np.mean([bridge.start, bridge.end], axis=0)
    assert bridge.start[0] < 7000 - 250 * cell < bridge.end[0] and y + (SIDE - 360) * cell == pytest.approx(3000, abs=1)
    assert region.layers["road"][159 - round(y / cell), round(x / cell)] == 0
    assert all(max(each.start[0], each.end[0]) > -cell for each in region.bridges)


def test_the_guides_that_made_a_result_are_not_made_again(tmp_path):
    guides = [RIVER, RIDGE, ROAD, PAD, LAKE]
    first = made("dome", *guides)
    terrain = thalweg.Terrain(first.height, cell_size=first.cell_size)
    guided, plain = (built(tmp_path, "refine", terrain, resolution=598, guides=each) for each in (guides, None))
    assert (abs(guided.height - plain.height) > 0.01 * np.ptp(first.height)).mean() < 0.02
    assert_follows(guided, RIVER)
    assert guided.bridges and np.ptp(guided.height[guided.layers["pad"] > 0]) == 0


def test_a_region_with_no_data_is_refused(tmp_path):
    height = SMALL.height.copy()
    height[:50, :50] = np.nan
    with pytest.raises(thalweg.ThalwegError, match="holds no data"):
        built(tmp_path, "erode", thalweg.Terrain(height, cell_size=80.0), resolution=SIDE, region=(20, 20, 60, 60))
    assert not (tmp_path / "out").exists()
