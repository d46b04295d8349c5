"""Frozen fixes, parked vehicles and silent stops, beside the queues that look like them.

Each scene is a site of one table, since cleaning judges every road by itself.
"""

import numpy as np
import pyarrow as pa
import pytest
from inputs import Database, load

from probewave._intake import shortcuts

STEP_S, SPEED, LENGTH = 3, 25, 3000


def drive(start_s, stop=None, step_s=STEP_S, speed=SPEED):
    """(t, x, v) along the road. `stop` is (x, until), and begins and ends in an instant."""
    x_m, until_s = stop or (LENGTH, 0)
    arrival_s = start_s + x_m / speed
    wait_s = max(until_s - arrival_s, 0)
    t = np.arange(start_s, start_s + LENGTH / speed + wait_s, step_s, dtype=float)
    x = speed * (t - start_s - np.clip(t - arrival_s, 0, wait_s))
    return t, x, np.where((t >= arrival_s) & (t < until_s), 0.0, speed)


def passing(step_s=STEP_S):
    return [drive(start, step_s=step_s) for start in range(0, 900, 40)]


def backwards(trips):
    return [(t, LENGTH - x, v) for t, x, v in trips]


def queue(until_s=700, step_s=STEP_S):
    return [drive(30 * n, (1500 - 40 * n, until_s + 9 * n), step_s) for n in range(6)]


def noisy(trip, seed=0):
    t, x, v = trip
    return t, x + np.random.default_rng(seed).normal(0, 5, len(x)), v


def frozen(trip, first, count, stated=True):
    t, x, v = (values.copy() for values in trip)
    x[first + 1 : first + 1 + count] = x[first]
    return t, x, v if stated else np.full(len(t), np.nan)


def moving_only(trip):
    return tuple(values[trip[2] > 0] for values in trip)


def joined(first, second):
    return tuple(np.r_[a, b] for a, b in zip(first, second, strict=True))


YARD = np.arange(0.0, 900, STEP_S), np.full(300, 800.0), np.zeros(300)
TEN_HZ = drive(0, step_s=0.1)
# The first trip of each is the one in question.
SCENES = {
    "frozen": [frozen(drive(0), 10, 10, stated=False), *passing()],
    "frozen once in a slow feed": [frozen(drive(0, step_s=20), 2, 1, stated=False)],
    "frozen to the end": [frozen(drive(0), 29, 10)],
    "frozen to the end, no speed": [frozen(drive(0), 29, 10, stated=False), drive(200)],
    "slow receiver": [(TEN_HZ[0], np.repeat(TEN_HZ[1][::10], 10), TEN_HZ[2])],
    "yard": [noisy(YARD), *(noisy(YARD, seed) for seed in range(1, 6)), *passing()],
    "yard backwards": backwards([noisy(YARD), *passing()]),
    "pulls over": [noisy(drive(0, (1000, 500))), *passing()],
    "pulls over in a slow feed": [drive(0, (1500, 330), step_s=60, speed=12), *passing(60)],
    "pulls over behind another": [drive(0, (900, 400)), drive(200, (1000, 800)), *passing()],
    "switches off": [moving_only(drive(0, (1000, 500))), *passing()],
    "queue": [noisy(trip, seed) for seed, trip in enumerate(queue())],
    "exact queue": queue(),
    "queue in a slow feed": queue(step_s=30),
    "queue beside the other carriageway": [*queue(), *backwards(passing())],
    "queue to the end": [tuple(a[trip[0] < 400] for a in trip) for trip in queue()],
    "queue of one lane": [*queue(300), *passing()],
    "long queue of one lane": [*queue(), *passing()],
    "silent queue of one lane": [*map(moving_only, queue()), *passing()],
    "alone at a closure": [drive(0, (1000, 900))],
    "silent queue": [moving_only(trip) for trip in queue(1500)],
    "silent at a signal": [moving_only(drive(0, (1000, 100)))],
    "silent and alone for long": [moving_only(drive(0, (1000, 1500)))],
    "tunnel": [tuple(np.delete(values, slice(10, 25)) for values in drive(0))],
    "comes back": [joined(drive(0), *backwards([drive(200)]))],
}


def table(scenes):
    parts = [
        {"site": [site] * len(t), "vehicle": [number] * len(t), "t_s": t, "x_m": x, "speed_mps": v}
        for site, trips in scenes.items()
        for number, (t, x, v) in enumerate(trips)
    ]
    return pa.concat_tables(
        pa.table({name: pa.array(values, from_pandas=True) for name, values in part.items()})
        for part in parts
    )


