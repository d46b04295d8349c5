"""A Gaussian process of speed over time and space, solved exactly within one window.

Traffic is the sum of three fields: waves, a finer texture that travels with them, and broad
changes. A probe adds its own driver's deviation, which travels with the vehicles, and white noise.
"""

import math

import numpy as np

from probewave.udfs.jit import helper, kernel
from probewave.udfs.lists import Floats, Offsets

# Each parameter's usual value on a freeway, about which the data moves it.
USUAL_KERNEL = {
    "wave_pace_s_per_m": 0.2,
    "wave_sd_mps": 2.5,
    "wave_duration_s": 20.0,
    "wave_length_m": 400.0,
    "texture_sd_mps": 0.7,
    "texture_duration_s": 30.0,
    "texture_length_m": 100.0,
    "broad_sd_mps": 2.0,
    "broad_duration_s": 200.0,
    "broad_length_m": 1500.0,
    "driver_sd_mps": 2.5,
    "driver_duration_s": 6.0,
    "driver_length_m": 200.0,
    "noise_sd_mps": 0.5,
}
FIELD_SDS, PROBE_SDS = [1, 4, 7], [10, 13]
# The rows of an array of observations, which has one column for each.
TIME, PLACE, SPEED, VEHICLES, DRAW = range(5)
# A window's own scatter rescales its variances, as in a Student-t process of this many degrees.
_DEGREES = 10.0
_JITTER = 1e-4
# Rows that are eliminated together, so that each is loaded once for all of them.
_BLOCK = 4


@helper
def _traffic_covariance(p: Floats, t: Floats, x: Floats, out: Floats) -> None:
    """Between the first point and each of the points.

    With u = 1 / (1 + r/4), u⁴ is positive definite and close to exp(-r), but open to vector
    instructions. So is u⁴·(1 + r·u) for Matérn's (1 + r)·exp(-r), which the waves have: both are
    gamma mixtures over the length scale.
    """
    pace, t0, x0 = p[0], t[0], x[0]
    wave, wave_t, wave_x = p[1] * p[1], 1 / p[2], 1 / p[3]
    texture, texture_t, texture_x = p[4] * p[4], 1 / p[5], 1 / p[6]
    broad, broad_t, broad_x = p[7] * p[7], 1 / p[8], 1 / p[9]
    for j in range(len(t)):
        dt, dx = t[j] - t0, x[j] - x0
        lag = dt + pace * dx
        r = _distance(lag * wave_t, dx * wave_x)
        a = 1 + 0.25 * r
        b = 1 + 0.25 * _distance(lag * texture_t, dx * texture_x)
        c = 1 + 0.25 * _distance(dt * broad_t, dx * broad_x)
        # One division serves all three.
        each = 1 / (a * b * c)
        u = b * c * each
        out[j] = (
            wave * _fourth(u) * (1 + r * u)
            + texture * _fourth(a * c * each)
            + broad * _fourth(a * b * each)
        )


@helper
def _distance(a: float, b: float) -> float:
    return math.sqrt(a * a + b * b)


@helper
def _fourth(u: float) -> float:
    return (u * u) * (u * u)


@helper
def _add_probe_noise(
    p: Floats, pace: float, t: Floats, x: Floats, scale: Floats, out: Floats
) -> None:
    t0, x0, driver, per_t, per_x = t[0], x[0], p[10] * p[10] * scale[0], 1 / p[11], 1 / p[12]
    for j in range(len(scale)):
        dx = x[j] - x0
        r = _distance((t[j] - t0 - pace * dx) * per_t, dx * per_x)
        out[j] += driver * scale[j] * _fourth(1 / (1 + 0.25 * r))
    out[0] += p[13] * p[13] * scale[0] * scale[0] + _JITTER


@helper
def _row(width: int, i: int, first: int) -> slice:
    """Row i, from column `first`, of a matrix that is laid out flat."""
    return slice(i * width + first, (i + 1) * width)


@helper
def _eliminate_block(factor: Floats, width: int, i: int) -> None:
    """Cholesky's method: takes all earlier rows out of the four from row i, four at a time."""
    w, x = factor[_row(width, i, i)], factor[_row(width, i + 1, i)]
    y, z = factor[_row(width, i + 2, i)], factor[_row(width, i + 3, i)]
    for k in range(0, i, _BLOCK):
        a, b = factor[_row(width, k, i)], factor[_row(width, k + 1, i)]
        c, d = factor[_row(width, k + 2, i)], factor[_row(width, k + 3, i)]
        aw, bw, cw, dw, ax, bx, cx, dx = a[0], b[0], c[0], d[0], a[1], b[1], c[1], d[1]
        ay, by, cy, dy, az, bz, cz, dz = a[2], b[2], c[2], d[2], a[3], b[3], c[3], d[3]
        for j in range(len(a)):
            aj, bj, cj, dj = a[j], b[j], c[j], d[j]
            w[j] -= aw * aj + bw * bj + cw * cj + dw * dj
            x[j] -= ax * aj + bx * bj + cx * cj + dx * dj
            y[j] -= ay * aj + by * bj + cy * cj + dy * dj
            z[j] -= az * aj + bz * bj + cz * cj + dz * dj


@helper
def _whiten(factor: Floats, width: int, n: int) -> None:
    """Takes n rows [K, B] to [Lᵀ, L⁻¹·B], where K = L·Lᵀ. Below the diagonal, nothing is meant."""
    first = 0
    for i in range(n):
        if i % _BLOCK == 0:
            first = i if i + _BLOCK <= n else 0
            if first:
                _eliminate_block(factor, width, i)
        row = factor[_row(width, i, i)]
        for k in range(first, i):
            earlier = factor[_row(width, k, i)]
            weight = earlier[0]
            for j in range(len(row)):
                row[j] -= weight * earlier[j]
        scale = 1 / math.sqrt(row[0])
        for j in range(len(row)):
            row[j] *= scale


