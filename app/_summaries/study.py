"""The closing summary of a command: what is held, the calibration, headline errors, what next."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import duckdb

from probewave._presentation.text import count, percent, table
from probewave._store.database import PathLike, fetch
from probewave.loaders.errors import shell_word
from probewave.sql.queries import query

from . import emissions
from .estimate import daily_hint
from .summary import Summary

Row = dict[str, Any]

LIGHT_TRAFFIC = "Nearly empty bins inflate mean_pct here. Larger bins suit light traffic better."
# In congestion the two measures lie within a fifth of each other, and small errors mislead nobody.
_MISLEADING_RATIO, _MISLEADING_PCT = 1.5, 50
_MOSTLY_BOUNDED_PCT = 90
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
    step = f"To bring the results up to date: probewave build --db {shell_word(db)}"
    return Summary(Path(db), [*loaded, "", step], warnings)


def summarize(
    con: duckdb.DuckDBPyConnection, db: PathLike, loaded: Sequence[str], warnings: Sequence[str]
) -> Summary:
    recordings = fetch(con, query("study/recordings"))
    studied = [row for row in recordings if row["studied"]]
    fits = {row["site"]: row for row in fetch(con, query("study/calibration"))}
    along = fetch(con, "from lagrangian_errors order by sampling_period_s")
    binned = fetch(con, query("study/density_errors"))
    lines = [*loaded, "", *_recordings(recordings)]
    for site in list(dict.fromkeys(row["site"] for row in studied))[:_SHOWN]:
        simulated = any(row["simulated"] for row in studied if row["site"] == site)
        lines += ["", f"Site {site}{' (SIMULATED data)' if simulated else ''}"]
        lines += _calibration(fits[site])
        lines += _vehicle_errors([row for row in along if row["site"] == site], fits[site])
        lines += _densities([row for row in binned if row["site"] == site])
    lines += daily_hint(con, [row["recording_id"] for row in recordings])
    lines += ["", *_next_steps(shell_word(db), recordings, bool(along))]
    found = [*warnings, *_warnings(con, recordings, warnings)]
    found += emissions.warnings(con, [row["recording"] for row in recordings])
    return Summary(Path(db), lines[1:] if not loaded else lines, found)


def _recordings(recordings: list[Row]) -> Iterator[str]:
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


def _calibration(fit: Row) -> Iterator[str]:
    if fit["source"] is None:
        yield f"  Not calibrated: {fit['problem']}."
        yield "  So the paper's Method 1 is not scored here."
        return
    origin = {"paper": "the paper's", "given": "as given"}.get(fit["source"]) or (
        f"{fit['truth']} density, R² {fit['r2']:.2f}, {count(fit['outliers'], 'outlier')}"
    )
    yield (
        f"  Calibration: A = {fit['a']:.1f} m²/s, B = {fit['b']:.1f} m²/s, "
        f"jam density {fit['rho_jam']:.3f} veh/m ({origin})"
    )
    if not _method1_applies(fit):
        yield "  Most speeds are beyond the range of these constants, so Method 1 is not scored."


def _method1_applies(fit: Row) -> bool:
    """Where truth and probes are both held at a bound they agree, which is no sign of accuracy."""
    return fit["source"] is not None and (fit["bounded_pct"] or 0) <= _MOSTLY_BOUNDED_PCT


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


def _vehicle_errors(rows: list[Row], fit: Row) -> list[str]:
    left_out = () if _method1_applies(fit) else ("rho1", "q1")
    labels = {name: label for name, label in _QUANTITIES.items() if name not in left_out}
    cells = [(row["quantity"], row["sampling_period_s"], row["mean_pct"]) for row in rows]
    return _grid("Error along a trajectory, reporting every", cells, labels, "{:g} s")


def _densities(rows: list[Row]) -> list[str]:
    if not rows:
        return []
    title = f"Density error in bins ({rows[0]['sampling_period_s']:g} s), with probes at"
    cells = [(row["estimator"], row["penetration_pct"], row["weighted_pct"]) for row in rows]
    return [
        *_grid(title, cells, _ESTIMATORS, "{:g}%"),
        "  Each is the sum of errors ÷ the sum of true densities: weighted_pct in density_errors.",
        *([f"  {LIGHT_TRAFFIC}"] if any(map(ruled_by_empty_bins, rows)) else []),
    ]


def ruled_by_empty_bins(row: Row) -> bool:
    """Whether a row's mean_pct is so far above its weighted_pct that it misleads."""
    weighted, mean = row.get("weighted_pct") or 0, row["mean_pct"] or 0
    return weighted > 0 and mean > max(_MISLEADING_RATIO * weighted, _MISLEADING_PCT)


def _warnings(
    con: duckdb.DuckDBPyConnection, recordings: list[Row], said: Sequence[str]
) -> Iterator[str]:
    def names(rows: list[Row]) -> str:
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
    [(shortest,)] = con.execute("from internal.sampling_periods order by 1 limit 1").fetchall()
    if slow := [
        row
        for row in recordings
        if shortest < 0.8 * (row["step_ms"] or 0) and row["traffic"] != "subset"
    ]:
        yield (
            f"{names(slow)}: recorded every {slow[0]['step_ms'] / 1000:g} s, so shorter sampling "
            "periods are skipped. Set longer ones with --sampling-periods."
        )


def _next_steps(db: str, recordings: list[Row], scored: bool) -> list[str]:
    if any(row["traffic"] == "complete" for row in recordings):
        shown, plan = "density_errors order by all", "density --max-error 10 --weighted"
    elif scored:
        shown, plan = "lagrangian_errors order by all", "acceleration --max-error 30"
    elif any(row["studied"] for row in recordings):
        shown, plan = "ground_truth limit 20", None
    else:
        shown, plan = "estimated_bins order by all limit 20", None
    return [
        "Try next:",
        f'  probewave sql --db {db} "from {shown}"',
        *([f"  probewave plan --db {db} --quantity {plan}"] if plan else []),
        f"  probewave dashboard --db {db}",
    ]
