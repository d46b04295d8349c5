"""Operating modes, steps and borrowed shares, against the rules and EPA's own figures."""

import csv
from collections import Counter, defaultdict

import numpy as np
import pytest
from builders import udf_connection
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from probewave.loaders import moves_rates
from probewave.udfs.emissions.moves import shares, states, steps
from probewave.udfs.emissions.moves.modes import MODES, MPH

CYCLES = shares.epa_cycles()
# MOVES5's own shares of modes on three of its schedules, in thousandths.
EPAS_SHARES = {
    101: {0: 15, 1: 503, 11: 153, 12: 326, 13: 3},
    153: {0: 114, 1: 18, 11: 86, 12: 94, 13: 75, 14: 26, 15: 37, 16: 7, 21: 72, 22: 105, 23: 55}
    | {24: 55, 25: 37, 27: 46, 28: 7, 30: 2, 33: 48, 35: 55, 37: 44, 38: 15, 40: 2},
    1017: {0: 15, 33: 125, 35: 245, 37: 358, 38: 187, 39: 50, 40: 19},
}


def modes_of(speeds, grade=0.0):
    sql = "select operating_modes(?, ?)"
    return udf_connection().execute(sql, [list(speeds), grade]).fetchall()[0][0]


def track(speeds):
    return np.arange(len(speeds) + 1.0), np.concatenate([[0], np.cumsum(speeds)])


def cut(paths):
    offsets = np.cumsum([0, *(len(t) for t, _ in paths)])
    return steps.cut(offsets, *map(np.concatenate, zip(*paths, strict=True)))


def seconds(paths, own=()):
    """A car's time in each mode."""
    found = cut(paths)
    wanted, at = np.unique(states.of_steps(found, np.zeros(len(paths))), return_inverse=True)
    return np.bincount(at, found.seconds) @ shares.of_states(wanted, list(own), 0)[:, 0]


def per_km(paths, own=(), year=None):
    """CO2 and NOx."""
    fleet = moves_rates.for_fleet({}, year and {year: 1}, {"car": 0, "truck": 0})
    rates = [r.rates for r in fleet if r.kind == "car" and r.pollutant in ("CO2", "NOx")]
    return 1000 * (rates @ seconds(paths, own)) / sum(x[-1] - x[0] for _, x in paths)


@pytest.mark.parametrize(
    ("mph", "grade", "expected"),
    [
        ([0.9, 0.9], 0, 1),
        ([5, 0.5], 0, 1),  # idling comes before braking
        ([32, 30], 0, 0),
        ([33, 31.5, 30], 0, 21),  # only two seconds of gentle braking
        ([34.5, 33, 31.5, 30], 0, 0),
        ([33, 32, 31, 30], 0, 21),  # exactly 1 mph/s is not enough
        ([25, 25], 0, 22),  # 1.8 kW/t
        ([60, 60], 0, 35),  # 10.2 kW/t
        ([60, 60], 0.04, 38),  # and 10.5 for the climb
        ([60, 60], -0.1, 0),  # the descent counts as braking
        ([57, 60], 0, 40),
    ],
)
def test_modes_worked_by_hand(mph, grade, expected):
    assert modes_of(np.multiply(mph, MPH).tolist(), grade)[-1] == expected


def test_a_missing_speed_has_no_mode():
    assert modes_of([10.0, None, 10.0, 10.0]) == [12, None, None, 12]


@pytest.mark.parametrize("schedule", EPAS_SHARES)
def test_shares_on_epas_schedules_from_speeds_and_from_positions(schedule):
    speeds = CYCLES[schedule]
    expected = [EPAS_SHARES[schedule].get(mode, 0) / 1000 for mode in MODES]
    counts = Counter(modes_of(speeds.tolist()))
    assert [counts[mode] / len(speeds) for mode in MODES] == approx(expected, abs=0.001)
    assert seconds([track(speeds)]) / len(speeds) == approx(expected, abs=0.01)


