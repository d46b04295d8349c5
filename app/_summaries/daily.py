"""The closing summary of a command on a daily database: the days that it estimated."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import duckdb

from probewave._intake.report import LoadReport
from probewave._presentation.text import count, table
from probewave._store.database import PathLike, bound, fetch

from .estimate import limits, try_next
from .summary import Summary

_DAYS_SHOWN, _ROADS_SHOWN = 10, 4  # about a screen
_KMH_PER_MPS = 3.6


def summarize(
    con: duckdb.DuckDBPyConnection, db: PathLike, report: LoadReport, estimated: list[int]
) -> Summary:
    rows = fetch(con, bound("summaries/days", ids=estimated))
    roads = [list(days) for _, days in groupby(rows, lambda row: (row["site"], row["direction"]))]
    lines = [*report.text(), *(line for days in roads[:_ROADS_SHOWN] for line in _road(days))]
    if len(roads) > _ROADS_SHOWN:
        lines += ["", f"and {count(len(roads) - _ROADS_SHOWN, 'more road')}: see corridor_days"]
    lines += [""] * bool(lines) + [_held(con, bool(estimated))]
    lines += try_next(db, "from corridor_days order by date desc limit 10")
    return Summary(Path(db), lines, [*report.warnings, *limits(con, estimated)])


def _held(con: duckdb.DuckDBPyConnection, changed: bool) -> str:
    [held] = fetch(con, bound("summaries/days_held"))
    lead = "The" if changed else "No day needed estimating. The"
    if not held["days"]:
        return f"{lead} database holds no days."
    dates = " to ".join(map(str, dict.fromkeys([held["first_date"], held["last_date"]])))
    size = f"{count(held['days'], 'day')} of {count(held['roads'], 'road')}"
    return f"{lead} database holds {size}: {dates}."


def _road(days: list[dict[str, Any]]) -> Iterator[str]:
    last = days[-1]
    way = ", towards falling positions" if last["direction"] < 0 else ""
    yield ""
    yield f"{last['site']}{way}{' (SIMULATED data)' * last['simulated']}"
    yield (
        f"  km {last['low_m'] / 1000:z.1f} to {last['high_m'] / 1000:z.1f}, in bins of "
        f"{last['bin_length_m']:.5g} m × {last['bin_duration_s']:g} s; times in {last['time_zone']}"
    )
    if len(days) > _DAYS_SHOWN:
        yield f"  The last {_DAYS_SHOWN} of {len(days):,} days estimated:"
    header = ["  day", "time", "probes", "mean km/h", "scale"]
    yield from table([header, *map(_day, days[-_DAYS_SHOWN:])])


def _day(row: dict[str, Any]) -> list[str]:
    end = f"{row['to_local']:%H:%M}" if row["to_local"].date() == row["date"] else "24:00"
    speed = row["mean_speed_mps"]
    return [
        f"  {row['date']:%a %Y-%m-%d}",
        f"{row['from_local']:%H:%M} to {end}" if row["bins"] else "no bins",
        f"{row['vehicles']:,}",
        "-" if speed is None else f"{_KMH_PER_MPS * speed:.0f}",
        row["scale"],
    ]
