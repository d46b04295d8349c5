import numpy as np
import pytest
from builders import run_model, tracks
from denoising_references import call, stop_and_go
from numpy.testing import assert_allclose

from probewave._options.denoising import DERIVATIVES
from probewave.udfs.denoising.recipe import Recipe

T = np.arange(700) / 10
X = stop_and_go(T, noise=0.05)


def raw(*paths):
    given = tracks(*(np.column_stack(path) for path in paths))
    del given["internal.truth_tracks"]
    return given


def truth(t, x, **options):
    found = run_model("ground_truth", raw((t, x)), **options)
    assert [row["t_s"] for row in found] == pytest.approx(t)
    return np.array([[row[c] for row in found] for c in ("x_m", "v_mps", "a_mps2", "jerk_mps3")])


def test_the_default_is_rloess_then_three_tikhonov_derivatives_in_one_call(monkeypatch):
    calls, apply = [], Recipe.apply
    monkeypatch.setattr(Recipe, "apply", lambda *arguments: calls.append(1) or apply(*arguments))
    x = call("rloess", X, 0.01)
    v = call("tikhonov_derivative", x, 0.1, 0.01, True)
    a = call("tikhonov_derivative", v, 0.1, 0.03, False)
    jerk = call("tikhonov_derivative", a, 0.1, 0.1, False)
    assert_allclose(truth(T, X), [x, v, a, jerk], atol=1e-6)
    assert len(calls) == 1


def test_the_smoothing_recipe_smooths_each_raw_quantity_separately():
    raw_a = np.pad(np.diff(X, 2) * 100, 1, mode="edge")
    quantities = X, np.gradient(X, 0.1), raw_a, np.gradient(raw_a, 0.1)
    expected = [
        call("loess", *pair) for pair in zip(quantities, (0.005, 0.01, 0.03, 0.05), strict=True)
    ]
    assert_allclose(truth(T, X, recipe="smoothing", smoother="loess"), expected, atol=1e-6)


def test_consistent_positions_have_the_acceleration_as_second_differences():
    x, _, a, _ = truth(T, X, consistent_position="yes", position_span="0.9s")
    assert_allclose(np.diff(x, 2) * 100, a[1:-1], atol=1e-6)
    assert abs(x - X).max() < 1


@pytest.mark.parametrize("derivative", DERIVATIVES)
def test_two_points_are_a_steady_vehicle(derivative):
    found = truth([0, 4], [10, 90], derivative=derivative)
    assert_allclose(found, [[10, 90], [20, 20], [0, 0], [0, 0]], atol=0.06)


def test_sparse_gps_speeds_do_not_zigzag():
    rng = np.random.default_rng(0)
    t = np.cumsum(rng.choice([3.0, 4.0], 100))
    _, v, a, _ = truth(t, 20 * t + 200 * np.sin(t / 30) + rng.normal(0, 3, 100))
    assert np.std(v - (20 + 200 / 30 * np.cos(t / 30))) < 1
    assert abs(a).max() < 1


def test_quality_by_hand():
    # Raw speeds are 10, −1, 21, 20, 20; accelerations −11, 22, −1, 0; jerks 33, −23, 1.
    given = tracks(list(enumerate([0, 10, 9, 30, 50, 70])))
    given["internal.truth_tracks"][0] |= dict(
        x_m=[0.0, 10, 12, 34, 50, 70],
        v_mps=[10.0, 10, -2, 30, 2, 38],
        a_mps2=[0.0, 5, 6, -8, -9, 0],
        jerk_mps3=[1.0, 16, -1, -1, 2, 2],
    )
    denoised, plain = run_model("denoising_quality", given)
    shared = dict(recording="s-1", points=6, jerk_sign_changes_per_s=2 / 5)
    assert denoised == pytest.approx(
        dict(
            shared,
            series="denoised",
            recipe="two_step",
            implausible_acceleration_pct=100 * 2 / 6,
            implausible_jerk_pct=100 / 6,
            negative_speed_pct=100 / 6,
            position_shift_rms_m=((9 + 16) / 6) ** 0.5,
            position_shift_max_m=4,
            speed_mismatch_rms_mps=((4 + 64) / 5) ** 0.5,
        )
    )
    assert plain == pytest.approx(
        dict(
            shared,
            series="raw",
            recipe=None,
            implausible_acceleration_pct=50,
            implausible_jerk_pct=100 * 2 / 3,
            negative_speed_pct=20,
            position_shift_rms_m=0,
            position_shift_max_m=0,
            speed_mismatch_rms_mps=0,
        )
    )


def test_two_raw_points_have_no_acceleration_to_score():
    denoised, plain = run_model("denoising_quality", raw(([0, 1], [0, 9])))
    assert denoised["implausible_acceleration_pct"] == denoised["jerk_sign_changes_per_s"] == 0
    assert plain["implausible_acceleration_pct"] is None
    assert plain["jerk_sign_changes_per_s"] == 0
