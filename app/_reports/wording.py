"""Puts a report's SI results into the reader's units, and fills in its sentences."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import pyarrow as pa

from probewave._presentation import clock
from probewave._presentation.units import Units

from .definition import Query, Report

SENTENCE = "sentence"


def converted(query: Query, table: pa.Table, units: Units) -> tuple[Query, pa.Table]:
    """The rows in the units shown, and the query with its columns' new names."""
    roles, pivot = (
        {role: units.rename(column) for role, column in named.items()}
        for named in (query.roles, query.pivot)
    )
    table = units.convert(table).rename_columns([units.rename(c) for c in table.column_names])
    return replace(query, roles=roles, pivot=pivot), table


def relabelled(report: Report, units: Units) -> Report:
    labels = {units.rename(name): units.title(text, name) for name, text in report.labels.items()}
    labels.setdefault(units.rename("place_km"), units.marker)
    return replace(report, labels=labels, hidden=tuple(map(units.rename, report.hidden)))


def with_sentences(table: pa.Table, units: Units) -> pa.Table:
    """Each {column} in `sentence` becomes that value of its row. A value is never read again, so
    braces in a name stay as they are."""
    sentences = pa.array([_filled(row, units) for row in table.to_pylist()], pa.string())
    return table.set_column(table.column_names.index(SENTENCE), SENTENCE, sentences)


def _filled(row: Mapping[str, Any], units: Units) -> str:
    def value(match: re.Match[str]) -> str:
        return _said(match[1], row[match[1]], units) if match[1] in row else match[0]

    return re.sub(r"\{(\w+)\}", value, str(row[SENTENCE] or ""))


def _said(column: str, value: Any, units: Units) -> str:
    if isinstance(value, datetime):
        return f"{value:%H:%M}"
    if isinstance(value, date):
        return clock.day(value)
    if column == "place_km" and value is not None:
        return units.place(value)
    if column.endswith("_min") and value is not None and abs(value) < 1:
        return f"{60 * value:z.0f} s"
    if value is None or isinstance(value, int | float):
        return units.text({column: value}, column).replace("veh·h", "vehicle-hours")
    return str(value)
