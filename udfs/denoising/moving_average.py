"""The moving average, over a window that shrinks at a track's ends so as to stay centred."""

import numpy as np

from probewave.udfs.jit import helper, kernel
from probewave.udfs.lists import Floats, Offsets, longest

from .windows import window_size


@helper
def _average(
    t: Floats, y: Floats, size: int, reach: float, out: Floats, t_sums: Floats, y_sums: Floats
) -> None:
    n = len(y)
    # Running sums keep their precision on long tracks once the overall trend is taken out.
    mean_step, trend = (t[-1] - t[0]) / (n - 1), (y[-1] - y[0]) / (n - 1)
    t_sums[0] = y_sums[0] = 0.0
    for i in range(n):
        t_sums[i + 1] = t_sums[i] + (t[i] - t[0] - i * mean_step)
        y_sums[i + 1] = y_sums[i] + (y[i] - y[0] - i * trend)
    first = last = 0
    for i in range(n):
        half = min(size // 2, i, n - 1 - i)
        if reach:
            while t[i] - t[first] > reach * (1 + 1e-6):
                first += 1
            while last + 1 < n and t[last + 1] - t[i] <= reach * (1 + 1e-6):
                last += 1
            half = min(i - first, last - i)
        if half > 0:
            low, high, count = i - half, i + half, 2 * half + 1
            mean_t = (t_sums[high + 1] - t_sums[low]) / count + t[0] + i * mean_step
            mean_y = (y_sums[high + 1] - y_sums[low]) / count + y[0] + i * trend
            # With uneven steps the mean belongs to another time, so it is moved along the chord.
            out[i] = mean_y + (t[i] - mean_t) * (y[high] - y[low]) / (t[high] - t[low])


def moving_average(
    offsets: Offsets, t: Floats, y: Floats, span: float, in_seconds: bool, out: Floats
) -> None:
    """Smooths each list into `out`, which starts as a copy of `y`."""
    _average_each(offsets, t, y, span, in_seconds, out, np.empty((2, longest(offsets) + 1)))


@kernel
def _average_each(
    offsets: Offsets, t: Floats, y: Floats, span: float, in_seconds: bool, out: Floats, work: Floats
) -> None:
    for row in range(len(offsets) - 1):
        part = slice(offsets[row], offsets[row + 1])
        if part.stop - part.start > 2:
            size, reach = window_size(t[part], span, in_seconds, work[0])
            _average(t[part], y[part], size, reach, out[part], work[0], work[1])
