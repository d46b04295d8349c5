"""What an option is, and how its text is read. Flags, TOML keys and keywords share these."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from probewave._errors import ProbewaveError

LENGTH_UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
TIME_UNITS = {"s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
SPEED_UNITS = {"km/h": 1 / 3.6, "kmh": 1 / 3.6, "mph": 0.44704, "m/s": 1.0, "mps": 1.0}
_MOST_DAYS = 36_525  # a century, which keeps a date within the calendar
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z/]+)\s*")

Parser = Callable[[Any], Any]


@dataclass(frozen=True)
class Option:
    """A setting. `parse` raises ValueError with what is expected; a None default is automatic."""

    name: str
    parse: Parser
    default: Any
    metavar: str
    help: str

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def read(self, given: Any) -> Any:
        """The SI value of what a user gave. The word `auto` stands for the default."""
        if given is None or (isinstance(given, str) and given.strip().lower() == "auto"):
            given = self.default
        if given is None:
            return None
        try:
            return self.parse(given)
        except (ValueError, TypeError) as error:
            raise ProbewaveError(f"{self.flag} {given}: {error}.") from None


def number(given: Any) -> float:
    try:
        value = float(given)
    except (ValueError, TypeError):
        value = math.nan
    if isinstance(given, bool) or not math.isfinite(value):
        raise ValueError("give a number")
    return value


def integer(given: Any) -> int:
    value = number(given)
    if not value.is_integer() or abs(value) > 2**31 - 1:
        raise ValueError("give a whole number of at most nine digits")
    return int(value)


def _quantity(given: Any, units: Mapping[str, float], example: str) -> float:
    match = _QUANTITY.fullmatch(str(given).lower())
    if not match or match[2] not in units:
        raise ValueError(f"give a number with its unit ({', '.join(units)}), such as {example}")
    value = number(match[1]) * units[match[2]]
    if abs(value) > 1e12:
        raise ValueError(f"that is too large; give a value such as {example}")
    return value


def length(given: Any) -> float:
    """Metres."""
    return _quantity(given, LENGTH_UNITS, "400ft")


def seconds(given: Any) -> float:
    return _quantity(given, TIME_UNITS, "4s")


def speed(given: Any) -> float:
    """Metres a second."""
    return _quantity(given, SPEED_UNITS, "65mph")


def whole_days(given: Any) -> int:
    days = _quantity(given, {"d": 1.0, "w": 7.0}, "90d")
    if not 0 <= days <= _MOST_DAYS or not days.is_integer():
        raise ValueError("give a whole number of days, such as 90d")
    return int(days)


def milliseconds(given: Any) -> int:
    exact = seconds(given) * 1000
    if abs(exact - round(exact)) > 1e-3:
        raise ValueError("give a whole number of milliseconds")
    return round(exact)


def share(given: Any) -> float:
    """A share above 0 and at most 1, written as 0.05 or 5%."""
    text = str(given).strip()
    value = number(text[:-1]) / 100 if text.endswith("%") else number(text)
    if not 0 < value <= 1:
        raise ValueError("give a share above 0 and at most 1, such as 0.05 or 5%")
    return round(value, 12)


def positive(parse: Parser) -> Parser:
    def read(given: Any) -> Any:
        value = parse(given)
        if value <= 0:
            raise ValueError("give a value above zero")
        return value

    return read


def within(parse: Parser, low: float, high: float) -> Parser:
    def read(given: Any) -> Any:
        value = parse(given)
        if not low <= value <= high:
            raise ValueError(f"give a value from {low:g} to {high:g}")
        return value

    return read


def choice(*names: str) -> Parser:
    def read(given: Any) -> str:
        for name in names:
            if name.lower() == str(given).strip().lower():
                return name
        raise ValueError(f"choose from {', '.join(names)}")

    return read


def several(parse: Parser) -> Parser:
    """A list, or one text with commas. Gives the distinct values in order of size."""

    def read(given: Any) -> list[Any]:
        items = given if isinstance(given, list | tuple) else str(given).split(",")
        if not items:
            raise ValueError("give at least one value")
        return sorted({parse(item) for item in items})

    return read
