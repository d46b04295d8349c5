"""What the summaries of `run` and `estimate` say about emissions."""

from collections.abc import Iterable, Iterator
from typing import Any

import duckdb

from probewave._store.database import bound, fetch

# From this length on, the default smoother blunts the accelerations of real drives.
_LONG_SPAN_S = 10
# Few roads have more trucks than this, but a fleet's feed often does.
_MANY_TRUCKS = 0.5


def warnings(con: duckdb.DuckDBPyConnection, recordings: Iterable[str]) -> list[str]:
    """Of smoothing that has grown with the trips, and of a doubtful share of trucks."""
    names = list(recordings)
    return [*_long_spans(con, names), *_trucks(con, names)]


def headline(con: duckdb.DuckDBPyConnection, recordings: Iterable[str]) -> str | None:
    """The estimated CO2 of these recordings together; None if they have no density."""
    rows = _totals(con, list(recordings))
    if not rows:
        return None
    line = f"CO2 by MOVES: {_kg(rows, 'total_kg')} kg"
    if all(row["low_kg"] is not None for row in rows):
        line += f" (90% interval {_kg(rows, 'low_kg')} to {_kg(rows, 'high_kg')})"
    if all(row["trucks_from"] == "unknown" for row in rows):
        return f"{line}, counting every vehicle as a car; --truck-share adds trucks"
    return f"{line}, with {sum(row['truck_share'] for row in rows) / len(rows):.0%} trucks"


def _totals(con: duckdb.DuckDBPyConnection, names: list[str]) -> list[dict[str, Any]]:
    return fetch(con, bound("emissions/co2_totals", recordings=names)) if names else []


def _kg(rows: list[dict[str, Any]], column: str) -> str:
    total = float(f"{sum(row[column] for row in rows):.3g}")
    return f"{total:,.0f}" if total >= 100 else f"{total:g}"


def _and_others(rows: list[dict[str, Any]]) -> str:
    return rows[0]["recording"] + (f" (and {len(rows) - 1} more)" if len(rows) > 1 else "")


def _long_spans(con: duckdb.DuckDBPyConnection, names: list[str]) -> Iterator[str]:
    sql = bound("emissions/long_spans", recordings=names, most_s=_LONG_SPAN_S)
    if names and (rows := fetch(con, sql)):
        flags = " ".join(f"--{stage}-span 1s" for stage in rows[0]["stages"])
        yield (
            f"{_and_others(rows)}: the smoothing span is a fraction of each trip, so a trip of "
            f"{rows[0]['trip_s'] / 60:,.0f} minutes is smoothed over {rows[0]['span_s']:,.0f} s. "
            "That flattens accelerations and lowers emissions, but for the model moves. Give the "
            f"span as a time: {flags}, or for noisy GPS --smoother loess --position-span 18s."
        )


def _trucks(con: duckdb.DuckDBPyConnection, names: list[str]) -> Iterator[str]:
    rows = [row for row in _totals(con, names) if row["trucks_from"] == "probes"]
    if many := [row for row in rows if row["truck_share"] > _MANY_TRUCKS]:
        yield (
            f"{_and_others(many)}: {many[0]['truck_share']:.0%} of the probes are trucks, and "
            "emissions take all the traffic to be like them. If it is not, give --truck-share."
        )
