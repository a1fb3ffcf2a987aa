"""How many cores to use outside the engine, without loading numba to ask."""

import os

THREADS_VARIABLE = "NUMBA_NUM_THREADS"


def allowed_cores(available: int) -> int:
    """The one variable that limits the engine's threads limits these too."""
    limit = os.environ.get(THREADS_VARIABLE, "")
    return max(min(available, int(limit)) if limit.isdigit() else available, 1)
