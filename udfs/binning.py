"""Cuts whole tracks at the edges of the bins. Internal.

It is the rule of sql/4_bins/clipped_segments.sql, which takes five times as long on every point.
"""

import math

import numpy as np
import pyarrow as pa

from .jit import kernel
from .lists import DOUBLES, Floats, Offsets, floats, pack
from .pointwise import flatten, in_pieces
from .spec import Udf

_GRID = ("from_ms", "bin_duration_ms", "t_bins", "from_x_m", "bin_length_m", "x_bins")
_PARTS = pa.struct([(name, DOUBLES) for name in ("t_bin", "x_bin", "time_s", "distance_m")])
# Keeps a position that is exactly on an edge, in feet, in the bin above it; and is the least share
# of a step that counts as being in a bin.
_NUDGE = 1e-9


@kernel
def cut(offsets: Offsets, t: Floats, x: Floats, grids: Floats, ends: Offsets, out: Floats) -> None:
    """Fills `out` with a column per visit to a bin, as far as it has room, and counts them all."""
    visits = 0
    for row in range(len(offsets) - 1):
        from_ms, duration_ms, t_bins = grids[0, row], grids[1, row], grids[2, row]
        from_m, length_m, x_bins = grids[3, row], grids[4, row], grids[5, row]
        last_t = last_x = -1
        for i in range(offsets[row], offsets[row + 1] - 1):
            # Time (u) and position (w) counted in bins from the grid's corner.
            u0, u1 = (t[i] - from_ms) / duration_ms, (t[i + 1] - from_ms) / duration_ms
            w0, w1 = (x[i] - from_m) / length_m, (x[i + 1] - from_m) / length_m
            if not abs(w0 + w1 + u0 + u1) < np.inf:
                continue
            low, high = (w0, w1) if w0 < w1 else (w1, w0)
            first_t, first_x = math.floor(u0), math.floor(low + _NUDGE)
            for t_bin in range(
                first_t if first_t > 0 else 0, math.ceil(u1 if u1 < t_bins else t_bins)
            ):
                x_end = math.floor(high + _NUDGE if high + _NUDGE < x_bins else x_bins - 1) + 1
                for x_bin in range(first_x if first_x > 0 else 0, x_end):
                    # How far along the step, from 0 to 1, it enters the bin and leaves it.
                    enters = (t_bin - u0) / (u1 - u0) if t_bin > u0 else 0.0
                    leaves = (t_bin + 1 - u0) / (u1 - u0) if t_bin + 1 < u1 else 1.0
                    if low < high and (x_bin > low or x_bin + 1 < high):
                        near, far = (x_bin, x_bin + 1) if w1 > w0 else (x_bin + 1, x_bin)
                        x_in, x_out = (near - w0) / (w1 - w0), (far - w0) / (w1 - w0)
                        enters = x_in if x_in > enters else enters
                        leaves = x_out if x_out < leaves else leaves
                    if leaves - enters <= _NUDGE:
                        continue
                    if t_bin != last_t or x_bin != last_x:
                        last_t, last_x, visits = t_bin, x_bin, visits + 1
                    if visits <= out.shape[1]:
                        out[0, visits - 1], out[1, visits - 1] = t_bin, x_bin
                        out[2, visits - 1] += (leaves - enters) * (t[i + 1] - t[i]) / 1000
                        out[3, visits - 1] += (leaves - enters) * (x[i + 1] - x[i])
        ends[row + 1] = visits


def bin_visits(t_ms: pa.Array, x_m: pa.Array, grid: pa.Array) -> pa.Array:
    """For each track, its time and distance in each bin. It may visit one more than once."""
    offsets, (t, x) = flatten([t_ms, x_m])
    grids = np.array([floats(field) for field in grid.flatten()])
    ends, out = np.zeros_like(offsets), np.zeros((len(_PARTS), len(t)))
    cut(offsets, t, x, grids, ends, out)
    if ends[-1] > len(t):  # sparse points in small bins
        out = np.zeros((len(_PARTS), ends[-1]))
        cut(offsets, t, x, grids, ends, out)
    lists = [pack(ends, values[: ends[-1]]) for values in out]
    return pa.StructArray.from_arrays(lists, fields=list(_PARTS))


UDFS = [
    Udf(
        "bin_visits",
        in_pieces(bin_visits),
        {
            "t_ms": pa.list_(pa.int64()),
            "x_m": DOUBLES,
            "grid": pa.struct([(name, pa.float64()) for name in _GRID]),
        },
        _PARTS,
        "",
    )
]
