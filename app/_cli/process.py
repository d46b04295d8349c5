"""Settings of the whole process. A command makes them; a program that imports us keeps its own."""

import atexit
import ctypes
import gc
import os
import sys
from contextlib import suppress

# glibc's M_TRIM_THRESHOLD and M_MMAP_THRESHOLD, at the most that it would raise them to by itself.
_MALLOC_OPTIONS = {-1: 64 << 20, -3: 32 << 20}
# The time over which DuckDB's allocator gives freed memory back, in place of one second.
_DECAY_MS = 10_000


def tune() -> None:
    """Call it before NumPy is imported."""
    # Imports and SQL trees make many objects and few cycles. The kernels bring their own threads.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def keep_freed_memory() -> None:
    """Each step of a study needs the memory that the last one freed. Taken anew from the system,
    every page of it has to be cleared. Call it before DuckDB is imported."""
    os.environ.setdefault("DUCKDB_JE_MALLOC_CONF", f"dirty_decay_ms:{_DECAY_MS}")
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # another C library
            for option, value in _MALLOC_OPTIONS.items():
                ctypes.CDLL(None).mallopt(option, value)
