"""Writes docs/schema.md from the comments of an empty database. Run it with `make docs`."""

from collections.abc import Iterator
from pathlib import Path

import duckdb

from probewave._days.estimating import estimate_days, store_settings
from probewave._engines.duckdb.engine import DuckEngine
from probewave._progress import silent
from probewave._store import building, safe_write
from probewave._store.days import Days, make_daily
from probewave.sql.catalog import built_models, models
from probewave.udfs.registry import sql_type, udfs

PAGE = Path(__file__).with_name("schema.md")
_HEADINGS = {
    "2_loaded": "What is loaded",
    "3_ground_truth": "Ground truth",
    "4_bins": "Bins",
    "5_emissions": "Emissions",
    "6_study": "The sampling study",
    "7_estimate": "Estimates from probes and detectors",
    "8_corridor": "A corridor's measures",
    "9_mean_speed": "Mean speed",
}
_INTRODUCTION = """# Schema

<!-- Written by `make docs` from the comments in the database. Edit the headers in sql/. -->

These tables, views and functions are public: later releases add to them, and keep what is here.
The schema `internal` and any function not listed may change. Units are SI, and stand in the column
names. Any DuckDB client from version 1.4.2 can read every table and view. The functions, and the
study's macros other than `plan`, need `probewave sql` or `probewave.connect`.

A relation marked *daily* is only in a [database of days](daily.md), and one marked *not daily* only
in the others. There the study's tables are empty for probes given to `estimate`.

A macro named `NAME_at` gives the columns of `NAME` for other settings, with no rebuild. An argument
that is left out keeps the stored setting. The [cookbook](cookbook.md) has examples.
"""


def _cell(text: str | None) -> str:
    return (text or "").replace("|", "\\|")


def _relations(plain: duckdb.DuckDBPyConnection, daily: duckdb.DuckDBPyConnection) -> Iterator[str]:
    listed = "select function_name, parameters from duckdb_functions() where not internal"
    macros = dict(plain.execute(listed).fetchall())
    in_plain, in_daily = ({model.name for model in built_models(kind)} for kind in (False, True))
    for stage, heading in _HEADINGS.items():
        yield f"## {heading}\n"
        for model in models().values():
            name = model.name
            if not (model.stage.startswith(stage) and model.public and name in in_plain | in_daily):
                continue
            where = " *Daily.*" * (name not in in_plain) + " *Not daily.*" * (name not in in_daily)
            if model.kind == "macro":
                yield f"### `{name}({model.parameters})`\n\n{model.summary}{where}\n"
                continue
            yield f"### `{name}`\n\n{model.summary}{where}\n"
            if model.adhoc:
                yield f"Macro: `{name}_at({', '.join(macros[f'{name}_at'])})`\n"
            yield from _columns(plain if name in in_plain else daily, name)


def _columns(con: duckdb.DuckDBPyConnection, relation: str) -> Iterator[str]:
    yield "| Column | Type | Meaning |\n|---|---|---|"
    for name, kind, comment in con.execute(
        "select column_name, data_type, comment from duckdb_columns() "
        "where schema_name = 'main' and table_name = ? order by column_index",
        [relation],
    ).fetchall():
        if not comment:
            raise ValueError(f"{relation}.{name} needs an @column line in its model's header.")
        yield f"| `{name}` | {kind.lower()} | {_cell(comment)} |"
    yield ""


def _functions() -> Iterator[str]:
    yield "## Functions\n\n| Function | Returns | Meaning |\n|---|---|---|"
    for udf in udfs().values():
        if udf.summary:
            returns = sql_type(udf.returns).lower().replace('"', "")
            call = f"{udf.name}({', '.join(udf.parameters)})"
            yield f"| `{call}` | {returns} | {_cell(udf.summary)} |"


def page() -> str:
    with duckdb.connect() as plain, duckdb.connect() as daily:
        for con in (plain, daily):
            safe_write.create_stored_tables(con)
        building.build_models(plain, {})
        make_daily(daily)
        store_settings(daily, {})
        estimate_days(DuckEngine(daily, silent), Days(daily), silent)
        return "\n".join([_INTRODUCTION, *_relations(plain, daily), *_functions(), ""])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
