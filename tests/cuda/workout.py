"""Runs every operation of a back end on small, awkward grids, so that back ends and thread orders can be compared."""

import itertools

import numpy as np

from tests.engine import oracles
from thalweg.backends.grid import Grid
from thalweg.backends.interface import NO_SEA

EDGES = ["open", "closed", "wrap", {"north": "closed", "east": "wrap", "west": "wrap"}]
_SHAPES = [(23, 37), (3, 3), (41, 18), (3, 70), (30, 31)]
_GROUND = {
    "rough": lambda rng, shape: (rng.random(shape) * 100 - 30).astype(np.float32),
    "flat": lambda rng, shape: np.zeros(shape, np.float32),
    "tied": lambda rng, shape: rng.choice(np.array([-1, -0.0, 0.0, 1, 2], np.float32), shape),
    "holed": lambda rng, shape: np.where(rng.random(shape) < 0.02, np.nan, rng.random(shape)).astype(np.float32),
    "float64": lambda rng, shape: 1000 + rng.random(shape) * 1e-7,
    "subnormal": lambda rng, shape: (rng.random(shape) * 1e-42).astype(np.float32),
}
KINDS = list(_GROUND)


def _cases(kind):
    for seed, (edges, neighbors) in enumerate(itertools.product(EDGES, (8, 4))):
        rng = np.random.default_rng(seed)
        height = _GROUND[kind](rng, _SHAPES[seed % len(_SHAPES)])
        sea_level = float(np.nanquantile(height, 0.1)) if seed % 3 == 2 else NO_SEA
        yield seed, rng, height, sea_level, Grid.around(height, (2.0, 3.0), neighbors=neighbors, edges=edges)


def routing(backend_class, kind):
    """Results by name, which must be the same on every back end."""
    results = {}
    for seed, rng, ground, sea_level, grid in _cases(kind):
        backend = backend_class(grid)
        height, where = backend.upload(ground), backend.upload(rng.random(grid.shape) < 0.9)
        for random, correction in itertools.product((False, True), ("none", "jump", "carve")):
            tree = backend.route(height, random=random, seed=seed, correction=correction, sea_level=sea_level)
            level, labels = height.copy(), backend.upload(np.arange(ground.size, dtype="uint32").reshape(grid.shape))
            tree.flood(level)
            tree.inherit(labels, where)
            results["pits", seed, random, correction] = np.array(tree.pits)
            for name, values in {"receivers": tree.receivers, "level": level, "labels": labels}.items():
                results[name, seed, random, correction] = backend.download(values).copy()
        filled = height.copy()
        backend.fill(filled, sea_level)
        results["filled", seed] = backend.download(filled)
    return results


def winding_pit(side):
    """One river over the whole map, which runs away from its outlet, so that all of it is carved."""
    river = oracles.winding_river(side, side)
    return np.where(river < 1e7, -river, river) - 1e6 * (river == 0)


def long_carving(backend_class):
    """A path that takes several rounds to mark."""
    height = winding_pit(65).astype(np.float32)
    backend = backend_class(Grid.around(height, (1.0, 1.0), neighbors=4, edges="closed"))
    return {("receivers", "long"): backend.download(backend.route(backend.upload(height)).receivers).copy()}


def arithmetic(backend_class, kind):
    """Results by name, which must agree to rounding."""
    results = {}
    for seed, rng, ground, sea_level, grid in _cases(kind):
        backend = backend_class(grid)
        height, maps = backend.upload(ground), [backend.upload(rng.random(grid.shape, "float32")) for _ in range(3)]
        tree = backend.route(height, random=True, correction="jump" if seed % 4 == 3 else "carve", sea_level=sea_level)
        operations = [_tree_passes(backend, tree, height, sea_level, *maps), _local_sweeps(backend, height, *maps)]
        if grid.neighbors == 8 and kind != "holed":
            operations.append(_slopes(backend, height, maps[0]))
        for name, values in itertools.chain(*operations):
            results[name, seed] = backend.download(values).copy()
    return results


