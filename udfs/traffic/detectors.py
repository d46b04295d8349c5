"""Detector flows as evidence: on the relation as a whole, and on the vehicles that they counted.

A reading is taken for the flow in the stretch of bins that holds the detector.
"""

import math
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .lasting import lasting_part
from .probe_grid import CREEP_MPS, ProbeGrid
from .relation import DRIFT_S, KNOTS_MPS, Evidence, Knots, Relation

# A platoon's own density fades within this travel time; slow changes hold over this distance.
PLATOON_S, SLOW_REACH_M = 30.0, 4000.0
# An error in speed is a wave that the probes missed, and runs upstream.
WAVE_MPS, WAVE_REACH_M = -5.0, 400.0
_SLOW_S, _SPEED_ERROR_S = 300.0, 60.0


class Detector(NamedTuple):
    """The readings in one stretch, inside the grid. Times count bins from its start."""

    column: int
    start: Floats
    end: Floats
    flow_vps: Floats

    def mean(self, series: Floats) -> Floats:
        """The mean, during each reading, of a series with one value per bin."""
        edges, running = np.arange(len(series) + 1), np.concatenate([[0], np.cumsum(series)])
        during = np.interp(self.end, edges, running) - np.interp(self.start, edges, running)
        return during / (self.end - self.start)

    def total(self, values: Floats, t_bins: int) -> Floats:
        """In each bin, the sum of the readings' values times the share of it that they cover."""
        edges = np.concatenate([self.start, self.end])
        order = np.argsort(edges, kind="stable")
        rate = np.cumsum(np.concatenate([values, -values])[order])[:-1]
        running = np.concatenate([[0], np.cumsum(rate * np.diff(edges[order]))])
        return np.diff(np.interp(np.arange(t_bins + 1), edges[order], running))


def counted_share(detectors: list[Detector], probes: ProbeGrid) -> float:
    """The probes' flow past the detectors, as a share of the flow that those measured."""
    seen = sum(d.mean(probes.distance_m[d.column]) @ (d.end - d.start) for d in detectors)
    measured = sum(d.flow_vps @ (d.end - d.start) for d in detectors)
    return float(seen / probes.area / measured) if measured > 0 else math.nan


def flow_evidence(
    detector: Detector,
    probes: ProbeGrid,
    relation: Relation,
    speed: Floats,
    variance: Floats,
    level: float,
) -> Evidence:
    """`speed`, its `variance` and `level` are those of the detector's stretch."""
    knots, moving = Knots(speed), level * np.maximum(speed, CREEP_MPS)
    parts = [detector.mean(moving * knots.read(row)) for row in np.diag(relation.density_vpm)]
    seconds = (detector.end - detector.start) * probes.duration_s
    vehicles = max(detector.flow_vps.mean(), 0.01) * seconds
    noise = detector.mean(knots.read(relation.dispersion)) / vehicles
    noise += detector.mean(knots.read(relation.drift)) ** 2 * np.maximum(1, 2 * DRIFT_S / seconds)
    slope = knots.read(np.gradient(np.log(relation.density_vpm), KNOTS_MPS[1])) + level / moving
    noise += detector.mean(slope**2 * variance) * np.maximum(1, 2 * _SPEED_ERROR_S / seconds)
    expected = np.maximum(np.reshape(parts, (len(KNOTS_MPS), -1)).T, 0)
    return Evidence(detector.flow_vps[None], expected[None], 1 / noise[None])


class Departure(NamedTuple):
    """Relative departures from the expected flow, and the share of their variance that is known."""

    value: Floats
    known: Floats


