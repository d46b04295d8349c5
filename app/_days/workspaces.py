"""Workspaces in which the models see only some of a database's recordings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

import duckdb

from probewave._engines.interface import Engine
from probewave._intake.cleaner import Cleaner, scratch_name
from probewave._intake.workspace import workspace
from probewave._store.database import bound, fetch, is_daily, stored_with
from probewave._store.ids import among
from probewave.sql.catalog import Model, built_models, stand_ins
from probewave.sql.compose import duckdb_sql

Item = TypeVar("Item")

# How far back a day's estimate looks: four of each day of the week.
HISTORY_DAYS = 28
# Planning the models takes a second, which small days share. A larger day goes alone.
_BATCH_SIZE = 400_000
# Rows beyond this spill to disk, so that memory does not grow with the number of days.
_LEAST_MEMORY_BYTES = 600_000_000
# What cannot spill, such as the lists of a day's tracks.
_BYTES_PER_POINT = 250


def batches(engine: Engine, sizes: Mapping[Item, int]) -> Iterator[list[Item]]:
    """The days in order, in groups that are worked out together. A size counts points and bins."""
    batch: list[Item] = []
    total = 0
    for item, size in sizes.items():
        if batch and not engine.days_at_once and total + size > _BATCH_SIZE:
            yield batch
            batch, total = [], 0
        batch.append(item)
        total += size
    if batch:
        yield batch


def limit_memory(con: duckdb.DuckDBPyConnection) -> None:
    """Where the user has set no limit, has the limit follow the size of the largest day."""
    con.execute("set variable fitted_memory = 0").fetchall()
    fit_memory(con, 0)


def fit_memory(con: duckdb.DuckDBPyConnection, points: int) -> None:
    [(fitted,)] = con.execute("select getvariable('fitted_memory')").fetchall()
    wanted = max(_LEAST_MEMORY_BYTES, _BYTES_PER_POINT * points)
    if fitted is not None and wanted > fitted:
        con.execute(f"set memory_limit = '{wanted}B'; set variable fitted_memory = {wanted}")
        con.fetchall()


def _rows_of(relation: str, ids: Sequence[int]) -> str:
    return f"select * from {relation} where {among(ids)}"


def narrow(cleaner: Cleaner, ids: Sequence[int], held: Sequence[Model]) -> None:
    """Shows only these recordings, in the stored tables and in the `held` models."""
    views = {}
    for name in stored_with(cleaner.con, "recording_id"):
        if not (cleaner.daily and name in stand_ins()):
            shown = _window(cleaner.con, ids) if name == "internal.days" else ids
            views[name] = _rows_of(f"memory.{name}", shown)
    for model in held:
        rows = f"memory.{model.name}"
        has_id = any(row[0] == "recording_id" for row in cleaner.run(f"describe {rows}"))
        views[model.name] = _rows_of(rows, ids) if has_id else f"from {rows}"
    made = (f"create view {scratch_name(name)} as {select}" for name, select in views.items())
    cleaner.run(f"begin; {'; '.join(made)}; commit")
    cleaner.accept(views)


def _window(con: duckdb.DuckDBPyConnection, ids: Sequence[int]) -> list[int]:
    rows = con.execute(bound("days/history_window", ids=list(ids), days=HISTORY_DAYS)).fetchall()
    return [number for (number,) in rows]


def give_history(cleaner: Cleaner, model: Model, ids: Sequence[int]) -> None:
    """Fills a `@history` view from the database's own tables, which a new cursor sees."""
    with cleaner.con.cursor() as whole:
        rows = _rows_of(f"({duckdb_sql(model.name)})", _window(whole, ids))
        whole.execute(f"create table staging.{model.name} as {rows}").fetchall()
    cleaner.accept([model.name])


def each_recording(
    con: duckdb.DuckDBPyConnection, recording_ids: Sequence[int]
) -> Iterator[Cleaner]:
    """A workspace for each recording of a built database, in which any model can be built."""
    daily = is_daily(con)
    built = {row["relation"] for row in fetch(con, "select relation from internal.builds")}
    held = [m for m in built_models(daily) if m.kind == "table" and m.name in built]
    for number in recording_ids:
        with workspace(con) as cursor:
            cleaner = Cleaner(cursor, daily)
            narrow(cleaner, [number], held)
            for model in built_models(daily):
                if model.history and daily:
                    give_history(cleaner, model, [number])
            yield cleaner
