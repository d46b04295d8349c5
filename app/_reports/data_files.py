"""The formats for further work, with every row and unrounded: CSV, Parquet and xlsx."""

import io
import math
import re
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

from probewave._errors import ProbewaveError
from probewave._presentation.spreadsheet import csv_bytes

from .display import plain
from .querying import Result, Section

SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767


def _rows(table: pa.Table) -> Iterator[tuple[Any, ...]]:
    for batch in table.to_batches(10_000):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def csv(result: Result, section: Section) -> bytes:
    table = result.provenance.labelled(section.table)
    return csv_bytes(table.column_names, _rows(table))


def parquet(result: Result, section: Section) -> bytes:
    table = result.provenance.labelled(section.table)
    about = {name: plain(text) for name, text in _about(result) if name != "Notice"}
    about["Notices"] = plain(" ".join(result.notices))
    content = io.BytesIO()
    pq.write_table(table.replace_schema_metadata(about), content, compression="zstd")
    return content.getvalue()


def _about(result: Result) -> list[tuple[str, str]]:
    notices = [("Notice", notice) for notice in result.notices]
    return [("Report", result.report.title), *result.facts(), *notices]


def xlsx(result: Result) -> bytes:
    """A sheet for each query, and a last one that says what they are."""
    content = io.BytesIO()
    about = _about(result)
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        writer = _Sheets(book)
        for section in result.sections:
            query, table = section.query, result.provenance.labelled(section.table)
            name = writer.add(query.title or result.report.title, table)
            text = query.text if table.num_rows else f"Empty. {query.empty}".strip()
            about.append((name, result.filled(text)))
        items, texts = ([plain(text) for text in column] for column in zip(*about, strict=True))
        writer.add("About", pa.table({"item": items, "about": texts}))
    return content.getvalue()


class _Sheets:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._names = {"history"}  # Excel reserves it
        self._heading = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
        # The text format keeps a cell from becoming a formula when someone edits it.
        self._text = book.add_format({"num_format": "@"})
        self._date = book.add_format({"num_format": "yyyy-mm-dd"})
        self._time = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

    def add(self, title: str, table: pa.Table) -> str:
        if table.num_rows > SHEET_ROWS:
            raise ProbewaveError(
                f"'{title}' has {table.num_rows:,} rows, too many for a sheet. Use CSV or Parquet."
            )
        sheet = self._book.add_worksheet(self._free_name(title))
        for place, name in enumerate(table.column_names):
            self._write_text(sheet, (0, place), name, self._heading)
        for line, row in enumerate(_rows(table), 1):
            for place, value in enumerate(row):
                self._write(sheet, (line, place), value)
        for place, name in enumerate(table.column_names):
            sample = table[name].slice(0, 100).to_pylist()
            widths = (10 if isinstance(v, float) else len(str(v)) for v in (name, *sample))
            sheet.set_column(place, place, min(max(widths) + 2, 80))
        sheet.freeze_panes(1, 0)
        return str(sheet.name)

    def _free_name(self, title: str) -> str:
        stem = re.sub(r"[\[\]:*?/\\]", "", plain(title))[:31].strip("' ") or "Sheet"
        name, number = stem, 1
        while name.lower() in self._names:
            number += 1
            name = f"{stem[:27]} {number}"
        self._names.add(name.lower())
        return name

    def _write(self, sheet: Any, cell: tuple[int, int], value: Any) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(*cell, value)
        elif _fits_a_number(value):
            sheet.write_number(*cell, float(value))
        elif isinstance(value, date) and value.year >= 1900:
            style = self._time if isinstance(value, datetime) else self._date
            sheet.write_datetime(*cell, value, style)
        elif value is not None:
            self._write_text(sheet, cell, str(value), self._text)

    def _write_text(self, sheet: Any, cell: tuple[int, int], text: str, style: Any) -> None:
        if len(text) > _CELL_CHARACTERS:
            raise ProbewaveError("a value is too long for a sheet's cell. Use CSV or Parquet.")
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would paste this into the file as XML. In pieces, it is escaped.
            sheet.write_rich_string(*cell, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(*cell, text, style)


def _fits_a_number(value: Any) -> bool:
    """A sheet has no infinity, and would round an ID of over 15 digits."""
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, int | Decimal) and -(10**15) < value < 10**15
