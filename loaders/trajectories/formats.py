"""The formats, in the order in which they are tried."""

from typing import Any

from probewave.loaders.files.finding import find_sources

from . import any_table, gpx, highd, i24, sumo, sumo_xml, vissim
from .reading import Format

# `table` takes whatever is left, so it stays last.
FORMATS: list[Format] = [gpx, sumo, vissim, i24, highd, any_table]


def stated_share(files: Any, encoding: str | None = None) -> float | None:
    """The share of all vehicles that these files hold, if each says so and all say the same."""
    shares = set()
    for source in find_sources(files):
        sample = sumo_xml.sample_of(source, encoding)
        if sample is None:
            return None
        shares.add(sample.share)
    return shares.pop() if len(shares) == 1 else None
