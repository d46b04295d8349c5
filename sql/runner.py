"""Brings the models of a DuckDB database up to date, recomputing only what changed."""

from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache

import duckdb

from .adhoc import adhoc_macro
from .catalog import TRACKS, Model, built_models, models, upstream
from .compiled import digest
from .compose import duckdb_sql, slice_sql

# Points in one slice of a per-track model: enough to hide the cost of a query, and few enough to
# keep memory flat however large the input is.
SLICE_POINTS = 400_000
_MODELS_AT_ONCE = 3


class NameTakenError(Exception):
    """A user's own table or view has the name of a model."""


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


class Runner:
    """One build. `code` stands for the UDFs' version: when it changes, everything is stale.

    In a `daily` database the tables marked `@per day` are filled elsewhere, a day at a time.
    """

    def __init__(self, con: duckdb.DuckDBPyConnection, code: str = "", daily: bool = False) -> None:
        self._daily = daily
        self._con = con
        self._code = code
        self._state = cache(self._find_state)
        self._cursors: set[duckdb.DuckDBPyConnection] = set()
        # A table of whole tracks has too few rows for DuckDB to share among its threads.
        [(threads,)] = self._run("select current_setting('threads')")
        self._slicers = ThreadPoolExecutor(min(int(threads), 8))

    def build(
        self, announce: Callable[[Model], None] = lambda _: None, only: Collection[str] = ()
    ) -> list[str]:
        """Builds what is stale, and returns their names. `announce` gets the earliest to do.

        With `only`, the models that it does not name are left as they are.
        """
        rows = self._run("select relation, kind, state, recipe from internal.builds")
        held = {name: rest for name, *rest in rows}
        wanted = {model.name: model for model in built_models(self._daily)}
        present = self._relations()
        for name, (kind, _, _) in list(held.items()):
            if name not in wanted or wanted[name].kind != kind:
                self._run(f"drop {kind.replace('macro', 'macro table')} if exists {name}")
                self._run(f"delete from internal.builds where relation = {_literal(name)}")
                present.discard(name)
                del held[name]
        stale = {}
        for name, model in wanted.items():
            if only and name not in only:
                continue
            if name in present and name not in held and not (self._daily and model.per_day):
                raise NameTakenError(name)
            exists = name in held and (name in present or model.kind == "macro")
            _, state, recipe = held[name] if exists else (None, None, None)
            if state != self._state(name):
                stale[name] = recipe == self._recipe(name)
        self._build_all(stale, announce)
        if stale:
            done = [(n, wanted[n].kind, self._state(n), self._recipe(n)) for n in stale]
            values = ", ".join(f"({', '.join(map(_literal, row))})" for row in done)
            names = ", ".join(map(_literal, stale))
            self._run(f"delete from internal.builds where relation in ({names})")
            self._run(f"insert into internal.builds values {values}")
        return list(stale)

    def _build_all(self, stale: dict[str, bool], announce: Callable[[Model], None]) -> None:
        """Builds models side by side, each after its inputs: few keep all cores busy alone.

        `stale` says of each whether the rows that it has for tracks can stay.
        """
        waiting = {name: upstream(name) & stale.keys() for name in stale}
        running: dict[Future[None], str] = {}
        with ThreadPoolExecutor(_MODELS_AT_ONCE) as pool, self._slicers:
            try:
                while waiting or running:
                    unfinished = {*waiting, *running.values()}
                    announce(min((models()[name] for name in unfinished), key=lambda m: m.stage))
                    ready = [name for name, needs in waiting.items() if not needs & unfinished]
                    for name in ready[: _MODELS_AT_ONCE - len(running)]:
                        del waiting[name]
                        running[pool.submit(self._build, models()[name], stale[name])] = name
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        future.result()
                        del running[future]
            except BaseException:
                self._slicers.shutdown(wait=False, cancel_futures=True)
                for cursor in list(self._cursors):
                    with suppress(duckdb.Error):
                        cursor.interrupt()
                raise

    def _run(self, sql: str) -> list[tuple]:
        """On a cursor of its own, so that any thread may call it."""
        with self._con.cursor() as cursor:
            self._cursors.add(cursor)
            try:
                return cursor.execute(sql).fetchall()
            finally:
                self._cursors.discard(cursor)

    def _relations(self) -> set[str]:
        rows = self._run(
            "select table_schema, table_name from information_schema.tables "
            "where table_catalog = current_database()"
        )
        return {f"{schema}.{name}".lower().removeprefix("main.") for schema, name in rows}

    def _find_state(self, name: str) -> str:
        """A fingerprint of all that the relation's rows depend on."""
        if model := models().get(name):
            if self._daily and (model.per_day or model.kind != "table"):
                # Views hold no rows, so a new day leaves them be, and no earlier day is read.
                shapes = [models()[i].text for i in sorted(upstream(name)) if i in models()]
                if model.per_day or upstream(name) & {TRACKS, "internal.recordings"}:
                    return digest(model.text, shapes)
            return digest(self._code, model.text, [self._state(i) for i in sorted(model.inputs)])
        if "." not in name:
            return ""  # a CTE of an inline's caller
        # Track IDs are never reused, so they stand for the points.
        content = "track_id" if name == TRACKS else "stored"
        return digest(self._run(f"select count(*), sum(hash({content})) from {name} as stored"))

    def _recipe(self, name: str) -> str:
        """Like the state, but blind to which tracks there are."""
        if name == TRACKS:
            return ""
        model = models().get(name)
        if model and not self._daily and (model.per_track or model.kind == "inline"):
            return digest(self._code, model.text, [self._recipe(i) for i in sorted(model.inputs)])
        return self._state(name)

    def _build(self, model: Model, keep_tracks: bool) -> None:
        if model.kind == "macro":
            query = duckdb_sql(model.name)
            self._run(f"create or replace macro {model.name}({model.parameters}) as table {query}")
        elif self._daily and model.per_day:
            pass
        elif model.per_track:
            self._build_by_track(model, keep_tracks)
        else:
            self._run(f"drop {model.kind} if exists {model.name}")
            self._run(f"create {model.kind} {model.name} as {duckdb_sql(model.name)}")
        with self._con.cursor() as cursor:
            columns = describe(cursor, model, model.kind)
        if model.adhoc and not self._daily:
            self._run(adhoc_macro(model, columns))

    def _build_by_track(self, model: Model, keep_tracks: bool) -> None:
        if keep_tracks:
            gone = f"track_id not in (select track_id from {TRACKS})"
            self._run(f"delete from {model.name} where {gone}")
        else:
            self._run(f"drop table if exists {model.name}")
            empty = slice_sql(model.name, 0, -1)
            self._run(f"create table {model.name} as {empty} with no data")

        def insert(bounds: tuple[int, int]) -> None:
            self._run(f"insert into {model.name} {slice_sql(model.name, *bounds)}")

        list(self._slicers.map(insert, list(self._slices(model))))

    def _slices(self, model: Model) -> Iterator[tuple[int, int]]:
        """Ranges of track IDs that the model still lacks. New tracks have the highest IDs."""
        tracks = self._run(
            f"select track_id, points from {TRACKS} "
            f"where track_id > (select coalesce(max(track_id), -1) from {model.name}) order by 1"
        )
        low, size = None, 0
        for track_id, points in tracks:
            low = track_id if low is None else low
            size += points
            if size >= SLICE_POINTS or track_id == tracks[-1][0]:
                yield low, track_id
                low, size = None, 0


def describe(con: duckdb.DuckDBPyConnection, model: Model, kind: str) -> list[str]:
    """Stores the model's header as comments on what it has become. Returns its public columns."""
    columns = []
    comments = {f"{kind.replace('macro', 'macro table')} {model.name}": model.summary}
    if model.public and kind != "macro":
        columns = [column for column, *_ in con.execute(f"describe {model.name}").fetchall()]
        for column in columns:
            comments[f'column {model.name}."{column}"'] = model.describe(column) or ""
    script = (f"comment on {what} is {_literal(text)}" for what, text in comments.items() if text)
    con.execute("; ".join(script)).fetchall()
    return columns
