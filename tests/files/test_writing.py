"""What is written is opened here with other readers than the product's."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import rasterio.warp
from PIL import Image
from rasterio.crs import CRS

import thalweg
from tests.files.samples import UTM, ground, load_exr
from thalweg.files import read_landscape
from thalweg.files.options import ExportSettings
from thalweg.files.writing.engines import fitted_shape

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

PLACE = thalweg.Place(
    crs=CRS.from_user_input(UTM["crs"]).to_wkt(), transform=(20, 0, 376000, 0, -30, 3807000), nodata=-9999
)
LOADERS = {
    "exr": lambda path: load_exr(path)["Y"],
    "png": lambda path: np.array(Image.open(path)),
    "tif": lambda path: np.array(Image.open(path)),
    "r16": lambda path: np.fromfile(path, "<u2").reshape(65, 97),
    "r32": lambda path: np.fromfile(path, "<f4").reshape(65, 97),
    "npy": np.load,
}


def record_of(folder):
    return json.loads((folder / "thalweg.json").read_text())


def figures(text):
    return [float(number) for number in re.findall(r"-?[\d.]+", text)]


def with_hole(terrain, **options):
    height = terrain.height.copy()
    height[50:, :9] = np.nan
    return thalweg.Terrain(height, cell_size=terrain.cell_size, **options)


@pytest.mark.parametrize("format", LOADERS)
def test_each_format_holds_the_maps_north_up(tmp_path, landscape, format):
    thalweg.write(landscape, tmp_path, format=format)
    record, back = record_of(tmp_path), read_landscape(tmp_path)
    assert record["version"] == 2 and record["settings"]["lakes"] == 0.7 and record["backend"] == "cpu"
    for name, values in {"height": landscape.height, **landscape.layers}.items():
        stored, tolerance = LOADERS[format](tmp_path / f"{name}.{format}"), 0
        if format in ("png", "r16"):
            assert name != "height" or (stored.min(), stored.max()) == (0, 65535)
            low, high = record["maps"][name]["range"]
            stored, tolerance = low + stored / 65535 * (high - low), 0.51 * (high - low) / 65535
        assert abs(stored - values).max() <= tolerance
        assert abs(back.layers.get(name, back.height) - values).max() <= tolerance
    for path in (tmp_path, tmp_path / f"height.{format}"):
        terrain = thalweg.read(path)
        assert np.array_equal(terrain.height, back.height) and terrain.cell_size == (20, 30)


@pytest.mark.parametrize("format", LOADERS)
def test_no_data_and_position_come_back(tmp_path, terrain, format):
    holed = with_hole(terrain, place=PLACE)
    thalweg.write(holed, tmp_path, format=format)
    back = thalweg.read(tmp_path / f"height.{format}")
    np.testing.assert_allclose(back.height, holed.height, atol=0.004)
    assert back.place == PLACE


def test_geotiff_keeps_position_and_no_data(tmp_path, terrain):
    thalweg.write(with_hole(terrain, place=PLACE), tmp_path)
    with rasterio.open(tmp_path / "height.tif") as file:
        assert (file.crs.to_epsg(), tuple(file.transform)[:6], file.nodata) == (32611, PLACE.transform, -9999)
        assert (file.read(1) == -9999).sum() == 15 * 9


def test_a_height_that_equals_the_old_marker_stays_ground(tmp_path, terrain):
    thalweg.write(with_hole(terrain, place=replace(PLACE, nodata=110)), tmp_path)
    with rasterio.open(tmp_path / "height.tif") as file:
        assert file.read(1, masked=True).mask.sum() == 15 * 9


@pytest.mark.parametrize("format", ["png", "exr"])
def test_flat_and_tiny_terrains(tmp_path, format):
    thalweg.write(thalweg.find_water(thalweg.Terrain(np.full((3, 3), 0.25))), tmp_path, format=format)
    assert (thalweg.read(tmp_path).height == 0.25).all()


@pytest.mark.parametrize("collection", [list, set])
def test_chosen_layers(tmp_path, landscape, collection):
    thalweg.write(landscape, tmp_path, layers=collection(["river", "Flow"]))
    assert {path.stem for path in tmp_path.glob("*.exr")} == {"height", "river", "flow"}
    with pytest.warns(thalweg.ThalwegWarning, match="without drainage"):
        assert not read_landscape(tmp_path).layers["wetness"].any()
    with pytest.raises(thalweg.ThalwegError, match="Did you mean 'river'"):
        thalweg.write(landscape, tmp_path, layers="rivers")


@pytest.mark.parametrize("place", [None, PLACE, replace(PLACE, crs="")], ids=["local", "lonlat", "map"])
def test_rivers_and_lakes(tmp_path, landscape, place):
    thalweg.write(replace(landscape, place=place), tmp_path)
    rivers, lakes = (json.loads((tmp_path / f"{name}.geojson").read_text())["features"] for name in ("rivers", "lakes"))
    assert len(rivers) == len(landscape.rivers) > 0 and len(lakes) == len(landscape.lakes) > 0
    x, y, z = np.array(rivers[0]["geometry"]["coordinates"]).T
    if place and place.crs:
        x, y = np.array(rasterio.warp.transform("EPSG:4326", "EPSG:32611", x, y))
    if place:
        x, y = x - 376000 - 10, y - (3807000 - 64.5 * 30)
    assert np.column_stack((x, y, z)) == pytest.approx(landscape.rivers[0].points, abs=0.001)
    assert all(ring[0] == ring[-1] for lake in lakes for ring in lake["geometry"]["coordinates"])

    back = read_landscape(tmp_path)
    assert any(lake.islands for lake in back.lakes)
    for read, written in zip((*back.rivers, *back.lakes), (*landscape.rivers, *landscape.lakes), strict=True):
        for name, value in vars(written).items():
            if name == "islands":
                assert [ring.shape for ring in read.islands] == [ring.shape for ring in value]
            else:
                assert getattr(read, name) == pytest.approx(value, abs=0.001)


def test_tiles_share_edges_and_one_scale(tmp_path, landscape):
    thalweg.write(landscape, tmp_path / "whole", format="png", layers="none")
    thalweg.write(landscape, tmp_path / "cut", format="png", tiles=(3, 2))
    whole = np.array(Image.open(tmp_path / "whole/height.png"))
    for x, y in np.ndindex(3, 2):
        tile = np.array(Image.open(tmp_path / f"cut/height_x{x}_y{y}.png"))
        assert np.array_equal(tile, whole[32 * y : 32 * y + 33, 32 * x : 32 * x + 33])
    assert np.array_equal(read_landscape(tmp_path / "cut").height, thalweg.read(tmp_path / "whole").height)


def test_uneven_tiles_are_not_resampled_and_keep_their_place(tmp_path, landscape, said):
    thalweg.write(replace(landscape, place=PLACE), tmp_path, tiles=5, layers="none")
    assert "differ in size" in said.text
    assert np.array_equal(thalweg.read(tmp_path).height, landscape.height)
    with rasterio.open(tmp_path / "height_x4_y4.tif") as file:
        assert (file.bounds.right, file.bounds.bottom) == (376000 + 97 * 20, 3807000 - 65 * 30)


def test_unreal_rebuilds_the_heights_from_the_printed_numbers(tmp_path):
    terrain = thalweg.Terrain(700 * ground(64, 127) - 50, cell_size=(2, 3))
    numbers = thalweg.write(terrain, tmp_path, engine="unreal")
    (x, y, z), (location,) = figures(numbers["Scale"]), figures(numbers["Location"])
    assert (x, y, z) == pytest.approx((200, 300, 700 * 100 / 512))
    centimetres = (np.array(Image.open(tmp_path / "height.png"), float) - 32768) / 128 * z + location
    assert centimetres / 100 == pytest.approx(terrain.height, abs=0.02)
    assert numbers["Number of Components"] == "2 x 1"


def test_unity_rebuilds_the_heights_from_the_bottom_row(tmp_path):
    terrain = thalweg.Terrain(700 * ground(65, 65) - 50, cell_size=2)
    numbers = thalweg.write(terrain, tmp_path / "whole", engine="unity")
    (x, y, z), (position,) = figures(numbers["Terrain Size"]), figures(numbers["Position"])
    stored = np.fromfile(tmp_path / "whole/height.raw", "<u2").reshape(65, 65)
    assert (x, z, numbers["Resolution"]) == (128, 128, "65")
    assert stored[::-1] / 65536 * y + position == pytest.approx(terrain.height, abs=0.02)
    assert thalweg.read(tmp_path / "whole/height.raw").height == pytest.approx(terrain.height, abs=0.01)
    thalweg.write(terrain, tmp_path / "cut", engine="unity", tiles=2)
    assert np.array_equal(np.fromfile(tmp_path / "cut/height_1_0.raw", "<u2").reshape(33, 33), stored[:33, 32:])


def test_godot_gets_float_rgb_in_metres_with_no_nan(tmp_path, terrain):
    holed = thalweg.Terrain(with_hole(terrain).height, cell_size=4)
    assert thalweg.write(holed, tmp_path, engine="godot")["Vertex Spacing"] == "4"
    channels = load_exr(tmp_path / "height.exr")
    assert sorted(channels) == ["B", "G", "R"]
    for values in channels.values():
        assert values.dtype == np.float32 and np.array_equal(values[:50], holed.height[:50])
        assert values.min() == pytest.approx(np.nanmin(holed.height), abs=0.01)
    assert np.array_equal(thalweg.read(tmp_path).height, holed.height, equal_nan=True)


@pytest.mark.parametrize("engine", ["unreal", "unity", "godot"])
def test_a_size_that_the_engine_cannot_take_is_not_resampled(tmp_path, landscape, engine):
    with pytest.raises(thalweg.ThalwegError, match=r"resolution=\("):
        thalweg.write(landscape, tmp_path / "out", engine=engine)
    assert not (tmp_path / "out").exists()


def test_engine_sizes():
    def fitted(shape, engine):
        return fitted_shape(shape, (1, 1), ExportSettings(engine=engine))

    assert [fitted((2**n, 2**n), "unreal")[0] for n in range(7, 14)] == [127, 253, 505, 1009, 2017, 4033, 8129]
    assert [fitted((n, 100), "unity") for n in (8, 1000, 2049, 9000)] == [(n, n) for n in (129, 1025, 2049, 4097)]
    for side in range(3, 20_000, 37):
        for engine in ("unreal", "unity"):
            shape = fitted((side, side // 3 + 3), engine)
            assert fitted(shape, engine) == shape


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [('"version": 2', '"version": 3', "Upgrade"), ('"south_first"', '"x"', "damaged"), ("{", "", "damaged")],
)
def test_a_record_that_cannot_be_trusted(tmp_path, terrain, old, new, cause):
    thalweg.write(terrain, tmp_path)
    (tmp_path / "thalweg.json").write_text((tmp_path / "thalweg.json").read_text().replace(old, new))
    with pytest.raises(thalweg.ThalwegError, match=cause):
        read_landscape(tmp_path)
