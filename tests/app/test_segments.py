"""Segment speeds, from their files to the stored readings and to the corridor's measures."""

from datetime import UTC, datetime, timedelta

import duckdb
import pytest
from builders import query

import probewave
from probewave._intake import segment_days
from probewave._intake.report import LoadReport
from probewave._intake.segments import store_segments
from probewave._options.loading import LoadOptions
from probewave._store import safe_write
from probewave._store.days import Days, make_daily
from probewave._store.held_files import drop_recordings
from probewave.sql.compose import duckdb_sql

MILE_M = 1609.344
TABLE = "tmc,road,direction,miles,road_order,timezone_name\n" + "".join(
    f"{code},{road},EASTBOUND,1,{order},America/Denver\n"
    for code, road, order in [*((c, "I-1", n) for n, c in enumerate("abcd", 1)), ("u", "US-2", "")]
)
HEADER = "tmc_code,measurement_tstamp,travel_time_seconds\n"


class Store:
    """The hook alone, on a database in memory: nothing is estimated."""

    def __init__(self, folder):
        self.folder = folder
        self.con = duckdb.connect()
        safe_write.create_stored_tables(self.con)
        make_daily(self.con)

    def load(self, text, name="speeds.csv", table=TABLE, **options):
        (self.folder / name).write_text(text)
        if table:
            (self.folder / "table.csv").write_text(table)
        report, reading = LoadReport(), LoadOptions.from_keywords(**options)
        days = Days(self.con, reading.site, reading.time_zone)
        given = table and self.folder / "table.csv"
        assert store_segments(self.con, [self.folder / name], given, reading, report, days) == []
        return "\n".join([*report.text(), *report.warnings])

    def rows(self, sql):
        return self.con.execute(sql).fetchall()

    def moments(self):
        found = self.rows("select utc_ms from internal.segment_readings order by all")
        return [f"{datetime.fromtimestamp(ms / 1000, UTC):%d %H:%M}" for (ms,) in found]

    def account(self):
        """Rows by what became of them."""
        quality = f"({duckdb_sql('data_quality')}) where row_count is not null"
        return dict(self.rows(f"select reason, sum(row_count) from {quality} group by all"))


@pytest.fixture
def store(tmp_path):
    made = Store(tmp_path)
    with made.con:
        yield made


@pytest.mark.parametrize(
    ("column", "stamp", "utc"),
    [
        ("measurement_tstamp", "2020-02-03 07:00:00", "03 14:00"),
        ("measurement_tstamp", "2020-02-03T07:00:00Z", "03 14:00"),
        ("measurement_tstamp", "2020-02-03T07:00:00-05:00", "03 12:00"),
        ("utc_time", "2020-02-03T07:00:00Z", "03 07:00"),
        ("utc_time", "2020-02-03 07:00:00", "03 07:00"),
    ],
)
def test_times_are_on_the_tables_clock(store, column, stamp, utc):
    store.load(f"tmc_code,{column},travel_time_minutes\nb,{stamp},2\n")
    assert store.moments() == [utc]
    [(t_ms, *rest)] = store.rows(
        "select t_ms, from_x_m, to_x_m, speed_mps from internal.segment_speeds"
    )
    assert t_ms == 3_600_000 * (int(utc[3:5]) - 7)
    assert rest == pytest.approx([MILE_M, 2 * MILE_M, MILE_M / 120])
    assert store.rows("select local_ms - utc_ms from internal.segment_readings") == [(-25_200_000,)]


def test_every_row_is_accounted_for(store):
    said = store.load(
        HEADER + "a,2020-11-01 01:15:00,60\na,2020-11-01 01:15:00,70\nb,2020-11-01 01:15:00,60\n"
        "a,2020-03-08 02:30:00,60\nu,2020-11-01 09:00:00,60\nu,2020-11-01 09:00:00,61\n"
        "z,2020-11-01 09:00:00,60\nc,2020-11-01 09:00:00,\nc,2020-11-01 09:15:00,0\n"
        "c,soon,60\nc,2020-11-01 09:30:00,60,1\nd,2020-11-01 09:00:00,1\n"
    )
    assert store.moments() == ["01 07:15", "01 08:15", "01 16:00", "01 16:00"]
    assert store.account() == {
        "read as segment speeds": 12,
        "kept": 4,
        "lone time in the hour that repeats": 1,
        "time that the clocks skipped": 1,
        "repeats a row of this file": 1,
        "segment not in the table": 1,
        "no speed or travel time": 2,
        "no readable date and time": 1,
        "wrong number of fields": 1,
    }
    # Neither the unchained segment nor the mile in a second is a speed of the road.
    assert store.rows("select count(*) from internal.segment_speeds") == [(2,)]
    assert "such as z" in said and "could not be chained" in said


def quarters(minutes, seconds=60, step=15):
    stamps = (datetime(2020, 2, 3, 7) + timedelta(minutes=m) for m in range(*minutes, step))
    return HEADER + "".join(f"a,{stamp},{seconds}\n" for stamp in stamps)


