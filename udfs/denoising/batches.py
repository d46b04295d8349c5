"""Runs a method on a batch of Arrow lists: checks them, skips what is missing, uses all cores."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from probewave.udfs.lists import Floats, Mask, Offsets, fan_out, list_offsets, pack, present, unpack

from .series import Series

# Takes a Series, the values of each list, then each setting. Gives the values of each result.
Method = Callable[..., Sequence[Floats]]


@dataclass(frozen=True)
class Times:
    """Lists of times, in units of which `per_second` make a second."""

    lists: pa.Array
    per_second: float = 1.0


def _runs(valid: Mask, settings: Sequence[pa.Array]) -> Iterator[tuple[int, int, tuple[Any, ...]]]:
    """Ranges of valid rows that have the same settings: as a rule, one range of all rows."""
    columns = [column.to_pylist() for column in settings]
    keys = list(zip(valid.tolist(), *columns, strict=True))
    start = 0
    for row in range(1, len(keys) + 1):
        if row == len(keys) or keys[row] != keys[start]:
            if valid[start]:
                yield start, row, keys[start][1:]
            start = row


def _check_rising(offsets: Offsets, t: Floats) -> None:
    falls = np.flatnonzero(t[1:] <= t[:-1]) + 1
    # Time starts again with each list.
    falls = falls[offsets[np.searchsorted(offsets, falls)] != falls]
    if len(falls):
        before, after = t[falls[0] - 1], t[falls[0]]
        raise ValueError(
            f"Times must rise, but {after:.12g} follows {before:.12g}. "
            "Drop repeated times, and build each list with ORDER BY time."
        )


def _on_known_points(
    method: Method, offsets: Offsets, t: Floats, values: list[Floats], settings: tuple[Any, ...]
) -> tuple[Mask | slice, Sequence[Floats]]:
    """The points whose time and values are all finite, and the results there."""
    finite = np.isfinite(t)
    for column in values:
        finite &= np.isfinite(column)
    known = slice(None) if finite.all() else finite
    if known is finite:
        offsets = np.concatenate([[0], np.cumsum(finite)])[offsets]
    series = Series(offsets, t[known])
    _check_rising(offsets, series.t)
    return known, method(series, *(column[known] for column in values), *settings)


def apply(
    method: Method,
    times: Times | None,
    lists: Sequence[pa.Array],
    settings: Sequence[pa.Array] = (),
    required: Sequence[pa.Array] = (),
    results: int = 1,
) -> list[pa.Array]:
    """Lists as long as the given ones. Without `times`, a point's time is its index.

    A row is NULL where one of its lists or `required` arguments is.
    """
    all_lists = [*lists, times.lists] if times else lists
    valid = np.logical_and.reduce([present(column) for column in (*all_lists, *required)])
    offsets = list_offsets(lists[0])
    for other in all_lists[1:]:
        if (np.diff(list_offsets(other)) != np.diff(offsets))[valid].any():
            raise ValueError("The lists differ in length. Give one time for each value.")
    out = np.empty((results, offsets[-1]))

    def work(first: int, end: int) -> None:
        out[:, offsets[first] : offsets[end]] = np.nan
        for start, stop, chosen in _runs(valid[first:end], [s[first:end] for s in settings]):
            rows = slice(first + start, first + stop)
            local = offsets[rows.start : rows.stop + 1] - offsets[rows.start]
            if times:
                t = unpack(times.lists[rows])[1] / times.per_second
            else:
                t = np.arange(local[-1], dtype=np.float64)
            values = [unpack(column[rows])[1] for column in lists]
            known, found = _on_known_points(method, local, t, values, chosen)
            for target, result in zip(out, found, strict=True):
                target[offsets[rows.start] : offsets[rows.stop]][known] = result

    fan_out(offsets, work)
    return [pack(offsets, result, valid) for result in out]
