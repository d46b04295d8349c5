"""One pass of local regression: a weighted line or parabola around each point.

Time is measured from the point in window radii (u), and values from the point's own (d).
Fits come from the sums s_k = Σ w·u^k and m_k = Σ w·u^k·d. NaN stands for no fit.
"""

from typing import cast

import numpy as np

from probewave.udfs.jit import helper
from probewave.udfs.lists import Floats

from .windows import even_until, within

# Windows of more points are fitted at this many anchors a window, which keeps time linear.
_EXACT_WINDOW = 512
_ANCHORS = 128
# A fit's variance over that of its weighted mean: 2 in a full window, 7 at a track's end.
# Far more means that the weighted points are too few, or all far off to one side.
_MAX_LEVERAGE = 50.0
_WIDENINGS = 3
# Points fitted together, and the length of a row of their sums, padded to spread over the cache.
_BLOCK, _ROW = 128, 136
SUMS_SIZE = 8 * _ROW
# An index that starts as a literal 0 makes numba compile its callees twice.
_START = cast(int, np.int64(0))

Sums = tuple[float, float, float, float, float, float, float, float]


@helper
def _tricube(u: float) -> float:
    inside = max(1.0 - abs(u * u * u), 0.0)
    return inside * inside * inside


@helper
def _solve(sums: Sums, quadratic: bool) -> tuple[float, float, float]:
    """The coefficients of 1, u and u², by Cramer's rule."""
    s0, s1, s2, s3, s4, m0, m1, m2 = sums
    # A line is a parabola whose third equation reads 1·c = 0.
    keep = 1.0 if quadratic else 0.0
    corner, s3, s4, m2 = keep * s2, keep * s3, keep * s4 + (1.0 - keep), keep * m2
    c00, c01, c02 = s2 * s4 - s3 * s3, corner * s3 - s1 * s4, s1 * s3 - corner * s2
    c11, c12, c22 = s0 * s4 - corner * corner, s1 * corner - s0 * s3, s0 * s2 - s1 * s1
    det = s0 * c00 + s1 * c01 + corner * c02
    sound = (det * _MAX_LEVERAGE > s0 * c00) & (det > 1e-9 * s0 * s2 * s4) & (s2 > 1e-12 * s0)
    scale = 1.0 / (det if sound else np.nan)
    return (
        (c00 * m0 + c01 * m1 + c02 * m2) * scale,
        (c01 * m0 + c11 * m1 + c12 * m2) * scale,
        (c02 * m0 + c12 * m1 + c22 * m2) * scale,
    )


@helper
def _fit_at(
    t: Floats, y: Floats, weights: Floats, i: int, radius: float, quadratic: bool
) -> tuple[float, float, float, int]:
    """Value, slope and half curvature at point i, and the number of points in its window.

    A window that gives no fit grows by halves, until it has a full window's worth of weighted
    points: one that had just enough would pass through their noise.
    """
    size = 0
    for widenings in range(_WIDENINGS + 1):
        first, end = within(t, i, radius)
        if widenings == 0:
            size = end - first
            if size <= 2 + quadratic:
                break
        scale, weighted = 1.0 / radius, 0
        s0 = s1 = s2 = s3 = s4 = m0 = m1 = m2 = 0.0
        near_t, near_y, near_weights = t[first:end], y[first:end], weights[first:end]
        for j in range(end - first):
            u = (near_t[j] - t[i]) * scale
            w = _tricube(u) * near_weights[j]
            weighted += w > 0
            wd, uu = w * (near_y[j] - y[i]), u * u
            s0, s1, s2, s3, s4 = s0 + w, s1 + w * u, s2 + w * uu, s3 + w * u * uu, s4 + w * uu * uu
            m0, m1, m2 = m0 + wd, m1 + wd * u, m2 + wd * uu
        c0, c1, c2 = _solve((s0, s1, s2, s3, s4, m0, m1, m2), quadratic)
        if not np.isnan(c0) and (widenings == 0 or weighted >= size):
            return y[i] + c0, c1 * scale, c2 * scale * scale, size
        radius *= 1.5
    return np.nan, np.nan, np.nan, size


