"""Detector files of each kind, read to values that were worked out by hand."""

import gzip
import json
import shlex
from datetime import UTC, datetime

import pyarrow as pa
import pytest
import xlsxwriter
from detector_inputs import empty_database, set_aside, take_in, usable

from probewave import ProbewaveError
from probewave._cli import main
from probewave.loaders.detectors import formats, roles
from probewave.loaders.files.finding import file_source

EIGHT, FIVE_PAST = "2024-05-14 08:00:00", "2024-05-14 08:05:00"
MILE_M = 1609.344


@pytest.fixture
def con():
    return empty_database()


@pytest.fixture
def write(tmp_path):
    def written(text, name="loops.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def stored(con):
    """Each interval's start in UTC, its length and its flow over all lanes, without screening."""
    return con.execute(
        "select epoch_ms(start_ms + t_ms)::varchar, (until_ms - t_ms) // 1000, "
        "round(3600 * sum(flow_vps), 6) from internal.detector_readings "
        "inner join internal.days using (recording_id) group by all order by all"
    ).fetchall()


@pytest.mark.parametrize(
    ("header", "first", "second", "options"),
    [
        ("timestamp,flow_vph", f"{EIGHT},3600", f"{FIVE_PAST},2400", {}),
        ("time,count", f"{EIGHT},300", f"{FIVE_PAST},200", {}),
        ("time,Flow (Veh/5 Minutes)", f"{EIGHT},300", f"{FIVE_PAST},200", {}),
        ("Timestamp,Total Flow", "05/14/2024 08:00:00,300", "05/14/2024 08:05:00,200", {}),
        ("time,flow", f"{EIGHT},300", f"{FIVE_PAST},200", dict(detector_column="count=flow")),
        ("time,n", f"{EIGHT},60", f"{FIVE_PAST},40", dict(detector_column={"q": "n:veh/min"})),
        ("date,time,volume", "14.05.2024,08:00,300", "14.05.2024,08:05,200", {}),
        (
            "time,count",
            "45426.333333,300",
            "45426.336806,200",
            dict(detector_column="t=time:excel"),
        ),
        ("unixtime,count", "1715673600,300", "1715673900,200", {}),
        ("end_time,count", f"{FIVE_PAST},300", "2024-05-14 08:10:00,200", {}),
        ("period_ending,count", "2024-05-14 08:04:59,300", "2024-05-14 08:09:59,200", {}),
        (
            "start,end,count",
            f"{EIGHT},2024-05-14 08:04,300",
            f"{FIVE_PAST},2024-05-14 08:09,200",
            {},
        ),
        ("time,count", "08:00,300", "08:05,200", dict(detector_date="2024-05-14")),
        ("t,count", "0,300", "300,200", dict(detector_date=EIGHT)),
        (
            "day,m,count",
            "2024-05-14,480,300",
            "2024-05-14,485,200",
            dict(detector_column=["date=day", "t=m:min"]),
        ),
        ("time,count_1,count_2", f"{EIGHT},100,200", f"{FIVE_PAST},150,50", {}),
        (
            "time,left,right",
            f"{EIGHT},100,200",
            f"{FIVE_PAST},150,50",
            dict(detector_column="flow=left,right:count"),
        ),
        (
            "time,count",
            "2024-05-14T10:00Z,300",
            "2024-05-14T10:05Z,200",
            dict(time_zone="Europe/Berlin", false_utc=True),
        ),
    ],
)
def test_one_pair_of_readings_in_many_spellings(con, write, header, first, second, options):
    take_in(con, write(f"x,{header}\n300,{first}\n300,{second}\n"), **options)
    assert stored(con) == [(EIGHT, 300, 3600), (FIVE_PAST, 300, 2400)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,x\n{0},1\n{1},1", "needs one column named like q"),
        ("x,q\n1,1\n1,1", "needs a time column"),
        ("time,x,q\n{0},1,7200\n{1},1,7200", "flow=q:veh/h"),
        ("time,x,q\n{0},1,2\n{0},1,1", "lines 2 and 3 have the same time and place"),
        ("time,x,count\n{0},1,2", "one reading only.*--detector-interval"),
        ("time,pos,q\n{0},1,2\n{1},1,2", "pos states no unit.*x=pos:m"),
        ("time,x,speed\n{0},1,60\n{1},1,60", "speed states no unit.*speed=speed:km/h"),
        ("time,id,q\n{0},a,2\n{1},a,2", "no position.*--stations"),
        ("time,x,q,q\n{0},1,2,1\n{1},1,2,1", "two columns are named q.*flow=3"),
        ("date,hour,x,q\n2024-05-14,23,1,2\n2024-05-14,24,1,2", "runs to 24.*end=hour:h"),
        ("t,x,q\n0,1,2\n30,1,2", "no date.*--detector-date"),
        ("time,x,q\n2024-05-14 00:00,1,2\n2024-05-15 00:00,1,2", "last 24 hours"),
        ("time,x,station,q\n{0},1,a,2\n{0},1,b,1", "IDs share each position.*lane=station"),
        ("time,x,dir,q\n{0},1,N,2\n{0},1,S,1", "--detector-direction .?N=rising,S=falling"),
        ("time,x,road,q\n{0},1,A1,2\n{0},1,M1,1", "several roads: A1, M1.*--detector-road A1"),
    ],
)
def test_what_is_unclear_is_refused_with_its_remedy(con, write, text, message):
    with pytest.raises(ProbewaveError, match=message):
        take_in(con, write(text.format(EIGHT, FIVE_PAST)))


