"""This checkout beside the release, which is taken from git. Both run in processes of their own."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import printed_seconds, seconds, side_by_side
from tests.terrains import fractal

RELEASE = "547a385"
_ROOT = Path(__file__).parents[1]


def unpack_release(folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def first_use_and_erode(rounds: int) -> tuple[list[float], list[float]]:
    """Seconds, ours and then the release's: for `thalweg erode` at 256² with nothing compiled, and `erode` at 1024²."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        unpack_release(folder)
        np.save(folder / "small.npy", fractal(256))
        np.save(folder / "height.npy", fractal(1024))
        sides = {
            side: os.environ | {"PYTHONPATH": str(root / "core"), "NUMBA_CACHE_DIR": str(folder / f"{side}-cache")}
            for side, root in (("ours", _ROOT), ("release", folder))
        }

        def command(side: str) -> None:
            words = [sys.executable, "-m", "thalweg", "erode", "small.npy", "-o", side, "--backend", "cpu"]
            subprocess.run(words, cwd=folder, env=sides[side], check=True, capture_output=True)

        first_uses = [seconds(partial(command, side)) for side in sides]
        erode = sys.executable, "warm_erode.py", str(folder / "height.npy")
        trials = (partial(printed_seconds, *erode, environment=environment) for environment in sides.values())
        return first_uses, side_by_side(*trials, rounds=rounds)
