"""The speed field, against a dense Gaussian process and against waves with a known formula."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import multivariate_normal

from probewave.udfs.traffic import kriging
from probewave.udfs.traffic.adaptive_smoothing import CONGESTED_WAVE_MPS, adaptive_field
from probewave.udfs.traffic.probe_grid import ProbeGrid
from probewave.udfs.traffic.speed_field import speed_field
from probewave.udfs.traffic.waves import USUAL, learn_kernel

P = kriging.USUAL_KERNEL


def traffic_covariance(a, b):
    dt, dx = a[0][:, None] - b[0], a[1][:, None] - b[1]

    def distance(name, lag):
        return np.hypot(lag / P[f"{name}_duration_s"], dx / P[f"{name}_length_m"])

    lag = dt + P["wave_pace_s_per_m"] * dx
    r = distance("wave", lag)
    return (
        P["wave_sd_mps"] ** 2 * (1 + r / (1 + r / 4)) / (1 + r / 4) ** 4
        + P["texture_sd_mps"] ** 2 / (1 + distance("texture", lag) / 4) ** 4
        + P["broad_sd_mps"] ** 2 / (1 + distance("broad", dt) / 4) ** 4
    )


def report_covariance(seen):
    t, x, v, vehicles = seen
    dt, dx = t[:, None] - t, x[:, None] - x
    r = np.hypot((dt - dx / v.mean()) / P["driver_duration_s"], dx / P["driver_length_m"])
    own = P["driver_sd_mps"] ** 2 / (1 + r / 4) ** 4 + P["noise_sd_mps"] ** 2 * np.eye(len(t))
    own /= np.sqrt(np.outer(vehicles, vehicles))
    return traffic_covariance(seen, seen) + own + 1e-4 * np.eye(len(t))


def scattered(count, seconds):
    rng = np.random.default_rng(0)
    seen = rng.uniform([0, 0, 0, 0.5], [seconds, 300, 1, 3], (count, 4)).T
    seen[2] += 9 + 3 * np.sin((seen[0] + 0.2 * seen[1]) / 15)
    return seen[:, np.argsort(seen[0] + 0.2 * seen[1])].copy()


def dense_and_local(seen, step, t_bins):
    places = np.array([50.0, 150, 250])
    offsets = np.array([0, seen.shape[1]])
    out = kriging.predict_strip(seen, offsets, USUAL, np.array([9.0]), step, places, 4.0, t_bins)
    targets = np.tile(4 * np.arange(t_bins) + 2, 3), np.repeat(places, t_bins)
    cross, inverse = traffic_covariance(targets, seen), np.linalg.inv(report_covariance(seen))
    off = seen[2] - 9
    variance = np.diag(traffic_covariance(targets, targets) - cross @ inverse @ cross.T)
    student = (10 + off @ inverse @ off) / (10 + len(off))
    return np.array([9 + cross @ inverse @ off, variance * student]), out.reshape(2, -1)


def test_one_window_is_the_dense_process():
    dense, local = dense_and_local(scattered(37, 100), step=40, t_bins=25)
    assert local == approx(dense, rel=1e-9)


def test_moving_windows_come_close_to_the_dense_process():
    dense, local = dense_and_local(scattered(400, 1000), step=24, t_bins=250)
    assert np.abs(local[0] - dense[0]).max() < 0.25
    assert dense[0].std() > 1.5


def test_draws_in_one_stack_never_mix():
    draws = [scattered(count, 200) for count in (70, 0, 3, 45)]
    offsets, places = np.cumsum([0, 70, 0, 3, 45]), np.array([50.0, 150, 250])
    stack = kriging.predict_strip(
        np.hstack(draws), offsets, USUAL, np.full(4, 9.0), 16, places, 4.0, 50
    )
    for number in (0, 2, 3):
        assert stack[:, number].reshape(2, -1) == approx(dense_and_local(draws[number], 16, 50)[1])
    assert (stack[0, 1] == 9).all()


def test_innovations_sum_to_the_likelihood():
    seen = scattered(30, 100)
    error, log_sd = kriging.innovations(seen, np.array([0, 30]), USUAL, np.array([9.0]))
    expected = multivariate_normal(np.full(30, 9), report_covariance(seen)).logpdf(seen[2])
    assert -(error**2 / 2 + log_sd + np.log(2 * np.pi) / 2).sum() == approx(expected)


def waves(wave_mps, share=0.15):
    x, t = np.mgrid[:12, :200] + 0.5
    phase = 4 * t - 50 * x / wave_mps
    speed = 8 + 3 * np.sin(phase / 17) + 2 * np.sin(phase / 7.3)
    time = 2.0 * (np.random.default_rng(1).random(speed.shape) < share)
    return ProbeGrid(time[None], (time * speed)[None], 50.0, 4.0), speed


@pytest.mark.parametrize("wave_mps", [-4.0, -6.0])
def test_the_wave_speed_is_learned_and_gaps_are_filled_along_it(wave_mps):
    probes, speed = waves(wave_mps)
    kernel = learn_kernel([probes])
    assert -1 / kernel[0] == approx(wave_mps, rel=0.03)
    assert (speed_field(probes, kernel, 0).speed_mps[0] - speed).std() < 0.1 * speed.std()


def test_the_field_keeps_the_probes_space_mean_speed():
    # Slow and fast lanes take turns. The mean over vehicles is 10 m/s; distance over time is 7.5.
    speed = np.tile([5.0, 15.0], (1, 1, 50))
    probes = ProbeGrid(20 / speed, np.full(speed.shape, 20.0), 20.0, 4.0)
    field = speed_field(probes, USUAL, 0).speed_mps
    assert np.average(field, weights=probes.time_s) == approx(7.5)


def test_one_wild_report_does_not_make_a_wild_field():
    probes, speed = waves(-5.0, share=0.3)
    probes.time_s[0, 6, 100], probes.distance_m[0, 6, 100] = 20, 20 * 90
    assert speed_field(probes, USUAL, 0).speed_mps.max() < 1.5 * speed.max()


def test_adaptive_smoothing_equals_its_double_sum():
    # These bins make both wave speeds whole steps, so that no interpolation is involved.
    rng = np.random.default_rng(2)
    time, speed = rng.uniform(0, 2, (4, 60)), rng.uniform(2, 30, (4, 60))
    length, duration = -16 * CONGESTED_WAVE_MPS, 1.0
    x, t = (axis.ravel() for axis in np.mgrid[:4, :60])
    dx, dt = (x[:, None] - x) * length, (t[:, None] - t) * duration
    free, congested = (
        (weights := time.ravel() * np.exp(-abs(dx) / 100 - abs(dt - 3.6 * dx / kmh) / 5))
        @ speed.ravel()
        / weights.sum(axis=1)
        for kmh in (80, -15)
    )
    share = (1 + np.tanh((60 - 3.6 * np.minimum(free, congested)) / 20)) / 2
    found = adaptive_field(ProbeGrid(time, time * speed, length, duration)).speed_mps
    assert found.ravel() == approx(share * congested + (1 - share) * free, rel=1e-8)
