"""Tables as people save them: each gives the rows of a clean file, or a message with the cause."""

import csv
import gzip
import io
import json
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs import ARTERIAL, FOOT, FREEWAY, PERIOD_1, as_text, ngsim, staged, write

from probewave.loaders.errors import InputError
from probewave.loaders.tables import delimited
from probewave.loaders.tables.auxiliary import read_rows

ROWS = ngsim(1024, [1, 2, 3], 997.25, 3.5)
NGSIM = as_text(ROWS)
NGSIM_STAGED = [
    ("1024", PERIOD_1 + 100 * (k + 1), round((997.25 + 3.5 * k) * FOOT, 6)) for k in range(3)
]
CLEAN = "vehicle,t_s,x_m\nä 1,0.5,-2.25\nä 1,1.0,1200.5\n"
CLEAN_STAGED = [("ä 1", 500, -2.25), ("ä 1", 1000, 1200.5)]
MOMENT = datetime(2024, 3, 15, 13, 0, 1, tzinfo=UTC)
MOMENT_MS = 1710507601000


@pytest.fixture
def read(tmp_path):
    def rows(content, *columns, **options):
        return staged(write(tmp_path / "f.csv", content), *columns, **options)[0]

    return rows


def padded(rows, columns):
    return "".join("".join(f"{row[name]:>15}" for name in columns) + " \r\n" for row in rows)


def with_header(header):
    return header + NGSIM[NGSIM.index("\n") :]


NGSIM_FORMS = {
    "padded": padded(ROWS, FREEWAY),
    "padded arterial": padded(ROWS, ARTERIAL),
    "tabs and spaces": as_text(ROWS, delimiter="\t", header=False).replace("\t", " ", 17),
    "commas, no header": as_text(ROWS, header=False),
    "gzip": gzip.compress(NGSIM.encode()),
    "lower case": NGSIM.lower(),
    "other spellings": with_header(
        ", ".join(FREEWAY).replace("Preceding", "Preceeding").replace("Headway", "Hdwy")
    ),
    "subset": as_text(ROWS, ["Local_Y", "Global_Time", "Vehicle_ID"]),
    "thousands": as_text(
        [{name: f'"{value:,}"' for name, value in row.items()} for row in ROWS],
    ),
    "IDs as floats": as_text([row | {"Vehicle_ID": "1024.0"} for row in ROWS]),
    "clock in seconds": as_text([r | {"Global_Time": r["Global_Time"] / 1000} for r in ROWS]),
    "decimal commas": as_text(ROWS, delimiter=";").replace(".", ","),
}


@pytest.mark.parametrize("form", NGSIM_FORMS)
def test_ngsim_layouts(read, form):
    assert read(NGSIM_FORMS[form]) == NGSIM_STAGED


@pytest.mark.parametrize(
    "header",
    [
        "",
        "Vehicle ID\tFrame ID\tLane ID\tLocalY\tMean Speed\tMean Acceleration\tVehicle length\t"
        "Vehicle Class ID\tFollower ID\tLeader ID\n",
    ],
)
def test_the_reconstruction_is_in_metres(read, header):
    rows = "7\t12\t2\t50.5\t9\t0.1\t4.3\t3\t8\t6\n7\t13\t2\t51.4\t9\t0.1\t4.3\t3\t8\t6\n"
    assert read(header + rows, "vehicle, frame_ms, x_m, lane, class_code, leader") == [
        ("7", 1200, 50.5, 2, 3, 6),
        ("7", 1300, 51.4, 2, 3, 6),
    ]


@pytest.mark.parametrize(("car", "truck", "x_m"), [(4.4, 15, 100), (14.5, 49, 100 * FOOT)])
def test_the_reconstructions_unit_shows_in_its_vehicles_lengths(read, car, truck, x_m):
    """The first vehicle is a truck, and fills all the rows that are sampled."""
    header = "Vehicle_ID,Frame_ID,Lane_ID,LocalY,Mean_Speed,Vehicle_Length,Leader_ID\n"
    rows = [f"1,{frame},1,100,0,{truck},0\n" for frame in range(2500)]
    rows += [f"{vehicle},1,1,100,0,{car},0\n" for vehicle in (2, 3)]
    assert read(header + "".join(rows), "x_m")[0] == (pytest.approx(x_m),)


