"""Opening a probewave database, and telling it from other files."""

import os
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave.sql.queries import query

PathLike = str | os.PathLike[str]
FORMAT_VERSION = 2
DEFAULT_DB = "probewave.duckdb"
_ROWS_AT_ONCE = 1000  # DuckDB parses a longer list of values slowly


def quote(text: object) -> str:
    """A SQL string literal, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def first_line(error: Exception) -> str:
    return (str(error).strip().splitlines() or [type(error).__name__])[0]


def fetch(con: duckdb.DuckDBPyConnection, sql: str, *parameters: object) -> list[dict[str, Any]]:
    """A small result, as one dict per row."""
    result = con.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def insert_rows(con: duckdb.DuckDBPyConnection, table: str, rows: Sequence[Sequence[Any]]) -> None:
    """A few rows. Python parameters would make DuckDB import pandas, which takes far longer."""
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows[start : start + _ROWS_AT_ONCE]
        values = (f"({', '.join(map(literal, row))})" for row in some)
        con.execute(f"insert into {table} values {', '.join(values)}").fetchall()


def bound(name: str, **values: object) -> str:
    """A query of sql/queries, with each `$parameter` written out, as `insert_rows` does."""
    return re.sub(r"\$([a-z_]+)", lambda found: literal(values[found[1]]), query(name))


def stored_with(con: duckdb.DuckDBPyConnection, column: str) -> list[str]:
    """The stored tables that have this column."""
    return [name for (name,) in con.execute(bound("store/tables_with", column=column)).fetchall()]


def literal(value: object) -> str:
    if isinstance(value, list | set | frozenset):
        return f"[{', '.join(map(literal, sorted(value)))}]"
    if isinstance(value, str | date):
        return quote(str(value).replace("\0", ""))
    return "null" if value is None else repr(value)


def require_built(con: duckdb.DuckDBPyConnection) -> None:
    if not fetch(con, "select 1 from internal.builds where relation = 'bin_layout'"):
        raise ProbewaveError("The database is loaded but not built. Run `probewave build` on it.")


def format_version(con: duckdb.DuckDBPyConnection) -> int:
    return int(fetch(con, "select version from internal.format")[0]["version"])


def remembered(con: duckdb.DuckDBPyConnection, name: str) -> str | None:
    """What an earlier command left with `remember`. Format 1 remembers nothing."""
    if format_version(con) == 1:
        return None
    rows = fetch(con, f"select content from internal.remembered where name = {quote(name)}")
    return rows[0]["content"] if rows else None


def remember(con: duckdb.DuckDBPyConnection, name: str, content: str) -> None:
    con.execute(
        f"delete from internal.remembered where name = {quote(name)}; "
        f"insert into internal.remembered values ({quote(name)}, {quote(content)})"
    ).fetchall()


def is_daily(con: duckdb.DuckDBPyConnection) -> bool:
    """Whether its recordings are whole local days, from `estimate --daily`."""
    return bool(fetch(con, "select 1 from internal.given_settings where name = 'daily'"))


def has_table(con: duckdb.DuckDBPyConnection, name: str) -> bool:
    found = f"schema_name || '.' || table_name = {quote(name)}"
    return bool(fetch(con, f"from duckdb_tables() where {found} and database_name = 'memory'"))


def made_on_spark(con: duckdb.DuckDBPyConnection) -> bool:
    return has_table(con, "internal.external_data")


def parquet_folders(con: duckdb.DuckDBPyConnection) -> list[str]:
    """Where a Spark run left the large tables. Other databases have none."""
    rows = fetch(con, "select folder from internal.external_data") if made_on_spark(con) else []
    return [row["folder"] for row in rows]


def database_file(path: Path) -> Path:
    """The path itself, or the database in it if it is the output folder of a Spark run."""
    return path / DEFAULT_DB if (path / DEFAULT_DB).is_file() else path


def attach(path: Path, options: str, config: dict[str, Any]) -> duckdb.DuckDBPyConnection:
    """A connection of its own to the file as it is now.

    `duckdb.connect(path)` would serve a replaced file while an older connection lives. The file
    takes the name of the default database, so that cursors see it without a USE.
    """
    con = duckdb.connect(config=config)
    try:
        con.execute(
            "attach ':memory:' as opening; use opening; detach memory; "
            f"attach {quote(path)} as memory (type duckdb, {options}); use memory; detach opening"
        ).fetchall()
    except BaseException:
        con.close()
        raise
    return con


def open_read_only(db: PathLike, config: dict[str, Any] | None = None) -> duckdb.DuckDBPyConnection:
    """A checked connection with no UDFs."""
    path = database_file(Path(db).expanduser())
    if not path.is_file():
        raise ProbewaveError(
            f"{db}: no such database. Make one with `probewave run FILE --db {db}` "
            "or `probewave demo`."
        )
    try:
        con = attach(path.resolve(), "read_only", config or {})
    except duckdb.Error as error:
        raise _cannot_open(db, error) from None
    try:
        _check_format(con, db)
    except BaseException:
        con.close()
        raise
    return con


def _cannot_open(db: PathLike, error: duckdb.Error) -> ProbewaveError:
    text = str(error).lower()
    if "conflict" in text or "already attached" in text or "another process" in text:
        return ProbewaveError(
            f"{db}: another connection has it open for writing. "
            "Close that one, or open it read-only, and try again."
        )
    if "not a valid duckdb" in text:
        return _foreign(db)
    if "newer version of duckdb" in text:
        return ProbewaveError(f"{db}: written by a newer DuckDB. Upgrade probewave and duckdb.")
    return ProbewaveError(
        f"{db}: cannot be opened ({first_line(error)}). Check the file, or name another with --db."
    )


def _foreign(db: PathLike) -> ProbewaveError:
    return ProbewaveError(
        f"{db}: not a probewave database, so it is left untouched. Name another file with --db."
    )


def _check_format(con: duckdb.DuckDBPyConnection, db: PathLike) -> None:
    try:
        rows = con.execute(
            "select version from internal.format where product = 'probewave'"
        ).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        rows = []
    except duckdb.Error as error:
        raise _cannot_open(db, error) from None
    if not rows:
        raise _foreign(db)
    if rows[0][0] > FORMAT_VERSION:
        raise ProbewaveError(
            f"{db}: has format version {rows[0][0]}, and this probewave reads up to "
            f"{FORMAT_VERSION}. Upgrade probewave; the file is left untouched."
        )
