"""Excel workbooks: each sheet as a table of text."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import partial

import pyarrow as pa

from probewave.loaders.errors import NotTrajectoriesError, shown
from probewave.loaders.files import limits
from probewave.loaders.files.decoding import tidy
from probewave.loaders.files.finding import open_zip
from probewave.loaders.files.source import Source

from .grid import SAMPLE_ROWS, Grid, find_header, numbered_names

MAGIC = b"PK\x03\x04"
_BATCH_ROWS = 100_000
_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["']""")


def open_grids(source: Source, sheet: str | None = None) -> dict[str, Grid]:
    """The sheets that hold anything, or the one that the user named."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_extent(source)
        with source.open() as stream:
            book = CalamineWorkbook.from_filelike(stream)
        names = [n for n in book.sheet_names if sheet is None or n.casefold() == sheet.casefold()]
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise source.error(
            f"cannot be read as a workbook ({shown(error, 60)}). Save it again as xlsx or CSV.",
            NotTrajectoriesError,
        ) from None
    if not names:
        found = ", ".join(map(shown, book.sheet_names))
        raise source.error(f"no sheet '{shown(sheet)}'. Found: {found}. Pick one with --sheet.")
    if not any(sheets.values()):
        raise source.error("is empty. Check the export.", NotTrajectoriesError)
    return {name: _grid(rows) for name, rows in sheets.items() if rows}


def _check_extent(source: Source) -> None:
    """A sheet is unpacked as a full rectangle, so one far-off cell could take all memory."""
    with open_zip(source) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise source.error("is not an xlsx workbook. Save it as one.", NotTrajectoriesError)
        for name in archive.namelist():
            rows, letters, tail = 0, {b"A"}, b""
            with archive.open(name) as part:
                while block := part.read(1 << 22):
                    cells = _CELL.findall(tail + block)
                    letters.update(column for column, _ in cells)
                    rows = max([rows, *(int(row[:12]) for _, row in cells)])
                    tail = block[-40:]
            if rows * max(map(_column_number, letters)) > limits.SHEET_CELLS:
                raise source.error(
                    f"a sheet spans over {limits.SHEET_CELLS:,} cells. Save the table as CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum((c - 64) * 26**place for place, c in enumerate(reversed(letters[:8].upper())))


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, float) and len(text := repr(cell)) < 8 and text[-4:-3] == ".":
        return text + "0"  # 1.234 could pass for a whole number with a thousands point
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return tidy(cell) if isinstance(cell, str) else str(cell)


def _grid(rows: Sequence[Sequence[object]]) -> Grid:
    top = [[_text(cell) for cell in row] for row in rows[: SAMPLE_ROWS + limits.PREAMBLE_ROWS]]
    names, first = find_header(top, len(top[0]))
    return Grid(
        names=names or numbered_names(len(top[0])),
        sample=[row for row in top[first:] if any(row)],
        headed=names is not None,
        batches=partial(_batches, rows, first),
    )


def _batches(
    rows: Sequence[Sequence[object]], first: int, wanted: Sequence[int]
) -> Iterator[pa.Table]:
    for start in range(first, len(rows), _BATCH_ROWS):
        part = rows[start : start + _BATCH_ROWS]
        yield pa.table(
            {f"c{index}": [_text(row[index]) for row in part] for index in wanted}
            | {
                "row_no": range(start + 1, start + 1 + len(part)),
                "problem": pa.nulls(len(part), pa.string()),
            }
        )
