"""The models behind `estimate` and the scoring of `fused`, on rows worked by hand."""

import numpy as np
from builders import query, rows, run_model, tracks
from pytest import approx

import probewave
from probewave.sql.catalog import models
from probewave.sql.compose import expand

WINDOW = dict(from_x="0m", to_x="200m", bin_length="100m", bin_duration="10s", from_time="0s")


def chosen(estimator="fused", **more):
    return {"internal.estimate_choices": [dict(recording_id=1, estimator=estimator, **more)]}


def test_a_probes_path_is_carried_on_to_the_edges_of_the_grid():
    # 10 m/s, reporting from 20 to 170 m every 3 s: it crossed both bins from end to end.
    given = tracks([(t, 10 * t) for t in range(2, 18, 3)], traffic="subset", step_s=3)
    found = run_model("internal.estimate_probe_bins", given | chosen(), **WINDOW, to_time="20s")
    assert [(r["t_bin"], r["x_bin"], r["vehicles"]) for r in found] == [(0, 0, 1), (1, 1, 1)]
    assert [(r["time_s"], r["distance_m"]) for r in found] == [approx((10, 100))] * 2


def test_a_sparse_probe_brakes_between_its_reports_and_not_all_the_way():
    # 20, 12 and 4 m/s. The middle step is driven at 17.6 m/s for 5 s, and then at 6.4 m/s.
    given = tracks([(0, -188), (10, 12), (20, 132), (30, 172)], traffic="subset", step_s=10)
    found = run_model("internal.estimate_probe_bins", given | chosen(), **WINDOW, to_time="20s")
    middle = [(r["time_s"], r["distance_m"]) for r in found if r["t_bin"] == 1]
    assert middle == [approx((5, 88)), approx((5, 32))]


def test_reports_from_fixed_stations_are_mean_speeds_and_no_probes():
    given = tracks([(0, 1000), (20, 1200)], traffic="subset") | chosen()  # off the grid
    del given["internal.recordings"][0]["step_ms"]
    given["internal.reports"] = [
        dict(recording_id=1, t_ms=30_000 * n, x_m=x_m, speed_mps=9.0)
        for n in range(3)
        for x_m in (20.0, 170.0)
    ]
    assert not run_model("internal.estimate_probe_bins", given, **WINDOW, to_time="90s")
    found = run_model("internal.estimate_readings", given, **WINDOW, to_time="90s")
    assert [(r["x_bin"], r["start_bin"], r["end_bin"], r["speed_mps"]) for r in found] == [
        (x_bin, start, start + 3, 9) for x_bin in (0, 1) for start in (0, 3, 6)
    ]


def test_an_anonymous_report_stands_for_one_period():
    given = tracks([(0, 1000), (20, 1200)], traffic="subset")  # off the grid
    del given["internal.recordings"][0]["step_ms"]
    given["internal.reports"] = [
        dict(recording_id=1, t_ms=t_ms, x_m=x_m, speed_mps=speed)
        for t_ms, x_m, speed in [(0, 5.0, 4.0), (9999, 99.0, 6.0), (10_000, 100.0, 20.0)]
    ]
    given |= chosen(report_period_ms=2000)
    found = run_model("internal.estimate_probe_bins", given, **WINDOW, to_time="20s")
    assert [(r["t_bin"], r["x_bin"], r["time_s"], r["distance_m"]) for r in found] == [
        (0, 0, 4, 20),
        (1, 1, 2, 40),
    ]


def test_readings_are_placed_on_the_grid_or_left_out():
    given = tracks([(0, 0), (20, 200)], traffic="subset") | chosen()
    given["internal.detector_readings"] = [
        dict(recording_id=1, t_ms=t_ms, until_ms=t_ms + 10_000, x_m=x_m, flow_vps=flow)
        for flow, (t_ms, x_m) in enumerate(
            [(5000, 100.0), (0, 230.0), (0, 900.0), (19_000, 50.0), (-2000, 99.0)]
        )
    ]
    found = run_model("internal.estimate_readings", given, **WINDOW, to_time="20s")
    placed = {r["flow_vps"]: (r["x_bin"], r["start_bin"], r["end_bin"]) for r in found}
    assert placed == {0: (1, 0.5, 1.5), 1: (1, 0, 1), 4: (0, -0.2, 0.8)}


