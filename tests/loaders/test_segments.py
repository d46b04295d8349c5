"""Segment tables, their chaining into roads, and telling their files from probes."""

import zipfile
from dataclasses import replace

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from probewave.loaders.errors import InputError
from probewave.loaders.files.finding import file_source
from probewave.loaders.segments import chaining, finding
from probewave.loaders.segments.intervals import interval_ms
from probewave.loaders.segments.table import Segment, read_segments
from probewave.loaders.trajectories.reading import ReadOptions
from probewave.loaders.trajectories.roles import parse_columns

METRES_PER_DEGREE = 111_194.93
MINUTE_MS = 60_000


def segment(code, order, start_m=None, length_m=1000, heading="N", since=0, ordered=True):
    """One on a road that runs due north. With no start it has no coordinates."""
    ends = [] if start_m is None else [start_m, start_m + length_m]
    place = [part for m in ends for part in (40 + m / METRES_PER_DEGREE, -100)] or [None] * 4
    return Segment(code, since, "I-1", heading, order, length_m, None, *place, ordered)


def places(segments, site=None):
    placed = chaining.place(segments, site)
    return [(s.site, s.from_x_m if s.from_x_m is None else round(s.from_x_m)) for s in placed]


@settings(max_examples=30)
@given(st.lists(st.integers(50, 3000), min_size=2, max_size=8), st.randoms(), st.booleans())
def test_segments_lie_end_to_end_however_they_are_listed(lengths, random, ordered):
    starts = [sum(lengths[:n]) for n in range(len(lengths))]
    rows = [
        (segment(f"{random.random()}-{n}", n if ordered else None, x, size, ordered=ordered), x)
        for n, (x, size) in enumerate(zip(starts, lengths, strict=True))
    ]
    random.shuffle(rows)
    assert places([row for row, _ in rows]) == [("I-1 N", x) for _, x in rows]


def test_a_gap_is_as_long_as_the_coordinates_say_and_a_long_one_parts_the_road():
    table = [
        segment(code, n, x)
        for code, n, x in zip(
            "abcde", [1, 2, 5, 30, 31], [0, 1000, 3500, 30_000, 31_000], strict=True
        )
    ]
    assert places(table) == [("I-1 N", x) for x in (0, 1000, 3500)] + [
        ("I-1 N part 2", x) for x in (0, 1000)
    ]


def test_a_gap_with_no_coordinates_is_closed_and_reported():
    placed = chaining.place([segment("a", 1), segment("b", 2), segment("c", 4)])
    assert [s.from_x_m for s in placed] == [0, 1000, 2000]
    assert chaining.unmeasured_gaps(placed) == ["I-1 N"]
    assert not chaining.unmeasured_gaps(chaining.place([segment("a", 10), segment("b", 20)]))


def test_two_roads_of_one_name_and_numbering_stay_apart():
    table = [segment("a", 1, 0), segment("b", 2, 1000)]
    table += [segment("c", 1, 90_000), segment("d", 2, 91_000)]
    assert places(table) == [(site, x) for site in ("I-1 N", "I-1 N part 2") for x in (0, 1000)]


def test_what_cannot_be_chained_keeps_its_site():
    table = [segment("a", 1), segment("b", None), segment("c", 2), segment("d", 2)]
    table.append(replace(segment("e", 3), road=None, heading=None))
    assert places(table) == [("I-1 N", 0), *[("I-1 N", None)] * 3, ("e", None)]


@pytest.mark.parametrize("at_once", [True, False])
def test_a_revision_keeps_the_road_and_its_positions(at_once):
    old = [segment("a", 1, 0), segment("b", 2, 1000), segment("c", 3, 2000)]
    # The road is renamed and numbered anew, begins earlier, and has b cut in two.
    parts = [
        ("z", -500, 500),
        ("a", 0, 1000),
        ("b1", 1000, 400),
        ("b2", 1400, 600),
        ("c", 2000, 1000),
    ]
    new = [segment(c, 11 + n, x, size, "CW", since=9) for n, (c, x, size) in enumerate(parts)]
    found = places([*(old if at_once else chaining.place(old)), *new])
    assert found == [("I-1 N", x) for x in (0, 1000, 2000, -500, 0, 1000, 1400, 2000)]


def test_a_revision_of_one_segment_leaves_the_others_standing():
    table = [segment("a", 1), segment("b", 2), segment("c", 3), segment("b2", 2, since=9)]
    assert places(table) == [("I-1 N", x) for x in (0, 1000, 2000, 1000)]