def _tree_passes(backend, tree, height, sea_level, one, other, third):
    out = backend.new_map()
    for real in ("float32", "float64"):
        total, surface = backend.new_map(real), height.astype(real)
        for name, weights in {"number": 2.5, "map": one.astype(real)}.items():
            tree.accumulate(weights, total)
            yield f"accumulate a {real} {name}", total
        tree.flood(surface, one.astype(real))
        yield f"flood {real} with a rise", surface
    for name, gates in {"maps": (other, third * 0.3), "numbers": (0.9, 0.2), "a mixture": (1.0, third)}.items():
        load = one.copy()
        tree.transport(load, *gates)
        yield f"transport with {name}", load
    tree.link_lengths(out)
    yield "link_lengths", out
    tree.directions(out, north := backend.new_map())
    yield from {"eastwards": out, "northwards": north}.items()
    tree.lowest_donor(height, out)
    yield "lowest_donor", out
    for name, rain in {"number": 0.5, "map": other}.items():
        tree.spread(height, one, rain, out)
        yield f"spread with a {name}", out
    for slope_exponent, rate in [(1.0, 0.3), (1.0, one * 50), (0.6, one), (2.5, 4.0)]:
        cut = height.copy()
        tree.accumulate(1.0, out)
        tree.incise(cut, out, rate, 0.45, slope_exponent, sea_level)
        yield f"incise with n = {slope_exponent} and a {'number' if np.isscalar(rate) else 'map'}", cut
        tree.accumulate(1.0, out)
        tree.cut_depths(height, out, rate * 1e-9, 0.45, slope_exponent, sea_level, cut)
        yield f"tiny cuts with n = {slope_exponent} and a {'number' if np.isscalar(rate) else 'map'}", cut * 1e9 + one


def _local_sweeps(backend, height, one, other, third):
    out, moved, (rows, cols) = backend.new_map(), height.copy(), backend.grid.shape
    backend.lift(moved, one)
    backend.lift(moved, 0.25)
    yield "lift", moved
    backend.diffuse(moved, 20.0)
    yield "diffuse", moved
    backend.laplacian(height, 20.0, out)
    yield "laplacian", out
    for real in ("float32", "float64"):
        trial, flux = (backend.xp.zeros((4, rows, cols), real) for _ in range(2))
        for _ in range(3):
            backend.net_flux(trial, out)
            backend.adjust_flux(height, out, 0.1, 0.5, trial, flux, 0.01)
        yield from {f"net {real} flux": out, f"trial {real} flux": trial, f"{real} flux": flux}.items()
    backend.white_noise(2**31 - 1, out)
    yield "white_noise", out
    backend.blur(one, np.linspace(0.1, 1, 11, dtype=np.float32), out)
    yield "blur", out
    backend.enlarge(one[: rows // 2 + 2, : cols // 2 + 2].copy(), other * 8 - 4, third * 8 - 4, out)
    yield "enlarge", out
    backend.enlarge(one[: rows // 4 + 2, : cols // 2 + 2].copy(), 0.0, 0.5, out)
    yield "enlarge evenly", out
    backend.stretch(one[: rows // 4 + 2, : cols // 2 + 2].copy(), out)
    yield "stretch", out


def _slopes(backend, height, repose):
    out = backend.new_map()
    backend.steepness(height, out)
    yield "steepness", out
    backend.retreat(height, repose, out)
    yield "retreat", out


def everything(backend_class):
    routes = routing(backend_class, "tied") | routing(backend_class, "float64") | long_carving(backend_class)
    return routes | arithmetic(backend_class, "rough")


def differences(one, other):
    """The names of the results that are not exactly equal."""
    assert one.keys() == other.keys()
    return [name for name in one if not np.array_equal(one[name], other[name], equal_nan=True)]
