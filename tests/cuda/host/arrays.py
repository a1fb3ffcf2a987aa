"""Arrays that refuse what CuPy's refuse, and count what would be slow on a device.

Only the names listed here exist, with only the listed keywords. A test checks the lists against the real CuPy.
"""

import weakref
from collections import Counter
from functools import cached_property

import numpy as np

events = Counter()
"""Allocations, uploads and read-backs, and launches by kernel."""
costs = Counter()
"""The "bytes up" and "bytes down", CuPy's own "operations", and the "idle launches" of rounds with nothing to do."""
memory_use = Counter()
"""Bytes: "now", and the "peak" so far."""

UFUNCS = (
    *("add", "subtract", "multiply", "divide", "negative", "abs", "maximum", "minimum", "fmax", "fmin"),
    *("power", "square", "sqrt", "hypot", "exp", "log", "sin", "cos", "tanh"),
    *("equal", "not_equal", "greater", "greater_equal", "less", "less_equal", "isnan"),
    *("logical_and", "logical_or", "logical_xor", "logical_not"),
)
UFUNC_KEYWORDS = ("out", "dtype", "casting")
FUNCTIONS = {
    "arange": ("dtype",),
    "clip": ("out",),
    "copyto": ("where", "casting"),
    "flatnonzero": (),
    "full": ("dtype",),
    "full_like": ("dtype",),
    "nan_to_num": (),
    "ones": ("dtype",),
    "pad": (),
    "sum": ("axis", "dtype", "out"),
    "take": ("axis", "out"),
    "unique": ("return_inverse",),
    "where": (),
    "zeros": ("dtype",),
    "zeros_like": ("dtype",),
}
METHODS = {
    "all": ("axis",),
    "any": ("axis",),
    "astype": ("copy",),
    "clip": ("out",),
    "copy": (),
    "fill": (),
    "max": ("axis",),
    "mean": ("axis", "dtype"),
    "min": ("axis",),
    "ravel": (),
    "reshape": (),
    "sum": ("axis", "dtype", "out"),
    "view": (),
}
_OPERATORS = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "truediv": np.divide,
    "pow": np.power,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
}
_COMPARISONS = {
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "eq": np.equal,
    "ne": np.not_equal,
}
# Fresh device memory holds anything. This byte makes a large float, and an index far out of range.
_GARBAGE = 0x7B


class DeviceArray:
    __hash__ = None

    def __init__(self, memory):
        self._memory = memory
        self.shape, self.dtype, self.size, self.ndim = memory.shape, memory.dtype, memory.size, memory.ndim
        self.flags = memory.flags

    @cached_property
    def __cuda_array_interface__(self):
        return self._memory.__array_interface__

    @property
    def T(self):
        return DeviceArray(self._memory.T)

    def get(self):
        events["read-backs"] += 1
        costs["bytes down"] += self._memory.nbytes
        return self._memory.copy()

    def __array__(self, *arguments, **keywords):
        raise TypeError("A device array does not turn into a numpy array by itself.")

    def __array_ufunc__(self, ufunc, method, *arguments, **keywords):
        return on_device(ufunc, UFUNC_KEYWORDS)(*arguments, **keywords) if method == "__call__" else NotImplemented

    def __len__(self):
        return len(self._memory)

    def __bool__(self):
        return bool(self.get())

    def __int__(self):
        return int(self.get())

    def __float__(self):
        return float(self.get())

    def __getitem__(self, index):
        return _wrapped(self._memory[_unwrapped_index(index)], [self._memory])

    def __setitem__(self, index, value):
        index, source = _unwrapped_index(index), _unwrapped(value)
        _copy_overlapping([source], self._memory[index])
        self._memory[index] = source


def on_device(function, allowed=()):
    """A numpy function as CuPy has it: it takes device arrays and numbers, and even a single result stays there."""

    def call(*arguments, **keywords):
        if unknown := keywords.keys() - set(allowed):
            raise TypeError(f"CuPy's {function.__name__} is not known to take {sorted(unknown)}.")
        costs["operations"] += function.__name__ not in ("ravel", "reshape", "view")
        if function is np.flatnonzero:  # the host has to learn how many there are
            events["read-backs"] += 1
        plain = [_unwrapped(argument) for argument in arguments]
        if "out" in keywords:
            _copy_overlapping(plain, _unwrapped(keywords["out"]))
        with np.errstate(all="ignore"):
            result = function(*plain, **{name: _unwrapped(value) for name, value in keywords.items()})
        return keywords["out"] if "out" in keywords else _wrapped(result, plain)

    return call


def empty(shape, dtype=float):
    memory = np.empty(shape, dtype)
    memory.reshape(-1).view(np.uint8).fill(1 if memory.dtype == bool else _GARBAGE)
    return _wrapped(memory, [])


def empty_like(prototype, dtype=None):
    return empty(_unwrapped(prototype).shape, dtype or prototype.dtype)


def asarray(values, dtype=None, order=None):
    if isinstance(values, DeviceArray):
        return _wrapped(np.asarray(values._memory, dtype, order), [values._memory])
    events["uploads"] += 1
    costs["bytes up"] += np.asarray(values, dtype).nbytes
    return _wrapped(np.array(values, dtype, order=order or "K"), [])


def asnumpy(values):
    return values.get() if isinstance(values, DeviceArray) else np.asarray(values)


def _unwrapped(value):
    if isinstance(value, np.ndarray | list):
        raise TypeError(f"A {type(value).__name__} on the host cannot be mixed with device arrays.")
    if isinstance(value, tuple):
        return tuple(map(_unwrapped, value))
    return value._memory if isinstance(value, DeviceArray) else value


def _unwrapped_index(index):
    parts = _unwrapped(index if isinstance(index, tuple) else (index,))
    # The host has to learn how many cells a mask picks.
    events["read-backs"] += any(isinstance(part, np.ndarray) and part.dtype == bool for part in parts)
    return parts


def _copy_overlapping(inputs, out):
    """CuPy first copies any input but the output itself whose bounds overlap the output's, as two columns do."""
    for given in inputs:
        if isinstance(given, np.ndarray) and given is not out and np.may_share_memory(given, out):
            _note_allocation(given.copy())


def _wrapped(result, inputs):
    if result is None:
        return None
    if isinstance(result, tuple):
        return tuple(_wrapped(part, inputs) for part in result)
    memory = np.asarray(result)
    if not any(isinstance(given, np.ndarray) and np.may_share_memory(memory, given) for given in inputs):
        _note_allocation(memory)
    return DeviceArray(memory)


def _note_allocation(memory):
    events["allocations"] += 1
    memory_use["now"] += memory.nbytes
    memory_use["peak"] = max(memory_use["peak"], memory_use["now"])
    weakref.finalize(memory if memory.base is None else memory.base, memory_use.subtract, now=memory.nbytes)


def _add_methods():
    for name, keywords in METHODS.items():
        setattr(DeviceArray, name, on_device(getattr(np.ndarray, name), keywords))
    for name, ufunc in (_OPERATORS | _COMPARISONS | {"neg": np.negative, "abs": np.abs, "invert": np.invert}).items():
        setattr(DeviceArray, f"__{name}__", on_device(ufunc))
    for name, ufunc in _OPERATORS.items():
        call = on_device(ufunc, ["out"])
        setattr(DeviceArray, f"__r{name}__", lambda self, other, call=call: call(other, self))
        setattr(DeviceArray, f"__i{name}__", lambda self, other, call=call: call(self, other, out=self))


_add_methods()
