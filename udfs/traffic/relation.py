"""Density as a function of speed, with its scatter: the usual shape, and how evidence moves it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .probe_grid import CREEP_MPS, ProbeGrid

KNOT_STEP_MPS = 3.0
KNOTS_MPS = np.arange(15) * KNOT_STEP_MPS
# 0 in congestion, 1 in free flow, where speed says next to nothing about density.
FREE_FLOW = np.clip((KNOTS_MPS - 15) / 10, 0, 1)
_CORRELATION = np.exp(-0.5 * ((KNOTS_MPS[:, None] - KNOTS_MPS) / 10) ** 2) + 1e-3 * np.eye(15)
# Slow departures from the relation last about this long.
DRIFT_S = 30.0
# Longer runs of empty bins are taken for gaps in the tracking, not for an empty road.
_LONGEST_EMPTY_S = 60.0
_NEWTON_STEPS = 5


class Relation(NamedTuple):
    """Values at each of `KNOTS_MPS`, and linear between them."""

    density_vpm: Floats
    # Standard deviation of the logarithm of that density.
    uncertainty: Floats
    # Variance of the number of vehicles about the relation, as a share of Poisson's.
    dispersion: Floats
    # Relative standard deviation of slow departures from it.
    drift: Floats


# The congested branch of a triangular diagram, with waves at 5 m/s. Its level is a placeholder.
# The scatter in congestion is that which complete recordings show.
USUAL_RELATION = Relation(
    density_vpm=0.5 / (1 + KNOTS_MPS / 5) * np.exp(-0.3 * FREE_FLOW),
    uncertainty=0.15 + 0.4 * FREE_FLOW,
    dispersion=0.2 + 0.8 * FREE_FLOW,
    drift=0.03 + 0.07 * FREE_FLOW,
)
# Standard deviations of the log level of a relation: with no scale, and calibrated at another time.
UNKNOWN_LEVEL, CALIBRATED_LEVEL = 2.0, 0.04


class Knots:
    """Speeds placed between the knots, to read values off them or to share values among them.

    For a stack of grids, values at the knots may have one row per draw, and totals do.
    """

    def __init__(self, speed_mps: Floats) -> None:
        position = np.minimum(speed_mps / KNOT_STEP_MPS, len(KNOTS_MPS) - 1 - 1e-9)
        self._below = position.astype(np.intp)
        self._above = position - self._below
        self._shape = (*speed_mps.shape[:-2], len(KNOTS_MPS))
        self._own = self._below
        if speed_mps.ndim == 3:
            self._own = self._below + len(KNOTS_MPS) * np.arange(len(speed_mps))[:, None, None]

    def read(self, values: Floats) -> Floats:
        at, flat = self._below if values.ndim == 1 else self._own, values.ravel()
        return flat.take(at) + self._above * (flat[1:] - flat[:-1]).take(at)

    def total(self, values: Floats) -> Floats:
        below, size = self._own.ravel(), math.prod(self._shape)
        upper = np.bincount(below, (values * self._above).ravel(), size)
        totals = np.bincount(below, values.ravel(), size) - upper
        totals[1:] += upper[:-1]
        return np.asarray(totals, np.float64).reshape(self._shape)

    def overlap(self, values: Floats) -> Floats:
        """The matrix that takes a curve to `total(values * read(curve))`."""
        both = (values * self._above * (1 - self._above)).ravel()
        shared = np.bincount(self._own.ravel(), both, math.prod(self._shape)).reshape(self._shape)
        beside = shared[..., None] * np.eye(len(KNOTS_MPS), k=1)
        beside = beside + beside.mT
        own = np.maximum(self.total(values) - beside.sum(axis=-1), 0)
        return beside + own[..., None] * np.eye(len(KNOTS_MPS))


class Evidence(NamedTuple):
    """Each draw's measured amounts, and the part of each that is expected from each knot."""

    measured: Floats
    expected: Floats
    # One over the relative variance of each amount.
    weight: Floats


def evidence_by_knot(measured: Floats, expected: Floats, weight: Floats) -> Evidence:
    """Gives no weight to the knots at which nothing is expected."""
    used = expected.sum(axis=-1) > 1e-9
    return Evidence(measured, np.where(used[..., None], expected, 1), weight * used)


class Update(NamedTuple):
    """One row for each draw."""

    factor: Floats
    variance: Floats
    # What the penetration must be multiplied by, and the relative variance that is left in it.
    share_factor: Floats
    share_variance: Floats


