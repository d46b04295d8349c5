"""All that is asked of numba: its options, and its cache of machine code."""

import zlib
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

Function = Callable[..., Any]

# Sums may be reordered and fused, which lets loops use vector instructions. NaN and infinity keep
# their meaning, and division by zero gives them in place of an exception.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
# Ten times what the largest kernel takes to compile. After that, its compiler is taken to be stuck.
_COMPILER_WAIT_S = 60
# `_LinkedOnly` reaches into numba, and is left out with any later version than it was tried on.
_NEWEST_TRIED = (0, 68)


def get_ready() -> None:
    """What calling any kernel needs first."""
    numba.typeof(np.empty(0))


class _QuickCache(FunctionCache):
    """Loads machine code without readying the compiler, whose imports take a third of a second.

    Kernels are numerical, so all that they link to is numba's C helpers.
    """

    def __init__(self, function: Function, missed: Callable[[Function], None]) -> None:
        super().__init__(function)
        self._missed = lambda: missed(function)
        self._lock = Path(self.cache_path, f"{function.__qualname__}.lock")
        self.compiling = ExitStack()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """If another process is compiling the kernel, this waits for it and takes its work."""
        if (found := self._load(signature, context)) is not None:
            return found
        self._missed()
        # A timeout, a disk with no locks, or a Spark worker with no filelock.
        with suppress(OSError, NotImplementedError, ImportError):
            import filelock

            self.compiling.enter_context(filelock.FileLock(self._lock, timeout=_COMPILER_WAIT_S))
        return self._load(signature, context)

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            return self._load_overload(signature, context)
        except (AttributeError, TypeError, OSError):  # another numba, or a busy file
            return super().load_overload(signature, context)


class _LinkedOnly(Compiler):
    """Leaves a helper to be optimised within its kernel. numba would do it in each caller too."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        context = self.state.targetctx
        library = self.state.library = context.codegen().create_library("helper")
        layout = context.codegen()._data_layout
        library._optimize_functions = lambda module: setattr(module, "data_layout", layout)
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        # It is never called, but has to be a built-in, and unlike that of any other helper.
        context.get_executable = lambda *_: [].append


def for_kernel(
    function: Function, sources: Iterable[str], missed: Callable[[Function], None]
) -> Any:
    dispatcher = numba.njit(**_OPTIONS)(function)
    # A zipped install, or one with no writable folder for the cache, compiles in each process.
    with suppress(OSError, RuntimeError):
        # numba notices changes to the kernel's own file only, but names the cache after it.
        content = b"".join(Path(name).read_bytes() for name in sorted([*sources, __file__]))
        function.__qualname__ += f"_{zlib.crc32(content):x}"
        cache = dispatcher._cache = _QuickCache(function, missed)
        load_or_compile = dispatcher.compile

        def then_unlock(signature: Any) -> Any:
            with global_compiler_lock, cache.compiling:
                return load_or_compile(signature)

        dispatcher.compile = then_unlock
    return dispatcher


def for_helper(function: Function) -> Any:
    compiler = _LinkedOnly if numba.version_info.short <= _NEWEST_TRIED else Compiler
    return numba.njit(no_cpython_wrapper=True, pipeline_class=compiler, **_OPTIONS)(function)


def awaits_compiling(dispatcher: Any) -> bool:
    """Whether a kernel has a cache that processes can share, and nothing in it yet."""
    cache = dispatcher._cache
    if dispatcher.signatures or not isinstance(cache, _QuickCache):
        return False
    with suppress(AttributeError, OSError):
        return not cache._cache_file._load_index()
    return False
