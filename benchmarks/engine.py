"""Prints the tables of docs/performance.md: python -m benchmarks.engine [--backend cuda] [--only PART ...]"""

import argparse
import cProfile
import os
import statistics
from functools import partial
from itertools import product
from pathlib import Path

import numba
import numpy as np

import thalweg
from benchmarks import assets, blender, footprint, gpu_costs, peers, release
from benchmarks.timing import seconds, side_by_side
from tests.terrains import fractal, noise
from thalweg import SimulationSettings
from thalweg.terrain import Array

# The functions that do each stage of a step on the CPU.
_STAGES = {
    "uplift": "lift",
    "receivers": "_choose_receivers",
    "basin graph": "_solve_basins",
    "all routing": "route",
    "ordering": "sort",
    "ordering and accumulation": "accumulate",
    "incision": "incise",
}
_BESIDE_FORTRAN = (
    ("Step", SimulationSettings(), "20×"),
    ("Step with deposition and diffusion", SimulationSettings(deposition=1.0, diffusion=0.01), "10×"),
)
_PROCESSES = {
    "talus at 30°": SimulationSettings(talus_angle=30.0),
    "talus at 10°": SimulationSettings(talus_angle=10.0),
    "slope exponent 2": SimulationSettings(slope_exponent=2.0),
    "filled depressions": SimulationSettings(depressions="fill"),
}


