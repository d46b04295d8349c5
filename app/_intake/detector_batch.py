"""One command's detector files while they are taken in, and what is known of their road."""

import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import duckdb

from probewave._options.detectors import DetectorOptions
from probewave._options.loading import LoadOptions
from probewave._store.database import bound, fetch, remember, remembered
from probewave._store.days import Days
from probewave._store.ids import among
from probewave.loaders.detectors.mapping import Reading
from probewave.loaders.files.source import Source
from probewave.sql.queries import query


@dataclass
class DetectorFile:
    file_id: int
    source: Source
    checksum: str
    reading: Reading
    rows: int = 0


class Batch:
    """The rows wait in temporary tables of `con`, which is a cursor of their own."""

    def __init__(
        self,
        con: duckdb.DuckDBPyConnection,
        options: DetectorOptions,
        loading: LoadOptions,
        days: Days | None,
        recording_ids: list[int],
    ) -> None:
        self.con = con
        self.options = options
        self.loading = loading
        self.days = days
        # Without whole days, the recordings that the readings are for.
        self.recording_ids = [] if days else list(recording_ids)
        # With them, their site. It is None until the first file of a new road names it.
        self.site = (days.site("", "--detector") or None) if days and options.sources else None
        self.files: dict[int, DetectorFile] = {}
        # File, kind (notice or warning) and message.
        self.findings: list[tuple[int, str, str]] = []
        # Whether some of the command's files were loaded before.
        self.skipped = False
        self.run(query("detectors/scratch"))

    def run(self, sql: str) -> list[Any]:
        return self.con.execute(sql).fetchall()

    @property
    def first(self) -> DetectorFile:
        return next(iter(self.files.values()))

    def warn(self, file: DetectorFile, message: str) -> None:
        self.findings.append((file.file_id, "warning", message))

    @cached_property
    def recordings(self) -> list[dict[str, Any]]:
        return fetch(self.con, f"from internal.recordings where {among(self.recording_ids)}")

    @cached_property
    def probed_stretch(self) -> tuple[float, float] | None:
        """The least and the greatest position of the probes, if the road has any."""
        rows = self.run(bound("detectors/probed_stretch", ids=self.recording_ids, site=self.site))
        rows = rows or self.run(bound("detectors/new_stretch", site=self.site))
        return rows[0] if rows else None

    def recall(self, subject: str, default: Any = None) -> Any:
        """What earlier commands settled about the site's detectors. Only whole days remember."""
        text = self.days and remembered(self.con, f"detector_{subject}:{self.site}")
        return json.loads(text) if text else default

    def settle(self, subject: str, content: Any) -> None:
        if self.days:
            remember(self.con, f"detector_{subject}:{self.site}", json.dumps(content))

    def fingerprint(self) -> str:
        """The options that decide which readings a file gives, as JSON."""
        own = asdict(replace(self.options, sources=(), stations=()))
        given = {f"detector_{name}": value for name, value in own.items()}
        given |= {"site": self.site, "false_utc": self.loading.false_utc}
        return json.dumps({k: v for k, v in given.items() if v}, sort_keys=True, default=str)
