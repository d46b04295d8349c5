"""Emission and fuel rates from speed and acceleration, for any table of coefficients.

A model is a form and a flat list of its coefficients, laid out by sql/5_emissions:

- VT-Micro (Ahn, Rakha, Trani and Van Aerde, 2002): 16 for a ≥ 0, then 16 for a < 0, each at
  4·speed_power + accel_power, then the factor that gives g/s or L/s.
- Int Panis, Broekx and Liu (2006): e0 and f1 to f6 for a ≥ −0.5, the same for a < −0.5, then the
  factor.
- MOVES, for the sampling study: a road load, the climb, a rate for each mode, then the factor. It
  sees one instant, so three seconds of gentle braking count as coasting.
"""

import csv
import math
from functools import cache
from importlib import resources

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from probewave.udfs.jit import helper, kernel
from probewave.udfs.lists import (
    DOUBLES,
    Floats,
    floats_to_read,
    items,
    list_offsets,
    pack,
    read_only,
    unpack,
)
from probewave.udfs.pointwise import by_row, flatten, in_pieces, to_arrow
from probewave.udfs.spec import Udf

from .moves import functions
from .moves.modes import MODES, RoadLoad, modes

_VT_MICRO_SIZE = 33
_INT_PANIS_SIZE = 15
_CLIMB_AT = len(RoadLoad._fields)
_MOVES_SIZE = _CLIMB_AT + 1 + len(MODES) + 1


@cache
def _hc() -> Floats:
    """The built-in HC model, in mg/s."""
    coefficients = np.ones(_VT_MICRO_SIZE)
    table = resources.files(__package__) / "coefficients" / "vt_micro.csv"
    with table.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["pollutant"] == "HC":
                place = 4 * int(row["speed_power"]) + int(row["accel_power"])
                coefficients[place + 16 * (row["regime"] == "neg")] = float(row["coefficient"])
    coefficients.flags.writeable = False
    return coefficients


@helper
def _in_speed(c: Floats, kmh: float) -> float:
    return c[0] + kmh * (c[4] + kmh * (c[8] + kmh * c[12]))


@helper
def _vt_micro(c: Floats, at: int, hc: Floats, v: float, acc: float) -> tuple[float, bool]:
    """Outside the range that they were fitted on, the polynomials swing by orders of magnitude.

    So speed is held to 0..120 km/h, and acceleration from −5 km/h/s up to 13 or, if that is less,
    the point at which HC stops rising with it.
    """
    kmh = min(max(3.6 * v, 0.0), 120.0)
    push = min(max(3.6 * acc, -5.0), 13.0)
    if push > 0:
        c1, c2, c3 = _in_speed(hc[1:], kmh), _in_speed(hc[2:], kmh), _in_speed(hc[3:], kmh)
        square = c2 * c2 - 3 * c1 * c3
        if square > 0 and c3 != 0:
            peak = (-c2 - math.sqrt(square)) / (3 * c3)
            if 0 < peak < push:
                push = peak
    # The two regimes differ at zero, so rounding must not decide a steady vehicle's regime.
    start = at if push > -1e-6 else at + 16
    log_rate = 0.0
    for power in range(3, -1, -1):
        log_rate = log_rate * push + _in_speed(c[start + power :], kmh)
    outside = abs(kmh - 3.6 * v) > 1e-6 or push != 3.6 * acc
    return c[at + 32] * math.exp(log_rate), outside


@helper
def _int_panis(c: Floats, at: int, v: float, acc: float) -> tuple[float, bool]:
    """An urban fit: it is flagged at speeds where it gives a cruising vehicle no emission."""
    v = max(v, 0.0)
    i = at if acc >= -0.5 else at + 7
    rate = (
        c[i + 1] + v * (c[i + 2] + v * c[i + 3]) + acc * (c[i + 4] + acc * c[i + 5] + v * c[i + 6])
    )
    cruise = c[at + 1] + v * (c[at + 2] + v * c[at + 3])
    return c[at + 14] * max(c[i], rate), cruise < 0


def _rates(
    offsets: NDArray, v: Floats, acc: Floats, starts: NDArray, ends: NDArray, c: Floats
) -> tuple[Floats, NDArray]:
    """Row r has the points offsets[r]:offsets[r + 1] and the model c[starts[r]:ends[r]]."""
    rate, outside = np.full(len(v), np.nan), np.zeros(len(v), np.bool_)
    v, acc = read_only(v), read_only(acc)
    _fill_rates(offsets, v, acc, starts, ends, c, _hc(), rate, outside)
    return rate, outside


@kernel
def _fill_rates(
    offsets: NDArray,
    v: Floats,
    acc: Floats,
    starts: NDArray,
    ends: NDArray,
    c: Floats,
    hc: Floats,
    rate: Floats,
    outside: NDArray,
) -> None:
    for row in range(len(offsets) - 1):
        at, size = starts[row], ends[row] - starts[row]
        for i in range(offsets[row], offsets[row + 1]):
            if not (math.isfinite(v[i]) and math.isfinite(acc[i])):
                continue
            if size == _VT_MICRO_SIZE:
                rate[i], outside[i] = _vt_micro(c, at, hc, v[i], acc[i])
            elif size == _INT_PANIS_SIZE:
                rate[i], outside[i] = _int_panis(c, at, v[i], acc[i])


