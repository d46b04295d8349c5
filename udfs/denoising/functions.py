"""The SQL functions that smooth and differentiate whole tracks. See docs/denoising.md."""

from functools import partial

import pyarrow as pa

from probewave.udfs.lists import DOUBLES, Floats
from probewave.udfs.spec import Udf

from .batches import Times, apply
from .recipe import Recipe
from .series import Series, check_positive

_DOUBLE, _TEXT, _FLAG = pa.float64(), pa.string(), pa.bool_()
_TRACK = pa.struct([(name, DOUBLES) for name in ("x_m", "v_mps", "a_mps2", "jerk_mps3")])
_SMOOTHERS = {
    "moving_average": "Mean over a centred window",
    "lowess": "Local straight-line regression",
    "loess": "Local quadratic regression",
    "rlowess": "Local straight-line regression that rejects outliers",
    "rloess": "Local quadratic regression that rejects outliers",
}


def smooth_evenly(method: str, values: pa.Array, span: pa.Array) -> pa.Array:
    def run(series: Series, y: Floats, span: float) -> list[Floats]:
        return [series.smooth(y, method, span, None)]

    return apply(run, None, [values], [span], required=[span])[0]


def smooth(
    t_s: pa.Array, values: pa.Array, method: pa.Array, span: pa.Array, span_s: pa.Array
) -> pa.Array:
    def run(series: Series, y: Floats, method: str, span: float, span_s: float) -> list[Floats]:
        return [series.smooth(y, method, span, span_s)]

    return apply(run, Times(t_s), [values], [method, span, span_s], required=[method])[0]


def tikhonov_derivative(
    values: pa.Array, dt: pa.Array, alpha: pa.Array, nonnegative: pa.Array
) -> pa.Array:
    def run(series: Series, y: Floats, dt: float, alpha: float, nonnegative: bool) -> list[Floats]:
        timed = Series(series.offsets, series.t * check_positive("dt", dt, 0.1))
        return [timed.differentiate(y, "l2", alpha, nonnegative)]

    settings = [dt, alpha, nonnegative]
    return apply(run, None, [values], settings, required=settings)[0]


def differentiate(
    t_s: pa.Array, values: pa.Array, method: pa.Array, alpha: pa.Array, nonnegative: pa.Array
) -> pa.Array:
    def run(series: Series, y: Floats, method: str, alpha: float, positive: bool) -> list[Floats]:
        return [series.differentiate(y, method, alpha, positive)]

    settings = [method, alpha, nonnegative]
    return apply(run, Times(t_s), [values], settings, required=[method, nonnegative])[0]


def consistent_position(t_s: pa.Array, x: pa.Array, a: pa.Array) -> pa.Array:
    return apply(lambda series, x, a: [series.consistent_position(x, a)], Times(t_s), [x, a])[0]


def denoise_track(t_ms: pa.Array, x_m: pa.Array, steps: pa.Array) -> pa.Array:
    def run(series: Series, raw: Floats, steps: str) -> list[Floats]:
        return Recipe.from_json(steps).apply(series, raw)

    fields = apply(run, Times(t_ms, 1000.0), [x_m], [steps], [steps], results=len(_TRACK))
    return pa.StructArray.from_arrays(fields, fields=list(_TRACK))


UDFS = [
    *(
        Udf(
            name,
            partial(smooth_evenly, name),
            {"values": DOUBLES, "span": _DOUBLE},
            DOUBLES,
            f"{summary}, on evenly spaced values. The window is the fraction `span` of the list.",
        )
        for name, summary in _SMOOTHERS.items()
    ),
    Udf(
        "smooth",
        smooth,
        {"t_s": DOUBLES, "values": DOUBLES, "method": _TEXT, "span": _DOUBLE, "span_s": _DOUBLE},
        DOUBLES,
        "Any smoother by name, at any times. Give the window as a fraction or in seconds.",
    ),
    Udf(
        "tikhonov_derivative",
        tikhonov_derivative,
        {"values": DOUBLES, "dt": _DOUBLE, "alpha": _DOUBLE, "nonnegative": _FLAG},
        DOUBLES,
        "Derivative of values that are `dt` apart, with an L2 penalty `alpha` on its changes.",
    ),
    Udf(
        "differentiate",
        differentiate,
        {
            "t_s": DOUBLES,
            "values": DOUBLES,
            "method": _TEXT,
            "alpha": _DOUBLE,
            "nonnegative": _FLAG,
        },
        DOUBLES,
        "Derivative at any times, by the method l2, l1, ridge or differences.",
    ),
    Udf(
        "consistent_position",
        consistent_position,
        {"t_s": DOUBLES, "x": DOUBLES, "a": DOUBLES},
        DOUBLES,
        "The positions nearest to `x` whose second differences are `a`.",
    ),
    Udf(
        "denoise_track",
        denoise_track,
        {"t_ms": pa.list_(pa.int64()), "x_m": DOUBLES, "steps": _TEXT},
        _TRACK,
        "Position, speed, acceleration and jerk by the recipe in `internal.denoising.steps`.",
    ),
]
