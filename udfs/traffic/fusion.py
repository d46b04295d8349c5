"""Density in every bin from the speed field, the relation, detectors and the probes' own count."""

import math
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .detectors import Detector, counted_share, departures, flow_evidence
from .lasting import lasting_part
from .probe_grid import CREEP_MPS, ProbeGrid, SpeedField, per_draw
from .relation import (
    CALIBRATED_LEVEL,
    DRIFT_S,
    FREE_FLOW,
    KNOTS_MPS,
    UNKNOWN_LEVEL,
    USUAL_RELATION,
    Evidence,
    Knots,
    Relation,
    Update,
    evidence_by_knot,
    update,
)

# Demand changes over minutes. That moves density freely in free flow, and hardly in congestion.
DEMAND_S = 600.0
_DEMAND_SD = 0.02 + 0.25 * FREE_FLOW
_Z_90 = 1.6448536269514722


class Scales(NamedTuple):
    """What can give density its scale. `counted` is false if the probes' time is not known."""

    relation: Relation | None
    detectors: list[Detector]
    # For each draw, shaped to broadcast against its grid. NaN if it is not known.
    penetration: Floats
    counted: bool = True

    @property
    def share_known(self) -> bool:
        return self.counted and bool(np.isfinite(self.penetration).all())

    @property
    def suffice(self) -> bool:
        return self.relation is not None or bool(self.detectors) or self.share_known


class Traffic(NamedTuple):
    """The traffic before the probes in each bin itself are counted. Variances are relative."""

    speed_mps: Floats
    density_vpm: Floats
    # Variance that comes from the vehicles in the bin, and from all else.
    own_variance: Floats
    shared_variance: Floats
    # How far the mean density exceeds that at the estimated speed, as the relation is convex.
    lift: Floats
    # The weight of the density that the bin's probes have, from nothing up to 1 / share.
    gain: Floats
    # The penetration that the counts are divided by, zero if they are of no use, and its variance.
    share: Floats
    share_variance: Floats
    # The penetration according to the detectors or else the model, and to the model alone.
    shares_found: tuple[Floats, Floats]


class Density(NamedTuple):
    density_vpm: Floats
    low_vpm: Floats
    high_vpm: Floats


def _stretch_levels(probes: ProbeGrid, flow: Floats, share: Floats) -> Floats:
    """Conservation of vehicles: each stretch's total flow is in proportion to the probes' there.

    The same probes pass every stretch, so this is far more precise than a count. Its noise comes
    from those that join or leave, and those on the road at the start and the end.
    """
    passed = probes.distance_m.sum(axis=2, keepdims=True) / probes.length_m
    seen = passed > 0.01

    def mean(values: Floats) -> Floats:
        return per_draw(values * seen) / np.maximum(per_draw(1.0 * seen), 1)

    on_road = per_draw(probes.time_s) / probes.duration_s / flow.shape[2]
    ratio = np.log(np.where(seen, passed / flow.sum(axis=2, keepdims=True), 1))
    ratio = seen * (ratio - mean(ratio))
    usual = np.maximum(mean(passed), 0.01)
    noise = (1 - share) * (np.abs(passed - usual) + 1 + on_road / 2) / usual**2 + 0.01**2
    if probes.anonymous:
        # A report stands for a whole step, which may reach beyond its stretch or skip the next.
        step = probes.period_s * passed / np.maximum(probes.time_s.sum(axis=2, keepdims=True), 1e-9)
        noise += step**2 / (6 + step) / usual
    signal = np.maximum(0.05**2, mean(ratio**2 - noise))
    return np.exp(np.clip(ratio * signal / (signal + noise), -0.7, 0.7))


def _reached(probes: ProbeGrid) -> Floats:
    """1 in the bins that the feed covers. Elsewhere, the lack of probes is no sign of no traffic.

    It misses stretches with no probe, and the time before its first and after its last probe if
    that is over twenty times the mean gap between them.
    """
    heard = probes.time_s.sum(axis=1, keepdims=True) > 0
    moments = np.arange(t_bins := heard.shape[2])
    before, after = (part.argmax(axis=2, keepdims=True) for part in (heard, heard[..., ::-1]))
    longest = 20.01 * (t_bins - before - after) / np.maximum(probes.trips, 1)
    during = (moments >= before * (before > longest)) & (
        moments < t_bins - after * (after > longest)
    )
    return 1.0 * (during & probes.time_s.any(axis=2, keepdims=True))


