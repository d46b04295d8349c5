"""Tells segment speeds and segment tables from the probes that they are given with."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from probewave.loaders.errors import InputError, shown
from probewave.loaders.files import decoding, limits
from probewave.loaders.files.finding import find_sources
from probewave.loaders.files.source import Source
from probewave.loaders.tables import parquet, units, workbook
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories import any_table
from probewave.loaders.trajectories.reading import ReadOptions

from . import columns

# Every name of a segment's code has one of these, so most text need not be parsed at all.
_CODE_WORDS = re.compile("tmc|xd|seg", re.IGNORECASE)
# A folder whose first files hold nothing of segments is one of probes, however large.
_FIRST_FILES = 20
# A file in which --column names one of these holds probes, whatever else it has.
_ROLES_OF_PROBES = {"vehicle", "x", "lat"}
# What RITIS calls the table that comes with each download.
_TABLES_BESIDE = ("TMC_Identification.csv", "XD_Identification.csv")


@dataclass
class Sorted:
    readings: list[Source] = field(default_factory=list)
    tables: list[Source] = field(default_factory=list)
    # Files of other kinds in a folder or archive of segment speeds.
    strays: list[Source] = field(default_factory=list)
    # Paths and tables in memory that hold neither, as they were given.
    others: list[Any] = field(default_factory=list)


def grid_of(source: Source, options: ReadOptions) -> Grid:
    """The file's table. Of a workbook's, the longest that names segments."""
    grids = any_table.open_grids(source, options).values()
    return max(grids, key=lambda g: (bool(_CODE_WORDS.search(" ".join(g.names))), len(g.sample)))


def _header(source: Source, options: ReadOptions) -> list[str]:
    """Nothing for a file that cannot be read: the readers of probes will say why."""
    with suppress(InputError):
        if source.head.startswith(parquet.MAGIC):
            with parquet.open_parquet(source) as file:
                return list(file.schema_arrow.names)
        top = decoding.head_text(source, options.encoding).splitlines()[: limits.PREAMBLE_ROWS + 1]
        if source.head.startswith(workbook.MAGIC) or any(map(_CODE_WORDS.search, top)):
            return grid_of(source, options).names
    return []


def _sources(item: Any, options: ReadOptions) -> list[Source]:
    """The files of one path or table in memory, if any of them is about segments."""
    with suppress(InputError):
        if isinstance(item, str | os.PathLike):
            sources = find_sources(item)
            headers = (_header(source, options) for source in sources[:_FIRST_FILES])
            return sources if any(_of_segments(names, options) for names in headers) else []
        names = getattr(item, "column_names", None) or getattr(item, "columns", item)
        if hasattr(names, "__iter__") and _of_segments([str(name) for name in names], options):
            return find_sources(item)
    return []


def _of_segments(names: list[str], options: ReadOptions) -> bool:
    named = {options.columns[role].name for role in options.columns.keys() & _ROLES_OF_PROBES}
    if not set(map(units.plain, named)).isdisjoint(map(units.plain, names)):
        return False
    return columns.are_readings(names) or columns.are_segments(names)


def sort_files(files: list[Any], options: ReadOptions) -> Sorted:
    found = Sorted()
    for item in files:
        if not (sources := _sources(item, options)):
            found.others.append(item)
        for source in sources:
            names = _header(source, options)
            if columns.are_readings(names):
                found.readings.append(source)
            elif columns.are_segments(names):
                found.tables.append(source)
            elif source.file_name.lower() != "contents.txt":  # RITIS's note on a download
                found.strays.append(source)
    return found


def tables_beside(readings: list[Source]) -> list[Source]:
    found = (source.sibling(name) for source in readings for name in _TABLES_BESIDE)
    return list({table.path: table for table in found if table}.values())


def named_tables(given: Any, options: ReadOptions) -> list[Source]:
    """The tables that `--segments` means: a file, or those of a folder or an archive."""
    sources = find_sources(given)
    tables = [s for s in sources if not s.found_in or columns.are_segments(_header(s, options))]
    if not tables:
        raise InputError(
            f"--segments {shown(given, 300)}: holds no table of segments. Name the file with a "
            "row for each, such as TMC_Identification.csv."
        )
    return tables