@helper
def _predict(
    factor: Floats, n: int, p: Floats, mean: float, speed: Floats, variance: Floats
) -> None:
    """Fills in the targets of a whitened window."""
    scatter = _DEGREES
    for j in range(len(speed)):
        speed[j], variance[j] = mean, p[1] * p[1] + p[4] * p[4] + p[7] * p[7]
    for i in range(n):
        weights = factor[_row(n + len(speed) + 1, i, n)]
        surprise = weights[-1]
        scatter += surprise * surprise
        for j in range(len(speed)):
            speed[j] += weights[j] * surprise
            variance[j] -= weights[j] * weights[j]
    for j in range(len(speed)):
        variance[j] *= scatter / (_DEGREES + n)


@kernel
def _solve_windows(
    seen: Floats,
    bounds: Offsets,
    means: Floats,
    p: Floats,
    targets: Floats,
    errors: Floats,
    factor: Floats,
    work: Floats,
) -> None:
    """`_solve`, with room for the largest window's matrix, and for three of its rows."""
    t, x, scale = work[0], work[1], work[2]
    for w in range(len(means)):
        start, first, end = bounds[0, w], bounds[2, w], bounds[3, w]
        n, total = bounds[1, w] - start, 0.0
        for i in range(n):
            t[i], x[i] = seen[TIME, start + i], seen[PLACE, start + i]
            scale[i] = 1 / math.sqrt(seen[VEHICLES, start + i])
            total += seen[SPEED, start + i]
        for j in range(end - first):
            t[n + j], x[n + j] = targets[TIME, first + j], targets[PLACE, first + j]
        pace, width = n / total if total > n else 1.0, n + end - first + 1
        for i in range(n):
            for j in range(i - i % _BLOCK, i):
                factor[i * width + j] = 0.0
            row, later, further = factor[_row(width, i, i)], t[i : width - 1], x[i:]
            _traffic_covariance(p, later, further, row)
            _add_probe_noise(p, pace, later, further, scale[i:n], row)
            row[-1] = seen[SPEED, start + i] - means[w]
        _whiten(factor, width, n)
        for i in range(n):
            row = factor[_row(width, i, i)]
            errors[0, start + i], errors[1, start + i] = row[-1], row[0]
        _predict(factor, n, p, means[w], targets[0, first:end], targets[1, first:end])


def _solve(seen: Floats, bounds: Offsets, means: Floats, p: Floats, targets: Floats) -> Floats:
    """Overwrites each target's time and place with its speed and variance.

    The rows of `bounds` are where each window's observations start and end, and its targets.
    Returns each observation's standardised error in its last window, and that error's sd.
    """
    sizes = bounds[1] - bounds[0]
    widths = sizes + bounds[3] - bounds[2] + 1
    factor, work = np.empty((sizes * widths).max(initial=0)), np.empty((3, widths.max(initial=0)))
    errors = np.empty((2, seen.shape[1]))
    _solve_windows(np.ascontiguousarray(seen), bounds, means, p, targets, errors, factor, work)
    return errors


def innovations(seen: Floats, offsets: Offsets, p: Floats, means: Floats) -> Floats:
    """Two rows: each speed's standardised error given those before it, and that error's log sd.

    `seen` holds independent windows, which begin at `offsets`.
    """
    bounds = np.array([offsets[:-1], offsets[1:], *np.zeros((2, len(means)))], np.int64)
    error, sd = _solve(seen, bounds, means, p, np.empty((2, 0)))
    return np.array([error, np.log(sd)])


def _counting(counts: Offsets) -> Offsets:
    """The numbers from 0 up to each count, end to end."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def predict_strip(
    seen: Floats,
    offsets: Offsets,
    p: Floats,
    means: Floats,
    step: int,
    places: Floats,
    duration: float,
    t_bins: int,
) -> Floats:
    """Speed and variance by draw, place and time.

    A draw's observations begin at `offsets`, in the order in which waves meet them. Each window
    takes three times `step` and answers for the bins beside its middle third: the cost is linear.
    """
    windows = np.maximum(-(-np.diff(offsets) // step), 1)
    draw = np.repeat(np.arange(len(means)), windows)
    low, high = offsets[draw], offsets[draw + 1]
    after = low + step * (_counting(windows) + 1)
    # At each place, a window ends with the bin that the next window's first wave passes.
    ends, inner = np.full((len(draw), len(places)), t_bins), after < high
    t, x = seen[:2, after[inner], None]
    ends[inner] = np.floor((t + p[0] * (x - places)) / duration + 0.499).clip(0, t_bins)
    # Counted on through the draws, so that one's last window is before the next one's first.
    ends = np.maximum.accumulate(ends + t_bins * draw[:, None])
    counts = np.diff(ends, axis=0, prepend=0)
    of_window = counts.sum(axis=1)
    moment = np.repeat(ends - counts - t_bins * draw[:, None], counts.ravel())
    moment += _counting(counts.ravel())
    line = np.repeat(len(places) * draw[:, None] + np.arange(len(places)), counts.ravel())
    targets = np.array([(moment + 0.5) * duration, np.tile(places, len(means))[line]])
    starts, stops = np.maximum(after - 2 * step, low), np.minimum(after + step, high)
    bounds = np.array([starts, stops, np.cumsum(of_window) - of_window, np.cumsum(of_window)])
    _solve(seen, bounds, means[draw], p, targets)
    out = np.empty(targets.shape)
    out[:, line * t_bins + moment] = targets
    return out.reshape(2, len(means), len(places), t_bins)
