"""All that one command was asked, sorted by what it is for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from probewave._errors import ProbewaveError

from . import settings as _settings
from .loading import LoadOptions

SPARK_ONLY = ("master", "out", "spark_conf")


@dataclass(frozen=True)
class Request:
    """A command's keywords and probewave.toml, sorted by what they are for."""

    reading: LoadOptions
    settings: dict[str, Any]
    running: dict[str, Any]

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Request":
        running = ("memory_limit", "engine", *SPARK_ONLY)
        given = _settings.gather(options, also=[*LoadOptions.names(), *running])

        def among(names: Any) -> dict[str, Any]:
            return {name: value for name, value in given.items() if name in names}

        reading = LoadOptions.from_keywords(**among(LoadOptions.names()))
        return cls(reading, among(_settings.OPTIONS), among(running))


def accept_only(options: Mapping[str, Any], names: Collection[str], command: str) -> None:
    for name, value in options.items():
        if value is not None and name not in (*names, "memory_limit"):
            raise ProbewaveError(f"{name} is not an option of {command}. Give it to run.")
