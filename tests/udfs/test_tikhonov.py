import duckdb
import numpy as np
import pyarrow as pa
import pytest
from denoising_references import call, regularised, stop_and_go, uneven_times
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import nnls

from probewave.udfs.denoising.functions import tikhonov_derivative
from probewave.udfs.denoising.series import Series
from probewave.udfs.denoising.tikhonov import tikhonov
from probewave.udfs.lists import unpack


def dense_nonnegative(t, f, alpha):
    """The same problem as dense non-negative least squares, with the start value projected out."""
    n, h, root = len(t), np.diff(t), np.sqrt(np.gradient(t))
    trapezoids = (np.eye(n)[1:] + np.eye(n)[:-1]) * h[:, None] / 2
    integral = np.vstack([np.zeros(n), np.cumsum(trapezoids, axis=0)])
    centre = root[:, None] * (np.eye(n) - root**2 / (root @ root))
    changes = np.diff(np.eye(n), axis=0) * np.sqrt(alpha / h)[:, None]
    target = np.concatenate([centre @ f, np.zeros(n - 1)])
    return nnls(np.vstack([centre @ integral, changes]), target, maxiter=100 * n)[0]


@pytest.mark.parametrize("penalty", ["l2", "l1", "ridge"])
@pytest.mark.parametrize("nonnegative", [False, True])
def test_uneven_steps_match_cvxpy(penalty, nonnegative):
    t = uneven_times(300)
    x = stop_and_go(t, noise=0.1)
    speed = call("differentiate", t, x, penalty, 0.05, nonnegative)
    expected = regularised(t, x, 0.05, nonnegative, penalty)
    assert_allclose(speed, expected, atol=2e-3 if penalty == "l1" else 1e-5)
    assert (speed.min() >= 0) == nonnegative


def test_real_trajectories_match_cvxpy_stops_included(real_data):
    query = """
        select list(Local_Y * 0.3048 order by Global_Time) from read_csv(?)
        group by Vehicle_ID, Total_Frames order by Vehicle_ID, Total_Frames
    """
    tracks = duckdb.execute(query, [str(real_data / "us101_raw.csv.gz")]).fetchall()
    stopping = [x for (x,) in tracks if min(np.diff(x)) <= 0]
    clipping_error = 0.0
    for x in [tracks[0][0], *stopping[::4]]:
        expected = regularised(np.arange(len(x)) / 10, np.array(x), 0.01, True)
        assert_allclose(call("tikhonov_derivative", x, 0.1, 0.01, True), expected, atol=1e-4)
        clipped = np.maximum(call("tikhonov_derivative", x, 0.1, 0.01, False), 0)
        clipping_error = max(clipping_error, abs(clipped - expected).max())
    assert clipping_error > 0.01


@settings(max_examples=200)
@given(
    moves=st.lists(st.tuples(st.floats(0.05, 4), st.integers(-3, 3)), min_size=2, max_size=40),
    alpha=st.sampled_from([1e-3, 0.01, 1.0, 100.0]),
)
def test_the_constraint_is_solved_exactly(moves, alpha):
    t, f = np.cumsum(moves, axis=0).T
    speed = call("differentiate", t, f, "l2", alpha, True)
    assert_allclose(speed, dense_nonnegative(t, f, alpha), atol=1e-5)


@pytest.mark.parametrize("noise", [0.0, 0.2])
@pytest.mark.parametrize("alpha", [0.01, 100.0])
def test_a_long_stop_is_solved_exactly(noise, alpha):
    t = np.arange(500) / 10
    x = 8 * np.minimum(t, 5) + 3 * np.maximum(t - 45, 0)
    x += np.random.default_rng(1).normal(0, noise, len(t))
    speed = call("tikhonov_derivative", x, 0.1, alpha, True)
    assert_allclose(speed, dense_nonnegative(t, x, alpha), atol=1e-6)


@pytest.mark.parametrize(("dt", "alpha"), [(0.1, 0.01), (0.001, 1e4), (30.0, 0.01)])
def test_constant_speed_is_exact_far_from_the_origin(dt, alpha):
    x = 5e6 + 25 * dt * np.arange(400)
    assert_allclose(call("tikhonov_derivative", x, dt, alpha, True), 25, atol=1e-4)


def test_a_vehicle_that_reverses_is_held_at_zero():
    assert call("tikhonov_derivative", [3.0, 2.0, 1.0], 0.1, 0.01, True).tolist() == [0, 0, 0]
    assert_allclose(call("tikhonov_derivative", [3.0, 2.0, 1.0], 0.1, 0.01, False), -10)


def test_a_million_points_with_stops():
    t = np.arange(1_000_000) / 10
    arguments = pa.array([stop_and_go(t)]), pa.array([0.1]), pa.array([0.01]), pa.array([True])
    _, speed = unpack(tikhonov_derivative(*arguments))
    assert speed.min() == 0
    assert abs(speed - np.maximum(0, 4 + 8 * np.sin((t + 0.05) / 4)))[20:-20].max() < 0.25


@pytest.mark.parametrize("n", [30_000, 300_000])
def test_long_smooth_stops_take_a_bounded_number_of_solves(n):
    t, offsets = np.arange(n) / 10, np.array([0, n])
    x = np.cumsum(np.maximum(0, 5 + 10 * np.sin(20 * t / t[-1]))) / 10
    x += np.random.default_rng(0).normal(0, 0.1, n)
    smooth = Series(offsets, t).smooth(x, "rloess", 0.01, None)
    assert 0 < tikhonov(offsets, t, smooth, 0.01, 0.0, 0.0, True, np.empty(n)) < 40


def test_differences_match_numpy():
    t = uneven_times(50)
    x = stop_and_go(t, noise=1.0)
    assert_allclose(call("differentiate", t, x, "differences", None, False), np.gradient(x, t))
    clipped = np.maximum(np.gradient(x, t), 0)
    assert_allclose(call("differentiate", t, x, "differences", None, True), clipped)


def test_consistent_position_is_the_nearest_with_those_second_differences():
    t = uneven_times(40)
    x, a = stop_and_go(t, noise=0.2), np.cos(t)
    slopes = np.diff(np.eye(40), axis=0) / np.diff(t)[:, None]
    second = 2 * np.diff(slopes, axis=0) / (t[2:] - t[:-2])[:, None]
    nearest = x + np.linalg.pinv(second) @ (a[1:-1] - second @ x)
    assert_allclose(call("consistent_position", t, x, a), nearest, atol=1e-8)
