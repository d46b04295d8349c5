"""Keeps text as text in a spreadsheet, which runs a CSV cell such as `=1+1` as a formula."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_INNER_FORMULA = re.compile(r'([;\t\r\n])(?=[ "]*[=+@-])')


def as_text(value: Any) -> Any:
    """The value, with an apostrophe before text that a spreadsheet would run.

    Numbers, and text that is only a number, such as a vehicle named -12, stay as they are.
    """
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    # Some programs skip blanks and invisible marks first, or read a full-width sign as a plain one.
    visible = (c for c in value if c.isprintable() and not c.isspace())
    first = unicodedata.normalize("NFKC", next(visible, ""))
    runs = first.startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r", "\n"))
    return f"'{value}" if runs else value


def _cell(value: Any) -> Any:
    # Where the list separator is a semicolon or a tab, a new cell begins in the middle of a name.
    return _INNER_FORMULA.sub(r"\1'", as_text(value)) if isinstance(value, str) else value


def csv_bytes(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """A UTF-8 CSV file with a header. NULL is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8", errors="backslashreplace")