def test_ngsim_names_over_metres(tmp_path):
    file = write(tmp_path / "f.csv", as_text(ngsim(1, [1, 2], 10, 1, v_Length=4.6)))
    [warning] = staged(file)[1].warnings
    assert "4.6 long" in warning and "--column x=Local_Y:m" in warning
    rows, reading = staged(file, "x_m", column="x=Local_Y:m")
    assert (rows, reading.warnings) == ([(10,), (11,)], [])


def test_position_comes_before_the_files_speed_which_only_checks_the_unit(tmp_path):
    near = write(tmp_path / "a.csv", as_text(ngsim(1, range(12), 0, 3, v_Vel=40)))
    rows, reading = staged(near, "x_m")
    assert (rows[1][0], reading.warnings) == (pytest.approx(3 * FOOT), [])
    far = write(tmp_path / "b.csv", as_text(ngsim(1, range(12), 0, 3, v_Vel=100)))
    assert "0.3 times" in staged(far)[1].warnings[0]


def test_a_direction_column_outside_the_arterial_layout_is_not_ngsims(read):
    rows = ngsim(1, [1], Direction=1)
    assert read(as_text(rows, [*FREEWAY, "Direction"]), "problem") == [(None,)]


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2).rstrip(),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted commas": 'vehicle,t_s,x_m\nä 1,"0,5","-2,25"\nä 1,1,"1\u00a0200,5"\n',
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "padded quotes": 'vehicle, t_s, x_m\n "ä 1", "0.5", -2.25\n "ä 1", 1, "1,200.5"\n',
    "title": "Survey, 2024\nExported by: A\n\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "commented header": "# " + CLEAN,
    "group names": "Car,Where,\n" + CLEAN,
    "units row": CLEAN.replace("vehicle,t_s,x_m", "Vehicle,Time,Position\n-,[s],[m]"),
    "units twice": CLEAN.replace("x_m", "x_m\n,s,m"),
    "words": CLEAN.replace("vehicle,t_s,x_m", "VEHICLE ID ,Time (s),Position [m]"),
    "units in cells": "vehicle,t,x\nä 1,0.5 s,-2.25 m\nä 1,1 s,1200.5 m\n",
    "blank rows": CLEAN.replace("\n", "\n\n  \n,,\n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "typography": CLEAN.replace("-2.25", "−２.25").replace("1200.5", "1.2005E3"),
    "bad byte in an unused column": CLEAN.replace("\n", ",?\n").encode().replace(b"?", b"\xe9"),
    "line end in a note": CLEAN.replace("x_m", "x_m,note").replace("5\n", '5,"a\nb"\n'),
}


@pytest.mark.parametrize("form", FORMS)
def test_dialects(read, form):
    assert read(FORMS[form]) == CLEAN_STAGED


@pytest.mark.parametrize(
    ("content", "cause", "remedy", "x_m"),
    [
        (CLEAN.encode("cp1252"), "line 2 is not UTF-8.*--encoding", {"encoding": "cp1252"}, -2.25),
        ('id,t_s,x_m\n1,0,"1,024"\n', "'1,024'.*--decimal", {"decimal": "point"}, 1024),
        ("id;t_s;x_m\n1;0;1.024\n1;1;998\n", "'1.024'.*--decimal", {"decimal": "comma"}, 1024),
        ("id,t_s,x\n1,0,2\n", "unit of column x.*--column x=x:UNIT", {"column": "x=X:ft"}, 0.6096),
        ("id,t_s,km\n1,0,2\n", "no position column. Found: id, t_s", {"column": "x=km:km"}, 2000),
        ("id,t_s,x_m\n1,0,2 km\n", "cells say km", {"column": "x=x_m:km"}, 2000),
        ("id,t_s,x_m,x_m\n1,0,2,3\n", "could each be", {"column": "x=4"}, 3),
        ("id,t_s,x_m\n1,1710507601000,2\n", "too large", {"column": "t=t_s:ms"}, 2),
        ("1,0,2\n", "3 columns with no header", {"column": ["vehicle=1", "t=2:s", "x=3:m"]}, 2),
        ("t_s,x_m\n0,2\n", "no vehicle column", {"column": "vehicle=@file"}, 2),
    ],
)
def test_what_is_ambiguous_is_refused_and_the_remedy_works(read, content, cause, remedy, x_m):
    with pytest.raises(InputError, match=f"f.csv: .*{cause}"):
        read(content)
    assert read(content, **remedy)[0][2] == x_m


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("2024-03-15T13:00:01Z", {}),
        ("2024-03-15 18:30:01.000+0530", {}),
        ("2024-03-15 14:00:01", {"time_zone": "Europe/Berlin"}),
        ("15/03/2024 13:00:01", {}),
        ("3/15/2024 1:00:01 PM", {}),
        ("15.03.2024 13:00:01", {}),
        ("2024/3/15 13:00:01", {}),
        ("15 Mar 2024 13:00:01", {}),
        ("20240315130001", {"date_format": "%Y%m%d%H%M%S"}),
        ("1710507601", {}),
        ("1710507601000000", {}),
        ("45366.54167824074", {"column": "t=time:excel"}),
        (str(MOMENT_MS // 40), {"column": "t=time:25fps"}),
    ],
)
def test_spellings_of_time(read, cell, options):
    assert read(f"id,time,x_m\n1,{cell},2\n", "t_ms", **options) == [(MOMENT_MS,)]