def test_files_given_twice_or_overlapping_count_once(store):
    store.load(quarters((0, 30)))
    assert "already loaded" in store.load(quarters((0, 30)), "copy.csv", table=None)
    store.load(quarters((20, 40), step=5), "finer.csv", table=None)
    assert store.moments() == ["03 14:00", "03 14:15", "03 14:30", "03 14:35"]
    assert store.account()["overlaps a reading already loaded"] == 2


def test_dropping_a_files_days_keeps_its_readings_that_are_on_no_road(store):
    store.load(quarters((0, 30)) + "u,2020-02-03 07:00:00,60\n")
    drop_recordings(
        store.con, [name for (name,) in store.rows("select recording from internal.recordings")]
    )
    assert store.rows("select segment from internal.segment_readings") == [("u",)]


def test_a_changed_file_needs_replace_but_a_name_may_be_used_again(store):
    store.load(quarters((0, 30)))
    store.load(quarters((30, 60)))
    with pytest.raises(probewave.ProbewaveError, match=r"has changed .* --replace"):
        store.load(quarters((0, 30), seconds=90))
    store.load(quarters((0, 30), seconds=90), replace=True)
    times = store.rows("select travel_time_s from internal.segment_readings order by utc_ms")
    assert times == [(90,), (90,), (60,), (60,)]
    assert store.account() == {"read as segment speeds": 4, "kept": 4}


def test_a_reading_is_of_the_version_that_held_then(store):
    versions = "tmc,road,miles,road_order,timezone_name,active_start_date\n"
    store.load(quarters((0, 15)), table=versions + "a,I-1,1,1,America/Denver,2020-02-04 00:00:00\n")
    revised = versions + "a,I-1,0.5,1,America/Denver,2020-02-03 07:30:00-07:00\n"
    revised += "a,I-1,2,1,America/Denver,2019-01-01 00:00:00-07:00\n"
    store.load(quarters((15, 45)), "later.csv", table=revised)
    lengths = store.rows(
        f"select length_m / {MILE_M} from internal.segment_readings order by utc_ms"
    )
    assert lengths == [(1,), (2,), (0.5,)]


@pytest.mark.parametrize(
    ("names", "values", "options"),
    [
        ("measurement_tstamp,speed", "60", {}),
        ("time,speed_kmh", "96.56", {}),
        ("time,speed", "96.56", {"column": "speed=speed:km/h"}),
        ("measurement_tstamp,speed,travel_time_seconds", "96.56,60", {}),
        ("measurement_tstamp,speed,travel_time_seconds", "300,60", {}),
    ],
)
def test_the_unit_of_speed_is_stated_or_checked(store, names, values, options):
    store.load(f"tmc_code,{names}\na,2020-02-03 07:00:00,{values}\n", **options)
    [found] = store.rows("select speed_mps, travel_time_s from internal.segment_readings")
    assert found == pytest.approx((MILE_M / 60, 60), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "table", "message"),
    [
        (quarters((0, 30)), None, "Give it with --segments"),
        (quarters((0, 30)), "tmc,miles,road_order\nq,1,1\n", "such as a, are not in the table"),
        (quarters((0, 30), seconds=1), TABLE, "usual speed would be"),
        ("tmc,time,speed\na,2020-02-03 07:00:00,60\n", TABLE, "--column speed=speed:mph"),
        ("tmc,time,travel_time\na,2020-02-03 07:00:00,60\n", TABLE, "travel_time has no unit"),
        ("tmc,time,speed_mph\na,07:00:00,60\n", TABLE, "no readable date and time"),
        ("tmc,time,speed_mph\na,43864.25,60\n", TABLE, "--column t=time:excel"),
        ("tmc,when,speed_mph\na,2020-02-03 07:00:00,60\n", TABLE, "--column t=NAME"),
    ],
)
def test_what_is_unclear_is_refused(store, text, table, message):
    with pytest.raises(probewave.ProbewaveError, match=message):
        store.load(text, table=table)


def test_of_very_many_roads_only_those_named_are_estimated(store, monkeypatch):
    monkeypatch.setattr(segment_days, "MOST_DAYS", 2)
    table = "tmc,road,miles,road_order,timezone_name\n"
    table += "".join(f"{c},Road {c},1,1,Asia/Tokyo\n" for c in "abc")
    text = HEADER + "".join(f"{c},2020-02-03 07:00:00,60\n" for c in "abc")
    assert '--location "Road a"' in store.load(text, table=table)
    assert not store.rows("from internal.days")
    for road in ("Road a", "road c"):
        store.load(text, table=None, location=road)
    days = store.rows("select site, time_zone from internal.days order by all")
    assert days == [("Road a", "Asia/Tokyo"), ("Road c", "Asia/Tokyo")]
    assert store.account() == {"read as segment speeds": 3, "kept": 3}


