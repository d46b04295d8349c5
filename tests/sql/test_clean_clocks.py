"""Clocks that lie: each file is made from known moments, which cleaning must give back."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from inputs import load, write

BERLIN = ZoneInfo("Europe/Berlin")
AUTUMN, SPRING = datetime(2024, 10, 27, 1, tzinfo=UTC), datetime(2024, 3, 31, 1, tzinfo=UTC)
MAY = datetime(2024, 5, 14, 8, tzinfo=UTC)


def trips(moment, starts_s, step_s=10, count=12):
    """Rows of (vehicle, moment, x) at 20 m/s, vehicle by vehicle."""
    return [
        (vehicle, moment + timedelta(seconds=start + step_s * k), round(20 * step_s * k, 3))
        for vehicle, start in enumerate(starts_s)
        for k in range(count)
    ]


def local(moment):
    return moment.astimezone(BERLIN).strftime("%Y-%m-%d %H:%M:%S")


def by_time(rows):
    return sorted(rows, key=lambda row: row[1])


def shuffled(rows):
    return random.Random(1).sample(rows, len(rows))


def loaded(folder, files, **options):
    """Each file is a site. `files` has its rows, and how it spells a moment."""
    for site, (rows, spell) in files.items():
        lines = (f"{site},{vehicle},{spell(moment)},{x}\n" for vehicle, moment, x in rows)
        write(folder / f"{site}.csv", "site,vehicle,time,x_m\n" + "".join(lines))
    return load(folder, probes=True, **options)


def kept(db, site):
    rows = db.rows(
        "select vehicle::int, epoch_ms(start_time) + unnest(t_ms), direction * unnest(x_m) "
        f"from internal.tracks join internal.recordings using (recording_id) where site = '{site}'"
    )
    return sorted((v, datetime.fromtimestamp(ms / 1000, UTC), x) for v, ms, x in rows)


def aside(db, site):
    rows = f"rejected_rows where file like '%{site}.csv'"
    return dict(db.rows(f"select reason, count(*) from {rows} group by all"))


# A trip every 5 minutes. Those that start at -3655, -55 and 3545 s cross an edge of the two hours.
NIGHT = trips(AUTUMN, range(-4255, 4300, 300))
EDGES = [row for row in NIGHT if row[0] in (0, 1, 2, 14, 26, 27, 28)]
ZONED = {
    "in_time": (by_time(NIGHT), local),
    "newest_first": (by_time(NIGHT)[::-1], local),
    "by_vehicle": (NIGHT, local),
    "false_z": (by_time(NIGHT), lambda moment: local(moment) + "Z"),
    "with_offset": (shuffled(NIGHT), lambda moment: moment.astimezone(BERLIN).isoformat()),
    "long_trip": (trips(AUTUMN, [-4000], count=800), local),
    "ends_early": (shuffled(trips(AUTUMN, range(-4255, -1500, 300))), local),
    "begins_late": (shuffled(trips(AUTUMN, range(1500, 4300, 300))), local),
    "spring": (shuffled(trips(SPRING, range(-655, 700, 300))), local),
    "summer": (trips(MAY, [0, 60]), local),
}
UNSURE = {
    "shuffled": (shuffled(NIGHT), local),
    "by_stamp": (sorted(NIGHT, key=lambda row: local(row[1])), local),
    "no_summer": (trips(SPRING, [-300, 300]), lambda t: f"{t + timedelta(hours=1):%F %T}"),
}


@pytest.fixture(scope="module")
def zoned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zoned")
    return loaded(folder, ZONED | UNSURE, time_zone="Europe/Berlin", false_utc=True)


@pytest.mark.parametrize("site", ZONED)
def test_local_times_get_their_true_moments(zoned, site):
    assert kept(zoned, site) == sorted(ZONED[site][0])


@pytest.mark.parametrize("site", ["shuffled", "by_stamp"])
def test_with_no_order_only_trips_at_the_edges_of_the_repeated_hour_are_placed(zoned, site):
    assert kept(zoned, site) == EDGES
    assert aside(zoned, site) == {"in the hour that repeats": len(NIGHT) - len(EDGES)}
    assert "Export times with their offset" in zoned.said


def test_times_that_never_were_question_the_zone(zoned):
    assert aside(zoned, "no_summer") == {"in the hour that is skipped": 12}
    assert "Check --time-zone" in zoned.said


def whole_seconds(moment):
    return f"{moment:%FT%T}Z"


def dated(rows, shifts):
    return [(v, moment + timedelta(days=shifts.get(v, 0)), x) for v, moment, x in rows]


TEN_HZ = trips(MAY, [0.3, 7, 11.9], step_s=0.1, count=95)
STOPPING = [(v, moment, min(x, 60) + max(x - 150, 0)) for v, moment, x in TEN_HZ]
ROUNDED = {
    "ten_hz": TEN_HZ,
    "falling": shuffled([(v, moment, -x) for v, moment, x in TEN_HZ]),
    "stopping": STOPPING,
    "with_a_slow_device": TEN_HZ + [(9, t, x) for _, t, x in trips(MAY, [0], step_s=3)],
}
FLEET = trips(MAY, range(0, 1200, 60))
FAR_OFF = {
    "rollover": (dict.fromkeys(range(6), -7168), 6),
    "resets": ({0: -19_857, 1: 27_000, 2: 30}, 3),
    "two_surveys": (dict.fromkeys(range(7), 200), 0),
    "late_rows": ({0: -3}, 0),
}


@pytest.fixture(scope="module")
def unzoned(tmp_path_factory):
    files = {site: (rows, whole_seconds) for site, rows in ROUNDED.items()}
    files |= {site: (dated(FLEET, shifts), whole_seconds) for site, (shifts, _) in FAR_OFF.items()}
    files["uneven_rate"] = trips(MAY, [0], step_s=0.4, count=100), whole_seconds
    files["minutes"] = trips(MAY, [20], count=40), lambda moment: f"{moment:%F %R}"
    files["copied"] = TEN_HZ * 2, whole_seconds
    files |= {site: ZONED[site] for site in ("in_time", "spring")}
    return loaded(tmp_path_factory.mktemp("unzoned"), files)


@pytest.mark.parametrize("site", ROUNDED)
def test_rounded_stamps_are_spread_to_their_true_moments(unzoned, site):
    assert kept(unzoned, site) == sorted(ROUNDED[site])


def test_copies_among_rounded_stamps_stay_duplicates(unzoned):
    assert aside(unzoned, "copied")["duplicate"] > 0.9 * len(TEN_HZ)


@pytest.mark.parametrize("site", ["uneven_rate", "minutes"])
def test_spread_stamps_give_an_even_speed(unzoned, site):
    _, moments, x = zip(*kept(unzoned, site), strict=True)
    speeds = [
        (x[k] - x[k - 1]) / (moments[k] - moments[k - 1]).total_seconds() for k in range(1, 40)
    ]
    assert speeds == pytest.approx([20] * 39, rel=0.02)
    assert "rounded to 60 s" in " ".join(unzoned.report.warnings)


@pytest.mark.parametrize("site", FAR_OFF)
def test_a_few_devices_with_a_far_off_date_are_set_aside(unzoned, site):
    vehicles = FAR_OFF[site][1]
    assert aside(unzoned, site) == ({"date far from the others": 12 * vehicles} if vehicles else {})


def test_a_change_of_the_clocks_in_times_read_as_utc_draws_a_warning(unzoned):
    warned = unzoned.column("select file from data_quality where reason like '%jumps by an hour%'")
    assert sorted(name.rsplit("/")[-1] for name in warned) == ["in_time.csv", "spring.csv"]


def test_a_file_of_one_vehicle_is_doubted_only_if_it_is_years_away(tmp_path):
    rows = dated(FLEET[:96], {0: -7168, 1: 90})
    files = {f"trip{v}": (rows[12 * v : 12 * v + 12], whole_seconds) for v in range(8)}
    for name, (own, spell) in files.items():
        write(
            tmp_path / f"{name}.csv", "time,x_m\n" + "".join(f"{spell(t)},{x}\n" for _, t, x in own)
        )
    db = load(tmp_path)
    assert db.rows("select distinct vehicle, reason from rejected_rows") == [
        ("trip0", "date far from the others")
    ]
