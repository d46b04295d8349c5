"""Brings the models of a DuckDB database up to date, recomputing only what changed."""

import math
from collections.abc import Callable, Collection, Iterator, Set
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import duckdb

from .adhoc import adhoc_macros, link_name
from .catalog import TRACKS, Model, built_models, models, upstream
from .compiled import kept
from .compose import duckdb_sql, slice_sql
from .fingerprints import Fingerprints
from .scheduler import Cursors, side_by_side

# A per-track model is built in slices, one to a thread. Together they hold at most these points,
# which keeps memory flat however large the input is.
POINTS_AT_ONCE = 2_400_000
# Planning a slice's query costs as much as working through this many.
_LEAST_SLICE_POINTS = 200_000
_MOST_SLICERS = 8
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
        self._cursors = Cursors(con.cursor)
        self._present = self._relations()
        self._prints = Fingerprints(self._run, dict(self._present), code, daily)
        # A table of whole tracks has too few rows for DuckDB to share among its threads.
        [(threads,)] = self._run("select current_setting('threads')")
        self._threads = min(int(threads), _MOST_SLICERS)
        self._slicers = ThreadPoolExecutor(self._threads)

    def build(
        self, announce: Callable[[Model], None] = lambda _: None, only: Collection[str] = ()
    ) -> list[str]:
        """Builds what is stale, and returns their names. `announce` gets the earliest to do.

        With `only`, the models that it does not name are left as they are.
        """
        wanted = {model.name: model for model in built_models(self._daily)}
        held = self._drop_unwanted(wanted)
        stale = {}
        for name, model in wanted.items():
            if only and name not in only:
                continue
            if name in self._present and name not in held and not (self._daily and model.per_day):
                raise NameTakenError(name)
            exists = name in held and (name in self._present or model.kind == "macro")
            state, recipe = held[name] if exists else (None, None)
            same_recipe = recipe == self._prints.recipe(name)
            if state != self._prints.state(name) or (model.kind != "table" and not same_recipe):
                stale[name] = same_recipe
        work = {
            name: same for name, same in stale.items() if wanted[name].kind == "table" or not same
        }
        self._build_all(work, announce)
        if stale:
            prints = self._prints
            done = [(n, wanted[n].kind, prints.state(n), prints.recipe(n)) for n in stale]
            values = ", ".join(f"({', '.join(map(_literal, row))})" for row in done)
            names = ", ".join(map(_literal, stale))
            self._run(f"delete from internal.builds where relation in ({names})")
            self._run(f"insert into internal.builds values {values}")
        return list(stale)

    def _drop_unwanted(self, wanted: dict[str, Model]) -> dict[str, tuple[str, str]]:
        """Drops what another release built. Returns the state and recipe of the rest."""
        held = {}
        for name, kind, state, recipe in self._run("from internal.builds"):
            if name in wanted and wanted[name].kind == kind:
                held[name] = state, recipe
                continue
            self._run(
                f"drop {kind.replace('macro', 'macro table')} if exists {name}",
                f"drop macro table if exists {link_name(name)}",
                f"delete from internal.builds where relation = {_literal(name)}",
            )
            self._present.pop(name, None)
        return held

    def _build_all(self, stale: dict[str, bool], announce: Callable[[Model], None]) -> None:
        """`stale` says of each model whether the rows that it has for tracks can stay."""
        tables = [models()[name] for name in stale if models()[name].kind == "table"]
        computed = sorted((m for m in tables if not self._prints.idle(m)), key=lambda m: m.stage)

        def watch(unfinished: Set[str]) -> None:
            if earliest := next((m for m in computed if m.name in unfinished), None):
                announce(earliest)

        with self._slicers:
            side_by_side(
                {name: upstream(name) for name in stale},
                lambda name: [partial(self._build, models()[name], stale[name])],
                _MODELS_AT_ONCE,
                self._cursors.interrupt,
                watch,
            )

    def _run(self, *statements: str) -> list[tuple]:
        """Several statements share a transaction, as a commit costs more than a small statement."""
        script = ["begin", *statements, "commit"] if len(statements) > 1 else statements
        return self._cursors.run(";\n".join(script))

    def _relations(self) -> dict[str, str]:
        """The database's tables, each with its definition, and its views."""
        ours = "database_name = current_database()"
        rows = self._run(
            f"select schema_name, table_name, sql from duckdb_tables() where {ours} union all "
            f"select schema_name, view_name, '' from duckdb_views() where {ours} and not internal"
        )
        return {f"{schema}.{name}".lower().removeprefix("main."): sql for schema, name, sql in rows}

    def _build(self, model: Model, keep_tracks: bool) -> None:
        name, kind = model.name, model.kind
        clear = [f"drop {kind} {name}"] if name in self._present else []
        script: list[str] = []
        if kind == "macro":
            script = [
                f"create or replace macro {name}({model.parameters}) as table {duckdb_sql(name)}"
            ]
        elif self._daily and model.per_day:
            pass
        elif self._prints.idle(model):
            script = [*clear, self._empty_table(model)]
        elif model.per_track:
            gone = f"delete from {name} where track_id not in (select track_id from {TRACKS})"
            self._run(*([gone] if keep_tracks else [*clear, self._empty_table(model)]))
            self._add_tracks(model)
        elif kind == "view":
            script = [*clear, f"create view {name} as {duckdb_sql(name)}"]
        else:
            for statement in (*clear, f"create table {name} as {duckdb_sql(name)}"):
                self._run(statement)
        columns = [c for c, _ in self._columns(model)] if model.public and kind != "macro" else []
        script += _comments(model, kind, columns)
        self._run(*script, *([] if self._daily else adhoc_macros(model)))

    def _columns(self, model: Model) -> list[list[str]]:
        """Their names and types. Binding a long query can take longer than running it."""

        def of(subject: str) -> list[list[str]]:
            return [[column, kind] for column, kind, *_ in self._run(f"describe {subject}")]

        if self._daily and model.per_day:
            return of(model.name)
        source = self._prints.shape(model.name), duckdb.__version__
        return kept(f"columns of {model.name}", source, lambda: of(f"({duckdb_sql(model.name)})"))

    def _empty_table(self, model: Model) -> str:
        # A column of bare NULLs has no type of its own.
        typed = (f'"{c}" {kind}'.replace('"NULL"', "integer") for c, kind in self._columns(model))
        return f"create table {model.name} ({', '.join(typed)})"

    def _add_tracks(self, model: Model) -> None:
        def insert(bounds: tuple[int, int]) -> None:
            self._run(f"insert into {model.name} {slice_sql(model.name, *bounds)}")

        list(self._slicers.map(insert, list(self._slices(model))))

    def _slices(self, model: Model) -> Iterator[tuple[int, int]]:
        """Ranges of track IDs that the model still lacks. New tracks have the highest IDs."""
        tracks = self._run(
            f"select track_id, points from {TRACKS} "
            f"where track_id > (select coalesce(max(track_id), -1) from {model.name}) order by 1"
        )
        total = sum(points for _, points in tracks)
        even = total / self._threads / max(math.ceil(total / POINTS_AT_ONCE), 1)
        enough = max(even, min(_LEAST_SLICE_POINTS, POINTS_AT_ONCE))
        low, size = None, 0
        for track_id, points in tracks:
            low = track_id if low is None else low
            size += points
            if size >= enough or track_id == tracks[-1][0]:
                yield low, track_id
                low, size = None, 0


def _comments(model: Model, kind: str, columns: list[str]) -> list[str]:
    comments = {f"{kind.replace('macro', 'macro table')} {model.name}": model.summary}
    comments |= {f'column {model.name}."{c}"': model.describe(c) or "" for c in columns}
    return [f"comment on {what} is {_literal(text)}" for what, text in comments.items() if text]


def describe(con: duckdb.DuckDBPyConnection, model: Model, kind: str) -> None:
    """Stores a model's header as comments on the table or view that it has become elsewhere."""
    described = con.execute(f"describe {model.name}").fetchall() if model.public else []
    con.execute("; ".join(_comments(model, kind, [name for name, *_ in described]))).fetchall()
