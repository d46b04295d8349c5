"""Density errors, recomputed in pandas from the public tables."""

import numpy as np
import pytest
from builders import query, run_model, tracks
from pytest import approx

import probewave


def test_baselines_by_hand():
    # One car in each of two bins: a draw of one car doubles its bin and misses the other.
    given = tracks(*[[(t + s, 10 * s) for s in range(11)] for t in (0, 10)], step_s=1)
    window = dict(from_x="0m", to_x="100m", bin_length="100m", bin_duration="10s")
    found = run_model(
        "density_errors", given, **window, penetrations="1,0.5", sampling_periods="1s"
    )
    found = {(r["estimator"], r["penetration"]): r for r in found if r["truth"] == "edie"}
    assert found["scaled_count", 1]["mean_pct"] == approx(0, abs=1e-9)
    assert found["scaled_count", 0.5]["mean_pct"] == approx(100)
    assert found["site_mean", 0.5]["mean_pct"] == approx(0, abs=1e-9)
    assert ("ptm1", 1) not in found  # two bins cannot be calibrated on


@pytest.mark.parametrize("truth", ["edie", "count"])
def test_method1_equals_a_recomputation_from_the_reports(small_db, truth):
    with probewave.connect(small_db) as con:
        [(a, jam)] = con.execute(
            "select a, rho_jam from calibration where truth = ?", [truth]
        ).fetchall()
        layout = con.sql("from bin_layout").df().iloc[0]
        bins = con.sql("from true_bins").df()
        reports = con.sql(
            "from probe_kinematics join probe_draws using (recording, vehicle) "
            "where sampling_period_s = 2 and penetration = 0.05"
        ).df()

    def cell(t, x):
        return list(
            zip((t - layout.from_time_s) // 4, (x - layout.from_x_m) // 121.92, strict=True)
        )

    true = dict(
        zip(cell(bins.t_start_s, bins.x_start_m + 1), bins[f"density_{truth}_vpm"], strict=True)
    )
    reports["true"] = [true.get(key) for key in cell(reports.t_s, reports.x_m)]
    reports["cell"] = cell(reports.t_s, reports.x_m)
    reports["density"] = (jam - (reports.v_mps - reports.a_mps2 / 3) / a).clip(0, jam)
    means = reports.dropna(subset="true").groupby(["draw", "cell"])[["density", "true"]].mean()
    by_draw = (100 * abs(means.density / means.true - 1)).groupby("draw").mean()
    [found] = query(
        small_db,
        "select mean_pct, sd_pct, coverage_pct, draws from density_errors "
        "where estimator = 'ptm1' and truth = ? and sampling_period_s = 2 and penetration = 0.05",
        truth,
    )
    assert found == approx((by_draw.mean(), by_draw.std(), 100 * len(means) / 20 / len(bins), 20))


def test_every_estimator_is_scored_over_the_whole_grid(small_db):
    found = query(small_db, "select estimator, count(mean_pct) from density_errors group by all")
    names = ("ptm1", "ptm2", "lwr", "site_mean", "scaled_count", "fused")
    assert dict(found) == dict.fromkeys(names, 2 * 3 * 6)


def test_unsigned_deviation_is_at_least_the_signed(small_db):
    signed, unsigned = np.array(
        query(small_db, "select deviation, abs_deviation from deviation_bins")
    ).T
    assert (abs(signed) <= unsigned + 1e-12).all()
    assert signed.min() < -0.01 < 0.01 < signed.max()


def test_the_weighted_error_by_hand():
    # Three bins of 10 s hold a car for 10 s, nobody, and a car for 2 s. The site mean is 6 s.
    cars = [(s, 10 * s) for s in range(11)], [(28 + s, 50 * s) for s in range(3)]
    window = dict(from_x="0m", to_x="100m", bin_length="100m", bin_duration="10s")
    found = run_model(
        "density_errors",
        tracks(*cars, step_s=1),
        **window,
        penetrations="0.5",
        sampling_periods="1s",
    )
    found = {r["estimator"]: r for r in found if r["truth"] == "edie"}
    assert found["site_mean"]["mean_pct"] == approx(100 * (4 / 10 + 4 / 2) / 2)
    assert found["site_mean"]["weighted_pct"] == approx(100 * (4 + 6 + 4) / 12)
    assert found["scaled_count"]["weighted_pct"] == approx(100)


@pytest.mark.parametrize("estimator", ["fused", "ptm1"])
def test_the_weighted_error_equals_a_recomputation_from_the_bins(small_db, estimator):
    chosen = "estimator = ? and truth = 'edie' and sampling_period_s = 3 and penetration = 0.02"
    with probewave.connect(small_db) as con:
        bins = con.execute(f"from probe_bins where {chosen}", [estimator]).df()
    bins = bins.dropna(subset="density_vpm")
    for name, guess, true in (
        ("density", bins.density_vpm, bins.true_density_vpm),
        ("speed", bins.speed_mps, bins.true_speed_mps),
        ("flow", bins.density_vpm * bins.speed_mps, bins.true_density_vpm * bins.true_speed_mps),
    ):
        by_draw = abs(guess - true).groupby(bins.draw).sum() / true.groupby(bins.draw).sum()
        planned = chosen.replace("truth = 'edie'", f"quantity = '{name}'")
        found = query(small_db, f"select weighted_pct from plan_options where {planned}", estimator)
        assert found == [approx((100 * by_draw.mean(),))]
