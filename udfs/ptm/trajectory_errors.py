"""How far straight lines between a probe's reports lie from the truth. Internal.

In SQL this is a join of every point with its report, once for each sampling period, which took a
fifth of a whole run.
"""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from probewave.udfs.emissions.power import vehicle_power
from probewave.udfs.emissions.rates import rates_along
from probewave.udfs.jit import kernel
from probewave.udfs.lists import (
    DOUBLES,
    Floats,
    Offsets,
    doubles,
    floats,
    items,
    list_offsets,
    read_only,
)
from probewave.udfs.pointwise import flatten, in_pieces, spread
from probewave.udfs.spec import Udf

from .inversion import State, method1, method2, method2_of_truth, method3

Columns = Mapping[str, Floats]

_QUANTITIES = ("v", "a", "rho1", "rho2", "rho3", "q1", "q2", "q3", "hc", "power")
_GAPS = [f"{name}_{part}" for name in _QUANTITIES for part in ("off", "size")]
_COUNTS = ("reports", "reports3", "bounded1", "bounded2", "bounded3", "bounded_hc")
_MODEL = ("a", "b", "rho_jam")
_CAR = ("mass_kg", "grade", "rolling", "drag_kg_per_m")


def _struct(*names: str, kind: pa.DataType | None = None) -> pa.DataType:
    return pa.struct([(name, kind or pa.float64()) for name in names])


_GAP_SUMS = _struct("sampling_period_ms", *_GAPS)
_ERROR_SUMS = _struct("sampling_period_ms", *_COUNTS, *_GAPS)


@kernel
def _gaps(
    starts: Offsets, at: Offsets, reported: Floats, t: Floats, truth: Floats, sums: Floats
) -> None:
    """Series s has the reports starts[s]:starts[s + 1], each made at the point `at` of the truth.

    Gives each series' sum of absolute differences and of absolute true values. A line that lacks
    an end is left out, as is a point with no true value.
    """
    for s in range(len(starts) - 1):
        off = size = 0.0
        for r in range(starts[s], starts[s + 1]):
            first, end, slope = at[r], at[r] + 1, 0.0  # the last report stands for its instant
            if r + 1 < starts[s + 1]:
                end = at[r + 1]
                slope = (reported[r + 1] - reported[r]) / (t[end] - t[first])
            # An unsigned index spares the test for one that counts from the end.
            for i in range(np.uint64(first), np.uint64(end)):
                gap = abs(reported[r] + slope * (t[i] - t[first]) - truth[i])
                off += gap if gap < np.inf else 0.0
                size += abs(truth[i]) if gap < np.inf else 0.0
        sums[0, s], sums[1, s] = off, size


class _Comparison:
    """Tracks' points, and their reports sorted into a series for each track and sampling period."""

    def __init__(self, truth: pa.Array, reports: pa.Array) -> None:
        self.offsets, series = flatten(truth.flatten())
        self.truth = dict(zip(truth.type.names, series, strict=True))
        listed = items(reports)
        given = dict(zip(listed.type.names, map(floats, listed.flatten()), strict=True))
        track = np.repeat(np.arange(len(reports)), np.diff(list_offsets(reports)))
        kept = np.flatnonzero(np.diff(self.offsets)[track] > 0)
        at = self._points(track[kept], given["t_ms"][kept])
        periods, period = np.unique(given["sampling_period_ms"][kept], return_inverse=True)
        series_of = track[kept] * len(periods) + period
        # They come nearly in order, which a stable sort is quick to see.
        order = np.argsort(series_of * self.offsets[-1] + at, kind="stable")
        self.reports = {name: values[kept[order]] for name, values in given.items()}
        self._track, self._at = track[kept[order]], at[order]
        self._firsts = np.flatnonzero(np.diff(series_of[order], prepend=-1))
        self.report_offsets = np.searchsorted(self._track, np.arange(len(reports) + 1))

    def _points(self, track: Offsets, when: Floats) -> Offsets:
        """The first point of each report's track that is not before it, or else the last."""
        t, first, last = self.truth["t_ms"], self.offsets[track], self.offsets[track + 1] - 1
        # One clock that runs on through all the tracks. Whole milliseconds add up exactly.
        clock = np.cumsum(np.maximum(np.diff(t, prepend=t[:1]), 1))
        return np.clip(np.searchsorted(clock, clock[first] + when - t[first]), first, last)

    def gaps(self, reported: Columns, truth: Columns) -> list[Floats]:
        starts = np.append(self._firsts, len(self._at))
        sums = np.empty((len(_QUANTITIES), 2, len(self._firsts)))
        for name, out in zip(_QUANTITIES, sums, strict=True):
            _gaps(starts, self._at, reported[name], self.truth["t_ms"], read_only(truth[name]), out)
        return list(sums.reshape(len(_GAPS), -1))

    def count(self, flags: np.ndarray) -> Floats:
        so_far = np.append(0, np.cumsum(flags))
        return np.diff(so_far[np.append(self._firsts, len(flags))]).astype(np.float64)

    def by_track(self, columns: list[Floats], kind: pa.DataType) -> pa.Array:
        """For each track, one item per sampling period."""
        fields = map(doubles, [self.reports["sampling_period_ms"][self._firsts], *columns])
        sums = pa.StructArray.from_arrays(list(fields), fields=list(kind))
        ends = np.searchsorted(self._track[self._firsts], np.arange(len(self.offsets)))
        buffers = [None, pa.py_buffer(ends.astype(np.int32))]
        return pa.Array.from_buffers(pa.list_(kind), len(ends) - 1, buffers, children=[sums])