@pytest.mark.parametrize(("values", "vph"), [((301, 200), 3612), ((3612, 2400), 3612)])
def test_the_first_flag_offered_for_a_bare_flow_is_the_likelier(con, write, values, vph):
    path = write(f"time,x,Flow rate\n{EIGHT},1,{values[0]}\n{FIVE_PAST},1,{values[1]}\n")
    with pytest.raises(ProbewaveError, match="states no unit") as refusal:
        take_in(con, path)
    words = shlex.split(str(refusal.value))
    take_in(con, path, detector_column=words[words.index(roles.FLAG) + 1])
    assert stored(con)[0][2] == vph


def test_a_misspelt_column_is_refused_though_another_would_do(con, write):
    with pytest.raises(ProbewaveError, match=r"no column 'cars'.*--detector-column flow"):
        take_in(con, write(f"time,x,q\n{EIGHT},1,1\n"), detector_column="flow=cars:count")


def test_help_lists_every_role(capsys):
    main(["estimate", "--help"])
    text = capsys.readouterr().out.split("The column for a role: t (an")[-1]
    assert set(roles.ROLES) - {"t"} <= set(text.replace(",", " ").replace(".", " ").split())


def test_lanes_are_summed_and_their_speeds_weighted(con, write):
    text = "time,x,detector,lane,count,speed_mps,occupancy_pct\n"
    text += f"{EIGHT},749.6,d_1,1,100,20,10\n{EIGHT},750.4,d_2,2,200,40,6\n"
    take_in(con, write(text), detector_interval="5min")
    # 300 vehicles take 100 / 20 + 200 / 40 seconds for a metre.
    assert usable(con, "station", "x", "vph", "mps", "occupancy") == [("d", 750, 3600, 30, 0.08)]


@pytest.mark.parametrize(
    "text",
    [
        "time,x,count_1,count_2,count_3\n{0},1,90,80,-1",
        "time,x,count_1,count_2,count_3\n{0},1,90,,80",
        "time,x,lane,count\n{0},1,1,90\n{0},1,2,",
        "time,x,lane,count,observed\n{0},1,1,90,1\n{0},1,2,80,0",
    ],
)
def test_a_lane_that_never_gives_a_value_is_missing(con, write, text):
    take_in(con, write(text.format(EIGHT)), detector_interval="5min")
    assert usable(con, "vph") == []


def test_coordinates_show_which_way_positions_rise(con, write):
    listed = write("id,x,lat,lon,dir\na,0,51.1,0,N\nb,9000,51.0,0,S\n", "stations.csv")
    readings = write(f"time,id,q\n{EIGHT},a,1\n{EIGHT},b,2\n")
    take_in(con, readings, stations=listed, detector_interval="5min")
    assert usable(con, "station", "direction") == [("b", 1), ("a", -1)]


def test_missing_rows_do_not_thin_a_count(con, write):
    rows = "".join(f"2024-05-14 08:{minute:02}:00,1,300\n" for minute in (0, 5, 15, 25, 35))
    take_in(con, write(f"time,x,count\n{rows}"))
    assert {row[1:] for row in stored(con)} == {(300, 3600)}


def test_the_hour_that_repeats_is_told_apart_by_order(con, write):
    times = ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")
    rows = [f"2024-10-27 {time},1,{n}" for n, time in enumerate(times, 1)]
    rows += [
        "2024-10-27 02:00,900,5",
        "2024-03-31 02:00,1,5",
        "never,1,5",
        "1970-01-01 01:00,1,5",
        "2024-10-27 03:00,1,6",
    ]
    take_in(con, write("time,x,count\n" + "\n".join(rows)), time_zone="Europe/Berlin")
    assert [(start[11:16], vph) for start, _, vph in stored(con)] == list(
        zip(("23:30", "00:00", "00:30", "01:00", "01:30", "02:00"), range(2, 13, 2), strict=True)
    )
    assert set_aside(con) == {
        "in the hour that the clocks repeat": 1,
        "in the hour that the clocks skip": 1,
        "no readable time": 1,
        "a time out of range": 1,
        "repeats an earlier row": 1,
    }