def update(
    uncertainty: Floats,
    level_sd: Floats,
    absolute: Sequence[Evidence],
    counted: Sequence[Evidence] = (),
    share_sd: float = 0.0,
) -> Update:
    """Moves the relation by a quasi-Poisson regression with a smooth Gaussian prior.

    `counted` evidence also depends on the penetration, whose logarithm is known to `share_sd`.
    A fixed number of Newton steps keeps the result a smooth function of the input.
    """
    draws, size = level_sd.size, len(KNOTS_MPS)
    prior = np.zeros((draws, size + 1, size + 1))
    shape = np.outer(uncertainty, uncertainty) * _CORRELATION
    prior[:, :size, :size] = level_sd.reshape(-1, 1, 1) ** 2 + shape
    prior[:, size, size] = share_sd**2
    shift, covariance = np.zeros((draws, size + 1, 1)), prior
    if absolute or counted:
        measured, expected, weight = map(np.hstack, zip(*absolute, *counted, strict=True))
        slopes = np.zeros((*measured.shape, size + 1))
        slopes[:, sum(part.measured.shape[1] for part in absolute) :, size] = 1
        # Steps are at most 1, so they start from the level that the evidence suggests as a whole.
        trust, ratio = 1 / level_sd.reshape(-1) ** 2, measured / expected.sum(axis=2)
        level = ((weight * ratio).sum(axis=1) + trust) / (weight.sum(axis=1) + trust)
        shift[:, :size] = np.log(level)[:, None, None]
        for _ in range(_NEWTON_STEPS):
            parts = expected * np.exp(shift[:, :size]).mT
            total = parts.sum(axis=2, keepdims=True)
            slopes[..., :size] = parts / total
            predicted = total * np.exp(slopes[..., size:] * shift[:, size:])
            weighted = slopes.mT * weight[:, None]
            system = np.eye(size + 1) + prior @ (weighted @ slopes)
            pull = weighted @ (measured[..., None] / predicted - 1 + slopes @ shift)
            step = np.linalg.solve(system, prior @ pull) - shift
            shift += step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True))
        covariance = np.linalg.solve(system, prior)
    factor, variance = np.exp(shift), covariance.diagonal(axis1=1, axis2=2)
    return Update(
        factor[:, :size, 0], variance[:, :size], factor[:, size:], variance[:, size:, None]
    )


class _Truth(NamedTuple):
    """A complete recording. `tracked` is 1 in the bins that can be believed, else 0."""

    grid: ProbeGrid
    speed: Floats
    knots: Knots
    tracked: Floats


def _truth(grid: ProbeGrid) -> _Truth:
    speed, tracked = grid.speed_mps, np.zeros(grid.time_s.shape)
    moments = np.arange(speed.shape[1])
    for column, times in enumerate(grid.time_s):
        if len(used := np.flatnonzero(times)):
            speed[column] = np.interp(moments, used, speed[column, used])
            gaps = np.concatenate([[np.inf], np.diff(used) - 1.0, [np.inf]])
            short = gaps[np.searchsorted(used, moments)] * grid.duration_s <= _LONGEST_EMPTY_S
            tracked[column] = short | (times > 0)
    return _Truth(grid, speed, Knots(speed), tracked)


def _true_evidence(truth: _Truth) -> Evidence:
    grid, knots, usual = truth.grid, truth.knots, USUAL_RELATION
    # The level is still unknown, so the weights take the flow from the recording itself.
    flow = grid.distance_m.sum() / grid.area / truth.tracked.sum()
    noise = usual.dispersion / max(flow * grid.duration_s, 1e-6)
    noise += usual.drift**2 * max(1, 2 * DRIFT_S / grid.duration_s)
    # The same vehicles pass every stretch, so a longer road adds little that is new.
    weight = knots.total(truth.tracked) / noise / math.sqrt(len(truth.speed))
    expected = knots.overlap(truth.tracked) * usual.density_vpm * grid.area
    return evidence_by_knot(knots.total(grid.time_s)[None], expected[None], weight[None])


def _scatter_sums(truth: _Truth, density_vpm: Floats) -> Floats:
    """By knot: bins, lasting products of residuals, their squares, and Poisson's variance."""
    grid, knots, tracked = truth.grid, truth.knots, truth.tracked
    density = knots.read(density_vpm)
    expected = density * grid.area * tracked
    # Conservation will find each stretch's own level, so that is no part of the scatter.
    level = (grid.time_s.sum(axis=1) + 1e-9) / (expected.sum(axis=1) + 1e-9)
    residual = tracked * (grid.time_s / (density * grid.area * level[:, None]) - 1)
    crossing_s = grid.length_m / max(grid.mean_speed_mps, CREEP_MPS)
    # Bins this far apart share no vehicle.
    apart = math.ceil(crossing_s / grid.duration_s + math.pi / 100) + 1
    lasting = np.zeros(residual.shape)
    for lag in range(apart, min(apart + 3, residual.shape[1])):
        product = residual[:, lag:] * residual[:, :-lag] / 6
        lasting[:, lag:] += product
        lasting[:, :-lag] += product
    poisson = tracked * grid.poisson_variance(density, truth.speed)
    return np.array([knots.total(part) for part in (tracked, lasting, residual**2, poisson)])


def fit_relation(recordings: Sequence[ProbeGrid]) -> Relation:
    """Regresses density on speed, the direction of its use, in recordings of all the traffic."""
    usual, truths = USUAL_RELATION, [_truth(grid) for grid in recordings]
    fitted = update(usual.uncertainty, np.array([UNKNOWN_LEVEL]), [*map(_true_evidence, truths)])
    density = usual.density_vpm * fitted.factor[0]
    bins, lasting, squares, poisson = np.sum([_scatter_sums(t, density) for t in truths], axis=0)
    # Speeds that few bins have keep the usual scatter.
    drift = np.maximum((lasting + 50 * usual.drift**2) / (bins + 50), 0.02**2)
    dispersion = (squares - bins * drift) / np.maximum(poisson, 1e-9)
    dispersion = (bins * dispersion + 30 * usual.dispersion) / (bins + 30)
    uncertainty = np.sqrt(fitted.variance[0] + 0.02**2)
    # The relation was fitted to these very bins, and will stray further from those of another time.
    drift = np.sqrt(drift + 0.03**2)
    return Relation(density, uncertainty, np.clip(dispersion, 0.02, 10), drift)
