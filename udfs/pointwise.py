"""Offers a formula on NumPy arrays to SQL: by rows, or along whole trajectories held as lists.

NULL arrives as NaN, and a result that is not finite leaves as NULL.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .lists import (
    DOUBLES,
    Floats,
    Offsets,
    doubles,
    floats_to_read,
    list_offsets,
    pack,
    ranges_of,
    unpack,
)
from .spec import Udf

Result = NDArray | tuple[NDArray, ...]
# NumPy is slower on larger arrays, which leave the cache, and Python on smaller ones.
PIECE_POINTS = 150_000


def _bits(flags: NDArray[np.bool_]) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _array(values: NDArray) -> pa.Array:
    if values.dtype == np.bool_:
        return pa.Array.from_buffers(pa.bool_(), len(values), [None, _bits(values)])
    return doubles(values)


def to_arrow(result: Result, returns: pa.DataType) -> pa.Array:
    """One value or struct per row. A struct is NULL where its first field is."""
    if not isinstance(result, tuple):
        return _array(result)
    valid = np.isfinite(result[0])
    buffers = [None if valid.all() else _bits(valid)]
    children = [_array(field) for field in result]
    return pa.Array.from_buffers(returns, len(valid), buffers, children=children)


def _to_lists(result: Result, offsets: Offsets, returns: pa.DataType) -> pa.Array:
    """One list per row, or a struct of lists."""
    if not isinstance(result, tuple):
        return pack(offsets, result)
    lists = [pack(offsets, field) for field in result]
    return pa.Array.from_buffers(returns, len(offsets) - 1, [None], children=lists)


def flatten(lists: Sequence[pa.Array]) -> tuple[Offsets, list[Floats]]:
    """The offsets that the lists share, and the read-only values of each."""
    offsets, values = zip(*(unpack(each, floats_to_read) for each in lists), strict=True)
    if any(not np.array_equal(offsets[0], other) for other in offsets[1:]):
        raise ValueError("the lists differ in length; give one value per point in each")
    return offsets[0], list(values)


def in_pieces(function: Callable[..., pa.Array], tracks_at: int = 0) -> Callable[..., pa.Array]:
    """Calls a function of whole tracks on a few at a time, whose arrays then stay in the cache.

    Argument `tracks_at` has a list of each track's points, or a struct of such lists.
    """

    def call(*columns: pa.Array) -> pa.Array:
        tracks = columns[tracks_at]
        offsets = list_offsets(tracks.field(0) if pa.types.is_struct(tracks.type) else tracks)
        ranges = ranges_of(offsets, PIECE_POINTS) or [(0, 0)]
        return pa.concat_arrays([function(*(c[a:b] for c in columns)) for a, b in ranges])

    return call


def by_row(
    name: str, formula: Callable[..., Result], parameters: str, returns: pa.DataType, summary: str
) -> Udf:
    def call(*columns: pa.Array) -> pa.Array:
        with np.errstate(all="ignore"):
            return to_arrow(formula(*map(floats_to_read, columns)), returns)

    return Udf(name, call, dict.fromkeys(parameters.split(), pa.float64()), returns, summary)


def along(
    name: str, formula: Callable[..., Result], lists: str, constants: str, returns: pa.DataType
) -> Udf:
    """The formula for each point of a trajectory: far fewer calls than row by row. Internal."""
    count = len(lists.split())

    def call(*columns: pa.Array) -> pa.Array:
        offsets, values = flatten(columns[:count])
        fixed = [spread(floats_to_read(column), offsets) for column in columns[count:]]
        with np.errstate(all="ignore"):
            return _to_lists(formula(*values, *fixed), offsets, returns)

    parameters = dict.fromkeys(lists.split(), DOUBLES) | dict.fromkeys(
        constants.split(), pa.float64()
    )
    return Udf(name, in_pieces(call), parameters, returns, "")


def spread(constant: Floats, offsets: Offsets) -> Floats:
    """One value per list, as one per item, or as a single one if all are the same."""
    same = (constant == constant[:1]).all()
    return constant[:1] if same else np.repeat(constant, np.diff(offsets))
