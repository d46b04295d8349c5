"""A quick look at a text table's header, by which a format knows its own files."""

import re
from collections.abc import Iterator

from probewave.loaders.files import decoding, limits
from probewave.loaders.files.source import Source

from . import units


def headers_with(word: str, source: Source, encoding: str | None) -> Iterator[set[str]]:
    """The plain column names of each line near the top that has this lower-case word in it."""
    lines = decoding.head_text(source, encoding).lower().splitlines()[: limits.PREAMBLE_ROWS + 1]
    for line in lines:
        if word in line:
            yield {units.plain(cell) for cell in re.split("[,;\t|]", line)}
