"""Speed inside queues, by a Gaussian process that follows the waves, and its parameters."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .kriging import (
    DRAW,
    FIELD_SDS,
    PLACE,
    PROBE_SDS,
    SPEED,
    TIME,
    USUAL_KERNEL,
    innovations,
    predict_strip,
)
from .probe_grid import WAVE_MPS, ProbeGrid, SpeedField

USUAL = np.array(list(USUAL_KERNEL.values()))
# Finer bins are pooled into cells of about this size: closer reports add cost and no knowledge.
CELL_M, CELL_S, CELL_MPS = 30.0, 4.0, 15.0
# The road is solved in strips, each of which also sees the probes this far beyond its ends.
STRIP_M, MARGIN_M = 640.0, 320.0
# Standard deviations of the parameters' logarithms about their starting values.
_SURER = {"wave_pace_s_per_m": 0.2, "texture_sd_mps": 0.5}
_PRIOR_SD = np.array([_SURER.get(name, 1.0) for name in USUAL_KERNEL])
# What is briefer than this is a driver's doing. Sparse probes cannot tell the two apart themselves.
_LEAST = {"wave_duration_s": 12.0, "texture_duration_s": 20.0, "broad_duration_s": 60.0}
FLOORS = np.array([_LEAST.get(name, 0.0) for name in USUAL_KERNEL])
_ROUNDS, _NUDGE = 8, 0.01
_WINDOWS = 24
# A model's parameters move by this share of those standard deviations.
_ADAPTING = 0.25
# Sparse probes seldom meet, so part of what sets a driver apart passes for traffic. Noise that is
# learned from them alone, with no model to start from, is taken to be this much larger.
CAUTION = 1.5
# Faster cells are not part of a queue, and would blur its edge.
FASTEST_MPS = 20.0
# A shorter road has no room for a queue and free flow at once. A fast probe there is in a fast
# lane, or in the gap between two waves, and the process takes it like any other.
SHORT_ROAD_M = 1500.0
# A bin of this duration averages over a stop and a start.
WHOLE_WAVE_S = 60.0


class _Strip(NamedTuple):
    columns: slice
    seen: Floats
    step: int


class _Scale(NamedTuple):
    """Speed as the process sees it. It is nearly straight below `bend_mps`, and levels off above.

    A short bin holds one driver's speed, whose scatter is even. A long one holds the mean of whole
    waves, and what averages there is density: the bend is then at WAVE_MPS, as in `crowding`.
    """

    bend_mps: float

    @classmethod
    def of(cls, probes: ProbeGrid) -> "_Scale":
        return cls(WAVE_MPS * max(1, WHOLE_WAVE_S / probes.duration_s) ** 1.5)

    @property
    def ceiling(self) -> float:
        """It keeps the unit of speed, and so of the kernel, at WAVE_MPS."""
        return (self.bend_mps + WAVE_MPS) ** 2 / self.bend_mps

    def value(self, speed_mps: Floats) -> Floats:
        return self.ceiling * speed_mps / (speed_mps + self.bend_mps)

    def speed(self, value: Floats) -> Floats:
        return self.bend_mps * value / (self.ceiling - value)

    def slope(self, speed_mps: Floats) -> Floats:
        """Of speed against value."""
        return ((speed_mps + self.bend_mps) / (WAVE_MPS + self.bend_mps)) ** 2


def is_short(probes: ProbeGrid) -> bool:
    return probes.time_s.shape[-2] * probes.length_m < SHORT_ROAD_M


def _pooling(probes: ProbeGrid) -> tuple[int, int]:
    along = max(1, round(CELL_M / probes.length_m))
    seconds = max(CELL_S, along * probes.length_m / CELL_MPS)
    return along, max(1, round(seconds / probes.duration_s))


def observations(probes: ProbeGrid) -> Floats:
    """The centre, speed, equivalent number of vehicles and draw of each cell that has a probe."""
    along, during = _pooling(probes)
    x_bins, t_bins = probes.time_s.shape[-2:]
    probed = np.flatnonzero(probes.time_s > 0)
    draw, column, moment = np.unravel_index(probed, (probes.time_s.size, x_bins, t_bins))
    cell = (draw * t_bins + moment // during) * x_bins + column // along
    time = probes.time_s.take(probed)
    total = np.bincount(cell, time)
    used = np.flatnonzero(total > 1e-6)
    parts = (
        time * (moment + 0.5) * probes.duration_s,
        time * (column + 0.5) * probes.length_m,
        probes.distance_m.take(probed),
    )
    t, x, v = (np.bincount(cell, part)[used] / total[used] for part in parts)
    visits_per_s = 1 / (during * probes.duration_s) + v / (along * probes.length_m)
    vehicles = np.maximum(total[used] * visits_per_s, 0.5)
    seen = np.array([t, x, _Scale.of(probes).value(v), vehicles, used // (x_bins * t_bins)])
    return seen if is_short(probes) else seen.compress(v < FASTEST_MPS, axis=1)


def _strips(probes: ProbeGrid, seen: Floats, pace: float) -> Iterator[_Strip]:
    x_bins, length = probes.time_s.shape[-2], probes.length_m
    count = min(x_bins, math.ceil(x_bins * length / STRIP_M))
    # Cells at the centres of bins can tie exactly. The skew parts them by more than rounding does.
    met = seen[TIME] + pace * (1 + math.pi * 1e-6) * seen[PLACE]
    seen = seen.take(np.lexsort((met, seen[DRAW])), axis=1)
    for index in range(count):
        first, end = index * x_bins // count, (index + 1) * x_bins // count
        low = max(first * length - MARGIN_M - math.pi / 100, 0)
        high = min(end * length + MARGIN_M + math.pi / 100, x_bins * length)
        near = seen.compress((seen[PLACE] > low) & (seen[PLACE] < high), axis=1)
        cells_across = (high - low) / (_pooling(probes)[0] * length)
        step = min(max(round(4 * cells_across), 16), 80)
        yield _Strip(slice(first, end), near, step)


def _windows(probes: ProbeGrid) -> Iterator[tuple[Floats, float]]:
    seen = observations(probes)
    mean = seen[SPEED].sum() / max(seen.shape[1], 1)
    for strip in _strips(probes, seen, USUAL[0]):
        for first in range(0, strip.seen.shape[1], 3 * strip.step):
            yield strip.seen[:, first : first + 3 * strip.step], mean


def learn_kernel(samples: Sequence[ProbeGrid], start: Floats | None = None) -> Floats:
    """The most probable parameters, judged on windows spread evenly over the samples.

    Fisher scoring takes a fixed number of steps, so rounding cannot change where it stops.
    """
    centre, prior_sd = (USUAL, _PRIOR_SD) if start is None else (start, _PRIOR_SD * _ADAPTING)
    every = [window for probes in samples for window in _windows(probes)]
    picks = np.linspace(0, len(every) - 1, min(len(every), _WINDOWS)).round().astype(int)
    if not every:
        return centre
    windows, means = [every[i][0] for i in picks], np.array([every[i][1] for i in picks])
    seen, offsets = np.hstack(windows), np.cumsum([0, *(window.shape[1] for window in windows)])

    def parameters(z: Floats) -> Floats:
        return FLOORS + np.maximum(centre - FLOORS, 0) * np.exp(z * prior_sd)

    def errors(z: Floats) -> Floats:
        return innovations(seen, offsets, parameters(z), means)

    z, identity = np.zeros(len(centre)), np.eye(len(centre))
    for _ in range(_ROUNDS):
        error, _ = here = errors(z)
        slopes = np.array([(errors(z + _NUDGE * unit) - here) / _NUDGE for unit in identity])
        of_error, of_sd = slopes[:, 0], slopes[:, 1]
        of_mean = of_error + error * of_sd
        information = identity + of_mean @ of_mean.T + 2 * of_sd @ of_sd.T
        step = np.linalg.solve(information + identity, z + of_error @ error + of_sd.sum(axis=1))
        z -= step / max(1, np.abs(step).max())
    return parameters(z)


def adapted_kernel(probes: ProbeGrid, start: Floats | None) -> Floats:
    """The parameters for an estimate from these probes, given a model's or none."""
    learned = learn_kernel([probes], start).copy()
    if start is None:
        learned[PROBE_SDS] *= CAUTION
    return learned