def test_a_trips_length_changes_nothing():
    there_and_back = np.concatenate([CYCLES[1021], CYCLES[1021][::-1]])
    assert per_km([track(np.tile(there_and_back, 8))]) == approx(
        per_km([track(there_and_back)]), 1e-3
    )


def test_ten_reports_a_second_give_what_one_does():
    t, x = track(CYCLES[1020])
    fine = np.arange(10 * t[-1] + 1) / 10
    assert seconds([(fine, np.interp(fine, t, x))]) == approx(seconds([(t, x)]), abs=0.01)


@pytest.mark.parametrize(("every", "noise_m"), [(1, 0.3), (1, 3), (3, 3), (10, 0), (10, 5)])
def test_noisy_and_sparse_reports_keep_the_totals(every, noise_m):
    """The cycles are driven backwards, so that they are not those which the shares come from."""
    paths = [track(CYCLES[schedule][::-1]) for schedule in (1018, 1019, 1020, 1021)]
    rng = np.random.default_rng(0)
    reported = [(t[::every], rng.normal(x, noise_m)[::every]) for t, x in paths]
    co2, nox = per_km(reported) / per_km(paths)
    assert (co2, nox) == (approx(1, abs=0.05), approx(1, abs=0.1))


def test_a_sites_own_driving_goes_before_epas():
    t = np.arange(3000)
    surging, other = (20 + 2 * np.sin(t / 1.1 + phase) for phase in (0, 2))
    sparse = [tuple(column[::10] for column in track(surging))]
    truth = per_km([track(surging)])
    assert (abs(per_km(sparse, [other]) / truth - 1) < [0.05, 0.1]).all()
    assert (per_km(sparse) < 0.8 * truth).all()


@settings(max_examples=25)
@given(
    st.lists(
        st.lists(st.tuples(st.integers(40, 40_000), st.floats(-1, 70)), min_size=1, max_size=12),
        min_size=1,
        max_size=3,
    )
)
def test_each_track_has_all_its_time_in_modes_whatever_its_neighbours(legs):
    paths = []
    for leg in legs:
        ms, speed = np.array([(0, 0), *leg]).T
        paths.append((np.cumsum(ms) / 1000, np.cumsum(ms * speed) / 1000))
    together = cut(paths)
    assert np.bincount(together.track, together.seconds) == approx([t[-1] for t, _ in paths])
    assert seconds(paths) == approx(sum(seconds([path]) for path in paths))
    assert seconds(paths).sum() == approx(together.seconds.sum())


def test_a_2020_car_is_near_epas_measured_medians(real_data):
    speeds = defaultdict(list)
    with (real_data / "emissions" / "epa_cycles.csv").open() as file:
        for row in csv.DictReader(file):
            speeds[row["cycle"]].append(float(row["v_mps"]))
    found = {name: per_km([track(v)], year=2020)[0] for name, v in speeds.items()}
    assert found == approx({"udds": 195, "hwfet": 126, "us06": 188}, rel=0.16)


def test_us101_at_ten_seconds_is_near_its_full_rate(real_data):
    periods = defaultdict(list)
    for period, t, x in (
        udf_connection()
        .execute(
            "select round((Global_Time - 100 * Frame_ID) / 1e5) as period, "
            "list(Frame_ID / 10 order by Frame_ID), list(0.3048 * Local_Y order by Frame_ID) "
            "from read_csv(?) group by period, Vehicle_ID order by period, Vehicle_ID",
            [str(real_data / "us101_raw.csv.gz")],
        )
        .fetchall()
    ):
        periods[period].append((np.array(t), np.array(x)))
    first, second, _ = periods.values()
    for scored, other in ((first, second), (second, first)):
        sparse = [(t[::100], x[::100]) for t, x in scored if len(t) > 100]
        own = [cut([path]).v_mps for path in other]
        assert (abs(per_km(sparse, own) / per_km(scored) - 1) < [0.05, 0.1]).all()
        assert (abs(per_km(sparse) / per_km(scored) - 1) < [0.11, 0.25]).all()
