"""Density and deviation from a vehicle's motion, by inverting the phase transition model.

The model is v = (A + B·q)·(rho_jam − density), with q the deviation from equilibrium (Piccoli et
al. 2015, section 3). `relaxation` is the paper's T − τ. Each method returns the density bounded to
[0, rho_jam], the deviation bounded to [−1, 1], and whether a bound acted. NaN in gives NaN out.
"""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from probewave.udfs.lists import DOUBLES, Floats
from probewave.udfs.pointwise import along, by_row

State = tuple[Floats, Floats, NDArray[np.bool_]]
# Speeds (m/s) below this are rounding. It keeps a standing vehicle's 0/0 from becoming ±1.
_STILL = 1e-6


def _bounded(density: Floats, deviation: Floats, rho_jam: Floats) -> State:
    bounded = (density < 0) | (density > rho_jam) | (np.abs(deviation) > 1)
    return np.minimum(np.maximum(density, 0), rho_jam), np.clip(deviation, -1, 1), bounded


def _deviation(excess: Floats, equilibrium: Floats, a: Floats, b: Floats) -> Floats:
    """Taken at the bounded density, so that it keeps its sign where the jam density is reached."""
    return np.where(np.abs(excess) < _STILL, 0.0, a / b * excess / np.maximum(equilibrium, _STILL))


def method1(v: Floats, acc: Floats, a: Floats, b: Floats, jam: Floats, relaxation: Floats) -> State:
    """With a source term, where only the deviation changes along the trip."""
    equilibrium = v + relaxation * acc
    return _bounded(jam - equilibrium / a, _deviation(-relaxation * acc, equilibrium, a, b), jam)


def method2(
    v: Floats, acc: Floats, v_x: Floats, a: Floats, b: Floats, jam: Floats, relaxation: Floats
) -> State:
    """With a source term and a speed gradient. `v` is one-sided, or the deviation is always 0."""
    relaxed = v + relaxation * acc
    stretch = 1 + relaxation * v_x
    density = jam - relaxed / (a * np.where(stretch == 0, np.nan, stretch))
    deviation = _deviation(relaxation * (v * v_x - acc), relaxed, a, b)
    return _bounded(density, np.where(np.isnan(density), np.nan, deviation), jam)


def method2_of_truth(
    v: Floats, acc: Floats, step: Floats, a: Floats, b: Floats, jam: Floats, relaxation: Floats
) -> State:
    """Method 2 as the three-point differences give it at the data's own time step."""
    v_x = np.where(v > _STILL, acc / v, 0.0)
    return method2(v - acc * step / 2, acc, v_x, a, b, jam, relaxation)


def method3(v: Floats, a: Floats, b: Floats, jam: Floats) -> State:
    """With no source term: the paper's Algorithm 1. No solution below 4/9 of A·rho_jam."""
    free = a * jam
    root = np.sqrt(9 * v * np.where(v >= 4 * free / 9, v - 4 * free / 9, np.nan))
    upper = v > free / 2
    deviation = (3 * v - 2 * free + np.where(upper, root, -root)) / (2 * b * jam)
    # The printed density is 0/0 just above free / 2. This is its value, by the model's speed law.
    density = jam - 2 * v * jam / (3 * v + np.where(upper, root, -root))
    return _bounded(density, deviation, jam)


def lwr_density(v: Floats, a: Floats, jam: Floats) -> Floats:
    """The density at which v is the equilibrium speed."""
    return np.minimum(np.maximum(jam - v / a, 0), jam)


def _densities(
    v: Floats, v_back: Floats, acc: Floats, v_x: Floats, *constants: Floats
) -> tuple[Floats, ...]:
    """All that is binned of a report, in one call, as a call costs more than its arithmetic."""
    a, _, jam, _ = constants
    first, deviation, _ = method1(v, acc, *constants)
    return first, method2(v_back, acc, v_x, *constants)[0], lwr_density(v, a, jam), deviation


def _with_rho_hat(
    method: Callable[..., State], jam_at: int
) -> Callable[..., tuple[Floats, Floats]]:
    """Gives the paper's rho-hat in place of density. `jam_at` is rho_jam's place as an argument."""

    def call(*arguments: Floats) -> tuple[Floats, Floats]:
        density, deviation, _ = method(*arguments)
        return arguments[jam_at] - density, deviation

    return call


_STATE = pa.struct(
    [("density_vpm", pa.float64()), ("deviation", pa.float64()), ("bounded", pa.bool_())]
)
_STATES = pa.struct([("rho_hat", DOUBLES), ("deviation", DOUBLES)])
_CONSTANTS = "a b rho_jam relaxation_s"

UDFS = [
    by_row(
        "ptm_method1",
        method1,
        f"v_mps a_mps2 {_CONSTANTS}",
        _STATE,
        "Density (vehicles/m) and deviation by Method 1, and whether a bound acted.",
    ),
    by_row(
        "ptm_method2",
        method2,
        f"v_mps a_mps2 v_x_per_s {_CONSTANTS}",
        _STATE,
        "The same by Method 2. Give it a one-sided speed.",
    ),
    by_row(
        "ptm_method3",
        method3,
        "v_mps a b rho_jam",
        _STATE,
        "The same by Method 3. NULL below 4/9·A·rho_jam.",
    ),
    by_row(
        "lwr_density",
        lwr_density,
        "v_mps a rho_jam",
        pa.float64(),
        "The density (vehicles/m) at which a speed is the equilibrium speed.",
    ),
    by_row(
        "report_densities",
        _densities,
        f"v_mps v_back_mps a_mps2 v_x_per_s {_CONSTANTS}",
        pa.struct([(name, pa.float64()) for name in ("ptm1", "ptm2", "lwr", "deviation")]),
        "",
    ),
    along("ptm_method1_along", _with_rho_hat(method1, -2), "v_mps a_mps2", _CONSTANTS, _STATES),
    along(
        "ptm_method2_along",
        _with_rho_hat(method2_of_truth, -2),
        "v_mps a_mps2",
        f"step_s {_CONSTANTS}",
        _STATES,
    ),
    along("ptm_method3_along", _with_rho_hat(method3, -1), "v_mps", "a b rho_jam", _STATES),
]
