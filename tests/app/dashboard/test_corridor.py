"""The pages of a daily database. The traffic is described in the fixture `daily_db`."""

import json
import shutil
from contextlib import closing
from datetime import UTC, date, datetime

import pytest
from builders import query

import probewave
from probewave._dashboard.main import DAILY_PAGES, pages_for
from probewave._dashboard.source import Source
from probewave._store.database import attach

pytestmark = pytest.mark.slow

CORRIDOR = [page for page in DAILY_PAGES if page.startswith("corridor/")]
MARKDOWN = ("markdown", "caption", "title", "subheader", "info", "warning", "success", "error")
EQUATOR_M_PER_DEGREE = 111_319.49


def drawn_at(day, hour, minute=0):
    """A local time as charts get it."""
    return 1000 * datetime(2026, 3, day, hour, minute, tzinfo=UTC).timestamp()


def chart(shown, start):
    [found] = [found for title, found in shown.charts.items() if title.startswith(start)]
    return found[0], found[1].to_pylist()


def own_rows(spec, column):
    layers = (layer["data"]["values"] for layer in spec["layer"] if "data" in layer)
    return next(rows for rows in layers if column in rows[0])


def test_every_page_is_labelled_keeps_names_as_text_and_gives_its_sql(dashboard, daily_db, names):
    shown = dashboard(daily_db)
    with probewave.connect(daily_db) as con:
        for page in CORRIDOR:
            shown.open(page)
            assert not shown.app.error, shown.text("code")
            assert "Simulated data" in shown.text("markdown")
            assert shown.text("text").startswith(f"{names['site']}, falling mileposts")
            assert "/fetched" not in shown.text(*MARKDOWN) + str(shown.numbers)
            assert shown.charts or page == "corridor/validation"
            for title, (spec, data) in shown.charts.items():
                assert title.endswith("(simulated)") and data.num_rows
                assert "://" not in json.dumps(spec)
            for code in shown.app.code:
                assert code.language != "sql" or con.execute(code.value).fetchall()


def test_the_calendar_comes_first_and_tells_no_data_from_no_delay(dashboard, daily_db, names):
    shown = dashboard(daily_db).run()
    cells = {cell["day"]: cell for cell in chart(shown, "Delay: click")[1]}
    delays = query(
        daily_db,
        "select date, delay_vehicle_hours from corridor_days where site = ?",
        names["site"],
    )
    for day, delay in delays:
        assert cells[str(day)]["delay_vehicle_hours"] == delay
    assert (cells["2026-03-05"]["figure"], cells["2026-03-05"]["weekday"]) == ("no data", "Thu")
    assert cells["2026-03-06"]["remark"] == "worse than typical"
    assert (shown.numbers["Worst day"], shown.numbers["Days with data"]) == (
        "Fri 6 Mar 2026",
        "4 of 5",
    )


def test_a_day_is_drawn_on_its_own_clock_and_the_files_own_positions(dashboard, daily_db):
    shown = dashboard(daily_db).open("corridor/day", units="Metric")
    spec, cells = chart(shown, "Speed on this day")
    assert spec["encoding"]["y"]["scale"]["reverse"]
    assert min(cell["from_time"] for cell in cells) == drawn_at(6, 7)
    slow = [cell for cell in cells if cell["speed_mps"] < 30]
    assert min(cell["to_km"] for cell in slow) == pytest.approx(2, abs=0.21)
    assert max(cell["from_km"] for cell in slow) == pytest.approx(3.2, abs=0.21)
    [spell] = own_rows(spec, "head_km")
    assert (spell["head_km"], spell["first_time"]) == (pytest.approx(2, abs=0.21), drawn_at(6, 7))
    stations = {
        row["station"]: (row["place_km"], row["status"]) for row in own_rows(spec, "status")
    }
    assert stations == {"=A": (4.1, "good"), "B": (1.5, "bad")}
    typical = [cell["typical_speed_mps"] for cell in chart(shown, "Speed on a typical weekday")[1]]
    assert min(typical) == pytest.approx(8 * 3.6, rel=0.1)
    assert "Worse than typical" in shown.text("markdown")
    assert "CO₂ by MOVES" in shown.numbers and "as cars" in shown.text("caption")


def test_a_link_opens_its_view_and_the_url_follows_the_controls(dashboard, daily_db):
    shown = dashboard(daily_db).open("corridor/day", day="2026-03-03", colour_by="flow")
    assert list(shown.charts) == ["Flow on this day (simulated)"]
    assert shown.text("text").splitlines()[0].endswith("Tue 3 Mar 2026")
    link = shown.set("Day", date(2026, 3, 4)).app.query_params
    assert (link["day"], link["direction"], link["units"]) == ("2026-03-04", "-1", "US")
    shown.app.query_params = link | {"day": "2026-03-03"}  # the browser has yet to hear of it
    assert shown.run().control("selectbox", "Day").value == date(2026, 3, 4)
    assert dashboard(daily_db).open("corridor/day", **link).numbers == shown.numbers
    stale = dashboard(daily_db).open("corridor/day", day="2026-03-05' --")
    assert "lacks: **day**" in stale.text("warning")


