"""What earlier days teach: the usual flow by place and time of day, and the probes' share."""

import math
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .detectors import Detector, detectors_of
from .flow_field import Flow, steady_flow, with_counts, with_detectors
from .probe_grid import FREE_MPS, ProbeGrid, painted
from .smoothing import sum_nearby
from .stretches import Levels

# Relative standard deviations of a day's flow about the usual: over hours, and over minutes.
DAY_SD, DAY_MINUTES_SD = 0.09, 0.09
# The same, if the earlier days were all weekdays and this is a weekend, or the reverse.
OTHER_KIND_SD = 0.5
# The probes' share changes over hours, by about this much.
SHARE_S, SHARE_SD = 3600.0, 0.15


class Slots(NamedTuple):
    """Sums over earlier days, for each stretch and slot of the day. Times count bins."""

    x_bin: Floats
    start_bin: Floats
    end_bin: Floats
    # 1 if those days were of this day's kind, else 0.
    alike: Floats
    # On how many days probes were counted, how many passed, and how many joined or left.
    probe_days: Floats
    passed: Floats
    churn: Floats
    # The detector's mean flow, and the probes and vehicles that it had when both were counted.
    flow_vps: Floats
    paired_probes: Floats
    paired_vehicles: Floats


class History(NamedTuple):
    detectors: list[Detector]
    # The probes of all those days together, and how many days each bin has.
    probes: ProbeGrid
    days: Floats
    churn: Floats
    # The probes' share of the traffic, NaN if unknown, and its factor at each time of day.
    share: float
    share_by_time: Floats
    alike: bool


def history_of(slots: Slots, grid: ProbeGrid) -> History | None:
    x_bins, t_bins = shape = grid.time_s.shape[-2:]
    table = np.array(slots)[:, (slots.x_bin >= 0) & (slots.x_bin < x_bins)]
    if not table.size:
        return None
    slots = Slots(*table)
    box, span = (slots.x_bin, slots.x_bin + 1, *table[1:3]), slots.end_bin - slots.start_bin
    days, passed, churn, probes, vehicles = (
        np.maximum(painted(box, np.nan_to_num(part), shape).round(9), 0)
        for part in (slots.probe_days, *table[5:7] / span, *table[8:] / span)
    )
    share, by_time = math.nan, np.ones(t_bins)
    if probes.sum() > 0 and vehicles.sum() > 0:
        share = float(probes.sum() / vehicles.sum())
        # The same probes pass all the stations, so these count as one.
        stations = max(1, vehicles.any(axis=1).sum())
        seen, due = (
            sum_nearby(part.sum(axis=0) / stations, grid, seconds=SHARE_S)
            for part in (probes, share * vehicles)
        )
        by_time = (1 + SHARE_SD**2 * seen) / (1 + SHARE_SD**2 * due)
    distance = passed[None] * grid.length_m
    return History(
        detectors_of(np.array([*table[:3], slots.flow_vps]), shape),
        grid._replace(time_s=distance / FREE_MPS, distance_m=distance),
        days[None],
        churn.sum(axis=1)[None, :, None],
        share,
        by_time,
        bool(slots.alike.all()),
    )


def usual_flow(
    history: History, steady: Flow, levels: Levels, held: Floats | None, share: Floats
) -> Flow:
    """The earlier days' mean flow, worked out as a day's own is, and how far a day strays."""
    probes, flow = history.probes, steady
    if history.detectors and held is not None:
        mean = np.array(np.mean([d.flow_vps.mean() for d in history.detectors]))
        flow = steady_flow(mean, levels, probes)
        free = np.full(probes.time_s.shape, FREE_MPS)
        flow = with_detectors(flow, history.detectors, held, levels, free, probes)
    if share.all():
        exposure = (
            share * history.share_by_time * history.days * probes.time_s.any(2, keepdims=True)
        )
        flow = with_counts(flow, probes, exposure, np.ones(1))
    lasting = DAY_SD if history.alike else OTHER_KIND_SD
    return Flow(flow.flow_vps, flow.lasting + lasting**2, flow.passing + DAY_MINUTES_SD**2)