def test_dates_that_need_help(read):
    assert read("id,date,time,x_m\n1,15/03/2024,13:00:01,2\n", "t_ms") == [(MOMENT_MS,)]
    with pytest.raises(InputError, match="Add --time-zone"):
        read("id,time,x_m\n1,2024-03-15T13:00:01Z,2\n", false_utc=True)
    assert read("id,time,x_m\n1,01:02:03.5,2\n", "t_ms") == [(3_723_500,)]
    unclear = "id,time,x_m\n1,01/02/2024 00:00:00,2\n"
    with pytest.raises(InputError, match=r"day or the month first.*--date-format"):
        read(unclear)
    assert read(unclear, "t_ms", date_format="%m/%d/%Y") == [(1704153600000,)]


def test_ids_that_only_look_like_numbers_stay_distinct(read):
    ids = ["1.0", "1.1", "1.10", "007", "7", "12345678901234567891", "2.5", "2.6", "2.7", "2.8"]
    assert read("id,t_s,x_m\n" + "".join(f"{v},0,0\n" for v in ids), "vehicle") == [
        (v,) for v in ids
    ]


def test_damaged_rows_keep_their_line_numbers_across_blocks(read, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 64)
    lines = ["Title", "vehicle,t_s,x_m", *(f"1,{t},{t}.5" for t in range(3, 61))]
    lines[19], lines[29], lines[39], lines[49] = "1,20", "", "1,40,#REF!", '1,50,"1,050.5"'
    rows = read("\r\n".join(lines), "row_no, x_m, problem")
    expected = {line: (line, line + 0.5, None) for line in range(3, 61) if line != 30}
    expected |= {20: (20, None, "wrong number of fields"), 40: (40, None, None)}
    assert rows == list((expected | {50: (50, 1050.5, None)}).values())


def frame():
    times = [MOMENT, MOMENT + timedelta(seconds=0.5)]
    return pa.table({"Vehicle": [7.0, 7.0], "time": times, "pos_km": [1.0, 1.25], "n": [[1], []]})


@pytest.mark.parametrize("kind", ["arrow", "pandas", "polars", "parquet"])
def test_typed_tables(tmp_path, kind):
    table = frame()
    if kind == "pandas":
        table = table.to_pandas().astype({"Vehicle": "category"}).set_index("time")
    elif kind == "polars":
        pl = pytest.importorskip("polars")
        table = pl.from_arrow(table).with_columns(Vehicle=pl.lit("7", pl.Categorical))
    elif kind == "parquet":
        pq.write_table(table, table := tmp_path / "f.parquet")
    assert staged(table)[0] == [("7", MOMENT_MS, 1000), ("7", MOMENT_MS + 500, 1250)]


def test_durations_and_the_label_of_a_simulation(tmp_path):
    table = pa.table({"id": ["a"], "t": [timedelta(seconds=1.5)], "x_m": [2]})
    pq.write_table(table.replace_schema_metadata({"simulated": "true"}), tmp_path / "f.parquet")
    rows, reading = staged(tmp_path / "f.parquet")
    assert (rows, reading.simulated) == ([("a", 1500, 2)], True)


