"""Stores vendors' segment speeds, and the table that places their segments."""

from typing import Any

import duckdb

from probewave._options.loading import LoadOptions
from probewave._store.days import Days

from .report import LoadReport


def store_segments(
    con: duckdb.DuckDBPyConnection,
    files: list[Any],
    segments: Any,
    reading: LoadOptions,
    report: LoadReport,
    days: Days,
) -> list[Any]:
    """Stores those of the files that hold segment speeds, and returns the others."""
    return files
