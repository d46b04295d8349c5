"""A Gaussian process of speed over time and space, solved exactly within one window.

Traffic is the sum of three fields: waves, a finer texture that travels with them, and broad
changes. A probe adds its own driver's deviation, which travels with the vehicles, and white noise.
"""

import math

import numpy as np

from probewave.udfs.jit import helper, kernel, lean_helper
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


@lean_helper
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


@lean_helper
def _distance(a: float, b: float) -> float:
    return math.sqrt(a * a + b * b)


@lean_helper
def _fourth(u: float) -> float:
    return (u * u) * (u * u)


@lean_helper
def _add_probe_noise(
    p: Floats, pace: float, t: Floats, x: Floats, scale: Floats, out: Floats
) -> None:
    t0, x0, driver, per_t, per_x = t[0], x[0], p[10] * p[10] * scale[0], 1 / p[11], 1 / p[12]
    for j in range(len(scale)):
        dx = x[j] - x0
        r = _distance((t[j] - t0 - pace * dx) * per_t, dx * per_x)
        out[j] += driver * scale[j] * _fourth(1 / (1 + 0.25 * r))
    out[0] += p[13] * p[13] * scale[0] * scale[0] + _JITTER


@lean_helper
def _eliminate_block(factor: Floats, i: int) -> None:
    """Cholesky's method: takes all earlier rows out of the four from row i, four at a time."""
    w, x, y, z = factor[i, i:], factor[i + 1, i:], factor[i + 2, i:], factor[i + 3, i:]
    for k in range(0, i, _BLOCK):
        a, b, c, d = factor[k, i:], factor[k + 1, i:], factor[k + 2, i:], factor[k + 3, i:]
        aw, bw, cw, dw, ax, bx, cx, dx = a[0], b[0], c[0], d[0], a[1], b[1], c[1], d[1]
        ay, by, cy, dy, az, bz, cz, dz = a[2], b[2], c[2], d[2], a[3], b[3], c[3], d[3]
        for j in range(len(a)):
            aj, bj, cj, dj = a[j], b[j], c[j], d[j]
            w[j] -= aw * aj + bw * bj + cw * cj + dw * dj
            x[j] -= ax * aj + bx * bj + cx * cj + dx * dj
            y[j] -= ay * aj + by * bj + cy * cj + dy * dj
            z[j] -= az * aj + bz * bj + cz * cj + dz * dj


@lean_helper
def _finish_row(factor: Floats, first: int, i: int) -> None:
    """Takes the rows from `first` out of row i, and scales it."""
    row = factor[i, i:]
    for k in range(first, i):
        earlier = factor[k, i:]
        weight = earlier[0]
        for j in range(len(row)):
            row[j] -= weight * earlier[j]
    scale = 1 / math.sqrt(row[0])
    for j in range(len(row)):
        row[j] *= scale


@helper
def _whiten(
    speeds: Floats, vehicles: Floats, p: Floats, mean: float, t: Floats, x: Floats
) -> Floats:
    """[Lᵀ, L⁻¹·covariance with the targets, L⁻¹·speeds]; t and x end with the targets.

    Whatever lies below the diagonal means nothing.
    """
    n = len(speeds)
    factor, scale = np.empty((n, len(t) + 1)), np.empty(n)
    total = 0.0
    for i in range(n):
        scale[i] = 1 / math.sqrt(vehicles[i])
        total += speeds[i]
    pace = n / total if total > n else 1.0
    first = 0
    for i in range(n):
        for j in range(i - i % _BLOCK, i):
            factor[i, j] = 0.0
        row = factor[i, i:]
        _traffic_covariance(p, t[i:], x[i:], row)
        _add_probe_noise(p, pace, t[i:], x[i:], scale[i:], row)
        row[-1] = speeds[i] - mean
    for i in range(n):
        if i % _BLOCK == 0:
            first = i if i + _BLOCK <= n else 0
            if first:
                _eliminate_block(factor, i)
        _finish_row(factor, first, i)
    return factor


@kernel
def innovations(seen: Floats, offsets: Offsets, p: Floats, means: Floats) -> Floats:
    """Two rows: each speed's standardised error given those before it, and that error's log sd.

    `seen` holds independent windows, which begin at `offsets`.
    """
    out = np.empty((2, seen.shape[1]))
    for w in range(len(means)):
        first, end = offsets[w], offsets[w + 1]
        t, x = seen[TIME, first:end], seen[PLACE, first:end]
        factor = _whiten(seen[SPEED, first:end], seen[VEHICLES, first:end], p, means[w], t, x)
        for i in range(len(factor)):
            out[0, first + i], out[1, first + i] = factor[i, -1], math.log(factor[i, i])
    return out


@lean_helper
def _predict(factor: Floats, p: Floats, mean: float, speed: Floats, variance: Floats) -> None:
    """Fills in the targets of a whitened window."""
    n, scatter = len(factor), _DEGREES
    targets = factor.shape[1] - n - 1
    for j in range(targets):
        speed[j], variance[j] = mean, p[1] * p[1] + p[4] * p[4] + p[7] * p[7]
    for i in range(n):
        weights, surprise = factor[i, n:], factor[i, -1]
        scatter += surprise * surprise
        for j in range(targets):
            speed[j] += weights[j] * surprise
            variance[j] -= weights[j] * weights[j]
    for j in range(targets):
        variance[j] *= scatter / (_DEGREES + n)


@kernel
def predict_strip(
    seen: Floats,
    offsets: Offsets,
    p: Floats,
    means: Floats,
    step: int,
    places: Floats,
    duration: float,
    out: Floats,
) -> None:
    """Fills `out`, which is speed and variance by draw, place and time.

    A draw's observations begin at `offsets`, in the order in which waves meet them. Each window
    takes three times `step` and answers for the bins beside its middle third: the cost is linear.
    """
    columns, t_bins = out.shape[2:]
    most = 3 * step + columns * t_bins
    t, x, speed, variance = np.empty(most), np.empty(most), np.empty(most), np.empty(most)
    begin, end = np.empty(columns, np.int64), np.empty(columns, np.int64)
    for d in range(len(means)):
        low, high = offsets[d], offsets[d + 1]
        for first in range(low, max(high, low + 1), step):
            after, start = first + step, max(first - step, low)
            stop = min(after + step, high)
            at = stop - start
            for i in range(at):
                t[i], x[i] = seen[TIME, start + i], seen[PLACE, start + i]
            for c in range(columns):
                begin[c], end[c] = end[c] if first > low else 0, t_bins
                if after < high:
                    edge = (seen[TIME, after] + p[0] * (seen[PLACE, after] - places[c])) / duration
                    end[c] = min(max(math.floor(edge + 0.499), begin[c]), t_bins)
                for i in range(begin[c], end[c]):
                    t[at], x[at] = (i + 0.5) * duration, places[c]
                    at += 1
            factor = _whiten(
                seen[SPEED, start:stop], seen[VEHICLES, start:stop], p, means[d], t[:at], x[:at]
            )
            _predict(factor, p, means[d], speed, variance)
            at = 0
            for c in range(columns):
                for i in range(begin[c], end[c]):
                    out[0, d, c, i], out[1, d, c, i] = speed[at], variance[at]
                    at += 1
