"""Flow over some minutes in every bin: held to the detectors, and carried along with the vehicles.

Where no detector tells, it leans on earlier days, and then on the count of probes.
"""

from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .detectors import Detector
from .probe_grid import CREEP_MPS, Z_90, ProbeGrid, crowding, queued, speed_at
from .smoothing import mean_nearby, sum_nearby
from .stretches import Levels, held_to_stations

# Counts are smoothed over this time. What is quicker is a platoon or a wave.
SLOW_S = 240.0
# Relative standard deviations: of a station's smoothed count; of the change in flow over a
# kilometre of free road, and over a minute spent in a queue; and of a ramp's share of the flow.
COUNT_SD, PER_KM_SD, PER_QUEUED_MINUTE_SD, RAMP_SD = 0.02, 0.02, 0.04, 0.25
# Those are believed as much as this many stations, each predicted from the others.
USUAL_STATIONS = 2.0
# A speed field that says a stretch squeezed or spread the flow by more than this is mistaken.
LARGEST_SQUEEZE = 2.0
# With nothing else to go by, flow departs from the recording's mean by this share over an hour or
# so, and from that again by the second over minutes.
HOURLY_SD, HOURLY_S, DEMAND_SD, DEMAND_S = 0.6, 2400.0, 0.2, 600.0
# A recording shorter than this shows only part of that range.
WHOLE_RANGE_S = 6 * 3600.0
# A flow too small to matter, which keeps ratios finite on an empty road.
TRICKLE_VPS = 1e-4
_FITTING_ROUNDS = 8


class Flow(NamedTuple):
    flow_vps: Floats
    # Relative variances: of what lasts for hours, and of what lasts for minutes.
    lasting: Floats
    passing: Floats

    @property
    def variance(self) -> Floats:
        return self.lasting + self.passing


def hourly_variance(grid: ProbeGrid) -> float:
    return HOURLY_SD**2 * min(1, grid.time_s.shape[-1] * grid.duration_s / WHOLE_RANGE_S)


def steady_flow(mean_vps: Floats, levels: Levels, grid: ProbeGrid) -> Flow:
    """What is known with neither detectors nor earlier days."""
    level, shape = np.exp(levels.log_level), grid.time_s.shape
    flow = np.broadcast_to(mean_vps * level / level.mean(axis=1, keepdims=True), shape)
    return Flow(flow + TRICKLE_VPS, np.array(hourly_variance(grid)), np.array(DEMAND_SD**2))


def station_levels(detectors: list[Detector], t_bins: int) -> Floats:
    """Log flow of each station on a common profile, so that hours it missed do not count."""
    cover = np.array([d.total(np.ones(len(d.start)), t_bins) for d in detectors])
    flow = np.array([d.total(d.flow_vps, t_bins) for d in detectors]) + cover * TRICKLE_VPS
    level = np.ones(len(detectors))
    for _ in range(_FITTING_ROUNDS):
        profile = flow.sum(axis=0) / np.maximum(level @ cover, 1e-9)
        level = flow.sum(axis=1) / (cover @ profile)
    return np.log(level)


def _joined(value: Floats, precision: Floats, other: Floats, more: Floats) -> Floats:
    total = precision + more
    return np.array([(value * precision + other * more) / (total + 1e-300), total])


def _arriving(measured: dict[int, Floats], travel: Floats, drift: Floats) -> Floats:
    """Flow and its precision in each stretch, by the stations of the other stretches.

    This is a Kalman filter along the road, run each way. The vehicles that leave a stretch are
    those that entered it `travel` bins before, so a queue that grows lets fewer out than in.
    """
    x_bins, t_bins = len(travel) + 1, travel.shape[1]
    moments, found = np.arange(t_bins), np.zeros((2, 2, x_bins, t_bins))
    growth = np.gradient(travel, axis=1) if t_bins > 1 else np.zeros(travel.shape)
    for side, way in enumerate((1, -1)):
        state = np.zeros((2, t_bins))
        for column in range(x_bins)[::way][:-1]:
            value, precision = _joined(*state, *measured[column]) if column in measured else state
            gap = min(column, column + way)
            then = moments - way * travel[gap]
            value, precision = (np.interp(then, moments, s) for s in (value * precision, precision))
            squeeze = np.clip(np.exp(-way * growth[gap]), 1 / LARGEST_SQUEEZE, LARGEST_SQUEEZE)
            state = found[side, :, column + way]
            state[0] = squeeze * value / (precision + 1e-300)
            state[1] = precision / (1 + precision * drift[gap])
    return _joined(*found[0], *found[1])


