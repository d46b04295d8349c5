"""The closing summary of `validate`."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import duckdb

from probewave._presentation.text import count
from probewave._store.database import PathLike, fetch, is_daily

from .summary import Summary

_QUANTITIES = ("speed", "flow", "density")
# With fewer measurements than this inside a 90% interval, it is plainly too narrow.
_LEAST_INSIDE_PCT = 75
# An estimate that errs by this many times the baseline's error is plainly worse.
_WORSE = 1.15


def summarize(con: duckdb.DuckDBPyConnection, db: PathLike) -> Summary:
    rows = fetch(con, "from holdout_errors where error_pct is not null")
    if not rows:
        cause = "Nothing could be predicted: that takes at least two probes, stations or segments."
        return Summary(Path(db), [], [cause])
    rows.sort(key=lambda row: (row["site"], _QUANTITIES.index(row["quantity"])))
    lines = ["Probes and stations were hidden a fifth at a time, and predicted from the rest."]
    for site, own in groupby(rows, lambda row: row["site"]):
        lines += _table(site, list(own), "day" if is_daily(con) else "recording")
    lines += [
        "",
        "An error is the sum of misses ÷ the sum of measurements, whose own noise it includes.",
        "The baseline is a straight line between stations, or the mean speed of probes nearby.",
        "The view holdout_errors has these figures.",
    ]
    return Summary(Path(db), lines, [warning for row in rows for warning in _doubts(row)])


def _table(site: str, rows: list[dict[str, Any]], unit: str) -> Iterator[str]:
    yield ""
    yield f"{site}, {count(max(row['checked_recordings'] for row in rows), unit)}"
    yield "               error  baseline  in the 90% interval  measurements"
    for row in rows:
        baseline = "none" if row["baseline_pct"] is None else f"{row['baseline_pct']:.1f}%"
        yield (
            f"  {row['quantity']:<10}{row['error_pct']:>7.1f}%{baseline:>10}"
            f"{row['in_interval_pct']:>20.0f}%{row['measurements']:>14,}"
        )
    if all(row["quantity"] == "speed" for row in rows):
        yield "  Flow and density need two detectors, or one and --penetration or --model."


def _doubts(row: dict[str, Any]) -> Iterator[str]:
    name = f"{row['site']}: {row['quantity']}"
    if row["in_interval_pct"] < _LEAST_INSIDE_PCT:
        yield (
            f"{name} lay inside its 90% interval only {row['in_interval_pct']:.0f}% of the time. "
            "Take the intervals as too narrow, and look for faulty stations in detector_health."
        )
    if row["baseline_pct"] is not None and row["error_pct"] > _WORSE * row["baseline_pct"] + 1:
        yield (
            f"{name} errs by more than the plain baseline. Check that the probes and the detectors "
            "share one clock and one scale of positions."
        )