def _quantities(motion: Columns, k: Columns, second: State) -> tuple[dict[str, Floats], list]:
    """Each of the paper's quantities, and for each method where a bound acts."""
    v, a, model = motion["v"], motion["a"], (k["a"], k["b"], k["rho_jam"])
    states = method1(v, a, *model, k["relaxation_s"]), second, method3(v, *model)
    found = {"v": v, "a": a, "hc": motion["hc"]}
    found["power"] = vehicle_power(v, a, *(k[name] for name in _CAR))
    for number, (density, deviation, _) in enumerate(states, 1):
        found[f"rho{number}"], found[f"q{number}"] = k["rho_jam"] - density, deviation
    return found, [bounded for *_, bounded in states]


def track_error_sums(
    truth: pa.Array, reports: pa.Array, constants: pa.Array, hc: pa.Array
) -> pa.Array:
    """From motion to the sums, so that no quantity passes through SQL at the size of the data."""
    both = _Comparison(truth, reports)
    given = dict(zip(constants.type.names, map(floats, constants.flatten()), strict=True))
    for motion, offsets in ((both.truth, both.offsets), (both.reports, both.report_offsets)):
        motion["hc"], motion["outside"] = rates_along(offsets, motion["v"], motion["a"], hc)
    with np.errstate(all="ignore"):
        k = {name: spread(values, both.offsets) for name, values in given.items()}
        model = [k[name] for name in (*_MODEL, "relaxation_s")]
        second = method2_of_truth(both.truth["v"], both.truth["a"], k["step_s"], *model)
        true, _ = _quantities(both.truth, k, second)

        k = {name: spread(values, both.report_offsets) for name, values in given.items()}
        model = [k[name] for name in (*_MODEL, "relaxation_s")]
        probe = both.reports
        # With the central speed, Method 2 would be LWR with no deviation at all.
        second = method2(probe["v_back"], probe["a"], probe["v_x"], *model)
        reported, bounded = _quantities(probe, k, second)
    flags = [np.ones(len(probe["v"])), np.isfinite(reported["rho3"]), *bounded, probe["outside"]]
    for name in ("rho3", "q3"):
        reported[name] = np.where(probe["fast"] > 0, reported[name], np.nan)
    return both.by_track([*map(both.count, flags), *both.gaps(reported, true)], _ERROR_SUMS)


def interpolation_gaps(truth: pa.Array, reports: pa.Array) -> pa.Array:
    """The gaps alone, of given quantities. The `_at` macros in databases of format 1 call it."""
    both = _Comparison(truth, reports)
    return both.by_track(both.gaps(both.reports, both.truth), _GAP_SUMS)


UDFS = [
    Udf(
        "track_error_sums",
        in_pieces(track_error_sums),
        {
            "truth": _struct("t_ms", "v", "a", kind=DOUBLES),
            "reports": pa.list_(
                _struct("sampling_period_ms", "t_ms", "v", "v_back", "a", "v_x", "fast")
            ),
            "constants": _struct("step_s", *_MODEL, "relaxation_s", *_CAR),
            "hc": DOUBLES,
        },
        pa.list_(_ERROR_SUMS),
        "",
    ),
    Udf(
        "interpolation_gaps",
        interpolation_gaps,
        {
            "truth": _struct("t_ms", *_QUANTITIES, kind=DOUBLES),
            "reports": pa.list_(_struct("sampling_period_ms", "t_ms", *_QUANTITIES)),
        },
        pa.list_(_GAP_SUMS),
        "",
    ),
]
