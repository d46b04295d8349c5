"""The probes' speed in every bin: where queues are, and the speed inside and outside them."""

import numpy as np

from probewave.udfs.lists import Floats

from .probe_grid import (
    FREE_MPS,
    QUEUED_MPS,
    WAVE_MPS,
    ProbeGrid,
    SpeedField,
    crowding,
    per_draw,
    queued,
    speed_at,
)
from .smoothing import sum_nearby
from .waves import is_short, wave_field

# Whether a bin is queued is read from probes this near, so that the edge of a queue stays sharp.
EDGE_M, EDGE_S, EDGE_BINS = 100.0, 60.0, 5
# With none that near, those ten times as far decide, and then all of them. Each wider circle
# counts as this many probes in the bin itself.
WIDER, WIDER_PROBES = 10.0, 0.003
# Free-flow speed is a stretch's own, and departs from that with demand and in platoons. For each:
# how far it reaches (m, s), its relative standard deviation, and the probes' time (s) at which
# they are half believed, as drivers differ by more than traffic does.
DEMAND = (2000.0, 600.0, 0.05, 400.0)
PLATOON = (400.0, 40.0, 0.05, 80.0)
# The same time for a stretch's own speed, for each metre of its length.
STRETCH_PROBE_S_PER_M = 0.2
# One driver's speed strays from the traffic's by this share.
DRIVER_SD = 0.09
# Of the two ways to weight the field's mean, that by its own density gets at most this share, and
# half of it once this many probes have passed a queue.
BY_FIELD, FAIR_TRIPS = 0.7, 10.0
# No bin is faster than this many times the probes' mean in free flow: that is a GPS glitch.
FASTEST_RATIO = 1.5


def _presence(probes: ProbeGrid) -> Floats:
    """1 in a bin that a probe passed through, and less where one only grazed it."""
    return np.minimum(probes.time_s / probes.duration_s + probes.passed, 1)


def _edge(probes: ProbeGrid) -> tuple[float, float]:
    return EDGE_M, min(EDGE_S, EDGE_BINS * probes.duration_s)


def probe_support(probes: ProbeGrid) -> Floats:
    """Near 1 within some minutes of a probe, and falling to 0 far from all of them."""
    near = sum_nearby(_presence(probes), probes, *_edge(probes))
    return near / (near + WIDER_PROBES)


def _queue_chance(probes: ProbeGrid, slow: Floats) -> Floats:
    presence, (metres, seconds) = _presence(probes), _edge(probes)
    chance = per_draw(presence * slow) / np.maximum(per_draw(presence), 1e-12)
    for scale in (WIDER, 1.0):
        votes, voters = (
            sum_nearby(part, probes, scale * metres, scale * seconds)
            for part in (presence * slow, presence)
        )
        chance = (votes + WIDER_PROBES * chance) / (voters + WIDER_PROBES)
    return np.clip(chance, 0, 1)


def _free_field(probes: ProbeGrid, slow: Floats) -> SpeedField:
    time, seen = probes.time_s * (1 - slow), probes.speed_mps
    mean = (per_draw(time * seen) + 1e-9 * FREE_MPS) / (per_draw(time) + 1e-9)
    seen = np.minimum(seen, FASTEST_RATIO * mean)
    doubt_s = STRETCH_PROBE_S_PER_M * probes.length_m
    excess, spent = (part.sum(axis=2, keepdims=True) for part in (time * (seen - mean), time))
    speed, variance = mean + excess / (spent + doubt_s), np.zeros(1)
    for metres, seconds, sd, doubt_s in (DEMAND, PLATOON):
        weight = sum_nearby(time, probes, metres, seconds) + doubt_s
        speed = speed + sum_nearby(time * (seen - speed), probes, metres, seconds) / weight
        variance = variance + sd**2 * doubt_s / weight
    speed = np.maximum(speed, QUEUED_MPS)
    return SpeedField(speed, variance * speed**2, (DRIVER_SD * speed) ** 2)


def _mixed(chance: Floats, queue: SpeedField, free: SpeedField) -> SpeedField:
    # Squaring the odds puts a bin on its likelier side of the edge.
    weight = chance**2 / (chance**2 + (1 - chance) ** 2)
    slow, fast = crowding(queue.speed_mps), crowding(free.speed_mps)
    crowded = weight * slow + (1 - weight) * fast
    # A variance of speed times crowding⁴ is that of crowding, but for a constant.
    inside, outside = weight * (slow / crowded) ** 4, (1 - weight) * (fast / crowded) ** 4
    inside, outside = np.minimum(inside, 1), np.minimum(outside, 1)
    of_edge = weight * (1 - weight) * np.log(slow / fast) ** 2 * (WAVE_MPS / crowded) ** 2
    return SpeedField(
        speed_at(crowded),
        inside * queue.variance + outside * free.variance + of_edge,
        inside * queue.driver_variance + outside * free.driver_variance,
    )


def _speed_ratio(probes: ProbeGrid, speed: Floats, among: Floats, weight: Floats) -> Floats:
    """The probes' space-mean speed over the field's mean by `weight`, `among` some bins."""
    own, field = (
        (per_draw(among * distance) + 1e-9) / (per_draw(among * time) + 1e-9)
        for distance, time in ((probes.distance_m, probes.time_s), (weight * speed, weight))
    )
    return own / field


def _held_to_travel_times(probes: ProbeGrid, speed: Floats) -> Floats:
    """Smoothing counts a trip about once however long it takes. Edie's speed weights it by time.

    So queues are scaled to the probes' own speed. With many probes the field is weighted by its own
    density, which keeps their vehicle-hours. A few sample it unevenly, so their time weights it.
    """
    if is_short(probes):
        return speed * _speed_ratio(probes, speed, np.ones(1), probes.time_s)
    slow = queued(speed)
    first, second = (_speed_ratio(probes, speed, slow, w) for w in (probes.time_s, crowding(speed)))
    stretches = np.maximum(per_draw(slow.max(axis=2, keepdims=True)), 1)
    trips = per_draw(slow * probes.passed) / stretches
    factor = first + (second - first) * BY_FIELD * trips / (trips + FAIR_TRIPS)
    return speed * (1 + slow * np.clip(factor - 1, -0.5, 1))


def speed_field(probes: ProbeGrid, kernel: Floats, usual_mps: float) -> SpeedField:
    """For a stack of draws. One with no probe at all has `usual_mps`."""
    slow, probed = queued(probes.speed_mps), per_draw(probes.time_s) > 0
    field = wave_field(probes, kernel, usual_mps if usual_mps < QUEUED_MPS else QUEUED_MPS)
    if not is_short(probes) and (slow < 1).any():
        chance = np.where(probed, _queue_chance(probes, slow), 1)
        field = _mixed(chance, field, _free_field(probes, slow))
    speed = _held_to_travel_times(probes, field.speed_mps)
    return field._replace(speed_mps=np.where(probed, speed, usual_mps))
