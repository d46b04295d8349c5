"""Density in every bin: by the curve in queues, and as flow ÷ speed outside them."""

import math
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .curve import fit_curve, queue_levels, queues_of, slow_departure
from .detectors import departures
from .flow_field import (
    HOURLY_S,
    Flow,
    hourly_variance,
    stations_hold,
    steady_flow,
    with_counts,
    with_detectors,
)
from .history import usual_flow
from .lasting import lasting_part
from .probe_grid import CREEP_MPS, ProbeGrid, SpeedField, per_draw, queued
from .relation import DRIFT_S, FREE_FLOW, KNOT_STEP_MPS, KNOTS_MPS, USUAL_RELATION, Knots
from .shares import SLOW_SD, Scales, Shares, find_shares, reached_bins
from .smoothing import mean_nearby
from .stretches import Levels, probe_levels, report_levels
from .waves import WHOLE_WAVE_S, is_short

# Waves move flow about its slow mean by this share at a standstill, and not at all from this speed.
WAVE_SD, WAVELESS_MPS = 0.6, 30.0
# A queue passes at most this many times the hour's flow. A slow probe on an empty road is no queue.
LARGEST_SURGE = 2.5
# No departure takes density below this share of what was expected.
LEAST_SHARE = 0.05
# Within this relative slope of flow against speed, traffic is at capacity.
AT_CAPACITY = 0.1
# On a long road, probes miss the waves between their reports and the lanes that they are not in.
# That adds this share to the variance of speed in a queue. It widens intervals, and moves nothing.
QUEUE_CAUTION = 0.5


class Traffic(NamedTuple):
    """The traffic before the probes in each bin itself are counted. Variances are relative."""

    speed: SpeedField
    density_vpm: Floats
    # Variance that comes from the vehicles in the bin, and from all else, for density and flow.
    own_variance: Floats
    shared_variance: Floats
    flow_variance: Floats
    # How far the mean density exceeds that at the estimated speed, as the relation is convex.
    lift: Floats
    # The weight of the density that the bin's probes have, from nothing up to 1 / share.
    gain: Floats
    # The penetration that the counts are divided by, zero if they are of no use, and its variance.
    share: Floats
    share_variance: Floats
    # The variance that no sum over time and road averages away.
    lasting_variance: Floats
    # The penetration according to the detectors or else the model, and to the model alone.
    shares_found: tuple[Floats, Floats]


def _levels(probes: ProbeGrid, churn: Floats, share: Floats, scales: Scales) -> Levels:
    passed = probes.passed.sum(axis=2, keepdims=True) * scales.counted
    # Those on the road at the start and the end pass only some of the stretches.
    on_road = probes.time_s.mean(axis=2, keepdims=True) / probes.duration_s
    churn = churn + 2 * on_road
    if scales.history:
        passed = passed + scales.history.probes.passed.sum(axis=2, keepdims=True)
        churn = churn + scales.history.churn
    if not passed.any():
        # A short road is taken to have no interchange.
        return Levels(np.zeros(passed.shape), np.zeros(passed.shape), is_short(probes))
    if probes.anonymous and scales.counted:
        return report_levels(passed, share, probes)
    return probe_levels(passed, churn, share, probes)


def _flow(
    probes: ProbeGrid,
    speed: Floats,
    mean_vps: Floats,
    levels: Levels,
    exposure: Floats,
    scales: Scales,
    shares: Shares,
) -> Flow:
    """Each source in turn corrects the one before: earlier days, detectors, the probes' count."""
    flow, held = steady_flow(mean_vps, levels, probes), None
    if scales.flow_measured:
        held = stations_hold(scales.detectors, scales.earlier_detectors, levels, probes)
    if scales.history:
        flow = usual_flow(scales.history, flow, levels, held, shares.used)
        exposure = exposure * scales.history.share_by_time
    if scales.detectors and held is not None:
        flow = with_detectors(flow, scales.detectors, held, levels, speed, probes)
    if shares.used.all():
        flow = with_counts(flow, probes, exposure, 1.01 - shares.used + probes.lumping(speed))
    return flow


def _curve_weight(knots: Knots, curve_variance: Floats, flow: Flow, duration_s: float) -> Floats:
    """The curve misses demand, and the flow field misses waves. Each counts by its precision."""
    waves = (
        WAVE_SD * np.clip(1 - KNOTS_MPS / WAVELESS_MPS, 0, 1) * min(1, WHOLE_WAVE_S / duration_s)
    )
    of_flow = flow.passing + knots.read(waves**2)
    return of_flow / (of_flow + knots.read(curve_variance))


def _with_own_probes(
    probes: ProbeGrid, field: SpeedField, density: Floats, share: Floats
) -> SpeedField:
    """Speed is known exactly for the part of a bin's traffic that the probes are."""
    others_s = (1 - share) * density * probes.area + 1e-9
    own_s = probes.time_s * (share > 0) / (1 + probes.lumping(field.speed_mps))
    unseen = others_s / (others_s + own_s)
    speed = unseen * field.speed_mps + (1 - unseen) * probes.speed_mps
    # The other drivers' own deviations do not quite average out.
    others = others_s * (1 / probes.duration_s + field.speed_mps / probes.length_m)
    variance = (field.variance + field.driver_variance / (1 + others)) * unseen**2
    return SpeedField(speed, variance, field.driver_variance)


