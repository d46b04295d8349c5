"""Where tracks end before a stretch and begin after it, the bins have no truth."""

import pytest
from builders import run_model
from inputs import as_text, load, ngsim, si_text, write


def spans(lost_every, from_m, to_m):
    """Sixty vehicles over 2 km at 20 m/s, of which some are not seen on a stretch."""
    for vehicle in range(60):
        parts = [(0, 2000)] if vehicle % lost_every else [(0, from_m), (to_m, 2000)]
        for first, last in parts:
            yield vehicle, 5 * vehicle + first / 20, 5 * vehicle + last / 20, first, last


@pytest.mark.parametrize(
    ("lost_every", "to_m", "share"),
    [(1, 900, 1), (1, 1600, 1), (2, 900, 0.5), (2, 1600, None), (3, 900, None)],
)
def test_a_deep_or_a_short_dip_is_blind_and_one_between_ramps_is_not(lost_every, to_m, share):
    ends = [
        dict(recording_id=1, first_ms=1000 * t0, last_ms=1000 * t1, first_x_m=x0, last_x_m=x1)
        for _, t0, t1, x0, x1 in spans(lost_every, 800, to_m)
    ]
    recordings = [dict(recording_id=1, traffic="complete")]
    given = {"internal.track_ends": ends, "internal.recordings": recordings}
    found = run_model("internal.blind_stretches", given)
    expected = [(800, to_m, share)] if share else []
    assert [(row["from_x_m"], row["to_x_m"], row["share"]) for row in found] == expected


def test_only_bins_that_miss_much_traffic_lose_their_truth():
    place = dict(recording_id=1, t_bin=0)
    given = {
        "internal.bins": [
            place | dict(x_bin=n, x_start_m=100 * n, x_end_m=100 * n + 100, length_m=100, area_ms=1)
            for n in range(4)
        ],
        "internal.blind_stretches": [dict(recording_id=1, from_x_m=180, to_x_m=302, share=1.0)],
        "internal.track_bins": [
            dict(track_id=1, t_bin=0, x_bin=n, time_s=1, distance_m=9) for n in range(4)
        ],
        "internal.track_ends": [dict(track_id=1, recording_id=1, vehicle="a")],
        "internal.studied_recordings": [dict(recording_id=1)],
    }
    assert [row["x_bin"] for row in run_model("internal.bin_totals", given)] == [0, 3]


def test_a_load_warns_of_a_blind_stretch(tmp_path):
    rows = [
        (vehicle, t0 + k, -x0 - 20 * k)
        for vehicle, t0, t1, x0, _ in spans(1, 800, 1000)
        for k in range(round(t1 - t0) + 1)
    ]
    [warning] = load(write(tmp_path / "road.csv", si_text(*rows))).report.warnings
    assert "blind from 800 to 1,000 m, where up to 100%" in warning


def test_ngsims_ramps_are_told_with_the_flag_that_leaves_them_out(tmp_path):
    rows = ngsim(1, range(30)) + ngsim(2, range(10), Lane_ID=7)
    said = load(write(tmp_path / "road.csv", as_text(rows))).said
    assert "25% of the rows are in lanes 7 to 9" in said
    assert "--lanes 1-6" in said