def _bounds(speeds: Floats) -> tuple[float, float]:
    """The process overshoots beside a sharp front, even below zero, and follows a GPS glitch."""
    ranked = np.sort(speeds)
    return ranked[0] / 2, min(ranked[-1], 1.1 * ranked[-1 - len(ranked) // 200] + 2)


def wave_field(probes: ProbeGrid, parameters: Floats, usual_mps: float) -> SpeedField:
    """For a stack of draws. Far from any probe the speed is their mean; with none, `usual_mps`."""
    (draws, x_bins, t_bins), duration = probes.time_s.shape, float(probes.duration_s)
    seen, numbers = observations(probes), np.arange(draws + 1)
    scale = _Scale.of(probes)
    usual = float(scale.value(np.array(usual_mps)))
    values = np.split(seen[SPEED], np.searchsorted(seen[DRAW], numbers[1:-1]))
    limits = [(v.mean(), *_bounds(v)) if len(v) else (usual,) * 3 for v in values]
    means, slowest, fastest = np.array(limits, np.float64).T.copy()
    value, variance = fields = np.empty((2, *probes.time_s.shape))
    places = (np.arange(x_bins) + 0.5) * probes.length_m
    for part, near, step in _strips(probes, seen, parameters[0]):
        offsets = np.searchsorted(near[DRAW], numbers)
        fields[:, :, part] = predict_strip(
            near, offsets, parameters, means, step, places[part], duration, t_bins
        )
    # The mean itself rests on few drivers, which tells most where the estimate leans on it.
    prior_variance = (parameters[FIELD_SDS] ** 2).sum()
    leaning = np.minimum(variance / prior_variance, 1)
    of_driver = float((parameters[PROBE_SDS] ** 2).sum())
    variance += leaning * (prior_variance + of_driver) / (1 + probes.trips)
    # The process overshoots beside a sharp front, even below zero.
    speed = scale.speed(value.clip(slowest[:, None, None], fastest[:, None, None]))
    slope = scale.slope(speed) ** 2
    return SpeedField(speed, variance * slope, of_driver * slope)
