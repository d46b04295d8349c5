"""What the user can say about how files are read. Flags, TOML keys and keywords share these."""

import codecs
import hashlib
import json
import os
import re
import zoneinfo
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from probewave._errors import ProbewaveError
from probewave.loaders.errors import InputError, shown
from probewave.loaders.files.decoding import tidy
from probewave.loaders.trajectories.reading import ReadOptions
from probewave.loaders.trajectories.roles import parse_columns

from .option import Option, Parser, choice, milliseconds, positive

# These change no stored point, so a file that is held need not be read again for them.
_DECLARATIONS = ("site", "traffic", "simulated", "replace", "probes")


@dataclass(frozen=True)
class LoadOptions:
    """Checked values. `from_keywords` makes them from what a user wrote."""

    site: str | None = None
    columns: tuple[str, ...] = ()
    lanes: tuple[int, ...] | None = None
    location: str | None = None
    road: str | None = None
    crs: str | None = None
    traffic: str | None = None
    simulated: bool = False
    replace: bool = False
    probes: bool = False
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    time_zone: str | None = None
    false_utc: bool = False
    sheet: str | None = None
    # In milliseconds.
    max_gap: int | None = None

    @classmethod
    def names(cls) -> frozenset[str]:
        """The keywords that `from_keywords` takes."""
        return frozenset({"column", *(field.name for field in fields(cls))})

    @classmethod
    def from_keywords(cls, **given: Any) -> "LoadOptions":
        if unknown := sorted(given.keys() - cls.names()):
            raise ProbewaveError(
                f"{unknown[0]}: not an option of loading. Use {', '.join(sorted(cls.names()))}."
            )
        columns = (*_specs(given.pop("column", None)), *_specs(given.pop("columns", None)))
        values = {}
        for name, value in given.items():
            if value is not None:
                try:
                    values[name] = _PARSERS[name](value)
                except (ValueError, TypeError) as error:
                    flag = Option(name, str, None, "", "").flag
                    raise ProbewaveError(f"{flag} {shown(value, 200)}: {error}.") from None
        options = cls(columns=columns, **values)
        options.for_readers()
        return options

    def for_readers(self, several: bool = False) -> ReadOptions:
        try:
            columns = parse_columns(self.columns)
        except InputError as error:
            raise ProbewaveError(str(error)) from None
        return ReadOptions(
            columns=columns,
            road=Path(self.road).expanduser() if self.road else None,
            crs=self.crs,
            encoding=self.encoding,
            decimal={"point": ".", "comma": ","}.get(self.decimal or ""),
            date_format=self.date_format,
            time_zone=self.time_zone,
            false_utc=self.false_utc,
            sheet=self.sheet,
            probes=self.probes,
            several=several,
        )

    def fingerprint(self) -> str:
        """The options that decide which points a file gives, as JSON."""
        values = {
            f.name: getattr(self, f.name) for f in fields(self) if f.name not in _DECLARATIONS
        }
        values["columns"] = sorted(self.columns)
        values["location"] = self.location and self.location.lower()
        if self.road:
            values["road"] = hashlib.sha256(Path(self.road).expanduser().read_bytes()).hexdigest()
        return json.dumps({name: value for name, value in values.items() if value}, sort_keys=True)


def _specs(given: Any) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{role}={name}" for role, name in given.items()]
    if isinstance(given, list | tuple):
        return [str(spec) for spec in given]
    return [] if given is None else [str(given)]


def _name(given: Any) -> str:
    text = tidy(str(given)).strip()
    if not text or not text.isprintable():
        raise ValueError("give a name of printable characters")
    return text


def _switch(given: Any) -> bool:
    if not isinstance(given, bool):
        raise ValueError("give true or false")
    return given


def _lanes(given: Any) -> tuple[int, ...]:
    items = given if isinstance(given, list | tuple | set | range) else str(given).split(",")
    lanes: set[int] = set()
    for item in items or [""]:
        match = re.fullmatch(r"\s*(-?\d{1,4})(?:\s*-\s*(\d{1,4}))?\s*", str(item))
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not span:
            raise ValueError("give lane numbers, such as 2,3 or 1-6")
        lanes.update(span)
    return tuple(sorted(lanes))


def _road(given: Any) -> str:
    path = Path(given).expanduser()
    if not os.path.isfile(path) or not os.access(path, os.R_OK):  # noqa: PTH113 (never raises)
        raise ValueError("no such readable file. Give a GeoJSON file with the road's line")
    return os.fspath(given)


def _crs(given: Any) -> str:
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(given)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise ValueError("give the code of a map's reference system, such as EPSG:32632")
    return crs.to_string()


def _encoding(given: Any) -> str:
    try:
        "".encode(given)
    except LookupError:
        raise ValueError("give an encoding, such as cp1252, gbk or utf-16") from None
    return codecs.lookup(given).name.removesuffix("-sig")


def _decimal(given: Any) -> str:
    return choice("point", "comma")({".": "point", ",": "comma"}.get(given, given))


def _date_format(given: Any) -> str:
    if not re.fullmatch(r"(?:[^%]*%[aAbBdfHIjmMpSyYz])+[^%]*", _name(given)):
        raise ValueError("give the date's spelling in strptime's codes, such as %d/%m/%Y")
    return str(given)


def _time_zone(given: Any) -> str:
    zones = {zone.lower(): zone for zone in zoneinfo.available_timezones() if "/" in zone}
    zone = (zones | {"utc": "UTC"}).get(str(given).strip().lower())
    if not zone:
        raise ValueError("give a zone's name, such as Europe/Berlin or UTC")
    return zone


_PARSERS: dict[str, Parser] = {
    **dict.fromkeys(("site", "location", "sheet"), _name),
    **dict.fromkeys(("simulated", "replace", "probes", "false_utc"), _switch),
    "lanes": _lanes,
    "road": _road,
    "crs": _crs,
    "traffic": choice("complete", "subset"),
    "encoding": _encoding,
    "decimal": _decimal,
    "date_format": _date_format,
    "time_zone": _time_zone,
    "max_gap": positive(milliseconds),
}