def rates_along(
    offsets: NDArray, v: Floats, acc: Floats, coefficients: pa.Array
) -> tuple[Floats, NDArray]:
    """Each point's rate, by its list's coefficients, and whether it is outside their range."""
    starts, c = unpack(coefficients, floats_to_read)
    sizes = np.diff(starts)
    if not set(sizes.tolist()) <= {0, _VT_MICRO_SIZE, _INT_PANIS_SIZE, _MOVES_SIZE}:
        raise ValueError("these are not a model's coefficients; take them from emission_models")
    rate, outside = _rates(offsets, v, acc, starts[:-1], starts[1:], c)
    if (sizes == _MOVES_SIZE).any():
        counts = np.diff(offsets)
        these = np.repeat(sizes == _MOVES_SIZE, counts) & np.isfinite(v + acc)
        rate[these] = _by_mode(c, np.repeat(starts[:-1], counts)[these], v[these], acc[these])
    return rate, outside


def _by_mode(c: Floats, at: NDArray, v: Floats, acc: Floats) -> Floats:
    load = RoadLoad._make(c[at + term] for term in range(_CLIMB_AT))
    mode = modes(v, acc + c[at + _CLIMB_AT], np.zeros(len(v)), load)
    return c[at + _CLIMB_AT + 1 + mode] * c[at + _MOVES_SIZE - 1]


def hc_rate(v: Floats, acc: Floats) -> Floats:
    """In mg/s, from m/s and m/s²."""
    offsets, starts = np.array([0, len(v)]), np.array([0, _VT_MICRO_SIZE])
    return _rates(offsets, v, acc, starts[:-1], starts[1:], _hc())[0]


_RATE = pa.struct([("rate", pa.float64()), ("outside", pa.bool_())])
_SUMS = pa.struct([("amount", DOUBLES), ("outside_s", DOUBLES)])


def _emission_rate(coefficients: pa.Array, v: pa.Array, acc: pa.Array) -> pa.Array:
    motion = floats_to_read(v), floats_to_read(acc)
    return to_arrow(rates_along(np.arange(len(v) + 1), *motion, coefficients), _RATE)


def _emission_rate_along(coefficients: pa.Array, v: pa.Array, acc: pa.Array) -> pa.Array:
    offsets, (speed, push) = flatten([v, acc])
    return pack(offsets, rates_along(offsets, speed, push, coefficients)[0])


def _emission_sums(formulas: pa.Array, t_ms: pa.Array, v: pa.Array, acc: pa.Array) -> pa.Array:
    """Each track's integrals over time, by the trapezoid rule, for each model of its list."""
    offsets, (t, speed, push) = flatten([t_ms, v, acc])
    half_steps = np.diff(t, append=t[-1:]) / 2000
    half_steps[offsets[1:] - 1] = 0
    seconds = half_steps + np.roll(half_steps, 1)
    listed = list_offsets(formulas)
    starts, c = unpack(items(formulas), floats_to_read)
    counts, sums = np.diff(listed), np.empty((2, listed[-1]))
    for place in range(counts.max(initial=0)):
        # A kind of vehicle may have fewer models than the others.
        has, model = place < counts, np.minimum(listed[:-1] + place, listed[1:] - 1)
        found = _rates(offsets, speed, push, starts[model], starts[model + 1], c)
        for total, values in zip(sums, found, strict=True):
            total[model[has]] = np.add.reduceat(values * seconds, offsets[:-1])[has]
    return pa.Array.from_buffers(
        _SUMS, len(counts), [None], children=[pack(listed, s) for s in sums]
    )


_MOTION = {"v_mps": DOUBLES, "a_mps2": DOUBLES}

UDFS = [
    *functions.UDFS,
    by_row(
        "hc_rate",
        hc_rate,
        "v_mps a_mps2",
        pa.float64(),
        "Hydrocarbon emission (mg/s) by the built-in VT-Micro table.",
    ),
    Udf(
        "emission_rate",
        _emission_rate,
        {"coefficients": DOUBLES, "v_mps": pa.float64(), "a_mps2": pa.float64()},
        _RATE,
        "The rate (g/s or L/s) by a row of emission_models, and whether it is outside its range.",
    ),
    Udf(
        "emission_rate_along",
        in_pieces(_emission_rate_along, tracks_at=1),
        {"coefficients": DOUBLES, **_MOTION},
        DOUBLES,
        "",
    ),
    Udf(
        "emission_sums",
        in_pieces(_emission_sums, tracks_at=1),
        {"formulas": pa.list_(DOUBLES), "t_ms": pa.list_(pa.int64()), **_MOTION},
        _SUMS,
        "",
    ),
]
