"""The one way that kernels are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered and fused, which lets loops use vector instructions. NaN and infinity keep
# their meaning, and division by zero gives them in place of an exception.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
}


class _QuickCache(FunctionCache):
    """Loads machine code without readying the compiler, whose imports take a third of a second.

    Kernels are numerical, so all that they link to is numba's memory manager and C helpers.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, TypeError, OSError):  # another numba, or a busy file
            return super().load_overload(signature, context)


def _source_files(function: Callable[..., Any], found: set[str]) -> set[str]:
    """Adds the function's file, and those of the compiled functions that it can reach."""
    if function.__code__.co_filename not in found:
        found.add(function.__code__.co_filename)
        for value in function.__globals__.values():
            if is_jitted(value):
                _source_files(value.py_func, found)
    return found


def kernel(function: Function) -> Function:
    """Compiles on first call, releases the GIL, and caches on disk where a folder is writable."""
    try:
        # numba notices changes to the kernel's own file only, but names the cache after it.
        sources = (Path(name).read_bytes() for name in sorted(_source_files(function, set())))
        function.__qualname__ += f"_{zlib.crc32(b''.join(sources)):x}"
        compiled = numba.njit(**_OPTIONS)(function)
        compiled._cache = _QuickCache(function)
        return cast(Function, compiled)
    except (OSError, RuntimeError):
        # A zipped install, or no writable folder for the cache: compile in each process.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def helper(function: Function) -> Function:
    """A function that only kernels call. It is cached inside them, and compiles sooner."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def lean_helper(function: Function) -> Function:
    """A helper that allocates nothing, and so need not count references to its arrays.

    That counting would cost more than the work in a function that is called once a point.
    """
    return cast(Function, numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function))
