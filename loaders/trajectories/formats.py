"""The formats, in the order in which they are tried."""

from . import any_table, highd, i24, sumo
from .reading import Format

# `table` takes whatever is left, so it stays last.
FORMATS: list[Format] = [sumo, i24, highd, any_table]
