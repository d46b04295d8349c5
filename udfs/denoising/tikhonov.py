"""Regularised differentiation with quadratic penalties (the paper's section 4.2).

With steps h, the derivative g of f minimises

    Σ p[i]·(g[i+1] − g[i])² + Σ w[i]·(ridge·g[i]² + e[i]²),    p[i] = α / h[i],

where w[i] is the time that point i stands for, and e is the trapezoid integral of g less f:
e[i+1] = e[i] + h[i]·(g[i] + g[i+1]) / 2 − (f[i+1] − f[i]), with e[0] free.

The system is banded, and is eliminated point by point from the end (a Riccati recursion). Unlike
a Cholesky factor of the pentadiagonal form, that works on differences of f and never subtracts
terms of the size of α / h⁴, so it stays accurate on long tracks and short steps.
"""

from typing import Any

import numpy as np

from probewave.udfs.jit import helper, kernel
from probewave.udfs.lists import Floats, Mask, Offsets, longest

# Columns of the table that describes one track: of the step before a point, of the point itself,
# and the rule g[i] = PENALTY·INVERSE·g[i−1] − PULL·u − SHIFT, where u is e[i] less g[i]'s part.
_HALF_STEP, _RISE, _PENALTY, _WEIGHT, _INVERSE, _PULL, _SHIFT = range(7)
_LONG_STOP = 100


@helper
def _describe(t: Floats, f: Floats, alpha: float, min_alpha: float, table: Floats) -> None:
    n = len(t)
    table[0, _WEIGHT] = t[1] - t[0]
    for i in range(1, n):
        h = t[i] - t[i - 1]
        table[i, _HALF_STEP] = h / 2
        table[i, _RISE] = f[i] - f[i - 1]
        table[i, _PENALTY] = max(alpha / h, min_alpha * h * h * h)
        table[i, _WEIGHT] = (t[i + 1] - t[i - 1]) / 2 if i + 1 < n else h


@helper
def _eliminate(table: Floats, ridge: float, held: Mask) -> tuple[float, float]:
    """Fills in the rules for g, with the `held` points at zero. Gives e[0] and g[0]'s wish."""
    # The least cost from a point on is ee·e² + 2·eg·e·g + gg·g² + 2·e1·e + 2·g1·g + a constant.
    ee = eg = gg = e1 = g1 = 0.0
    for i in range(len(held) - 1, 0, -1):
        k, p, w = table[i, _HALF_STEP], table[i, _PENALTY], table[i, _WEIGHT]
        ee += w
        cross = eg + k * ee
        square = gg + ridge * w + k * (eg + cross)
        linear = g1 + k * e1
        inverse = 1.0 / (square + p)
        keep, pull, shift = p * inverse, cross * inverse, linear * inverse
        table[i, _INVERSE], table[i, _PULL], table[i, _SHIFT] = inverse, pull, shift
        if held[i]:
            ug, gg, g1 = 0.0, p, 0.0
        else:
            ug, gg, g1 = cross * keep, square * keep, linear * keep
            ee, e1 = ee - cross * pull, e1 - cross * shift
        eg = ug + k * ee
        gg += k * (ug + eg)
        e1 -= ee * table[i, _RISE]
        g1 += k * e1 - ug * table[i, _RISE]
    ee += table[0, _WEIGHT]
    gg += ridge * table[0, _WEIGHT]
    wish = (eg * e1 - ee * g1) / (ee * gg - eg * eg)
    return -(e1 + (0.0 if held[0] else eg * wish)) / ee, wish


@helper
def _solve(table: Floats, ridge: float, held: Mask, wish: Floats) -> float:
    """The least cost with the `held` points at zero.

    `wish` becomes g at the free points. At a held point it is minus the constraint's multiplier:
    above zero where letting g rise would lower the cost.
    """
    e, wish[0] = _eliminate(table, ridge, held)
    g = 0.0 if held[0] else wish[0]
    cost = table[0, _WEIGHT] * (e * e + ridge * g * g)
    for i in range(1, len(held)):
        k, before = table[i, _HALF_STEP], g
        u = e - table[i, _RISE] + k * g
        wish[i] = g = (
            table[i, _PENALTY] * table[i, _INVERSE] * g - table[i, _SHIFT] - table[i, _PULL] * u
        )
        if held[i]:
            wish[i], g = g / table[i, _INVERSE], 0.0
        e = u + k * g
        cost += table[i, _PENALTY] * (g - before) * (g - before)
        cost += table[i, _WEIGHT] * (e * e + ridge * g * g)
    return cost


@helper
def _hold_negatives(wish: Floats, held: Mask) -> bool:
    count = 0
    for i in range(len(held)):
        count += (wish[i] < 0) & (not held[i])
        held[i] |= wish[i] < 0
    return count > 0