def test_a_queue_on_one_segment_gives_travel_times_and_a_bottleneck(tmp_path):
    stamps = [datetime(2020, 2, 3, 6) + timedelta(minutes=m) for m in range(0, 180, 5)]
    lines = (f"{c},{t},{240 if (c, t.hour) == ('b', 7) else 60}\n" for c in "abcdu" for t in stamps)
    (tmp_path / "speeds.csv").write_text(HEADER + "".join(lines))
    (tmp_path / "table.csv").write_text(TABLE)
    db = tmp_path / "road.duckdb"
    probewave.estimate(tmp_path / "speeds.csv", db, segments=tmp_path / "table.csv")
    times = dict(query(db, "select strftime(local_time, '%H:%M'), travel_time_s from travel_times"))
    assert (times["06:15"], times["07:30"]) == pytest.approx((240, 420), rel=0.08)
    [(x_m, hour)] = query(db, "select x_m, hour(first_time + interval 10 minute) from bottlenecks")
    assert (x_m, hour) == (pytest.approx(2 * MILE_M, abs=400), 7)
    scores = dict(query(db, "select segment, lottr from reliability"))
    assert scores == {"a": 1, "b": 4, "c": 1, "d": 1, "u": 1}


def local_probes(path, site):
    """Five vehicles from 07:00, by a clock that names no zone."""
    rows = (
        f"{site},{n},2020-02-03 07:{3 * n + s // 60:02}:{s % 60:02},{25 * s}\n"
        for n in range(5)
        for s in range(0, 120, 10)
    )
    path.write_text("site,vehicle,time,x_m\n" + "".join(rows))
    return path


def two_roads(folder, second_zone):
    table = "tmc,road,miles,road_order,timezone_name\n"
    (folder / "table.csv").write_text(f"{table}a,A,2,1,America/Denver\nb,B,2,1,{second_zone}\n")
    (folder / "speeds.csv").write_text(HEADER + "a,2020-02-03 07:00:00,120\n")
    (folder / "more.csv").write_text(HEADER + "b,2020-02-03 07:00:00,120\n")
    return [folder / "speeds.csv", folder / "more.csv"]


@pytest.mark.parametrize("roads", [1, 2])
def test_probes_are_on_the_clock_that_the_table_gave_their_road(tmp_path, roads):
    files = [*two_roads(tmp_path, "America/Denver")[:roads], local_probes(tmp_path / "p.csv", "A")]
    db = tmp_path / "road.duckdb"
    first, again = (probewave.estimate(files, db, segments=tmp_path / "table.csv") for _ in "12")
    assert "UTC" not in "\n".join([str(first), *first.warnings])
    assert query(db, "select min(t_s) from points") == [(7 * 3600,)]
    assert "p.csv: is already loaded, so skipped" in str(again)


def test_probes_among_roads_of_several_zones_draw_a_warning_whose_remedy_works(tmp_path):
    probes, db = local_probes(tmp_path / "p.csv", "A"), tmp_path / "road.duckdb"
    files = [*two_roads(tmp_path, "Asia/Tokyo"), probes]
    summary = probewave.estimate(files, db, segments=tmp_path / "table.csv")
    assert "are UTC's" not in str(summary)
    assert any("--time-zone America/Denver --replace" in text for text in summary.warnings)
    probewave.estimate(probes, db, time_zone="America/Denver", replace=True)
    assert query(db, "select min(t_s) from points") == [(7 * 3600,)]


def test_probes_with_no_zone_anywhere_are_said_to_have_the_days_of_utc(tmp_path):
    probes = local_probes(tmp_path / "p.csv", "A")
    summary = probewave.estimate(probes, tmp_path / "road.duckdb", daily=True)
    assert "Days and local times are UTC's" in str(summary)


def test_lottr_of_real_npmrds_is_the_published_one(real_data, tmp_path):
    files = real_data / "layouts"
    db = tmp_path / "npmrds.duckdb"
    probewave.estimate(files / "npmrds_readings.csv.gz", db, segments=files / "npmrds_segments.csv")
    found = dict(
        query(db, "select segment, list(lottr order by period) from reliability group by 1")
    )
    assert found["000-10002"] == [1.26, 1.41, 1.72, 1.46]
    assert found["000+10001"] == [1.14, 1.26, 1.20, 1.19]


def test_real_inrix_segments_chain_across_the_renaming_of_their_road(real_data, store):
    files = real_data / "layouts"
    store.load(
        (files / "inrix_readings.csv").read_text(), table=(files / "inrix_segments.csv").read_text()
    )
    assert store.account() == {"read as segment speeds": 60, "kept": 60}
    [(sites, spread_m, versions)] = store.rows(
        "select count(distinct site), max(from_x_m) - min(from_x_m), count(*) "
        "from internal.segments where code = '115+04140'"
    )
    assert (sites, versions) == (1, 6) and spread_m < 1
