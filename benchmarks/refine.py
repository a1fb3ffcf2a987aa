"""Prints the scores of docs/refine.md: python -m benchmarks.refine [SURVEY ...]

The first row is matplotlib's sample of the Jacksboro fault, which needs no file.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib import cbook

import thalweg
from tests import terrain_stats as stats
from thalweg.terrain import Array

_FACTORS = 2, 4, 8, 16
_LARGEST_SIDE = 513
_JACKSBORO_CELL = 74.5, 92.5  # m: three seconds of arc at its latitude


def _whole_square(height: Array) -> Array:
    """The largest square with no holes that every factor divides, as near the middle as there is one."""
    step = max(_FACTORS)
    for side in range((min(*height.shape, _LARGEST_SIDE) - 1) // step * step + 1, 4 * step, -step):
        middle = (np.array(height.shape) - side) // 2
        rows, cols = (range(start % step, 2 * start + 1, step) for start in middle)
        for row, col in sorted(((r, c) for r in rows for c in cols), key=lambda corner: np.hypot(*(middle - corner))):
            square = height[row : row + side, col : col + side]
            if not np.isnan(square).any():
                return square
    raise SystemExit("A survey has too many holes to be scored.")


def _ponded_percent(height: Array) -> float:
    return 100 * float((thalweg.fill(thalweg.Terrain(height)) > height).mean())


def _scores(truth: Array, cell_size: tuple[float, float], factor: int) -> str:
    """Error, detail, placement and ponding, with those that miss their aims in bold."""
    dx, dy = cell_size
    coarse = thalweg.Terrain(stats.coarse_survey(truth, factor), cell_size=(dx * factor, dy * factor))
    height = thalweg.refine(coarse, resolution=len(truth)).height
    scores, ponding = stats.refinement(height, truth, factor), _ponded_percent(height) - _ponded_percent(truth)
    judged = (
        (f"{scores['error']:.2f}", scores["error"] <= 1.2),
        (f"{scores['detail']:.2f}", 0.75 <= scores["detail"] <= 1.25),
        (f"{scores['placement']:+.3f}", scores["placement"] >= -0.03),
        (f"{ponding:+.1f}", ponding <= 1),
    )
    return ", ".join(text if met else f"**{text}**" for text, met in judged).replace("-", "−")


def main() -> None:
    sample = np.load(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))["elevation"].astype(np.float32)
    surveys = {"Jacksboro fault": thalweg.Terrain(sample, cell_size=_JACKSBORO_CELL)}
    surveys |= {Path(path).stem: thalweg.read(path) for path in sys.argv[1:]}
    print(f"| Survey | {' | '.join(f'× {factor}' for factor in _FACTORS)} |\n|---|{'---|' * len(_FACTORS)}")
    for name, survey in surveys.items():
        truth = _whole_square(survey.height)
        scores = (_scores(truth, survey.cell_size, factor) for factor in _FACTORS)
        print(f"| {name}, {len(truth)}² | {' | '.join(scores)} |")


if __name__ == "__main__":
    main()
