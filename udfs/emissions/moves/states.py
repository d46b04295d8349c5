"""A state is one whole number for all that is known of the motion in a step.

At full rate that is its mode under each road load. For a longer step it is the step's length, and
its classes of speed and acceleration. Sums of time by state are small, and are all that is needed.
"""

from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats, Mask

from .modes import MODES, ROAD_LOADS, Integers, climb, modes
from .steps import Steps, most_of_two_before, starts

# Steps count as the nearest of these lengths (s).
_STEP_LENGTHS = np.array([2, 3, 5, 7, 10, 15, 20, 30, 60])
_STEP_BOUNDS = np.sqrt(_STEP_LENGTHS[1:] * _STEP_LENGTHS[:-1])
# The widths of the classes, and the classes beyond which no road vehicle goes.
_SPEED_MPS, _FASTEST = 1.0, 60
_ACCELERATION_MPS2, _HARDEST = 0.2, 15
_MODE_SHAPE = (len(MODES),) * len(ROAD_LOADS)
_COARSE_SHAPE = (len(_STEP_LENGTHS), _FASTEST + 1, 2 * _HARDEST + 1)


class Coarse(NamedTuple):
    step_s: Integers
    v_mps: Floats
    a_mps2: Floats


def is_coarse(states: Integers) -> Mask:
    """The models tell them apart in the same way."""
    return states < 0


def of_coarse_motion(step_s: Floats, v_mps: Floats, a_mps2: Floats) -> Integers:
    speed = np.clip(np.rint(v_mps / _SPEED_MPS), 0, _FASTEST).astype(np.int64)
    push = np.clip(np.rint(a_mps2 / _ACCELERATION_MPS2), -_HARDEST, _HARDEST).astype(np.int64)
    classes = np.searchsorted(_STEP_BOUNDS, step_s), speed, push + _HARDEST
    return -1 - np.ravel_multi_index(classes, _COARSE_SHAPE)


def of_steps(steps: Steps, grade: Floats) -> Integers:
    """`grade` is each track's."""
    states = np.empty(len(steps.track), np.int64)
    fine, coarse = steps.full_rate, ~steps.full_rate
    states[coarse] = of_coarse_motion(
        steps.seconds[coarse], steps.v_mps[coarse], steps.a_mps2[coarse]
    )
    track, v = steps.track[fine], steps.v_mps[fine]
    a, first = steps.a_mps2[fine] + climb(grade)[track], starts(track)
    a_before = most_of_two_before(a, first)
    found = [modes(v, a, a_before, load) for load in ROAD_LOADS.values()]
    states[fine] = np.ravel_multi_index(found, _MODE_SHAPE)
    return states


def coarse_motion(states: Integers) -> Coarse:
    """The middle of each coarse state's classes."""
    length, speed, push = np.unravel_index(-1 - states, _COARSE_SHAPE)
    v_mps = speed.astype(np.float64) * _SPEED_MPS
    a_mps2 = (push - _HARDEST).astype(np.float64) * _ACCELERATION_MPS2
    return Coarse(_STEP_LENGTHS[length], v_mps, a_mps2)


def known_modes(states: Integers) -> tuple[Integers, ...]:
    """The modes of full-rate states, for each road load."""
    return np.unravel_index(states, _MODE_SHAPE)
