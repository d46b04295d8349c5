"""Detectors as `estimate` takes them in: beside probes, alone, and in pieces."""

import json
import shutil
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv
import pytest
from builders import query
from detector_inputs import day_of_traffic, empty_database, screen, set_aside, take_in, usable
from pytest import approx

import probewave
from probewave import ProbewaveError

START = datetime(2024, 1, 16, 7)
BINS = dict(bin_length="100m", bin_duration="60s")
ACCOUNTS = (
    "select kind, reason, row_count from data_quality "
    "where file like '%loop.csv' and row_count is not null order by all"
)


def loop_file(folder, flows_vph, ahead_h=0, mark="Z"):
    times = (START + timedelta(hours=ahead_h, minutes=5 * n) for n in range(len(flows_vph)))
    rows = (
        f"{time.isoformat()}{mark},150,{vph}\n" for time, vph in zip(times, flows_vph, strict=True)
    )
    (folder / "loop.csv").write_text("time,x,flow_vph\n" + "".join(rows))
    return folder / "loop.csv"


@pytest.fixture(scope="module")
def probed(tmp_path_factory):
    """Two hours of a vehicle a second at 10 m/s, one in thirty a probe. The loop dies half way."""
    folder = tmp_path_factory.mktemp("probed")
    rows = (
        f"{n},{(START + timedelta(seconds=30 * n + s)).isoformat()}Z,{10 * s}\n"
        for n in range(239)
        for s in range(0, 41, 5)
    )
    (folder / "gps.csv").write_text("vehicle,time,x_m\n" + "".join(rows))
    loop = loop_file(folder, [3600] * 12 + [0] * 8 + [-1] * 3 + [""])
    return folder, probewave.estimate(
        folder / "gps.csv", folder / "a.duckdb", detector=loop, **BINS
    )


@pytest.fixture
def again(probed, tmp_path):
    def estimate(**options):
        return probewave.estimate(probed[0] / "gps.csv", estimate.db, **options)

    estimate.db = shutil.copy(probed[0] / "a.duckdb", tmp_path)
    return estimate


def test_a_loop_that_dies_keeps_its_good_hour_and_every_row_is_accounted_for(probed):
    folder, summary = probed
    db = folder / "a.duckdb"
    assert query(db, "select avg(flow_vps) from estimated_bins") == [(approx(1, rel=0.03),)]
    assert query(db, "select site, station, x_m, date, status from detector_health") == [
        ("gps", None, 150, START.date(), "partial")
    ]
    assert query(db, ACCOUNTS) == [
        ("kept", "kept", 12),
        ("read", "read as table detectors", 24),
        ("set aside", "a negative code in place of a value", 3),
        ("set aside", "dead while probes pass", 8),
        ("set aside", "no value", 1),
    ]
    [warning] = summary.warnings
    assert "12 of 24 readings set aside" in warning and "dead while probes pass" in warning


def test_a_loop_in_local_time_is_warned_of_and_replaces_the_earlier_one(again, tmp_path):
    warnings = " ".join(again(detector=loop_file(tmp_path, [3600] * 24, 1, "")).warnings)
    assert "its times state no zone" in warnings
    assert "1 hour ahead of the probes'" in warnings and "--time-zone" in warnings
    assert query(again.db, ACCOUNTS) == [
        ("kept", "kept", 24),
        ("read", "read as table detectors", 24),
    ]


def test_a_loop_of_the_other_carriageway_is_not_used(again, tmp_path):
    (tmp_path / "south.csv").write_text("t,postmile,dir,q\n0,0.1,S,1\n60,0.1,S,1\n")
    with pytest.raises(ProbewaveError, match=r"of the other direction.*--detector-direction"):
        again(detector=tmp_path / "south.csv")


