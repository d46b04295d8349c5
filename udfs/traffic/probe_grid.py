"""What probes report on a grid of bins, as every step of the estimate takes it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

# Flows and travel times treat slower traffic as creeping at this speed, to stay finite.
CREEP_MPS = 0.5
# Waves in a queue run upstream at about this speed. On a triangular diagram, density is then in
# proportion to 1 / (speed + WAVE_MPS).
WAVE_MPS = 5.0
# Traffic is queued up to the first of these speeds and flows freely from the second, either side
# of Treiber and Helbing's 60 km/h.
QUEUED_MPS, FREE_MPS = 14.0, 22.0
# The half-width of a 90% interval, in standard deviations.
Z_90 = 1.6448536269514722


def queued(speed_mps: Floats) -> Floats:
    """1 in a queue, 0 in free flow, and linear in between."""
    return np.clip((FREE_MPS - speed_mps) / (FREE_MPS - QUEUED_MPS), 0, 1)


def crowding(speed_mps: Floats) -> Floats:
    """Density as a share of that at a standstill. Unlike speed, it averages over time and space."""
    return WAVE_MPS / (speed_mps + WAVE_MPS)


def speed_at(crowded: Floats) -> Floats:
    """The inverse of `crowding`."""
    return np.asarray(WAVE_MPS / crowded - WAVE_MPS)


def per_draw(values: Floats) -> Floats:
    """The sum over each grid, shaped to broadcast against it."""
    return values.sum(axis=(-2, -1), keepdims=True)


def painted(boxes: Sequence[Floats], values: Floats, shape: Sequence[int]) -> Floats:
    """In each bin, the sum of the boxes' values times the share of it that they cover.

    `boxes` is their first and last positions, and their starts and ends, all counted in bins.
    """
    width = shape[1] + 2
    steps = np.zeros((shape[0] + 2) * width)
    places, moments = (
        [
            (index + further, sign * share)
            for sign, (part, index) in zip((1, -1), map(np.modf, edges.clip(0, size)), strict=True)
            for further, share in enumerate((1 - part, part))
        ]
        for edges, size in ((np.array(boxes[:2]), shape[0]), (np.array(boxes[2:]), shape[1]))
    )
    for column, x_share in places:
        for moment, t_share in moments:
            cell = (column * width + moment).astype(np.intp)
            steps += np.bincount(cell, x_share * t_share * values, len(steps))
    return steps.reshape(-1, width).cumsum(axis=0).cumsum(axis=1)[:-2, :-2]


class ProbeGrid(NamedTuple):
    """Arrays have one row per stretch of road and one column per interval of time.

    An estimate takes a stack of them: the first axis counts draws of probes, which never mix.
    """

    time_s: Floats
    distance_m: Floats
    length_m: float
    duration_s: float
    # The time between a probe's reports, and whether each was binned alone as that much time.
    period_s: float = 0.0
    anonymous: bool = False

    @property
    def area(self) -> float:
        return self.length_m * self.duration_s

    @property
    def speed_mps(self) -> Floats:
        """The probes' own speed; zero where there is none."""
        return self.distance_m / np.maximum(self.time_s, 1e-12)

    @property
    def mean_speed_mps(self) -> float:
        return float(self.distance_m.sum() / max(self.time_s.sum(), 1e-12))

    @property
    def passed(self) -> Floats:
        """The probes' distance, in lengths of a bin."""
        return self.distance_m / self.length_m

    @property
    def trips(self) -> Floats:
        """The probes' distance, in lengths of the whole road."""
        return per_draw(self.distance_m) / (self.length_m * self.distance_m.shape[-2])

    def draw(self, index: int) -> "ProbeGrid":
        return self._replace(time_s=self.time_s[index], distance_m=self.distance_m[index])

    def lumping(self, speed: Floats) -> Floats | float:
        """The variance, as a share of Poisson's, that comes of binning time in lumps."""
        if not self.anonymous:
            return 0.0
        visits = self.period_s * (1 / self.duration_s + speed / self.length_m)
        return visits**2 / (6 + visits)

    def poisson_variance(self, density: Floats, speed: Floats) -> Floats:
        """The relative variance of Edie's density in a bin, if vehicles were placed at random."""
        speed = np.maximum(speed, CREEP_MPS)
        crossing = self.length_m / speed
        longer = np.maximum(crossing, self.duration_s)
        shorter = np.minimum(crossing, self.duration_s)
        return (1 - shorter / (3 * longer)) / (density * speed * longer)


class SpeedField(NamedTuple):
    speed_mps: Floats
    variance: Floats
    # The variance of one driver's speed about the field, where the method tells the two apart.
    driver_variance: Floats | float = 0.0