def test_workbooks(tmp_path):
    def workbook(*sheets):
        with xlsxwriter.Workbook(tmp_path / "f.xlsx", {"default_date_format": "d/m/yy h:mm"}) as w:
            w.add_worksheet("Notes").write("A1", "Read me")
            for name in sheets:
                sheet = w.add_worksheet(name)
                sheet.write("A1", "A title")
                sheet.write_row("B3", ["vehicle", "time", "x_m"])
                sheet.write_row("B4", [7, MOMENT.replace(tzinfo=None), 1.234])
        return tmp_path / "f.xlsx"

    assert staged(workbook("North"), "row_no, vehicle, t_ms, x_m")[0] == [
        (4, "7", MOMENT_MS, 1.234)
    ]
    with pytest.raises(InputError, match=r"several sheets.*North, South.*--sheet"):
        staged(workbook("North", "South"))
    assert len(staged(tmp_path / "f.xlsx", sheet="south")[0]) == 1


def test_latitude_and_longitude_are_placed_on_the_road(read, tmp_path):
    line = {"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]}
    road = write(tmp_path / "road.geojson", json.dumps(line))
    content = "id,t_s,lat,lon\n1,0,0,0.01\n1,1,0.5,0.01\n1,2,,0.01\n"
    on, off, empty = read(content, "x_m, problem", road=road)
    assert on == (pytest.approx(1113.19, abs=0.5), None)  # a hundredth of a degree of the equator
    assert "off the road" in off[1]
    assert empty == (None, None)
    with pytest.raises(InputError, match="or give --road"):
        read(content)


def test_an_auxiliary_table_is_decoded_like_any_other(tmp_path):
    content = "Loop 7\nTime;Flow\n15.03.2024 13:00:01;2,5\n\n15.03.2024 13:00:02;\n"
    path = write(tmp_path / "d.csv", content.encode("utf-16"))
    assert read_rows(str(path), ["time", "q", "flow"], ["flow"]) == [
        {"time": "15.03.2024 13:00:01", "flow": 2.5, "row_no": 3},
        {"time": "15.03.2024 13:00:02", "flow": None, "row_no": 5},
    ]
    with pytest.raises(InputError, match="line 3: cannot read 'many' in column q"):
        read_rows(str(write(tmp_path / "d.csv", "t,q\n0,1\n1,many\n")), ["q"], ["q"])


names = st.text("abcXYZé漢 ,;'\"|-_%\\", min_size=1, max_size=8).map(lambda name: f"v{name}v")


@settings(max_examples=40)
@given(
    st.lists(st.tuples(names, st.integers(0, 10**6), st.integers(-(10**7), 10**7)), min_size=1),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_whatever_the_csv_module_writes_is_read_back(
    tmp_path_factory, rows, delimiter, mark, encoding, line_end, quoting
):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerow(["vehicle", "t_ms", "x_m"])
    writer.writerows((v, t, f"{x / 100:.2f}".replace(".", mark)) for v, t, x in rows)
    file = write(tmp_path_factory.getbasetemp() / "any.csv", out.getvalue().encode(encoding))
    assert staged(file)[0] == [(v, t, x / 100) for v, t, x in rows]


@settings(max_examples=60)
@given(
    st.sampled_from([CLEAN.encode(), NGSIM_FORMS["padded"].encode(), NGSIM_FORMS["gzip"]]),
    st.integers(0, 900),
    st.integers(0, 30),
    st.one_of(st.binary(max_size=6), st.sampled_from([b'"', b"\n", b",", b"\0", b"\xff\xfe"])),
)
def test_damage_anywhere_gives_rows_or_a_one_line_error(tmp_path_factory, whole, at, cut, junk):
    at %= len(whole)
    file = write(tmp_path_factory.getbasetemp() / "bad.csv", whole[:at] + junk + whole[at + cut :])
    try:
        numbers = staged(file, "row_no")[0]
    except InputError as error:
        assert str(error).startswith(str(file)) and "\n" not in str(error)
    else:
        assert len(set(numbers)) == len(numbers)


def test_ids_that_look_the_same_are_the_same(read, tmp_path):
    ids = ["ä 1", "a\u0308 1", "ä\u00a01", "ä 1\0"]
    content = "id,t_s,x_m\n" + "".join(f"{v},0,0\n" for v in ids)
    assert read(content, "vehicle") == [("ä 1",)] * 4
    with xlsxwriter.Workbook(tmp_path / "f.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["id", "t_s", "x_m"], *([v, 0, 0] for v in ids[:3])]):
            sheet.write_row(number, 0, row)
    assert staged(tmp_path / "f.xlsx", "vehicle")[0] == [("ä 1",)] * 3


@pytest.mark.parametrize(("dx", "dy", "warned"), [(0.1, 20, True), (14, 14, True), (20, 1, False)])
def test_an_x_that_is_one_of_two_coordinates_is_doubted(tmp_path, dx, dy, warned):
    rows = "".join(f"1,{t},{dx * t:.1f},{dy * t}\n" for t in range(9))
    file = write(tmp_path / "f.csv", "id,t_s,x_m,y_m\n" + rows)
    assert ["also move far in y_m" in w for w in staged(file)[1].warnings] == [True] * warned
    assert staged(file, column="x=x_m")[1].warnings == []


@settings(max_examples=20)
@given(
    st.lists(st.tuples(*[st.integers(1, 9999)] * 2, st.integers(0, 10**6)), min_size=1),
    st.randoms(use_true_random=False),
)
def test_ngsim_text_is_read_back_however_it_is_padded(tmp_path_factory, points, random):
    rows = [ngsim(vehicle, [frame], y / 1000)[0] for vehicle, frame, y in points]
    lines = []
    for row in rows:
        edge, gap = random.choice(["", " ", "\t  "]), random.choice([" ", "    ", " \t"])
        cells = gap.join(str(row[name]) for name in FREEWAY)
        lines.append(edge + cells + random.choice(["\n", " \n", "  \r\n", "\n \n"]))
    file = write(tmp_path_factory.getbasetemp() / "padded.txt", "".join(lines))
    assert staged(file, "vehicle, t_ms, x_m")[0] == [
        (str(v), PERIOD_1 + 100 * frame, pytest.approx(y / 1000 * FOOT)) for v, frame, y in points
    ]


def test_codes_with_a_point_survive_among_decimal_commas(read):
    assert read("id;t_s;x_m;lane\n1;0,5;2,25;2.0\n", "x_m, lane") == [(2.25, 2)]


def test_an_unknown_class_is_told(tmp_path):
    file = write(tmp_path / "f.csv", "id,t_s,x_m,vehicle_class\n1,0,0,Van\n2,0,0,LKW\n")
    rows, reading = staged(file, "vehicle_class")
    assert rows == [("car",), (None,)]
    assert "'LKW'" in reading.notices[0]


def test_rows_sorted_by_position_raise_no_doubt_about_the_unit(tmp_path):
    twice = ngsim(1, range(30), 0, 3) + ngsim(1, range(5000, 5030), 0.1, 3)
    rows = sorted(twice, key=lambda row: row["Local_Y"])
    assert staged(write(tmp_path / "f.csv", as_text(rows)))[1].warnings == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("vehicle,t_s,x_m\n", "a header and no complete rows"),
        (NGSIM[:-20], "truncated: it ends in the middle of line 4"),
        (
            "id,sector,frame,x_m\n1,1,1,0\n",
            "--column t=frame:UNIT, where UNIT is .* a frame rate such as 25fps",
        ),
        ("t,x,v\n0,1,2\n", "no vehicle column.*probewave estimate"),
        ("note\n" * 102 + CLEAN + "ä 1,2,3\n" * 300, "over 100 lines above its table"),
        (b"f.csv".ljust(257, b"\0") + b"ustar\0", "a tar archive. Unpack it first"),
        ("a" * (2 << 20), "a line of over 1 MB"),
        ("1," * 2000 + "1\n", "over 2000 columns"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_refusal_names_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_column_of_integers_may_turn_to_fractions_or_words(read, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 4096)
    cells = [*map(str, range(3000)), "2.5", *["7"] * 900, "#REF!", *["8"] * 900]
    rows = read("id,t_ms,x_m\n" + "".join(f"1,{t},{x}\n" for t, x in enumerate(cells)), "t_ms, x_m")
    assert rows == [(t, None if x == "#REF!" else float(x)) for t, x in enumerate(cells)]
