"""LOWESS, LOESS and their robust forms (Cleveland 1979), as the paper's section 4.1 uses them."""

import numpy as np

from probewave.udfs.jit import helper, kernel
from probewave.udfs.lists import Floats, Offsets, longest

from .local_fit import SUMS_SIZE, fit_even_stretches, fit_rest
from .median import median
from .windows import nearest_radii, timed_radii, window_size

ROBUST_PASSES = 5
_CUT = 6.0
# A stopped or steady vehicle has a median residual of zero, which would make outliers of all its
# other points. The floor is this share of the mean step in value: 5 mm at 10 m/s and 10 Hz.
_FLOOR = 5e-3


@helper
def _scale_floor(y: Floats) -> float:
    total, moves = 0.0, 0
    for i in range(len(y) - 1):
        step = abs(y[i + 1] - y[i])
        total += step
        moves += step > 0
    return _FLOOR * total / moves if moves else 1.0


@helper
def _reweigh(y: Floats, fit: Floats, floor: float, weights: Floats) -> None:
    """Bisquare weights, zero from six median absolute residuals on."""
    small = 0
    for i in range(len(y)):
        weights[i] = abs(y[i] - fit[i])
        small += weights[i] <= floor
    scale = floor if 2 * small > len(y) else max(median(weights[: len(y)]), floor)
    per_cut = 1.0 / (_CUT * scale)
    for i in range(len(y)):
        ratio = (y[i] - fit[i]) * per_cut
        inside = max(1.0 - ratio * ratio, 0.0)
        weights[i] = inside * inside


def loess(
    offsets: Offsets,
    times: Floats,
    values: Floats,
    span: float,
    in_seconds: bool,
    quadratic: bool,
    passes: int,
    out: Floats,
) -> None:
    """Smooths each list into `out`, which starts as a copy of `values`."""
    sums, work = np.empty(SUMS_SIZE), np.empty((3, longest(offsets)))
    _loess(offsets, times, values, span, in_seconds, quadratic, passes, out, sums, *work)


@kernel
def _loess(
    offsets: Offsets,
    times: Floats,
    values: Floats,
    span: float,
    in_seconds: bool,
    quadratic: bool,
    passes: int,
    out: Floats,
    sums: Floats,
    radii: Floats,
    weights: Floats,
    fallback: Floats,
) -> None:
    for row in range(len(offsets) - 1):
        part = slice(offsets[row], offsets[row + 1])
        t, y, fit, n = times[part], values[part], out[part], part.stop - part.start
        if n < 2:
            continue
        size, reach = window_size(t, span, in_seconds, weights)
        # A window's two outermost points weigh nothing, and the fit passes through the others.
        if size <= (5 if quadratic else 3):
            continue
        if in_seconds:
            timed_radii(t, reach, radii)
        else:
            nearest_radii(t, size, radii)
        floor = _scale_floor(y)
        for i in range(n):
            weights[i] = 1.0
        for done in range(passes + 1):
            # A stretch that no widening bridges is signal, not outliers: it keeps the plain fit.
            for i in range(n):
                fallback[i], fit[i] = fit[i] if done < 2 else fallback[i], np.nan
            fit_even_stretches(t, y, weights, radii, size, quadratic, sums, fit)
            fit_rest(t, y, weights, radii, quadratic, fit)
            for i in range(n):
                fit[i] = fallback[i] if np.isnan(fit[i]) else fit[i]
            if done < passes:
                _reweigh(y, fit, floor, weights)
