"""The probes' share of the traffic, and where their absence says anything about it."""

from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from .detectors import Detector, counted_share
from .history import History
from .probe_grid import ProbeGrid, per_draw
from .relation import FREE_FLOW, Knots, Relation

# Demand changes over minutes. That moves density freely in free flow, and hardly in congestion.
SLOW_SD = 0.02 + 0.25 * FREE_FLOW
# A silence in which this many probes were due is a gap in their feed.
SILENT_PROBES = 20.01
# Relative standard deviations of a share found by a model, by detectors, and by earlier days.
MODELLED_SD, COUNTED_SD, EARLIER_SD = 0.5, 0.5, 0.1


class Scales(NamedTuple):
    """What can give density its scale. `counted` is false if the probes' time is not known."""

    relation: Relation | None
    detectors: list[Detector]
    # For each draw, shaped to broadcast against its grid. NaN if it is not known.
    penetration: Floats
    counted: bool = True
    history: History | None = None

    @property
    def share_known(self) -> bool:
        return self.counted and bool(np.isfinite(self.penetration).all())

    @property
    def earlier_detectors(self) -> list[Detector]:
        return self.history.detectors if self.history else []

    @property
    def flow_measured(self) -> bool:
        return bool(self.detectors or self.earlier_detectors)

    @property
    def suffice(self) -> bool:
        return self.relation is not None or self.flow_measured or self.share_known


class Shares(NamedTuple):
    """The penetration to work with, that which was measured, and that by the model alone."""

    used: Floats
    measured: Floats
    modelled: Floats
    sd: float


def reached_bins(probes: ProbeGrid, fed: Floats, detectors: list[Detector]) -> Floats:
    """1 in the bins that the feed covers. Elsewhere, the lack of probes is no sign of no traffic.

    It misses the moments that are not `fed`, stretches with no probe, and silences too long for
    chance: at either end of the recording, or while detectors count traffic.
    """
    heard = probes.time_s.sum(axis=1, keepdims=True) > 0
    moments = np.arange(t_bins := heard.shape[2])
    before, after = (part.argmax(axis=2, keepdims=True) for part in (heard, heard[..., ::-1]))
    longest = SILENT_PROBES * (t_bins - before - after) / np.maximum(probes.trips, 1)
    during = (moments >= before * (before > longest)) & (
        moments < t_bins - after * (after > longest)
    )
    if detectors:
        traffic = np.sum([d.total(d.flow_vps, t_bins) for d in detectors], axis=0)
        silence, quiet = np.cumsum(heard[0, 0]), ~heard[0, 0]
        due = np.bincount(silence, traffic * quiet)[silence] * probes.trips
        during &= ~quiet | (due <= SILENT_PROBES * traffic[~quiet].sum())
    return np.asarray(fed * (during & probes.time_s.any(axis=2, keepdims=True)))


def _modelled_share(probes: ProbeGrid, relation: Relation, knots: Knots, reached: Floats) -> Floats:
    """The probes' time as a share of all the time that the model expects, where it is sure."""
    trust = 1 / (knots.read(relation.uncertainty) ** 2 + knots.read(SLOW_SD) ** 2)
    expected = knots.read(relation.density_vpm) * probes.area * reached
    return per_draw(trust * probes.time_s) / np.maximum(per_draw(trust * expected), 1e-9)


def find_shares(probes: ProbeGrid, knots: Knots, reached: Floats, scales: Scales) -> Shares:
    """The first that there is: as given, by the day's detectors, by earlier days', by the model."""
    modelled = measured = np.full(scales.penetration.shape, np.nan)
    sd = MODELLED_SD
    if scales.counted:
        if scales.relation is not None:
            modelled = measured = _modelled_share(probes, scales.relation, knots, reached)
        if scales.history and scales.history.share > 0:
            measured, sd = np.full(measured.shape, scales.history.share), EARLIER_SD
        if (counted := counted_share(scales.detectors, probes.draw(0), reached[0])) > 0:
            measured, sd = np.full(measured.shape, counted), COUNTED_SD
    share, sd = (scales.penetration, 0.0) if scales.share_known else (measured, sd)
    return Shares(np.where(share > 0, np.minimum(share, 1), 0), measured, modelled, sd)
