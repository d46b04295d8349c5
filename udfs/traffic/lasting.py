"""Separates what lasts in a series from its noise."""

import math

import numpy as np

from probewave.udfs.jit import kernel
from probewave.udfs.lists import Floats


def lasting_part(
    measured: Floats, precision: Floats, variance: Floats, memory: float
) -> tuple[Floats, Floats]:
    """A Kalman smoother along the last axis: the signal's mean and variance, given all the series.

    The signal has prior `variance` and a correlation of `memory` from one step to the next.
    `precision` is one over the variance of each measurement's noise, and zero where there is none.
    """
    rows = [values.reshape(-1, values.shape[-1]) for values in (measured, precision, variance)]
    mean, left = np.empty((2, *rows[0].shape))
    _smooth(rows[0], rows[1], rows[2], memory, mean, left)
    return mean.reshape(measured.shape), left.reshape(measured.shape)


@kernel
def _smooth(
    measured: Floats, precision: Floats, variance: Floats, memory: float, mean: Floats, left: Floats
) -> None:
    renewal = 1 - memory * memory
    for row in range(measured.shape[0]):
        m, v = 0.0, 1.0
        for i in range(measured.shape[1]):
            m, v = memory * m, memory * memory * v + renewal
            v /= 1 + v * variance[row, i] * precision[row, i]
            sd = math.sqrt(variance[row, i])
            m += v * sd * precision[row, i] * (measured[row, i] - sd * m)
            mean[row, i], left[row, i] = m, v
        for i in range(measured.shape[1] - 1, -1, -1):
            if i < measured.shape[1] - 1:
                ahead = memory * memory * left[row, i] + renewal
                gain = memory * left[row, i] / ahead
                m = mean[row, i] + gain * (m - memory * mean[row, i])
                v = left[row, i] + gain * gain * (v - ahead)
            mean[row, i], left[row, i] = m * math.sqrt(variance[row, i]), v * variance[row, i]
