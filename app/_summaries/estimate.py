"""The closing summary of `estimate`."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import duckdb

from probewave._presentation.text import count
from probewave._store.database import PathLike, fetch

from .summary import Summary

_SHOWN = 8


def summarize(
    con: duckdb.DuckDBPyConnection,
    db: PathLike,
    recordings: list[str],
    loaded: list[str],
    warnings: list[str],
) -> Summary:
    rows = fetch(
        con,
        "select * from estimate_summary inner join bin_layout using (site, recording, bins) "
        "inner join (select recording, simulated from internal.recordings) using (recording) "
        "cross join (select truth from internal.model_settings) "
        "where recording in ? order by bins desc, recording",
        recordings,
    )
    lines = [*loaded, *(line for row in rows[:_SHOWN] for line in _describe(row))]
    if len(rows) > _SHOWN:
        lines.append(f"and {len(rows) - _SHOWN} more: see the view estimate_summary")
    name = shlex.quote(str(db))
    lines += [
        "",
        "Try next:",
        f'  probewave sql --db {name} "from estimated_bins order by all limit 20"',
        f"  probewave dashboard --db {name}",
    ]
    found = fetch(
        con,
        "select min(recording) as recording, count(*) - 1 as more, "
        "arg_min(message, recording) as message from estimate_warnings "
        "where recording in ? group by kind order by kind",
        recordings,
    )
    for row in found:
        more = f" (and {row['more']} more: see estimate_warnings)" if row["more"] else ""
        warnings.append(f"{row['recording']}{more}: {row['message']}")
    return Summary(Path(db), lines, warnings)


def _describe(row: dict[str, Any]) -> Iterator[str]:
    yield ""
    yield f"{row['recording']}{' (SIMULATED data)' * row['simulated']}, by {row['estimator']}"
    if row["mean_speed_mps"] is None:
        return
    yield (
        f"  {count(row['bins'], 'bin')} of {row['bin_length_m']:.5g} m × "
        f"{row['bin_duration_s']:g} s, over {row['from_x_m']:z.1f} to {row['to_x_m']:.1f} m and "
        f"{row['from_time_s']:.12g} to {row['to_time_s']:.12g} s; "
        f"{int(row['probed_pct'])}% have a probe"
    )
    if row["anonymous"] and row["report_period_s"]:
        yield f"  A vehicle reports every {row['report_period_s']:.3g} s"
    yield f"  Mean speed {row['mean_speed_mps']:.1f} m/s"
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
