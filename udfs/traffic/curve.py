"""Density in queues: a curve of density against speed, at each stretch's own level."""

from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .detectors import flow_evidence
from .flow_field import Flow
from .probe_grid import ProbeGrid, SpeedField, crowding, per_draw
from .relation import (
    CALIBRATED_LEVEL,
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
from .shares import Scales, Shares
from .smoothing import sum_nearby

# Lanes come and go, so a stretch's level strays by the first share from the road's, and by the
# second from that of the stretches this near.
STRETCH_SD, NEIGHBOUR_SD, STRETCH_M = 0.2, 0.04, 200.0
# A stretch that differs from those by this many standard deviations is half believed.
PLAIN_SDS = 1.0
# An error in speed lasts as long as a wave. A queue's coming or going is unsure by the second.
WAVE_S, EDGE_S = 120.0, 15.0
# In time the level strays by this share, over about this long.
SLOW_SD, SLOW_S = 0.05, 600.0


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


def _level_sd(probes: ProbeGrid, scales: Scales, shares: Shares) -> Floats:
    """Trust in the model's level, which is withdrawn where other scales plainly contradict it."""
    share, modelled = shares.used, shares.modelled
    if scales.relation is None or (scales.detectors and not scales.counted):
        return np.full(share.shape, UNKNOWN_LEVEL)
    ratio = np.divide(modelled, share, out=np.ones(share.shape), where=modelled * share > 0)
    excess = np.log(ratio) ** 2 - 9 * (1 - share) / np.maximum(probes.trips, 1)
    return np.sqrt(np.maximum(excess, CALIBRATED_LEVEL**2))


def fit_curve(
    probes: ProbeGrid,
    field: SpeedField,
    knots: Knots,
    reached: Floats,
    scales: Scales,
    shares: Shares,
    levels: Floats,
) -> Update:
    """Moves the curve by the detectors' flows and the probes' count, given each stretch's level."""
    relation, share, speed = scales.relation or USUAL_RELATION, shares.used, field.speed_mps
    unsure = field.variance * (1 - share) ** 2
    flows = [
        flow_evidence(
            d, probes, relation, speed[0, d.column], unsure[0, d.column], levels[0, d.column, 0]
        )
        for d in scales.detectors
    ]
    counts = (
        [_count_evidence(probes, relation, knots, reached * levels, share)] if share.all() else []
    )
    return update(relation.uncertainty, _level_sd(probes, scales, shares), flows, counts, shares.sd)


class Queues(NamedTuple):
    """The flow that the curve gives, and its variance through errors in speed."""

    flow_vps: Floats
    variance: Floats
    # 1 in the bins of queues.
    weight: Floats


def queues_of(field: SpeedField, density: Floats, weight: Floats) -> Queues:
    slope = density * crowding(field.speed_mps)
    flow = density * field.speed_mps
    return Queues(flow, slope**2 * field.variance + (SLOW_SD * flow) ** 2, weight)


def queue_levels(
    flow: Flow, queues: Queues, grid: ProbeGrid, absolute: bool
) -> tuple[Floats, Floats]:
    """The factor at which each stretch's queues pass the flow field's vehicles, and its variance.

    Unless the field is `absolute`, it tells only how the stretches differ.
    """
    passed, due, scatter, bins, unsure = (
        (queues.weight * part).sum(axis=2, keepdims=True) + 1e-9
        for part in (flow.flow_vps, queues.flow_vps, queues.variance, 1.0, flow.lasting)
    )
    seconds = bins * grid.duration_s
    # The recording's start and end are edges too: a stretch may hold more at one than at the other.
    edges = np.abs(np.diff(queues.weight, prepend=0, append=0)).sum(axis=2, keepdims=True) + 1e-3
    noise = scatter * bins / due**2 * WAVE_S / seconds + edges * (EDGE_S / seconds) ** 2
    common = np.log(per_draw(passed) / per_draw(due))
    excess = np.log(passed / due) - common
    # Neighbours are judged together, as far as their own evidence leaves room.
    sure = 1 / (noise + NEIGHBOUR_SD**2)
    near = sum_nearby(sure, grid, STRETCH_M) + 1 / STRETCH_SD**2
    level = sum_nearby(sure * excess, grid, STRETCH_M) / near
    own = (excess - level) ** 2
    level += (excess - level) * own / (own + PLAIN_SDS**2 * noise)
    if absolute:
        level += common * (1 - 1 / (STRETCH_SD**2 * near.max(axis=1, keepdims=True)))
    return np.exp(level), np.minimum(
        noise * (1 - 1 / noise.shape[1]), 1 / near
    ) + absolute * unsure / bins


def slow_departure(flow: Flow, queues: Queues, levels: Floats, grid: ProbeGrid) -> Floats:
    """The factor by which queues stray from their stretch's level over some minutes."""
    passed, due, scatter, bins = (
        sum_nearby(queues.weight * part, grid, STRETCH_M, SLOW_S) + 1e-9
        for part in (
            flow.flow_vps,
            levels * queues.flow_vps,
            queues.variance,
            np.ones(levels.shape),
        )
    )
    noise = flow.variance + scatter * bins / due**2 * WAVE_S / (2 * SLOW_S)
    return 1 + SLOW_SD**2 / (SLOW_SD**2 + noise) * np.clip(passed / due - 1, -0.5, 0.5)