def _split(
    detector: Detector, probes: ProbeGrid, flow: Floats, scatter: Floats, slow: Floats, stay: float
) -> tuple[Departure, Departure]:
    """The slow and the quick departures in the detector's own stretch. `stay` is in bins."""
    t_bins, span = len(flow), float(np.median(detector.end - detector.start))
    residual = detector.flow_vps / detector.mean(flow) - 1
    covered = detector.total(np.ones(len(residual)), t_bins)
    series = detector.total(residual, t_bins) / np.maximum(covered, 1e-6)
    covered = np.where(covered > 1e-6, np.minimum(covered, 1), 0)

    precision = covered / (scatter * max(stay, 1) * 2)
    memory = math.exp(-probes.duration_s / _SLOW_S)
    trend, trend_left = lasting_part(series, precision, slow, memory)

    # A count at a point varies more than the flow over a stretch. The excess in the changes from
    # one reading to the next is that noise.
    changes = np.diff(residual) ** 2 / 2 if len(residual) > 1 else np.zeros(1)
    excess = changes.mean() - scatter.mean() * (1 - math.exp(-span / stay))
    noise = max(excess * span, 0) + 0.02 * scatter
    quick, quick_left = lasting_part(series - trend, covered / noise, scatter, math.exp(-1 / stay))
    # A long reading is blind to what happens within it.
    resolved = min(1, max(stay, 1) / span)
    return (
        Departure(trend, 1 - trend_left / slow),
        Departure(quick, resolved * (1 - quick_left / scatter)),
    )


def _carry(measured: dict[int, Departure], travel: Floats, fade: Floats) -> Departure:
    """Follows vehicles or waves both ways from each detector. `travel` is in bins a column."""
    x_bins, t_bins = len(travel) + 1, travel.shape[1]
    moments = np.arange(t_bins)
    information, weighted = np.ones((x_bins, t_bins)), np.zeros((x_bins, t_bins))

    def join(column: int, part: Departure) -> None:
        information[column] += part.known / (1 - part.known)
        weighted[column] += part.value / (1 - part.known)

    for column, part in measured.items():
        join(column, part)
    for way in (1, -1):
        value = known = np.zeros(t_bins)
        for column in range(x_bins)[::way][:-1]:
            if (here := measured.get(column)) is not None:
                value = here.value + (1 - here.known) * value
                known = here.known + (1 - here.known) * known
            gap = min(column, column + way)
            then = moments - way * travel[gap]
            value = fade[gap] * np.interp(then, moments, value)
            # Vehicles that passed the detector before or after the grid's time were not counted.
            inside = np.clip(1 + np.minimum(then, t_bins - 1 - then) / (1 + abs(travel[gap])), 0, 1)
            value = value * inside
            known = (fade[gap] * inside) ** 2 * np.interp(then, moments, known)
            join(column + way, Departure(value, np.minimum(known, 0.999)))
    return Departure(weighted / information, 1 - 1 / information)


def departures(
    detectors: list[Detector],
    probes: ProbeGrid,
    density: Floats,
    speed: Floats,
    variances: tuple[Floats, Floats, Floats],
) -> tuple[Departure, Departure, Departure]:
    """In every bin, the slow and the quick departures of density from `density`, and the error in
    flow that comes of `speed`, in standard deviations.

    `variances` are relative: of slow and of quick departures, and of flow through errors in speed.
    """
    slow, quick, through_speed = variances
    speed = np.maximum(speed, CREEP_MPS)
    trends, platoons, waves = {}, {}, {}
    for detector in detectors:
        at = detector.column
        stay = probes.length_m / speed[at].mean() / probes.duration_s
        scatter = quick[at] + through_speed[at]
        flow = density[at] * speed[at]
        trends[at], rest = _split(detector, probes, flow, scatter, slow[at], stay)
        platoons[at] = Departure(*(part * quick[at] / scatter for part in rest))
        sd = np.sqrt(through_speed[at])
        waves[at] = Departure(rest.value * sd / scatter, rest.known * sd**2 / scatter)
    travel_s = 2 * probes.length_m / (speed[1:] + speed[:-1])
    travel = travel_s / probes.duration_s
    holds = np.full(travel.shape, math.exp(-probes.length_m / SLOW_REACH_M))
    upstream = np.full(travel.shape, probes.length_m / WAVE_MPS / probes.duration_s)
    return (
        _carry(trends, travel, holds),
        _carry(platoons, travel, np.exp(-travel_s / PLATOON_S)),
        _carry(waves, upstream, holds ** (SLOW_REACH_M / WAVE_REACH_M)),
    )
