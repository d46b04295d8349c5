"""Sums over a bin's neighbourhood, with weights that fall exponentially from 1 at the bin."""

import math

import numpy as np

from probewave.udfs.jit import kernel
from probewave.udfs.lists import Floats

from .probe_grid import ProbeGrid

# Added at each step, as sums that decay to subnormal numbers make the processor crawl.
_TRACE = 1e-200


def spread(values: Floats, decay: float) -> Floats:
    """Each row convolved with decay^|lag|, by one pass each way."""
    out = np.empty(values.shape)
    fill_spread(values, decay, out)
    return out


@kernel
def fill_spread(values: Floats, decay: float, out: Floats) -> None:
    for row in range(values.shape[0]):
        carried = 0.0
        for i in range(values.shape[1]):
            carried = decay * carried + (values[row, i] + _TRACE)
            out[row, i] = carried
        carried = 0.0
        for i in range(values.shape[1] - 1, -1, -1):
            out[row, i] += decay * carried
            carried = decay * carried + (values[row, i] + _TRACE)


def _along_rows(values: Floats, width: float) -> Floats:
    rows = np.ascontiguousarray(values, np.float64).reshape(-1, values.shape[-1])
    return spread(rows, math.exp(-1 / width)).reshape(values.shape)


def sum_nearby(values: Floats, grid: ProbeGrid, metres: float = 0, seconds: float = 0) -> Floats:
    """The weight falls to 1/e at `metres` along the road, and at `seconds`. Zero leaves an axis."""
    if seconds:
        values = _along_rows(values, seconds / grid.duration_s)
    if metres and values.shape[-2] > 1:
        values = _along_rows(values.mT, metres / grid.length_m).mT
    return values


def mean_nearby(values: Floats, grid: ProbeGrid, metres: float = 0, seconds: float = 0) -> Floats:
    weights = sum_nearby(np.ones(values.shape[-2:]), grid, metres, seconds)
    return sum_nearby(values, grid, metres, seconds) / weights
