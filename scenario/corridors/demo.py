"""Write the bundled data of `probewave demo --corridor`, from two weeks of corridor a."""

import argparse
import csv
import json
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray
from pyproj import Geod

from benchmarks.corridor_inputs import ROOT, corridor_day, draw_probes, weekdays

from .layout import read_layout

CORRIDOR = "a"
DAYS = weekdays(10)
DESCRIPTION = "Simulated with Eclipse SUMO, on a road that does not exist."

# A commercial feed's usual share, period and error. They keep the bundle well below 3 MB.
SHARE = 0.04
PERIOD_S = 15
GPS_NOISE_M = 3
# About a metre, which is finer than the noise.
PROBE_DECIMALS = 5
# Vehicles' numbers are unique across days: the day of the month, then the number within the day.
VEHICLES_PER_DAY = 100_000

# The station lies upstream of the queue, so that its failure leaves the queue measured.
FAILING_STATION = "S2"
DEAD_DAYS = {date(2026, 3, 5), date(2026, 3, 6)}
STUCK_DAYS = {date(2026, 3, 12)}
READINGS = ("flow_vph", "speed_kmh", "occupancy")

# An invented line in the time zone of the data. It sways no more sharply than a motorway.
EARTH = Geod(ellps="WGS84")
START_LON_LAT = (10.2, 52.9)
HEADING_DEG = 70
SWAY_DEG = 25
SWAY_LENGTH_M = 9000
VERTEX_SPACING_M = 100
ROAD_DECIMALS = 7


def road_line(length_m: int) -> NDArray[np.float64]:
    """Longitude and latitude every `VERTEX_SPACING_M`."""
    vertices = [START_LON_LAT]
    for x_m in range(0, length_m, VERTEX_SPACING_M):
        heading = HEADING_DEG + SWAY_DEG * np.sin(2 * np.pi * x_m / SWAY_LENGTH_M)
        vertices.append(EARTH.fwd(*vertices[-1], heading, VERTEX_SPACING_M)[:2])
    return np.round(vertices, ROAD_DECIMALS)


def gps_fixes(day: date, line: NDArray[np.float64]) -> pa.Table:
    probes = draw_probes(corridor_day(CORRIDOR, day), SHARE, PERIOD_S, seed=day.toordinal())
    along_m = VERTEX_SPACING_M * np.arange(len(line))
    lon, lat = (np.interp(probes["x_m"].to_numpy(), along_m, axis) for axis in line.T)
    rng = np.random.default_rng([day.month, day.day])
    # A Rayleigh distance in any direction is a Gaussian error on each axis.
    error = rng.uniform(0, 360, len(lon)), rng.rayleigh(GPS_NOISE_M, len(lon))
    lon, lat, _ = EARTH.fwd(lon, lat, *error)
    return pa.table(
        {
            "vehicle": probes["vehicle"].to_numpy() + day.day * VEHICLES_PER_DAY,
            "time": probes["time"],
            "lat": lat.round(PROBE_DECIMALS),
            "lon": lon.round(PROBE_DECIMALS),
            "vehicle_class": probes["vehicle_class"],
        }
    )


def counts(day: date) -> list[dict[str, str]]:
    """A dead station counts nothing, and a stuck one repeats its first reading."""
    text = (corridor_day(CORRIDOR, day) / "detectors.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()))
    failing = [row for row in rows if row["station"] == FAILING_STATION]
    for row in failing:
        if day in DEAD_DAYS:
            row.update(flow_vph="0", speed_kmh="", occupancy="0.0")
        elif day in STUCK_DAYS:
            row.update({name: failing[0][name] for name in READINGS})
    return rows


def write_bundle(folder: Path) -> None:
    line = road_line(read_layout(CORRIDOR).length_m)
    road = {
        "type": "Feature",
        "properties": {"name": "Simulated corridor", "description": DESCRIPTION},
        "geometry": {"type": "LineString", "coordinates": line.tolist()},
    }
    (folder / "corridor_road.geojson").write_text(json.dumps(road) + "\n")

    probes = pa.concat_tables(gps_fixes(day, line) for day in DAYS)
    pq.write_table(
        probes.replace_schema_metadata({"simulated": "true", "description": DESCRIPTION}),
        folder / "corridor_probes.parquet",
        compression="zstd",
        compression_level=19,
    )

    rows = [row for day in DAYS for row in counts(day)]
    with (folder / "corridor_detectors.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scenario.corridors.demo", description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "app/_demo", metavar="FOLDER")
    folder = parser.parse_args().output
    folder.mkdir(parents=True, exist_ok=True)
    write_bundle(folder)
    for path in sorted(folder.glob("corridor_*")):
        print(f"{path}: {path.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
