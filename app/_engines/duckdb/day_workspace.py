"""Builds a day's models side by side, since few of them keep every core busy alone."""

from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress

import duckdb

from probewave._intake.cleaner import Cleaner, scratch_name
from probewave._intake.workspace import entered
from probewave._store.database import bound
from probewave.sql.catalog import TRACKS, Model
from probewave.sql.compose import duckdb_sql, slice_sql

_AT_ONCE = 3
# A table of whole tracks has too few rows for DuckDB to share among its threads, so each thread
# gets a slice of this many points. That also bounds the memory of a long road's day.
_SLICE_POINTS = 210_000


class DayWorkspace(Cleaner):
    def __init__(self, con: duckdb.DuckDBPyConnection) -> None:
        super().__init__(con, daily=True)
        self._cursors: set[duckdb.DuckDBPyConnection] = set()

    def build(self, *names: str) -> None:
        waiting = self.wanted(names)
        running: dict[Future[None], str] = {}
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            try:
                while waiting or running:
                    unfinished = {*waiting, *running.values()}
                    for name in [
                        n for n, model in waiting.items() if not model.inputs & unfinished
                    ]:
                        model = waiting.pop(name)
                        self.accept([name])
                        for statement in self._statements(name, model):
                            running[pool.submit(self._run_apart, statement)] = name
                    if running and unfinished == {*waiting, *running.values()}:
                        for future in wait(running, return_when=FIRST_COMPLETED).done:
                            future.result()
                            del running[future]
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                for cursor in list(self._cursors):
                    with suppress(duckdb.Error):
                        cursor.interrupt()
                raise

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

    def _run_apart(self, statement: str) -> None:
        with entered(self.con) as cursor:
            self._cursors.add(cursor)
            try:
                cursor.execute(statement).fetchall()
            finally:
                self._cursors.discard(cursor)
