"""Any table of readings, be it text, Parquet or a workbook, known by its columns' names."""

from probewave.loaders.errors import InputError, NotTrajectoriesError, shown
from probewave.loaders.files import parts
from probewave.loaders.files.source import Source
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories import any_table
from probewave.loaders.trajectories.reading import ReadOptions

from .mapping import looks_like_readings
from .reading import Layout


def open_grids(source: Source, options: ReadOptions) -> dict[str, Grid]:
    """A workbook's tables by the names of their sheets, and any other file's under ''."""
    try:
        grids = any_table.open_grids(source, options)
    except InputError as error:
        message = str(error).replace("trajectory format", "format of detectors")
        raise type(error)(message.replace("the trajectories", "the table")) from None
    if part := parts.part_at(source.path):
        return {name: parts.with_partitions(g, part.partitions) for name, g in grids.items()}
    return grids


def layout(source: Source, grids: dict[str, Grid]) -> Layout:
    layouts = {sheet: Layout("table", grid) for sheet, grid in grids.items()}
    fitting = {sheet: one for sheet, one in layouts.items() if looks_like_readings(one)}
    if len(fitting) > 1:
        names = ", ".join(map(shown, fitting))
        raise source.error(f"several sheets hold readings: {names}. Pick one with --sheet.")
    if not layouts:
        raise source.error("is empty. Check the export.", NotTrajectoriesError)
    return max((fitting or layouts).values(), key=lambda one: len(one.grid.sample))
