"""How far straight lines between a probe's reports lie from the truth. Internal.

In SQL this is a join of every point with its report, once for each sampling period, which took a
fifth of a whole run.
"""

import math

import numpy as np
import pyarrow as pa

from probewave.udfs.jit import kernel
from probewave.udfs.lists import DOUBLES, Floats, Offsets, doubles, floats, items, list_offsets
from probewave.udfs.pointwise import flatten
from probewave.udfs.spec import Udf

_QUANTITIES = ("v", "a", "rho1", "rho2", "rho3", "q1", "q2", "q3", "hc", "power")
_TRUTH = pa.struct([(name, DOUBLES) for name in ("t_ms", *_QUANTITIES)])
_REPORT = pa.struct([(name, pa.float64()) for name in ("sampling_period_ms", "t_ms", *_QUANTITIES)])
_SUMS = pa.struct(
    [("sampling_period_ms", pa.float64())]
    + [(f"{name}_{part}", pa.float64()) for name in _QUANTITIES for part in ("off", "size")]
)


@kernel
def _gaps(starts: Offsets, at: Offsets, reported: Floats, t: Floats, truth: Floats) -> Floats:
    """Series s has the reports starts[s]:starts[s + 1], each made at the point `at` of the truth.

    Gives each series' sum of absolute differences and of absolute true values. A line that lacks
    an end is left out, as is a point with no true value.
    """
    sums = np.zeros((2, len(starts) - 1))
    for s in range(len(starts) - 1):
        off = size = 0.0
        for r in range(starts[s], starts[s + 1]):
            first, end, slope = at[r], at[r] + 1, 0.0  # the last report stands for its instant
            if r + 1 < starts[s + 1]:
                end = at[r + 1]
                slope = (reported[r + 1] - reported[r]) / (t[end] - t[first])
            for i in range(first, end):
                gap = abs(reported[r] + slope * (t[i] - t[first]) - truth[i])
                if math.isfinite(gap):
                    off += gap
                    size += abs(truth[i])
        sums[0, s], sums[1, s] = off, size
    return sums


@kernel
def _points(offsets: Offsets, t: Floats, track: Offsets, when: Floats) -> Offsets:
    """The first point of each report's track that is not before it, or else the last."""
    at = np.empty(len(track), np.int64)
    for r in range(len(track)):
        low, high = offsets[track[r]], offsets[track[r] + 1] - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if t[middle] < when[r] else (low, middle)
        at[r] = low
    return at


def interpolation_gaps(truth: pa.Array, reports: pa.Array) -> pa.Array:
    """For each track, one item per sampling period. The reports may come in any order."""
    offsets, (t, *series) = flatten(truth.flatten())
    track = np.repeat(np.arange(len(reports)), np.diff(list_offsets(reports)))
    period, when, *reported = (floats(field) for field in items(reports).flatten())
    order = np.lexsort((when, period, track))
    order = order[np.diff(offsets)[track[order]] > 0]
    track, period = track[order], period[order]
    firsts = np.flatnonzero(np.diff(track, prepend=-1) | (np.diff(period, prepend=0) != 0))
    starts, at = np.append(firsts, len(order)), _points(offsets, t, track, when[order])
    columns = [period[firsts]]
    for values, true_values in zip(reported, series, strict=True):
        columns.extend(_gaps(starts, at, values[order], t, true_values))
    sums = pa.StructArray.from_arrays([*map(doubles, columns)], fields=list(_SUMS))
    ends = np.searchsorted(track[firsts], np.arange(len(reports) + 1)).astype(np.int32)
    buffers = [None, pa.py_buffer(ends)]
    return pa.Array.from_buffers(pa.list_(_SUMS), len(reports), buffers, children=[sums])


UDFS = [
    Udf(
        "interpolation_gaps",
        interpolation_gaps,
        {"truth": _TRUTH, "reports": pa.list_(_REPORT)},
        pa.list_(_SUMS),
        "",
    )
]
