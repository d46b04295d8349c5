"""What probes report on a grid of bins, as every step of the estimate takes it."""

from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

# Flows and travel times treat slower traffic as creeping at this speed, to stay finite.
CREEP_MPS = 0.5


def per_draw(values: Floats) -> Floats:
    """The sum over each grid, shaped to broadcast against it."""
    return values.sum(axis=(-2, -1), keepdims=True)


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
    driver_variance: float = 0.0