def _miss_scale(measured: dict[int, Floats], arriving: Floats) -> float:
    """How much wider than usual the variances must be for 90% of left-out counts to lie inside."""
    misses = []
    for column, (value, precision) in measured.items():
        expected, sure = arriving[:, column]
        both = (precision > 0.5 / COUNT_SD**2) & (sure > 1) & (expected > 0)
        miss = 2 * (value - expected)[both] / (value + expected)[both]
        misses.append(miss**2 / (1 / precision[both] + 1 / sure[both]))
    if not (stations := sum(len(miss) > 0 for miss in misses)):
        return 1.0
    found = np.quantile(np.concatenate(misses), 0.9) / Z_90**2
    return float((stations * found + USUAL_STATIONS) / (stations + USUAL_STATIONS))


def with_detectors(
    prior: Flow,
    detectors: list[Detector],
    held: Floats,
    levels: Levels,
    speed: Floats,
    grid: ProbeGrid,
) -> Flow:
    """Takes one draw. `held` is the result of `held_to_stations`."""
    t_bins, scale = speed.shape[2], np.exp(held[0])[:, None]
    measured = {}
    for d in detectors:
        parts = np.array([d.total(part, t_bins) for part in (d.flow_vps, np.ones(len(d.start)))])
        flow, cover = mean_nearby(np.maximum(parts, 0), grid, seconds=SLOW_S)
        cover = np.where(cover > 1e-6, cover, 0)
        value = flow / np.maximum(cover, 1e-6) / scale[d.column]
        measured[d.column] = np.array([value, np.minimum(cover, 1) / COUNT_SD**2])
    crowded = mean_nearby(crowding(speed[0]), grid, seconds=SLOW_S)
    between = np.maximum(speed_at((crowded[1:] + crowded[:-1]) / 2), CREEP_MPS)
    travel_s = grid.length_m / between
    drift = PER_QUEUED_MINUTE_SD**2 * queued(between) * travel_s / 60
    drift += PER_KM_SD**2 * grid.length_m / 1000
    steps = np.diff(levels.log_level[0], axis=0)
    drift += RAMP_SD**2 * np.abs(steps * sum_nearby(steps, grid, 2 * grid.length_m))
    arriving = _arriving(measured, travel_s / grid.duration_s, drift)
    widening = _miss_scale(measured, arriving)
    for column, own in measured.items():
        arriving[:, column] = _joined(*arriving[:, column], *own)
    flow, precision = arriving[0] * scale + TRICKLE_VPS, arriving[1] / widening
    # The prior gives way wherever detectors speak: its errors are not independent of theirs.
    told = precision * prior.variance
    weight = told**2 / (1 + told**2)
    return Flow(
        weight * flow + (1 - weight) * prior.flow_vps,
        weight * held[1][:, None] + (1 - weight) * prior.lasting,
        weight / (precision + 1e-300) + (1 - weight) * prior.passing,
    )


def with_counts(prior: Flow, probes: ProbeGrid, exposure: Floats, noise: Floats) -> Flow:
    """Moves the flow towards the probes' count, by as much as it is unsure (gamma and Poisson).

    `exposure` is the share of vehicles that are probes, and zero where the feed does not reach.
    `noise` is the variance of their count as a share of Poisson's.
    """
    flow, left = prior.flow_vps, []
    counted = (exposure > 0) * probes.passed / noise
    for variance, seconds in ((prior.lasting, HOURLY_S), (prior.passing, DEMAND_S)):
        expected = flow * exposure * probes.duration_s / noise
        seen, due = (sum_nearby(part, probes, seconds=seconds) for part in (counted, expected))
        flow = flow * (1 + variance * seen) / (1 + variance * due)
        left.append(variance / (1 + variance * seen))
    return Flow(flow, *left)


def stations_hold(
    today: list[Detector], earlier: list[Detector], levels: Levels, grid: ProbeGrid
) -> Floats:
    """Each stretch's level. Earlier days count as a further day, for stations that are out."""
    t_bins = grid.time_s.shape[-1]
    parts: dict[int, list[Floats]] = {}
    for shift, detectors in ((0, today), (t_bins, earlier)):
        for d in detectors:
            readings = np.array([d.start + shift, d.end + shift, d.flow_vps])
            parts.setdefault(d.column, []).append(readings)
    joint = [Detector(column, *np.hstack(parts[column])) for column in sorted(parts)]
    columns = np.array(sorted(parts))
    return held_to_stations(levels, columns, station_levels(joint, 2 * t_bins), grid.length_m)
