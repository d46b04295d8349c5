"""Runs the models of sql/1_clean on staged rows, in DuckDB, and stores what they give."""

from collections.abc import Iterable, Iterator
from typing import Any

import duckdb

from probewave._store.database import bound, insert_rows
from probewave.sql.catalog import Model, models, stand_ins
from probewave.sql.compose import duckdb_sql

from .rules import INPUTS
from .shortcuts import skipped

# Points whose lists are gathered at once: about 60 bytes each, which cannot spill to disk.
SLICE_POINTS = 5_000_000
_BYTES_PER_POINT = 400


def scratch_name(name: str) -> str:
    """Where a relation is made in the workspace. There it hides the database's of that name."""
    return name if name.startswith("staging.") else f"staging.{name}"


class Cleaner:
    """Builds models in the workspace on demand, each once. If `daily`, stand-ins come first."""

    def __init__(self, con: duckdb.DuckDBPyConnection, daily: bool = False) -> None:
        self.con = con
        self.daily = daily
        self._built: set[str] = set()

    def run(self, sql: str) -> list[tuple[Any, ...]]:
        return self.con.execute(sql).fetchall()

    def provide(self, name: str, rows: list[tuple]) -> None:
        self.run(f"create table {name} ({INPUTS[name]})")
        self.insert(name, rows)

    def insert(self, table: str, rows: list[tuple]) -> None:
        insert_rows(self.con, table, rows)

    def give(self, name: str, select: str, kind: str = "view") -> None:
        """Has the models read this in place of the relation `name`."""
        self.run(f"create {kind} {scratch_name(name)} as {select}")
        self._built.add(name)

    def accept(self, names: Iterable[str]) -> None:
        """Has the models read these as the database holds them."""
        self._built.update(names)

    def model(self, name: str) -> Model | None:
        """The model that is to make a relation, unless it is given or made already."""
        if name in self._built:
            return None
        return (stand_ins().get(name) if self.daily else None) or models().get(name)

    def build(self, *names: str) -> None:
        for name in names:
            if (model := self.model(name)) and not skipped(self, name):
                self.build(*sorted(model.inputs))
                if model.kind != "inline":
                    self.give(name, duckdb_sql(model.name), model.kind)
                self._built.add(name)

    def wanted(self, names: tuple[str, ...]) -> dict[str, Model]:
        """The models that these need and that are not yet built, by the name that each goes by."""
        wanted: dict[str, Model] = {}
        unseen = list(names)
        while unseen:
            name = unseen.pop()
            if name not in wanted and (model := self.model(name)) and not skipped(self, name):
                wanted[name] = model
                unseen += model.inputs
        # To see whether one model can be skipped, others may have been built.
        return {name: model for name, model in wanted.items() if self.model(name)}

    def rows_of(self, name: str) -> str:
        """A query for the rows of a model that only the caller reads, and so is not stored."""
        self.build(*sorted(models()[name].inputs))
        return duckdb_sql(name)

    def store(self, name: str) -> None:
        """Adds the rows of staging.<name> to internal.<name>."""
        self.run(f"insert into internal.{name} by name {self.rows_of(f'staging.{name}')}")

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
        yield from self.run(bound("intake/track_slices", tracks="staging.track_keys", points=most))
