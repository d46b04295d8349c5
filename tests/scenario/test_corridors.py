"""The corridor generator, and the probes and tiled days made from it, on a short road."""

import csv
import json
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

pytest.importorskip("sumo")
# Neither folder is part of the installed package.
sys.path.append(str(Path(__file__).parents[2]))

from benchmarks.corridor_inputs import Tiling, corridor_day, draw_probes
from scenario.corridors.demand import write_demand
from scenario.corridors.layout import Incident, OffRamp, OnRamp, Section, layout_names, read_layout
from scenario.corridors.network import edge_at, main_line
from scenario.corridors.simulate import simulate_day

DAY, NEXT_DAY = date(2026, 3, 2), date(2026, 3, 3)
# Berlin's midnight falls in the middle of a tile of 40 minutes.
SHORT = replace(
    read_layout("a"),
    length_m=1600,
    sections=[Section(0, 3, 100), Section(1000, 2, 100)],
    on_ramps=[OnRamp(200, 200)],
    off_ramps=[OffRamp(800, 0.2)],
    stations_m=[100, 1500],
    peak_vph=700,
    truck_share=0.2,
    profile=[[0, 1], [40, 1]],
    incidents=[Incident(DAY, 1200, minute=15, duration_min=2)],
)


@pytest.fixture(scope="module")
def morning(tmp_path_factory):
    return simulate_day(SHORT, DAY, tmp_path_factory.mktemp("corridors"))


def columns(table):
    return {name: table[name].to_numpy() for name in table.column_names}


def read_counts(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("name", layout_names())
def test_no_vehicle_passes_a_station_in_a_lane_without_a_loop(name):
    layout = read_layout(name)
    assert not any(edge_at(main_line(layout), x_m).side_lanes for x_m in layout.stations_m)


def test_the_date_decides_the_demand(tmp_path):
    days = DAY, DAY, NEXT_DAY
    first, again, other = (write_demand(SHORT, day, tmp_path / "r.xml").read_text() for day in days)
    assert first == again != other


def test_vehicles_move_at_their_speed_across_every_junction(morning):
    points = columns(pq.read_table(morning / "trajectories.parquet"))
    same = np.diff(points["vehicle"]) == 0
    assert points["time"].min() == np.datetime64("2026-03-02T05:00")
    assert set(np.diff(points["time"])[same] / np.timedelta64(1, "s")) == {1}
    assert np.diff(points["x_m"])[same] == pytest.approx(points["speed_mps"][1:][same], abs=0.03)
    assert set(points["lane"][points["x_m"] > 1000]) == {1, 2}


def test_bins_agree_with_trajectories_and_loops(morning):
    bins = columns(pq.read_table(morning / "true_bins.parquet"))
    vehicle_seconds = pq.read_metadata(morning / "trajectories.parquet").num_rows
    assert len(bins["x_start_m"]) == 8 * 40
    assert bins["density_vpm"].sum() * 200 * 60 == pytest.approx(vehicle_seconds, rel=0.01)
    rows = read_counts(morning / "detectors.csv")
    counted_vph = np.mean([int(row["flow_vph"]) for row in rows if row["station"] == "S2"])
    assert rows[0]["time"] == "2026-03-02T06:00:00+01:00"
    assert bins["flow_vps"][bins["x_start_m"] == 1400].mean() * 3600 == pytest.approx(
        counted_vph, rel=0.01
    )


def test_the_incident_is_recorded_as_it_happened(morning):
    incident = json.loads((morning / "layout.json").read_text())["incident"]
    assert incident["start"].startswith("2026-03-02T06:16")
    assert incident["end"].startswith("2026-03-02T06:18")


def test_a_cached_day_is_not_simulated_again(morning):
    assert corridor_day("a", DAY, morning.parents[1]) == morning


def test_probes_report_at_their_period_with_the_noise_asked_for(morning):
    exact = columns(draw_probes(morning, 0.5, 10, seed=1))
    noisy = columns(draw_probes(morning, 0.5, 10, seed=1, noise_m=3))
    vehicle_seconds = pq.read_metadata(morning / "trajectories.parquet").num_rows
    seconds = exact["time"].astype("datetime64[s]").astype(int)
    assert len(seconds) == pytest.approx(0.5 * vehicle_seconds / 10, rel=0.15)
    assert set(np.diff(seconds)[np.diff(exact["vehicle"]) == 0]) == {10}
    assert set(seconds % 10) == set(range(10))
    assert np.std(noisy["x_m"] - exact["x_m"]) == pytest.approx(3, rel=0.1)


def test_a_fleet_of_trucks_cannot_outnumber_the_trucks(morning):
    probes = draw_probes(morning, 0.1, 10, trucks_only=True)
    assert set(probes["vehicle_class"].to_pylist()) == {"truck"}
    with pytest.raises(ValueError, match="Trucks are"):
        draw_probes(morning, 0.5, 10, trucks_only=True)


def test_tiled_days_differ_and_trips_cross_midnight(morning, tmp_path):
    tiling = Tiling([morning], points=200_000)
    paths = (tiling.write_day(day, tmp_path)[0] for day in (DAY, NEXT_DAY))
    first, second = (columns(pq.read_table(path)) for path in paths)
    assert len(first["time"]) == pytest.approx(200_000, rel=0.05)
    assert len(first["time"]) != len(second["time"])
    assert first["time"].max() < np.datetime64("2026-03-02T23:00") <= second["time"].min()
    crossing = set(first["vehicle"]) & set(second["vehicle"])
    assert crossing
    for vehicle in crossing:
        before, after = (day["time"][day["vehicle"] == vehicle] for day in (first, second))
        assert after[0] - before[-1] == np.timedelta64(3, "s")


def test_a_longer_road_on_the_day_the_clocks_change(morning, tmp_path):
    tiling = Tiling([morning], points=20_000)
    probes, counts = tiling.write_day(date(2026, 3, 29), tmp_path, copies=3)
    x_m = pq.read_table(probes)["x_m"].to_numpy()
    rows = read_counts(counts)
    assert x_m.max() == pytest.approx(3 * 1600, abs=5)
    assert len({(row["station"], row["time"]) for row in rows}) == len(rows) == 3 * 2 * 23 * 12
    vehicles = pq.read_table(probes)["vehicle"].to_numpy()
    passing = len(set(vehicles[(x_m > 1400) & (x_m < 1600)]))
    counted = sum(int(row["flow_vph"]) for row in rows if row["station"] == "S2-0") / 12
    assert passing / counted == pytest.approx(0.03, rel=0.15)
