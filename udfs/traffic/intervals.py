"""Each bin's final figures, with their 90% intervals."""

from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .fusion import Traffic
from .probe_grid import WAVE_MPS, Z_90, ProbeGrid, SpeedField


class Density(NamedTuple):
    density_vpm: Floats
    low_vpm: Floats
    high_vpm: Floats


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
    low, high = (np.maximum(1 - spread**2 + z * spread, 0) for z in (-Z_90, Z_90))
    lifted = mean + rest * expected * np.minimum(traffic.lift, spread)
    return Density(mean, lifted * low * low * low, lifted * high * high * high)


def edie_density(probes: ProbeGrid, traffic: Traffic) -> Density:
    period_s = 0.0 if probes.anonymous else probes.period_s
    # Between reports a probe strays from a straight line, so its time is misplaced at each edge.
    stray_s = 0.1 * period_s**2 / np.maximum(traffic.speed.speed_mps, 2)
    crossings = 2 * probes.distance_m / probes.length_m
    # Neighbours brake together, so these errors do not all cancel.
    variance = (
        crossings * (1 + crossings / 40) * (np.minimum(stray_s, period_s / 3) / probes.area) ** 2
    )
    return count_in(traffic, traffic.density_vpm, probes.time_s / probes.area, variance)


def count_density(probes: ProbeGrid, traffic: Traffic, vehicles: Floats) -> Density:
    """The paper's density: the vehicles in the bin at its start, and those that enter."""
    growth = 1 + traffic.speed.speed_mps * probes.duration_s / probes.length_m
    seen = np.where(np.isnan(vehicles), probes.time_s / probes.duration_s * growth, vehicles)
    seen = seen / probes.length_m
    return count_in(traffic, traffic.density_vpm * growth, seen, (1e-4 * seen) ** 2)


def speed_interval(field: SpeedField) -> tuple[Floats, Floats]:
    """Even about the logarithm of `crowding`, in which errors are nearest to normal."""
    shifted = field.speed_mps + WAVE_MPS
    factor = np.exp(Z_90 * np.minimum(np.sqrt(field.variance) / shifted, 1))
    return np.maximum(shifted / factor - WAVE_MPS, 0), shifted * factor - WAVE_MPS


def flow_interval(probes: ProbeGrid, traffic: Traffic) -> tuple[Floats, Floats]:
    """As for density, but an error in speed moves flow only in a queue, along the curve."""
    traffic = traffic._replace(shared_variance=traffic.flow_variance, lift=np.zeros(1))
    _, low, high = edie_density(probes, traffic)
    return low * traffic.speed.speed_mps, high * traffic.speed.speed_mps
