"""XML of any format, streamed within limits as the rows of a table."""

import codecs
import re
from collections.abc import Callable, Generator, Iterator, Sequence
from xml.parsers import expat

import pyarrow as pa

from probewave.loaders.errors import shown
from probewave.loaders.files import decoding, limits
from probewave.loaders.files.source import Source

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_BLOCK_BYTES = 1 << 20
_BATCH_ROWS = 100_000

Row = Sequence[str | None]


class Collector:
    """Makes rows of the elements that the parser meets. Tags come in lower case, with no prefix."""

    # For messages: what the file should be, and what to do if it is cut short.
    kind = "this format"
    remedy = "Copy the file again."

    def __init__(self) -> None:
        self.rows: list[Row] = []

    def start(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        """The root's depth is 1."""

    def text(self, content: str) -> None:
        pass

    def end(self, tag: str, depth: int) -> None:
        pass


def has_root(source: Source, encoding: str | None, root: str) -> bool:
    head = decoding.head_text(source, encoding).lstrip()
    pattern = rf"<(!DOCTYPE\s+|\w+:)?{root}[\s>/]"
    return head.startswith("<") and bool(re.search(pattern, head, re.IGNORECASE))


def batches(
    source: Source, encoding: str | None, collector: Callable[[], Collector], wanted: Sequence[int]
) -> Iterator[pa.Table]:
    """The columns at these indexes, as a Grid gives them."""
    first = 1
    for some in rows(source, encoding, collector()):
        columns = {f"c{i}": pa.array([row[i] for row in some], pa.string()) for i in wanted}
        columns["row_no"] = pa.array(range(first, first + len(some)), pa.int64())
        columns["problem"] = pa.nulls(len(some), pa.string())
        yield pa.table(columns)
        first += len(some)


def rows(
    source: Source, encoding: str | None, collector: Collector, at_least: int = _BATCH_ROWS
) -> Generator[list[Row], None, None]:
    parser = _parser(source, collector)
    fed = 0
    try:
        for block in decoding.utf8_blocks(source, encoding or _declared(source), _BLOCK_BYTES):
            block = block if fed else block.lstrip()
            parser.Parse(block, False)
            fed += len(block)
            if fed - parser.CurrentByteIndex > limits.TAG_BYTES:
                raise source.error(
                    f"has a tag or comment of over {limits.TAG_BYTES >> 20} MB, which "
                    f"{collector.kind} has not. Check that it is the right file."
                )
            if len(collector.rows) >= at_least:
                yield collector.rows
                collector.rows = []
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise source.error(
            f"the XML is truncated or damaged at line {error.lineno} "
            f"({expat.ErrorString(error.code)}). {collector.remedy}"
        ) from None
    yield collector.rows


def _parser(source: Source, collector: Collector) -> expat.XMLParserType:
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.NESTING:
            raise source.error(
                f"is nested over {limits.NESTING} deep, which {collector.kind} is not. "
                "Check that it is the right file."
            )
        collector.start(tag.rpartition(":")[2].lower(), attributes, depth)

    def end(tag: str) -> None:
        nonlocal depth
        collector.end(tag.rpartition(":")[2].lower(), depth)
        depth -= 1

    def refuse_doctype(*_: object) -> None:
        raise source.error(
            f"has a DOCTYPE, which {collector.kind} has not, and XML entities are not expanded. "
            "Remove it, or use the file as it was written."
        )

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.StartDoctypeDeclHandler = refuse_doctype
    if type(collector).text is not Collector.text:
        parser.CharacterDataHandler = collector.text
    return parser


def _declared(source: Source) -> str | None:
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