class Benchmark:
    def __init__(self, backend: str, rounds: int) -> None:
        self._backend, self._rounds = backend, rounds
        self._pits: list[int] = []
        self._step(fractal(64))
        self._erode(fractal(64))
        self._fill(fractal(64))

    def steps(self) -> None:
        for make, size, target in ((fractal, 1024, 25), (fractal, 2048, 25), (noise, 1024, 15), (noise, 2048, 15)):
            height = make(size)
            ours, peer = self._compare(partial(self._step, height), partial(peers.fastscapelib_step, height))
            _row(f"Step, {make.__name__} {size}²", ours, peer, f"{peer / ours:.1f}× faster", f"{target}×", self._pits)

    def fortran(self) -> None:
        if not (python := os.environ.get("THALWEG_FORTRAN_PYTHON")) or not Path(python).exists():
            print("| FastScape in Fortran is left out: THALWEG_FORTRAN_PYTHON names no Python. | | | | | |")
            return
        for (name, physics, target), make in product(_BESIDE_FORTRAN, (fractal, noise)):
            height = make(1024)
            trials = partial(self._step, height, physics), partial(peers.fortran_step, python, height, physics)
            ours, peer = self._compare(*trials)
            _row(f"{name}, {make.__name__} 1024², beside Fortran", ours, peer, f"{peer / ours:.1f}× faster", target)

    def processes(self) -> None:
        height = fractal(1024)
        trials = (partial(self._step, height, physics) for physics in (None, *_PROCESSES.values()))
        plain, *others = side_by_side(*trials, rounds=self._rounds)
        for name, spent in zip(_PROCESSES, others, strict=True):
            _row(f"Step with {name}, beside a plain one", spent, plain, f"{spent / plain:.2f}× the time", "at most 2")

    def release(self) -> None:
        first_uses, erodes = release.first_use_and_erode(self._rounds)
        for work, (ours, theirs), target in (("First use", first_uses, 1), ("Whole erode, 1024²", erodes, 1.2)):
            _row(f"{work}, beside the release's", ours, theirs, f"{ours / theirs:.2f}× the time", f"at most {target}")

    def blender(self) -> None:
        python = Path(os.environ.get("THALWEG_TEST_BLENDER", ""), "4.2/bin/python")
        if not python.exists():
            print("| Blender is left out: THALWEG_TEST_BLENDER names no folder with `bpy` 4.2. | | | | | |")
            return
        for work, ours, theirs, target in blender.compare(str(python), 3 * self._rounds):
            _row(f"Blender: {work}", ours, theirs, f"{ours / theirs:.2f}× the release's time", target)

    def gpu(self) -> None:
        gpu_costs.print_rows(1024)

    def fills(self) -> None:
        terrains = {"fractal 1024²": fractal(1024), "noise 1024²": noise(1024)}
        if folder := os.environ.get("THALWEG_TEST_DATA"):
            terrains["SRTM N57E011"] = thalweg.read(Path(folder, "N57E011.hgt")).height.astype(np.float32)
        for name, height in terrains.items():
            trials = (partial(fill, height) for fill in (self._fill, peers.richdem_fill, peers.topotoolbox_fill))
            ours, *others = side_by_side(*trials, rounds=5 * self._rounds)
            _row(f"Fill, {name}", ours, min(others), f"{min(others) / ours:.1f}× faster", "3×")

    def erode(self) -> None:
        height = fractal(1024)
        ours, peer = self._compare(partial(self._erode, height), partial(peers.fastscapelib_step, height))
        _row("Whole erode, 1024²", ours, peer, f"{ours / peer:.2f} of the peer's steps", "at most 0.8")

    def assets(self) -> None:
        assets.print_rows(self._rounds)

    def scaling(self) -> None:
        small, large, flat = fractal(1024), fractal(4096), np.zeros((1024, 1024), np.float32)
        trials = (partial(self._step, height) for height in (small, flat, large))
        usual, level, wide, alone = side_by_side(*trials, partial(self._on_one_thread, small), rounds=3 * self._rounds)
        _row("Step, flat 1024², beside fractal", level, usual, f"{level / usual:.2f}× the time", "at most 2")
        _row("Step, 4096², beside 1024²", wide, usual, f"{wide / usual / 16:.2f}× the time a cell", "at most 1.3")
        _row("Step, all threads beside one", usual, alone, f"{alone / usual:.2f}× faster", "1.6× on two")

    def stages(self) -> None:
        for make in (fractal, noise):
            simulation = self._simulation(make(1024))
            with cProfile.Profile() as profile:
                simulation.step(peers.STEPS)
            spent = {getattr(entry.code, "co_name", ""): entry.totaltime / peers.STEPS for entry in profile.getstats()}
            parts = (f"{stage} {1e3 * spent[name]:.1f}" for stage, name in _STAGES.items() if name in spent)
            print(f"Stages of a step on {make.__name__} 1024², in ms: {', '.join(parts)}")
        source, target = np.ones(2**25), np.ones(2**25)
        copy = min(seconds(lambda: np.copyto(target, source)) for _ in range(5))
        print(f"Memory bandwidth, read and written on one core: {2 * source.nbytes / copy / 1e9:.1f} GB/s")

    def memory(self) -> None:
        for work, make, size in (("step", fractal, 4096), ("step", noise, 4096), ("erode", fractal, 2048)):
            _, peak = footprint.time_and_peak(work, make(size), self._backend)
            print(f"Peak memory, {work} on {make.__name__} {size}²: {peak:.0f} bytes a cell")

    def startup(self) -> None:
        first, later = footprint.first_and_later_commands(self._backend)
        print(f"thalweg erode on a 256² file: {first:.1f} s at first use, then {later:.2f} s")

    def large(self) -> None:
        spent, peak = footprint.time_and_peak("erode", fractal(8193), self._backend)
        print(f"erode at 8193²: {spent:.0f} s, peak {peak * 8193**2 / 1e9:.1f} GB, {peak:.0f} bytes a cell")

    def _compare(self, ours: "partial[float]", peer: "partial[float]") -> list[float]:
        return side_by_side(ours, peer, rounds=self._rounds)

    def _simulation(self, height: Array, physics: SimulationSettings | None = None) -> thalweg.Simulation:
        return thalweg.Simulation(thalweg.Terrain(height, cell_size=peers.CELL_SIZE), physics, backend=self._backend)

    def _step(self, height: Array, physics: SimulationSettings | None = None) -> float:
        simulation, times, self._pits = self._simulation(height, physics), [], []

        def step() -> None:
            simulation.step()
            if self._backend == "cuda":  # launches return before their kernels have run
                __import__("cupy").cuda.Device().synchronize()

        for _ in range(peers.STEPS):
            times.append(seconds(step))
            self._pits.append(simulation.pits)
        return statistics.median(times)

    def _on_one_thread(self, height: Array) -> float:
        threads, numba.config.NUMBA_NUM_THREADS = numba.config.NUMBA_NUM_THREADS, 1
        try:
            return self._step(height)
        finally:
            numba.config.NUMBA_NUM_THREADS = threads

    def _fill(self, height: Array) -> float:
        terrain = thalweg.Terrain(height, cell_size=peers.CELL_SIZE)
        return seconds(lambda: thalweg.fill(terrain, backend=self._backend))

    def _erode(self, height: Array) -> float:
        terrain = thalweg.Terrain(height, cell_size=peers.CELL_SIZE)
        return seconds(lambda: thalweg.erode(terrain, backend=self._backend))


def _row(work: str, ours: float, beside: float, result: str, target: str, pits: list[int] | None = None) -> None:
    counts = ", ".join(map(str, pits or ()))
    print(f"| {work} | {1e3 * ours:.0f} | {1e3 * beside:.0f} | {result} | {target} | {counts} |", flush=True)


def main() -> None:
    rows = "steps", "fortran", "processes", "fills", "erode", "assets", "scaling", "release", "blender"
    parts = *rows, "stages", "memory", "startup", "large", "gpu"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--backend", choices=("cpu", "cuda"), default="cpu")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    benchmark = Benchmark(arguments.backend, arguments.rounds)
    print(f"{arguments.backend}, {numba.config.NUMBA_NUM_THREADS} threads\n")
    print("| Work | Thalweg, ms | Beside, ms | Result | Target | Pits in each step |\n|---|---|---|---|---|---|")
    for part in arguments.only:
        getattr(benchmark, part)()


if __name__ == "__main__":
    main()
