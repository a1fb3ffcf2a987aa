"""What a run keeps on disk until it ends: its maps, in Zarr, and a note of each block that is done."""

import shutil
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from thalweg.errors import InputError, ThalwegError
from thalweg.farm.messages import log
from thalweg.terrain import Array
from thalweg.world_window import Window

SCRATCH_NAME = "thalweg-unfinished"
_LOCK_NAME = "running.lock"
Notes: TypeAlias = Mapping[str, Any]
"""What a block tells the rest of the world: arrays and numbers, by name."""


@dataclass(frozen=True)
class DiskMap:
    """The part of a world's map that lies in `area`. It is indexed by the world's rows and columns."""

    path: Path
    area: Window
    dtype: np.dtype[Any]

    @property
    def shape(self) -> tuple[int, int]:
        return self.area.world

    def __getitem__(self, part: tuple[slice, slice]) -> Array:
        return _opened(self.path)[self._stored(part)]

    def put(self, window: Window, values: Array) -> None:
        """Windows that are written at the same time must share no chunk."""
        _opened(self.path)[self._stored(window.slices)] = values

    def _stored(self, part: tuple[slice, slice]) -> tuple[slice, ...]:
        area = self.area
        starts = [
            (run.start - first) % length for run, first, length in zip(part, area.corner, area.world, strict=True)
        ]
        return tuple(slice(start, start + run.stop - run.start) for start, run in zip(starts, part, strict=True))


@dataclass(frozen=True)
class Scratch:
    folder: Path

    def map(self, name: str, area: Window, chunk: int, dtype: DTypeLike = np.float32) -> DiskMap:
        """A map of zeros, or the one that an interrupted run began."""
        import zarr
        from numcodecs import Blosc

        path, packing = self.folder / name, Blosc("lz4", 1, Blosc.SHUFFLE)
        if not path.exists():
            layout = {"shape": area.shape, "chunks": (chunk, chunk), "dtype": dtype, "fill_value": 0}
            zarr.open_array(f"{path}.new", mode="w", compressor=packing, **layout, **_format())
            Path(f"{path}.new").rename(path)
        return DiskMap(path, area, np.dtype(dtype))

    def drop(self, *maps: DiskMap) -> None:
        """Free the space of maps that only finished passes read."""
        for stored in maps:
            shutil.rmtree(stored.path, ignore_errors=True)

    def notes(self, name: str) -> Notes | None:
        """None unless that block was finished."""
        with (
            suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
            np.load(self.folder / f"{name}.npz") as stored,
        ):
            return dict(stored)
        return None

    def keep(self, name: str, notes: Notes) -> None:
        with (self.folder / f"{name}.new").open("wb") as file:
            np.savez(file, **notes)
        (self.folder / f"{name}.new").replace(self.folder / f"{name}.npz")


@contextmanager
def scratch_in(folder: Path, fingerprint: str) -> Iterator[Scratch]:
    """It outlives a fault or a kill, for a run of the same fingerprint to go on with. Any other run clears it."""
    import locket

    home, is_new = folder / SCRATCH_NAME, not folder.exists()
    if home.is_symlink() or home.is_file() or (any(home.glob("*")) and not (home / _LOCK_NAME).exists()):
        raise InputError(f"{home} is already there, and Thalweg did not make it. Move it away.")
    try:
        with ExitStack() as stack:
            home.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locket.lock_file(home / _LOCK_NAME, timeout=0))
            for stale in home.iterdir():
                if stale.name != fingerprint and stale.is_dir():
                    log.info("Starting afresh: the unfinished blocks there had other settings or another input.")
                    shutil.rmtree(stale)
            (home / fingerprint).mkdir(exist_ok=True)
            yield Scratch((home / fingerprint).absolute())
            shutil.rmtree(home / fingerprint, ignore_errors=True)
    except InputError:  # no run of this fingerprint can end
        shutil.rmtree(home, ignore_errors=True)
        with suppress(OSError):
            if is_new:
                folder.rmdir()
        raise
    except KeyboardInterrupt:
        log.info("The same command will go on from here. To give up, delete %s.", home)
        raise
    except locket.LockError as error:
        raise ThalwegError(f"Another run is building in {folder}. Wait for it, or choose another folder.") from error
    except OSError as error:
        raise ThalwegError(
            f"Cannot write in {folder}: {error.strerror or error}. Free some space, and run the same command to go on."
        ) from error
    shutil.rmtree(home, ignore_errors=True)


@lru_cache(maxsize=64)
def _opened(path: Path) -> Any:
    """A path has the run's fingerprint in it, so it never comes to hold a map of another layout."""
    import zarr

    return zarr.open_array(str(path), mode="r+", **_format())


def _format() -> dict[str, int]:
    """Zarr 2, the last for Python 3.10, knows no other format."""
    import zarr

    return {} if zarr.__version__.startswith("2.") else {"zarr_format": 2}
