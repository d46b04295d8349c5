"""Operating modes from speed and acceleration at 1 Hz, by the rules of EPA's MOVES5."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from probewave.udfs.emissions.power import GRAVITY
from probewave.udfs.lists import Floats

Integers = NDArray[np.int64]

MPH = 0.44704
# EPA's IDs. Everywhere else a mode is its place in this list.
MODES = (0, 1, 11, 12, 13, 14, 15, 16, 21, 22, 23, 24, 25, 27, 28, 29, 30, 33, 35, 37, 38, 39, 40)
_BRAKING, _IDLE = 0, 1
# Every bound on power is a multiple of this many kW/t. A row is a band of speed (from 1, 25 and
# 50 mph); a column is a step of power, from below zero to 30 kW/t and more.
_POWER_STEP = 3
_BY_POWER = np.searchsorted(
    MODES,
    [
        [11, 12, 13, 14, 15, 16, 16, 16, 16, 16, 16, 16],
        [21, 22, 23, 24, 25, 27, 27, 28, 28, 29, 29, 30],
        [33, 33, 33, 35, 35, 37, 37, 38, 38, 39, 39, 40],
    ],
)
# Speeds in tenths of a mile an hour often lie on a bound. Rounding must not decide their mode.
_NUDGE = 1e-7


class RoadLoad(NamedTuple):
    """A row of MOVES5's sourceUseTypePhysics, in kW, tonnes and m/s."""

    rolling: float
    rotating: float
    drag: float
    mass: float
    scale: float


ROAD_LOADS = {
    # Source type 21, the passenger car.
    "car": RoadLoad(0.156461, 0.00200193, 0.000492646, 1.4788, 1.4788),
    # Source type 62, the long-haul combination truck: class 8, model years 2014 to 2020.
    "truck": RoadLoad(1.576, 0.0, 0.00380477, 24.6484, 10.0),
    # The same in 2008 and 2009. The built-in rates of trucks are for modes on this older scale.
    "older_truck": RoadLoad(1.73882, 0.0, 0.00427845, 24.8298, 17.1),
}


def climb(grade: Floats | float) -> Floats:
    """The acceleration that takes the same power as a grade, given as rise ÷ run."""
    return GRAVITY * np.sin(np.arctan(grade))


def modes(v: Floats, a: Floats, a_before: Floats, load: RoadLoad) -> Integers:
    """Each second's mode, from m/s and m/s² with the climb included.

    `a_before` is the greater acceleration of the two seconds before.
    """
    power = v * (load.rolling + v * (load.rotating + v * load.drag) + load.mass * a) / load.scale
    step = np.clip(power / _POWER_STEP + 1, 0, _BY_POWER.shape[1] - 1).astype(np.int64)
    band = (v >= 25 * MPH - _NUDGE).astype(np.int64) + (v >= 50 * MPH - _NUDGE)
    found = _BY_POWER[band, step]
    found[(a <= -2 * MPH + _NUDGE) | (np.maximum(a, a_before) < -MPH - _NUDGE)] = _BRAKING
    found[v < MPH - _NUDGE] = _IDLE
    return found
