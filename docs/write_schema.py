"""Writes docs/schema.md from the comments of an empty database. Run it with `make docs`."""

from collections.abc import Iterator
from pathlib import Path

import duckdb

from probewave._store import building, safe_write
from probewave.sql.catalog import built_models
from probewave.udfs.registry import sql_type, udfs

PAGE = Path(__file__).with_name("schema.md")
_HEADINGS = {
    "2_loaded": "What is loaded",
    "3_ground_truth": "Ground truth",
    "4_bins": "Bins",
    "5_emissions": "Emissions",
    "6_study": "The sampling study",
    "7_estimate": "Estimates from probes and detectors",
}
_INTRODUCTION = """# Schema

<!-- Written by `make docs` from the comments in the database. Edit the headers in sql/. -->

These tables, views and functions are public: later releases add to them, and keep what is here.
The schema `internal` and any function not listed may change. Units are SI, and stand in the column
names. Any DuckDB client from version 1.4.2 can read every table and view. The functions, and the
macros other than `plan`, need `probewave sql` or `probewave.connect`.

A macro named `NAME_at` gives the columns of `NAME` for other settings, with no rebuild. An argument
that is left out keeps the stored setting. The [cookbook](cookbook.md) has examples.
"""


def _cell(text: str | None) -> str:
    return (text or "").replace("|", "\\|")


def _relations(con: duckdb.DuckDBPyConnection) -> Iterator[str]:
    macros = dict(
        con.execute(
            "select function_name, parameters from duckdb_functions() where not internal"
        ).fetchall()
    )
    for stage, heading in _HEADINGS.items():
        yield f"## {heading}\n"
        for model in built_models():
            if not model.stage.startswith(stage) or not model.public:
                continue
            if model.kind == "macro":
                yield f"### `{model.name}({model.parameters})`\n\n{model.summary}\n"
                continue
            yield f"### `{model.name}`\n\n{model.summary}\n"
            if model.adhoc:
                yield f"Macro: `{model.name}_at({', '.join(macros[f'{model.name}_at'])})`\n"
            yield "| Column | Type | Meaning |\n|---|---|---|"
            for name, kind, comment in con.execute(
                "select column_name, data_type, comment from duckdb_columns() "
                "where schema_name = 'main' and table_name = ? order by column_index",
                [model.name],
            ).fetchall():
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
    with duckdb.connect() as con:
        safe_write.create_stored_tables(con)
        building.build_models(con, {})
        return "\n".join([_INTRODUCTION, *_relations(con), *_functions(), ""])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
