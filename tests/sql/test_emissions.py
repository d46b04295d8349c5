import numpy as np
import pytest
import statsmodels.api as sm
from builders import query, run_model, tracks
from pytest import approx

import probewave

CRUISE = [(t, t * 60 / 3.6) for t in range(61)]  # a kilometre in a minute
SCENARIO = "truth = 'edie' and sampling_period_s = 2 and penetration = 0.2"


def test_totals_of_a_cruising_car():
    found = {(r["model"], r["pollutant"]): r for r in run_model("emission_totals", tracks(CRUISE))}
    assert len(found) == 13
    hc = found["vt_micro", "HC"]
    assert (hc["total"], hc["per_vehicle_km"], hc["unit"]) == approx((0.0755878, 0.0755878, "g"))
    assert found["vt_micro", "fuel"]["unit"] == "L"


@pytest.mark.parametrize(
    ("kind", "fuel", "terms"),
    [
        ("car", "petrol", (0.553, 0.161, -0.00289)),
        (None, "diesel", (0.324, 0.0859, 0.00496)),
        ("truck", "diesel", (1.52, 1.88, -0.0695)),
    ],
)
def test_int_panis_goes_by_vehicle_class(kind, fuel, terms):
    given = tracks(CRUISE)
    given["internal.tracks"][0]["vehicle_class"] = kind
    found = run_model("emission_totals", given, car_fuel=fuel)
    [total] = [r["total"] for r in found if (r["model"], r["pollutant"]) == ("int_panis", "CO2")]
    assert total == approx(60 * np.polyval(terms[::-1], 60 / 3.6))


def test_a_bins_true_rate_is_the_rate_of_the_vehicles_in_it():
    window = dict(from_x="0m", to_x="1km", bin_length="1km", bin_duration="60s")
    found = run_model("true_emission_bins", tracks(CRUISE, CRUISE), **window)
    assert [row["rate"] for row in found] == approx([2 * 1.259796e-3] * 2, rel=1e-6)


@pytest.fixture(scope="module")
def series(small_db):
    with probewave.connect(small_db) as con:
        return con.sql(f"from emission_series where {SCENARIO}").df()


def fit(part):
    return sm.OLS(part.true_rate, sm.add_constant(part.estimated_rate)).fit().params.to_numpy()


def error(line, part):
    return 100 * abs((line[0] + line[1] * part.estimated_rate) / part.true_rate - 1).mean()


def test_correction_is_least_squares(small_db, series):
    [line] = query(small_db, f"select intercept, slope from correction_factors where {SCENARIO}")
    assert line == approx(fit(series))
    assert series.corrected_rate.mean() == approx(series.true_rate.mean())


def validation(db, held_out):
    columns = "uncorrected_pct, corrected_pct"
    sql = f"select {columns} from correction_validation where {SCENARIO} and held_out = ?"
    return query(db, sql, held_out)[0]


def test_cross_validation_fits_on_one_subset_and_validates_on_the_others(small_db, series):
    parts = dict(list(series.groupby("draw")))
    pairs = [(i, j) for i in parts for j in parts if i != j and i // 5 == j // 5]
    expected = [(error((0, 1), parts[j]), error(fit(parts[i]), parts[j])) for i, j in pairs]
    assert validation(small_db, "vehicles") == approx(np.mean(expected, axis=0))


def test_validation_on_held_out_time(small_db, series):
    [(middle,)] = query(small_db, "select (from_time_s + to_time_s) / 2 from bin_layout")
    early = series.t_start_s < middle
    lines = np.where(early.to_numpy()[:, None], fit(series[~early]), fit(series[early]))
    off = abs((lines[:, 0] + lines[:, 1] * series.estimated_rate) / series.true_rate - 1)
    assert validation(small_db, "time")[1] == approx(100 * off.groupby(series.draw).mean().mean())


def test_bin_errors_are_the_mean_over_draws_of_the_mean_over_bins(small_db):
    with probewave.connect(small_db) as con:
        bins = con.sql(f"from emission_bins where {SCENARIO}").df()
    by_draw = (100 * abs(bins.estimated_rate / bins.true_rate - 1)).groupby(bins.draw).mean()
    [found] = query(small_db, f"select mean_pct, sd_pct from emission_errors where {SCENARIO}")
    assert found == approx((by_draw.mean(), by_draw.std()))


def test_the_fused_estimator_is_scored_beside_method_1(small_db):
    columns = "estimator, mean_pct, weighted_pct, coverage_pct"
    rows = query(small_db, f"select {columns} from emission_estimator_errors where {SCENARIO}")
    found = {estimator: figures for estimator, *figures in rows}
    [(mean, covered)] = query(
        small_db, f"select mean_pct, coverage_pct from emission_errors where {SCENARIO}"
    )
    with probewave.connect(small_db) as con:
        bins = con.sql(f"from emission_bins where {SCENARIO}").df()
    [(whole,)] = query(small_db, "select sum(rate) from true_emission_bins where truth = 'edie'")
    missed = whole - bins.true_rate.groupby(bins.draw).sum()
    off = abs(bins.estimated_rate - bins.true_rate).groupby(bins.draw).sum() + missed
    assert found["ptm1"] == approx([mean, 100 * off.mean() / whole, covered])
    assert found["fused"][2] == 100 and 0 < found["fused"][1] < 50


def test_a_total_counts_a_tracks_ends_by_half():
    """So a plain sum of rate × step over the points is higher, by one step a track."""
    [hc] = [
        r
        for r in run_model("emission_totals", tracks(CRUISE[:11]))
        if r["model"] == "vt_micro" and r["pollutant"] == "HC"
    ]
    assert hc["total"] == approx(10 * 1.259796e-3)
