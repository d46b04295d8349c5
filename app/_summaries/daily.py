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
_LATEST_DAYS = (
    "select site, direction, date, delay_per_vehicle_s, delay_vehicle_hours "
    "from corridor_days order by date desc limit 10"
)
_LEAST_RELIABLE = "from reliability order by lottr desc limit 10"


def summarize(
    con: duckdb.DuckDBPyConnection, db: PathLike, report: LoadReport, estimated: list[int]
) -> Summary:
    rows = fetch(con, bound("summaries/days", ids=estimated))
    roads = [list(days) for _, days in groupby(rows, lambda row: (row["site"], row["direction"]))]
    lines = [*report.text(), *(line for days in roads[:_ROADS_SHOWN] for line in _road(days))]
    if len(roads) > _ROADS_SHOWN:
        lines += ["", f"and {count(len(roads) - _ROADS_SHOWN, 'more road')}: see corridor_days"]
    [held] = fetch(con, bound("summaries/days_held"))
    lines += [""] * bool(lines) + [_held(held, bool(estimated))]
    only_segments = held["has_segments"] and not held["days"]
    lines += try_next(db, _LEAST_RELIABLE if only_segments else _LATEST_DAYS)
    warnings = [*report.warnings, *limits(con, estimated)]
    return Summary(Path(db), lines if lines[0] else lines[1:], warnings)


def _held(held: dict[str, Any], changed: bool) -> str:
    if not held["days"]:
        return "The database holds no days of any road."
    lead = "The" if changed else "No day needed estimating. The"
    dates = " to ".join(map(str, dict.fromkeys([held["first_date"], held["last_date"]])))
    size = f"{count(held['days'], 'day')} of {count(held['roads'], 'road')}"
    return f"{lead} database holds {size}: {dates}."


def _road(days: list[dict[str, Any]]) -> Iterator[str]:
    last = days[-1]
    way = ", towards falling positions" if last["direction"] < 0 else ""
    yield ""
    yield f"{last['site']}{way}{' (SIMULATED data)' * last['simulated']}"
    if binned := [row for row in days if row["bins"]]:
        yield _extent(binned[-1])
    if len(days) > _DAYS_SHOWN:
        yield f"  The last {_DAYS_SHOWN} of {len(days):,} days estimated:"
    rows = [_day(row) for row in days[-_DAYS_SHOWN:]]
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    yield from table([headings, *([row[heading] or "-" for heading in headings] for row in rows)])
    if scales := sorted({row["scale"] for row in days} - {"none"}):
        yield f"  Density takes its scale from: {'; '.join(scales)}. Ranges are 90% intervals."
    if any(row["delay_per_vehicle_s"] and row["delay_vehicle_hours"] is None for row in days):
        yield "  From speeds alone, quiet hours count like busy ones: time lost may be too low."
    if any(row["trucks_from"] == "unknown" for row in days):
        yield "  CO2 counts every vehicle as a car; --truck-share adds trucks."


def _extent(row: dict[str, Any]) -> str:
    return (
        f"  km {row['low_m'] / 1000:z.1f} to {row['high_m'] / 1000:z.1f}, in bins of "
        f"{row['bin_length_m']:.5g} m × {row['bin_duration_s']:g} s; times in {row['time_zone']}"
    )


def _day(row: dict[str, Any]) -> dict[str, str | None]:
    def figure(column: str, factor: float = 1, digits: int = 0) -> str | None:
        return None if row[column] is None else f"{factor * row[column]:,.{digits}f}"

    end = f"{row['to_local']:%H:%M}" if row["to_local"].date() == row["date"] else "24:00"
    delay, low, high = (figure(f"delay_vehicle_hours{part}") for part in ("", "_low", "_high"))
    return {
        "day": f"{row['date']:%a %Y-%m-%d}",
        "time": f"{row['from_local']:%H:%M} to {end}" if row["bins"] else "no speeds",
        "probes": figure("vehicles") if row["vehicles"] else None,
        "km/h": figure("mean_speed_mps", _KMH_PER_MPS),
        "min lost a trip": figure("delay_per_vehicle_s", 1 / 60, 1),
        "delay (vehicle-hours)": f"{delay} ({low} to {high})" if delay and low else delay,
        "t CO2 (MOVES)": figure("co2_kg", 1 / 1000, 1),
    }
