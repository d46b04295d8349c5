"""What the commands need of an engine. Both engines end in a DuckDB file."""

from collections.abc import Mapping
from typing import Any, Protocol

import duckdb

from probewave._intake.report import LoadReport
from probewave._options.loading import LoadOptions


class Engine(Protocol):
    """`con` is the database being written."""

    con: duckdb.DuckDBPyConnection

    def load(self, sources: Any, options: LoadOptions) -> LoadReport: ...

    def build(self, options: Mapping[str, Any]) -> object: ...
