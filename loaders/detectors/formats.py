"""Tells which format a detector file has, and reads it. A new format is one module, listed here."""

from probewave.loaders.errors import InputError
from probewave.loaders.files.source import Source
from probewave.loaders.trajectories.reading import ReadOptions

from . import any_table, mapping, pems, sumo, webtris
from .reading import DetectorReadOptions, Layout

_FORMATS = (sumo, webtris, pems)


def _layout(source: Source, options: ReadOptions) -> Layout:
    own = sumo.xml_grid(source, options.encoding) or webtris.json_grid(source, options.encoding)
    grids = {"": own} if own else any_table.open_grids(source, options)
    known = (module.layout(source, grids, options.encoding) for module in _FORMATS)
    return next(filter(None, known), None) or any_table.layout(source, grids)


def read(source: Source, options: DetectorReadOptions) -> mapping.Reading:
    """Raises InputError, here or from the batches."""
    layout = _layout(source, options.table)
    try:
        return mapping.read(layout, options)
    except InputError as error:
        raise source.error(str(error), type(error)) from None


def recognises(source: Source, options: ReadOptions | None = None) -> bool:
    """Whether the file's first rows are a detector's readings. Never raises."""
    try:
        layout = _layout(source, options or ReadOptions())
    except InputError:
        return False
    return mapping.looks_like_readings(layout)
