"""Speeds that are means over an interval: at a detector, or along a vendor's segment."""

from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats, Mask

from .probe_grid import CREEP_MPS, FREE_MPS, WAVE_MPS, ProbeGrid, SpeedField, painted, queued
from .smoothing import mean_nearby
from .speed_field import probe_support

# Standard deviations of log(speed + WAVE_MPS), in free flow and in a queue: of a reading itself,
# of a minute's speed about a longer mean, and of the change over a kilometre.
READING_SD, WITHIN_SD, PER_KM_SD = (0.02, 0.08), (0.05, 0.35), (0.05, 0.35)
# A mean over this time and length shows all that a bin can hold.
RESOLVED_S, RESOLVED_M = 60.0, 200.0
# Speed drifts as much in this time as over a kilometre, up to the limit of its whole range.
DRIFT_S_PER_KM, LARGEST_SD = 600.0, 0.5
# The share of the squared difference between two stations that is doubt about what lies between.
BETWEEN = 0.7
# Where probes contradict the means, these are this many times less sure than the gap shows.
CONTRADICTION = 3.0
# Loops and probes differ by this much through calibration alone. More is the fleet's own bias.
CALIBRATION = 0.03
# Above this speed even a fleet of trucks is flowing freely.
FREE_FLEET_MPS = 19.0
# Fewer readings in free flow than this cannot calibrate a loop's occupancy, or show a fleet's bias.
FEWEST_READINGS = 6
# In stop-and-go traffic a loop's mean over vehicles is up to twice the space-mean speed.
LEAST_SPEED_RATIO = 0.4


class Spans(NamedTuple):
    """One item for each mean speed. Positions and times count bins from the grid's corner."""

    first: Floats
    last: Floats
    start: Floats
    end: Floats
    speed_mps: Floats


def space_mean_speeds(place: Floats, speed: Floats, flow: Floats, occupancy: Floats) -> Floats:
    """A loop averages over vehicles, and so overrates the speed in a queue. Occupancy does not.

    Speed × occupancy ÷ flow is the vehicles' mean length, which free flow shows for each `place`.
    """
    usable, corrected = (flow > 0) & (occupancy > 0) & (speed > 0), speed.copy()
    for here in (usable & (place == value) for value in np.unique(place[usable])):
        ratio, free = flow[here] / occupancy[here] / speed[here], speed[here] >= FREE_MPS
        if free.sum() >= FEWEST_READINGS:
            ratio = np.clip(ratio / np.median(ratio[free]), LEAST_SPEED_RATIO, 1)
            corrected[here] *= 1 + queued(speed[here]) * (ratio - 1)
    return corrected


def _by_regime(sds: tuple[float, float], slow: Floats) -> Floats:
    return (sds[0] + (sds[1] - sds[0]) * slow) ** 2


def _bridged(value: Floats, variance: Floats, known: Mask, step_km: float) -> Floats:
    """Value and variance on straight lines between the known items of each column."""
    size = len(value)
    index = np.arange(size)[:, None]
    before = np.maximum.accumulate(np.where(known, index, -1), axis=0)
    after = np.minimum.accumulate(np.where(known, index, size)[::-1], axis=0)[::-1]
    before = np.where(before < 0, np.minimum(after, size - 1), before)
    after = np.where(after == size, before, after)
    (first, first_variance), (last, last_variance) = (
        [np.take_along_axis(part, end, axis=0) for part in (value, variance)]
        for end in (before, after)
    )
    part = np.clip((index - before) / np.maximum(after - before, 1), 0, 1)
    away = np.where(after > before, part * (after - index), np.abs(index - before))
    slow = queued(np.minimum(first, last))
    doubt = _by_regime(PER_KM_SD, slow) * away * step_km
    doubt += BETWEEN * part * (1 - part) * np.log((first + WAVE_MPS) / (last + WAVE_MPS)) ** 2
    variance = first_variance + part * (last_variance - first_variance)
    return np.array([first + part * (last - first), variance + np.minimum(doubt, LARGEST_SD**2)])


