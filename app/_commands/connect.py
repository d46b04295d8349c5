"""`connect`: a connection to a database, with the UDFs."""

import duckdb

from probewave._store.database import PathLike, open_read_only
from probewave.udfs import registry


def connect(path: PathLike) -> duckdb.DuckDBPyConnection:
    """A read-only DuckDB connection to the database as it is now, with the UDFs registered.

    It never blocks a load. Use one `cursor()` per thread. Temporary tables can be made.
    """
    con = open_read_only(path)
    registry.register(con)
    return con
