"""All that one command was asked, sorted by what it is for."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from probewave._errors import ProbewaveError

from . import settings as _settings
from .detectors import DetectorOptions
from .loading import LoadOptions

SPARK_ONLY = ("master", "out", "spark_conf")
ESTIMATE_ONLY = frozenset({"daily", "keep_points", "segments", *DetectorOptions.names()})


@dataclass(frozen=True)
class Request:
    """A command's keywords and probewave.toml, sorted by what they are for."""

    reading: LoadOptions
    settings: dict[str, Any]
    running: dict[str, Any]
    # Those of the command's own keywords, named in `of`, that were given.
    own: dict[str, Any]

    @classmethod
    def of(
        cls,
        options: Mapping[str, Any],
        own: Collection[str] = (),
        remembered: Callable[[Mapping[str, Any]], Mapping[str, Any]] = lambda _: {},
    ) -> "Request":
        """`remembered` is told what was given, and gives defaults for the rest."""
        running = ("memory_limit", "engine", *SPARK_ONLY)
        # Every command passes over those in probewave.toml that are only for `estimate`.
        also = [*LoadOptions.names(), *running, *own]
        given = _settings.gather(options, also, filed_also=ESTIMATE_ONLY)
        given = {**remembered(given), **given}

        def among(names: Any) -> dict[str, Any]:
            return {name: value for name, value in given.items() if name in names}

        reading = LoadOptions.from_keywords(**among(LoadOptions.names()))
        return cls(reading, among(_settings.OPTIONS), among(running), among(own))

    @property
    def detectors(self) -> DetectorOptions:
        given = {name: value for name, value in self.own.items() if name in DetectorOptions.names()}
        return DetectorOptions.from_keywords(**given)

    def local_paths(self, sources: Sequence[Any]) -> list[Any]:
        """The sources whose heads are quick to read: no table in memory, and nothing for Spark."""
        paths = [source for source in sources if isinstance(source, str | os.PathLike)]
        return [] if "out" in self.running else paths


def accept_only(options: Mapping[str, Any], names: Collection[str], command: str) -> None:
    for name, value in options.items():
        if value is not None and name not in (*names, "memory_limit"):
            raise ProbewaveError(f"{name} is not an option of {command}. Give it to run.")
