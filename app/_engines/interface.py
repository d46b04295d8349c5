"""What the commands need of an engine. Both engines end in a DuckDB file."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any, Protocol

import duckdb

from probewave._intake.cleaner import Cleaner
from probewave._intake.report import LoadReport
from probewave._intake.storing import Intake
from probewave._options.loading import LoadOptions

IntakeMaker = Callable[[Cleaner, LoadOptions], Intake]


class Engine(Protocol):
    """`con` is the database being written."""

    con: duckdb.DuckDBPyConnection
    # Whether days are worked out side by side, rather than a few at a time in little memory.
    days_at_once: bool

    def load(
        self, sources: Any, options: LoadOptions, intake: IntakeMaker = Intake
    ) -> LoadReport: ...

    def build(self, options: Mapping[str, Any]) -> object: ...

    def day_workspace(self) -> AbstractContextManager[Cleaner]:
        """An empty workspace, in which models are built with their stand-ins for days."""
