"""Engine power demand, from Piccoli et al. 2015, section 3.3."""

import numpy as np
import pyarrow as pa

from probewave.udfs.lists import DOUBLES, Floats
from probewave.udfs.pointwise import along, by_row

GRAVITY = 9.81
# The paper's car: mass (kg), grade, rolling resistance, and half of air density × area × drag.
_PAPER_CAR = np.array([[1200.0], [0.0], [0.005], [1.225 * 2.6 * 0.3 / 2]])


def vehicle_power(
    v: Floats, acc: Floats, mass: Floats, grade: Floats, rolling: Floats, drag: Floats
) -> Floats:
    """In kW, from m/s and m/s². Negative while braking."""
    resistance = GRAVITY * (np.sin(np.arctan(grade)) + rolling)
    return v * (mass * (acc + resistance) + drag * v * v) / 1000


def power_demand(v: Floats, acc: Floats) -> Floats:
    return vehicle_power(v, acc, *_PAPER_CAR)


_CAR = "mass_kg grade rolling drag_kg_per_m"

UDFS = [
    by_row(
        "power_demand",
        power_demand,
        "v_mps a_mps2",
        pa.float64(),
        "Power demand (kW) of the paper's 1,200 kg car on a level road.",
    ),
    by_row(
        "vehicle_power",
        vehicle_power,
        f"v_mps a_mps2 {_CAR}",
        pa.float64(),
        "Power demand (kW) of any vehicle; the constants are as in model_constants.",
    ),
    along("vehicle_power_along", vehicle_power, "v_mps a_mps2", _CAR, DOUBLES),
]
