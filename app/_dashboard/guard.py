"""Runs one query from the SQL page, read-only. `sandbox` starts this as a process of its own.

Two independent barriers: the text must be a single query, and the connection can reach nothing but
the database.
"""

import json
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import duckdb
import pyarrow as pa
import sqlglot
from sqlglot import exp

from probewave._errors import ProbewaveError
from probewave._store import confined
from probewave._store.database import fetch

MAX_RESULT_MB = 50
_MAX_LENGTH = 100_000
_QUERIES = (exp.Query, exp.Values, exp.Describe, exp.Summarize, exp.Pivot)
# Other built-in table functions read files, or, like enable_logging, change things from a SELECT.
_HARMLESS = {
    *("range", "generate_series", "unnest", "repeat", "repeat_row", "json_each", "json_tree"),
    *(f"duckdb_{kind}" for kind in ("tables", "views", "columns", "schemas", "functions", "types")),
}
_ONLY_QUERIES = "This page only reads: give one SELECT. `probewave sql --write` can make changes."


class OutOfMemoryError(ProbewaveError):
    pass


@cache
def _refused_functions() -> set[str]:
    with duckdb.connect() as con:
        rows = fetch(
            con, "select function_name from duckdb_functions() where function_type = 'table'"
        )
    return {row["function_name"] for row in rows} - _HARMLESS


def _check_with_duckdb(sql: str) -> None:
    """DuckDB must agree with sqlglot that this is one query."""
    kinds = [statement.type for statement in duckdb.extract_statements(sql)]
    if kinds == [duckdb.StatementType.MULTI]:
        # A PIVOT counts as several steps, whatever it is part of. Only a query parses in brackets.
        duckdb.extract_statements(f"from ({sql}\n)")
    elif kinds != [duckdb.StatementType.SELECT]:
        raise ProbewaveError(_ONLY_QUERIES)


def checked(sql: str) -> str:
    """The query without its closing semicolon. Refuses anything but one query."""
    if len(sql) > _MAX_LENGTH:
        raise ProbewaveError(f"The query has over {_MAX_LENGTH:,} characters. Shorten it.")
    try:
        parsed = sqlglot.parse(sql, read="duckdb")
    except (sqlglot.errors.SqlglotError, RecursionError) as error:
        _check_with_duckdb(sql)  # DuckDB's message is the clearer, where it has one
        cause = str(error).splitlines()[0]
        raise ProbewaveError(f"The query could not be checked ({cause}). Simplify it.") from None
    statements = [item for item in parsed if item and not isinstance(item, exp.Semicolon)]
    if len(statements) != 1:
        raise ProbewaveError("Give exactly one query, such as: select * from recordings")
    [query] = statements
    lists_tables = isinstance(query, exp.Show) and query.name.upper().endswith("TABLES")
    if not (isinstance(query, _QUERIES) or lists_tables) or query.find(exp.DML, exp.DDL, exp.Into):
        raise ProbewaveError(_ONLY_QUERIES)
    for call in query.find_all(exp.Func):
        name = (call.name if isinstance(call, exp.Anonymous) else call.sql_name()).lower()
        if name in _refused_functions():
            raise ProbewaveError(f"{name}() is not available here. Use `probewave sql` for it.")
    tokens = sqlglot.tokenize(sql, read="duckdb")
    if tokens[-1].token_type == sqlglot.TokenType.SEMICOLON:
        sql = sql[: tokens[-1].start]
    _check_with_duckdb(sql)
    return sql


def locked_connection(db: Path, memory_mb: int) -> duckdb.DuckDBPyConnection:
    try:
        return confined.connect(db, memory_limit=f"{memory_mb}MB", threads=2, temp_directory="")
    except ProbewaveError as error:
        # A worker at its cap cannot even open the file. That is no fault of the file's.
        if isinstance(error.__context__, duckdb.OutOfMemoryException):
            raise MemoryError from None
        raise


def _read(con: duckdb.DuckDBPyConnection, sql: str, rows: int) -> pa.Table:
    """Numbers and truth values as they are, and every other type as DuckDB prints it."""
    result = con.sql(sql).limit(rows)
    plain = ("int", "integer", "float", "double", "decimal", "boolean")
    columns = [
        f"#{place}" if kind.id.endswith(plain) else f"#{place}::varchar"
        for place, kind in enumerate(result.types, 1)
    ]
    names: list[str] = []
    for name in result.columns:
        while name in names:
            name += "_"
        names.append(name)
    return result.project(", ".join(columns)).to_arrow_table().rename_columns(names)


def answer(db: str, sql: str, rows: int, memory_mb: int) -> pa.Table:
    try:
        sql = checked(sql)
        with locked_connection(Path(db), memory_mb) as con:
            try:
                table = _read(con, sql, rows)
            except duckdb.CatalogException:
                # Few queries need the UDFs, which take a moment to load.
                from probewave.udfs import registry

                registry.register(con)
                table = _read(con, sql, rows)
    except (duckdb.OutOfMemoryException, MemoryError):
        raise OutOfMemoryError(
            f"The query needs over {memory_mb} MB of memory. Narrow it, or use `probewave sql`."
        ) from None
    except duckdb.PermissionException:
        raise ProbewaveError(
            "Files and the network are out of reach here. Use `probewave sql`."
        ) from None
    except (duckdb.Error, UnicodeError) as error:
        raise ProbewaveError(str(error)[:2000]) from None
    if table.nbytes > MAX_RESULT_MB * 1e6:
        raise ProbewaveError(f"The result is over {MAX_RESULT_MB} MB. Select less of it.")
    return table


def _cap_memory(memory_mb: int) -> None:
    """DuckDB's own limit leaves out long strings, lists and the UDFs."""
    if sys.platform == "linux":
        import resource

        cap = (2 * memory_mb + 1000) * 1_000_000
        with suppress(ValueError):  # a lower limit is in force already
            resource.setrlimit(
                resource.RLIMIT_DATA, (cap, resource.getrlimit(resource.RLIMIT_DATA)[1])
            )


def main() -> None:
    """Answers each line of JSON with a line of JSON and, on success, an Arrow stream."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # DuckDB may print a progress bar
    _refused_functions()
    replies.write(b"ready\n")
    replies.flush()
    for line in sys.stdin.buffer:
        request = json.loads(line)
        _cap_memory(request["memory_mb"])
        body = pa.BufferOutputStream()
        header: dict[str, object] = {}
        try:
            table = answer(**request)
            with pa.ipc.new_stream(body, table.schema) as writer:
                writer.write_table(table)
        except ProbewaveError as error:
            header = {"error": str(error), "spent": isinstance(error, OutOfMemoryError)}
        replies.write(json.dumps(header | {"bytes": body.tell()}).encode() + b"\n")
        replies.write(body.getvalue())
        replies.flush()


if __name__ == "__main__":
    main()
