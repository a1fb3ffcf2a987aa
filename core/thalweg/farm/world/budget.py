"""What a world needs of memory and disk, and so whether it goes by blocks and on how many workers."""

import math
import re
from dataclasses import dataclass

from thalweg.errors import InputError, ThalwegError
from thalweg.farm.cluster.sizing import check_workers, workers_that_fit
from thalweg.farm.world.tiling import Tiling, block_side
from thalweg.files.options import ExportSettings
from thalweg.files.writing.texture_files import picture_shape
from thalweg.landscape.state import BYTES_PER_CELL
from thalweg.limits import MAX_CELLS, free_memory, room_under_ulimit, shared_memory
from thalweg.surface.texturing import BYTES_PER_PIXEL

# In bytes: Python with the engine and its libraries, and what Dask adds to the process that leads a local cluster.
_PROCESS, _LEADING = 3.2e8, 1e8
# What the libraries and threads of a run have yet to map, though they use little of it; and Dask's too.
_MAPPED, _MAPPED_WITH_DASK = 4.5e8, 8.5e8
# For each cell of a block with its margin, and for each cell on a block's rim, which the leading process joins.
_PER_BLOCK_CELL, _MARGIN, _PER_RIM_CELL = 135, 128, 400
_PER_FILLED_CELL = 70
# Bytes of disk for a cell: of the maps between passes, of each map of the result, and of the textures. Most pack.
_DISK_FOR_PASSES, _DISK_PER_MAP, _DISK_FOR_TEXTURES = 30, 5, 45
# A map of fewer cells has no fine level to cut into blocks.
FEWEST_CELLS = 400**2
_UNITS = {"k": 1, "m": 2, "g": 3, "t": 4}


@dataclass(frozen=True, kw_only=True)
class Means:
    """What a run may use."""

    memory: float | None = None
    """Bytes, for all its processes on this machine."""
    scheduler: str | None = None
    workers: int | None = None

    def __post_init__(self) -> None:
        check_workers(self.scheduler, self.workers)

    @property
    def available(self) -> float:
        return min(self.memory or math.inf, shared_memory())


def parse_memory(size: object) -> float | None:
    """Bytes, from a number of them or from text such as "3GB" or "512 MiB"."""
    if size is None:
        return None
    if isinstance(size, int | float) and not isinstance(size, bool) and 1e6 <= size < math.inf:
        return float(size)
    if (match := re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+) *([kmgt])(i?)b?", str(size).strip().lower())) and float(match[1]):
        return float(match[1]) * (1024 if match[3] else 1000) ** _UNITS[match[2]]
    raise InputError(f"memory is {size!r}. Give a size with its unit, such as 3GB or 800MB.")


def memory_in_one_piece(process: str, cells: int, shape: tuple[int, int], export: ExportSettings) -> float:
    """`cells` are those of the larger of the input and the result."""
    textures = math.prod(picture_shape(shape, export)) * BYTES_PER_PIXEL * (export.has_textures or export.mesh)
    per_cell = _PER_FILLED_CELL if process == "fill" else BYTES_PER_CELL
    return max(cells * per_cell, math.prod(shape) * per_cell / 2 + textures)


def fits(needed: float, cells: int, means: Means) -> bool:
    room = min((means.memory or math.inf) - _PROCESS, free_memory(), room_under_ulimit() - _MAPPED)
    return cells <= MAX_CELLS and needed <= room


def chore_memory(side: int) -> float:
    return (side + 2 * _MARGIN) ** 2 * _PER_BLOCK_CELL


def least_memory(world: tuple[int, int], cells: int) -> float:
    """Of one process that does every block of an area of so many cells itself."""
    side = block_side(world)
    return _PROCESS + 4 * cells / side * _PER_RIM_CELL + chore_memory(side)


def local_workers(tiling: Tiling, means: Means) -> int:
    """How many fit. One worker is this process itself. It raises if not even that fits."""
    chore, least = chore_memory(tiling.side), least_memory(tiling.area.world, math.prod(tiling.area.shape))
    mappable = room_under_ulimit() - (least - _PROCESS)
    if (short := _MAPPED - mappable) > 0:
        raise ThalwegError(f"Even by blocks, this needs more memory than ulimit allows. Raise it by {_in_gb(short)}.")
    if least > means.available or least - _PROCESS > free_memory():
        is_given = least > (means.memory or math.inf)
        raise ThalwegError(
            f"Even by blocks, this needs about {_in_gb(least)} of memory, and "
            + (
                f"{means.available / 1e9:.2g} GB are allowed. Give more."
                if is_given
                else f"{free_memory() / 1e9:.1f} GB are free. Close other programs."
            )
        )
    spare = means.available - (least - chore + _LEADING)
    unmapped = _MAPPED_WITH_DASK - mappable
    if means.workers is None:
        return 1 if unmapped > 0 else workers_that_fit(spare, _PROCESS + chore, len(tiling))
    if means.workers > 1 and (short := max(means.workers * (_PROCESS + chore) - spare, unmapped)) > 0:
        raise ThalwegError(f"{means.workers} workers need {_in_gb(short)} more memory. Give fewer, or allow more.")
    return means.workers


def disk_needed(cells: int, input_cells: int, process: str, export: ExportSettings) -> float:
    maps = 2 if process == "fill" else 1 + len(export.layers)
    return (
        cells * (_DISK_FOR_PASSES + maps * _DISK_PER_MAP + export.has_textures * _DISK_FOR_TEXTURES) + 5 * input_cells
    )


def _in_gb(size: float) -> str:
    return f"{math.ceil(size / 1e8) / 10:.1f} GB"