def lane_table(steps=288):
    counts, speeds = (values[:, :steps] for values in day_of_traffic(6, peak_vph=1800))
    counts[3, steps // 2 :] = 0
    loop, step = (axis.ravel() for axis in np.indices(counts.shape))
    return pa.table(
        dict(
            time=np.datetime64("2024-01-16T00:00:00") + 300 * step,
            x_m=1000.0 * (loop // 2) + 0.4 * (loop % 2),
            lane=loop % 2,
            count=counts.ravel(),
            speed_mps=speeds.ravel(),
        )
    ), step


def test_a_day_does_not_depend_on_how_its_rows_are_split():
    table, step = lane_table()
    columns = ("utc", "lasts_s", "x", "vph", "mps")
    con = empty_database()
    take_in(con, table, site="road")
    whole = usable(con, *columns)
    assert sum(row[3] is None for row in whole) == 144

    con = empty_database()
    flows, speeds = table.drop_columns("speed_mps"), table.drop_columns("count")
    late = step >= 100
    pieces = [flows.filter(late & (table["lane"].to_numpy() == lane)) for lane in (0, 1)]
    pieces += [[flows.filter(step < 99), speeds], flows.filter(step == 99), table.filter(step < 12)]
    for piece in pieces:
        take_in(con, piece, site="road")
    assert usable(con, *columns) == whole


def test_a_file_is_skipped_by_its_content_and_replaced_on_request(tmp_path):
    con, path = empty_database(), loop_file(tmp_path, [1200, 1800, 2400])
    take_in(con, path)
    assert "already loaded" in take_in(con, shutil.copy(path, tmp_path / "copy.csv")).lines[0]
    take_in(con, loop_file(tmp_path, [1200, 900]), replace=True)
    assert usable(con, "vph") == [(1200,), (900,)]
    # A later export of the same times corrects the earlier.
    take_in(con, loop_file(tmp_path, [1200, 600, 300]))
    assert usable(con, "vph") == [(1200,), (600,), (300,)]
    assert set_aside(con) == {}


def test_stations_alone_make_a_day_and_a_late_file_is_counted_with_it(tmp_path):
    table, step = lane_table(12)
    db, path = tmp_path / "d.duckdb", tmp_path / "loop.csv"
    arrow_csv.write_csv(table, path)
    probewave.estimate([], db, detector=path, detector_direction="falling", time_zone="Asia/Tokyo")
    probewave.estimate([], db, detector=table.filter(step < 2))
    assert query(db, ACCOUNTS) == [
        ("kept", "kept", 60),
        ("read", "read as table detectors", 72),
        ("set aside", "given again by a later file", 12),
    ]
    [(speed, first)] = query(db, "select avg(speed_mps), min(utc_time) from estimated_bins")
    assert (speed, first) == (approx(29, rel=0.03), datetime(2024, 1, 15, 15))
    assert query(db, "select distinct direction, date from detector_health") == [(-1, START.date())]


def verdicts(con):
    screen(con)
    return dict(con.execute("select status, count(*) from detector_health group by 1").fetchall())


def test_i5_is_local_time_towards_falling_mileposts_and_mostly_sound(real_data):
    con = empty_database()
    take_in(con, real_data / "corridor/i5_south.csv.gz", time_zone="America/Los_Angeles")
    first = usable(con, "direction", "utc", "vph", "mps")[0]
    assert first == (-1, "2026-04-02 07:00:00", 672, approx(110.562 / 3.6, abs=1e-3))
    found = verdicts(con)
    assert sum(found.values()) == 345 and 13 <= found["bad"] <= 34


def test_pems_real_exports(real_data):
    con, folder = empty_database(), real_data / "layouts"
    take_in(con, [folder / "pems_flow.xlsx", folder / "pems_speed.xlsx"])
    assert verdicts(con) == {"good": 12, "partial": 4, "bad": 6}
    con = empty_database()
    take_in(con, folder / "pems_30s_lanes.csv.gz", stations=folder / "pems_stations.csv")
    screen(con)
    bad = con.execute("select station from detector_health where status = 'bad' order by 1")
    assert bad.fetchall() == [("400277",), ("400839",), ("401073",)]


def test_stations_are_placed_on_a_projected_road_which_is_remembered(tmp_path):
    # UTM zone 31 has 3°E at 500 km, where a metre is 0.9996 m on its grid.
    line = {"type": "LineString", "coordinates": [[500_000, 0], [500_000, 5000]]}
    (tmp_path / "road.geojson").write_text(json.dumps(line))
    db, given = tmp_path / "road.duckdb", dict(road=tmp_path / "road.geojson", crs="EPSG:32631")
    for day, options in ((16, given), (17, {})):
        rows = (f"2024-01-{day} 07:{m:02}:00,0.01,3,1200,90\n" for m in range(0, 30, 5))
        (tmp_path / f"{day}.csv").write_text("time,lat,lon,flow_vph,speed_kmh\n" + "".join(rows))
        probewave.estimate(db=db, detector=tmp_path / f"{day}.csv", **options)
    places = query(db, "select min(x_m) from internal.detector_readings group by recording_id")
    assert [x_m for (x_m,) in places] == approx([1105.7] * 2, abs=0.1)
