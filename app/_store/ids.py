"""The IDs of files and recordings: giving out new ones, and picking rows by them."""

from collections.abc import Collection
from typing import Literal

import duckdb

from probewave.sql.queries import query

from .database import fetch, insert_rows


def new_ids(
    con: duckdb.DuckDBPyConnection, kind: Literal["file", "recording"], count: int = 1
) -> range:
    """IDs that were never given out, not even to what has since been dropped."""
    [last] = fetch(con, query("intake/last_ids"))
    first = last[f"last_{kind}_id"] + 1
    last[f"last_{kind}_id"] += count
    insert_rows(con, "internal.loads", [list(last.values())])
    return range(first, first + count)


def among(ids: Collection[int], column: str = "recording_id") -> str:
    """A condition for these IDs. The range lets DuckDB skip the blocks that hold only others."""
    listed = f" and {column} in ({', '.join(map(str, ids))})" * (len(ids) > 1)
    return f"{column} between {min(ids, default=0)} and {max(ids, default=-1)}{listed}"
