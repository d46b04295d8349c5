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
    with con.cursor() as cursor:
        zone = quote((options and options.time_zone) or "UTC")
        cursor.execute(
            "attach ':memory:' as staging; create schema staging.internal; "
            f"set session TimeZone = {zone}; "
            "set search_path = 'staging.main,staging.internal,memory.main,memory.internal'"
        ).fetchall()
        try:
            yield cursor
        except InputError as error:
            raise ProbewaveError(str(error)) from None
        finally:
            with suppress(duckdb.Error):  # must not hide the error that broke the database
                cursor.execute("use memory; detach staging").fetchall()
