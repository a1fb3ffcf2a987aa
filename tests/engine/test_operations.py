"""The back ends' local operations, against scipy and plain formulas."""

import numpy as np
import pytest
from scipy import ndimage

from thalweg.backends import choose_backend
from thalweg.backends.cpu.memory import MapStore
from thalweg.backends.grid import Grid
from thalweg.backends.interface import cellwise
from thalweg.resampling import resample

SHAPE = (23, 37)
EDGES = pytest.mark.parametrize(("edges", "mode"), [("open", "nearest"), ("wrap", "wrap")])


def device(backend, cell_size=(1.0, 1.0), edges="open"):
    return choose_backend(backend, SHAPE, 1)(Grid.around(np.zeros(SHAPE), cell_size, edges=edges))


def apply(engine, operation, *arguments):
    out = engine.new_map()
    maps = (engine.upload(a.astype(np.float32)) if np.ndim(a) == 2 else a for a in arguments)
    operation(*maps, out)
    return engine.download(out)


def random_map(seed, shape=SHAPE):
    return np.random.default_rng(seed).random(shape)


@EDGES
@pytest.mark.parametrize("taps", [1, 5, 61])
def test_blur_is_a_separable_convolution(backend, edges, mode, taps):
    engine, values, weights = device(backend, edges=edges), random_map(0), np.hanning(taps + 2)[1:-1].astype("f4")
    expected = ndimage.convolve1d(ndimage.convolve1d(values, weights, 0, mode=mode), weights, 1, mode=mode)
    np.testing.assert_allclose(apply(engine, engine.blur, values, weights), expected, rtol=1e-5)


@pytest.mark.parametrize("angle", range(0, 360, 25))
def test_steepness_of_a_plane_is_its_slope_in_any_direction(backend, angle):
    engine, (row, col) = device(backend, (2.0, 2.0)), np.indices(SHAPE)
    plane = 0.7 * 2 * (row * np.sin(np.radians(angle)) + col * np.cos(np.radians(angle)))
    np.testing.assert_allclose(apply(engine, engine.steepness, plane)[1:-1, 1:-1], 0.7, rtol=1e-4)


@EDGES
def test_retreat_lowers_only_what_is_too_steep_and_digs_no_pit(backend, edges, mode):
    engine, height, repose = device(backend, (1.0, 1.5), edges), random_map(1), 0.5 * random_map(2)
    excess = np.maximum(apply(engine, engine.steepness, height) - repose, 0)
    lowered = apply(engine, engine.retreat, height, repose)
    assert 0.1 < (excess > 0).mean() < 0.9
    np.testing.assert_allclose(lowered, height - 0.5 * excess, atol=1e-6)
    assert (lowered >= ndimage.minimum_filter(height, 3, mode=mode) - 1e-6).all()


def test_enlarge_samples_a_parabola_where_it_is_told_to(backend):
    def parabola(row, col):
        return 0.1 * row**2 - 0.2 * row * col + col

    engine, coarse, (row, col) = device(backend), (12, 15), np.indices(SHAPE)
    down, across = random_map(3) - 0.5, random_map(4) - 0.5
    expected = parabola((row + 0.5) * 12 / 23 - 0.5 + down, (col + 0.5) * 15 / 37 - 0.5 + across)
    result = apply(engine, engine.enlarge, parabola(*np.indices(coarse)), down, across)
    np.testing.assert_allclose(result[5:-5, 7:-7], expected[5:-5, 7:-7], atol=1e-4)


@pytest.mark.parametrize(("edges", "mode"), [("open", "nearest"), ("wrap", "grid-wrap")])
def test_stretch_is_bilinear(backend, edges, mode):
    engine, coarse = device(backend, edges=edges), random_map(6, (7, 15))
    expected = ndimage.zoom(coarse, np.divide(SHAPE, coarse.shape), order=1, mode=mode, grid_mode=True)
    np.testing.assert_allclose(apply(engine, engine.stretch, coarse), expected, atol=1e-6)


def test_a_map_is_not_used_again_while_a_view_of_it_lives():
    store = MapStore((800, 800))
    view = store.empty()[5:].T
    view[...], address = 1, view.ctypes.data - 5 * 800 * 4
    other = store.empty()
    other[...] = 2
    assert (view == 1).all()
    del view
    assert store.empty().ctypes.data == address


def test_white_noise_is_uniform_and_differs_by_seed(backend):
    engine = device(backend)
    first, again, second = (apply(engine, engine.white_noise, seed).ravel() for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert abs(np.sort(first) - np.linspace(0, 1, first.size)).max() < 0.06
    assert max(abs(np.corrcoef(first, other)[0, 1]) for other in (second, np.roll(first, 1))) < 0.1


def test_resampling_averages_blocks_and_keeps_corners():
    values = random_map(5, (24, 36))
    np.testing.assert_allclose(resample(values, (6, 9)), values.reshape(6, 4, 9, 4).mean((1, 3)))
    np.testing.assert_allclose(resample(values, (47, 71), corners=True)[::2, ::2], values)


@pytest.mark.parametrize("shape", [(5, 7), (301, 700), (3, 70_000)])
def test_arithmetic_in_strips_is_that_of_the_whole_map(shape):
    @cellwise
    def both(engine, values, scale, running):
        running += values
        return engine.xp.tanh(values * scale), 1 / values > 2

    values = np.random.default_rng(0).random(shape, "float32").round(2)
    engine, running = choose_backend("cpu", shape, 1)(Grid.around(values, (1.0, 1.0))), np.ones(shape, np.float32)
    with np.errstate(divide="ignore"):
        eased, small = both(engine, values, 3.0, running)
    np.testing.assert_array_equal(eased, np.tanh(values * 3), strict=True)
    np.testing.assert_array_equal(small, values < 0.5, strict=True)
    np.testing.assert_array_equal(running, values + 1)


@pytest.mark.parametrize("edges", ["open", "wrap"])
def test_skipping_the_rows_where_no_debris_moves_changes_nothing(edges):
    height = np.zeros((60, 20), np.float32)
    height[1, 5], height[30, 19] = 40, -25
    engine = choose_backend("cpu", height.shape, 1)(Grid.around(height, (1.0, 1.0), edges=edges))

    def settled(busy):
        gain, (trial, flux) = engine.new_map(), np.zeros((2, 4, *height.shape), np.float32)
        for sweep in range(60):
            engine.net_flux(trial, gain, busy)
            engine.adjust_flux(height, gain, 0.5, sweep / (sweep + 3), trial, flux, None, busy)
        return flux

    busy = np.ones(60, bool)
    np.testing.assert_array_equal(settled(busy), settled(None))
    assert 4 < busy.sum() < 40
