"""The table of docs/performance.md. Run `python benchmarks/performance.py --help`."""

import argparse
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import duckdb
from inputs import I80_ROWS, ngsim_file, origin, small_probes
from processes import Cost, Release, fresh_run, probewave, python, release, workplace

from probewave.udfs.lists import cores

Row = tuple[str, str]
ERROR_VIEWS = (
    "lagrangian_errors",
    "vehicle_errors",
    "density_errors",
    "emission_errors",
    "correction_factors",
    "correction_validation",
)
_BARE_READ = """
import sys, duckdb
con = duckdb.connect(sys.argv[2])
con.read_csv(sys.argv[1]).create("t")
con.close()
"""
_SMALL_ROWS = 300
_MEMORY_LIMIT = ("--memory-limit", "4GB")


def median(costs: tuple[Cost, ...]) -> Cost:
    """The middle times, with the highest memory."""
    return Cost(
        statistics.median(cost.seconds for cost in costs),
        max(cost.gigabytes for cost in costs),
        statistics.median(cost.cpu_seconds for cost in costs),
    )


def ratio(cost: Cost, peer: Cost) -> str:
    return (
        f"{cost.seconds / peer.seconds:.3g}× ({cost.seconds:.3g} s against {peer.seconds:.3g} s; "
        f"{cost.cpu_seconds / peer.cpu_seconds:.3g}× by CPU time)"
    )


@dataclass
class Bench:
    """Each measure is a method. They share inputs, and the timing of `run`."""

    folder: Path
    rows: int
    repeats: int
    earlier: Callable[[], Release]

    def alternate(self, *commands: Callable[[], Cost], times: int = 1) -> list[Cost]:
        """Commands that are compared take turns, so that a change in the load reaches all."""
        rounds = [[command() for command in commands] for _ in range(times * self.repeats)]
        return [median(costs) for costs in zip(*rounds, strict=True)]

    def file(self, suffix: str, times: int = 1) -> Path:
        return ngsim_file(self.folder / f"{times * self.rows}{suffix}", times * self.rows)

    def fresh(self, name: str) -> Path:
        (db := self.folder / f"{name}.duckdb").unlink(missing_ok=True)
        return db

    def demo(self, **environment: str) -> Cost:
        return probewave("demo", "--db", self.fresh("demo"), **environment)

    @cached_property
    def compiled(self) -> Cost:
        return self.demo()

    @cached_property
    def whole_run(self) -> list[Cost]:
        """The bare read and `run`, which leaves run.duckdb."""
        csv, _ = self.file(".csv"), self.compiled
        return self.alternate(
            lambda: python("-c", _BARE_READ, csv, self.fresh("bare")),
            partial(fresh_run, csv, self.folder / "run.duckdb"),
        )

    @property
    def built(self) -> Path:
        _ = self.whole_run
        return self.folder / "run.duckdb"

    def start(self) -> Iterator[Row]:
        file, earlier = small_probes(self.folder / "probes.csv", _SMALL_ROWS), self.earlier()

        def estimate(command: Callable[..., Cost], name: str) -> Cost:
            return command("estimate", file, "--penetration", "5%", "--db", self.fresh(name))

        both = partial(estimate, probewave, "small"), partial(estimate, earlier.run, "earlier")
        for command in both:  # compiles
            command()
        name = f"`estimate` on {_SMALL_ROWS} rows, against {earlier.name}"
        yield name, ratio(*self.alternate(*both, times=3))
        yield "Its database", f"{(self.folder / 'small.duckdb').stat().st_size / 1e6:.1f} MB"
        yield "`--help`", f"{self.alternate(partial(probewave, '--help'))[0].seconds:.2f} s"

    def first(self) -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as cache:
            demo = partial(self.demo, NUMBA_CACHE_DIR=cache, PROBEWAVE_CACHE_DIR=cache)
            cold, [warm] = demo(), self.alternate(demo)
        yield "The first `demo`, which compiles, against a later one", ratio(cold, warm)

    def run(self) -> Iterator[Row]:
        bare, run = self.whole_run
        yield "`run` from CSV, against bare DuckDB reading it into a database", ratio(run, bare)
        yield "Its peak memory", f"{run.gigabytes:.2f} GB"
        yield "Its database", f"{self.built.stat().st_size / self.rows:.0f} bytes a point"

    def text(self) -> Iterator[Row]:
        _, run = self.whole_run
        [padded] = self.alternate(partial(fresh_run, self.file(".txt"), self.fresh("text")))
        yield "`run` from padded text, against CSV", ratio(padded, run)

    def build(self) -> Iterator[Row]:
        def rebuild(*setting: str) -> Cost:
            return probewave("build", "--db", shutil.copy(self.built, self.fresh("new")), *setting)

        _, run = self.whole_run
        for setting in (("--bin-length", "200ft"), ("--penetrations", "30%,3%")):
            [cost] = self.alternate(partial(rebuild, *setting))
            yield f"`build {' '.join(setting)}`, against the run", ratio(cost, run)

    def views(self) -> Iterator[Row]:
        def seconds(view: str) -> float:
            with duckdb.connect(self.built, read_only=True) as con:
                start = time.perf_counter()
                con.sql(f"from {view}").to_arrow_table()
                return time.perf_counter() - start

        slowest, view = max(
            (statistics.median(seconds(view) for _ in range(self.repeats)), view)
            for view in ERROR_VIEWS
        )
        yield f"Reading all of the slowest error view, `{view}`", f"{slowest:.2g} s"

    def tenfold(self, suffix: str, label: str) -> Iterator[Row]:
        """The long run is made once, as its length evens out the noise."""
        _, db = self.compiled, self.fresh("tenfold")
        [once] = self.alternate(partial(fresh_run, self.file(suffix), db, *_MEMORY_LIMIT))
        cost = fresh_run(self.file(suffix, 10), db, *_MEMORY_LIMIT)
        db.unlink()
        name = f"Ten times the rows from {label}, with `{' '.join(_MEMORY_LIMIT)}`"
        yield name, f"{ratio(cost, once)}; {cost.gigabytes:.1f} GB"

    def denoising(self) -> Iterator[Row]:
        import denoising

        yield from denoising.measure(self.rows)

    def dashboard(self) -> Iterator[Row]:
        import dashboard

        yield from (row[:2] for row in dashboard.measure(self.built))