def test_speeds_alone_say_what_is_missing_and_a_gap_stays_empty(dashboard, daily_db):
    shown = dashboard(daily_db).open("corridor/days", road="speeds")
    assert "scale for density" in shown.text("info")
    assert chart(shown, "Delay per vehicle: click")[1][0]["figure"].endswith(" min")
    shown.open("corridor/day", road="speeds")
    assert list(shown.numbers) == ["Delay per vehicle", "Mean speed"]
    assert "07:30 to 07:55" in shown.text("warning")
    times = {cell["from_time"] for cell in chart(shown, "Speed on this day")[1]}
    assert drawn_at(2, 7, 20) in times and drawn_at(2, 7, 40) not in times
    trips = chart(shown.open("corridor/travel", road="speeds"), "Time to drive")[1]
    assert [row["departure"] for row in trips if row["travel_min"] is None] == [drawn_at(2, 7, 30)]
    assert "no coordinates" in shown.open("corridor/map", road="speeds").text("info")


def test_travel_times_are_those_of_the_speeds_driven(dashboard, daily_db):
    shown = dashboard(daily_db).open("corridor/travel", units="Metric", start="5.0", end="3.5")
    quarter = chart(shown, "Time to drive")[1][1]
    assert 60 * quarter["travel_min"] == pytest.approx(2800 / 25 + 1200 / 4, rel=0.1)
    assert 60 * quarter["typical_min"] == pytest.approx(2800 / 25 + 1200 / 8, rel=0.1)
    assert quarter["p10_min"] < quarter["typical_min"] < quarter["p90_min"]
    part = chart(shown, "From kilometre 5.0 to 3.5")[1][10]
    assert 60 * part["travel_min"] == pytest.approx(1500 / 25, rel=0.1)


def test_the_map_puts_the_queue_where_the_line_has_it(dashboard, daily_db):
    pieces = chart(dashboard(daily_db).open("corridor/map", units="Metric"), "Speed at")[1]
    slow_m = [EQUATOR_M_PER_DEGREE * piece["lon"] for piece in pieces if piece["speed_mps"] < 30]
    assert (min(slow_m), max(slow_m)) == pytest.approx((2000, 3200), abs=60)


def test_before_and_after_gives_the_models_figures_for_the_dates_chosen(dashboard, daily_db):
    shown = dashboard(daily_db).open(
        "corridor/change", before_to="2026-03-04", after_from="2026-03-06"
    )
    [(before, after)] = query(
        daily_db,
        "select avg(delay_vehicle_hours) filter (day(date) < 6), max(delay_vehicle_hours) "
        "from corridor_days",
    )
    assert f"from {before:.0f} veh·h to {after:.0f} veh·h" in shown.text("info")
    assert "no telling" in shown.text("info")
    assert "overlap" in shown.set("After, from", date(2026, 3, 3), "date_input").text("warning")


def test_accuracy_says_how_to_measure_it_and_then_gives_the_baseline(dashboard, daily_db, tmp_path):
    shown = dashboard(db := shutil.copy(daily_db, tmp_path / "checked.duckdb"))
    assert "probewave validate" in shown.open("corridor/validation").text("code")
    with attach(db, "read_write", {}) as con:
        con.execute(
            "insert into internal.holdout_sums "
            "select recording_id, 'flow', 10, 9, 200, 30, 200, 20 from internal.days"
        ).fetchall()
    assert shown.run().numbers == {"Error in flow": "15.0%"}
    assert shown.app.metric[0].delta == "baseline: 10.0%"
    assert "baseline does better" in shown.text("warning")


def test_segments_that_form_no_road_have_only_their_reliability(dashboard, tmp_path):
    readings, segments, db = (tmp_path / name for name in ("r.csv", "s.csv", "segments.duckdb"))
    rows = [f"110+001,2026-03-02 07:{15 * n:02}:00,{s}" for n, s in enumerate([40, 50, 60, 90])]
    rows.append("110+900,2026-03-02 07:00:00,30")
    readings.write_text("\n".join(["tmc_code,measurement_tstamp,travel_time_seconds", *rows]))
    segments.write_text(
        "tmc,road,miles,timezone_name\n110+001,I-25,1,America/Denver\n110+900,I-25,1,America/Denver"
    )
    probewave.estimate(readings, db, segments=segments)
    with closing(Source(db)) as source:
        assert list(pages_for(source)) == ["corridor/reliability", "sql"]
    numbers = dashboard(db).run().numbers
    assert (numbers["Highest LOTTR"], numbers["Unreliable segments"]) == ("1.80", "1 of 2")
