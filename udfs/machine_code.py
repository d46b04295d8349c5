"""All that is asked of numba: its options, and its cache of machine code."""

import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

Function = Callable[..., Any]

# Sums may be reordered and fused, which lets loops use vector instructions. NaN and infinity keep
# their meaning, and division by zero gives them in place of an exception.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
}


def get_ready() -> None:
    """What loading any kernel needs first."""
    rtsys.initialize(cpu_target.target_context)
    numba.typeof(np.empty(0))


class _QuickCache(FunctionCache):
    """Loads machine code without readying the compiler, whose imports take a third of a second.

    Kernels are numerical, so all that they link to is numba's memory manager and C helpers.
    """

    def __init__(self, function: Function, missed: Callable[[Function], None]) -> None:
        super().__init__(function)
        self._missed = lambda: missed(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            get_ready()
            found = self._load_overload(signature, context)
        except (AttributeError, TypeError, OSError):  # another numba, or a busy file
            found = super().load_overload(signature, context)
        if found is None:
            self._missed()
        return found


def for_kernel(
    function: Function, sources: Iterable[str], missed: Callable[[Function], None]
) -> Any:
    dispatcher = numba.njit(**_OPTIONS)(function)
    # A zipped install, or one with no writable folder for the cache, compiles in each process.
    with suppress(OSError, RuntimeError):
        # numba notices changes to the kernel's own file only, but names the cache after it.
        content = b"".join(Path(name).read_bytes() for name in sorted(sources))
        function.__qualname__ += f"_{zlib.crc32(content):x}"
        dispatcher._cache = _QuickCache(function, missed)
    return dispatcher


def for_helper(function: Function, **options: bool) -> Any:
    return numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)


def awaits_compiling(dispatcher: Any) -> bool:
    """Whether a kernel has a cache that processes can share, and nothing in it yet."""
    cache = dispatcher._cache
    if dispatcher.signatures or not isinstance(cache, _QuickCache):
        return False
    with suppress(AttributeError, OSError):
        return not cache._cache_file._load_index()
    return False