def test_a_steady_speed_needs_no_correction_of_its_emission_rate():
    given = tracks(*[[(t / 10, speed * t / 10) for t in range(301)] for speed in (5, 25)])
    found = run_model("internal.rate_factors", given, sampling_periods="1s,3s")
    assert [(r["sampling_period_s"], r["factor"]) for r in found] == [
        (1, approx(1)),
        (3, approx(1)),
    ]


def test_only_the_papers_estimators_take_three_point_differences():
    # A zigzag of 1 m about 10 m/s, which the ground truth has smoothed away.
    given = tracks([(t, 10 * t + t % 2) for t in range(5)], traffic="subset", step_s=1)
    given["internal.truth_tracks"][0]["a_mps2"] = [0.0] * 5
    for estimator, expected in (("ptm1", [-2, 2, -2]), ("fused", [0, 0, 0])):
        found = run_model("internal.estimate_motion", given | chosen(estimator))
        assert [row["a_mps2"] for row in found] == expected


def test_each_half_is_estimated_by_a_model_that_never_saw_it(small_db):
    def half_models(factor):
        changed = f"""
            select training.* replace (
                time_s * if(t_bin < t_bins / 2, 1, {factor}) as time_s,
                distance_m * if(t_bin < t_bins / 2, 1, {factor}) as distance_m
            )
            from internal.fused_training as training inner join internal.grid using (recording_id)
        """
        fits = expand(models()["internal.fused_half_models"], {"internal.fused_training": changed})
        return query(
            small_db, f"select model.density_vpm[3] from ({fits.sql('duckdb')}) order by half"
        )

    # Doubling the second half's traffic moves only the model that the first half is given.
    assert np.ravel(half_models(2)) / np.ravel(half_models(1)) == approx([2, 1], rel=2e-3)


def test_fused_is_scored_on_all_bins_and_is_exact_with_all_the_traffic(small_db):
    with probewave.connect(small_db) as con:
        found = rows(con, "from density_errors where sampling_period_s = 1")
    by_key = {(r["estimator"], r["truth"], r["penetration"]): r for r in found}
    assert {r["coverage_pct"] for r in found if r["estimator"] == "fused"} == {100}
    for truth in ("edie", "count"):
        assert by_key["fused", truth, 1]["mean_pct"] < 0.3
        assert by_key["fused", truth, 0.1]["mean_pct"] < by_key["site_mean", truth, 0.1]["mean_pct"]


def test_the_scored_error_is_that_of_the_fields(small_db):
    with probewave.connect(small_db) as con:
        true = con.sql("from true_bins order by x_start_m, t_start_s").df()
        true = true.density_edie_vpm.to_numpy().reshape(true.x_start_m.nunique(), -1)
        scenario = "sampling_period_ms = 2000 and penetration = 0.05"
        halves = con.execute(
            f"select list(fused.edie order by first_bin) from internal.fused_draw_fields "
            f"where {scenario} group by draw"
        ).fetchall()
        [(scored,)] = con.execute(
            "select mean_pct from density_errors where estimator = 'fused' and truth = 'edie' "
            "and sampling_period_s = 2 and penetration = 0.05"
        ).fetchall()
    fields = [np.hstack([np.reshape(half, (len(true), -1)) for half in pair]) for (pair,) in halves]
    assert scored == approx(100 * np.abs(np.array(fields) / true - 1).mean())


def test_real_traffic_is_estimated_within_the_stated_errors(i80_db):
    errors, inside = np.transpose(
        query(
            i80_db,
            "select mean_pct, in_interval_pct from density_errors where estimator = 'fused' "
            "and truth = 'edie' and sampling_period_s = 1 order by penetration desc",
        )
    )
    assert (errors < [2, 9.5, 10.5, 12, 13, 13.5]).all()
    assert inside == approx(90, abs=5)
