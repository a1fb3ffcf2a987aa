"""Single cells that stand far above or below all round them: faults of a survey, or slips of a brush."""

import numpy as np

from thalweg.backends.grid import COL_STEP, ROW_STEP
from thalweg.landscape.preparation.kept_ground import mend
from thalweg.landscape.stage import local
from thalweg.landscape.state import State
from thalweg.resampling import resample
from thalweg.terrain import Array

# A spike stands this share of the relief beyond its neighbours, and this many times the relief among them.
_TALL, _LONELY = 0.04, 3.0


@local(reach=1)
def remove_spikes(state: State) -> None:
    """The coarse levels would take one for a hill or a basin, and build on it. The reach is in the input's cells."""
    if (change := correction(state.source.height, state.relief)) is not None:
        mend(state, resample(change, state.shape, corners=True, wrap=state.wrap))


def correction(height: Array, relief: float) -> Array | None:
    """What levels each spike with its neighbours; None if there is none."""
    tall = _TALL * relief
    steps = np.diff(height, axis=1)
    steep = np.abs(steps, out=steps) > tall
    if not steep.any():
        return None
    rows, cols = np.nonzero(np.pad(steep, ((0, 0), (1, 0)), "edge") & np.pad(steep, ((0, 0), (0, 1)), "edge"))
    around = np.pad(height, 1, "reflect")[rows[:, None] + 1 + ROW_STEP, cols[:, None] + 1 + COL_STEP]
    # Leaving out the highest and the lowest neighbour finds pairs of spikes too. No-data sorts last.
    around.sort(axis=1)
    low, usual, high = around[:, 1], around[:, 4], around[:, 6]
    excess = height[rows, cols] - usual
    if not (spike := abs(excess) > np.maximum(tall, _LONELY * (high - low))).any():
        return None
    change = np.zeros(height.shape, height.dtype)
    change[rows[spike], cols[spike]] = -excess[spike]
    return change
