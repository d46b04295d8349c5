"""Builds a day's models in DuckDB, several at once."""

from functools import partial

import duckdb

from probewave._intake.cleaner import Cleaner, scratch_name
from probewave._intake.workspace import entered
from probewave._store.database import bound
from probewave.sql.catalog import TRACKS, Model
from probewave.sql.compose import duckdb_sql, slice_sql
from probewave.sql.scheduler import Cursors, Job, side_by_side

_AT_ONCE = 3
# A table of whole tracks has too few rows for DuckDB to share among its threads, so each thread
# gets a slice of this many points. That also bounds the memory of a long road's day.
_SLICE_POINTS = 210_000


class DayWorkspace(Cleaner):
    def __init__(self, con: duckdb.DuckDBPyConnection) -> None:
        super().__init__(con, daily=True)

    def build(self, *names: str) -> None:
        wanted = self.wanted(names)
        cursors = Cursors(partial(entered, self.con))

        def jobs_of(name: str) -> list[Job]:
            self.accept([name])
            return [partial(cursors.run, sql) for sql in self._statements(name, wanted[name])]

        inputs = {name: model.inputs for name, model in wanted.items()}
        side_by_side(inputs, jobs_of, _AT_ONCE, cursors.interrupt)

    def _statements(self, name: str, model: Model) -> list[str]:
        """What builds a model, in any order."""
        create = f"create {model.kind} {scratch_name(name)} as"
        if model.kind == "inline":
            return []
        if model.per_track:
            slices = self.run(bound("intake/track_slices", tracks=TRACKS, points=_SLICE_POINTS))
            if len(slices) > 1:
                self.run(f"{create} {slice_sql(model.name, 0, -1)} with no data")
                insert = f"insert into {scratch_name(name)}"
                return [f"{insert} {slice_sql(model.name, *ends)}" for ends in slices]
        return [f"{create} {duckdb_sql(model.name)}"]
