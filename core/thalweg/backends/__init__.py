"""The back-end interface, and the choice of one."""

import warnings
from functools import cache

from thalweg.backends.cuda.device import find_gpu
from thalweg.backends.interface import Backend
from thalweg.errors import ThalwegError, ThalwegWarning, require_choice
from thalweg.limits import free_memory, require_room

BACKENDS = ("auto", "cpu", "cuda")
# On a smaller map the CPU is done before a GPU's thousands of launches are.
SMALLEST_GPU_SIDE = 512


def choose_backend(name: str, shape: tuple[int, int], bytes_per_cell: float) -> type[Backend]:
    """The back end for a job of this size, or an error if there is no room for it."""
    require_choice("backend", name, BACKENDS)
    require_room(shape, bytes_per_cell)
    if name == "cuda":
        return _cuda_backend(shape, bytes_per_cell)
    if name == "auto" and shape[0] * shape[1] >= SMALLEST_GPU_SIDE**2 and _objection_to_gpu() is None:
        try:
            return _cuda_backend(shape, bytes_per_cell)
        except ThalwegError as shortage:
            warnings.warn(f"Running on the CPU instead. {shortage}", ThalwegWarning, stacklevel=3)
    from thalweg.backends.cpu.backend import CpuBackend

    return CpuBackend


def preferred_backend(name: str) -> str:
    """ "cpu" or "cuda": what this choice means for a map that is large enough for a GPU, and fits it."""
    require_choice("backend", name, BACKENDS)
    if name == "cuda":
        find_gpu()
    return name if name != "auto" else "cpu" if _objection_to_gpu() else "cuda"


def describe_backends() -> list[str]:
    """Lines for people: what was found, and which back end `auto` takes and why."""
    import numba

    threads = numba.config.NUMBA_NUM_THREADS
    cpu = f"cpu: numba {numba.__version__}, {threads} thread{'s' * (threads > 1)}, {free_memory() / 1e9:.1f} GB free"
    try:
        gpu = find_gpu()
    except ThalwegError as missing:
        return [cpu, f"cuda: {missing}", "auto: uses the CPU, because the cuda back end cannot run."]
    cuda = f"cuda: {gpu.description}, {gpu.free_memory() / 1e9:.1f} GB free"
    if objection := _objection_to_gpu():
        return [cpu, cuda, f"auto: uses the CPU. {objection}"]
    return [
        cpu,
        cuda,
        f"auto: uses the GPU from {SMALLEST_GPU_SIDE} cells a side. It agreed with the CPU in a quick check.",
    ]


def _cuda_backend(shape: tuple[int, int], bytes_per_cell: float) -> type[Backend]:
    from thalweg.backends.cuda.backend import CudaBackend

    find_gpu().require_room(shape, bytes_per_cell)
    return CudaBackend


@cache
def _objection_to_gpu() -> str | None:
    try:
        find_gpu()
        from thalweg.backends.cuda.agreement import require_agreement

        require_agreement()
    except ThalwegError as error:
        return str(error)
    return None
