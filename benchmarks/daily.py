"""What a day costs, as in docs/performance.md. Run `python benchmarks/daily.py --help`."""

import argparse
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property
from pathlib import Path
from statistics import median

import duckdb
from corridor_inputs import FIRST_DAY, benchmark_tiling
from processes import Cost, Release, probewave, release, workplace

Row = tuple[str, str]
DAILY = ("--daily", "--time-zone", "Europe/Berlin", "--site", "tiled")
# What commit f9156de needs to be told, to give the same bins. It cannot read these detectors.
AS_A_RECORDING = ("--bin-length", "200m", "--bin-duration", "60s")
SCALE = ("--penetration", "3%")
QUERIES = {
    "the bins of a date": "select avg(speed_mps), avg(density_vpm), avg(flow_vps) "
    "from estimated_bins where local_time::date = '{day}'",
    "the bins of a recording": "select avg(speed_mps), avg(density_vpm), avg(flow_vps) "
    "from estimated_bins where recording = 'tiled-{day}'",
    "its row of `corridor_days`": "from corridor_days where date = '{day}'",
}
_QUERY_ROUNDS = 15  # a query takes milliseconds, so single times scatter widely
_tiling = cache(benchmark_tiling)


def ratio(seconds: float, peer_seconds: float) -> str:
    return f"{seconds / peer_seconds:.2f}× ({seconds:.3g} s against {peer_seconds:.3g} s)"


@dataclass
class Bench:
    folder: Path
    days: int
    repeats: int
    earlier: Callable[[], Release]

    @property
    def dates(self) -> list[date]:
        return [FIRST_DAY + timedelta(number) for number in range(self.days)]

    def files(self, day: date, copies: int = 1) -> tuple[Path, Path]:
        """A day's probes and detector counts, made if need be."""
        folder = self.folder / ("tiled" if copies == 1 else "tiled_long")
        paths = folder / f"probes-{day}.parquet", folder / f"detectors-{day}.csv"
        return paths if paths[1].is_file() else _tiling().write_day(day, folder, copies)

    def new(self, name: str, start: Path | None = None) -> Path:
        db = self.folder / f"{name}.duckdb"
        db.unlink(missing_ok=True)
        return Path(shutil.copy(start, db)) if start else db

    def add(self, db: Path, day: date, copies: int = 1) -> Cost:
        probes, detectors = self.files(day, copies)
        return probewave("estimate", probes, *DAILY, "--detector", detectors, "--db", db)

    @cached_property
    def all_but_last(self) -> tuple[Path, Cost]:
        """The database of all days but the last, from one call."""
        probes, detectors = zip(*map(self.files, self.dates[:-1]), strict=True)
        flags = [part for path in detectors for part in ("--detector", path)]
        db = self.new("many")
        return db, probewave("estimate", *probes, *DAILY, *flags, "--db", db)


def one_day(bench: Bench) -> Iterator[Row]:
    probes, _ = bench.files(FIRST_DAY)
    earlier = bench.earlier()
    rounds = [
        (
            probewave("estimate", probes, *DAILY, *SCALE, "--db", bench.new("one")),
            earlier.run("estimate", probes, *AS_A_RECORDING, *SCALE, "--db", bench.new("old")),
        )
        for _ in range(bench.repeats + 1)
    ][1:]  # the first round may compile
    now, then = (median(cost.seconds for cost in costs) for costs in zip(*rounds, strict=True))
    yield f"One day, against {earlier.name}", ratio(now, then)


def many_days(bench: Bench) -> Iterator[Row]:
    before, at_once = bench.all_but_last
    rounds = [
        (
            bench.add(bench.new("last", before), bench.dates[-1]),
            bench.add(bench.new("one"), FIRST_DAY),
        )
        for _ in range(bench.repeats)
    ]
    last, first = (median(cost.seconds for cost in costs) for costs in zip(*rounds, strict=True))
    yield f"Day {bench.days}, against the first", ratio(last, first)
    yield "Peak memory of a day", f"{max(c.gigabytes for costs in rounds for c in costs):.2f} GB"
    yield (
        f"{bench.days - 1} days in one call",
        f"{at_once.seconds:.0f} s, {at_once.gigabytes:.2f} GB",
    )
    whole, single = bench.folder / "last.duckdb", bench.folder / "one.duckdb"
    with duckdb.connect(whole, read_only=True) as con:
        [(points,)] = con.execute("select sum(points) from recordings").fetchall()
    size = whole.stat().st_size
    yield "Database size", f"{size / points:.1f} bytes a point ({size / 1e6:.0f} MB)"
    for name, query in QUERIES.items():
        sql = query.format(day=FIRST_DAY)
        times = [[_query_s(db, sql) for db in (whole, single)] for _ in range(_QUERY_ROUNDS)]
        medians = map(median, zip(*times, strict=True))
        yield f"Reading {name}, of {bench.days} days against one", ratio(*medians)


def _query_s(db: Path, sql: str) -> float:
    with duckdb.connect(db, read_only=True) as con:
        start = time.perf_counter()
        con.execute(sql).fetchall()
        return time.perf_counter() - start


def long_road(bench: Bench) -> Iterator[Row]:
    short = median(bench.add(bench.new("one"), FIRST_DAY).seconds for _ in range(bench.repeats))
    long = bench.add(bench.new("long"), FIRST_DAY, copies=10)
    yield "A road ten times as long", f"{ratio(long.seconds, short)}, {long.gigabytes:.2f} GB"


MEASURES = {"day": one_day, "month": many_days, "long": long_road}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures estimate --daily, on simulated days.")
    parser.add_argument("--only", nargs="+", choices=MEASURES)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--repeats", type=int, default=3, help="runs of which the median counts")
    parser.add_argument("--folder", type=Path, help="keep the inputs and databases here")
    parser.add_argument("--against", default="f9156de", help="a commit, or a probewave command")
    options = parser.parse_args()
    print("| Measure | Measured |\n|---|---|")
    with workplace(options.folder) as folder:
        bench = Bench(
            folder, options.days, options.repeats, lambda: release(options.against, folder)
        )
        for name in options.only or MEASURES:
            for row in MEASURES[name](bench):
                print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
