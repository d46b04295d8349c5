"""The tables in which a file's rows are held while their positions are worked out."""

from collections.abc import Iterator
from importlib.resources import files

import duckdb

SCHEMA = "held"
# Staged columns that tell trips apart, and that not every file has.
_TRIP_KEYS = {"site": "varchar", "recording": "varchar", "vehicle": "varchar"}


def sql(name: str) -> str:
    return (files(__package__) / "sql" / f"{name}.sql").read_text("utf-8")


def columns_of(con: duckdb.DuckDBPyConnection, select: str) -> list[str]:
    return [row[0] for row in con.execute(f"describe {select}").fetchall()]


def gather(con: duckdb.DuckDBPyConnection, selects: Iterator[str], **optional: str) -> bool:
    """Fills `held.rows`, and says whether there was a batch. Columns in `optional`, which gives
    their types, are NULL if the file lacks them, as are those that tell trips apart."""
    first = next(selects, None)
    if first is None:
        return False
    given = columns_of(con, first)
    types = _TRIP_KEYS | optional
    absent = "".join(f", null::{types[name]} as {name}" for name in types if name not in given)
    con.execute(f"attach ':memory:' as {SCHEMA}").fetchall()
    con.execute(f"create table {SCHEMA}.rows as select *{absent} from ({first})").fetchall()
    for select in selects:
        con.execute(f"insert into {SCHEMA}.rows by name {select}").fetchall()
    return True


def release(con: duckdb.DuckDBPyConnection) -> None:
    con.execute(f"detach database if exists {SCHEMA}").fetchall()
