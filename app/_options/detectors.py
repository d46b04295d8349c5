"""What the user can say about detector files. Flags, TOML keys and keywords share these."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from .option import Option, length, milliseconds, positive


def _items(given: Any) -> tuple[Any, ...]:
    if given is None:
        return ()
    return tuple(given) if isinstance(given, list | tuple) else (given,)


def _texts(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{key}={value}" for key, value in given.items())
    return tuple(map(str, _items(given)))


def _list(given: Any) -> tuple[str, ...]:
    words = tuple(word.strip() for text in _texts(given) for word in text.split(","))
    if not all(words):
        raise ValueError("give a name, or several with commas between")
    return words


def _directions(given: Any) -> tuple[str, ...]:
    words = _list(given)
    if not all(re.fullmatch(r"[^=]+(=\s*(rising|falling))?", word, re.I) for word in words):
        raise ValueError("give rising, falling, a direction of the file, or both, as in S=falling")
    return words


def _moment(given: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(str(given).strip())
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo:
        raise ValueError("give a local date such as 2026-03-02, with a time of day or without")
    return moment


OPTIONS = (
    Option("detector_position", length, None, "X", "Position of a file that gives none: 750m."),
    Option(
        "detector_interval",
        positive(milliseconds),
        None,
        "TIME",
        "How long a reading lasts.  [default: the usual step of its times]",
    ),
    Option(
        "detector_date",
        _moment,
        None,
        "DATE",
        "The local date of times that have none. Elapsed times count from its midnight, or from "
        'a time given with it: "2026-03-02 06:00".',
    ),
    Option(
        "detector_direction",
        _directions,
        None,
        "WAY",
        "rising or falling, as the positions go along travel. Of a file with several directions, "
        "the one to use: N, or N=rising,S=falling.",
    ),
    Option("detector_road", _list, None, "NAME", "The road to use, of a file with several."),
)


@dataclass(frozen=True)
class DetectorOptions:
    # Paths, or tables in memory.
    sources: tuple[Any, ...] = ()
    stations: tuple[Any, ...] = ()
    columns: tuple[str, ...] = ()
    position: float | None = None
    # In milliseconds.
    interval: int | None = None
    date: datetime | None = None
    direction: tuple[str, ...] | None = None
    road: tuple[str, ...] | None = None

    @classmethod
    def names(cls) -> frozenset[str]:
        """The keywords that `from_keywords` takes."""
        columns = ("detector_column", "detector_columns")
        return frozenset({"detector", "stations", *columns, *(option.name for option in OPTIONS)})

    @classmethod
    def from_keywords(cls, **given: Any) -> "DetectorOptions":
        return cls(
            _items(given.get("detector")),
            _items(given.get("stations")),
            _texts(given.get("detector_column")) + _texts(given.get("detector_columns")),
            **{o.name.removeprefix("detector_"): o.read(given.get(o.name)) for o in OPTIONS},
        )
