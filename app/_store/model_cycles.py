"""The model file's `drive_cycles`: a sample of a site's speeds at 1 Hz, a text for each run.

Sparse reports borrow their operating modes from them. Files of earlier releases have none.
"""

import re
from collections.abc import Mapping
from itertools import groupby
from typing import Any

import duckdb

from probewave.sql.compose import duckdb_sql

from .database import quote

_KEY = "drive_cycles"
_MOST_SECONDS = 30_000  # keeps the file under 200 kB
_SHORTEST_S = 10
_SPEEDS = re.compile(r"\d{1,2}(\.\d+)?( \d{1,2}(\.\d+)?)+", re.ASCII)
_FASTEST_MPS = 99


def learn(con: duckdb.DuckDBPyConnection, site: str) -> list[str]:
    tracks = con.execute(
        f"select speeds_mps from ({duckdb_sql('internal.site_cycles')}) "
        f"where site = {quote(site)} order by place"
    ).fetchall()
    cycles, room = [], _MOST_SECONDS
    for (speeds,) in tracks:
        for sound, group in groupby(speeds, lambda v: v is not None and v < _FASTEST_MPS):
            if sound and len(run := list(group)[:room]) >= _SHORTEST_S:
                cycles.append(" ".join(f"{v:z.2f}" for v in run))
                room -= len(run)
    return cycles


def fault(content: Mapping[str, Any]) -> str | None:
    """Where the cycles are damaged, if they are."""
    cycles = content.get(_KEY, [])
    if not isinstance(cycles, list):
        return f".{_KEY}"
    sound = [isinstance(cycle, str) and bool(_SPEEDS.fullmatch(cycle)) for cycle in cycles]
    return None if all(sound) else f".{_KEY}[{sound.index(False)}]"


def store(
    con: duckdb.DuckDBPyConnection, content: Mapping[str, Any], recording_ids: list[int]
) -> None:
    """One row for each recording, with a NULL between one run and the next."""
    if cycles := content.get(_KEY):
        speeds = quote(f"[{',NULL,'.join(cycles).replace(' ', ',')}]")
        con.execute(
            "insert into internal.imported_cycles "
            f"select unnest({recording_ids}::integer[]), {speeds}::float[]"
        ).fetchall()