def _count_evidence(
    probes: ProbeGrid, relation: Relation, knots: Knots, exposure: Floats, share: Floats
) -> Evidence:
    """`exposure` is each bin's level, or zero. The noise is that of whole trips along the road."""
    expected = knots.overlap(exposure) * (share * probes.area * relation.density_vpm)
    measured = knots.total(probes.time_s)
    # With no level yet, only the count itself tells how many probes stand behind it.
    portion = (expected / np.maximum(per_draw(expected), 1e-9)).sum(axis=2)
    time = portion * measured.sum(axis=1, keepdims=True)
    trips = time * np.maximum(KNOTS_MPS, 1) / (probes.length_m * exposure.shape[1])
    noise = 1 - share[:, 0] * (1 - relation.dispersion)
    return evidence_by_knot(measured, expected, trips / noise)


def _modelled_share(probes: ProbeGrid, relation: Relation, knots: Knots, reached: Floats) -> Floats:
    """The probes' time as a share of all the time that the model expects, where it is sure."""
    trust = 1 / (knots.read(relation.uncertainty) ** 2 + knots.read(_DEMAND_SD) ** 2)
    expected = knots.read(relation.density_vpm) * probes.area * reached
    return per_draw(trust * probes.time_s) / np.maximum(per_draw(trust * expected), 1e-9)


class _Shares(NamedTuple):
    """The penetration to work with, that which was measured, and that by the model alone."""

    used: Floats
    measured: Floats
    modelled: Floats


def _shares(probes: ProbeGrid, knots: Knots, reached: Floats, scales: Scales) -> _Shares:
    modelled = measured = np.full(scales.penetration.shape, np.nan)
    if scales.counted and scales.relation is not None:
        modelled = measured = _modelled_share(probes, scales.relation, knots, reached)
    if scales.counted and scales.detectors:
        measured = np.full(measured.shape, counted_share(scales.detectors, probes.draw(0)))
    share = scales.penetration if scales.share_known else measured
    return _Shares(np.where(share > 0, np.minimum(share, 1), 0), measured, modelled)


def _level_sd(probes: ProbeGrid, scales: Scales, shares: _Shares) -> Floats:
    """Trust in the model's level, which is withdrawn where other scales plainly contradict it."""
    share, _, modelled = shares
    if scales.relation is None or (scales.detectors and not scales.counted):
        return np.full(share.shape, UNKNOWN_LEVEL)
    ratio = np.divide(modelled, share, out=np.ones(share.shape), where=modelled * share > 0)
    excess = np.log(ratio) ** 2 - 9 * (1 - share) / np.maximum(probes.trips, 1)
    return np.sqrt(np.maximum(excess, CALIBRATED_LEVEL**2))


def _fit(
    probes: ProbeGrid,
    field: SpeedField,
    knots: Knots,
    reached: Floats,
    scales: Scales,
    shares: _Shares,
) -> tuple[Update, Floats]:
    """The relation's update, and each stretch's level."""
    relation, share, speed = scales.relation or USUAL_RELATION, shares.used, field.speed_mps
    level_sd, share_sd = _level_sd(probes, scales, shares), 0.0 if scales.share_known else 0.5
    unsure = field.variance * (1 - share) ** 2

    def updated(levels: Floats) -> Update:
        flows = [
            flow_evidence(
                d, probes, relation, speed[0, d.column], unsure[0, d.column], levels[0, d.column, 0]
            )
            for d in scales.detectors
        ]
        exposure = reached * levels
        counts = [_count_evidence(probes, relation, knots, exposure, share)] if share.all() else []
        return update(relation.uncertainty, level_sd, flows, counts, share_sd)

    levels = np.ones((*speed.shape[:2], 1))
    fitted = updated(levels)
    if share.all() and speed.shape[1] > 1:
        flow = knots.read(relation.density_vpm * fitted.factor) * np.maximum(speed, CREEP_MPS)
        levels = _stretch_levels(probes, flow * reached + 1e-12, share)
        fitted = updated(levels)
    return fitted, levels


