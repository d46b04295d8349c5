"""Detector flows as evidence: on the relation as a whole, and on the vehicles that they counted.

A reading is taken for the flow in the stretch of bins that holds the detector.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .lasting import lasting_part
from .probe_grid import CREEP_MPS, WAVE_MPS, ProbeGrid, queued
from .relation import DRIFT_S, KNOTS_MPS, Evidence, Knots, Relation

# A platoon's own density fades within this travel time, in a queue and in free flow.
QUEUED_PLATOON_S, FREE_PLATOON_S = 30.0, 150.0
# An error in speed is a wave that the probes missed. It lasts and runs upstream this long.
_SPEED_ERROR_S, WAVE_REACH_M = 60.0, 400.0
# The least noise in a reading, as a share of the variance of the quick departures.
_LEAST_NOISE = 0.02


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


def detectors_of(readings: Floats, shape: Sequence[int]) -> list[Detector]:
    """From rows of stretch, start, end and flow. A stretch that never has any flow is left out."""
    x_bin, start, end, flow = readings[:, np.lexsort(readings[::-1])]
    start, end = np.maximum(start, 0), np.minimum(end, shape[1])
    used = (
        (end - start > 1e-6) & (flow >= 0) & np.isfinite(flow) & (x_bin >= 0) & (x_bin < shape[0])
    )
    x_bin, start, end, flow = np.floor(x_bin[used]), start[used], end[used], flow[used]
    columns, firsts = np.unique(x_bin, return_index=True)
    places = zip(columns, map(slice, firsts, [*firsts[1:], None]), strict=False)
    return [Detector(int(j), start[at], end[at], flow[at]) for j, at in places if flow[at].any()]


def counted_share(detectors: list[Detector], probes: ProbeGrid, reached: Floats) -> float:
    """The probes' flow past the detectors, as a share of the flow that those measured."""
    seen = sum(d.mean(probes.distance_m[d.column]) @ (d.end - d.start) for d in detectors)
    measured = sum(d.flow_vps * d.mean(reached[d.column]) @ (d.end - d.start) for d in detectors)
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


def _quick(detector: Detector, flow: Floats, scatter: Floats, stay: float) -> Departure:
    """The departure in the detector's own stretch, where a vehicle spends `stay` bins."""
    t_bins, span = len(flow), float(np.median(detector.end - detector.start))
    residual = np.minimum(detector.flow_vps / detector.mean(flow) - 1, 3)
    covered = detector.total(np.ones(len(residual)), t_bins)
    series = detector.total(residual, t_bins) / np.maximum(covered, 1e-6)
    covered = np.where(covered > 1e-6, np.minimum(covered, 1), 0)
    # A count at a point varies more than the flow over a stretch. The excess in the changes from
    # one reading to the next is that noise.
    changes = np.diff(residual) ** 2 / 2 if len(residual) > 1 else np.zeros(1)
    excess = changes.mean() - scatter.mean() * (1 - math.exp(-span / stay))
    noise = max(excess * span, 0) + _LEAST_NOISE * scatter
    quick, left = lasting_part(series, covered / noise, scatter, math.exp(-1 / stay))
    # A long reading is blind to what happens within it.
    resolved = min(1, max(stay, 1) / span)
    return Departure(quick, resolved * (1 - left / scatter))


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
    quick: Floats,
    through_speed: Floats,
) -> tuple[Departure, Departure]:
    """In every bin, the platoons' departure from `density`, and the error in flow that comes of
    `speed`, in standard deviations.

    `quick` and `through_speed` are the relative variances of flow for those two causes.
    """
    speed = np.maximum(speed, CREEP_MPS)
    platoons, waves = {}, {}
    for detector in detectors:
        at = detector.column
        stay = probes.length_m / speed[at].mean() / probes.duration_s
        scatter = quick[at] + through_speed[at]
        rest = _quick(detector, density[at] * speed[at], scatter, stay)
        platoons[at] = Departure(*(part * quick[at] / scatter for part in rest))
        sd = np.sqrt(through_speed[at])
        waves[at] = Departure(rest.value * sd / scatter, rest.known * sd**2 / scatter)
    between = (speed[1:] + speed[:-1]) / 2
    travel_s = probes.length_m / between
    lasts_s = FREE_PLATOON_S + (QUEUED_PLATOON_S - FREE_PLATOON_S) * queued(between)
    upstream = np.full(travel_s.shape, -probes.length_m / WAVE_MPS / probes.duration_s)
    return (
        _carry(platoons, travel_s / probes.duration_s, np.exp(-travel_s / lasts_s)),
        _carry(waves, upstream, np.full(upstream.shape, math.exp(-probes.length_m / WAVE_REACH_M))),
    )
