"""The closing summary of a command: what is held, the calibration, headline errors, what next."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import duckdb

from probewave._presentation.text import count, percent, table
from probewave._store.database import PathLike, fetch

from .summary import Summary

_SHOWN = 8
_QUANTITIES = {
    "v": "speed",
    "a": "acceleration",
    "rho1": "density (Method 1)",
    "q1": "deviation (Method 1)",
    "hc": "HC emission",
    "power": "power demand",
}
_ESTIMATORS = {
    "fused": "fused",
    "ptm1": "Method 1 (bins with a report)",
    "lwr": "LWR (bins with a report)",
    "scaled_count": "probe time ÷ penetration",
    "site_mean": "site mean (no probes)",
}


def after_load(db: PathLike, loaded: Sequence[str], warnings: Sequence[str]) -> Summary:
    step = f"To bring the results up to date: probewave build --db {shlex.quote(str(db))}"
    return Summary(Path(db), [*loaded, "", step], warnings)


def summarize(
    con: duckdb.DuckDBPyConnection, db: PathLike, loaded: Sequence[str], warnings: Sequence[str]
) -> Summary:
    recordings = fetch(
        con,
        "select * from internal.recordings inner join bin_layout using (site, recording) "
        "order by recording_id",
    )
    lines = [*loaded, "", *_recordings(recordings)]
    studied = {row["site"] for row in fetch(con, "select distinct site from calibration")}
    sites = list(dict.fromkeys(row["site"] for row in recordings if row["site"] in studied))
    for site in sites[:_SHOWN]:
        simulated = any(row["simulated"] for row in recordings if row["site"] == site)
        lines += ["", f"Site {site}{' (SIMULATED data)' if simulated else ''}"]
        lines += [*_calibration(con, site), *_vehicle_errors(con, site), *_densities(con, site)]
    lines += [
        "",
        *_next_steps(shlex.quote(str(db)), any(r["traffic"] == "complete" for r in recordings)),
    ]
    found = [*warnings, *_warnings(con, recordings, warnings)]
    return Summary(Path(db), lines[1:] if not loaded else lines, found)


def _recordings(recordings: list[dict[str, Any]]) -> Iterator[str]:
    yield f"The database holds {count(len(recordings), 'recording')}."
    for row in recordings[:_SHOWN]:
        marks = ["simulated"] if row["simulated"] else []
        marks += [] if row["traffic"] == "complete" else ["not all the traffic"]
        size = f"{count(row['vehicles'] or 0, 'vehicle')}, {count(row['points'], 'point')}"
        yield f"  {row['recording']}: {', '.join([size, *marks])}"
        if row["bins"]:
            yield (
                f"    {count(row['bins'], 'bin')} of {row['bin_length_m']:.5g} m × "
                f"{row['bin_duration_s']:g} s, over {row['from_x_m']:.1f} to {row['to_x_m']:.1f} m "
                f"and {row['from_time_s']:.12g} to {row['to_time_s']:.12g} s"
            )
    if len(recordings) > _SHOWN:
        yield f"  and {len(recordings) - _SHOWN} more: see the views recordings and bin_layout"


def _calibration(con: duckdb.DuckDBPyConnection, site: str) -> Iterator[str]:
    [fit] = fetch(
        con,
        "select * from calibration semi join internal.model_settings using (truth) where site = ?",
        site,
    )
    if fit["source"] is None:
        yield f"  Not calibrated: {fit['problem']}."
        yield "  Errors along trajectories use the paper's constants."
        return
    origin = {"paper": "the paper's", "given": "as given"}.get(fit["source"]) or (
        f"{fit['truth']} density, R² {fit['r2']:.2f}, {count(fit['outliers'], 'outlier')}"
    )
    yield (
        f"  Calibration: A = {fit['a']:.1f} m²/s, B = {fit['b']:.1f} m²/s, "
        f"jam density {fit['rho_jam']:.3f} veh/m ({origin})"
    )


def _grid(title: str, rows: list[tuple], labels: dict[str, str], heading: str) -> list[str]:
    """A table from (row key, column value, percentage) triples, columns in the order given."""
    cells = {(key, column): value for key, column, value in rows}
    columns = list(dict.fromkeys(column for _, column, _ in rows))
    body = [
        [f"  {label}", *(percent(cells.get((key, column))) for column in columns)]
        for key, label in labels.items()
        if any(cells.get((key, column)) is not None for column in columns)
    ]
    return ["", *table([[title, *map(heading.format, columns)], *body])] if body else []


def _vehicle_errors(con: duckdb.DuckDBPyConnection, site: str) -> list[str]:
    rows = con.execute(
        "select quantity, sampling_period_s, mean_pct from lagrangian_errors where site = ? "
        "order by sampling_period_s",
        [site],
    ).fetchall()
    return _grid("Error along a trajectory, reporting every", rows, _QUANTITIES, "{:g} s")


def _densities(con: duckdb.DuckDBPyConnection, site: str) -> list[str]:
    rows = con.execute(
        """
        select estimator, 100 * penetration, avg(mean_pct), sampling_period_s
        from density_errors semi join internal.model_settings using (truth) where site = ?
        group by estimator, penetration, sampling_period_s
        qualify sampling_period_s = min(sampling_period_s) over () order by 2 desc
        """,
        [site],
    ).fetchall()
    if not rows:
        return []
    title = f"Density error in bins ({rows[0][3]:g} s), with probes at"
    return _grid(title, [row[:3] for row in rows], _ESTIMATORS, "{:g}%")


def _warnings(
    con: duckdb.DuckDBPyConnection, recordings: list[dict[str, Any]], said: Sequence[str]
) -> Iterator[str]:
    def names(rows: list[dict[str, Any]]) -> str:
        more = f" and {len(rows) - 3} more" if len(rows) > 3 else ""
        return ", ".join(row["recording"] for row in rows[:3]) + more

    if empty := [row for row in recordings if not row["bins"]]:
        yield f"{names(empty)}: no whole bin fits. Try a smaller --bin-length or --bin-duration."
    suspect = [row for row in recordings if row["traffic"] == "suspect"]
    if suspect and not any("--traffic" in warning for warning in said):
        yield (
            f"{names(suspect)}: looks like a subset of the traffic, so its densities are too low. "
            "Load it with --traffic subset or --traffic complete to say which it is."
        )
    [(shortest,)] = con.execute("select min(#1) from internal.sampling_periods").fetchall()
    if slow := [
        row
        for row in recordings
        if shortest < 0.8 * (row["step_ms"] or 0) and row["traffic"] != "subset"
    ]:
        yield (
            f"{names(slow)}: recorded every {slow[0]['step_ms'] / 1000:g} s, so shorter sampling "
            "periods are skipped. Set longer ones with --sampling-periods."
        )


def _next_steps(db: str, complete: bool) -> list[str]:
    view = "density_errors" if complete else "lagrangian_errors"
    plan = "density --max-error 10" if complete else "acceleration --max-error 30"
    return [
        "Try next:",
        f'  probewave sql --db {db} "from {view} order by all"',
        f"  probewave plan --db {db} --quantity {plan}",
        f"  probewave dashboard --db {db}",
    ]
