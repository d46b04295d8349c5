"""The corridor's SQL functions. The order of the items in a list never matters."""

import numpy as np
import pyarrow as pa

from probewave.udfs.lists import DOUBLES, Floats, doubles, floats, list_offsets, pack
from probewave.udfs.spec import Udf

from .virtual_vehicles import drive

# Times of passing are kept to a tenth of a second, at which they compress well.
_PASSING_DECIMALS = 1
_DOUBLE = pa.float64()
_BINS = pa.list_(pa.struct([(name, _DOUBLE) for name in ("t_bin", "x_bin", "speed_mps")]))
_FIGURES = ("t_bin", "x_bin", "travel_time_s", "last_t_bin", "last_x_bin")
_TRIP = pa.struct([*((name, _DOUBLE) for name in _FIGURES), ("passing_s", DOUBLES)])


def _trips(bins: Floats, length_m: float, duration_s: float) -> pa.Array:
    """The trips through one field, whose bins are the columns of t_bin, x_bin and speed."""
    t_bin, x_bin, speed = bins[:, np.isfinite(bins).all(axis=0)]
    if not (len(speed) and length_m > 0 and duration_s > 0):
        return pa.nulls(0, _TRIP)
    first_t, first_x = t_bin.min(), x_bin.min()
    rows, columns = (x_bin - first_x).astype(np.intp), (t_bin - first_t).astype(np.intp)
    field = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    field[rows, columns] = speed
    trips = drive(field, length_m, duration_s)
    passing_s = (trips.passing - trips.t_bin[:, None]) * duration_s
    reached = np.isfinite(passing_s)
    offsets = np.concatenate([[0], np.cumsum(reached.sum(axis=1))])
    figures = (
        first_t + trips.t_bin,
        first_x + trips.x_bin,
        passing_s[:, -1],
        np.where(np.isfinite(trips.last_x_bin), t_bin.max() + 1, np.nan),
        first_x + trips.last_x_bin,
    )
    lists = pack(offsets, passing_s[reached].round(_PASSING_DECIMALS))
    return pa.StructArray.from_arrays([*map(doubles, figures), lists], fields=list(_TRIP))


def drive_through(bins: pa.Array, length_m: pa.Array, duration_s: pa.Array) -> pa.Array:
    table = np.array([floats(field) for field in bins.flatten().flatten()])
    fields = np.split(table, list_offsets(bins)[1:-1], axis=1)
    trips = list(map(_trips, fields, floats(length_m), floats(duration_s)))
    offsets = np.cumsum([0, *map(len, trips)]).astype(np.int32)
    every = pa.concat_arrays(trips) if trips else pa.nulls(0, _TRIP)
    buffers = [None, pa.py_buffer(offsets)]
    return pa.Array.from_buffers(pa.list_(_TRIP), len(trips), buffers, children=[every])


UDFS = [
    Udf(
        "drive_through",
        drive_through,
        {"bins": _BINS, "length_m": _DOUBLE, "duration_s": _DOUBLE},
        pa.list_(_TRIP),
        "",
    ),
]