def test_a_segment_that_has_ended_leaves_the_road():
    old = [replace(segment(code, n), active_until_ms=9) for n, code in enumerate("abc", 1)]
    new = [segment("a", 1, length_m=2000, since=9), segment("c", 3, since=9)]
    assert [x for _, x in places(old + new)] == [0, 1000, 2000, 0, 2000]


def test_a_table_given_later_moves_no_earlier_version():
    first = [segment(code, n) for n, code in enumerate("abc", 1)]
    second = [replace(s, active_from_ms=9, length_m=900 + 100 * n) for n, s in enumerate(first)]
    held = chaining.place(first + second)
    again = chaining.place(chaining.merged(held, [segment("z", 1, heading="S")]))
    assert set(held) < set(again)


def test_an_undated_table_replaces_segments_by_their_numbers():
    held = chaining.place([segment("a", 1), segment("b", 2), segment("c", 3)])
    again = chaining.place(chaining.merged(held, [segment("b2", 2)]))
    assert [(s.code, s.from_x_m) for s in again] == [("a", 0), ("b2", 1000), ("c", 2000)]


def test_a_file_whose_vehicles_the_user_names_holds_probes():
    table = pa.table({name: [1] for name in ("car", "time", "along", "segment", "speed")})
    options = ReadOptions(columns=parse_columns(["vehicle=car"]))
    assert finding.sort_files([table], options).others == [table]


def test_site_names_one_road_and_prefixes_several():
    north, south = segment("a", 1), segment("b", 1, heading="S")
    assert places([north], "ring") == [("ring", 0)]
    assert places([north, south], "ring") == [("ring-I-1 N", 0), ("ring-I-1 S", 0)]


@pytest.mark.parametrize(
    ("steps", "minutes"),
    [({15: 3, 45: 20, 600: 5}, 15), ({5: 100, 1: 1, 4: 1}, 5), ({1440: 3}, 60), ({1.5: 9}, 1.5)],
)
def test_the_interval_is_what_the_steps_are_multiples_of(steps, minutes):
    found = interval_ms({int(MINUTE_MS * step): times for step, times in steps.items()})
    assert found == minutes * MINUTE_MS


def read(tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    return read_segments(file_source(tmp_path / "table.csv"), ReadOptions())


def test_an_xd_table_is_read(tmp_path):
    [found] = read(
        tmp_path,
        "xd,road-name,bearing,miles,timezone_name,active_start_date\n"
        "0123,Main  St,n,0.5,america/denver,2020-01-01\n",
    )
    assert (found.code, chaining.road_name(found), found.ordered) == ("0123", "Main St N", False)
    assert (found.length_m, found.time_zone) == (pytest.approx(804.672), "America/Denver")
    assert found.active_from_ms == 1000 * (1_577_836_800 + 7 * 3600)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tmc,road,road_order\na,I-1,1\n", "no column of the segments' lengths"),
        ("tmc,length,road_order\na,1,1\n", "length has no unit"),
        ("tmc,miles,road_order\na,1,1\nb,long,2\nc,1,3\n", "line 3: cannot read 'long'"),
        ("tmc,miles,road_order\na,1,1\na,2,1\n", "line 3: a is described twice"),
        ("tmc,miles,road_order\na,1500,1\n", "line 2: a segment cannot be 2,414.02 km"),
        ("tmc,miles,timezone_name\na,1,Mountain\n", "'Mountain' is not a time zone"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(tmp_path, text)


def test_a_download_is_told_from_probes(tmp_path):
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("Contents.txt", "Data for 1 TMC\n")
        archive.writestr("TMC_Identification.csv", "tmc,miles,road_order\na,1,1\n")
        archive.writestr("x.csv", "tmc_code,measurement_tstamp,speed\na,2020-01-01 00:00:00,60\n")
    matched = tmp_path / "matched.csv"
    matched.write_text("trip_id,segment_id,time,speed\n1,7,2020-01-01 00:00:00,60\n")
    probes = pa.table({"vehicle": [1], "t": [0], "x": [0]})
    others = [matched, probes, tmp_path / "missing.csv"]
    found = finding.sort_files([tmp_path / "download.zip", *others], ReadOptions())
    assert [s.file_name for s in found.readings + found.tables] == [
        "x.csv",
        "TMC_Identification.csv",
    ]
    assert (found.others, found.strays) == (others, [])
