"""What a command returns."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

_log = logging.getLogger("probewave")


@dataclass(frozen=True)
class Summary:
    """What a command did. `str()` gives the text that the command line prints."""

    db: Path
    lines: Sequence[str]
    warnings: Sequence[str]

    def __str__(self) -> str:
        return "\n".join(self.lines)


def logged(summary: Summary) -> Summary:
    for warning in summary.warnings:
        _log.warning("%s", warning)
    return summary
