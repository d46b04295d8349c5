"""Regularised differentiation with the L1 penalty on g′, which favours stretches of constant g."""

import threading
from itertools import pairwise

import cvxpy as cp
import numpy as np

from probewave.udfs.lists import Floats, Offsets

# cvxpy numbers its expressions with a global counter that has no lock of its own.
_LOCK = threading.Lock()


def _solve(t: Floats, f: Floats, alpha: float, nonnegative: bool) -> Floats:
    """Minimises α·Σ|g[i+1] − g[i]| + Σ w[i]·e[i]², with w and e as in `tikhonov`."""
    g, e = cp.Variable(len(f), nonneg=nonnegative), cp.Variable(len(f))
    cost = alpha * cp.norm1(cp.diff(g)) + np.gradient(t) @ cp.square(e)
    trapezoids = cp.multiply(np.diff(t) / 2, g[1:] + g[:-1])
    problem = cp.Problem(cp.Minimize(cost), [cp.diff(e) == trapezoids - np.diff(f)])
    try:
        problem.solve(solver=cp.CLARABEL)
    except cp.SolverError:
        g.value = None
    if g.value is None:
        raise ValueError(
            f"The l1 derivative found no solution at alpha {alpha:g}. "
            "Check the units of the values, or use the l2 derivative."
        )
    return g.value


def total_variation(
    offsets: Offsets, t: Floats, f: Floats, alpha: float, nonnegative: bool, out: Floats
) -> None:
    """Differentiates each list of two or more points."""
    for first, end in pairwise(offsets):
        if end - first > 1:
            with _LOCK:
                out[first:end] = _solve(t[first:end], f[first:end], alpha, nonnegative)
