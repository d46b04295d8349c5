"""The fused estimator on a 6 km corridor whose flow, speed and density are known by hand."""

import numpy as np
import pytest
from pytest import approx

from probewave.udfs.traffic.estimator import Feeds, Model, Probes, estimate
from probewave.udfs.traffic.mean_speeds import space_mean_speeds
from probewave.udfs.traffic.probe_grid import ProbeGrid, painted

LENGTH, DURATION, SHAPE = 200.0, 60.0, (30, 120)
X, T = np.mgrid[: SHAPE[0], : SHAPE[1]]
ONES = np.ones(SHAPE)
# An on-ramp at 3 km adds half as much again.
RAMP = np.where(X < 15, 1.0, 1.5)


def run(flow, speed, share=0.05, penetration=np.nan, **feeds):
    distance = (share * flow * LENGTH * DURATION * ONES)[None]
    grid = ProbeGrid(distance / speed, distance, LENGTH, DURATION, 1.0)
    probes = Probes(grid, distance * np.nan, 0 * distance, True, np.full((1, 1, 1), penetration))
    found = estimate(probes, Feeds(**feeds), Model(), "fixed_kernel")
    found = {name: values[0] if values.ndim == 3 else values for name, values in found.items()}
    return found | ({"flow": found["edie"] * found["speed"]} if "edie" in found else {})


