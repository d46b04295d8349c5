"""Inputs from the simulated corridors: their days, probes drawn from them, and tiled whole days."""

import argparse
import csv
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import count, islice
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path.home() / ".cache/probewave/corridors"
FIRST_DAY = date(2026, 3, 2)
SATURDAY = 5
DAY_S = 86_400
MICROSECONDS = 1_000_000
UTC_TIME = pa.timestamp("us", "UTC")

# The benchmark's day: 3% of vehicles report every 3 s, which gives 0.8 million points on 12 km.
TILED_SHARE = 0.03
TILED_PERIOD_S = 3
TILED_POINTS = 800_000
# Enough mornings for neighbouring tiles and days to differ, and few enough to simulate in minutes.
TILED_MORNINGS = 3


def weekdays(number: int) -> list[date]:
    """The corridors' first days."""
    days = (FIRST_DAY + timedelta(days=offset) for offset in count())
    return list(islice((day for day in days if day.weekday() < SATURDAY), number))


def corridor_day(name: str, day: date, cache: Path | None = None) -> Path:
    """The folder of one simulated morning. If it is missing, SUMO makes it, in about a minute."""
    cache = (cache or Path(os.environ.get("PROBEWAVE_CORRIDORS", CACHE))).resolve()
    folder = cache / name / day.isoformat()
    if not folder.exists():
        cache.mkdir(parents=True, exist_ok=True)
        command = [sys.executable, "-m", "scenario.corridors", name, str(day), "-o", str(cache)]
        with FileLock(cache / f".{name}-{day}.lock"):
            subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    return folder


@dataclass(frozen=True)
class Trips:
    """A morning's trajectories, and the rows of each vehicle: one a second, in order."""

    points: pa.Table
    first_rows: NDArray[np.int64]
    end_rows: NDArray[np.int64]

    @classmethod
    def read(cls, folder: Path, columns: list[str] | None = None) -> "Trips":
        points = pq.read_table(folder / "trajectories.parquet", columns=columns).combine_chunks()
        changes = np.flatnonzero(np.diff(points["vehicle"].to_numpy())) + 1
        return cls(points, np.r_[0, changes], np.r_[changes, points.num_rows])

    def reports(
        self, share: float | NDArray[np.float64], period_s: int, rng: np.random.Generator
    ) -> pa.Table:
        """Each vehicle is a probe with chance `share`, and reports on a phase of its own."""
        chosen = rng.random(len(self.first_rows)) < share
        starts = self.first_rows + rng.integers(period_s, size=len(chosen))
        spans = zip(starts[chosen], self.end_rows[chosen], strict=True)
        rows = [np.arange(start, end, period_s) for start, end in spans]
        return self.points.take(np.concatenate([np.empty(0, np.int64), *rows]))


def draw_probes(
    folder: Path,
    share: float,
    period_s: int,
    seed: int = 0,
    *,
    noise_m: float = 0,
    trucks_only: bool = False,
) -> pa.Table:
    """What a fleet would report of a morning, in the columns of its `trajectories.parquet`.

    `share` is of all vehicles, even with `trucks_only`. `noise_m` is the standard deviation of
    independent errors in `x_m`; speed and lane stay exact. With one seed, the fleet is the same at
    every period, and a smaller share is part of a larger one. Use a seed per day.
    """
    trips = Trips.read(folder)
    chances = np.full(len(trips.first_rows), float(share))
    if trucks_only:
        is_truck = trips.points["vehicle_class"].take(trips.first_rows).to_numpy() == "truck"
        if share > is_truck.mean():
            raise ValueError(f"Trucks are {is_truck.mean():.1%} of vehicles, below {share:.1%}.")
        chances *= is_truck / is_truck.mean()
    rng = np.random.default_rng(seed)
    probes = trips.reports(chances, period_s, rng)
    x_m = probes["x_m"].to_numpy() + rng.normal(0, noise_m, probes.num_rows)
    return probes.set_column(probes.column_names.index("x_m"), "x_m", pa.array(x_m.round(2)))


@dataclass(frozen=True)
class Morning:
    """A simulated morning, as a tile needs it."""

    trips: Trips
    counts: list[dict[str, str]]
    start: datetime
    duration_s: int
    length_m: int
    zone: ZoneInfo

    @classmethod
    def read(cls, folder: Path) -> "Morning":
        layout = json.loads((folder / "layout.json").read_text())
        start, end = (datetime.fromisoformat(layout[key]) for key in ("start", "end"))
        return cls(
            Trips.read(folder, ["vehicle", "time", "x_m"]),
            list(csv.DictReader((folder / "detectors.csv").read_text().splitlines())),
            start,
            int((end - start).total_seconds()),
            layout["length_m"],
            ZoneInfo(layout["time_zone"]),
        )


