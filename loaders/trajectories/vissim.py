"""PTV Vissim's vehicle record (.fzp): a table under lines that explain its columns."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import pyarrow as pa

from probewave.loaders.errors import NotTrajectoriesError, shown
from probewave.loaders.files import decoding
from probewave.loaders.files.source import Source
from probewave.loaders.tables import delimited, units
from probewave.loaders.tables.grid import Grid

from . import any_table
from .reading import Column, Reading, ReadOptions
from .roles import flag, listed

_HEADER = re.compile(r"\$VEHICLE:", re.IGNORECASE)
_IN_HEADER = r'(^|[;,\t|])\s*"?\$VEHICLE:'
# As in `* POS: Pos, Position [m]`.
_LEGEND = re.compile(r'\s*"?\*\s*([^:]+):.*\[([^\[\]]+)\]')
# Each role's attributes by their plain names, the better first.
_ATTRIBUTES = {
    "vehicle": ("no",),
    "t": ("simsec",),
    "x": ("pos",),
    "link": ("lanelinkno", "lanelink", "link"),
    "lane": ("laneindex", "lane"),
    "speed": ("speed",),
}
_REQUIRED = {"vehicle": "No", "t": "SimSec", "x": "Pos", "link": "Lane\\Link\\No"}
# The attribute Lane alone is the link and the lane, as in 12-3.
_LINK_AND_LANE = re.compile(r"\s*(\d+)\s*-\s*(\d+)\s*")
# The types that a new network has, by their hundreds. Trams and pedestrians get no class.
_USUAL_TYPES = {"1": "car", "2": "truck", "3": "bus", "6": "bicycle"}


def _top_lines(source: Source, options: ReadOptions) -> list[str]:
    return re.split("\r\n|\r|\n", decoding.head_text(source, options.encoding))


def _header_line(source: Source, options: ReadOptions) -> int | None:
    if not _HEADER.search(decoding.head_text(source, options.encoding)):
        return None
    lines = enumerate(_top_lines(source, options))
    return next((n for n, line in lines if re.search(_IN_HEADER, line, re.IGNORECASE)), None)


def recognises(source: Source, options: ReadOptions) -> bool:
    is_text = not source.head.startswith((b"PAR1", b"PK"))
    return is_text and _header_line(source, options) is not None


def read(source: Source, options: ReadOptions) -> Reading:
    grid = delimited.open_grid(source, options.encoding, _header_line(source, options))
    grid = replace(grid, names=[_HEADER.sub("", name) for name in grid.names], simulated=True)
    notices: list[str] = []
    grid = _with_classes(_with_links(grid), notices)
    given = options.columns
    columns = _columns(source, grid, options) | {
        role: replace(column, name=_HEADER.sub("", column.name)) for role, column in given.items()
    }
    reading = any_table.read_grids(source, {"": grid}, replace(options, columns=columns, road=None))
    reading.layout, reading.alone = "Vissim", True
    reading.notices += notices
    return reading


def _index(grid: Grid, *names: str) -> int | None:
    """A column that was added stands in for the file's own."""
    plain = {units.plain(name): index for index, name in enumerate(grid.names)}
    return next((plain[name] for name in names if name in plain), None)


def _columns(source: Source, grid: Grid, options: ReadOptions) -> dict[str, Column]:
    legend = (m.groups() for m in map(_LEGEND.match, _top_lines(source, options)) if m)
    stated = {"simsec": "s"} | {units.plain(name): unit.lower() for name, unit in legend}
    columns = {}
    for role, names in _ATTRIBUTES.items():
        index = _index(grid, *names)
        if role in options.columns or (role == "link" and index is None and "x" in options.columns):
            continue
        if index is not None:
            unit = stated.get(names[0], "")
            columns[role] = Column(grid.names[index], unit if units.size(role, unit) else None)
        elif role in _REQUIRED:
            remedy = f"Add {_REQUIRED[role]} to the vehicle record's attributes in Vissim"
            if role == "link" and (pos := _index(grid, "pos")) is not None:
                one_link = flag(grid, "x", pos, columns.get("x", Column("")).unit or "UNIT")
                remedy += f", or, if the road is a single link, give {one_link}"
            raise source.error(
                f"has no {shown(_REQUIRED[role])}. Found: {listed(grid)}. {remedy}.",
                NotTrajectoriesError,
            )
    return columns


def _with_links(grid: Grid) -> Grid:
    lane = _index(grid, "lane")
    if lane is None or not any(map(_LINK_AND_LANE.fullmatch, grid.cells(lane)[:20])):
        return grid

    def part(number: int) -> Callable[[str], str]:
        return lambda cell: match[number] if (match := _LINK_AND_LANE.fullmatch(cell)) else ""

    for number, name in enumerate(("Lane\\Link\\No", "Lane\\Index"), 1):
        if _index(grid, units.plain(name)) is None:
            grid = _derived(grid, name, lane, part(number))
    return grid


def _with_classes(grid: Grid, notices: list[str]) -> Grid:
    named = _index(grid, "vehtypecategory", "vehtypename")
    if named is not None:
        return _derived(grid, "vehicle_class", named, lambda cell: cell.strip().partition(" ")[0])
    numbered = _index(grid, "vehtypeno", "vehtype")
    if numbered is None:
        return grid
    notices.append(
        "vehicle types are taken as Vissim's usual ones: 100 car, 200 truck, 300 bus, 600 bicycle."
    )

    def usual(cell: str) -> str:
        match = re.match(r"\s*(\d)\d\d\b", cell)
        return _USUAL_TYPES.get(match[1], "") if match else ""

    return _derived(grid, "vehicle_class", numbered, usual)


def _derived(grid: Grid, name: str, origin: int, convert: Callable[[str], str]) -> Grid:
    """The table with one more column, made from one that has few distinct cells."""
    added = len(grid.names)

    def batches(wanted: Sequence[int]) -> Iterator[pa.Table]:
        for batch in grid.batches(sorted({origin if i == added else i for i in wanted})):
            if added in wanted:
                coded = batch[f"c{origin}"].combine_chunks().dictionary_encode()
                cells = pa.array(map(convert, coded.dictionary.to_pylist()), pa.string())
                batch = batch.append_column(f"c{added}", cells.take(coded.indices))
            yield batch

    sample = [[*row, convert(row[origin])] for row in grid.sample]
    return replace(
        grid, names=[*grid.names, name], sample=sample, batches=batches, quick_batches=None
    )
