"""Speed inside queues, by a Gaussian process that follows the waves, and its parameters.

The process is linear in density and not in speed: see `_stretched`.
"""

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
from .probe_grid import ProbeGrid, SpeedField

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
BEND = 5.0


class _Strip(NamedTuple):
    columns: slice
    seen: Floats
    step: int


def _stretched(speed_mps: Floats) -> Floats:
    """Falls in proportion as density rises, and is scaled to keep the unit of speed at 5 m/s."""
    return (BEND + 5) ** 2 / BEND * speed_mps / (speed_mps + BEND)


def _unstretched(value: Floats) -> Floats:
    return BEND * value / ((BEND + 5) ** 2 / BEND - value)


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
    seen = np.array([t, x, _stretched(v), vehicles, used // (x_bins * t_bins)])
    return seen.compress(v < FASTEST_MPS, axis=1)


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


def wave_field(probes: ProbeGrid, parameters: Floats, usual_mps: float) -> SpeedField:
    """For a stack of draws. Far from any probe the speed is their mean; with none, `usual_mps`."""
    (draws, x_bins, t_bins), duration = probes.time_s.shape, float(probes.duration_s)
    seen, numbers = observations(probes), np.arange(draws + 1)
    usual = _stretched(np.array([usual_mps]))
    values = np.split(seen[SPEED], np.searchsorted(seen[DRAW], numbers[1:-1]))
    limits = [(v.mean(), v.min()) if len(v) else (usual[0], usual[0]) for v in values]
    means, slowest = np.array(limits, np.float64).T.copy()
    value, variance = fields = np.empty((2, *probes.time_s.shape))
    places = (np.arange(x_bins) + 0.5) * probes.length_m
    for part, near, step in _strips(probes, seen, parameters[0]):
        offsets = np.searchsorted(near[DRAW], numbers)
        strip = np.empty((2, draws, len(places[part]), t_bins))
        predict_strip(near, offsets, parameters, means, step, places[part], duration, strip)
        fields[:, :, part] = strip
    # The mean itself rests on few drivers, which tells most where the estimate leans on it.
    prior_variance = (parameters[FIELD_SDS] ** 2).sum()
    leaning = np.minimum(variance / prior_variance, 1)
    of_driver = float((parameters[PROBE_SDS] ** 2).sum())
    variance += leaning * (prior_variance + of_driver) / (1 + probes.trips)
    # The process overshoots beside a sharp front, even below zero.
    speed = _unstretched(value.clip(slowest[:, None, None] / 2, _stretched(np.array(FASTEST_MPS))))
    slope = ((speed + BEND) / (5 + BEND)) ** 4
    return SpeedField(speed, variance * slope, of_driver * slope)