class _Measured(NamedTuple):
    """The spans' speed in every bin, the variance of log(speed + WAVE_MPS), and where they lie."""

    speed_mps: Floats
    variance: Floats
    covered: Mask


def _measured(spans: Spans, grid: ProbeGrid) -> _Measured | None:
    shape = grid.time_s.shape[-2:]
    cover = painted(spans[:4], np.ones(len(spans.start)), shape)
    if not (covered := cover > 1e-4).any():
        return None
    resolved = np.minimum(max(1, RESOLVED_S / grid.duration_s) / (spans.end - spans.start), 1)
    resolved *= np.minimum(max(1, RESOLVED_M / grid.length_m) / (spans.last - spans.first), 1)
    slow = queued(spans.speed_mps)
    noise = _by_regime(READING_SD, slow) + _by_regime(WITHIN_SD, slow) * (1 - resolved)
    pace, variance = (
        np.where(covered, painted(spans[:4], part, shape) / np.maximum(cover, 1e-4), 1)
        for part in (1 / np.maximum(spans.speed_mps, CREEP_MPS), noise)
    )
    speed, variance = _bridged(1 / pace, variance, covered, grid.length_m / 1000)
    heard = np.broadcast_to(covered.any(axis=0), shape)
    speed, variance = _bridged(speed.T, variance.T, heard.T, grid.duration_s / DRIFT_S_PER_KM).mT
    return _Measured(speed, variance, covered)


def fleet_bias(field: SpeedField, probes: ProbeGrid, loops: Spans) -> Floats:
    """What the probes' speed must be multiplied by in each bin: trucks are slow in free flow."""
    speed, measured = field.speed_mps[0], _measured(loops, probes)
    if measured is None:
        return np.ones(1)
    both = (
        measured.covered
        & (probes.time_s[0] > 0)
        & (np.minimum(speed, measured.speed_mps) > FREE_FLEET_MPS)
    )
    counts = both.sum(axis=1)
    ratios = (both * measured.speed_mps).sum(axis=1) / np.maximum((both * speed).sum(axis=1), 1)
    if not (enough := counts >= FEWEST_READINGS).any():
        return np.ones(1)
    bias = float(np.median(ratios[enough])) - 1
    return 1 + bias**3 / (bias**2 + CALIBRATION**2) * (1 - queued(field.speed_mps))


def with_mean_speeds(
    field: SpeedField | None, probes: ProbeGrid, spans: Spans
) -> SpeedField | None:
    """Joins the probes' `field`, if any, and the spans by their precisions. Takes one draw."""
    measured = _measured(spans, probes)
    if measured is None:
        return field
    speed, variance = measured.speed_mps[None] + WAVE_MPS, measured.variance[None]
    if field is None:
        return SpeedField(speed - WAVE_MPS, variance * speed**2)
    probed = field.speed_mps + WAVE_MPS
    own, support = field.variance / probed**2 + 1e-6, probe_support(probes)
    # A mean is compared with the probes' mean over about as much, which keeps their detail.
    metres = np.median(spans.last - spans.first) * probes.length_m / 3
    seconds = np.median(spans.end - spans.start) * probes.duration_s / 3
    detail = np.log(probed * mean_nearby(1 / probed, probes, metres, seconds))
    gap = np.log(speed / probed) + support * detail
    # Probes that plainly contradict the means have seen what those missed, as between stations.
    variance = np.maximum(variance, support * CONTRADICTION * (gap**2 - own))
    weight = own / (own + support * variance)
    joined = probed * np.exp(weight * gap)
    left = weight**2 * variance + (1 - weight) ** 2 * own
    return SpeedField(np.maximum(joined - WAVE_MPS, 0), left * joined**2, field.driver_variance)
