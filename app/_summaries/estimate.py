"""The closing summary of `estimate`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import duckdb

from probewave._intake.report import LoadReport
from probewave._presentation.text import count
from probewave._store.database import PathLike, bound, fetch
from probewave._store.ids import among
from probewave.loaders.errors import shell_word

from . import emissions
from .summary import Summary

_SHOWN = 8
_HINT_HOURS = 1.5  # longer than any recording that the study is made for


def summarize(con: duckdb.DuckDBPyConnection, db: PathLike, report: LoadReport) -> Summary:
    ids = report.recording_ids
    rows = fetch(con, bound("summaries/estimates", ids=ids))
    lines = [*report.text(), *(line for row in rows[:_SHOWN] for line in _describe(row))]
    if len(rows) > _SHOWN:
        lines.append(f"and {len(rows) - _SHOWN} more: see the view estimate_summary")
    lines += [f"  {line}" for line in [emissions.headline(con, report.recordings)] if line]
    lines += daily_hint(con, ids)
    lines += try_next(db, "from estimated_bins order by all limit 20")
    return Summary(Path(db), lines, [*report.warnings, *limits(con, ids)])


def try_next(db: PathLike, sql: str) -> list[str]:
    name = shell_word(str(db))
    commands = [f"probewave sql --db {name} {shell_word(sql)}", f"probewave dashboard --db {name}"]
    return ["", "Try next:", *(f"  {command}" for command in commands)]


def limits(con: duckdb.DuckDBPyConnection, ids: list[int]) -> Iterator[str]:
    """A line for each kind of warning that these recordings have."""
    for row in fetch(con, bound("summaries/estimate_warnings", ids=ids)):
        more = f" (and {row['more']} more: see estimate_warnings)" if row["more"] else ""
        yield f"{row['recording']}{more}: {row['message']}"
    names = f"select recording from internal.recordings where {among(ids)}"
    yield from emissions.warnings(con, [name for (name,) in con.execute(names).fetchall()])


def daily_hint(con: duckdb.DuckDBPyConnection, ids: list[int]) -> list[str]:
    [(hours,)] = con.execute(bound("summaries/clock_hours", ids=ids)).fetchall()
    if (hours or 0) < _HINT_HOURS:
        return []
    return [
        "",
        f"These probes span {hours:,.0f} hours of clock time. In a new database, `probewave "
        "estimate --daily` gives bins on the clock, a recording for each day, and delay.",
    ]


def _when(row: dict[str, Any]) -> str:
    if row["from_local"] is None:
        return f"{row['from_time_s']:.12g} to {row['to_time_s']:.12g} s"
    same_day = row["from_local"].date() == row["to_local"].date()
    end = f"{row['to_local']:%H:%M:%S}" if same_day else f"{row['to_local']:%Y-%m-%d %H:%M:%S}"
    return f"{row['from_local']:%Y-%m-%d %H:%M:%S} to {end} ({row['time_zone']})"


def _describe(row: dict[str, Any]) -> Iterator[str]:
    yield ""
    yield f"{row['recording']}{' (SIMULATED data)' * row['simulated']}, by {row['estimator']}"
    if row["mean_speed_mps"] is None:
        return
    yield (
        f"  {count(row['bins'], 'bin')} of {row['bin_length_m']:.5g} m × "
        f"{row['bin_duration_s']:g} s, over {row['from_x_m']:z.1f} to {row['to_x_m']:.1f} m and "
        f"{_when(row)}; "
        f"{int(row['probed_pct'])}% have a probe"
    )
    if row["anonymous"] and row["report_period_s"]:
        yield f"  A vehicle reports every {row['report_period_s']:.3g} s"
    yield f"  Mean speed {row['travel_speed_mps'] or 0:.1f} m/s"
    if row["mean_density_vpm"] is not None:
        width = row["interval_pct"]
        sure = f"{int(row['coverage_pct'])}% of bins have a density" if width is None else ""
        name = "density" if row["truth"] == "edie" else "count density"
        yield (
            f"  Mean {name} {row['mean_density_vpm']:.3f} veh/m and flow "
            f"{row['mean_flow_vps'] or 0:.2f} veh/s; scale: {row['scale']}; "
            + (sure or f"90% intervals are ±{width:.0f}%")
        )
    if row["estimated_penetration"] is not None:
        yield f"  Estimated penetration {100 * row['estimated_penetration']:.1f}%"
