"""Runs the dashboard's queries on the database as it is now, and remembers their results."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.compute as pc
import streamlit as st

from probewave._store import confined
from probewave._store.database import literal
from probewave._store.format_1 import mean_speeds_sql
from probewave.sql.queries import query

from .server import DB_VARIABLE

_QUERIES = resources.files("probewave.sql") / "queries"
_PARAMETER = re.compile(r"\$([a-z_]+)")
Stamp = tuple[int, int, int] | None


def served_path() -> Path:
    return Path(os.environ.get(DB_VARIABLE, "probewave.duckdb"))


def query_text(name: str) -> str:
    return query(f"dashboard/{name}")


@cache
def cookbook() -> dict[str, str]:
    """Each example's text, by the question on its first line."""
    files = sorted((_QUERIES / "cookbook").iterdir(), key=lambda file: file.name)
    texts = [file.read_text(encoding="utf-8") for file in files if file.name.endswith(".sql")]
    return {text.splitlines()[0].removeprefix("-- "): text for text in texts}


def stamp_of(path: Path) -> Stamp:
    """Changes whenever the file is rebuilt. None where there is no database yet."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_ino, status.st_mtime_ns, status.st_size) if status.st_size else None


@dataclass(frozen=True)
class Result:
    """A query's rows, in SI units."""

    name: str
    parameters: Mapping[str, Any]
    table: pa.Table

    def __bool__(self) -> bool:
        return bool(self.table.num_rows)

    @property
    def rows(self) -> list[dict[str, Any]]:
        return self.table.to_pylist()

    @property
    def first(self) -> dict[str, Any]:
        """The first row, or NULLs where there is none."""
        return next(iter(self.table[:1].to_pylist()), dict.fromkeys(self.table.column_names))

    def distinct(self, column: str) -> list[Any]:
        return self.table[column].drop_null().unique().to_pylist()

    def has(self, column: str) -> bool:
        return bool(self.table[column].null_count < self.table.num_rows)

    def known(self, **labels: Any) -> dict[str, Any]:
        """Those of the labels whose column has a value."""
        return {column: label for column, label in labels.items() if self.has(column)}

    def matching(self, **values: Any) -> list[dict[str, Any]]:
        return [row for row in self.rows if values.items() <= row.items()]

    def where(self, column: str, *values: Any) -> "Result":
        return replace(self, table=self.table.filter(pc.field(column).isin(values)))

    def select(self, *columns: str) -> "Result":
        return replace(self, table=self.table.select(columns))

    def with_columns(self, **columns: Any) -> "Result":
        held = dict(zip(self.table.column_names, self.table.columns, strict=True))
        return replace(self, table=pa.table(held | columns))

    @property
    def sql(self) -> str:
        """For reading and copying: the query with its bound values written out."""
        return _PARAMETER.sub(lambda m: literal(self.parameters[m[1]]), query_text(self.name))


class Source:
    """The database during one drawing of a page. Between drawings the file is not held open."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stamp = stamp_of(path)
        self._con: duckdb.DuckDBPyConnection | None = None

    def close(self) -> None:
        if self._con is not None:
            self._con.close()

    def holds(self, relation: str) -> bool:
        """Whether there is such a table, view or macro. Format 1 lacks the later ones."""
        return self.stamp is not None and relation in self.query("relations").distinct("name")

    @property
    def is_daily(self) -> bool:
        return self.holds("corridor_days") and bool(self.query("corridor/roads"))

    def query(self, name: str, **offered: Any) -> Result:
        """Runs sql/queries/dashboard/<name>.sql, binding those of the values that it names."""
        parameters = {key: offered[key] for key in _PARAMETER.findall(query_text(name))}
        sql = query_text(name)
        if "from mean_speeds" in sql and not self.holds("mean_speeds"):
            sql = f"with mean_speeds as ({mean_speeds_sql()})\n{sql}"
        table = _remembered(str(self.path), self.stamp, sql, parameters, self)
        return Result(name, parameters, table)

    def execute(self, sql: str, parameters: dict[str, Any]) -> pa.Table:
        if self._con is None:
            self._con = confined.connect(self.path)
        try:
            return self._con.sql(sql, params=parameters).to_arrow_table()
        except duckdb.CatalogException:
            # Few queries need the UDFs, which take a moment to load.
            from probewave.udfs import registry

            registry.register(self._con)
            return self._con.sql(sql, params=parameters).to_arrow_table()


@st.cache_resource(max_entries=200, show_spinner=False)
def _remembered(
    path: str, stamp: Stamp, sql: str, parameters: dict[str, Any], _source: Source
) -> pa.Table:
    return _source.execute(sql, parameters)
