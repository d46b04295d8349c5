"""Each cookbook query, against a second route to its answer or the traffic's known shape."""

import re
from datetime import date
from importlib import resources
from pathlib import Path

import duckdb
import numpy as np
import pytest
from builders import rows, wavy_traffic
from speed_fields import Field, jam, measured, road

import probewave

FILES = {
    file.name.removesuffix(".sql")[3:]: file.read_text(encoding="utf-8")
    for file in sorted((resources.files("probewave.sql") / "queries/cookbook").iterdir(), key=str)
}
OF_CORRIDORS = list(FILES)[-5:]
# In wavy_traffic, speed is 8 + 6·cos(t / 9.5 + phase) m/s.
SLOWEST_MPS, FASTEST_MPS, HARDEST_MPS2 = 2, 14, 6 / 9.5


@pytest.fixture(scope="module")
def con(small_db):
    with probewave.connect(small_db) as con:
        yield con


@pytest.fixture(scope="module")
def corridor():
    """Two weeks of a vehicle a second, with 2 km of jam from 7 h in which each loses 320 s."""
    minutes = {2: 60, 3: 60, 4: 60, 5: 90, 9: 30, 10: 30}
    fields = [
        Field("road", date(2026, 3, day), jam(road(), (60, 60 + length), (2000, 4000)))
        for day, length in minutes.items()
    ]
    with measured(fields, free_speed="25m/s") as con:
        yield con


@pytest.fixture
def answer(request):
    """The rows of the query after which the test is named."""
    name = request.node.name.removeprefix("test_")
    found = rows(
        request.getfixturevalue("corridor" if name in OF_CORRIDORS else "con"), FILES[name]
    )
    assert found
    return found


@pytest.fixture(scope="module")
def trips():
    """Each vehicle's lane, times and positions, from the input and not from the database."""
    grouped = wavy_traffic().group_by(["vehicle", "lane"], use_threads=False)
    table = grouped.aggregate([("t_s", "list"), ("x_m", "list")])
    return [
        (row["lane"], np.array(row["t_s_list"]), np.array(row["x_m_list"]))
        for row in table.to_pylist()
    ]


def column(found, name):
    return [row[name] for row in found]


def edie(trips, t_range, x_range):
    """Flow (veh/s) and density (veh/m) in a box, from the steps whose middle lies in it."""
    distance = time = 0
    for _, t, x in trips:
        mid_t, mid_x = (t[1:] + t[:-1]) / 2, (x[1:] + x[:-1]) / 2
        inside = (np.digitize(mid_t, t_range) == 1) & (np.digitize(mid_x, x_range) == 1)
        distance, time = distance + np.diff(x)[inside].sum(), time + np.diff(t)[inside].sum()
    area = np.ptp(t_range) * np.ptp(x_range)
    return distance / area, time / area


def test_slow_minutes(answer, con, trips):
    [grid] = rows(con, "from bin_layout")
    assert column(answer, "speed_kmh") == sorted(column(answer, "speed_kmh"))
    [second] = [row for row in answer if row["minute"] == 1]
    flow, density = edie(trips, (60, 120), (grid["from_x_m"], grid["to_x_m"]))
    assert second["speed_kmh"] == pytest.approx(3.6 * flow / density, rel=0.02)
    assert second["density_veh_per_km"] == pytest.approx(1000 * density, rel=0.02)


def test_lane_speeds(answer, trips):
    assert column(answer, "lane") == [1, 2, 3]
    for row in answer:
        spans = [(np.ptp(x), np.ptp(t)) for lane, t, x in trips if lane == row["lane"]]
        distance, time = np.sum(spans, axis=0)
        assert row["speed_kmh"] == pytest.approx(3.6 * distance / time, rel=0.01)
        assert row["vehicles"] == pytest.approx(len(spans), abs=1)


def test_hard_braking(answer):
    inner = [row for row in answer if 50 <= row["from_m"] <= 300]
    assert column(inner, "from_m") == [50, 100, 150, 200, 250, 300]
    assert column(inner, "hardest_mps2") == pytest.approx([HARDEST_MPS2] * 6, abs=0.2)
    assert set(column(answer, "vehicles_braking_hard")) == {0}


def test_travel_times(answer, trips):
    paces = [
        1000 * np.ptp(t) / np.ptp(x) for _, t, x in trips if 60 <= t[0] < 120 and np.ptp(x) > 30
    ]
    [second] = [row for row in answer if row["minute"] == 1]
    assert second["median_s_per_km"] == pytest.approx(np.median(paces), rel=0.01)
    assert second["p95_s_per_km"] == pytest.approx(np.percentile(paces, 95), rel=0.01)


def test_best_estimator(answer):
    assert sorted(set(column(answer, "probes_pct"))) == [2, 5, 10, 20, 50, 100]
    # Counting every vehicle is all but exact, and ignoring the probes is the same at any share.
    assert answer[0]["probes_pct"] == 100 and answer[0]["error_pct"] < 1
    assert answer[0]["estimator"] in ("scaled_count", "fused")
    assert np.ptp([row["error_pct"] for row in answer if row["estimator"] == "site_mean"]) < 1e-9


