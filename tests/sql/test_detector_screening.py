"""Faults put into one station of a made-up day. Screening must find them, and nothing else."""

import numpy as np
import pytest
from detector_inputs import STEP_S, day_of_traffic, empty_database, insert, screen

NOON, STATION = 144, 3
STEP_MS = 1000 * STEP_S
AFTERNOON = set(range(NOON, 288))
CASES = {}


def case(fault, readings=frozenset(), stations=7, probes=False):
    """Registers a function that spoils a day, with the fault and the readings that it must have."""

    def register(spoil):
        CASES[spoil.__name__] = (spoil, fault, readings, stations, probes)

    return register


@case(None)
def sound(counts, speeds):
    pass


@case(None, probes=True)
def an_empty_night(counts, speeds):
    counts[:, :60] = np.random.default_rng(1).poisson(0.1, counts[:, :60].shape)


@case(None)
def a_blockage_with_a_standing_queue(counts, speeds):
    counts[:, 100:108], speeds[: STATION + 1, 99:109] = 0, 1.5


@case(None)
def a_bottleneck_that_slows_one_station_for_hours(counts, speeds):
    speeds[STATION, 72:120] /= 4


@case(None)
def a_platoon_that_passes_every_station(counts, speeds):
    for station, series in enumerate(counts):
        series[20 + station // 2] = 300


@case(None)
def ramps_that_take_a_third_and_bring_it_back(counts, speeds):
    counts[STATION] = np.round(counts[STATION] * 0.7)


@case(None)
def level_and_identical_made_data(counts, speeds):
    counts[:], speeds[:] = np.where(np.arange(288) < NOON, 150, 300), 25


@case("dead while other stations count", AFTERNOON)
def dead_from_noon(counts, speeds):
    counts[STATION, NOON:] = speeds[STATION, NOON:] = 0


@case("dead while probes pass", set(range(NOON, NOON + 3)), stations=1, probes=True)
def dead_for_a_while_with_no_neighbour(counts, speeds):
    counts[0, NOON : NOON + 3] = 0


@case("dead", set(range(NOON, NOON + 12)), stations=1)
def dead_for_an_hour_with_no_witness(counts, speeds):
    counts[0, NOON : NOON + 12], speeds[:] = 0, np.nan


@case("stuck on one count", AFTERNOON)
def stuck_from_noon(counts, speeds):
    counts[STATION, NOON:] = 123


@case("stuck on one speed", AFTERNOON)
def stuck_speed(counts, speeds):
    speeds[STATION, NOON:] = 20


@case("a spike", {30, 200})
def spikes(counts, speeds):
    counts[STATION, [30, 200]] *= 5


@case("an impossible count", {200})
def a_code_for_a_count(counts, speeds):
    counts[STATION, 200] = 9999


@case("an impossible speed", {200})
def a_code_for_a_speed(counts, speeds):
    speeds[STATION, 200] = 255 / 3.6


@case("counts at odds with its neighbours", AFTERNOON)
def half_from_noon(counts, speeds):
    counts[STATION, NOON:] //= 2


@case("counts at odds with its neighbours and the probes", AFTERNOON, probes=True)
def a_third_short_by_the_probes(counts, speeds):
    counts[:] = counts[0]
    counts[STATION, NOON:] = np.round(counts[STATION, NOON:] * 2 / 3)


@case("speeds at odds with its neighbours", AFTERNOON)
def a_jam_that_lasts_into_the_night(counts, speeds):
    speeds[STATION, NOON:] /= 5


@case("speeds at odds with the probes", set(range(NOON, NOON + 12)), probes=True)
def a_jam_that_probes_drive_through(counts, speeds):
    speeds[STATION, NOON : NOON + 12] /= 5


def add_probes(con, number, counts):
    """One vehicle in twenty drives the road at 29 m/s."""
    starts = np.interp(np.arange(10, counts.sum(), 20), np.r_[0, counts.cumsum()], np.arange(289))
    t_ms = (STEP_MS * starts[:, None] + [0, 300_000]).astype(int).tolist()
    paths = dict(t_ms=t_ms, x_m=[[-100.0, 8600.0]] * len(t_ms))
    insert(con, "tracks", recording_id=[number] * len(t_ms), **paths)


@pytest.fixture(scope="module")
def found():
    """The faults of each case, as (station, reading, fault)."""
    con = empty_database()
    for number, (spoil, _, _, stations, probes) in enumerate(CASES.values()):
        counts, speeds = day_of_traffic(stations, seed=number)
        sound = counts[0].copy()
        spoil(counts, speeds)
        if probes:
            add_probes(con, number, np.minimum(sound, counts[0]) if stations > 1 else sound)
        station, step = (axis.ravel() for axis in np.indices(counts.shape))
        insert(
            con,
            "detector_readings",
            recording_id=np.full(counts.size, number),
            x_m=1000.0 * station,
            t_ms=STEP_MS * step,
            until_ms=STEP_MS * (step + 1),
            flow_vps=counts.ravel() / STEP_S,
            speed_mps=[None if np.isnan(speed) else speed for speed in speeds.ravel().tolist()],
        )
    screen(con)
    faults = con.execute(
        f"select recording_id, station_no - 1, t_ms // {STEP_MS}, fault "
        "from internal.screened_readings where fault is not null"
    ).fetchall()
    return {name: {row[1:] for row in faults if row[0] == n} for n, name in enumerate(CASES)}


@pytest.mark.parametrize("name", CASES)
def test_exactly_the_spoiled_readings_are_set_aside(found, name):
    _, fault, readings, stations, _ = CASES[name]
    station = min(STATION, stations - 1)
    assert found[name] == {(station, reading, fault) for reading in readings}


def test_a_lane_that_fails_is_not_a_fall_in_traffic():
    con = empty_database()
    counts = day_of_traffic(4, peak_vph=1800)[0]
    counts[3] = 0  # a column for a lane that the station lacks
    counts[0, :60] = 0  # the fast lane at night
    lane, step = (axis.ravel() for axis in np.indices(counts.shape))
    late = (lane == 1) & (step >= NOON)
    for number, (flows, kept) in enumerate(
        [
            (counts.ravel(), step >= 0),
            (np.where(late, 0, counts.ravel()), step >= 0),
            (counts.ravel(), ~late),
            (np.where(lane == 1, 0, counts.ravel()), step >= 0),
        ]
    ):
        columns = dict(lane=(lane + 1).astype(str), t_ms=STEP_MS * step, flow_vps=flows / STEP_S)
        columns |= dict(until_ms=STEP_MS * (step + 1), x_m=750 + 0.4 * lane, padded=step >= 0)
        columns["recording_id"] = np.full(len(step), number)
        insert(con, "detector_readings", **{name: cells[kept] for name, cells in columns.items()})
        insert(con, "recordings", recording_id=[number], recording=[str(number)])
    screen(con)
    verdicts = con.execute("select status, reason from detector_health order by recording")
    half, whole = (f"a lane is missing, in {n} of 288 readings" for n in (144, 288))
    assert verdicts.fetchall() == [("good", None), *[("partial", half)] * 2, ("bad", whole)]
    morning = con.execute(
        f"select flow_vps * {STEP_S} from internal.usable_readings "
        "where recording_id = 2 order by t_ms"
    ).fetchall()
    assert np.ravel(morning) == pytest.approx(counts.sum(axis=0)[:NOON])


def test_a_signal_is_neither_dead_nor_spiking():
    con = empty_database()
    step = np.arange(240)
    counts = np.where(step % 4, 0, np.random.default_rng(0).poisson(40, len(step)))
    counts[120] = 200
    times = dict(t_ms=30_000 * step, until_ms=30_000 * (step + 1))
    insert(
        con,
        "detector_readings",
        recording_id=0 * step,
        x_m=0.0 * step,
        flow_vps=counts / 30,
        **times,
    )
    screen(con)
    faults = "select t_ms // 30000, fault from internal.screened_readings where fault is not null"
    assert con.execute(faults).fetchall() == [(120, "a spike")]


def test_a_few_stations_with_the_very_same_counts_were_filled_in():
    con = empty_database()
    counts = day_of_traffic(12)[0]
    counts[8] = counts[2]
    station, step = (axis.ravel() for axis in np.indices(counts.shape))
    times = dict(t_ms=STEP_MS * step, until_ms=STEP_MS * (step + 1))
    places = dict(recording_id=0 * step, x_m=1000.0 * station)
    insert(con, "detector_readings", flow_vps=counts.ravel() / STEP_S, **times, **places)
    screen(con)
    faults = "select x_m, fault, count(*) from internal.screened_readings where fault is not null"
    assert con.execute(f"{faults} group by all order by all").fetchall() == [
        (x_m, "a copy of another station", 288) for x_m in (2000, 8000)
    ]
