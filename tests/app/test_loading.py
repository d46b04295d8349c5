"""Loads as a whole: several files, files held already, filters, options and real data."""

import gzip
import zipfile
from datetime import datetime

import pytest
from builders import run_model, tracks
from inputs import (
    ARTERIAL,
    FOOT,
    PERIOD_2,
    Database,
    as_text,
    load,
    ngsim,
    si_text,
    write,
)

import probewave
from probewave import ProbewaveError
from probewave._cli.reading import load_options
from probewave._options.loading import LoadOptions
from probewave._store.held_files import drop_recordings

TWO_CARS = si_text(*((v, t, 10 * t + v) for v in (1, 2) for t in range(3)))
TWO_PERIODS = as_text(ngsim(1, range(3)) + ngsim(1, range(4), origin=PERIOD_2))


def sites(db):
    return db.rows("select site, recording, vehicles from recordings order by all")


def portal():
    rows = ngsim(1, range(3), Location="us-101", Direction="NA", Lane_ID="2.0")
    rows += ngsim(1, range(3), Location="peachtree", origin=1163030300, O_Zone="121.0")
    rows += ngsim(2, range(3), Location="peachtree", origin=1163030300, Lane_ID=3)
    return as_text(sorted(rows, key=lambda row: row["Frame_ID"]), [*ARTERIAL, "Location"])


def test_each_location_is_a_site(tmp_path):
    db = load(write(tmp_path / "portal.csv", portal()))
    assert sites(db) == [("peachtree", "peachtree-1", 2), ("us-101", "us-101-1", 1)]


def test_filters_pick_a_location_or_lanes_and_count_the_rest(tmp_path):
    file = write(tmp_path / "portal.csv", portal())
    db = load(file, location="US-101")
    assert [reason for _, reason in db.rejected()] == ["other location"] * 6
    db.load(file, location="peachtree", lanes="2-3", site="north")
    assert sites(db) == [("north", "north-1", 1), ("us-101", "us-101-1", 1)]
    assert db.column("select distinct lane from points order by 1") == [2, 3]
    with pytest.raises(ProbewaveError, match=r"no location 'i-80'. Found: peachtree, us-101"):
        load(file, location="i-80")
    with pytest.raises(ProbewaveError, match=r"no rows in those lanes. Found: 1, 2, 3"):
        load(file, lanes=[7])
    with pytest.raises(ProbewaveError, match=r"no rows in those lanes. Found: 2\."):
        load(file, lanes=[3], location="us-101")


def test_files_of_one_vehicle_each_make_one_recording(tmp_path):
    for number, name in enumerate(("ann", "bo")):
        rows = "".join(f"2024-03-05T08:00:0{number + t}Z,{10 * t}\n" for t in range(3))
        write(tmp_path / "drive" / f"{name}.csv", "time,x_m\n" + rows)
    write(tmp_path / "drive" / "notes.txt", "Two phones.\n")
    db = load(tmp_path / "drive")
    assert db.tracks() == [
        ("drive-1", "ann", [0, 1, 2], [0, 10, 20]),
        ("drive-1", "bo", [1, 2, 3], [0, 10, 20]),
    ]
    assert "Passed over" in db.said and "notes.txt" in db.said
    with pytest.raises(ProbewaveError, match=r"would lose the rows of .*bo\.csv"):
        db.load(tmp_path / "drive" / "ann.csv", replace=True)
    late = "vehicle,time,x_m\nc,2024-03-05 08:00:01,0\nc,2024-03-05 08:00:02,9\n"
    db.load(write(tmp_path / "c.csv", late), site="drive")
    assert "drive-2: covers the same road and time as drive-1" in db.said


def test_files_with_no_common_clock_share_a_site_but_no_recording(tmp_path):
    files = [write(tmp_path / f"run_{n}.csv", TWO_CARS + f"2,3,3{n}\n") for n in (1, 2)]
    other = write(tmp_path / "bridge.csv", TWO_CARS)
    assert sites(load([*files, other])) == [
        ("bridge", "bridge-1", 2),
        ("run", "run-1", 2),
        ("run", "run-2", 2),
    ]


def test_period_files_in_nested_archives_pool_in_one_site(tmp_path):
    with zipfile.ZipFile(tmp_path / "inner.zip", "w", zipfile.ZIP_DEFLATED) as inner:
        inner.writestr("0750/a.txt", as_text(ngsim(1, range(3)), delimiter="   ", header=False))
        inner.writestr("0805/b.csv", as_text(ngsim(1, range(3), origin=PERIOD_2)))
        inner.writestr("data-dictionary.pdf", "%PDF")
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as outer:
        outer.write(tmp_path / "inner.zip", "vehicle-trajectory-data.zip")
    db = load(tmp_path / "download.zip")
    assert sites(db) == [("us-101", "us-101-1", 1), ("us-101", "us-101-2", 1)]


