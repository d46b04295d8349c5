"""Runs the models of sql/1_clean on staged rows, in DuckDB, and stores what they give."""

from collections.abc import Iterator
from typing import Any

import duckdb

from probewave._options.loading import LoadOptions
from probewave._store.database import quote
from probewave.sql.catalog import models
from probewave.sql.compose import duckdb_sql

# Points whose lists are gathered at once: about 60 bytes each, which cannot spill to disk.
SLICE_POINTS = 5_000_000
_BYTES_PER_POINT = 400

# The small tables that cleaning reads beside staging.rows, with their columns.
INPUTS = {
    "staging.rules": "site varchar, location varchar, traffic varchar, filter_lanes boolean, "
    "max_gap_ms bigint, max_speed_mps double, jump_m double, turn_m double, "
    "recording_gap_ms bigint, recording_gap_m double, least_epoch_ms bigint, "
    "last_recording_id integer, last_track_id bigint",
    "staging.lanes": "lane integer",
    "staging.files": "file_id integer, rebase boolean, alone boolean, simulated boolean, "
    "anonymous boolean, numbered boolean, table_id integer",
    "staging.file_sites": "file_id integer, site varchar",
}


def rules(options: LoadOptions, last_recording_id: int = 0, last_track_id: int = 0) -> tuple:
    """The one row of staging.rules."""
    values = {
        "site": options.site,
        "location": options.location,
        "traffic": "subset" if options.probes else options.traffic,
        "filter_lanes": options.lanes is not None,
        "max_gap_ms": options.max_gap,
        # A step is a jump if it is longer than this speed allows, plus jump_m of noise.
        "max_speed_mps": 100.0,
        "jump_m": 20.0,
        # A vehicle that goes back this far has turned round.
        "turn_m": 100.0,
        # Nothing seen for this long, or this far, ends a recording.
        "recording_gap_ms": 1_800_000,
        "recording_gap_m": 10_000.0,
        # Later times (1979) are a clock, earlier ones elapsed.
        "least_epoch_ms": 300_000_000_000,
        "last_recording_id": last_recording_id,
        "last_track_id": last_track_id,
    }
    return tuple(values.values())


class Cleaner:
    """Builds staging tables on demand, each once."""

    def __init__(self, con: duckdb.DuckDBPyConnection) -> None:
        self._con = con
        self._built: set[str] = set()

    def run(self, sql: str) -> list[tuple[Any, ...]]:
        return self._con.execute(sql).fetchall()

    def provide(self, name: str, rows: list[tuple]) -> None:
        self.run(f"create table {name} ({INPUTS[name]})")
        self.insert(name, rows)

    def insert(self, table: str, rows: list[tuple]) -> None:
        for start in range(0, len(rows), 1000):
            values = (f"({', '.join(map(_literal, row))})" for row in rows[start : start + 1000])
            self.run(f"insert into {table} values {', '.join(values)}")

    def build(self, *names: str) -> None:
        for name in names:
            model = models().get(name)
            if model and name not in self._built:
                self.build(*sorted(model.inputs))
                if model.kind != "inline":
                    self.run(f"create table {name} as {duckdb_sql(name)}")
                self._built.add(name)

    def store(self, name: str) -> None:
        """Adds the rows of staging.<name> to internal.<name>."""
        self.build(*sorted(models()[f"staging.{name}"].inputs))
        self.run(f"insert into internal.{name} by name {duckdb_sql(f'staging.{name}')}")

    def store_tracks(self) -> None:
        self.build(*sorted(models()["staging.tracks"].inputs))
        query = duckdb_sql("staging.tracks").replace("staging.track_keys", "staging.slice")
        for low, high in self._slices():
            keys = f"from staging.track_keys where track_id between {low} and {high}"
            self.run(f"create or replace table staging.slice as {keys}")
            self.run(f"insert into internal.tracks by name from ({query}) order by track_id")

    def _slices(self) -> Iterator[tuple[int, int]]:
        [(limit,)] = self.run("select parse_formatted_bytes(current_setting('memory_limit'))")
        most = min(SLICE_POINTS, limit // _BYTES_PER_POINT)
        yield from self.run(
            "select min(track_id), max(track_id) from ("
            f"select track_id, sum(points) over (order by track_id) // {most} as slice "
            "from staging.track_keys) group by slice order by slice"
        )


def _literal(value: object) -> str:
    """Python parameters would make DuckDB import pandas, which takes longer than a small load."""
    if isinstance(value, str):
        return quote(value.replace("\0", ""))
    return "null" if value is None else repr(value)
