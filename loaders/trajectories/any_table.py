"""Any table, be it text, Parquet or a workbook: NGSIM's layouts, or columns named by the user."""

from dataclasses import replace
from functools import partial

from probewave.loaders.errors import InputError, NoRowsError, NotTrajectoriesError, shown
from probewave.loaders.files import decoding, parts
from probewave.loaders.files.source import Source
from probewave.loaders.tables import delimited, parquet, workbook
from probewave.loaders.tables.grid import Grid

from . import other_kinds
from .mapping import Mapping, map_columns
from .reading import Arrange, Reading, ReadOptions
from .roles import flag

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
# Archives that are not unpacked, each with where its mark stands, and the mark.
_OTHER_ARCHIVES = {
    "tar": (257, (b"ustar\0", b"ustar  \0")),
    "7z": (0, (b"7z\xbc\xaf",)),
    "RAR": (0, (b"Rar!\x1a",)),
    "Zstandard": (0, (b"\x28\xb5\x2f\xfd",)),
}


def recognises(source: Source, options: ReadOptions) -> bool:
    return True


def open_grids(source: Source, options: ReadOptions) -> dict[str, Grid]:
    """The file's tables: a workbook's by the names of their sheets, any other under ''."""
    if source.head.startswith(parquet.MAGIC):
        return {"": parquet.open_grid(source)}
    if source.head.startswith(workbook.MAGIC):
        return workbook.open_grids(source, options.sheet)
    if source.head.startswith(_OLD_WORKBOOK):
        raise source.error("is an old or encrypted Excel file. Save it as xlsx or CSV.")
    for kind, (start, marks) in _OTHER_ARCHIVES.items():
        if source.head.startswith(marks, start):
            raise source.error(f"is a {kind} archive. Unpack it first.", NotTrajectoriesError)
    if decoding.head_text(source, options.encoding).lstrip().startswith(("<", "{", "[{", "[\n")):
        raise source.error(
            "is HTML, XML or JSON in no known trajectory format. "
            "Check the download, or convert it to CSV.",
            NotTrajectoriesError,
        )
    return {"": delimited.open_grid(source, options.encoding)}


def read(source: Source, options: ReadOptions) -> Reading:
    grids: dict[str, Grid] = {}
    try:
        grids = open_grids(source, options)
        return read_grids(source, grids, options)
    except NoRowsError:
        raise
    except InputError:
        if advice := other_kinds.advice(source, grids.values(), options):
            raise source.error(advice, NotTrajectoriesError) from None
        raise


def read_grids(source: Source, grids: dict[str, Grid], options: ReadOptions) -> Reading:
    """The one of the file's tables that holds trajectories."""
    if part := parts.part_at(source.path):
        grids = {name: parts.with_partitions(grid, part.partitions) for name, grid in grids.items()}
        options = replace(options, several=False)
    mappings, errors = {}, []
    for sheet, grid in sorted(grids.items(), key=lambda item: -len(item[1].sample)):
        try:
            mappings[sheet] = map_columns(grid, options, source.stem)
        except InputError as error:
            errors.append(source.error(str(error), type(error)))
    if not mappings:
        raise errors[0]
    if len(mappings) > 1:
        names = ", ".join(map(shown, mappings))
        raise source.error(f"several sheets hold trajectories: {names}. Pick one with --sheet.")
    [(sheet, mapping)] = mappings.items()
    grid, reading = grids[sheet], mapping.reading
    reading.part_of = part.table if part else None
    if grid.quick_batches:
        reading.batches = grid.quick_batches(mapping.columns, mapping.numeric)
    else:
        reading.batches = grid.batches(mapping.columns)
    reading.arrange = _arrangement(source, grid, mapping, options)
    return reading


def _arrangement(
    source: Source, grid: Grid, mapping: Mapping, options: ReadOptions
) -> Arrange | None:
    """What places the rows along a road. Few files need it, so it is imported late."""
    if "link" in mapping.roles:
        from probewave.loaders.road import network

        site_flag = flag(grid, "site", mapping.roles["link"].index)
        return partial(network.arrange, source, mapping.reading, site_flag)
    if options.road and mapping.projected:
        from probewave.loaders.road.placing import Placer

        return Placer(
            options.road, options.crs, mapping.reading, "lat" not in mapping.roles
        ).arrange
    return None
