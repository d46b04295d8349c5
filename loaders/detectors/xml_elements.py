"""The elements of one of SUMO's XML files, one at a time, within the limits on input."""

from collections.abc import Iterator
from xml.parsers import expat

from probewave.loaders.files import decoding, limits
from probewave.loaders.files.source import Source

_BLOCK_BYTES = 1 << 18
# SUMO's longest tags hold the shape of a lane.
_TAG_BYTES = 16 << 20


def elements(source: Source, encoding: str | None) -> Iterator[tuple[str, dict[str, str]]]:
    """Each element's name and attributes, in the order in which they open."""
    found: list[tuple[str, dict[str, str]]] = []
    depth = fed = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.NESTING:
            raise source.error(f"is nested over {limits.NESTING} deep. Check that SUMO wrote it.")
        found.append((tag.rpartition(":")[2], attributes))

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_doctype(*_: object) -> None:
        raise source.error("has a DOCTYPE, and XML entities are not expanded. Remove it.")

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        for block in decoding.utf8_blocks(source, encoding, _BLOCK_BYTES):
            parser.Parse(block if fed else block.lstrip(), False)
            fed += len(block)
            if fed - parser.CurrentByteIndex > _TAG_BYTES:
                raise source.error(f"has a tag of over {_TAG_BYTES >> 20} MB. Check the file.")
            yield from found
            found.clear()
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise source.error(
            f"the XML is truncated or damaged at line {error.lineno} "
            f"({expat.ErrorString(error.code)}). Let SUMO finish, then copy the file again."
        ) from None
    yield from found
