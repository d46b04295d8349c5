"""Brings an open database's models up to date with its recordings and settings."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._progress import Progress, announcer, silent
from probewave._store import settings_tables
from probewave._store.database import first_line
from probewave.sql.catalog import Model, built_models
from probewave.sql.fingerprints import Fingerprints
from probewave.sql.queries import query
from probewave.sql.runner import NameTakenError, Runner
from probewave.udfs import registry

from . import local_clocks


def build_models(
    con: duckdb.DuckDBPyConnection,
    options: Mapping[str, Any],
    progress: Progress = silent,
    strict: bool = True,
) -> list[str]:
    """Stores the settings, rebuilds what is stale, and returns the names of what was rebuilt."""
    values = settings_tables.write(con, options)
    local_clocks.add_missing(con)
    choose_for_study(con)
    registry.register(con)
    with model_errors():
        built = Runner(con, registry.code_version()).build(announcer(progress))
    if strict:
        check_bins(con, values)
    return built


def choose_for_study(con: duckdb.DuckDBPyConnection) -> None:
    """Leaves the new recordings that `estimate` loaded out of the study."""
    con.execute(query("study/add_choices")).fetchall()


def tables_with_work(con: duckdb.DuckDBPyConnection) -> list[Model]:
    """The tables among the models, but for the study's or the estimate's if it has no recording."""
    prints = Fingerprints(lambda sql: con.execute(sql).fetchall(), {}, "", daily=False)
    return [model for model in built_models() if model.kind == "table" and not prints.idle(model)]


def build_loaded_views(con: duckdb.DuckDBPyConnection) -> None:
    """The views of what is loaded, which need no settings and no UDFs."""
    with model_errors():
        Runner(con, registry.code_version()).build(
            only=[m.name for m in built_models() if m.stage == "2_loaded"]
        )


@contextmanager
def model_errors() -> Iterator[None]:
    try:
        yield
    except NameTakenError as error:
        raise ProbewaveError(
            f"Your own table or view {error} has the name of one of probewave's. Rename yours."
        ) from None
    except duckdb.InvalidInputException as error:
        # A model's own error(), or a UDF's ValueError: both name their remedy.
        cause = first_line(error).split("Error: ")[-1]
        raise ProbewaveError(f"Cannot build: {cause}") from None


def check_bins(con: duckdb.DuckDBPyConnection, values: Mapping[str, Any]) -> None:
    """Refuses bin settings that miss every recording."""
    chosen = any(
        values[name] is not None
        for name in ("bin_length", "from_x", "to_x", "from_time", "to_time")
    )
    rows = con.execute(query("checks/bins_hold_data")).fetchall()
    if rows and (chosen or values["bin_duration"] > 4000) and not any(row[-1] for row in rows):
        name, x_min, x_max, t_min, t_max, _ = rows[0]
        raise ProbewaveError(
            f"No whole bin holds any data: {name} covers {x_min:.6g} to {x_max:.6g} m and "
            f"{t_min:.6g} to {t_max:.6g} s. Change --bin-length, --bin-duration, --from-x, --to-x, "
            "--from-time or --to-time (auto resets one)."
        )
