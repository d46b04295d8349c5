"""`estimate --daily`: days on the clock, whatever the files and calls that bring them."""

import shutil
from datetime import UTC, date, datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pytest
from builders import query
from clocked_probes import EVENING, FREE_MPS, JAM_MPS, before, probes
from parity import differences

import probewave
from probewave import ProbewaveError
from probewave._cli import main

BERLIN = dict(daily=True, time_zone="Europe/Berlin", site="a9", penetration="10%")
ACCOUNTS = {"data_quality", "input_files", "rejected_rows", "points"}


def same_results(db, other):
    found = differences(db, other)
    return {name: how for name, how in found.items() if how != "empty" and name not in ACCOUNTS}


def bins_of(db, day):
    return query(db, "from estimated_bins where local_time::date = ? order by all", day)


def unaccounted(db):
    return query(
        db,
        "select file from data_quality group by file "
        "having sum(case when kind = 'read' then row_count else -row_count end) != 0",
    )


@pytest.fixture(scope="module")
def overnight(tmp_path_factory):
    """From 23:20 to 00:42, in one call."""
    db = tmp_path_factory.mktemp("daily") / "overnight.duckdb"
    probewave.estimate(probes(), db, **BERLIN)
    return db


@pytest.fixture
def copy(overnight, tmp_path):
    return shutil.copy(overnight, tmp_path / "copy.duckdb")


def test_another_site_may_have_another_zone(copy):
    probewave.estimate(probes(name="z"), copy, site="b", time_zone="Asia/Tokyo")
    zones = query(copy, "select distinct site, time_zone from internal.days order by site")
    assert zones == [("a9", "Europe/Berlin"), ("b", "Asia/Tokyo")]


def test_each_local_day_is_a_recording_with_bins_on_the_clock(overnight):
    assert query(overnight, "select recording, start_time from recordings order by 1") == [
        ("a9-2026-03-02", datetime(2026, 3, 1, 23)),
        ("a9-2026-03-03", datetime(2026, 3, 2, 23)),
    ]
    [(first, last, minutes, places, offsets)] = query(
        overnight,
        "select min(local_time), max(local_time), count(distinct local_time), "
        "list(distinct x_start_m order by x_start_m), list(distinct local_time - utc_time) "
        "from estimated_bins",
    )
    assert (first, last) == (datetime(2026, 3, 2, 23, 20), datetime(2026, 3, 3, 0, 41))
    assert (minutes, places, offsets) == (82, list(range(0, 2000, 200)), [timedelta(hours=1)])
    assert query(overnight, "select count(*) from points") == [(len(probes()),)]


def test_a_jam_across_midnight_leaves_no_seam(overnight):
    rows = query(
        overnight,
        "select x_start_m, speed_mps, flow_vps from estimated_bins where x_start_m in (200, 1000) "
        "and local_time between '2026-03-02 23:57' and '2026-03-03 00:02'",
    )
    assert len(rows) == 12
    for x, speed, flow in rows:
        assert speed == pytest.approx(JAM_MPS if x == 1000 else FREE_MPS, rel=0.15)
        assert flow == pytest.approx(0.5, rel=0.25)  # a probe in 20 s, and one in ten is a probe


def test_nothing_of_the_study_is_built_and_spans_are_times(overnight):
    names = {
        name for (name,) in query(overnight, "select table_name from information_schema.tables")
    }
    assert not names & {"density_errors", "lagrangian_errors", "probe_samples", "truth_tracks"}
    [(steps,)] = query(overnight, "select steps from internal.denoising")
    assert "span_s" in steps and '"span"' not in steps


def test_a_day_is_the_same_however_it_is_split_and_is_not_changed_by_the_next(overnight, tmp_path):
    db, table = tmp_path / "split.duckdb", probes()
    monday, tuesday = before(table, EVENING + timedelta(minutes=40))
    # Alternate rows of each trip, so that the first call has trips with holes and lone points.
    early, late = before(monday, EVENING + timedelta(minutes=21, seconds=5))
    probewave.estimate([late[::2], early[-7:]], db, **BERLIN)
    probewave.estimate([early, late[1::2]], db)
    reported = bins_of(db, date(2026, 3, 2))
    summary = probewave.estimate(tuesday, db)
    assert "2026-03-03  00:00 to 00:42" in str(summary) and "Mon" not in str(summary)
    assert bins_of(db, date(2026, 3, 2)) == reported
    assert same_results(overnight, db) == {}
    assert query(db, "select reason, count(*) from rejected_rows group by 1") == [("duplicate", 7)]
    assert unaccounted(db) == []


def test_days_in_any_order_come_to_the_same_after_a_refit(overnight, tmp_path):
    db = tmp_path / "backwards.duckdb"
    monday, tuesday = before(probes(), EVENING + timedelta(minutes=40))
    probewave.estimate(tuesday, db, **BERLIN)
    probewave.estimate(monday, db)
    probewave.build(db, refit=True)
    assert same_results(overnight, db) == {}


def test_days_of_23_and_25_hours_and_both_directions(tmp_path):
    spring, autumn = datetime(2026, 3, 28, 23, tzinfo=UTC), datetime(2026, 10, 24, 22, tzinfo=UTC)
    tables = [
        probes(spring, 23 * 60 - 3, headway_s=600),
        probes(autumn, 25 * 60 - 3, headway_s=600, way=-1),
    ]
    probewave.estimate(tables, db := tmp_path / "dst.duckdb", bin_duration="30min", **BERLIN)
    assert query(
        db,
        "select recording, count(distinct utc_time), count(distinct local_time), "
        "count(*) filter (hour(local_time) = 2) // 10, min(x_start_m) "
        "from estimated_bins group by 1 order by 1",
    ) == [("a9-2026-03-29", 46, 46, 0, 0), ("a9-2026-10-25-reverse", 50, 48, 4, -2000)]