def infer_traffic(probes: ProbeGrid, field: SpeedField, scales: Scales) -> Traffic:
    """Takes a stack of draws. It has several only with a known penetration and no detector."""
    relation = scales.relation or USUAL_RELATION
    knots, reached = Knots(field.speed_mps), _reached(probes)
    shares = _shares(probes, knots, reached, scales)
    fitted, levels = _fit(probes, field, knots, reached, scales, shares)
    share = np.minimum(shares.used * fitted.share_factor, 1)
    curve = relation.density_vpm * fitted.factor

    # Speed is known exactly for the part of a bin's traffic that the probes are.
    others_s = (1 - share) * levels * knots.read(curve) * probes.area + 1e-9
    lumping = probes.lumping(field.speed_mps)
    unseen = others_s / (others_s + probes.time_s * (share > 0) / (1 + lumping))
    speed = unseen * field.speed_mps + (1 - unseen) * probes.speed_mps
    # The other drivers' own deviations do not quite average out.
    others = others_s * (1 / probes.duration_s + field.speed_mps / probes.length_m)
    speed_variance = (field.variance + field.driver_variance / (1 + others)) * unseen**2

    knots = Knots(speed)
    density, moving = levels * knots.read(curve), np.maximum(speed, CREEP_MPS)
    slope = knots.read(np.gradient(np.log(curve), KNOTS_MPS[1], axis=1))
    poisson = probes.poisson_variance(density, speed)
    own = knots.read(relation.dispersion) * poisson
    drift, demand = knots.read(relation.drift) ** 2, knots.read(_DEMAND_SD) ** 2
    if scales.detectors:
        flow_slope = slope + 1 / moving
        variances = demand[0], (own + drift)[0], (flow_slope**2 * speed_variance)[0]
        slow, quick, wave = departures(scales.detectors, probes, density[0], speed[0], variances)
        # More flow than expected means more speed, but only on the congested side of capacity.
        change = wave.value * np.sqrt(speed_variance) * np.tanh(flow_slope * moving / 0.1)
        change = np.clip(change, -speed / 2, moving)
        speed, speed_variance = speed + change, speed_variance * (1 - wave.known)
        density = density * np.exp(slope * change) * np.maximum(1 + slow.value + quick.value, 0.05)
        own, drift = own * (1 - quick.known), drift * (1 - quick.known)
        demand = demand * (1 - slow.known)

    dispersion, shared = own / poisson, knots.read(fitted.variance)
    for variance, seconds in ((demand, DEMAND_S), (drift + slope**2 * speed_variance, DRIFT_S)):
        if share.all():
            excess = probes.time_s / (share * probes.area * density) - 1
            passing = reached * density * moving * probes.duration_s
            precision = passing / ((1 - share + lumping) / share + dispersion)
            memory = math.exp(-probes.duration_s / seconds)
            departure, variance = lasting_part(excess, precision, variance, memory)
            density = density * np.maximum(1 + departure, 0.05)
        shared += variance
    gain = reached * (share > 0) * dispersion / (share * dispersion + 1 - share + lumping)
    found = shares.measured, shares.modelled
    lift = np.minimum(slope**2 * speed_variance, variance)
    return Traffic(speed, density, own, shared, lift, gain, share, fitted.share_variance, found)


def count_in(traffic: Traffic, expected: Floats, seen: Floats, seen_variance: Floats) -> Density:
    """Adds the bin's own probes, whose density is `seen`, to the `expected` density.

    Their weight grows from nothing to all as the penetration does. The result is the mean and
    the 90% interval of a gamma distribution, by Wilson and Hilferty's approximation.
    """
    gain = traffic.gain
    rest = np.maximum(1 - gain * traffic.share, 0)
    mean = np.maximum(rest * expected + gain * seen, 1e-12)
    variance = rest * (traffic.own_variance + rest * traffic.shared_variance) * expected**2
    variance += gain**2 * (seen_variance + traffic.share_variance * seen**2)
    spread = np.sqrt(np.minimum(variance / mean**2, 2)) / 3
    low, high = (np.maximum(1 - spread**2 + z * spread, 0) for z in (-_Z_90, _Z_90))
    lifted = mean + rest * expected * np.minimum(traffic.lift, spread)
    return Density(mean, lifted * low * low * low, lifted * high * high * high)


def edie_density(probes: ProbeGrid, traffic: Traffic) -> Density:
    period_s = 0.0 if probes.anonymous else probes.period_s
    # Between reports a probe strays from a straight line, so its time is misplaced at each edge.
    stray_s = 0.1 * period_s**2 / np.maximum(traffic.speed_mps, 2)
    crossings = 2 * probes.distance_m / probes.length_m
    # Neighbours brake together, so these errors do not all cancel.
    variance = (
        crossings * (1 + crossings / 40) * (np.minimum(stray_s, period_s / 3) / probes.area) ** 2
    )
    return count_in(traffic, traffic.density_vpm, probes.time_s / probes.area, variance)


def count_density(probes: ProbeGrid, traffic: Traffic, vehicles: Floats) -> Density:
    """The paper's density: the vehicles in the bin at its start, and those that enter."""
    growth = 1 + traffic.speed_mps * probes.duration_s / probes.length_m
    seen = np.where(np.isnan(vehicles), probes.time_s / probes.duration_s * growth, vehicles)
    seen = seen / probes.length_m
    return count_in(traffic, traffic.density_vpm * growth, seen, (1e-4 * seen) ** 2)