def loops(columns, flow=np.nan, speed=np.nan, until=SHAPE[1]):
    """Five-minute readings."""
    means = [(values * ONES).reshape(SHAPE[0], -1, 5).mean(axis=2) for values in (flow, speed)]
    cells = [(x, t) for x in columns for t in range(0, until, 5)]
    return np.array([[x, t, t + 5, *(m[x, t // 5] for m in means), np.nan] for x, t in cells]).T


def test_flow_steps_at_the_ramp_that_the_probes_reveal():
    found = run(RAMP, 28.0, readings=loops([2], RAMP))
    assert found["flow"] == approx(RAMP, rel=0.02)
    assert (found["flow_low"] < RAMP).all() and (found["flow_high"] > RAMP).all()


def test_a_night_is_as_empty_as_its_detectors_say():
    flow = 0.02 + 1.5 / (1 + np.exp((70 - T + X * LENGTH / 28 / DURATION) / 6))
    found = run(flow, 28.0, readings=loops([2, 27], flow))
    assert found["flow"][:, :20] == approx(flow[:, :20], rel=0.05)
    assert found["flow"][:, 90:] == approx(flow[:, 90:], rel=0.03)


def test_each_stretch_of_a_queue_has_its_own_level_and_its_edge_is_sharp():
    # The same flow creeps through three lanes and then two, and runs freely from 4 km.
    speed = np.select([X < 10, X < 20], [4.0, 8.0], 27.0)
    found = run(1.0, speed, readings=loops([25], 1.0))
    inner = (X != 9) & (X != 10) & (X != 19) & (X != 20)
    assert found["edie"][inner] == approx(1 / speed[inner], rel=0.1)
    assert (found["speed"][19] < 10).all() and (found["speed"][20] > 20).all()


def test_a_station_that_fails_keeps_its_level():
    readings = np.hstack([loops([2], RAMP, 28.0), loops([25], RAMP, 28.0, until=60)])
    assert run(0.0, 28.0, readings=readings)["flow"][25, 90:] == approx(1.5, rel=0.02)


def test_a_gap_in_the_feed_is_no_empty_road():
    silent = 1.0 * ((T < 40) | (T >= 80))
    found = run(silent, 28.0, penetration=0.05, fed=np.array([[0.0, 80], [40, 120]]))
    assert found["flow"][silent > 0] == approx(1, rel=0.05)


def test_loops_correct_a_slow_fleet():
    found = run(1.0, 24.0, readings=loops([5, 15, 25], 1.0, 30.0))
    assert found["speed"] == approx(30, rel=0.01)
    assert found["edie"] == approx(1 / 30, rel=0.02)


def test_probes_keep_a_queue_that_lies_between_two_free_stations():
    speed = np.where(abs(X - 15) < 4, 5.0, 28.0)
    assert run(1.0, speed, readings=loops([3, 27], 1.0, speed))["speed"][15] == approx(5, abs=1)


def test_segments_alone_keep_their_speeds_and_gaps_are_bridged():
    segments = np.array([[0, 10, 0, 120, 10], [19, 30, 0, 120, 30]], float).T
    found = run(0.0, 1.0, segments=segments)
    assert found["speed"][:, 7] == approx(np.interp(np.arange(30), [9, 19], [10, 30]))
    width = found["speed_high"] - found["speed_low"]
    assert width[14, 7] > width[25, 7] and "edie" not in found


def test_earlier_days_give_the_scale_to_a_day_with_no_detector():
    # On four earlier days, 5% of 900 vehicles a quarter of an hour were probes.
    slots = [
        [x, t, t + 15, 1, 4, 180, 0, *([1, 180, 3600] if x == 5 else [np.nan] * 3)]
        for x in range(SHAPE[0])
        for t in range(0, SHAPE[1], 15)
    ]
    usual, busy = (run(flow, 28.0, slots=np.array(slots, float).T) for flow in (1.0, 1.3))
    assert usual["flow"] == approx(1, rel=0.02)
    assert usual["measured_penetration"] == approx(0.05)
    assert 1.15 < busy["flow"].mean() < 1.3


def test_occupancy_gives_the_space_mean_speed_in_a_queue():
    # Vehicles cover 6 m of loop. The last reading's true speed is 4 m/s, not the 7 that it states.
    flow, true = np.full(8, 0.5), np.array([30.0] * 7 + [4.0])
    stated = np.array([30.0] * 7 + [7.0])
    assert space_mean_speeds(np.zeros(8), stated, flow, 6 * flow / true) == approx(true)


@pytest.mark.parametrize("seed", range(3))
def test_boxes_are_painted_by_their_overlap_with_each_bin(seed):
    rng = np.random.default_rng(seed)
    (first, last), (start, end) = np.sort(rng.uniform(-2, 8, (2, 2, 9)), axis=1)
    values, edges = rng.uniform(0, 1, 9), np.arange(6)[:, None]
    along, during = (
        np.clip(np.minimum(high, edges + 1) - np.maximum(low, edges), 0, None)
        for low, high in ((first, last), (start, end))
    )
    assert painted([first, last, start, end], values, (6, 6)) == approx(along * values @ during.T)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_feeds_gives_finite_figures_inside_their_intervals(seed):
    rng = np.random.default_rng(seed)
    x_bins, t_bins = shape = rng.choice([1, 2, 12]), rng.choice([1, 2, 40])

    def sometimes(table):
        return table[:, rng.random(table.shape[1]) < rng.choice([0, 0.2, 1])]

    def amounts(most, size):
        return rng.uniform(0, most, size) * (rng.random(size) < rng.choice([0.3, 1]))

    time = amounts(20, (1, *shape)) * (rng.random((1, *shape)) < rng.choice([0, 0.05, 1]))
    grid = ProbeGrid(time, time * amounts(35, time.shape), LENGTH, DURATION, 5.0, seed % 4 == 0)
    x, t = (1.0 * axis.ravel() for axis in np.mgrid[:x_bins:3, :t_bins:5])
    flow, speed, occupancy, passed = (amounts(most, len(x)) for most in (2, 35, 0.3, 9))
    feeds = Feeds(
        sometimes(np.array([x, t, t + 5, flow, speed, occupancy])),
        sometimes(np.array([x, x + 2.5, t, t + 5, speed])),
        sometimes(
            np.array([x, t, t + 5, x * 0, x * 0 + 1, passed, passed, flow, passed, 300 * flow])
        ),
    )
    share = np.full((1, 1, 1), rng.choice([np.nan, 0.03, 1]))
    found = estimate(Probes(grid, time * 0, time * 0, True, share), feeds, Model(), "fused")
    assert ("speed" in found) == bool(time.any() or feeds.readings.size or feeds.segments.size)
    for name in found.keys() & {"speed", "edie"}:
        low, high = found[f"{name}_low"], found[f"{name}_high"]
        assert np.isfinite(high).all() and (low >= 0).all()
        assert (low <= found[name] + 1e-9).all() and (found[name] <= high + 1e-9).all()