@dataclass(frozen=True)
class Tile:
    """A morning moved to another time, and to the `copy`-th length of a longer road."""

    morning: Morning
    number: int
    copy: int
    shift_s: int

    def probes(self, share: float) -> pa.Table:
        # Seeded by the tile and not the day, so that a trip carries on in the next day's file.
        rng = np.random.default_rng([self.number, self.copy])
        reports = self.morning.trips.reports(share, TILED_PERIOD_S, rng)
        vehicle = reports["vehicle"].cast(pa.string())
        time_us = reports["time"].cast(pa.int64()).to_numpy() + self.shift_s * MICROSECONDS
        x_m = reports["x_m"].to_numpy() + self.copy * self.morning.length_m
        return pa.table(
            {
                "vehicle": pc.binary_join_element_wise(f"{self.number}-{self.copy}", vehicle, "-"),
                "time": pa.array(time_us, UTC_TIME),
                "x_m": x_m.round(2),
            }
        )

    def counts(self, widening: float) -> Iterator[tuple[datetime, dict[str, object]]]:
        for row in self.morning.counts:
            moved = datetime.fromisoformat(row["time"]) + timedelta(seconds=self.shift_s)
            changes = {
                "station": f"{row['station']}-{self.copy}",
                "time": moved.astimezone(self.morning.zone).isoformat(),
                "x_m": int(row["x_m"]) + self.copy * self.morning.length_m,
                "flow_vph": round(widening * int(row["flow_vph"])),
            }
            yield moved, {**row, **changes}


class Tiling:
    """Whole days for benchmarks, made of one corridor's mornings laid end to end.

    The mornings hold less traffic than `points` a day needs, so the road is widened: counts and
    probes grow by one factor, and probes remain `TILED_SHARE` of the counts. Trips end at the
    edges of a tile, in time and along the road.
    """

    def __init__(self, folders: Sequence[Path], points: int = TILED_POINTS) -> None:
        self.mornings = [Morning.read(folder) for folder in folders]
        on_road = np.mean([each.trips.points.num_rows / each.duration_s for each in self.mornings])
        self.widening = float(points / (on_road * TILED_SHARE * DAY_S / TILED_PERIOD_S))

    def _tiles(self, start: datetime, end: datetime, copies: int) -> Iterator[Tile]:
        # Tiles count from 1970 in UTC. Berlin's midnight then falls inside a tile of three hours.
        duration_s = self.mornings[0].duration_s
        first, last = (int(t_s // duration_s) for t_s in (start.timestamp(), end.timestamp()))
        for number in range(first, last + 1):
            for copy in range(copies):
                morning = self.mornings[(number + copy) % len(self.mornings)]
                shift_s = number * duration_s - int(morning.start.timestamp())
                yield Tile(morning, number, copy, shift_s)

    def write_day(self, day: date, folder: Path, copies: int = 1) -> tuple[Path, Path]:
        """Write one local day of a road `copies` times as long. Return its probes and counts."""
        start = datetime.combine(day, time(), self.mornings[0].zone)
        end = start + timedelta(days=1)
        tiles = list(self._tiles(start, end, copies))
        folder.mkdir(parents=True, exist_ok=True)
        probes_path, counts_path = folder / f"probes-{day}.parquet", folder / f"detectors-{day}.csv"

        probes = pa.concat_tables(tile.probes(TILED_SHARE * self.widening) for tile in tiles)
        since, until = (pa.scalar(moment, UTC_TIME) for moment in (start, end))
        probes = probes.filter((pc.field("time") >= since) & (pc.field("time") < until))
        # In order of time, as a feed delivers them.
        pq.write_table(probes.sort_by("time"), probes_path, compression="zstd")

        counts = [pair for tile in tiles for pair in tile.counts(self.widening)]
        with counts_path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(self.mornings[0].counts[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(row for moment, row in counts if start <= moment < end)
        return probes_path, counts_path


def benchmark_tiling(cache: Path | None = None) -> Tiling:
    """The benchmark's road: corridor a, 12 km long."""
    return Tiling([corridor_day("a", day, cache) for day in weekdays(TILED_MORNINGS)])


def main() -> None:
    parser = argparse.ArgumentParser(description="Write whole days of the benchmark's road.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first", type=date.fromisoformat, default=FIRST_DAY)
    parser.add_argument("--days", type=int, default=1)
    parser.add_argument("--copies", type=int, default=1, help="the road's length, in 12 km")
    arguments = parser.parse_args()
    tiling = benchmark_tiling()
    for offset in range(arguments.days):
        day = arguments.first + timedelta(days=offset)
        print(*tiling.write_day(day, arguments.folder, arguments.copies))


if __name__ == "__main__":
    main()
