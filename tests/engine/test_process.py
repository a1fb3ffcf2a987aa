"""What holds across processes: thread counts, light imports and the compilation cache."""

import os
import subprocess
import sys

DIGEST = """
import hashlib, numpy as np, thalweg
from tests.terrains import fractal
from thalweg.backends.cpu import threads
threads._CELLS_PER_THREAD = 20_000
terrain = thalweg.Terrain(fractal(600)[:, :500].round(), cell_size=30.0)
simulation = thalweg.Simulation(terrain, thalweg.SimulationSettings(deposition=1.0, diffusion=0.1), backend="cpu")
simulation.step(2)
landscape = thalweg.erode(terrain, backend="cpu")
maps = simulation.height, landscape.height, *landscape.layers.values()
print(hashlib.sha256(np.array(maps).tobytes()).hexdigest())
"""


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True, check=True
    )


def test_any_thread_count_gives_the_same_bits():
    assert len({python(DIGEST, NUMBA_NUM_THREADS=threads).stdout for threads in ("1", "2", "5")}) == 1


def test_importing_loads_no_heavy_library():
    loaded = python("import sys, thalweg; thalweg.Terrain([[0] * 3] * 3); print(*sys.modules)").stdout.split()
    assert not {"numba", "cupy", "rasterio", "dask", "PIL", "OpenEXR"} & set(loaded)


def test_compilation_is_announced_once_and_then_cached(tmp_path):
    code = "import thalweg; thalweg.route(thalweg.Terrain([[0, 1, 2]] * 3), backend='cpu')"
    first, second = (python(code, NUMBA_CACHE_DIR=str(tmp_path)).stderr for _ in range(2))
    assert (first.count("Compiling"), second) == (1, "")