@helper
def _fit_even(
    y: Floats, weights: Floats, half: int, quadratic: bool, sums: Floats, fit: Floats
) -> None:
    """The points with `half` evenly spaced neighbours on each side, a block at a time.

    The inner loops vectorise only as long as they index slices from zero.
    """
    for start in range(half, len(y) - half, _BLOCK):
        count = min(_BLOCK, len(y) - half - start)
        own, own_weights, out = y[start:], weights[start:], fit[start:]
        for i in range(count):
            sums[i] = own_weights[i]
        for i in range(_ROW, SUMS_SIZE):
            sums[i] = 0.0
        for k in range(1, half):
            u = k / half
            w = _tricube(u)
            left, left_weights = y[start - k :], weights[start - k :]
            right, right_weights = y[start + k :], weights[start + k :]
            for i in range(count):
                wl, wr = w * left_weights[i], w * right_weights[i]
                dl, dr = wl * (left[i] - own[i]), wr * (right[i] - own[i])
                sums[i] += wr + wl
                sums[i + _ROW] += (wr - wl) * u
                sums[i + 2 * _ROW] += (wr + wl) * (u * u)
                sums[i + 3 * _ROW] += (wr - wl) * (u * u * u)
                sums[i + 4 * _ROW] += (wr + wl) * (u * u * u * u)
                sums[i + 5 * _ROW] += dr + dl
                sums[i + 6 * _ROW] += (dr - dl) * u
                sums[i + 7 * _ROW] += (dr + dl) * (u * u)
        for i in range(count):
            s0, s1, s2, s3 = sums[i], sums[i + _ROW], sums[i + 2 * _ROW], sums[i + 3 * _ROW]
            s4, m0 = sums[i + 4 * _ROW], sums[i + 5 * _ROW]
            m1, m2 = sums[i + 6 * _ROW], sums[i + 7 * _ROW]
            out[i] = own[i] + _solve((s0, s1, s2, s3, s4, m0, m1, m2), quadratic)[0]


@helper
def fit_even_stretches(
    t: Floats,
    y: Floats,
    weights: Floats,
    radii: Floats,
    size: int,
    quadratic: bool,
    sums: Floats,
    fit: Floats,
) -> None:
    """The points whose window is `size` evenly spaced points: in most data, nearly all."""
    first, half = _START, size // 2
    while size <= _EXACT_WINDOW and first + 2 * half < len(t):
        last = even_until(t, first)
        if last - first >= 2 * half:
            radius = t[first + half] - t[first]
            if abs(radii[first + half] - radius) <= 1e-6 * radius:
                part = slice(first, last + 1)
                _fit_even(y[part], weights[part], half, quadratic, sums, fit[part])
        first = last


@helper
def fit_rest(
    t: Floats, y: Floats, weights: Floats, radii: Floats, quadratic: bool, fit: Floats
) -> None:
    """The points that have no fit yet. Between anchors, blends the polynomials of both."""
    i = last = _START
    value = slope = bend = 0.0
    while i < len(t):
        if i <= last + 1 and not np.isnan(fit[i]):
            last, i = i, i + 1
            continue
        value_before, slope_before, bend_before = value, slope, bend
        value, slope, bend, size = _fit_at(t, y, weights, i, radii[i], quadratic)
        fit[i] = value
        for j in range(last + 1, i):
            after, before = t[j] - t[last], t[j] - t[i]
            left = value_before + after * (slope_before + after * bend_before)
            right = value + before * (slope + before * bend)
            fit[j] = left + (right - left) * after / (after - before)
        stride = size // _ANCHORS if size > _EXACT_WINDOW else 1
        last, i = i, i + max(min(stride, len(t) - 1 - i), 1)
