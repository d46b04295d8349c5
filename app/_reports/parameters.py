"""A report's parameters: their declaration, and the typed values that are bound to its queries."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from probewave._errors import ProbewaveError

_DECLARATION = re.compile(
    r"(?P<name>[a-z_]\w*)\s+(?P<kind>\w+)\s*"
    r"(?:=\s*(?:'(?P<quoted>(?:[^']|'')*)'|(?P<bare>[^\s:']+)))?\s*(?::\s*(?P<meaning>.*))?"
)


def _number(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _boolean(text: str) -> bool:
    return bool(("false", "true").index(text.lower()))


def _month(text: str) -> str:
    first = date.fromisoformat(f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text)
    return first.isoformat()[:7]


def _units(text: str) -> str:
    return ("metric", "us")[("metric", "us").index(text.lower())]


_KINDS: dict[str, tuple[Callable[[str], Any], str]] = {
    "text": (str, "text"),
    "number": (_number, "a number, such as 2.5"),
    "integer": (int, "a whole number"),
    "boolean": (_boolean, "true or false"),
    "date": (date.fromisoformat, "a date, such as 2025-03-31"),
    "month": (_month, "a month, such as 2025-03"),
    "units": (_units, "metric or us"),
}


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    meaning: str
    required: bool
    default: Any = None

    def read(self, given: Any) -> Any:
        parse, wanted = _KINDS[self.kind]
        try:
            return None if given is None else parse(str(given))
        except ValueError:
            raise ProbewaveError(
                f"the parameter {self.name} is '{given}'. Give {wanted}."
            ) from None


def read_parameter(declaration: str) -> Parameter:
    match = _DECLARATION.fullmatch(declaration)
    if not match or match["kind"] not in _KINDS:
        raise ProbewaveError(
            f"@param {declaration}: write `name TYPE = default: Meaning`, where TYPE is one of "
            f"{', '.join(_KINDS)}."
        )
    quoted, bare = match["quoted"], match["bare"]
    required = quoted is None and bare is None
    parameter = Parameter(match["name"], match["kind"], match["meaning"] or "", required)
    if required or (bare or "").lower() == "null":
        return parameter
    return replace(parameter, default=parameter.read(bare or quoted.replace("''", "'")))


def bind(declared: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """A value for each declared parameter. Others in `given` belong to other reports."""
    for name, parameter in declared.items():
        if parameter.required and name not in given:
            raise ProbewaveError(f"the parameter {name} has no default. Add --param {name}=VALUE.")
    return {
        name: parameter.read(given[name]) if name in given else parameter.default
        for name, parameter in declared.items()
    }


def spelt(value: Any) -> str:
    """A value as the user would type it."""
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "any"}[value]
    return f"{value:.12g}" if isinstance(value, float) else str(value)
