"""The shipped reports, against figures worked out from the vehicles' own points."""

import glob
import shutil
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from builders import query

import probewave
from probewave import ProbewaveError, report
from probewave._reports.definition import read_report
from probewave._reports.library import SHIPPED
from probewave._reports.parameters import bind
from probewave._reports.querying import query_report


def sections(name, db, **params):
    found = read_report(SHIPPED / f"{name}.sql")
    made = datetime.now(UTC).astimezone(ZoneInfo("UTC"))
    result = query_report(found, db, bind(found.parameters, params), made, 60)
    return {section.query.title: section.table.to_pylist() for section in result.sections}


def test_all_five_make_a_page_with_charts_and_no_empty_result(small_db, tmp_path):
    pages = [path.read_text() for path in report(db=small_db, out=tmp_path)]
    assert len(pages) == 5
    assert all("<svg" in page and "<table" in page and "//" not in page for page in pages)
    # No row was set aside, and nothing else needs attention.
    assert [page.count('class="empty"') for page in pages] == [0, 0, 0, 0, 2]


def test_congestion_agrees_with_the_points(small_db):
    [(hours, km, lost_hours, road_km, span_hours)] = query(
        small_db,
        """
        select count(*) / 5 / 3600, sum(v_mps) / 5 / 1000, sum(1 - v_mps / 25) / 5 / 3600,
            max(to_x_m - from_x_m) / 1000, max(to_time_s - from_time_s) / 3600
        from ground_truth join bin_layout using (recording)
        where t_s >= from_time_s and t_s < to_time_s and x_m >= from_x_m and x_m < to_x_m
        """,
    )
    [row] = sections("congestion", small_db, free_kmh=90, slow_kmh=90)["All recordings"]
    expected = dict(
        mean_speed_kmh=km / hours,
        vehicle_km=km,
        delay_hours=lost_hours,
        density_vpkm=hours / span_hours / road_km,
        flow_vph=km / span_hours / road_km,
        congested_pct=100,
    )
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=0.01)


def test_emission_rates_in_time_and_space_add_up_to_the_points(small_db):
    [(grams, minutes, road_km)] = query(
        small_db,
        """
        select sum(hc_rate(v_mps, a_mps2)) / 5 / 1000, max(to_time_s - from_time_s) / 60,
            max(to_x_m - from_x_m) / 1000
        from ground_truth join bin_layout using (recording)
        where t_s >= from_time_s and t_s < to_time_s and x_m >= from_x_m and x_m < to_x_m
        """,
    )
    found = sections("emissions", small_db)
    when = [row["rate_per_minute"] for row in found["When was it emitted?"]]
    where = [row["per_km_hour"] for row in found["Where was it emitted?"]]
    assert sum(when) / len(when) * minutes == pytest.approx(grams, rel=0.02)
    assert sum(where) / len(where) * road_km * minutes / 60 == pytest.approx(grams, rel=0.02)


def test_the_papers_figures_stand_beside_ours(small_db):
    rows = sections("paper", small_db, period_s=2)["Error along a trajectory"]
    speed = {r["source"]: float(r["error_pct"]) for r in rows if r["quantity"] == "Speed"}
    ours = "select mean_pct from lagrangian_errors where quantity = 'v' and sampling_period_s = 2"
    assert speed == {"paper": 4.35, "here": round(query(small_db, ours)[0][0], 2)}


def test_suspect_traffic_is_never_shown_as_the_roads(desk, small_db):
    desk.db = small_db
    desk.change_db("update internal.recordings set traffic = 'suspect'")
    found = {}
    for name in ("congestion", "emissions", "accuracy", "paper"):
        found |= {(name, title): rows for title, rows in sections(name, desk.db).items()}
    [road] = found["congestion", "All recordings"]
    assert road["basis"] == "probes only" and road["mean_speed_kmh"] > 0
    assert {road[k] for k in ("density_vpkm", "flow_vph", "vehicle_km", "delay_hours")} == {None}
    emitted = found["emissions", "The latest recording"]
    assert {(row["total"], row["per_vehicle_km"] > 0) for row in emitted} == {(None, True)}
    assert {title for (_, title), rows in found.items() if rows} == {
        "The latest recording",
        "Where and when was it slow?",
        "Which stretches were worst?",
        "All recordings",
        "What is lost along one vehicle's path?",
        "Error along a trajectory",
        "The same at each sampling period",
    }


def test_reports_read_the_parquet_folder_of_a_spark_run_and_nothing_beside_it(desk, small_db):
    desk.db, tables = small_db, desk.out.with_name("[1]tables")
    tables.mkdir()
    desk.change_db(
        f"""
        create table internal.external_data as select '{tables}' as folder;
        create macro internal.parquet_folder() as '{glob.escape(str(tables))}';
        copy internal.tracks to '{tables}/0.parquet';
        copy internal.tracks to '{tables.parent}/beside.parquet';
        drop table internal.tracks;
        create view internal.tracks as
        from read_parquet(internal.parquet_folder() || '/**/*.parquet')
        """
    )
    assert sections("quality", desk.db) == sections("quality", small_db)
    with pytest.raises(ProbewaveError, match="reads only the database"):
        report(desk.write("a", f"from '{tables.parent}/beside.parquet'"), desk.db, out=desk.out)
    shutil.rmtree(tables)
    with pytest.raises(ProbewaveError, match="tables, which is missing"):
        sections("quality", desk.db)


def test_a_misspelt_site_is_an_error_and_not_an_empty_report(small_db):
    with pytest.raises(ProbewaveError, match=r"no site 'wavey'\. The database has: wavy"):
        sections("congestion", small_db, site="wavey")


def test_quality_accounts_for_every_row_of_a_database_that_is_not_built(tmp_path):
    good = [f"{car},{t},{10 * t}" for car in (1, 2) for t in [*range(30), *range(70, 100)]]
    (tmp_path / "f.csv").write_text("\n".join(["vehicle,t_s,x_m", *good, "<b>,5,"]))
    probewave.load(tmp_path / "f.csv", tmp_path / "f.duckdb")
    found = sections("quality", tmp_path / "f.duckdb")
    [totals], [example] = found["In all"], found["Examples of those rows"]
    assert (totals["rows_read"], totals["rows_kept"], totals["rows_set_aside"]) == (121, 120, 1)
    assert (example["row_no"], example["vehicle"]) == (122, "<b>")
    rates = [row["points_per_second"] for row in found["Are there gaps in time?"]]
    assert rates == [2] * 30 + [0] * 40 + [2] * 30
    with pytest.raises(ProbewaveError, match="loaded but not built"):
        sections("congestion", tmp_path / "f.duckdb")
