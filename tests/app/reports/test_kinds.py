"""One report on databases of different kinds, and what pages make of its columns."""

from datetime import UTC, datetime

from builders import query

from probewave._reports.definition import read_report
from probewave._reports.library import SHIPPED
from probewave._reports.parameters import bind
from probewave._reports.querying import query_report
from probewave._reports.running import run_now
from probewave._reports.scheduling import Scheduler


def page(desk, form="md"):
    [entry] = run_now(desk.job(formats=[form]))
    assert entry.ok, entry.error
    return (desk.out / entry.files[0]).read_text(encoding="utf-8")


def test_a_report_for_another_kind_is_left_out_or_explained(desk):
    job = desk.job()
    assert job.fitting().keys() == {"accuracy", "congestion", "emissions", "paper", "quality"}
    assert {name for _, name in Scheduler(job).upcoming()} == job.fitting().keys()
    status, _, errors = desk.cli("run", "morning")
    assert status == 1 and "whole days" in errors and "estimate --daily" in errors
    desk.change_db("insert into internal.given_settings (name) values ('daily')")
    assert job.paths().keys() - desk.job().fitting().keys() == {"paper"}


def test_a_query_is_passed_over_without_its_relation_and_a_table_grows(desk):
    sql = """select 1 as n;
        -- @table t
        -- @needs absent
        select n from absent;
        -- @table t
        -- @needs internal.recordings, t
        select 20 as n;
        select sum(n)::integer as total from t"""
    desk.write("a", sql, "@table t")
    assert "| 21 |" in page(desk)


def test_intervals_units_and_hidden_columns(desk):
    sql = "select 'x' as secret, 26.8224 as v_mps, 22.352 as v_mps_low, 31.2928 as v_mps_high"
    desk.write("a", sql, "@param u units = us", "@hide secret", "@column v_mps: Pace")
    text = page(desk)
    assert "| Pace (mph) |" in text and "(50" in text and " to 70" in text and "ecret" not in text


def test_a_name_in_a_sentence_stays_text(desk):
    desk.write("a", "select '<b>{n}' as site, 3 as n, '{site} has {n}' as sentence", "@show text")
    assert "&lt;b&gt;{n} has 3" in page(desk, "html")


def test_clock_time_follows_a_change_of_the_clocks(desk):
    desk.change_db(
        """
        insert into internal.recordings (recording_id, site, recording, start_time)
        values (1, 's', 'r', '2026-03-28 23:00'), (2, 's', 'unclocked', null);
        insert into internal.local_clocks values (1, 'Europe/Berlin', 0, 3600000, 7200000, 7200000)
        """
    )
    desk.write("a", "select clock_time('r', 60), clock_time('r', 7200), clock_time('unclocked', 0)")
    assert "| 2026-03-29 00:01:00 | 2026-03-29 03:00:00 | – |" in page(desk)


def test_mean_speed_is_the_models_even_where_the_view_is_missing(desk, small_db):
    [(speed_kmh,)] = query(small_db, "select 3.6 * mean_speed_mps from mean_speeds")
    desk.db = small_db
    desk.change_db("drop view mean_speeds")
    report = read_report(SHIPPED / "congestion.sql")
    result = query_report(report, desk.db, bind(report.parameters, {}), datetime.now(UTC), 60)
    assert abs(result.sections[0].table["mean_speed_kmh"][0].as_py() - speed_kmh) < 1e-9


def test_a_rate_keeps_its_digits_where_a_total_is_whole(desk):
    desk.write(
        "a", "select unnest([166.2, 0.0015])::double as per_vehicle_km, 70.4e0 as vehicle_km"
    )
    assert "| 0.00150 | 70 |" in page(desk)
