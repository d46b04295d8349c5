"""Arrow arrays to and from NumPy, without importing pandas, and sharing lists among threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Offsets = NDArray[np.int64]
Mask = NDArray[np.bool_]

DOUBLES = pa.list_(pa.float64())
# Points in one thread's share: few enough to stay in its cache, enough to hide Python's overhead.
CHUNK_POINTS = 50_000


def _view(array: pa.Array, dtype: np.dtype, count: int) -> np.ndarray:
    return np.frombuffer(array.buffers()[1], dtype, count, array.offset * dtype.itemsize)


def present(array: pa.Array) -> Mask:
    """Where the array is not NULL."""
    if array.null_count in (0, len(array)):
        return np.full(len(array), array.null_count == 0)
    first, skipped = divmod(array.offset, 8)
    bitmap = np.frombuffer(array.buffers()[0], np.uint8)[first:]
    return np.unpackbits(bitmap, count=skipped + len(array), bitorder="little")[skipped:].view(bool)


def floats(array: pa.Array) -> Floats:
    """A writable copy of an array of floats or signed integers, with NaN for NULL."""
    if array.null_count == len(array):
        return np.full(len(array), np.nan)
    kind = "f" if pa.types.is_floating(array.type) else "i"
    values = _view(array, np.dtype(f"{kind}{array.type.byte_width}"), len(array)).astype(np.float64)
    if array.null_count:
        values[~present(array)] = np.nan
    return values


def read_only(values: Floats) -> Floats:
    """A view that cannot be written. A kernel is compiled anew for each kind of array it gets."""
    view = values.view()
    view.flags.writeable = False
    return view


def floats_to_read(array: pa.Array) -> Floats:
    """Like `floats`, but read-only, and so with no copy where none is needed."""
    if array.type == pa.float64() and len(array) and not array.null_count:
        return read_only(_view(array, np.dtype(np.float64), len(array)))
    return read_only(floats(array))


def _raw_offsets(lists: pa.Array) -> NDArray[np.integer]:
    dtype = np.dtype(np.int64 if pa.types.is_large_list(lists.type) else np.int32)
    return _view(lists, dtype, len(lists) + 1)


def list_offsets(lists: pa.Array) -> Offsets:
    """Where each list starts in `lists.flatten()`, and where the last ends. NULL is empty."""
    offsets = np.zeros(len(lists) + 1, np.int64)
    if lists.null_count < len(lists):
        np.cumsum(np.diff(_raw_offsets(lists)) * present(lists), out=offsets[1:])
    return offsets


def items(lists: pa.Array) -> pa.Array:
    """`lists.flatten()`, as a rule without the slow import of pyarrow.compute."""
    if lists.null_count == len(lists):
        return pa.nulls(0, lists.type.value_type)
    first, end = _raw_offsets(lists)[[0, -1]].tolist()
    if lists.null_count and end - first != list_offsets(lists)[-1]:
        return lists.flatten()  # a NULL list hides items
    return lists.values.slice(first, end - first)


def unpack(lists: pa.Array, read: Callable[[pa.Array], Floats] = floats) -> tuple[Offsets, Floats]:
    """List i is `values[offsets[i]:offsets[i + 1]]`. NULL lists are empty, NULL items NaN."""
    offsets = list_offsets(lists)
    if not offsets[-1]:
        return offsets, read(pa.nulls(0, pa.float64()))
    return offsets, read(items(lists))


def _bitmap(valid: Mask | None) -> pa.Buffer | None:
    if valid is None or valid.all():
        return None
    return pa.py_buffer(np.packbits(valid, bitorder="little"))


def doubles(values: Floats) -> pa.Array:
    """An Arrow array on the same memory, with NULL for whatever is not finite."""
    values = np.ascontiguousarray(values, np.float64)
    buffers = [_bitmap(np.isfinite(values)), pa.py_buffer(values)]
    return pa.Array.from_buffers(pa.float64(), len(values), buffers)


def pack(offsets: Offsets, values: Floats, valid: Mask | None = None) -> pa.Array:
    """The inverse of `unpack`. Lists that are not `valid` are NULL, as are non-finite items."""
    buffers = [_bitmap(valid), pa.py_buffer(offsets.astype(np.int32))]
    return pa.Array.from_buffers(DOUBLES, len(offsets) - 1, buffers, children=[doubles(values)])


def longest(offsets: Offsets) -> int:
    return int(np.diff(offsets).max(initial=0))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ranges_of(offsets: Offsets, points: int) -> list[tuple[int, int]]:
    """The first and end of ranges of whole lists, of about so many points, that cover `offsets`."""
    cuts = np.searchsorted(offsets, np.arange(points, offsets[-1], points))
    return list(pairwise(sorted({0, *cuts.tolist(), len(offsets) - 1})))


def fan_out(offsets: Offsets, work: Callable[[int, int], object]) -> None:
    """Calls `work(first, end)` on all cores, for ranges of whole lists that cover `offsets`."""
    ranges = ranges_of(offsets, CHUNK_POINTS)
    if len(ranges) < 2:
        for first, end in ranges:
            work(first, end)
        return
    pool = ThreadPoolExecutor(min(cores(), len(ranges)))
    try:
        list(pool.map(lambda bounds: work(*bounds), ranges))
    finally:
        pool.shutdown(cancel_futures=True)
