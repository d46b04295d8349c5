"""What the user can say about detector files. Flags, TOML keys and keywords share these."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class DetectorOptions:
    # Paths, or tables in memory.
    sources: tuple[Any, ...] = ()

    @classmethod
    def names(cls) -> frozenset[str]:
        """The keywords that `from_keywords` takes."""
        return frozenset({"detector"})

    @classmethod
    def from_keywords(cls, detector: Any = None) -> "DetectorOptions":
        if detector is None:
            return cls()
        return cls(tuple(detector) if isinstance(detector, list | tuple) else (detector,))