@pytest.mark.parametrize(("quiet_hour", "first"), [(3, "2024-05-14 07"), (10, "2024-05-14 00")])
def test_a_false_z_shows_in_when_the_road_is_empty(con, quiet_hour, first):
    table = dict(
        time=[datetime(2024, 5, 14, hour, tzinfo=UTC) for hour in range(24)],
        x=[1.0] * 24,
        count=[100 if hour == quiet_hour else 2000 for hour in range(24)],
    )
    report = take_in(con, pa.table(table), time_zone="America/Los_Angeles")
    assert stored(con)[0][0].startswith(first)
    assert any("read as local" in warning for warning in report.warnings) == (quiet_hour == 3)


def clearinghouse(station, road, way, kind, observed, minute):
    lanes = ",10,100,.05,60,1" * 3 + ",,,,,0" * 5
    start = f"05/06/2024 08:{minute:02}:00,{station},12,{road},{way},{kind},.5,30"
    return f"{start},{observed},300,.05,60{lanes}\n"


def test_pems_clearinghouse_keeps_to_the_main_line_of_one_road(con, write, tmp_path):
    stations = [(1, 5, "S", "ML", 100), (2, 5, "S", "ML", 0), (3, 5, "S", "OR", 100)]
    stations += [(4, 405, "S", "ML", 100), (5, 5, "N", "ML", 100), (6, 5, "S", "HV", 100)]
    text = "".join(clearinghouse(*station, minute) for minute in (0, 5) for station in stations)
    path = tmp_path / "d12_text_station_5min_2024_05_06.txt.gz"
    path.write_bytes(gzip.compress(text.encode()))
    meta = "ID\tFwy\tDir\tDistrict\tState_PM\tAbs_PM\tLatitude\tLongitude\tType\tLanes\tName\n"
    meta += "".join(
        f"{n}\t{road}\t{way}\t12\tR9.9\t{n}0\t33.5\t-117.6\t{kind}\t3\tMAIN ST\n"
        for n, road, way, kind, _ in stations
    )
    take_in(con, stations=write(meta, "meta.txt"))
    take_in(con, path, detector_road="I-5", detector_direction="S")
    assert usable(con, "site", "direction", "station", "utc", "x", "vph", "mps")[0] == (
        *("route-5", -1, "1", "2024-05-06 15:00:00"),
        *(round(10 * MILE_M, 1), 3600, 26.822),
    )
    assert set_aside(con) == {
        "on a ramp, connector or HOV lane": 4,
        "on another road": 2,
        "of the other direction": 2,
    }
    health = con.execute("select station, status, reason from detector_health order by 1")
    assert health.fetchall() == [
        ("1", "good", None),
        ("2", "bad", "made up by its source, in 2 of 2 readings"),
    ]


def test_pems_raw_has_three_fields_for_each_lane(con, write):
    path = write("05/06/2024 08:00:07,400,10,.1,50,20,.2,50" + ",,," * 6 + "\n", "raw.txt")
    take_in(con, path, detector_position="2km")
    assert usable(con, "lasts_s", "vph", "mps", "occupancy") == [(30, 3600, 22.352, 0.15)]


def test_pems_web_exports_of_flow_and_speed_join(con, tmp_path):
    for name, value in (("AggFlow", 300), ("AggSpeed", 50)):
        with xlsxwriter.Workbook(tmp_path / f"{name}.xlsx") as book:
            header = ["Time", "Postmile (Abs)", "Postmile (CA)", "VDS", name, "% Observed"]
            data = [header, *([time, 2, "R7", 1201, value, 100] for time in ("10:00", "10:05"))]
            about = [["Report Description"], ["", "Report", "Contours"]]
            about += [["", "Segment Name", "I405-S"], ["", "Start Date", "04/01/2019 00:00"]]
            for rows in (data, about):
                sheet = book.add_worksheet()
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
    take_in(con, tmp_path)
    assert usable(con, "site", "direction", "utc", "x", "vph", "mps") == [
        ("I405", -1, f"2019-04-01 17:0{minute}:00", 3218.7, 3600, 22.352) for minute in (0, 5)
    ]