def test_a_file_is_never_loaded_twice(tmp_path):
    file = write(tmp_path / "a.csv", TWO_CARS)
    packed = write(tmp_path / "copy.csv.gz", gzip.compress(TWO_CARS.encode()))
    db = load([file, file, packed])
    assert "is a copy of" in db.said
    db.load(packed, traffic="subset")
    assert "already loaded, so skipped" in db.said and "now declared subset" in db.said
    assert db.report.recordings == ["a-1"]
    assert db.rows("select traffic, points from recordings") == [("subset", 6)]
    for options in ({"column": "x=x_m:ft"}, {"site": "b"}):
        with pytest.raises(ProbewaveError, match=r"already loaded .* Add --replace"):
            db.load(file, **options)
    write(file, TWO_CARS + "2,3,32\n")
    with pytest.raises(ProbewaveError, match=r"has changed since it was loaded. Add --replace"):
        db.load(file)
    db.load(file, replace=True)
    assert db.rows("select recording_id, recording, points from internal.recordings") == [
        (2, "a-1", 7)
    ]
    assert db.column("select track_id from internal.tracks order by 1") == [3, 4]


def test_probes_from_a_held_file_leave_its_truth_alone(tmp_path):
    file = write(tmp_path / "a.csv", TWO_CARS)
    db = load(file).load(file, probes=True).load(file, probes=True)
    assert db.report.recordings == ["a-2"]
    assert db.column("select traffic from recordings order by recording") == ["complete", "subset"]


def test_dropping_keeps_the_accounts_and_frees_no_id(tmp_path):
    file = write(tmp_path / "a.csv", TWO_PERIODS)
    db = load(file)
    with pytest.raises(ProbewaveError, match="holds: us-101-1, us-101-2"):
        drop_recordings(db.con, ["us-101-3"])
    drop_recordings(db.con, ["us-101-2"])
    assert db.rows("select row_count from data_quality where kind = 'dropped'") == [(4,)]
    assert "--replace to bring back" in db.load(file).said
    drop_recordings(db.con, ["us-101-1"])
    assert db.rows("from input_files") == db.rows("from data_quality") == []
    assert db.load(file).rows("select recording_id, track_id from internal.tracks") == [
        (3, 3),
        (4, 4),
    ]


def test_exported_columns_come_back_as_they_were(tmp_path):
    head = "site,recording,start_time,vehicle,vehicle_class,t_s,x_m,lane\n"
    rows = [f"A7,{name},2024-03-05 08:00:00,7,Bus,{t},{t},2\n" for name in "ab" for t in (5, 6)]
    db = load(write(tmp_path / "export.csv", head + "".join(rows)))
    assert db.tracks() == [(name, "7", [5, 6], [5, 6]) for name in "ab"]
    assert db.rows("select distinct site, start_time from recordings") == [
        ("A7", datetime(2024, 3, 5, 8))
    ]
    assert db.rows("select distinct vehicle_class, lane from points") == [("bus", 2)]


def test_an_export_keeps_what_was_declared_and_spares_its_input(tmp_path):
    db, out = tmp_path / "a.duckdb", tmp_path / "out.parquet"
    probewave.load(write(tmp_path / "it's.csv", TWO_CARS), db, traffic="subset")
    probewave.load(write(tmp_path / "sim.csv", TWO_CARS + "2,3,32\n"), db, simulated=True)
    assert probewave.export(out, db=db) == 13
    labels = "select recording, traffic, simulated from recordings order by 1"
    assert load(out).rows(labels) == [("it's-1", "subset", False), ("sim-1", "complete", True)]
    assert load(out, traffic="complete").rows(labels)[0] == ("it's-1", "complete", False)
    before = out.read_bytes()
    with pytest.raises(ProbewaveError, match="one of the files that were read"):
        probewave.export(out, files=out)
    assert out.read_bytes() == before


