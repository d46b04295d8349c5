"""Chooses the recording, hour and stretches, and reads the traffic on them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._store.database import bound, fetch
from probewave.loaders.errors import shown
from probewave.sql.compose import duckdb_sql
from probewave.sql.queries import query


@dataclass(frozen=True)
class Link:
    number: int
    from_x_m: float  # as in the file, so they may fall along travel
    to_x_m: float
    vehicles_per_hour: float
    speed_mps: float
    mode_seconds: dict[str, dict[int, float]]  # by road load, then by opModeID


@dataclass(frozen=True)
class Hour:
    start: datetime | None  # local; None where the recording has no clock, and all of it counts
    covered_s: float


def choose_recording(
    con: duckdb.DuckDBPyConnection, name: str | None, day: date | None
) -> tuple[dict[str, Any], list[str]]:
    """The one named, or else the latest; and the names of the others that would do as well."""
    rows = fetch(con, query("emissions/exportable"))
    fitting = [row for row in rows if name in (None, row["recording"])]
    fitting = [row for row in fitting if day is None or row["date"] in (None, day)]
    if not fitting:
        held = shown(", ".join(row["recording"] for row in rows), 200) or "none"
        wanted = " ".join([*[f"named {shown(name)}"] * bool(name), *[f"on {day}"] * bool(day)])
        raise ProbewaveError(
            f"There is no recording {wanted or 'to export'}. Give --recording one of these: {held}."
        )
    chosen, *others = fitting
    if not chosen["estimated"] and chosen["traffic"] == "subset":
        raise ProbewaveError(
            f"{chosen['recording']}: holds only some of the vehicles, so it has no volumes. Use "
            "`probewave estimate` with --detector, --model or --penetration."
        )
    return chosen, [row["recording"] for row in others if row["date"] == chosen["date"]]


def choose_hour(
    con: duckdb.DuckDBPyConnection, recording: dict[str, Any], day: date | None, hour: int | None
) -> Hour:
    """The busiest of the hours that fit. Leaves the table `traffic` for `read`."""
    steps = bound("emissions/hour_steps", recording_id=recording["recording_id"])
    source = "estimated" if recording["estimated"] else "loaded"
    con.execute(f"create temp table hour_steps as {steps}").fetchall()
    con.execute(f"create temp table traffic as {query(f'emissions/{source}_traffic')}").fetchall()
    hours = [Hour(*row) for row in con.execute(query("emissions/hours")).fetchall()]
    if not hours:
        remedy = (
            "Give `probewave estimate` a --detector, --model or --penetration"
            if recording["estimated"]
            else "Build it with shorter bins"
        )
        raise ProbewaveError(f"{recording['recording']}: has no bin with a density. {remedy}.")
    for found in hours:
        if not found.start or (
            day in (None, found.start.date()) and hour in (None, found.start.hour)
        ):
            return found
    starts = sorted(found.start for found in hours if found.start)
    raise ProbewaveError(
        f"{recording['recording']}: has no traffic in that hour. Its hours begin from "
        f"{starts[0]:%Y-%m-%d %H:%M} to {starts[-1]:%Y-%m-%d %H:%M} ({recording['time_zone']}), "
        "perhaps with gaps. Change --hour or --date."
    )


def bin_edges(
    recording: dict[str, Any], edges_m: Sequence[float] | None, length_m: float
) -> list[int]:
    """Links are made of whole bins, so each edge moves to the nearest edge of a bin."""
    start, size, bins = (recording[key] for key in ("from_x_m", "bin_length_m", "x_bins"))
    if edges_m is None:
        return [*range(0, bins, max(1, round(length_m / size))), bins]
    edges = sorted(round((recording["direction"] * x_m - start) / size) for x_m in edges_m)
    if edges[0] < 0 or edges[-1] > bins or len(set(edges)) < max(len(edges), 2):
        low, high = sorted(_position(recording, edge) for edge in (0, bins))
        raise ProbewaveError(
            f"--links: give two or more positions from {low:z.0f} to {high:z.0f} m, at least a "
            f"bin ({size:.4g} m) apart."
        )
    return edges


def _position(recording: dict[str, Any], edge: int) -> float:
    return float(
        recording["direction"] * (recording["from_x_m"] + edge * recording["bin_length_m"])
    )


def read(
    con: duckdb.DuckDBPyConnection, recording: dict[str, Any], hour: Hour, edges: list[int]
) -> list[Link]:
    """The links that have traffic, numbered along the road."""
    bins = bound("emissions/link_bins", edges=edges, local_hour=hour.start)
    con.execute(f"create temp table link_bins as {bins}").fetchall()
    if recording["estimated"]:
        modes = query("emissions/estimated_link_modes")
    else:
        modes = duckdb_sql("internal.link_modes")
    seconds: dict[int, dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for number, road_load, op_mode, spent in con.execute(modes).fetchall():
        if spent > 0:
            seconds[number][road_load][op_mode] = spent
    places = [_position(recording, edge) for edge in edges]
    found = []
    for number, time_s, distance_m in con.execute(query("emissions/link_traffic")).fetchall():
        if number in seconds:
            start, end = places[number - 1 : number + 1]
            volume = distance_m / abs(end - start) * 3600 / hour.covered_s
            found.append(Link(number, start, end, volume, distance_m / time_s, seconds[number]))
    return found