def test_webtris_report_is_placed_by_its_list_of_sites_and_the_road(con, write):
    line = {"type": "LineString", "coordinates": [[0, 51.0], [0, 51.1]]}
    sites = [
        dict(
            Id=n, Name=f"MIDAS site at {name}; {way}", Description=name, Longitude=0, Latitude=51.01
        )
        for n, (name, way) in enumerate([("M1/2000B", "Southbound"), ("M1/2000L", "Southbound")])
    ]
    keys = ("Site Name", "Report Date", "Time Period Ending", "Avg mph", "Total Volume")
    rows = [
        dict(zip(keys, (site["Description"], "2024-05-14T00:00:00", end, "50", "900"), strict=True))
        for site in sites
        for end in ("08:14:00", "08:28:00")
    ]
    take_in(
        con,
        write(json.dumps({"Header": {"row_count": 4}, "Rows": rows}), "report.json"),
        stations=write(json.dumps({"row_count": 2, "sites": sites}), "sites.json"),
        road=write(json.dumps(line), "m1.geojson"),
    )
    # A hundredth of a degree of latitude is 1,112.5 m there, and summer time is an hour ahead.
    assert usable(con, "direction", "utc", "lasts_s", "x", "vph", "mps") == [
        (-1, f"2024-05-14 07:{minute}:00", 900, 1112.5, 3600, 22.352) for minute in ("00", "15")
    ]
    assert set_aside(con) == {"on a ramp, connector or HOV lane": 2}


def test_webtris_site_file_names_its_site_above_the_table(con, write):
    text = "MIDAS ID, Legacy MIDAS ID, Site Name\nAB12,3002,MIDAS site at M4/2295A2; Westbound\n\n"
    text += (
        "Local Date, Local Time, Day Type ID, Total Carriageway Flow, Speed Value, Quality Index\n"
    )
    text += "2024-01-09,00:14:00,1,90,108.00,15\n2024-01-09,00:29:59,1,45,108.00,15\n"
    take_in(con, write(text), stations=write("id,x_km\n3002,1.5\n", "sites.csv"))
    assert usable(con, "station", "utc", "x", "vph", "mps") == [
        ("M4/2295A2", "2024-01-09 00:00:00", 1500, 360, 30),
        ("M4/2295A2", "2024-01-09 00:15:00", 1500, 180, 30),
    ]


def e1(*loops):
    interval = (
        '<interval begin="0.00" end="60.00" id="{}" nVehContrib="{}" flow="0" occupancy="5" '
        'speed="99" harmonicMeanSpeed="{}"/>'
    )
    options = '<net-file value="/a/road.net.xml"/> <additional-files value="/a/loops.xml"/>'
    return f"<!-- {options} --><detector>{''.join(interval.format(*x) for x in loops)}</detector>"


def test_sumo_loops_are_placed_along_the_networks_main_line(con, write):
    def edge(name, lanes, length):
        inner = "".join(f'<lane id="{name}_{n}" length="{length}"/>' for n in range(lanes))
        return f'<edge id="{name}">{inner}</edge>'

    edges = edge("up", 2, 500) + edge(":j", 2, 8) + edge("down", 2, 400) + edge("ramp", 1, 90)
    links = '<connection from="up" to="down" via=":j_0" dir="s"/>' * 2
    write(f'<net>{edges}{links}<connection from="ramp" to="down" dir="s"/></net>', "road.net.xml")
    places = [("a_0", "down_0", 300), ("a_1", "down_1", -100), ("r", "ramp_0", 5)]
    loops = "".join(f'<inductionLoop id="{n}" lane="{lane}" pos="{x}"/>' for n, lane, x in places)
    write(f"<additional>{loops}</additional>", "loops.xml")
    output = write(e1(("a_0", 30, 20), ("a_1", 0, -1), ("r", 9, 9)), "e1.xml")
    take_in(con, output, detector_date="2024-05-14")
    assert usable(con, "station", "x", "lasts_s", "vph", "mps") == [("a", 808, 60, 1800, 20)]
    assert set_aside(con) == {"on a ramp, connector or HOV lane": 1}


@pytest.mark.parametrize("listed", [None, "id,x\nd,750", "id,x\nd_0,750\nd_1,750"])
def test_sumo_loops_are_placed_by_a_flag_or_a_list(con, write, listed):
    place = dict(stations=write(listed)) if listed else dict(detector_position="750m")
    take_in(
        con, write(e1(("d_0", 30, 20), ("d_1", 30, 20)), "e1.xml"), detector_date=EIGHT, **place
    )
    assert usable(con, "station", "x", "vph") == [("d", 750, 3600)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("t,x,q\n0,1,2\n", True),
        ("station,time,speed_mph\n7,0,60\n", True),
        (clearinghouse(1, 5, "S", "ML", 100, 0), True),
        (e1(("d", 1, 1)), True),
        ("t,x,speed\n0,1,2\n", False),
        ("id,time_s,pos_m,speed_mps\n1,0,1,2\n", False),
        ("vehicle,t,x,count\n1,0,1,2\n", False),
        ("id,x_m\nd,750\n", False),
        ("<html>", False),
    ],
)
def test_a_detector_file_is_told_from_others(write, text, expected):
    assert formats.recognises(file_source(write(text))) is expected