def test_other_sampling(answer, con):
    by_name = {row["estimator"]: row for row in answer}
    stored = {
        row["penetration"]: row["mean_pct"]
        for row in rows(
            con,
            "from density_errors "
            "where estimator = 'scaled_count' and truth = 'edie' and sampling_period_s = 3",
        )
    }
    assert stored[0.05] < by_name["scaled_count"]["mean_pct"] < stored[0.02]
    assert by_name["ptm1"]["coverage_pct"] < by_name["fused"]["coverage_pct"] == 100


def test_other_bins(answer, trips):
    assert np.diff(sorted(set(column(answer, "x_start_m")))) == pytest.approx(50)
    assert np.diff(sorted(set(column(answer, "t_start_s")))) == pytest.approx(10)
    row = answer[len(answer) // 2]
    t, x = row["t_start_s"], row["x_start_m"]
    flow, density = edie(trips, (t, t + 10), (x, x + 50))
    assert row["flow_veh_per_h"] == pytest.approx(3600 * flow, rel=0.03)
    assert row["density_veh_per_km"] == pytest.approx(1000 * density, rel=0.03)


def test_plan(answer):
    assert all(row["sufficient"] and row["mean_pct"] <= 15 for row in answer)
    reports = [3600 * row["penetration"] / row["sampling_period_s"] for row in answer]
    assert column(answer, "reports_per_vehicle_hour") == pytest.approx(sorted(reports))


def test_emissions_by_speed(answer, con):
    assert column(answer, "from_kmh") == [0, 10, 20, 30, 40, 50]  # 7.2 to 50.4 km/h
    # A crawl takes longest over a kilometre, at a rate near that of a steady 2.2 m/s.
    [steady] = rows(con, "select 1000 * hc_rate(2.2, 0) / 2.2 as mg_per_km")
    assert answer[0]["hc_mg_per_km"] == max(column(answer, "hc_mg_per_km"))
    assert answer[0]["hc_mg_per_km"] == pytest.approx(steady["mg_per_km"], rel=0.15)


def test_own_smoothing(answer, trips):
    assert len(answer) == max(len(t) for _, t, _ in trips)
    weak, strong = (np.array(column(answer, name)) for name in ("weak_mps", "strong_mps"))
    assert weak.min() == pytest.approx(SLOWEST_MPS, abs=0.1)
    assert weak.max() < FASTEST_MPS + 0.1
    assert np.sum(np.diff(strong) ** 2) < np.sum(np.diff(weak) ** 2)


def test_against_the_paper(answer, con):
    [speed] = [row for row in answer if row["quantity"] == "v"]
    [own] = rows(con, "from lagrangian_errors where quantity = 'v' and sampling_period_s = 1")
    assert speed["paper_pct"] == 2.15
    assert speed["error_pct"] == pytest.approx(own["mean_pct"])


def test_worst_days(answer):
    worst = answer[0]
    assert (worst["date"].day, worst["verdict"]) == (5, "worse")
    assert (worst["delay_vehicle_hours"], worst["typical_delay_vehicle_hours"]) == pytest.approx(
        (480, 320)
    )


def test_worst_bottlenecks(answer):
    [place] = answer
    assert (place["km"], place["days_active"], place["minutes_per_active_day"]) == (4, 6, 55)


def test_when_to_leave(answer):
    [late] = [row for row in answer if row["hour_of_departure"] == 8]
    # On one day of six the jam is still there, and the 90th percentile lies halfway to that.
    assert (late["usual_minutes"], late["minutes_to_allow"]) == pytest.approx((4, 4 + 160 / 60))


def test_between_two_places(answer):
    [peak] = [row for row in answer if row["hour_of_day"] == 7]
    assert peak["longest_minutes"] == pytest.approx((400 + 40) / 60)


def test_did_it_help(answer):
    [delay] = [row for row in answer if row["measure"] == "delay_vehicle_hours"]
    assert (delay["mean_before"], delay["mean_after"]) == pytest.approx((360, 160))
    assert delay["change_high"] < 0 and delay["beyond_scatter"]


def test_every_query_has_a_test():
    assert [name for name in FILES if f"test_{name}" not in globals()] == []


def test_queries_without_udfs_or_at_macros_run_in_bare_duckdb(small_db):
    of_studies = [sql for name, sql in FILES.items() if name not in OF_CORRIDORS]
    plain = [sql for sql in of_studies if not re.search(r"UDF|_at\(", sql)]
    with duckdb.connect(small_db, read_only=True) as bare:
        assert [bool(bare.execute(sql).fetchall()) for sql in plain] == [True] * 7


def test_the_docs_hold_the_same_questions_and_queries():
    page = (Path(__file__).parents[2] / "docs" / "cookbook.md").read_text(encoding="utf-8")
    sections = re.findall(r"^## (.*?)\n\n(.*?)\n\n```sql\n(.*?)```", page, re.DOTALL | re.MULTILINE)
    rebuilt = [
        "".join(f"-- {line}\n" for line in [question, *remark.splitlines()]) + sql
        for question, remark, sql in sections
    ]
    assert rebuilt == list(FILES.values())
