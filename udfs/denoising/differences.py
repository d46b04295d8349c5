"""Three-point differences on uneven steps, and their inverse."""

import numpy as np

from probewave.udfs.jit import kernel
from probewave.udfs.lists import Floats, Offsets


@kernel
def differences(offsets: Offsets, t: Floats, y: Floats, second: bool, out: Floats) -> None:
    """The first or second derivative of the parabola through each point and its neighbours.

    An end takes the slope of its own step, or its neighbour's second derivative.
    """
    for row in range(len(offsets) - 1):
        first, last = offsets[row], offsets[row + 1] - 1
        if last <= first:
            continue
        slope = (y[first + 1] - y[first]) / (t[first + 1] - t[first])
        out[first] = 0.0 if second else slope
        for i in range(first + 1, last):
            before, slope = slope, (y[i + 1] - y[i]) / (t[i + 1] - t[i])
            bend = (slope - before) / (t[i + 1] - t[i - 1])
            out[i] = 2 * bend if second else before + bend * (t[i] - t[i - 1])
        out[last] = out[last - 1] if second else slope
        if second:
            out[first] = out[first + 1]


@kernel
def consistent_position(offsets: Offsets, t: Floats, x: Floats, a: Floats, out: Floats) -> None:
    """The positions nearest to x whose second differences are a, at all but the two ends.

    Summing a twice gives one such series. All others differ from it by a straight line, so the
    nearest is a least-squares line away. `out` starts as a copy of `x`.
    """
    for row in range(len(offsets) - 1):
        first, end = offsets[row], offsets[row + 1]
        if end - first < 3:
            continue
        slope = (x[first + 1] - x[first]) / (t[first + 1] - t[first])
        for i in range(first + 1, end - 1):
            slope += a[i] * (t[i + 1] - t[i - 1]) / 2
            out[i + 1] = out[i] + slope * (t[i + 1] - t[i])
        mean_t = mean_gap = spread = covariance = 0.0
        for i in range(first, end):
            mean_t += (t[i] - t[first]) / (end - first)
            mean_gap += (x[i] - out[i]) / (end - first)
        mean_t += t[first]
        for i in range(first, end):
            spread += np.square(t[i] - mean_t)
            covariance += (t[i] - mean_t) * (x[i] - out[i] - mean_gap)
        for i in range(first, end):
            out[i] += mean_gap + covariance / spread * (t[i] - mean_t)
