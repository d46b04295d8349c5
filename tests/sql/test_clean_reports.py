"""Speed reports that name no vehicle: codes for unknown, parked vehicles, and two carriageways."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pytest
from inputs import load, write

LENGTH = 1500


def traffic(speed, seed=0, stop=None, backwards=False):
    """Rows of (vehicle, t, x, v), a vehicle each 10 s. `stop` gives a vehicle's place and wait."""
    rng, rows = np.random.default_rng(seed), []
    for vehicle in range(90):
        own = speed * rng.uniform(0.9, 1.1)
        x_m, wait_s = stop(vehicle) if stop else (LENGTH, 0)
        t = np.arange(rng.uniform(0, 3), LENGTH / own + wait_s, 3)
        waited = np.clip(t - x_m / own, 0, wait_s)
        x, v = own * (t - waited), np.where((waited > 0) & (waited < wait_s), 0, own)
        rows.append(np.c_[0 * t + vehicle, t + 10 * vehicle, LENGTH - x if backwards else x, v])
    return np.concatenate(rows).round(2)


def coded(rows, code):
    return np.c_[rows[:, :3], np.where(rows[:, 0] % 6 == 0, code, rows[:, 3])]


FREE = traffic(25)
CLOSURE = traffic(25, stop=lambda n: (1200 - 12 * n, 300 - 5 * n if n < 40 else 0))
SIGNALS = traffic(14, stop=lambda n: (500 * (1 + n % 2) - 7 * (n % 3), 4 * (n % 3)))
YARD = np.c_[np.zeros(300), np.arange(0, 900, 3), np.random.default_rng(0).normal(800, 5, 300)]
SCATTERED = np.random.default_rng(0).uniform([0, 0, 0], [1, 900, LENGTH], (2000, 3))
FILES = {
    "minus_one": coded(FREE, -1 / 3.6),
    "byte": coded(FREE, 255 / 3.6),
    "zero": coded(FREE, 0),
    "zero_and_closure": coded(CLOSURE, 0),
    "closure": CLOSURE,
    "signals": SIGNALS,
    "noisy_stops": CLOSURE
    + np.outer(np.random.default_rng(0).normal(0, 0.3, len(CLOSURE)), [0, 0, 0, 1]),
    "yard": np.r_[FREE, np.c_[YARD, np.zeros(300)]],
    "both_ways_alike": np.r_[FREE, traffic(25, 1, backwards=True)],
    "slow_and_fast": np.c_[SCATTERED, np.where(SCATTERED[:, 0] < 0.7, 10, 28)],
}


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for site, rows in FILES.items():
        columns = dict(zip(("t_s", "x_m", "speed_mps"), rows[:, 1:].T, strict=True))
        pyarrow.csv.write_csv(
            pa.table({"site": [site] * len(rows), **columns}), folder / f"{site}.csv"
        )
    return load(folder, probes=True)


def aside(db, site, reason):
    """Which of the file's rows were set aside. There must be no other reason."""
    rows = db.rows(f"select row_no - 2, reason from rejected_rows where file like '%/{site}.csv'")
    assert {found for _, found in rows} <= {reason}
    return np.isin(np.arange(len(FILES[site])), [row for row, _ in rows])


@pytest.mark.parametrize("site", ["minus_one", "byte", "zero"])
def test_codes_for_unknown_are_set_aside_and_counted(db, site):
    assert (aside(db, site, "code for unknown speed") == (FREE[:, 0] % 6 == 0)).all()


def test_a_queue_survives_among_zeros_that_are_codes(db):
    gone = aside(db, "zero_and_closure", "code for unknown speed")
    standing, unknown = CLOSURE[:, 3] == 0, CLOSURE[:, 0] % 6 == 0
    assert gone[standing].mean() < 0.02
    assert gone[unknown & ~standing].mean() > 0.9


@pytest.mark.parametrize("site", ["closure", "signals", "noisy_stops"])
def test_real_stops_are_all_kept(db, site):
    assert (FILES[site][:, 3] <= 0).sum() > 50
    assert not aside(db, site, None).any()


def test_a_parked_vehicles_reports_are_set_aside(db):
    assert np.flatnonzero(aside(db, "yard", "parked")).tolist() == list(
        range(len(FREE), len(FREE) + 300)
    )


def test_two_carriageways_with_no_heading_draw_a_warning(db):
    warned = db.column("select file from data_quality where reason like '%both directions%'")
    names = sorted(name.rsplit("/")[-1] for name in warned)
    assert names == ["both_ways_alike.csv", "slow_and_fast.csv"]


def test_reports_follow_their_heading_or_else_their_like(tmp_path):
    slow = traffic(8, stop=lambda n: (700, 20))
    fast = traffic(28, backwards=True)
    rng = np.random.default_rng(0)
    headings = np.r_[
        np.where(slow[:, 3] > 0, 0, rng.choice([0, 180], len(slow))), [180] * len(fast)
    ]
    _, t, x, v = np.r_[slow, fast].T
    rows = {"t_s": t, "lat": 48 + x / 111_200, "lon": 0 * t + 11, "speed_mps": v}
    rows["heading"] = pa.array(headings, mask=rng.random(len(t)) < 0.1)
    line = {"type": "LineString", "coordinates": [[11, 47.99], [11, 48.02]]}
    db = load(pa.table(rows), road=write(tmp_path / "road.json", json.dumps(line)), probes=True)
    assert db.rows(
        "select direction, count(*), max(speed_mps) < 10, min(speed_mps) > 20, "
        "bool_and(x_m between x_min_m and x_max_m) from internal.reports "
        "join internal.recordings using (recording_id) group by all order by all"
    ) == [(-1, len(fast), False, True, True), (1, len(slow), True, False, True)]
    assert db.report.warnings == []
