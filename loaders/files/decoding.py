"""Text decoding, for every format: whatever the file's encoding, readers see UTF-8."""

import codecs
import unicodedata
from collections.abc import Iterator

from . import limits
from .source import Source

BLOCK_BYTES = 1 << 23
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ENCODING_REMEDY = "Name its encoding, such as --encoding cp1252, or save it as UTF-8."


def encoding_of(source: Source, encoding: str | None = None) -> str:
    """What the file itself marks, else what the user said, else UTF-8. Nothing is guessed."""
    for mark, name in _MARKS:
        if source.head.startswith(mark):
            return name
    if encoding:
        return codecs.lookup(encoding).name
    # UTF-16 with no mark: digits and Latin letters have a zero in every second byte.
    start = source.head[:200]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8"


def tidy(cell: str) -> str:
    """With accents composed, plain spaces, and no NULs left by a fixed-width export."""
    return unicodedata.normalize("NFC", cell).replace("\u00a0", " ").replace("\0", "")


def head_text(source: Source, encoding: str | None = None) -> str:
    """The start of the file, to recognise it by. Never fails on a bad byte."""
    return source.head.decode(encoding_of(source, encoding), "replace").lstrip("\ufeff")


def utf8_blocks(
    source: Source, encoding: str | None = None, size: int | None = None
) -> Iterator[bytes]:
    """The content as UTF-8 with no byte-order mark. A UTF-8 file's bytes pass unchecked."""
    name = encoding_of(source, encoding)
    decoder = None if name == "utf-8" else codecs.getincrementaldecoder(name)()
    with source.open() as stream:
        first = True
        while True:
            block = stream.read(size or BLOCK_BYTES)
            try:
                text = decoder.decode(block, not block).encode() if decoder else block
            except UnicodeError:
                raise source.error(f"truncated, or not {name} text. {ENCODING_REMEDY}") from None
            if not block:
                return
            yield text.removeprefix(codecs.BOM_UTF8) if first else text
            first = False


def line_blocks(
    source: Source, encoding: str | None = None, size: int | None = None
) -> Iterator[bytes]:
    """UTF-8 blocks of whole lines, each ended by a line feed unless the file's last is not."""
    rest = b""
    for block in utf8_blocks(source, encoding, size):
        # A final CR may be half of a CRLF.
        end = max(block.rfind(b"\n"), block.rfind(b"\r", max(len(block) - 4096, 0), -1)) + 1
        end = end or block.rfind(b"\r", 0, -1) + 1
        # One copy of the block, where adding and slicing would make two.
        whole = b"".join((rest, memoryview(block)[:end])) if end else b""
        rest = block[end:] if end else rest + block
        _check_line_length(source, whole)
        _check_line_length(source, rest)
        if whole:
            yield _line_feeds(whole)
    if rest:
        yield _line_feeds(rest)


def _line_feeds(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _check_line_length(source: Source, block: bytes) -> None:
    start = 0
    while len(block) - start > limits.LINE_BYTES:
        stop = start + limits.LINE_BYTES + 1
        start = block.rfind(b"\n", start, stop) + 1 or block.rfind(b"\r", start, stop) + 1
        if not start:
            raise source.error(
                f"has a line of over {limits.LINE_BYTES >> 20} MB, so it is not a table of "
                "trajectories. Check that it is the right file."
            )
