"""How much traffic each stretch carries, relative to the others. It steps at ramps."""

from itertools import product
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats, Offsets

from .probe_grid import ProbeGrid
from .smoothing import mean_nearby, sum_nearby

# Sparse reports blur a ramp over about this distance, so steps that near are judged together.
RAMP_M = 300.0
# A fleet does not use a ramp quite as others do: the relative error of the step that it shows.
FLEET_SD = 0.15
# No stretch is taken, on the probes' word, to carry more than twice the usual, or less than half.
LARGEST_LOG_LEVEL = 0.7
# The level also drifts at ramps that no probe shows. This is its standard deviation over a
# kilometre, with probes that are counted and without, until stations show what it is.
DRIFT_SD, BLIND_DRIFT_SD = 0.025, 0.2
# Beyond this distance a station says no more of a stretch than any other does.
DRIFT_REACH_M = 30_000.0
# What is peculiar to a station, such as a lane that it misses, and how far that reaches.
STATION_SD, STATION_REACH_M = 0.02, 150.0
# A station is odd if its neighbours miss it by over this many standard deviations.
ODD_SDS = 1.5
# With no probes to show it, flow may dip by this share between an exit and the next entrance,
# however well the stations on either side agree.
INTERCHANGE_SD = 0.17
# Both deviations are tried at these powers of e times the usual, which has this prior spread.
_TRIED, _PRIOR_SD = np.arange(-1.5, 3.1, 0.5), 0.9


class Levels(NamedTuple):
    """By draw and stretch, with a last axis of one, to broadcast against a grid."""

    log_level: Floats
    # The variance that the step into each stretch adds to it.
    step_variance: Floats
    # Whether probes would show any ramp that there is.
    ramps_seen: bool


def probe_levels(passed: Floats, churn: Floats, share: Floats, grid: ProbeGrid) -> Levels:
    """Vehicles are conserved, so the number of probes that `passed` changes only at ramps.

    The same probes pass every stretch, which makes this far more precise than a count. Its noise
    comes from the `churn`: those that join or leave, or are on the road at the start or the end.
    """
    seen = passed > 0.01
    # The stretch in which a feed ends is covered only in part.
    padded = np.pad(seen, ((0, 0), (1, 1), (0, 0)), constant_values=True)
    seen = seen & padded[:, 2:] & padded[:, :-2]
    both = seen & np.roll(seen, 1, axis=1)
    both[:, 0] = False
    before = np.roll(passed, 1, axis=1)
    step = np.log(np.where(both, passed, 1) / np.where(both, before, 1))
    noise = (1 - share) * np.maximum(churn, np.abs(passed - before)) + 1e-9
    noise = both * noise / np.maximum(passed * before, 1e-4)
    near, chance = (sum_nearby(part, grid, RAMP_M) for part in (step, noise))
    belief = near**2 / (near**2 + chance + 1e-12)
    level = np.cumsum(step * belief, axis=1)
    level -= np.median(level, axis=1, keepdims=True)
    variance = belief * noise + FLEET_SD**2 * np.abs(step * belief * near)
    return Levels(np.clip(level, -LARGEST_LOG_LEVEL, LARGEST_LOG_LEVEL), variance, True)


def report_levels(passed: Floats, share: Floats, grid: ProbeGrid) -> Levels:
    """The same for anonymous reports. Each stands for a whole step, which may skip a stretch."""
    seen, step_m = (passed > 0.01).astype(np.float64), grid.period_s * grid.mean_speed_mps
    smooth = mean_nearby(passed, grid, step_m) / np.maximum(mean_nearby(seen, grid, step_m), 1e-9)
    lumping = grid.lumping(np.array(grid.mean_speed_mps)) / (1 + step_m / grid.length_m) ** 2
    return probe_levels(seen * smooth, 1 + lumping * smooth / (1.001 - share), share, grid)


def _covariance(
    levels: Levels, a: Offsets, b: Offsets, length_m: float, drift_sd: float, station_sd: float
) -> Floats:
    """Of the errors of the probes' levels in the stretches `a` and `b`, up to a constant."""
    walked, apart_m = np.cumsum(levels.step_variance[0, :, 0]), np.abs(a - b) * length_m
    drift = drift_sd**2 * DRIFT_REACH_M / 2000 * np.exp(-apart_m / DRIFT_REACH_M)
    own = station_sd**2 * np.exp(-apart_m / STATION_REACH_M)
    return np.asarray(walked[-1] - np.abs(walked[a] - walked[b]) / 2 + drift + own)


def held_to_stations(
    levels: Levels, columns: Offsets, log_flows: Floats, length_m: float
) -> Floats:
    """Each stretch's log flow and its variance, by ordinary kriging of what stations add.

    The two deviations are means over those tried, weighted by how well they explain the stations.
    """
    usual = np.array([DRIFT_SD if levels.ramps_seen else BLIND_DRIFT_SD, STATION_SD])
    excess, ones = log_flows - levels.log_level[0, columns, 0], np.ones(len(columns))
    tried, scores = np.array(list(product(_TRIED, _TRIED))), []
    for powers in tried:
        among = _covariance(levels, columns[:, None], columns, length_m, *usual * np.exp(powers))
        by_excess, by_ones = np.linalg.solve(among, np.array([excess, ones]).T).T
        misfit = excess @ by_excess - by_excess.sum() ** 2 / by_ones.sum()
        size = np.linalg.slogdet(among)[1] + np.log(by_ones.sum())
        scores.append(-(misfit + size + powers @ powers / _PRIOR_SD**2) / 2)
    belief = np.exp(np.array(scores) - max(scores))
    sds = usual * np.exp(belief @ tried / belief.sum())

    every = np.arange(levels.log_level.shape[1], dtype=np.int64)
    among = _covariance(levels, columns[:, None], columns, length_m, *sds)
    across = _covariance(levels, columns[:, None], every, length_m, *sds)
    # A station that its neighbours contradict speaks for its own place, and less for theirs.
    inverse = np.linalg.inv(among)
    inverse -= np.outer(inverse.sum(axis=0), inverse.sum(axis=0)) / inverse.sum()
    if len(columns) > 2:
        odd = np.maximum((inverse @ excess) ** 2 / inverse.diagonal() - ODD_SDS**2, 0)
        odd = odd / inverse.diagonal()
        among, across = among + np.diag(odd), across + odd[:, None] * (columns[:, None] == every)
    weights, by_ones = np.linalg.solve(among, across), np.linalg.solve(among, ones)
    rest = 1 - weights.sum(axis=0)
    found = excess @ weights + rest * (excess @ by_ones) / by_ones.sum()
    variance = _covariance(levels, every, every, length_m, *sds) - (weights * across).sum(axis=0)
    variance = np.maximum(variance + rest**2 / by_ones.sum(), 0)
    if not levels.ramps_seen:
        apart_m = np.abs(columns[:, None] - every).min(axis=0) * length_m
        variance += INTERCHANGE_SD**2 * (1 - np.exp(-apart_m / STATION_REACH_M))
    return np.array([levels.log_level[0, :, 0] + found, variance])