@pytest.fixture(scope="module")
def db():
    return load(table(SCENES), probes=True)


def aside(db, scene):
    """The rows set aside of each vehicle, by reason."""
    sizes = [sum(len(trip[0]) for trip in trips) for trips in SCENES.values()]
    index = list(SCENES).index(scene)
    rows = f"row_no between {sum(sizes[:index]) + 1} and {sum(sizes[: index + 1])}"
    found = db.rows(
        f"select vehicle, reason, count(*) from rejected_rows where {rows} group by all"
    )
    return {(int(vehicle), reason): count for vehicle, reason, count in found}


def paths(db, scene):
    """Duration and length of each track of the scene's first vehicle."""
    return db.rows(
        "select (t_ms[-1] - t_ms[1]) / 1000, x_m[-1] - x_m[1] from internal.tracks "
        "join internal.recordings using (recording_id) "
        f"where site = '{scene}' and vehicle = '0' order by t_ms[1]"
    )


@pytest.mark.parametrize(
    ("scene", "rows", "duration_s"),
    [
        ("frozen", 10, 117),
        ("frozen once in a slow feed", 1, 100),
        ("frozen to the end", 10, 87),
        ("frozen to the end, no speed", 10, 87),
        ("slow receiver", 1080, 119),
    ],
)
def test_a_frozen_fix_is_set_aside_and_leaves_one_track_at_speed(db, scene, rows, duration_s):
    assert aside(db, scene) == {(0, "frozen fix"): rows}
    assert paths(db, scene) == [pytest.approx((duration_s, SPEED * duration_s))]


@pytest.mark.parametrize(("scene", "parked"), [("yard", 6), ("yard backwards", 1)])
def test_vehicles_in_a_yard_are_set_aside_whole(db, scene, parked):
    assert aside(db, scene) == {(vehicle, "parked"): 300 for vehicle in range(parked)}


@pytest.mark.parametrize(
    ("scene", "speed"),
    [
        ("pulls over", 25),
        ("switches off", 25),
        ("pulls over behind another", 25),
        ("pulls over in a slow feed", 12),
    ],
)
def test_a_vehicle_that_pulls_over_counts_only_while_it_drives(db, scene, speed):
    assert set(aside(db, scene)) <= {(0, "parked"), (1, "parked")}
    assert [m / s for s, m in paths(db, scene)] == pytest.approx([speed, speed], rel=0.03)


@pytest.mark.parametrize(
    "scene",
    [name for name in SCENES if "queue" in name] + ["alone at a closure", "silent at a signal"],
)
def test_a_queue_keeps_every_row_and_all_its_time(db, scene):
    t, _, _ = SCENES[scene][0]
    assert aside(db, scene) == {}
    assert [seconds for seconds, _ in paths(db, scene)] == [t[-1] - t[0]]


@pytest.mark.parametrize("scene", ["silent and alone for long", "tunnel", "comes back"])
def test_other_gaps_still_cut_a_track(db, scene):
    assert [m / s for s, m in paths(db, scene)] == pytest.approx([SPEED, SPEED])


def test_silent_stops_are_told(db):
    assert "vehicles hardly moved in 13 gaps" in db.said


def test_a_given_longest_gap_holds_for_silent_stops_too():
    db = load(table({"road": SCENES["silent queue"]}), max_gap="20s")
    assert len(db.tracks()) == 12


def test_shortcuts_have_the_columns_of_their_models_and_change_nothing(monkeypatch):
    rows = table({"road": passing()})
    quick, described = load(rows), {}

    def never(cleaner, name):
        described[name] = cleaner
        return False

    def check(self, name):
        cleaner = described["staging.rough_trips"]
        for model, shortcut in shortcuts.SHORTCUTS.items():
            cleaner.build(f"staging.{model}")
            columns = cleaner.run(f"describe staging.{model}")
            assert ", ".join(f"{c[0]} {c[1].lower()}" for c in columns) == shortcut.columns, model
        checked.append(name)

    checked = []
    monkeypatch.setattr("probewave._intake.cleaner.skipped", never)
    monkeypatch.setattr("probewave._intake.storing.Intake._summarise", lambda s, f, *_: check(s, f))
    slow = Database().load(rows)
    assert checked
    assert slow.tracks() == quick.tracks()
