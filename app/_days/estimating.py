"""The third pass: works out each stale day in a workspace, and keeps the tables marked so."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import duckdb

from probewave._engines.interface import Engine
from probewave._intake.cleaner import Cleaner, scratch_name
from probewave._options import settings
from probewave._progress import Progress
from probewave._store import settings_tables
from probewave._store.building import model_errors
from probewave._store.database import bound, fetch, remember, remembered
from probewave._store.days import Days
from probewave._store.held_files import delete_recordings
from probewave._store.ids import among
from probewave.sql.catalog import Model, built_models, models, stand_ins
from probewave.sql.runner import NameTakenError, Runner
from probewave.udfs import registry

from .workspaces import batches, fit_memory, give_history, narrow


def store_settings(con: duckdb.DuckDBPyConnection, given: Mapping[str, Any]) -> bool:
    """Whether they change a day's results. Then every day is redone, so that days compare."""
    before = settings.parse(settings_tables.held_settings(con))
    after = settings_tables.write(con, given)
    of_study = {option.name for option in settings.STUDY}
    return any(before[name] != after[name] for name in after.keys() - of_study)


def estimate_days(engine: Engine, days: Days, progress: Progress) -> list[int]:
    """Brings the stale days up to date, and the views with them. Returns their recordings."""
    con = engine.con
    registry.register(con)
    kept = [model for model in built_models(daily=True) if model.per_day]
    stale = _describe(con, days.stale())
    with model_errors():
        if not stale and remembered(con, "kept_tables") != _signature(kept):
            _estimate(engine, [], kept)  # gives the tables their shape
        sized = {row["recording_id"]: row for row in fetch(con, bound("days/sizes", ids=stale))}
        for batch in batches(engine, {number: sized[number]["size"] for number in stale}):
            more = f" and {len(batch) - 1} more" * (len(batch) > 1)
            progress(f"Estimating {sized[batch[0]]['recording']}{more}")
            fit_memory(con, max(sized[number]["size"] for number in batch))
            _estimate(engine, batch, kept)
        con.execute("update internal.days set stale = false where stale").fetchall()
        remember(con, "kept_tables", _signature(kept))
        Runner(con, registry.code_version(), daily=True).build()
    return stale


def _describe(con: duckdb.DuckDBPyConnection, ids: list[int]) -> list[int]:
    """Fills in what the recordings hold, and removes those that hold nothing any more."""
    if not ids:
        return []
    update = bound("days/describe_recordings", ids=ids, first_id=min(ids), last_id=max(ids))
    filled = {number for (number,) in con.execute(update).fetchall()}
    if empty := set(ids) - filled:
        delete_recordings(con, empty)
    return [number for number in ids if number in filled]


def _signature(kept: list[Model]) -> str:
    """Changes with a release that may give the kept tables other columns."""
    return hashlib.sha256("".join(model.text for model in kept).encode()).hexdigest()


def _estimate(engine: Engine, ids: Sequence[int], kept: list[Model]) -> None:
    with engine.day_workspace() as cleaner:
        narrow(cleaner, ids, [])
        waiting = list(kept)
        histories = [model for model in built_models(daily=True) if model.history]
        while histories:
            unknown = {history.name for history in histories}
            first = [model for model in waiting if not unknown & _needs(model.name)]
            _keep(cleaner, first, ids)
            waiting = [model for model in waiting if model not in first]
            give_history(cleaner, histories.pop(0), ids)
        _keep(cleaner, waiting, ids)


@cache
def _needs(name: str) -> frozenset[str]:
    """All that a relation is derived from when stand-ins take their places."""
    model = stand_ins().get(name) or models().get(name)
    return model.inputs.union(*map(_needs, model.inputs)) if model else frozenset()


def _keep(cleaner: Cleaner, tables: list[Model], ids: Sequence[int]) -> None:
    """Builds these tables in the workspace, and puts their rows in place of the database's."""
    cleaner.build(*(model.name for model in tables))
    held, made = (_columns(cleaner, database) for database in ("memory", "staging"))
    ours = {name for (name,) in cleaner.run("select relation from internal.builds")}
    statements = []
    for model in tables:
        source, target = scratch_name(model.name), f"memory.{model.name}"
        if model.name not in held:
            statements.append(f"create table {target} as from {source} with no data")
            statements.append(
                f"insert into internal.builds values ('{model.name}', 'table', '', '')"
            )
        elif model.public and model.name not in ours:
            raise NameTakenError(model.name)
        elif ids:
            statements.append(f"delete from {target} where {among(ids)}")
        # Of a column that is new in this release, earlier days have values after --refit.
        for name, kind in made[model.name].items():
            if name not in held.get(model.name, [name]):
                cleaner.run(f'alter table {target} add column "{name}" {kind}')
        statements.append(f"insert into {target} by name from {source}")
    if statements:
        cleaner.run(f"begin; {'; '.join(statements)}; commit")


def _columns(cleaner: Cleaner, database: str) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for relation, name, kind in cleaner.run(bound("days/columns", database=database)):
        found.setdefault(relation, {})[name] = kind
    return found