@helper
def _hold_pools(
    table: Floats, g: Floats, held: Mask, starts: Offsets, sums: Floats, weights: Floats
) -> None:
    """Holds g wherever the isotonic regression of its integral is flat.

    That is close to the final answer. Holding only negatives would find a long stop's edges a few
    points a round, in quadratic time.
    """
    n = len(g)
    pools, level = 0, 0.0
    for i in range(n + 1):
        weight = 2 * table[min(max(i, 1), n - 1), _HALF_STEP]
        start, total = i, level * weight
        while pools and sums[pools - 1] * weight > total * weights[pools - 1]:
            pools -= 1
            start, total, weight = starts[pools], total + sums[pools], weight + weights[pools]
        starts[pools], sums[pools], weights[pools] = start, total, weight
        pools += 1
        if i < n:
            level += g[i] * table[i, _WEIGHT]
    starts[pools] = n + 1
    for pool in range(pools):
        if starts[pool + 1] - starts[pool] > _LONG_STOP:
            for i in range(starts[pool], starts[pool + 1] - 1):
                held[i] = True


@helper
def _release(wish: Floats, held: Mask, tolerance: float) -> bool:
    count = 0
    for i in range(len(held)):
        count += held[i] & (wish[i] > tolerance)
        held[i] &= not wish[i] > tolerance
    return count > 0


@helper
def _advance(g: Floats, wish: Floats, held: Mask) -> bool:
    """Moves g towards `wish` until a point reaches zero, and holds that one. False if none does."""
    share, blocked = 1.0, False
    for i in range(len(held)):
        if not held[i] and wish[i] < 0:
            share, blocked = min(share, g[i] / (g[i] - wish[i])), True
    for i in range(len(held)):
        if not held[i]:
            held[i] = wish[i] < 0 and not g[i] / (g[i] - wish[i]) > share * (1 + 1e-12)
            g[i] = 0.0 if held[i] else max(g[i] + share * (wish[i] - g[i]), 0.0)
    return blocked


@helper
def _solve_nonnegative(
    table: Floats, ridge: float, held: Mask, g: Floats, wish: Floats, trial: Floats, start: Mask
) -> int:
    """An active-set method, from the unconstrained solution in `g`. Returns its number of solves.

    A round frees the held points that want to rise, then holds all that turn negative until none
    does. If that fails to lower the cost, it is repeated with Lawson and Hanson's cautious steps,
    which lower it unless g is optimal. So no set of held points comes twice, and the search ends.
    """
    n = len(g)
    tolerance = 0.0
    for i in range(n):
        tolerance += 1e-12 * abs(g[i]) / n
        g[i] = np.nan  # stays so only if the cost overflows
    least, cautious, solves = np.inf, False, 0
    while True:
        solves += 1
        cost = _solve(table, ridge, held, wish)
        if _advance(trial, wish, held) if cautious else _hold_negatives(wish, held):
            continue
        if cost < least:
            least, cautious = cost, False
            for i in range(n):
                g[i] = 0.0 if held[i] else wish[i]
            if not _release(wish, held, tolerance):
                return solves
            for i in range(n):
                start[i] = held[i]
        elif cautious or least == np.inf:
            return solves
        else:
            cautious = True
            for i in range(n):
                held[i], trial[i] = start[i], g[i]


def tikhonov(
    offsets: Offsets,
    t: Floats,
    f: Floats,
    alpha: float,
    min_alpha: float,
    ridge: float,
    nonnegative: bool,
    out: Floats,
) -> int:
    """Differentiates each list of two or more points. A step h has an α of min_alpha·h⁴ or more.

    Returns the number of banded solves that the constraint took.
    """
    size = longest(offsets) + 2
    table, starts = np.empty((size, _SHIFT + 1)), np.empty(size, np.int64)
    work = table, starts, *np.empty((2, size)), *np.empty((2, size), np.bool_)
    return _differentiate(offsets, t, f, alpha, min_alpha, ridge, nonnegative, out, work)


@kernel
def _differentiate(
    offsets: Offsets,
    t: Floats,
    f: Floats,
    alpha: float,
    min_alpha: float,
    ridge: float,
    nonnegative: bool,
    out: Floats,
    work: tuple[Any, ...],
) -> int:
    table, starts, wish, trial, flags, start = work
    solves = 0
    for row in range(len(offsets) - 1):
        part = slice(offsets[row], offsets[row + 1])
        n = part.stop - part.start
        if n < 2:
            continue
        held, g = flags[:n], out[part]
        for i in range(n):
            held[i] = False
        _describe(t[part], f[part], alpha, min_alpha, table)
        _solve(table, ridge, held, g)
        if nonnegative and _hold_negatives(g, held):
            _hold_pools(table, g, held, starts, wish, trial)
            solves += _solve_nonnegative(table, ridge, held, g, wish, trial, start)
    return solves
