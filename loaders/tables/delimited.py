"""Delimited and space-padded text: finds the dialect and header, and reads cells as text."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from probewave.loaders.errors import NoRowsError, NotTrajectoriesError, shown
from probewave.loaders.files import decoding, limits
from probewave.loaders.files.source import Source

from .arrays import integers
from .grid import BLANK, SAMPLE_ROWS, Grid, find_header, numbered_names, starts_late

WRONG_WIDTH = "wrong number of fields"
# A space stands for any run of spaces and tabs. Earlier ones win ties: a comma may be decimal.
_DELIMITERS = "\t;|, "
# A line of nothing else is blank: a code fence and DOS's end-of-file mark included.
_FILLER = " \t,;|`\x1a"
_SAMPLE_BYTES = 1 << 18
# Larger blocks would each take fresh memory from the system.
BLOCK_BYTES = 1 << 21
# Arrow parses a third faster in pieces that fit the processor's cache.
_CACHE_BYTES = 1 << 18
_PADDED_QUOTE = re.compile(rb'(?m)(^|[,;|\t]) +"')


@dataclass(frozen=True)
class _Dialect:
    delimiter: str
    width: int
    skipped_lines: int
    # Whether `a, "b"` occurs, which Arrow would read with its quotes.
    padded_quotes: bool
    # Columns whose sampled cells are all digits.
    whole: frozenset[int]


def open_grid(source: Source, encoding: str | None = None, header_line: int | None = None) -> Grid:
    """A format that knows which line its header is on gives it, counted from 0."""
    with closing(decoding.line_blocks(source, encoding, _SAMPLE_BYTES)) as blocks:  # type: ignore[type-var]
        start = next(blocks, b"")
        if start.count(b"\n") < SAMPLE_ROWS:
            start += next(blocks, b"")
    if not start.strip():
        raise source.error("is empty. Check the download or export.", NoRowsError)
    if start[:1024].count(0) > 1:
        raise source.error(
            "is not text, Parquet or a workbook. Export the trajectories as CSV.",
            NotTrajectoriesError,
        )
    lines = start.decode("utf-8", "replace").split("\n")[header_line:]
    del lines[SAMPLE_ROWS + limits.PREAMBLE_ROWS :]
    delimiter, width = _find_delimiter(lines)
    if width > limits.COLUMNS:
        raise source.error(f"has over {limits.COLUMNS} columns. Give one row per point.")
    rows = [_split(line, delimiter) for line in lines]
    names, first = find_header(rows, width)
    if header_line is not None:
        names, first = [cell.strip() for cell in [*rows[0], *[""] * width][:width]], 1
    if names is None and starts_late(rows, width):
        raise source.error(
            f"has over {limits.PREAMBLE_ROWS} lines above its table. Delete them.",
            NotTrajectoriesError,
        )
    sample = [row for row in rows[first:] if len(row) == width and any(row)]
    first += header_line or 0
    columns = enumerate(zip(*sample, strict=True))
    whole = frozenset(index for index, cells in columns if "".join(cells).isdigit())
    dialect = _Dialect(delimiter, width, first, bool(_PADDED_QUOTE.search(start)), whole)
    return Grid(
        names=names or numbered_names(width),
        sample=sample,
        headed=names is not None,
        delimiter=delimiter,
        skipped_lines=first,
        batches=partial(_batches, source, encoding, dialect),
        quick_batches=partial(_batches, source, encoding, dialect),
    )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip(" ")
    if '"' not in line:
        return [cell for cell in line.split(delimiter) if cell or delimiter != " "]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _find_delimiter(lines: list[str]) -> tuple[str, int]:
    """The delimiter that cuts the most lines into equally many fields, and that number."""
    filled = [line for line in lines if line.strip() and not line.startswith(("#", "sep="))]
    filled = filled[: 3 * limits.PREAMBLE_ROWS]
    best, best_score = (",", 1), 0.0
    for delimiter in _DELIMITERS:
        widths = Counter(len(_split(line, delimiter)) for line in filled)
        scores = [(count * min(width - 1, 2), width) for width, count in widths.items()]
        score, width = max(scores, default=(0, 1))
        tabs_among_spaces = delimiter == " " and best == ("\t", width)
        if score > best_score * (1 if tabs_among_spaces else 1.5):
            best, best_score = (delimiter, width), score
    return best


def _batches(
    source: Source,
    encoding: str | None,
    dialect: _Dialect,
    wanted: Sequence[int],
    numeric: Sequence[int] = (),
) -> Iterator[pa.Table]:
    """Parses blocks ahead of the consumer, on other threads."""
    workers = min(pa.cpu_count(), 4)
    pending: deque[Future[pa.Table]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for line, block in _numbered_blocks(source, encoding, dialect):
            pending.append(pool.submit(_parse, source, dialect, wanted, numeric, line, block))
            if len(pending) > 2 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _count(block: bytes, byte: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == byte[0]))


def _numbered_blocks(
    source: Source, encoding: str | None, dialect: _Dialect
) -> Iterator[tuple[int, bytes]]:
    """Blocks of whole rows below the header, each with the number of its first line."""
    line, held = 1, b""
    for block in decoding.line_blocks(source, encoding, BLOCK_BYTES):
        while line <= dialect.skipped_lines and block:
            block = block.partition(b"\n")[2]
            line += 1
        # An odd number of quotes may be a quoted line end at the cut: take in one more block.
        if not held and b'"' in block and _count(block, b'"') % 2:
            held = block
            continue
        block, held = held + block, b""
        if block:
            yield line, block
            line += _count(block, b"\n")
    if held:
        yield line, held


def _squeezed(block: bytes) -> bytes:
    """Padded lines with one space between fields and none at either end."""
    chars = np.frombuffer(block.replace(b"\t", b" ") + b"\n", np.uint8)
    filled = chars > ord(" ")
    keep = filled | (chars == ord("\n"))
    keep[1:] |= filled[:-1]
    chars = np.compress(keep, chars)
    trailing = np.flatnonzero((chars[:-1] == ord(" ")) & (chars[1:] == ord("\n")))
    return (np.delete(chars[:-1], trailing) if len(trailing) else chars[:-1]).tobytes()


def _parse(
    source: Source,
    dialect: _Dialect,
    wanted: Sequence[int],
    numeric: Sequence[int],
    line: int,
    block: bytes,
) -> pa.Table:
    if dialect.delimiter == " ":
        block = _squeezed(block) or b"\n"
    if dialect.padded_quotes:
        block = _PADDED_QUOTE.sub(rb'\1"', block)
    misfits: list[arrow_csv.InvalidRow] = []
    table = _read_sound(block, dialect, wanted, numeric)
    if table is None:
        table = _read_damaged(source, block, line, dialect, wanted, misfits)
    if not block.isascii() or b"\0" in block:
        table = _tidied(table)
    rows = table.num_rows + len(misfits)
    starts = _row_starts(source, block, dialect, line, rows)
    if misfits and misfits[-1].number == rows and not block.endswith(b"\n"):
        _refuse_if_cut(source, misfits[-1], starts[-1])
    fitting = np.delete(starts, [row.number - 1 for row in misfits]) if misfits else starts
    table = table.append_column("row_no", integers(fitting))
    table = table.append_column("problem", pa.nulls(table.num_rows, pa.string()))
    if filled := [starts[row.number - 1] for row in misfits if row.text.strip(_FILLER)]:
        marked = pa.table({"row_no": filled, "problem": [WRONG_WIDTH] * len(filled)})
        table = pa.concat_tables([table, marked], promote_options="default")
    return table.combine_chunks()


def _tidied(table: pa.Table) -> pa.Table:
    """Cells that look the same are made the same, or one vehicle would pass for two."""
    columns = []
    for column in table.columns:
        if pa.types.is_string(column.type):
            coded = column.combine_chunks().dictionary_encode()
            cells = [decoding.tidy(cell) for cell in coded.dictionary.to_pylist()]
            columns.append(pa.array(cells, pa.string()).take(coded.indices))
        else:
            columns.append(column)
    return pa.table(columns, table.column_names)


def _read(
    block: bytes,
    dialect: _Dialect,
    wanted: Sequence[int],
    numbers: Mapping[int, pa.DataType],
    misfits: list[arrow_csv.InvalidRow] | None,
) -> pa.Table:
    def note(row: arrow_csv.InvalidRow) -> str:
        assert misfits is not None
        misfits.append(row)
        return "skip"

    types = {f"c{index}": numbers.get(index, pa.string()) for index in wanted}
    quoted = b'"' in block
    return arrow_csv.read_csv(
        pa.BufferReader(block),
        arrow_csv.ReadOptions(
            column_names=[f"c{index}" for index in range(dialect.width)],
            use_threads=False,
            block_size=_CACHE_BYTES if misfits is None and not quoted else len(block) + 1,
        ),
        arrow_csv.ParseOptions(
            delimiter=dialect.delimiter,
            quote_char='"' if quoted else False,
            ignore_empty_lines=False,
            newlines_in_values=quoted,
            invalid_row_handler=None if misfits is None else note,
        ),
        arrow_csv.ConvertOptions(
            include_columns=list(types), column_types=types, null_values=BLANK
        ),
    )


def _read_sound(
    block: bytes, dialect: _Dialect, wanted: Sequence[int], numeric: Sequence[int]
) -> pa.Table | None:
    """Integers parse faster than doubles, so they are tried where the sample has nothing else."""
    doubles = dict.fromkeys(numeric, pa.float64())
    whole = dict.fromkeys(dialect.whole.intersection(numeric), pa.int64())
    for numbers in [doubles | whole] * bool(whole) + [doubles]:
        with suppress(pa.ArrowInvalid):
            return _read(block, dialect, wanted, numbers, None)
    return None


def _read_damaged(
    source: Source,
    block: bytes,
    line: int,
    dialect: _Dialect,
    wanted: Sequence[int],
    misfits: list[arrow_csv.InvalidRow],
) -> pa.Table:
    """Reads a block as text: one with odd numbers, rows of another width or bytes not UTF-8."""
    mended = block.decode("utf-8", "replace").encode()
    try:
        table = _read(mended, dialect, wanted, {}, misfits)
    except pa.ArrowInvalid as error:
        raise source.error(
            f"cannot be read as a table ({shown(error, 80)}). Export it again as CSV."
        ) from None
    # A bad byte in a column that is not used does no harm.
    if mended != block:
        for cell in (cell for column in table.columns for cell in column.unique().to_pylist()):
            if "\ufffd" in cell:
                line += mended.count(b"\n", 0, max(mended.find(cell.encode()), 0))
                cause = f"'{shown(cell)}' in line {line} is not UTF-8"
                raise source.error(f"{cause}. {decoding.ENCODING_REMEDY}")
    return table


def _row_starts(
    source: Source, block: bytes, dialect: _Dialect, line: int, rows: int
) -> np.ndarray:
    """The line on which each row starts. A stray quote must not swallow the rows below it."""
    if b'"' not in block or rows == _count(block, b"\n") + (not block.endswith(b"\n")):
        return np.arange(line, line + rows)
    lines = io.StringIO(block.decode("utf-8", "replace"), newline="\n")
    reader = csv.reader(lines, delimiter=dialect.delimiter, strict=True)
    starts = [line]
    try:
        for row in reader:
            inner = (part for cell in row if "\n" in cell for part in cell.split("\n")[1:])
            if any(part.count(dialect.delimiter) >= dialect.width - 1 for part in inner):
                break
            starts.append(line + reader.line_num)
    except csv.Error:
        pass
    if len(starts) != rows + 1:
        raise source.error(
            f"line {starts[-1]} opens a quote and does not close it. Mend that line."
        )
    return np.array(starts[:-1])


def _refuse_if_cut(source: Source, last: arrow_csv.InvalidRow, line: int) -> None:
    like_data = last.actual_columns > 1 or last.text.strip().isdigit()
    if like_data and last.actual_columns < last.expected_columns:
        raise source.error(
            f"is truncated: it ends in the middle of line {line}. "
            "Download or copy it again, or delete that line."
        )
