"""Cleaning, from small files whose right result is worked by hand."""

import random
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs import (
    ARTERIAL,
    FOOT,
    FREEWAY,
    PERIOD_1,
    PERIOD_2,
    as_text,
    load,
    ngsim,
    si_text,
    write,
)

from probewave import ProbewaveError
from probewave._intake import cleaner

NO_FRAMES = [name for name in FREEWAY if name != "Frame_ID"]


@pytest.fixture
def loaded(tmp_path):
    return lambda text, **options: load(write(tmp_path / "road.csv", text), **options)


def vehicles_by_recording(db):
    return db.column(
        "select list(distinct vehicle::int order by vehicle::int) from points "
        "group by recording order by recording"
    )


@pytest.mark.parametrize("columns", [FREEWAY, NO_FRAMES])
def test_one_id_in_two_periods_is_two_vehicles(loaded, columns):
    rows = ngsim(2, [13], 35) + ngsim(2, [13], 40, origin=PERIOD_2)
    db = loaded(as_text(rows, columns))
    assert db.tracks() == [("us-101-1", "2", [0], [10.668]), ("us-101-2", "2", [0], [12.192])]
    assert db.column("select start_time from recordings order by 1") == [
        datetime(2005, 6, 15, 14, 49, 40, 200_000),
        datetime(2005, 6, 15, 15, 4, 4, 200_000),
    ]
    assert "no vehicle has two points" in db.said


def test_periods_that_overlap_on_the_clock_stay_apart(loaded):
    late = ngsim(3001, range(8640, 8650)) + ngsim(3002, range(8645, 8655))
    early = ngsim(1, range(1, 11), origin=PERIOD_2) + ngsim(2, range(5, 15), origin=PERIOD_2)
    assert vehicles_by_recording(loaded(as_text(early + late))) == [[3001, 3002], [1, 2]]


def test_frames_renumbered_for_each_vehicle_do_not_make_periods(loaded):
    rows = [row for v in (1, 2, 3) for row in ngsim(v, range(1, 9), origin=PERIOD_1 + 2000 * v)]
    db = loaded(as_text(rows))
    assert vehicles_by_recording(db) == [[1, 2, 3]]
    assert [times[0] for _, _, times, _ in db.tracks()] == [0, 2, 4]


@pytest.mark.parametrize("renumbered", [False, True])
def test_restarting_ids_part_overlapping_periods_where_frames_cannot(loaded, renumbered):
    ids = range(10, 3200, 100)
    rows = [
        row
        for origin in (PERIOD_1, PERIOD_2)
        for v in ids
        for row in ngsim(v, range(3 * v, 3 * v + 3), origin=origin)
    ]
    rows = [row | {"Frame_ID": number} for number, row in enumerate(rows)]
    db = loaded(as_text(rows, FREEWAY if renumbered else NO_FRAMES))
    assert vehicles_by_recording(db) == [list(ids), list(ids)]


def test_duplicates_and_row_order_change_nothing(loaded):
    rows = ngsim(1, range(1, 9)) + ngsim(2, range(4, 12), 10) + ngsim(10, range(6, 9), 5)
    messy = rows + rows[2:11] + rows[:1]
    random.Random(1).shuffle(messy)
    clean, db = loaded(as_text(rows)), loaded(as_text(messy))
    assert db.rows("from internal.tracks") == clean.rows("from internal.tracks")
    assert db.rows("from recordings") == clean.rows("from recordings")
    assert "10 set aside (duplicate 10)" in db.said
    assert db.report.warnings == []


@pytest.mark.parametrize("clock", ["1.11894E+12", 0])
def test_a_ruined_clock_gives_way_to_frames(loaded, clock):
    rows = ngsim(1, [50, 51, 52], 0, Global_Time=clock)
    db = loaded(as_text(rows))
    assert db.tracks()[0][2:] == ([0, 0.1, 0.2], [0, 0.9144, 1.8288])
    assert db.column("select start_time from recordings") == [None]
    assert "time comes from Frame_ID" in db.said
    with pytest.raises(ProbewaveError, match=r"rounded by a spreadsheet.*no Frame_ID"):
        loaded(as_text(rows, NO_FRAMES))


def test_periods_mixed_without_a_clock_are_noticed(loaded):
    rows = ngsim(1, range(5), Global_Time=0) + ngsim(1, range(500, 508), Global_Time=0)
    assert "periods seem mixed" in loaded(as_text(rows)).said


