"""The scratch database in which rows are staged and cleaned."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.loading import LoadOptions
from probewave._store.database import quote
from probewave.loaders.errors import InputError


@contextmanager
def workspace(
    con: duckdb.DuckDBPyConnection, options: LoadOptions | None = None
) -> Iterator[duckdb.DuckDBPyConnection]:
    """Staged rows live in a database in memory, which spills to disk and leaves no trace."""
    con.execute("attach ':memory:' as staging; create schema staging.internal").fetchall()
    with entered(con, (options and options.time_zone) or "UTC") as cursor:
        try:
            yield cursor
        except InputError as error:
            raise ProbewaveError(str(error)) from None
        finally:
            with suppress(duckdb.Error):  # must not hide the error that broke the database
                cursor.execute("use memory; detach staging").fetchall()


def entered(con: duckdb.DuckDBPyConnection, zone: str = "UTC") -> duckdb.DuckDBPyConnection:
    """A new cursor, for which the workspace's relations hide the database's."""
    cursor = con.cursor()
    cursor.execute(
        f"set session TimeZone = {quote(zone)}; "
        "set search_path = 'staging.main,staging.internal,memory.main,memory.internal'"
    ).fetchall()
    return cursor
