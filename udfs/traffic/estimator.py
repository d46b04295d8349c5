"""The fused estimator from end to end, on arrays. docs/estimate.md states the model."""

import math
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .adaptive_smoothing import adaptive_field
from .detectors import detectors_of
from .fusion import Traffic, infer_traffic
from .history import Slots, history_of
from .intervals import count_density, edie_density, flow_interval, speed_interval
from .mean_speeds import Spans, fleet_bias, space_mean_speeds, with_mean_speeds
from .probe_grid import Z_90, ProbeGrid, SpeedField, painted, per_draw, queued
from .relation import Relation
from .shares import Scales
from .speed_field import speed_field
from .waves import USUAL, adapted_kernel


class Model(NamedTuple):
    """What a model file holds, if there is one."""

    kernel: Floats | None = None
    relation: Relation | None = None
    mean_mps: float = math.nan


class Feeds(NamedTuple):
    """Tables with one row per field. Positions and times count bins from the grid's corner."""

    # Stretch, start, end, flow, speed and occupancy.
    readings: Floats = np.empty((6, 0))
    # The fields of `Spans` and of `Slots`.
    segments: Floats = np.empty((5, 0))
    slots: Floats = np.empty((10, 0))
    # Start and end of each span in which the feed ran. With none, it ran throughout.
    fed: Floats = np.empty((2, 0))

    def later(self, bins: int) -> "Feeds":
        """For a grid that begins so many bins earlier, in which the feed also ran."""
        if not bins:
            return self
        moved = Feeds(*(table.copy() for table in self))
        for times in (moved.readings[1:3], moved.segments[2:4], moved.slots[1:3], moved.fed):
            times += bins
        return moved._replace(fed=np.hstack([[[0], [bins]], moved.fed]))

    def without_stations(self, stretches: Floats) -> "Feeds":
        """As if these stretches had no detector on any day, and were no segment's middle."""
        slots = self.slots.copy()
        slots[Slots._fields.index("flow_vps") :, np.isin(slots[0], stretches)] = np.nan
        middles = np.floor(self.segments[:2].mean(axis=0) + 1e-6)
        readings = self.readings[:, ~np.isin(self.readings[0], stretches)]
        return Feeds(readings, self.segments[:, ~np.isin(middles, stretches)], slots, self.fed)


class Probes(NamedTuple):
    """A stack of draws. `vehicles` and `trip_ends` are counts in each bin."""

    grid: ProbeGrid
    vehicles: Floats
    trip_ends: Floats
    # Whether the grid's time is true time, and not a mere weight.
    counted: bool
    penetration: Floats


def _valid(spans: Floats) -> Spans:
    first, last, start, end, speed = spans = spans[:, np.lexsort(spans[::-1])]
    return Spans(
        *spans[:, np.isfinite(spans).all(axis=0) & (last > first) & (end > start) & (speed >= 0)]
    )


def _probes_speed(probes: ProbeGrid, model: Model, method: str) -> tuple[SpeedField, Floats]:
    """The field, and the speed of its waves."""
    if method == "adaptive_smoothing" and probes.time_s.any():
        smoothed = adaptive_field(probes.draw(0))
        return SpeedField(smoothed.speed_mps[None], smoothed.variance[None]), np.array(math.nan)
    kernel = model.kernel if method == "fixed_kernel" else adapted_kernel(probes, model.kernel)
    kernel = USUAL if kernel is None else kernel
    return speed_field(probes, kernel, model.mean_mps), -1 / kernel[:1]


def _speed(
    probes: ProbeGrid, feeds: Feeds, model: Model, method: str
) -> tuple[SpeedField | None, Floats, Floats]:
    """The field, the speed of its waves, and the factor by which it exceeds the probes' speed."""
    field, wave_mps, bias = None, np.array(math.nan), np.ones(1)
    if probes.time_s.any():
        field, wave_mps = _probes_speed(probes, model, method)
    if feeds.readings.size or feeds.segments.size:
        column, start, end, flow, speed, occupancy = feeds.readings
        speed = space_mean_speeds(column, speed, flow, occupancy)
        loops = _valid(np.array([column, column + 1, start, end, speed]))
        if field is not None:
            bias = fleet_bias(field, probes, loops)
            field = field._replace(speed_mps=field.speed_mps * bias)
        field = with_mean_speeds(field, probes, _valid(np.hstack([loops, feeds.segments])))
    if field is None and model.relation is not None:
        field, wave_mps = _probes_speed(probes, model, method)
    return field, wave_mps, bias


def _lasting_share(traffic: Traffic, density: Floats, half_width: Floats) -> Floats:
    """The share of the bins' intervals that a sum over the whole recording keeps."""
    rest = 1 - traffic.gain * traffic.share
    lasting = Z_90 * per_draw(np.sqrt(traffic.lasting_variance) * density * rest)
    return np.minimum(lasting / np.maximum(per_draw(half_width), 1e-12), 1)


def estimate(
    given: Probes, feeds: Feeds, model: Model, method: str, every_interval: bool = True
) -> dict[str, Floats]:
    """As many as can be had of the fields, by draw, stretch and time, and of the figures."""
    probes, shape = given.grid, given.grid.time_s.shape[1:]
    field, wave_mps, bias = _speed(probes, feeds, model, method)
    found = {"trips": probes.trips, "wave_speed_mps": wave_mps}
    if field is None:
        return found
    # The probes then stand for the other vehicles: as many pass, in less time.
    probes = probes._replace(time_s=probes.time_s / bias)
    detectors = detectors_of(feeds.readings[:4], shape) if feeds.readings.size else []
    history = history_of(Slots(*feeds.slots), probes) if feeds.slots.size else None
    scales = Scales(model.relation, detectors, given.penetration, given.counted, history)
    if scales.suffice:
        fed, ones = np.ones(shape[1]), np.ones(feeds.fed.shape[1])
        if feeds.fed.size:
            fed = 1.0 * (painted([0 * ones, ones, *feeds.fed], ones, (1, shape[1]))[0] > 0.5)
        churn = given.trip_ends.sum(axis=2, keepdims=True)
        traffic = infer_traffic(probes, field, scales, fed, churn)
        field, edie = traffic.speed, edie_density(probes, traffic)
        for name, density in (
            ("edie", edie),
            ("counted", count_density(probes, traffic, given.vehicles)),
        ):
            found |= dict(zip((name, f"{name}_low", f"{name}_high"), density, strict=True))
        found["measured_penetration"], found["modelled_penetration"] = traffic.shares_found
        if every_interval:
            found["flow_low"], found["flow_high"] = flow_interval(probes, traffic)
            half_width = fed * (edie.high_vpm - edie.low_vpm) / 2
            found["lasting_share"] = _lasting_share(traffic, fed * edie.density_vpm, half_width)
            found["earlier_scale"] = np.array(1.0 * bool(scales.earlier_detectors))
    found["speed"] = field.speed_mps
    if every_interval:
        found["speed_low"], found["speed_high"] = speed_interval(field)
        for name, weight in (
            ("queue", queued(field.speed_mps)),
            ("free", 1 - queued(field.speed_mps)),
        ):
            scatter = per_draw(weight * field.driver_variance) / (per_draw(weight) + 1e-9)
            found[f"{name}_driver_sd_mps"] = np.sqrt(scatter)
    return found