def test_peachtrees_short_clock_is_milliseconds_of_no_date(loaded):
    db = loaded(as_text(ngsim(1, [3378, 3379, 3380], origin=1163030300)))
    assert db.tracks()[0][2] == [0, 0.1, 0.2]
    assert db.rows("select start_time, step_s from recordings") == [(None, 0.1)]


def test_a_file_cut_short_gives_one_warning(loaded):
    rows = [row for v in (1, 2, 3) for row in ngsim(v, range(9), Total_Frames=9 + 50 * (v > 1))]
    [warning] = loaded(as_text(rows)).report.warnings
    assert "2 of 3 vehicles have fewer rows than Total_Frames" in warning


def test_a_stopped_vehicle_stays_with_the_traffic(loaded):
    rows = ngsim(1, range(300), 372.899, 0) + ngsim(2, range(50))
    jitter = ngsim(3, [7, 8], 200, -1.5)
    db = loaded(as_text(rows + jitter))
    assert vehicles_by_recording(db) == [[1, 2, 3]]
    assert db.tracks()[0][3] == [round(372.899 * FOOT, 6)] * 300


def test_a_gap_splits_a_track(loaded):
    text = as_text(ngsim(1, [1, 2, 3, 38, 39, 90]))
    db = loaded(text)
    assert [times for _, _, times, _ in db.tracks()] == [[0, 0.1, 0.2], [3.7, 3.8]]
    assert db.rejected() == [(7, "lone point")]
    assert len(loaded(text, max_gap="6s").tracks()) == 1


def test_uneven_gps_keeps_its_true_steps(loaded):
    times = [100, 103, 107, 110, 114, 127, 130]
    db = loaded(si_text(*(("a", t, 20 * t) for t in times)))
    assert db.tracks() == [("road-1", "a", times, [20 * t for t in times])]


def test_of_conflicting_positions_the_one_in_line_is_kept(loaded):
    rows = [(1, 0, 0), (1, 1, 10), (1, 1, 11), (1, 2, 20)]
    rows += [(2, 0, 0), (2, 1, -500), (2, 1, 12), (2, 2, 20)]
    db = loaded(si_text(*rows))
    assert [x for *_, x in db.tracks()] == [[0, 10, 20], [0, 12, 20]]
    assert db.rejected() == [(4, "conflicting position"), (7, "conflicting position")]


def test_wild_values_do_not_stretch_a_recording(loaded):
    rows = [[v, t, 10 * t] for v in (1, 2, 3) for t in range(8)]
    rows[3][2] = 5e7
    rows[8][2] = rows[9][2] = -99999
    rows[18][1] = 4e9
    rows[20][2] = 1e300
    db = loaded(si_text(*rows))
    assert db.rows("select t_min_s, t_max_s, x_min_m, x_max_m from recordings") == [(0, 7, 0, 70)]
    assert len(db.tracks()) == 3
    assert db.rejected() == [
        *((line, "wild position") for line in (5, 10, 11)),
        (20, "lone point"),
        (22, "no readable position"),
    ]


def test_far_off_vehicles_get_recordings_of_their_own(loaded):
    starts = {"near": (0, 0), "far": (0, 1e6), "late": (1e6, 0)}
    db = loaded(si_text(*((v, t + k, x + 9 * k) for v, (t, x) in starts.items() for k in range(4))))
    assert db.rows("select t_max_s - t_min_s, x_max_m - x_min_m from recordings") == [(3, 27)] * 3


def test_a_ring_roads_wrap_starts_a_track(loaded):
    db = loaded(si_text(*((1, t, 20 * t % 400) for t in range(40))))
    assert [(name, x[0], x[-1]) for name, _, _, x in db.tracks()] == [("road-1", 0, 380)] * 2


def test_each_direction_is_a_recording_with_rising_positions(loaded):
    rows = ngsim(1, [1, 2, 3], 0, 3) + ngsim(2, [1, 2, 3], 6, -3)
    db = loaded(as_text(rows))
    assert [x for *_, x in db.tracks()] == [[0, 0.9144, 1.8288], [-1.8288, -0.9144, 0]]
    assert db.rows("select recording, direction from recordings") == [
        ("us-101-1", 1),
        ("us-101-2", -1),
    ]


def test_a_standing_vehicle_goes_by_its_stated_direction_or_its_lane(loaded):
    rows = ngsim(1, range(40), 0, 3, Direction=2) + ngsim(2, range(30), 300, -3, Lane_ID=2)
    rows += ngsim(3, range(5), 50, 0, Direction=4) + ngsim(4, range(5), 90, 0, Lane_ID=2)
    rows += ngsim(5, range(2), 70, 0, Direction=1)
    db = loaded(as_text(rows, ARTERIAL))
    assert vehicles_by_recording(db) == [[1], [2, 3, 4]]
    assert [reason for _, reason in db.rejected()] == ["on a cross street"] * 2


