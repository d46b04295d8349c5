"""What readers of a database of format 1, which they may not write, use for the views it lacks."""

from functools import cache


@cache
def mean_speeds_sql() -> str:
    """The model `mean_speeds`, as a query of the tables that format 1 has."""
    from probewave.sql.catalog import models
    from probewave.sql.compose import duckdb_sql, expand, to_duckdb

    inner = "internal.recording_speeds"
    return to_duckdb(expand(models()["mean_speeds"], {inner: duckdb_sql(inner)}))
