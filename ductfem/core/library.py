"""Load the compiled library, and call its functions. core/interface/interface.h is the other side.

A call releases the GIL. Ctrl-C takes effect when the call returns, which is within seconds.
"""

import ctypes
import math
import os
import sys
from collections.abc import Callable
from ctypes import c_char_p, c_double, c_int64, c_void_p
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ductfem.base.errors import DuctError
from ductfem.core.files import checksum, library_name

_FOLDER = Path(__file__).parent
_KERNELS_VARIABLE, _THREADS_VARIABLE = "DUCTFEM_KERNELS", "DUCTFEM_THREADS"
# More threads than this gain little, because the meshing runs on one.
_MOST_THREADS = 8


class MeshingError(Exception):
    """Meshing failed near `point`. If that is None, there is no one place to blame."""

    def __init__(self, point: complex | None = None) -> None:
        super().__init__(point)
        self.point = point


class NoWallError(Exception):
    """The passage that holds `point` has only shear-free edges."""

    def __init__(self, point: complex) -> None:
        super().__init__(point)
        self.point = point


def _load() -> ctypes.CDLL:
    remedy = "Install ductfem again, which builds it: pip install -e ."
    try:
        library = ctypes.CDLL(str(_FOLDER / library_name(sys.platform)))
    except OSError as error:
        raise ImportError(f"ductfem's compiled core cannot be loaded ({error}). {remedy}") from None
    library.ductfem_sources.restype = c_int64
    # In a checkout, the sources may have changed since the last build.
    sources = _FOLDER.parents[1] / "core"
    if (sources / "interface" / "interface.h").exists() and library.ductfem_sources() != checksum(
        sources
    ):
        raise ImportError(f"ductfem's compiled core is older than its sources. {remedy}")
    library.ductfem_choose_kernels.restype = c_char_p
    library.ductfem_release.argtypes, library.ductfem_release.restype = [c_void_p], None
    return library


_library = _load()


def choose_kernels(name: str = "") -> str | None:
    """Use the named kernels, or else the fastest. Return their name, or None if they cannot run."""
    chosen: bytes | None = _library.ductfem_choose_kernels(name.encode(errors="replace"))
    return chosen.decode() if chosen else None


@cache
def kernels() -> str:
    """Return the name of the kernels in use, which are chosen at the first call."""
    wanted = os.environ.get(_KERNELS_VARIABLE, "")
    if (name := choose_kernels(wanted)) is None:
        raise DuctError(
            f"{_KERNELS_VARIABLE} is {wanted!r}, and this processor has no such kernels. Give "
            "baseline, avx2 or avx512, or leave it unset to get the fastest."
        )
    return name


@cache
def threads() -> int:
    """Return how many threads a large job may use. The environment is read at the first call."""
    if setting := os.environ.get(_THREADS_VARIABLE, ""):
        if not (setting.isdecimal() and 0 < int(setting) <= 1024):
            raise DuctError(
                f"{_THREADS_VARIABLE} is {setting!r}. Give a number of threads, such as 2."
            )
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores or 1, int(limit) if limit.isdecimal() else _MOST_THREADS))


def use_threads(count: int) -> None:
    """Change the number of threads for this process."""
    os.environ[_THREADS_VARIABLE] = str(count)
    threads.cache_clear()


class Handle(c_void_p):
    """A pointer to an object inside the core, which is freed together with this one."""

    _release = _library.ductfem_release

    def __del__(self) -> None:
        self._release(self)


class Array(NamedTuple):
    """The kind of an array argument. None may be passed for an empty array."""

    dtype: np.dtype[Any]
    is_output: bool = False


# This kind is a list of handles. The list keeps them alive until the call returns.
HANDLES = Array(np.dtype(object))


class _Call(ctypes.Structure):
    _fields_ = (
        ("threads", c_int64),
        ("fault", c_int64),
        ("message", c_char_p),
        ("x", c_double),
        ("y", c_double),
    )

    def error(self) -> Exception:
        point = complex(self.x, self.y)
        errors = (
            MemoryError(self.message.decode()),
            ValueError(self.message.decode()),
            MeshingError(None if math.isnan(self.x) else point),
            NoWallError(point),
        )
        return errors[self.fault - 1]


# Either kind of address keeps its array alive.
_address: Any = (ctypes.c_char * 0).from_buffer
_C_TYPES: dict[object, type] = {int: c_int64, float: c_double, Handle: Handle}


def bind(name: str, *kinds: Array | type, makes_handle: bool = False) -> Callable[..., Any]:
    """Return a function of the library. Each kind is an `Array`, `int`, `float` or `Handle`."""
    function = getattr(_library, f"ductfem_{name}")
    types: list[type] = [c_void_p]
    for kind in kinds:
        types += [c_void_p, c_int64] if isinstance(kind, Array) else [_C_TYPES[kind]]
    function.argtypes, function.restype = [*types, c_void_p] if makes_handle else types, None

    # This runs some thirty times in even the smallest solve, so it looks up as little as it can.
    of_handles = HANDLES.dtype
    slots = [
        (k, *kind) if isinstance(kind, Array) else (k, None, False) for k, kind in enumerate(kinds)
    ]

    def call(*arguments: Any) -> Handle | None:
        kernels()
        passed: list[object] = [ctypes.byref(status := _Call(threads()))]
        for k, dtype, is_output in slots:
            argument = arguments[k]
            if dtype is None:
                passed.append(argument)
            elif argument is None:
                passed += None, 0
            elif dtype is of_handles:
                passed += (c_void_p * len(argument))(*argument), len(argument)
            else:
                array = np.ascontiguousarray(argument, dtype)
                if is_output and array is not argument:
                    raise TypeError(f"An output of {name} is not a contiguous array of {dtype}.")
                # The first way is quicker, but it works only for an array that can be written.
                try:
                    passed += _address(array), array.size
                except TypeError:
                    if is_output:
                        raise
                    passed += array.ctypes.data_as(c_void_p), array.size
        # The handle exists before the call, so its object is freed even after an interrupt.
        handle = Handle() if makes_handle else None
        if handle is not None:
            passed.append(ctypes.addressof(handle))
        function(*passed)
        if status.fault:
            raise status.error()
        return handle

    return call
