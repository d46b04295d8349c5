"""The adaptive smoothing method of Treiber and Helbing (2002), as a baseline for speed."""

import numpy as np

from probewave.udfs.lists import Floats

from .probe_grid import ProbeGrid, SpeedField
from .smoothing import spread

# The method's customary constants: 80, -15, 60 and 20 km/h.
FREE_WAVE_MPS, CONGESTED_WAVE_MPS = 80 / 3.6, -15 / 3.6
CROSSOVER_MPS, TRANSITION_MPS = 60 / 3.6, 20 / 3.6
WIDTH_M, WIDTH_S = 100.0, 5.0


def _filtered(probes: ProbeGrid, values: Floats, wave_mps: float) -> Floats:
    """Shears time so that the wave stands still, which makes the kernel separable."""
    x_bins, t_bins = values.shape
    shifts = np.arange(x_bins) * probes.length_m / wave_mps / probes.duration_s
    shifts = shifts.max() - shifts
    moments, padded = np.arange(-1, t_bins + 1), np.arange(t_bins + int(shifts.max()) + 1)
    rows = zip(shifts, np.pad(values, ((0, 0), (1, 1))), strict=True)
    sheared = np.array([np.interp(padded - shift, moments, row) for shift, row in rows])
    in_time = np.exp(-probes.duration_s / max(WIDTH_S, probes.duration_s / 2))
    in_space = np.exp(-probes.length_m / max(WIDTH_M, probes.length_m / 2))
    smooth = spread(spread(sheared, in_time).T.copy(), in_space).T
    rows = zip(shifts, smooth, strict=True)
    return np.array([np.interp(moments[1:-1] + shift, padded, row) for shift, row in rows])


def _along(probes: ProbeGrid, wave_mps: float) -> SpeedField:
    # A trace of the mean everywhere stands in where the weights of all probes underflow.
    time = probes.time_s + 1e-12
    speed = (probes.distance_m + 1e-12 * probes.mean_speed_mps) / time
    weight, first, second = (_filtered(probes, time * speed**n, wave_mps) for n in range(3))
    return SpeedField(first / weight, np.maximum(second / weight - (first / weight) ** 2, 0))


def adaptive_field(probes: ProbeGrid) -> SpeedField:
    """The method has no variance of its own: the scatter of nearby reports stands in for it."""
    free, congested = _along(probes, FREE_WAVE_MPS), _along(probes, CONGESTED_WAVE_MPS)
    slower = np.minimum(free.speed_mps, congested.speed_mps)
    share = (1 + np.tanh((CROSSOVER_MPS - slower) / TRANSITION_MPS)) / 2
    return SpeedField(
        share * congested.speed_mps + (1 - share) * free.speed_mps,
        share * congested.variance + (1 - share) * free.variance,
    )
