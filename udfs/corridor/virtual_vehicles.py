"""Vehicles that drive at the speed of whichever bin they are in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from probewave.udfs.lists import Floats

# Even a standing queue creeps, so that the distance covered in a place always rises with time.
CREEP_MPS = 0.01
# A vehicle that leaves a bin this little after the speeds end has only a rounding error to blame.
_ROUNDING_BINS = 1e-9


class Trips(NamedTuple):
    """One item, or row, for each vehicle. Times and places are counted in bins."""

    t_bin: NDArray[np.intp]
    x_bin: NDArray[np.intp]
    # When it passed each edge of a bin. NaN behind its start, and from where its speeds ran out.
    passing: Floats
    # Where the end of the last bin in time found it, if it was still driving. Otherwise NaN.
    last_x_bin: Floats


def _starts(known: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A vehicle enters in every bin of time, and the road is full whenever its speeds begin."""
    starting = known.copy()
    starting[1:, 1:] &= ~known[1:, :-1]
    x_bin, t_bin = np.nonzero(starting)
    return t_bin, x_bin


def drive(speed_mps: Floats, length_m: float, duration_s: float) -> Trips:
    """Exact paths through speeds that are constant in each bin, given as [x_bin, t_bin].

    NaN is a bin with no speed, and ends the trip of a vehicle that meets it.
    """
    x_bins, t_bins = speed_mps.shape
    known = np.isfinite(speed_mps)
    t_bin, x_bin = _starts(known)
    edges = np.arange(t_bins + 1)
    passing = np.full((len(t_bin), x_bins + 1), np.nan)
    passing[np.arange(len(t_bin)), x_bin] = t_bin
    last_x_bin = np.full(len(t_bin), np.nan)
    for place in range(x_bins):
        inside = np.flatnonzero(np.isfinite(passing[:, place]))
        entry = passing[inside, place]
        # The lengths of this bin that its speed covers from time 0: a vehicle leaves one later.
        steps = np.fmax(speed_mps[place], CREEP_MPS) * duration_s / length_m
        covered = np.concatenate([[0], np.cumsum(steps)])
        target = np.interp(entry, edges, covered) + 1
        leaving = np.interp(target, covered, edges)
        gaps = np.concatenate([[0], np.cumsum(~known[place])])
        sound = np.interp(leaving, edges, gaps) - np.interp(entry, edges, gaps) < _ROUNDING_BINS
        in_time = target <= covered[-1] + _ROUNDING_BINS
        passing[inside[sound & in_time], place + 1] = leaving[sound & in_time]
        late = sound & ~in_time
        last_x_bin[inside[late]] = place + np.maximum(covered[-1] - target[late] + 1, 0)
    return Trips(t_bin, x_bin, passing, last_x_bin)
