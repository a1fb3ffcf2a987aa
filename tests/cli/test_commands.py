"""The commands give what the Python interface gives."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import rasterio
from PIL import Image
from skimage.morphology import reconstruction

import thalweg
from tests.files.samples import UTM, contents, ground, load_exr, save_png, save_tiff, shades


def heights(folder):
    return load_exr(Path(folder, "height.exr"))["Y"]


def record_of(folder):
    return json.loads(Path(folder, "thalweg.json").read_text())


def test_erode(run):
    shown = run("erode hills.png -o 'sortie é' --preset Old-Hills --strength 0.9 --seed 4")
    look = replace(thalweg.PRESETS["old-hills"], strength=0.9, seed=4)
    assert np.array_equal(heights("sortie é"), thalweg.erode(thalweg.read("hills.png"), look).height)
    assert {"river.exr", "lake.exr", "rivers.geojson", "lakes.geojson", "preview.png"} < contents(
        Path("sortie é")
    ).keys()
    assert "Assumed --width" in shown.out and "Assumed --height-range" in shown.out
    assert "% Writing\n" in shown.err and "\r" not in shown.err


def test_maps_of_another_size(run):
    mask = np.zeros((10, 10), np.uint8)
    mask[5:] = 255
    for name, values in {"mask": mask, "rain": mask.T // 2 + 9, "hard": mask // 2}.items():
        save_png(Path(f"{name}.png"), values)
    run("erode hills.png -o out --mask mask.png --rain-map rain.png --hardness-map hard.png")
    terrain = thalweg.read("hills.png")
    maps = {"mask": "mask.png", "rain": "rain.png", "hardness": "hard.png"}
    expected = thalweg.erode(terrain, **{name: thalweg.read_map(path, terrain) for name, path in maps.items()})
    assert np.array_equal(heights("out"), expected.height)
    assert np.array_equal(heights("out")[:15], terrain.height[:15]) and (heights("out") != terrain.height).any()


def test_generate(run):
    run("generate -o out --shape island --size 48 --relief 300 --width 2000 --seed 3 --backend cpu")
    expected = thalweg.generate(shape="island", size=48, relief=300, width=2000, seed=3, backend="cpu")
    assert np.array_equal(heights("out"), expected.height.astype(np.float32))
    run("generate -o lifted --uplift-map hills.png --size 48")
    expected = thalweg.generate(size=48, uplift=thalweg.read_map("hills.png"))
    assert np.array_equal(heights("lifted"), expected.height.astype(np.float32))


def test_simulate(run):
    shown = run(
        "simulate hills.png -o out --steps 3 --uplift 2e-3 --uplift-map hills.png --sea-level 200 --no-erode-lake-beds"
    )
    physics = thalweg.SimulationSettings(uplift=2e-3, sea_level=200, erode_lake_beds=False)
    simulation = thalweg.Simulation(thalweg.read("hills.png"), physics, uplift=thalweg.read_map("hills.png"))
    simulation.step(3)
    assert np.array_equal(heights("out"), simulation.height)
    assert "3,000 years" in shown.out and record_of("out")["sea_level"] == 200


def test_water(run):
    run("water hills.png -o out --river-density 0.8 --height-range -1e2 400")
    terrain = thalweg.read("hills.png", height_range=(-100, 400))
    expected = thalweg.find_water(terrain, thalweg.WaterSettings(river_density=0.8))
    assert np.array_equal(heights("out"), terrain.height)
    assert np.array_equal(load_exr("out/river.exr")["Y"], expected.layers["river"])


@pytest.mark.parametrize("method", ["basin-graph", "priority-flood", "planchon-darboux"])
def test_fill_reports_the_stored_volume(run, method):
    height = 100 * ground()
    save_tiff(Path("dem.tif"), height, **UTM)
    shown = run(f"fill dem.tif -o out --method {method}")
    start = height.copy()
    start[1:-1, 1:-1] = height.max()
    expected = reconstruction(start, height, "erosion")
    with rasterio.open("out/height.tif") as file:
        assert np.array_equal(file.read(1), expected)
    volume = float(re.search(r"store ([\d,.]+) m³", shown.out)[1].replace(",", ""))
    assert volume == pytest.approx((expected - height).sum() * 900, rel=1e-5) and volume > 0


def test_a_sloped_fill_still_drains_from_its_file(run):
    run("fill hills.png -o out --slope 1e-9 --format r32")
    height = np.fromfile("out/height.r32", "<f4").reshape(48, 64)
    lowest_around = np.lib.stride_tricks.sliding_window_view(height, (3, 3)).min(axis=(2, 3))
    assert (lowest_around < height[1:-1, 1:-1]).all()


@pytest.mark.parametrize(
    "command",
    [
        "erode --resolution 111 dem.tif",
        "water --for unity dem.tif",
        "erode --for unity dem.tif",
        "texture --for unity first",
    ],
)
def test_a_resampled_map_stays_in_place(run, command):
    save_tiff(Path("dem.tif"), 500 * ground(), **UTM)
    if "first" in command:
        run("water dem.tif -o first")
    run(f"{command} -o out")
    terrain = thalweg.read("out")
    assert terrain.shape == ((65, 65) if "unity" in command else (79, 111))
    transform, (rows, cols) = rasterio.Affine(*terrain.place.transform), terrain.shape
    assert transform @ (0.5, 0.5) == pytest.approx((376015, 3806985))
    assert transform @ (cols - 0.5, rows - 0.5) == pytest.approx((376015 + 55 * 30, 3806985 - 39 * 30))
    assert terrain.cell_size == pytest.approx((transform.a, -transform.e))


def test_engines_get_their_size_and_numbers(run):
    shown = run("erode hills.png -o unreal --for unreal --resolution 128 --tiles 2x1 --layers river --plain-tiles")
    assert Image.open("unreal/height_x1_y0.png").size == (64, 127)
    assert "Working at 127 x 127" in shown.out and re.search(r"Scale: X [\d.]+, Y [\d.]+, Z [\d.]+", shown.out)
    assert "Terrain Size" in run("generate -o unity --for unity --size 64 --tiles 2x1 --layers none").out
    assert Path("unity/height_1_0.raw").stat().st_size == 2 * 65 * 65


def test_presets_are_saved_and_loaded(run):
    run("erode hills.png -o first --preset canyon --lakes 0.9 --save-preset 'my look.toml'")
    assert thalweg.load_preset("my look.toml") == replace(thalweg.PRESETS["canyon"], lakes=0.9)
    run("erode hills.png -o second --preset 'my look.toml'")
    assert np.array_equal(heights("first"), heights("second"))
    assert "holds erosion settings" in run("simulate hills.png -o third --preset 'my look.toml'", 1).err


@pytest.mark.parametrize(
    "command",
    [
        "erode hills.png --width 900 --height-range 5 300 --resolution 80 --mask hills.png --map-flip --edges closed",
        "refine hills.png --mask hills.png --detail 0.8",
        "generate --size 40 --shape plateau --seed 9 --for unity",
        "simulate hills.png --steps 2 --diffusion 0.1 --lakes 1 --format tif",
        "water hills.png --tiles 2 --layers river",
        "fill hills.png --slope 0.01 --neighbors 4 --outlet-map hills.png",
    ],
)
def test_a_record_repeats_its_run_even_after_a_move(run, command):
    run(f"{command} -o first")
    Path("moved").mkdir()
    for name in ("first", "hills.png"):
        shutil.move(name, "moved")
    assert "Every file is the same" in run("repeat moved/first/thalweg.json -o moved/second").out
    for name, content in contents(Path("moved/second")).items():
        assert content.replace(b"/moved", b"").replace(rb"\\moved", b"") == Path("moved/first", name).read_bytes()


def test_repeat_points_out_a_changed_input(run):
    run("water hills.png -o first")
    save_png(Path("hills.png"), shades(48, 64)[::-1])
    assert "inputs have changed" in run("repeat first -o second").err


def test_repeat_says_how_far_the_heights_differ(run):
    run("fill hills.png -o first --format npy")
    np.save("first/height.npy", np.load("first/height.npy") + 2)
    record = json.loads(Path("first/thalweg.json").read_text())
    record["files"]["height.npy"] = "0" * 64
    Path("first/thalweg.json").write_text(json.dumps(record))
    assert "differ from the first run's by 2 m on average, and 2 m at most" in run("repeat first -o second").out
    Path("first/height.npy").unlink()
    assert "differ" not in run("repeat first -o third").out


def test_repeat_of_a_result_from_python(run):
    thalweg.write(thalweg.erode(thalweg.read("hills.png"), thalweg.ErosionSettings(seed=5), resolution=70), "first")
    assert "--input" in run("repeat first -o second", 1).err
    assert "Every file is the same" in run("repeat first -o second --input hills.png").out


@pytest.mark.parametrize(
    "command",
    [
        "erode out/height.exr -o out --overwrite",
        "erode out/height.exr -o out --format png --layers none",
        "erode out -o ./out --overwrite",
        "erode hills.png -o out --mask out/river.exr --overwrite",
        "erode height.png -o . --format png --overwrite",
        "erode hills.png -o new --save-preset hills.png --overwrite",
    ],
)
def test_an_input_is_never_overwritten(run, command):
    run("water hills.png -o out")
    shutil.copy("hills.png", "height.png")
    before = contents(Path())
    assert "is an input" in run(command, 1).err
    assert contents(Path()) == before


@pytest.mark.parametrize(
    ("command", "code", "cause"),
    [
        ("erod hills.png", 1, "Did you mean 'erode'"),
        ("erode hills.png", 2, "-o"),
        ("erode hills.png -o out --strenght 1", 2, "did you mean --strength"),
        ("erode hills.png -o out --strength 2", 1, "from 0 to 1"),
        ("erode hills.png -o out --strength 0,5", 1, "decimal point"),
        ("erode hills.png -o out --seed 1.5", 1, "whole number"),
        ("erode hills.png -o out --preset alpin", 1, "Did you mean 'alpine'"),
        ("erode hills.png -o out --for unreal --format exr", 1, "png"),
        ("erode hills.png -o out --tiles 100", 1, "fewer"),
        ("erode hills.png -o out --resolution 99999", 1, "resolution"),
        ("erode hill.png -o out", 1, "Did you mean hills.png"),
        ("erode hills.png -o hills.png", 1, "is a file"),
        ("erode hills.png -o ''", 2, "output"),
        ("simulate hills.png -o out --erodibility -1", 1, "erodibility"),
        ("repeat . -o out", 1, "not a result"),
    ],
)
def test_a_mistake_is_one_line_before_any_work(run, command, code, cause):
    (line,) = run(command, code).err.splitlines()
    assert cause in line
    assert contents(Path()).keys() == {"hills.png"}


@pytest.mark.parametrize(
    "name",
    [
        "bigtujunga.tif",
        "lidar_potholes.tif",
        "N57E011.hgt",
        "tidal_marsh.asc",
        "new_zealand_16bit.png",
        "mountains_8bit_rgba.png",
        "mountain_float_y.exr",
    ],
)
def test_real_terrains_erode_with_no_flags(run, data, name):
    run(f"erode '{data / name}' -o out")
    before, after = thalweg.read(data / name).height, thalweg.read("out").height
    known = ~np.isnan(before)
    assert np.array_equal(np.isnan(after), ~known)
    assert (before[known] != after[known]).any() and np.corrcoef(before[known], after[known])[0, 1] > 0.9
    assert record_of("out")["rivers"] > 0 and np.array(Image.open("out/preview.png")).std() > 20
    if "8bit" in name:
        assert (np.diff(after) == 0).mean() < (np.diff(before) == 0).mean() / 4