def test_quotes_and_sql_in_names_stay_text(tmp_path):
    name = "x'); drop table internal.tracks; --[1]*"
    cell = '"' + name + '""$1?"'
    text = f"{cell},t_s,x_m\n{cell},0,0\n{cell},1,9\n"
    file = write(tmp_path / f"{name}.csv", text)
    db = load(file, column={"vehicle": name + '"$1?'}, site=name)
    assert db.tracks() == [(f"{name}-1", name + '"$1?', [0, 1], [0, 9])]
    assert db.column("select file from input_files") == [str(file)]
    assert drop_recordings(db.con, f"{name}-1") == [f"{name}-1"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "pos"}, "write ROLE=NAME"),
        ({"columns": ["x=a:m", "x=b:m"]}, "given twice"),
        ({"crs": "UTM"}, "such as EPSG:32632"),
        ({"lanes": "3-1"}, "--lanes 3-1: give lane numbers"),
        ({"road": "nowhere.geojson"}, "no such readable file"),
        ({"traffic": "some"}, "choose from complete, subset"),
        ({"encoding": "zlib"}, "give an encoding"),
        ({"time_zone": "Mars/Base"}, "--time-zone Mars/Base"),
        ({"date_format": "dd/mm"}, "strptime"),
        ({"max_gap": "5"}, "with its unit"),
        ({"site": " "}, "give a name"),
        ({"replace": "no"}, "true or false"),
        ({"colum": "x"}, "not an option"),
    ],
)
def test_an_option_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(ProbewaveError, match=message):
        LoadOptions.from_keywords(**options)


def test_every_option_but_probes_has_a_flag():
    names = {option.name for option in load_options(lambda: None).__click_params__}
    assert names == LoadOptions.names() - {"probes", "column"}


def loaded_track(tmp_path, rows):
    [(_, _, times, positions)] = load(write(tmp_path / "a.csv", as_text(rows))).tracks()
    given = tracks(list(zip(times, positions, strict=True)))
    del given["internal.truth_tracks"]  # so that it is denoised
    return given


def test_a_stopped_vehicle_idles(tmp_path):
    given = loaded_track(tmp_path, ngsim(1, range(301), 372.899, 0))
    motion = [(row["v_mps"], row["a_mps2"]) for row in run_model("ground_truth", given)]
    assert motion == [pytest.approx((0, 0), abs=1e-6)] * 301
    totals = {(r["model"], r["pollutant"]): r["total"] for r in run_model("emission_totals", given)}
    assert totals["int_panis", "CO2"] == pytest.approx(30 * 0.553)  # a petrol car's constant term


def test_speed_comes_from_positions_and_not_from_v_vel(tmp_path):
    given = loaded_track(tmp_path, ngsim(1, range(3), 0, 3, v_Vel=40))
    speeds = [row["v_mps"] for row in run_model("ground_truth", given)]
    assert speeds == pytest.approx([30 * FOOT] * 3)


REAL = {
    "i80_all_vehicles.txt.gz": [("i80_all_vehicles", 1, "complete", 2283, 215_244, 0.1)],
    "us101_raw.csv.gz": [
        ("us-101", 1, "suspect", vehicles, points, 0.1)
        for vehicles, points in ((210, 112_340), (45, 31_970), (10, 8578))
    ],
    "mobile_century_gps.csv": [("mobile_century_gps", 1, "suspect", 262, 19_229, 4)],
    "layouts/lankershim_excel.csv": [("lankershim", 1, "complete", 1, 1037, 0.1)],
    "layouts/us101_api.csv": [("us-101", 1, "complete", 2, 1560, 0.1)],
}
DESCRIBED = "select site, direction, traffic, vehicles, points, step_s from recordings"


@pytest.mark.parametrize("name", REAL)
def test_real_files(real_data, name):
    db = load(real_data / name)
    assert db.rows(f"{DESCRIBED} order by recording") == REAL[name]
    assert db.rejected() == []


def test_real_peachtree_has_two_periods_and_two_directions(real_data):
    db = load(real_data / "layouts/peachtree_portal.csv")
    assert db.column("select direction from recordings order by recording") == [1, 1, -1]
    southbound = db.column("select x_m from points where vehicle = '352' order by t_s")
    assert southbound[-3:] == pytest.approx([-7.606 * FOOT, -4.566 * FOOT, 0])
    assert {reason for _, reason in db.rejected()} == {"lone point"}
    assert "times those in" not in db.said


def test_real_periods_are_found_without_frames(real_data):
    db = Database()
    path = real_data / "us101_raw.csv.gz"
    table = db.con.sql(f"select * exclude (Frame_ID) from '{path}'").to_arrow_table()
    assert db.load(table).rows(f"{DESCRIBED} order by recording") == REAL["us101_raw.csv.gz"]
