"""How kernels are compiled: cached on disk, free of the GIL, and with no fast-math, so that results repeat."""

import gc
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without first importing all of numba's compiler, which would take half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # a numba that works otherwise, or a damaged file
            return super().load_overload(signature, context)


def kernel(function: F) -> F:
    """A function that Python calls."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache folder is writable
        compiled._cache = _QuickCache(function)
    return cast(F, compiled)


def helper(function: F) -> F:
    """A function that only kernels call; it is merged into them.

    It counts no references, which compiles much sooner, so it must neither make an array nor return one.
    """
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, _nrt=False, **_OPTIONS)(function))


@cache
def _announce() -> None:
    logging.getLogger("thalweg").warning("Compiling the engine for this machine. Each part is compiled once.")


class _Watcher(event.Listener):  # type: ignore[misc]
    """Announces our compilations, and holds off the garbage collector, which would add a twelfth to their time."""

    def __init__(self) -> None:
        self._resume_after: object = None

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith("thalweg."):
            _announce()
            if gc.isenabled():
                gc.disable()
                self._resume_after = compilation.data["dispatcher"]

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] is self._resume_after:
            self._resume_after = None
            gc.enable()


event.register("numba:compile", _Watcher())
