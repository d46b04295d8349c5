"""Which pass of a line each fix is on, where the line runs beside itself.

Each trip takes the feet that make its progress most regular, found by Viterbi's algorithm as in
Newson and Krumm's map matching (2009). Costs are in metres.
"""

import numpy as np

from .geojson import Floats
from .line import Feet, Indexes

# Driving a metre this far from the line costs 1, and the cost grows with the square of the offset.
_OFFSET_M = 20.0
# The cost of driving a metre against the line. It equals that of an offset of 14 m, so of two legs
# about that close the one that runs the vehicle's way wins, and of two far apart the nearer.
_BACKWARDS = 0.5
# No step costs more than this, so that a trip can begin another lap, or come back after a break.
_JUMP_M = 200.0


def choose_passes(feet: Feet, points: Floats, trips: Floats, headings_deg: Floats) -> Indexes:
    """For each fix, the column of `feet` that it is on. A trip's fixes come together, in order.

    A fix that is a trip of its own is judged by its offset and its heading (NaN if unknown).
    """
    chosen = np.zeros(len(points), np.intp)
    rows = np.flatnonzero(np.isfinite(feet.x_m[:, 0]))
    if not len(rows):
        return chosen
    x_m, offset_m, bearing_deg = (values[rows] for values in feet)
    follows = np.r_[False, np.diff(trips[rows]) == 0]
    chord_m = np.where(follows, np.r_[0, np.hypot(*np.diff(points[rows], axis=0).T)], 0)
    driven_m = np.maximum((chord_m + np.r_[chord_m[1:], 0]) / 2, 1)
    against = np.cos(np.radians(headings_deg[rows, None] - bearing_deg)) < 0
    costs = driven_m[:, None] * ((offset_m / _OFFSET_M) ** 2 + _BACKWARDS * against)
    # Two fixes in a row with one foot each leave nothing to carry over.
    in_doubt = np.isfinite(x_m[:, 1])
    follows[1:] &= in_doubt[1:] | in_doubt[:-1]
    costs[np.isnan(costs)] = np.inf
    chosen[rows] = _cheapest(np.nan_to_num(x_m), costs, chord_m, np.flatnonzero(~follows))
    return chosen


def _cheapest(x_m: Floats, costs: Floats, chord_m: Floats, starts: Indexes) -> Indexes:
    """Viterbi's algorithm on all runs of fixes at once. `costs` become those of the best paths."""
    lengths = np.diff(starts, append=len(x_m))
    order = np.argsort(-lengths)
    starts, lengths = starts[order], lengths[order]
    # Of the runs, longest first, so many have a fix with each number.
    running = np.searchsorted(-lengths, -np.arange(lengths[0]))
    came_from = np.zeros(x_m.shape, np.int8)
    for number in range(1, len(running)):
        here = starts[: running[number]] + number
        moved_m = x_m[here, :, None] - x_m[here - 1, None, :]
        direct_m = chord_m[here, None, None]
        odd_m = np.abs(np.abs(moved_m) - direct_m) + _BACKWARDS * np.maximum(-moved_m, 0)
        totals = costs[here - 1, None, :] + np.minimum(odd_m, _JUMP_M)
        came_from[here] = totals.argmin(axis=2)
        costs[here] += totals.min(axis=2)
    chosen = costs.argmin(axis=1)
    for number in range(len(running) - 1, 0, -1):
        here = starts[: running[number]] + number
        chosen[here - 1] = came_from[here, chosen[here]]
    return chosen