def test_a_u_turn_splits_a_trip_at_its_farthest_point(loaded):
    there, back = [20 * k for k in range(21)], [400 - 25 * k for k in range(1, 15)]
    db = loaded(si_text(*(("a", t, x) for t, x in enumerate(there + back))))
    assert [(name, x) for name, _, _, x in db.tracks()] == [
        ("road-1", there),
        ("road-2", [-x for x in back]),
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            [(1, t // 4, 90 * (t % 4) + t) for t in range(40)],
            "conflicting position.*Times were rounded",
        ),
        ([(t, t, 10 * t) for t in range(40)], "lone point.*--column vehicle"),
        ([(1, t, "?" if t else 0) for t in range(4)], "no readable position.*first in row 3"),
    ],
)
def test_a_file_that_is_mostly_unusable_is_refused(loaded, rows, cause):
    with pytest.raises(ProbewaveError, match=f"road.csv: most rows are unusable .{cause}"):
        loaded(si_text(*rows))


def platoon(vehicles, spacing=1, step_ft=5.0, headway=15, every=1, **cells):
    return [
        row
        for k in range(1, vehicles + 1)
        for row in ngsim(
            spacing * k,
            range(headway * k, headway * k + 3 * every, every),
            step_ft=step_ft,
            **({"Preceding": spacing * (k - 1)} | cells),
        )
    ]


@pytest.mark.parametrize(
    ("rows", "sign"),
    [
        (platoon(40), None),
        (platoon(29, spacing=10), None),
        (platoon(40, spacing=10), "IDs are missing"),
        (platoon(40, Preceding=77), "ahead of many are missing"),
        (platoon(40, every=30), "GPS"),
        (platoon(40, step_ft=1, headway=1000), "all but empty"),
    ],
)
def test_a_subset_of_the_traffic_is_suspected_only_on_evidence(loaded, rows, sign):
    db = loaded(as_text(rows))
    assert db.column("select traffic from recordings") == ["suspect" if sign else "complete"]
    assert (sign in db.said) if sign else db.report.warnings == []


def test_anonymous_reports_keep_their_times_and_lose_strays(loaded):
    text = "t,x,v\n" + "".join(f"{100 + t},{5 * t},{t - 0.5}\n" for t in range(6))
    db = loaded(text + "9e7,10,3\n104,20,500\n", probes=True)
    assert db.rows("select t_ms, x_m, speed_mps from internal.reports order by 1") == [
        (100_000 + 1000 * t, 5 * t, max(t - 0.5, 0)) for t in range(6)
    ]
    assert db.rejected() == [(8, "far from all other reports"), (9, "no plausible speed")]
    assert db.rows("select traffic, vehicles, step_s from recordings") == [("subset", 0, None)]
    assert "t in s, x in m, v in m/s" in db.said


def test_slices_give_the_same_tracks(loaded, monkeypatch):
    text = as_text(platoon(7))
    whole = loaded(text).rows("from internal.tracks")
    monkeypatch.setattr(cleaner, "SLICE_POINTS", 7)
    assert loaded(text).rows("from internal.tracks") == whole


faults = st.lists(
    st.tuples(
        st.sampled_from("abc"),
        st.one_of(st.integers(0, 30), st.sampled_from([-1e9, 2e9, 1e99, "nan", ""])),
        st.one_of(st.integers(-400, 400), st.sampled_from([1e7, "inf", "x"])),
    ),
    max_size=12,
)


@settings(max_examples=6)
@given(faults, st.randoms(use_true_random=False))
def test_any_rows_give_sound_tracks_whatever_their_order(tmp_path_factory, extra, shuffler):
    rows = [(v, t, 10 * t) for v in "ab" for t in range(25)] + extra
    folder = tmp_path_factory.mktemp("faults")
    tracks = load(write(folder / "road.csv", si_text(*rows))).tracks()
    for _, _, times, positions in tracks:
        assert len(times) >= 2
        for k in range(1, len(times)):
            assert 0 < times[k] - times[k - 1] <= 600
            assert abs(positions[k] - positions[k - 1]) <= 20 + 100 * (times[k] - times[k - 1])
    shuffler.shuffle(rows)
    assert load(write(folder / "road.csv", si_text(*rows))).tracks() == tracks
