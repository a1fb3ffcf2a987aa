"""Each operation of the GPU beside the CPU's, checked and timed, for `thalweg doctor --benchmark`."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from thalweg.backends.cpu.backend import CpuBackend
from thalweg.backends.cuda.device import summary
from thalweg.backends.grid import Grid
from thalweg.backends.interface import NO_SEA, Backend
from thalweg.terrain import Array

_REPEATS = 3
# These must give the CPU's very numbers. The rest may differ by this share of their largest value.
_EXACT = ("receivers", "carve", "jump", "fill", "flood", "inherit", "lowest donor", "white noise")
_TOLERANCE = 1e-4
_WEIGHTS = np.full(13, 1 / 13, np.float32)


def compare_operations(side: int, gpu: type[Backend] | None) -> Iterator[str]:
    """The rows of a Markdown table, each as soon as it is known."""
    yield f"| Operation at {side} x {side} | CPU, ms | GPU, ms | Largest difference | Verdict |"
    yield "|---|---|---|---|---|"
    height = _hills(side)
    grid = Grid.around(height, (2.0, 3.0))
    on_cpu, on_gpu = _Trials(CpuBackend(grid), height), _Trials(gpu(grid), height) if gpu else None
    for name in on_cpu.operations:
        expected, seconds = on_cpu.run(name)
        yield f"| {name} | {1e3 * seconds:.2f} | {_beside(on_gpu, name, expected) if on_gpu else '| | no GPU'} |"


class _Trials:
    """Every operation starts from the same maps, so that one fault shows in one row."""

    def __init__(self, backend: Backend, height: Array) -> None:
        self._backend, self._height = backend, backend.upload(height)
        self._shares = backend.upload(np.random.default_rng(1).random(height.shape, np.float32))
        self._coarse = backend.upload(height[::2, ::2].copy())
        self._out, self._spare, self._wide = backend.new_map(), backend.new_map(), backend.new_map("float64")
        self._flux, self._trial = (backend.xp.zeros((4, *height.shape), "float32") for _ in range(2))
        height, shares, out, where = self._height, self._shares, self._out, self._shares < 0.9
        self.operations: dict[str, Callable[[], Array | None]] = {
            "receivers": lambda: backend.route(height, random=True, correction="none").receivers,
            "carve": lambda: backend.route(height).receivers,
            "jump": lambda: backend.route(height, correction="jump").receivers,
            "fill": lambda: backend.fill(out),
            "accumulate": lambda: self._tree.accumulate(1.0, out),
            "accumulate in float64": self._accumulate_in_float64,
            "transport": lambda: self._tree.transport(out, shares, 0.1),
            "inherit": lambda: self._tree.inherit(out, where),
            "flood": lambda: self._tree.flood(out),
            "link lengths": lambda: self._tree.link_lengths(out),
            "directions": lambda: self._tree.directions(out, self._spare),
            "lowest donor": lambda: self._tree.lowest_donor(height, out),
            "spread": lambda: self._tree.spread(height, shares, 1.0, out),
            "incise": lambda: self._tree.incise(out, self._spare, 0.5, 0.4),
            "incise with n = 2": lambda: self._tree.incise(out, self._spare, 0.5, 0.4, 2.0),
            "cut depths": lambda: self._tree.cut_depths(height, self._spare, 0.5, 0.4, 1.0, NO_SEA, out),
            "lift": lambda: backend.lift(out, shares),
            "diffuse": lambda: backend.diffuse(out, 5.0),
            "laplacian": lambda: backend.laplacian(height, 5.0, out),
            "talus": self._sweep_talus,
            "steepness": lambda: backend.steepness(height, out),
            "retreat": lambda: backend.retreat(height, shares, out),
            "white noise": lambda: backend.white_noise(1, out),
            "blur": lambda: backend.blur(height, _WEIGHTS, out),
            "enlarge": lambda: backend.enlarge(self._coarse, shares, shares, out),
            "stretch": lambda: backend.stretch(self._coarse, out),
        }
        """Each leaves its result in `_out`, which starts as the heights, unless it returns another map."""

    def run(self, name: str) -> tuple[Array, float]:
        """The result in numpy, and the least time of a few runs, of which the first also compiles and sorts."""
        backend, times = self._backend, []
        self._tree = backend.route(self._height)
        for _ in range(_REPEATS):
            backend.xp.copyto(self._out, self._height)
            backend.xp.copyto(self._spare, self._shares)
            self._flux.fill(0)
            self._trial.fill(0)
            self._wait()
            start, found = time.perf_counter(), self.operations[name]()
            self._wait()
            times.append(time.perf_counter() - start)
        return backend.download(self._out if found is None else found).astype(np.float64), min(times)

    def _wait(self) -> None:
        """A GPU has finished once it hands over a number."""
        float(self._out[0, 0])

    def _accumulate_in_float64(self) -> Array:
        self._tree.accumulate(1.0, self._wide)
        return self._wide

    def _sweep_talus(self) -> None:
        self._backend.adjust_flux(self._height, self._shares, 0.1, 0.5, self._trial, self._flux)
        self._backend.net_flux(self._flux, self._out)


def _beside(trials: _Trials, name: str, expected: Array) -> str:
    try:
        found, seconds = trials.run(name)
    except Exception as error:  # the report is most wanted when something breaks
        return f"| | FAILS ({summary(error)})"
    difference = float(abs(found - expected).max() / abs(expected).max())
    verdict = "agrees" if difference <= (0 if name in _EXACT else _TOLERANCE) else "DIFFERS"
    return f"{1e3 * seconds:.2f} | {difference:.1e} | {verdict}"


def _hills(side: int) -> Array:
    """Long slopes, with enough noise for pits."""
    along = np.linspace(0, 3 * np.pi, side)
    noise = np.random.default_rng(0).random((side, side))
    hills: Array = side * (2 + np.outer(np.sin(along), np.cos(1.3 * along))) / 10 + noise
    return hills.astype(np.float32)
