"""Refuses a job that is too large before anything is allocated."""

import ctypes
import math
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from thalweg.errors import InputError, ThalwegError

# Four edges per cell must be numbered in 32 bits.
MAX_CELLS = 30_000**2
_ALWAYS_FITS = 1 << 26
_M_ARENA_MAX = -8
_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")
# By controller, which version 2 does not name: the files of the limit and of the use, and the part that is only cache.
_CGROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


BY_BLOCKS = "The thalweg command makes larger maps in blocks: give its erode, refine or generate --memory, such as 8GB."
"""What a host adds when a map is too large for it."""


class TooLargeError(ThalwegError):
    """A map does not fit in memory whole."""


class _PastLimitError(TooLargeError, InputError):
    """Nor would it on any machine."""


def require_room(shape: tuple[int, ...], bytes_per_cell: float) -> None:
    """Raise unless a map of this shape is within the size limit and the free memory."""
    rows, cols = (int(length) for length in shape)
    if rows * cols > MAX_CELLS:
        raise _PastLimitError(
            f"A {rows} x {cols} map is past the limit of {MAX_CELLS:,} cells (30,000 x 30,000). Use a lower resolution."
        )
    if lack := lack_of_memory(rows * cols * bytes_per_cell):
        raise TooLargeError(f"A {rows} x {cols} map {lack}. Use a lower resolution or close other programs.")


def lack_of_memory(needed: float) -> str | None:
    """What is needed and what is free, for a message. None if so many bytes fit."""
    if needed > _ALWAYS_FITS and needed > (free := free_memory()):
        return f"needs about {needed / 1e9:.1f} GB of memory and {free / 1e9:.1f} GB are free"
    return None


def require_disk(folder: Path, needed: float) -> None:
    """Raise unless so many bytes can be written in a folder, which need not exist yet."""
    nearest = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
    if needed > (free := shutil.disk_usage(nearest).free):
        raise ThalwegError(
            f"The work needs about {needed / 1e9:.1f} GB of disk in {folder}, and {free / 1e9:.1f} GB are free. "
            "Free some space, write fewer layers, or choose another folder."
        )


def free_memory() -> int:
    """Bytes that this process can still use."""
    return int(min(shared_memory(), room_under_ulimit()))


def shared_memory() -> int:
    """Bytes that this process and those it starts can still use together. Hosts have no psutil, so we ask directly."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, led by its own size
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[2])
    # macOS compresses and swaps on demand, so its whole memory is the limit.
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(OSError, KeyError):
        limits.append(_read_table(_PROC / "meminfo")["MemAvailable:"] * 1024)
    for folder, (limit, usage, reclaimable) in _cgroups():
        with suppress(OSError, KeyError, ValueError):
            used = int((folder / usage).read_text()) - _read_table(folder / "memory.stat")[reclaimable]
            limits.append(int((folder / limit).read_text()) - used)
    return max(min(limits), 0)


def _cgroups() -> Iterator[tuple[Path, tuple[str, str, str]]]:
    """This process's groups and all above them, as under systemd or Slurm. A container sees its own as the top."""
    own = {}
    with suppress(OSError, ValueError):
        for line in (_PROC / "self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            own.update(dict.fromkeys(controllers.split(","), path))
    for controller, files in _CGROUP_FILES.items():
        group = Path(own.get(controller, "").lstrip("/"))
        for folder in (group, *group.parents):
            yield _CGROUPS / controller / folder, files


def room_under_ulimit() -> float:
    """`ulimit -v` and `-d` count what each process has mapped, used or not."""
    room = math.inf
    if sys.platform == "linux":
        import resource

        for kind, usage in ((resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                with suppress(OSError, KeyError):
                    room = min(room, max(limit - _read_table(_PROC / "self/status")[usage] * 1024, 0))
    return room


def map_sparingly() -> None:
    """Under a ulimit, stop glibc from reserving 64 MB for each thread, here and in the processes that we start."""
    if room_under_ulimit() < math.inf:
        os.environ.setdefault("MALLOC_ARENA_MAX", "1")
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _read_table(path: Path) -> dict[str, int]:
    lines = map(str.split, path.read_text(errors="replace").splitlines())
    return {words[0]: int(words[1]) for words in lines if len(words) > 1 and words[1].isdigit()}
