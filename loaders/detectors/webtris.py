"""National Highways' WebTRIS: the daily report of its API, and a site's own 15-minute file.

Times are local, and name a quarter of an hour by its last minute.
"""

import csv
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa

from probewave.loaders.errors import NoRowsError
from probewave.loaders.files import decoding, limits
from probewave.loaders.files.source import Source
from probewave.loaders.tables import units
from probewave.loaders.tables.grid import SAMPLE_ROWS, Grid
from probewave.loaders.trajectories.reading import Column

from .reading import Layout, Place
from .roles import COUNT

_INTERVAL_MS = 900_000
# The answer is held in memory whole. The API's largest page is about a tenth of this.
_JSON_BYTES = 256 << 20
_JSON_LIST = re.compile(r'\s*\{.*?"(Rows|sites)"\s*:\s*\[', re.DOTALL)
# A motorway site such as M25/4876A: road, marker post and carriageway. J to M are slip roads.
_REFERENCE = re.compile(r"\b([AM]\d+(?:\(?M\)?)?)/\d{4}([A-M])\d?\b")
_OTHER_REFERENCE = re.compile(r"\b\d{4}/\d\b")
_BOUND = re.compile(r"\b(?:north|south|east|west)bound\b", re.I)
_SLIP_ROADS = "JKLM"


def describe(name: str) -> Place:
    """What a site's name says of it."""
    reference, bound = _REFERENCE.search(name), _BOUND.search(name)
    letter = reference[2] if reference else None
    return Place(
        road=reference[1] if reference else None,
        direction=bound[0] if bound else letter,
        kind="slip road" if letter and letter in _SLIP_ROADS else None,
    )


def layout(source: Source, grids: dict[str, Grid], encoding: str | None) -> Layout | None:
    for grid in grids.values():
        names = set(map(units.plain, grid.names))
        found = Layout(
            "WebTRIS",
            grid,
            describe=describe,
            date_format="%d/%m/%Y",
            time_zone="Europe/London",
            interval_ms=_INTERVAL_MS,
            stamps_inside=True,
            ids_are_lanes=False,
        )
        if {"reportdate", "timeperiodending"} <= names and _in_last_minutes(grid):
            return found
        if {"localdate", "localtime", "totalcarriagewayflow"} <= names:
            flow, speed = Column("Total Carriageway Flow", COUNT), Column("Speed Value", "km/h")
            return _with_site(
                replace(found, columns={"flow": flow, "speed": speed}), source, encoding
            )
    return None


def _in_last_minutes(grid: Grid) -> bool:
    """Others write 08:15 under the same name, for the quarter of an hour that ends then."""
    index = [units.plain(name) for name in grid.names].index("timeperiodending")
    cells = grid.cells(index)
    on_the_clock = sum(bool(re.fullmatch(r"\d+:(00|15|30|45)(:00)?", cell)) for cell in cells)
    return on_the_clock < len(cells) / 2 and len({cell[3:5] for cell in cells} & {"04", "34"}) < 2


def _with_site(found: Layout, source: Source, encoding: str | None) -> Layout:
    """Two lines above the table give the site's ID, its older ID and its name."""
    lines = decoding.head_text(source, encoding).splitlines()[: found.grid.skipped_lines]
    below = [n + 1 for n, line in enumerate(lines[:-1]) if "site name" in line.lower()]
    if not below:
        return found
    ids = [cell.strip() for cell in next(csv.reader([lines[below[0]]]), [])]
    name = ", ".join(ids[2:])
    reference = _REFERENCE.search(name) or _OTHER_REFERENCE.search(name)
    place = replace(describe(name), station=reference[0] if reference else next(iter(ids), None))
    return replace(found, place=place, aliases=lambda _: [*ids[:2], name])


def json_grid(source: Source, encoding: str | None) -> Grid | None:
    """The API's own answer, a report or the list of sites, as a table."""
    match = _JSON_LIST.match(decoding.head_text(source, encoding))
    if not match:
        return None
    content = bytearray()
    for block in decoding.utf8_blocks(source, encoding):
        content += block
        if len(content) > _JSON_BYTES:
            raise source.error(f"is over {_JSON_BYTES >> 20} MB of JSON. Ask for smaller pages.")
    try:
        records = json.loads(content)[match[1]]
        names = list(records[0])[: limits.COLUMNS] if records else []
        rows = [[_text(record.get(name)) for name in names] for record in records]
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
        raise source.error("the JSON is truncated or damaged. Download it again.") from None
    if not rows:
        raise source.error("holds no rows. Check the site and the dates.", NoRowsError)
    return Grid(names, rows[:SAMPLE_ROWS], batches=partial(_batches, rows))


def _text(value: object) -> str:
    return "" if value is None else str(value).encode("utf-8", "replace").decode()


def _batches(rows: list[list[str]], wanted: Sequence[int]) -> Iterator[pa.Table]:
    columns = {f"c{index}": [row[index] for row in rows] for index in wanted}
    extra = {"row_no": range(1, len(rows) + 1), "problem": pa.nulls(len(rows), pa.string())}
    yield pa.table(columns | extra)
