import numpy as np
import pytest
from denoising_references import call, local_regression, stop_and_go, uneven_times
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.nonparametric.smoothers_lowess import lowess

from probewave.udfs.denoising.median import median

METHODS = {"lowess": (1, 0), "loess": (2, 0), "rlowess": (1, 5), "rloess": (2, 5)}
EVEN = np.arange(150) / 10
DROPPED_FRAMES = np.delete(np.arange(153) / 10, [40, 41, 100])


def noisy(t):
    x = stop_and_go(t, noise=0.3)
    x[[20, 77]] += [4, -5]
    return x


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("span", [0.12, 1.0])
def test_even_steps_match_one_polyfit_per_point(method, span):
    x = noisy(EVEN)
    expected = local_regression(EVEN, x, span, *METHODS[method])
    assert_allclose(call(method, x, span), expected, atol=1e-8)


@pytest.mark.parametrize("method", ["lowess", "rloess"])
@pytest.mark.parametrize("t", [uneven_times(150), DROPPED_FRAMES], ids=["uneven", "dropped"])
def test_uneven_steps_match_one_polyfit_per_point(method, t):
    expected = local_regression(t, noisy(t), 0.12, *METHODS[method])
    assert_allclose(call("smooth", t, noisy(t), method, 0.12, None), expected, atol=1e-8)


@pytest.mark.parametrize(("method", "passes"), [("lowess", 0), ("rlowess", 5)])
def test_linear_fits_match_statsmodels(method, passes):
    t = uneven_times(150)
    expected = lowess(noisy(t), t, frac=21 / 150, it=passes, return_sorted=False)
    assert_allclose(call("smooth", t, noisy(t), method, 21 / 150, None), expected, atol=1e-6)


def test_a_window_of_five_smooths_nothing_and_six_is_made_seven():
    x = np.random.default_rng(0).normal(size=100)
    assert_array_equal(call("rloess", x, 0.05), x)
    assert_array_equal(call("loess", x, 0.06), call("loess", x, 0.07))
    assert_allclose(call("loess", x, 0.07), local_regression(EVEN[:100], x, 0.07, 2, 0), atol=1e-9)


@pytest.mark.parametrize("speed", [0.0, 2.0])
@pytest.mark.parametrize("span", [0.01, 0.05])
@pytest.mark.parametrize("spikes", [[0], [1], [350], [300, 301], [699]])
def test_spikes_leave_no_trace_on_a_steady_vehicle(speed, span, spikes):
    line = 50 + speed * np.arange(700)
    spiked = line.copy()
    spiked[spikes] += 10
    assert_allclose(call("rloess", spiked, span), line, atol=1e-6)
    assert abs(call("loess", spiked, span) - line).max() > 0.3


@pytest.mark.parametrize("noise", [0.0, 0.1])
def test_a_vehicle_that_mostly_stands_keeps_its_movement(noise):
    moving = np.maximum(np.arange(1000) / 10 - 70, 0)
    true = 0.3 * moving**2 + 3 * (1 - np.cos(moving))
    x = true + (moving > 0) * np.random.default_rng(0).normal(0, noise, 1000)
    assert abs(call("rloess", x, 0.01) - true).max() < 0.01 + 4 * noise


@pytest.mark.parametrize("method", [*METHODS, "moving_average"])
def test_a_span_in_seconds_does_not_depend_on_the_length_of_the_trip(method):
    x = noisy(EVEN)
    assert_allclose(call("smooth", EVEN, x, method, None, 1.5), call(method, x, 0.1), atol=1e-8)
    short = call("smooth", EVEN[:75], x[:75], method, None, 1.5)
    assert_allclose(short, call(method, x[:75], 0.2), atol=1e-8)


@pytest.mark.parametrize("method", ["rloess", "moving_average"])
def test_a_span_in_seconds_leaves_sparse_stretches_alone(method):
    t = np.concatenate([EVEN, 20 + 3 * np.arange(20)])
    x = noisy(t)
    smoothed = call("smooth", t, x, method, None, 1.5)
    assert_array_equal(smoothed[150:], x[150:])
    assert np.std(smoothed[:150] - x[:150]) > 0.2


def test_very_wide_windows_stay_close_to_the_exact_fit():
    t = np.arange(1300) / 10
    x = stop_and_go(t, noise=0.3)
    exact = local_regression(t, x, 0.5, 2, 0)
    assert abs(call("loess", x, 0.5) - exact).max() < 0.002 * abs(exact - x).max()
    assert_allclose(call("rloess", t * t, 0.5), t * t, atol=1e-6)


def test_moving_average_by_hand():
    averages = call("moving_average", [1, 2, 6, 4, 12, 6, 0], 5 / 7)
    assert_allclose(averages, [1, 3, 5, 6, 5.6, 6, 0])


@settings(max_examples=40)
@given(
    steps=st.lists(st.floats(0.01, 5), min_size=2, max_size=60),
    method=st.sampled_from([*METHODS, "moving_average"]),
    window=st.sampled_from([(0.3, None), (1.0, None), (None, 2.0), (None, 1e3)]),
)
def test_constant_speed_is_kept_at_any_times(steps, method, window):
    t = np.cumsum(steps)
    assert_allclose(call("smooth", t, 7 + 20 * t, method, *window), 7 + 20 * t, atol=1e-5)


@given(st.lists(st.integers(0, 9).map(float) | st.floats(0, 1e6), min_size=1, max_size=80))
def test_median_matches_numpy(values):
    assert median.py_func(np.array(values)) == np.median(values)