MEASURES: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "start": Bench.start,
    "first": Bench.first,
    "run": Bench.run,
    "text": Bench.text,
    "build": Bench.build,
    "views": Bench.views,
    "tenfold-csv": partial(Bench.tenfold, suffix=".csv", label="CSV"),
    "tenfold-parquet": partial(Bench.tenfold, suffix=".parquet", label="Parquet"),
    "denoising": Bench.denoising,
    "dashboard": Bench.dashboard,
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures probewave's speed.")
    parser.add_argument(
        "--only", nargs="+", choices=MEASURES, metavar="NAME", help=f"of: {', '.join(MEASURES)}"
    )
    parser.add_argument("--no-tenfold", action="store_true", help="skip the longest measures")
    parser.add_argument("--repeats", type=int, default=3, help="runs of which the median counts")
    parser.add_argument("--rows", type=int, default=I80_ROWS)
    parser.add_argument("--folder", type=Path, help="keep the inputs here; they take up to 12 GB")
    parser.add_argument(
        "--against",
        default="f9156de",
        metavar="RELEASE",
        help="a commit, or another install's probewave command (default: %(default)s)",
    )
    options = parser.parse_args()
    print(f"{options.rows:,} rows tiled from {origin()}, on {cores()} cores\n")
    print("| Measure | Measured |\n|---|---|")
    with workplace(options.folder) as folder:
        earlier = partial(release, options.against, folder)
        bench = Bench(folder, options.rows, options.repeats, earlier)
        for name in options.only or MEASURES:
            if not (options.no_tenfold and name.startswith("tenfold")):
                for row in MEASURES[name](bench):
                    print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