def infer_traffic(
    probes: ProbeGrid, field: SpeedField, scales: Scales, fed: Floats, churn: Floats
) -> Traffic:
    """Takes a stack of draws. It has several only with a known penetration and no detector.

    `fed` is 1 in the moments when the feed ran, and `churn` counts the trips that begin or end in
    each stretch.
    """
    relation, measured = scales.relation or USUAL_RELATION, scales.flow_measured
    knots, reached = Knots(field.speed_mps), reached_bins(probes, fed, scales.detectors)
    shares = find_shares(probes, knots, reached, scales)
    ramps = _levels(probes, churn, shares.used, scales)

    levels = np.ones(ramps.log_level.shape)
    fitted = fit_curve(probes, field, knots, reached, scales, shares, levels)
    # A share that detectors measured owes nothing to the curve, which does not yet know the ramps.
    share = shares.used if measured else np.minimum(shares.used * fitted.share_factor, 1)
    moving = np.maximum(field.speed_mps, CREEP_MPS)
    curve = relation.density_vpm * fitted.factor
    by_curve, outside = knots.read(curve), fed * (1.001 - queued(field.speed_mps))
    mean_vps = per_draw(outside * by_curve * field.speed_mps) / np.maximum(per_draw(outside), 1e-12)
    exposure = reached * share
    flow = _flow(probes, field.speed_mps, mean_vps, ramps, exposure, scales, shares)

    straying = SLOW_SD**2 + FREE_FLOW * hourly_variance(probes)
    weight = _curve_weight(knots, straying, flow, probes.duration_s)
    queues = queues_of(
        field._replace(variance=field.variance * (1 - share) ** 2), by_curve, weight * fed
    )
    levels, level_variance = queue_levels(flow, queues, probes, measured or not scales.relation)
    if measured:
        levels = levels * slow_departure(flow, queues, levels, probes)
    lull = np.maximum(mean_nearby(flow.flow_vps, probes, 0, HOURLY_S) - flow.flow_vps, 0)
    most = LARGEST_SURGE * (flow.flow_vps + queued(field.speed_mps) * lull)

    def expected(knots: Knots, weight: Floats, moving: Floats) -> Floats:
        in_queue = np.minimum(levels * knots.read(curve), most / moving)
        return weight * in_queue + (1 - weight) * flow.flow_vps / moving

    field = _with_own_probes(probes, field, expected(knots, weight, moving), share)
    speed, speed_variance, _ = field
    knots, moving = Knots(speed), np.maximum(speed, CREEP_MPS)
    weight = _curve_weight(knots, straying, flow, probes.duration_s)
    density = expected(knots, weight, moving)
    # The relative change in flow, and in density, for each m/s.
    flow_slope = weight * (
        knots.read(np.gradient(np.log(curve), KNOT_STEP_MPS, axis=1)) + 1 / moving
    )
    slope = flow_slope - 1 / moving

    poisson = probes.poisson_variance(density, speed)
    own, drift = knots.read(relation.dispersion) * poisson, knots.read(relation.drift) ** 2
    if scales.detectors:
        variances = (own + drift)[0], (flow_slope**2 * speed_variance)[0]
        quick, wave = departures(scales.detectors, probes, density[0], speed[0], *variances)
        # More flow than expected means more speed, but only on the congested side of capacity.
        change = wave.value * np.sqrt(speed_variance) * np.tanh(flow_slope * moving / AT_CAPACITY)
        change = np.clip(change, -speed / 2, moving)
        speed, speed_variance = speed + change, speed_variance * (1 - wave.known)
        density = density * np.exp(slope * change) * np.maximum(1 + quick.value, LEAST_SHARE)
        own, drift = own * (1 - quick.known), drift * (1 - quick.known)

    dispersion, lumping = own / poisson, probes.lumping(speed)
    brief = unsure = drift + slope**2 * speed_variance
    if share.all():
        excess = probes.time_s / (share * probes.area * density) - 1
        passing = reached * density * moving * probes.duration_s
        precision = passing / ((1 - share + lumping) / share + dispersion)
        departure, brief = lasting_part(
            excess, precision, unsure, math.exp(-probes.duration_s / DRIFT_S)
        )
        density = density * np.maximum(1 + departure, LEAST_SHARE)
    if probes.time_s.any() and not is_short(probes):
        missed = QUEUE_CAUTION * queued(speed) * speed_variance
        speed_variance = speed_variance + missed
        brief, unsure = brief + slope**2 * missed * brief / unsure, unsure + slope**2 * missed
    # On a short road the curve and the levels rest on the same vehicles, and share their doubt.
    of_curve = (np.maximum if is_short(probes) else np.add)(
        level_variance, knots.read(fitted.variance)
    )
    slow = weight * of_curve + (1 - weight) * flow.variance
    return Traffic(
        SpeedField(speed, speed_variance, field.driver_variance),
        density,
        own,
        slow + brief,
        slow + (drift + flow_slope**2 * speed_variance) * brief / unsure,
        np.minimum(slope**2 * speed_variance, brief),
        reached * (share > 0) * dispersion / (share * dispersion + 1 - share + lumping),
        share,
        fitted.share_variance,
        weight * of_curve + (1 - weight) * flow.lasting,
        (shares.measured, shares.modelled),
    )