def test_a_gap_in_the_feed_has_no_bins_and_a_stray_vehicle_adds_none(tmp_path):
    noon = datetime(2026, 3, 2, 11, tzinfo=UTC)
    stray = probes(noon, 1, 60, name="s")
    stray = stray.set_column(2, "x_m", pc.add(stray["x_m"], 300_000))
    later = probes(noon + timedelta(minutes=50), 30, name="w")
    probewave.estimate([probes(noon, 30), later, stray], db := tmp_path / "gap.duckdb", **BERLIN)
    missing = (
        "select count(*) from estimated_bins where local_time::time between '12:33' and '12:49'"
    )
    assert query(db, missing) == [(0,)]
    assert query(db, "select max(x_end_m), count(distinct local_time) from estimated_bins") == [
        (2000, 64)
    ]
    assert unaccounted(db) == []


def test_a_feed_may_reuse_a_name_but_a_changed_file_needs_replace(copy, tmp_path):
    def save(day, minutes):
        pyarrow.csv.write_csv(probes(datetime(2026, 3, day, 7, tzinfo=UTC), minutes), path)

    path = tmp_path / "latest.csv"
    for day in (4, 5):
        save(day, 10)
        probewave.estimate(path, copy)
    assert "already loaded" in str(probewave.estimate(path, copy))
    save(5, 5)
    with pytest.raises(ProbewaveError, match=r"has changed since it was loaded\. Add --replace"):
        probewave.estimate(path, copy)
    probewave.estimate(path, copy, replace=True)
    assert query(
        copy,
        "select recording, vehicles, given_penetration from recordings "
        "join estimate_summary using (recording) order by 1 offset 2",
    ) == [("a9-2026-03-04", 30, 0.1), ("a9-2026-03-05", 15, 0.1)]
    assert unaccounted(copy) == []


def test_shed_days_keep_their_results_and_take_no_more_rows(copy):
    monday = bins_of(copy, date(2026, 3, 2))
    assert "Shed the points of 1 day" in str(probewave.build(copy, keep_points="1d"))
    assert query(copy, "select distinct recording from points") == [("a9-2026-03-03",)]
    summary = probewave.estimate(probes(minutes=5, name="late"), copy, bin_length="400m")
    assert any("were shed" in warning for warning in summary.warnings)
    assert bins_of(copy, date(2026, 3, 2)) == monday
    assert query(copy, "select bin_length_m from bin_layout order by recording") == [(200,), (400,)]
    assert unaccounted(copy) == []


def test_drop_takes_dates_and_leaves_other_days(copy):
    tuesday = bins_of(copy, date(2026, 3, 3))
    with pytest.raises(ProbewaveError, match="holds days from 2026-03-02 to 2026-03-03"):
        probewave.drop("2026-04-01..", copy)
    with pytest.raises(ProbewaveError, match="no such date"):
        probewave.drop("2026-02-30", copy)
    assert main(["drop", "2026-02-01..2026-03-02", "--db", str(copy)]) == 0
    assert query(copy, "from estimated_bins order by all") == tuesday
    assert unaccounted(copy) == []
    probewave.drop(date(2026, 3, 3), copy)
    assert query(copy, "select count(*) from internal.day_rows") == [(0,)]
    assert query(copy, "from input_files") == []


def test_refusals_name_the_remedy_and_change_nothing(copy, small_db, tmp_path):
    held = copy.read_bytes()
    elapsed = pa.table(dict(vehicle=["a"] * 3, t_s=[0.0, 1, 2], x_m=[0.0, 20, 40]))
    study = shutil.copy(small_db, tmp_path / "study.duckdb")
    for call, remedy in [
        (lambda: probewave.run(elapsed, copy), "Add to it with `probewave estimate`"),
        (lambda: probewave.estimate(elapsed, copy), "no date.*--column t=NAME"),
        (
            lambda: probewave.estimate(probes(name="z"), copy, time_zone="UTC"),
            "those of Europe/Berlin",
        ),
        (lambda: probewave.build(copy, bin_duration="7min"), "divides an hour"),
        (lambda: probewave.estimate(probes(), study, daily=True), "Give another --db"),
        (lambda: probewave.estimate(probes(), study, keep_points="9d"), "Add --daily"),
        (lambda: probewave.estimate([], copy), "Give estimate a FILE"),
    ]:
        with pytest.raises(ProbewaveError, match=remedy):
            call()
    assert copy.read_bytes() == held


def test_without_daily_bins_have_clock_times_and_hours_get_a_hint(tmp_path):
    table, db = probes(minutes=120, headway_s=120), tmp_path / "plain.duckdb"
    summary = probewave.estimate(table, db, time_zone="Asia/Kolkata", bin_duration="60s")
    assert "--daily" in str(summary) and "2026-03-03 03:50:00 to" in str(summary)
    assert query(db, "select min(utc_time), min(local_time) from estimated_bins") == [
        (datetime(2026, 3, 2, 22, 20), datetime(2026, 3, 3, 3, 50))
    ]
