"""Shares of modes for motion that is known only coarsely, learned from driving at full rate.

Full-rate driving is viewed in steps as long as the reports'. The steps that look most like a
coarse state lend it what the view hid: their seconds' departures in speed and acceleration.
"""

from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

from . import states
from .modes import MODES, MPH, ROAD_LOADS, Integers, climb, modes
from .steps import before, most_of_two_before

# Seconds that stand for a state: enough for shares to about 0.02, and 4% of EPA's schedules.
_NEIGHBOURS = 300
# Steps are as unlike when their speeds differ by 1 m/s as when their accelerations differ by this.
_ALIKE_MPS2 = 0.08
# EPA's steps count as this much further off (m/s), so that a site's own go first where it has any.
_FOREIGN_MPS = 4.0
# Steps of one source that are searched. They overlap, so more would add little but time.
_MOST_STEPS = 8000
# Spreads the chosen seconds evenly over the places in a step.
_GOLDEN = (5**0.5 - 1) / 2


class _Examples(NamedTuple):
    """Steps as reports would show them, each with the departures of one of its seconds."""

    v_mps: Floats
    a_mps2: Floats
    extra_v_mps: Floats
    extra_a_mps2: Floats
    extra_a_before_mps2: Floats
    foreign_mps: Floats


@cache
def epa_cycles() -> dict[int, Floats]:
    """MOVES5's drive schedules for cars on urban freeways, by ID, in m/s."""
    table = resources.files("probewave.udfs.emissions") / "coefficients" / "moves_cycles.csv"
    rows = (line.split(",") for line in table.read_text(encoding="utf-8").splitlines()[1:])
    return {int(name): np.array(speeds.split(), float) * MPH for name, speeds in rows}


def of_states(wanted: Integers, own_cycles: list[Floats], grade: float) -> Floats:
    """The share of each state's time, by road load and mode. Cycles are speeds at 1 Hz."""
    shares = np.zeros((len(wanted), len(ROAD_LOADS), len(MODES)))
    is_coarse = states.is_coarse(wanted)
    for load, known in enumerate(states.known_modes(wanted[~is_coarse])):
        shares[~is_coarse, load, known] = 1
    places, motion = np.flatnonzero(is_coarse), states.coarse_motion(wanted[is_coarse])
    for step_s in sorted(set(motion.step_s.tolist())):
        sources = [_examples(list(epa_cycles().values()), step_s, _FOREIGN_MPS)]
        if own_cycles:
            sources.append(_examples(own_cycles, step_s, 0))
        examples = _Examples(*map(np.concatenate, zip(*sources, strict=True)))
        these = motion.step_s == step_s
        shares[places[these]] = _borrow(examples, motion.v_mps[these], motion.a_mps2[these], grade)
    return shares


def _examples(cycles: list[Floats], step_s: int, foreign_mps: float) -> _Examples:
    v, lengths = np.concatenate(cycles), [len(cycle) for cycle in cycles]
    end = np.repeat(np.cumsum(lengths), lengths)
    begin = end - np.repeat(lengths, lengths)
    first = np.arange(len(v)) == begin
    a = v - before(v, first)
    a_before = most_of_two_before(a, first)
    x = np.concatenate([[0], np.cumsum(v)])

    start = np.flatnonzero(np.arange(len(v)) + step_s <= end)
    start = start[:: len(start) // _MOST_STEPS + 1]
    # The steps on either side are cut short by the cycle's ends, to a second at the least.
    early = np.maximum(start - step_s, begin[start])
    early_end = np.maximum(start, early + 1)
    late_end = np.minimum(start + 2 * step_s, end[start])
    late = np.minimum(start + step_s, late_end - 1)
    change = (x[late_end] - x[late]) / (late_end - late)
    change -= (x[early_end] - x[early]) / (early_end - early)
    mean_a = change / ((late + late_end - early - early_end) / 2)
    mean_v = (x[start + step_s] - x[start]) / step_s

    second = start + (np.arange(len(start)) * _GOLDEN % 1 * step_s).astype(np.int64)
    departures = v[second] - mean_v, a[second] - mean_a, a_before[second] - mean_a
    return _Examples(mean_v, mean_a, *departures, np.full(len(start), foreign_mps))


def _borrow(examples: _Examples, v_mps: Floats, a_mps2: Floats, grade: float) -> Floats:
    nearest = np.empty((len(v_mps), _NEIGHBOURS), np.int64)
    # Single precision halves the time of the search.
    speeds, pushes, foreign, wanted_v, wanted_a = (
        column.astype(np.float32)
        for column in (
            examples.v_mps,
            examples.a_mps2 / _ALIKE_MPS2,
            examples.foreign_mps**2,
            v_mps,
            a_mps2 / _ALIKE_MPS2,
        )
    )
    for row in range(len(nearest)):
        unlike = (speeds - wanted_v[row]) ** 2 + (pushes - wanted_a[row]) ** 2 + foreign
        # Ties go to the earliest, which a partition alone would leave to the processor.
        bound = np.partition(unlike, _NEIGHBOURS - 1)[_NEIGHBOURS - 1]
        nearest[row] = np.flatnonzero(unlike <= bound)[:_NEIGHBOURS]
    v = np.maximum(v_mps[:, None] + examples.extra_v_mps[nearest], 0)
    push = a_mps2[:, None] + climb(grade)
    a = push + examples.extra_a_mps2[nearest]
    a_before = push + examples.extra_a_before_mps2[nearest]
    rows = np.arange(len(v))[:, None] * len(MODES)
    counts = [
        np.bincount((rows + modes(v, a, a_before, load)).ravel(), minlength=rows.size * len(MODES))
        for load in ROAD_LOADS.values()
    ]
    return np.reshape(counts, (len(ROAD_LOADS), len(v), len(MODES))).swapaxes(0, 1) / _NEIGHBOURS
