"""SUMO's floating car data in XML, streamed as the table that SUMO itself would write."""

import codecs
import re
from collections.abc import Iterator, Sequence
from functools import partial
from xml.parsers import expat

import pyarrow as pa

from probewave.loaders.errors import shown
from probewave.loaders.files import decoding, limits
from probewave.loaders.files.source import Source
from probewave.loaders.tables.grid import Grid

_ATTRIBUTES = ("id", "type", "lane", "edge", "pos", "speed", "odometer", "distance", "x", "y")
_NAMES = ["time", "tag", *_ATTRIBUTES]
_MOVERS = ("vehicle", "person", "container")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
TAG_BYTES = 16 << 20
_BLOCK_BYTES = 1 << 20
_BATCH_ROWS = 100_000


def open_grid(source: Source, encoding: str | None) -> Grid:
    batches = partial(_batches, source, encoding or _declared_encoding(source))
    return Grid(names=_NAMES, sample=[], batches=batches)


def _declared_encoding(source: Source) -> str | None:
    if not (match := _DECLARED.match(source.head)):
        return None
    name = match[1].decode()
    try:
        # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        return codecs.lookup(name).name if "<".encode(name) == b"<" else None
    except (LookupError, UnicodeError):
        raise source.error(
            f"declares the unknown encoding {shown(name)}. {decoding.ENCODING_REMEDY}"
        ) from None


class _Collector:
    """Gathers a row for each vehicle, person and container that the parser meets."""

    def __init__(self, source: Source) -> None:
        self.rows: list[tuple[str | None, ...]] = []
        self._source = source
        self._depth = 0
        self._time: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise self._source.error(
                f"is nested over {limits.NESTING} deep, which SUMO's output is not. "
                "Check that it is the right file."
            )
        tag = tag.rpartition(":")[2].lower()
        if tag in _MOVERS:
            self.rows.append((self._time, tag, *map(attributes.get, _ATTRIBUTES)))
        elif tag == "timestep":
            self._time = attributes.get("time")

    def end(self, tag: str) -> None:
        self._depth -= 1
        if self._depth < 2:
            self._time = None

    def refuse_doctype(self, *_: object) -> None:
        raise self._source.error(
            "has a DOCTYPE, which SUMO never writes, and XML entities are not expanded. "
            "Remove it, or use the file as SUMO wrote it."
        )


def _rows(source: Source, encoding: str | None) -> Iterator[list[tuple[str | None, ...]]]:
    collector = _Collector(source)
    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = collector.start
    parser.EndElementHandler = collector.end
    parser.StartDoctypeDeclHandler = collector.refuse_doctype
    fed = 0
    try:
        for block in decoding.utf8_blocks(source, encoding, _BLOCK_BYTES):
            block = block if fed else block.lstrip()
            parser.Parse(block, False)
            fed += len(block)
            if fed - parser.CurrentByteIndex > TAG_BYTES:
                raise source.error(
                    f"has a tag or comment of over {TAG_BYTES >> 20} MB, which SUMO's output has "
                    "not. Check that it is the right file."
                )
            if len(collector.rows) >= _BATCH_ROWS:
                yield collector.rows
                collector.rows = []
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise source.error(
            f"the XML is truncated or damaged at line {error.lineno} "
            f"({expat.ErrorString(error.code)}). Let SUMO finish, then copy the file again."
        ) from None
    yield collector.rows


def _batches(source: Source, encoding: str | None, wanted: Sequence[int]) -> Iterator[pa.Table]:
    first = 1
    for rows in _rows(source, encoding):
        columns = {f"c{i}": pa.array([row[i] for row in rows], pa.string()) for i in wanted}
        columns["row_no"] = pa.array(range(first, first + len(rows)), pa.int64())
        columns["problem"] = pa.nulls(len(rows), pa.string())
        yield pa.table(columns)
        first += len(rows)
