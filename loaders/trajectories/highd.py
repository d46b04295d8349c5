"""highD: NN_tracks.csv, read with NN_recordingMeta.csv and NN_tracksMeta.csv from beside it."""

import csv
import re
from collections.abc import Iterator

import pyarrow as pa

from probewave.loaders.errors import NotTrajectoriesError, shown
from probewave.loaders.files import decoding
from probewave.loaders.files.source import Source
from probewave.loaders.tables import delimited, units
from probewave.loaders.tables.cells import Cells, decimal_mark, literal
from probewave.loaders.tables.grid import Grid
from probewave.loaders.tables.headers import headers_with

from .reading import Reading, ReadOptions
from .roles import only

_TRACKS = ("frame", "id", "x", "width")
# Other files of boxes, in pixels perhaps, have those four columns too.
_HALLMARKS = {"laneid", "xvelocity"}
_COMPANION = re.compile(r"(.*)(tracksMeta|recordingMeta)", re.IGNORECASE)
_TRACKS_FILE = re.compile(r"(.*)tracks", re.IGNORECASE)
_AS_TABLE = "--column vehicle=id --column t=frame:25fps --column x=x:m"


def _columns(source: Source, grid: Grid, wanted: tuple[str, ...]) -> dict[str, int]:
    names = [units.plain(name) for name in grid.names]
    if absent := [name for name in wanted if name not in names]:
        raise source.error(f"has no column {absent[0]}. Use highD's file as it was downloaded.")
    return {w: only(grid, w, [i for i, name in enumerate(names) if name == w]) for w in wanted}


def recognises(source: Source, options: ReadOptions) -> bool:
    if "x" in options.columns or source.head.startswith((b"PAR1", b"PK")):
        return False
    headers = headers_with("width", source, options.encoding)
    return is_companion(source) or any(h >= set(_TRACKS) and h & _HALLMARKS for h in headers)


def is_companion(source: Source) -> bool:
    return bool(_COMPANION.fullmatch(source.stem))


def read(source: Source, options: ReadOptions) -> Reading:
    if match := _COMPANION.fullmatch(source.stem):
        raise source.error(
            f"holds highD's metadata, not its trajectories. Give {shown(match[1])}tracks.csv.",
            NotTrajectoriesError,
        )
    match = _TRACKS_FILE.match(source.stem)
    prefix = match[1] if match else f"{source.stem}_"
    frame_rate, location = _recording_meta(source, f"{prefix}recordingMeta.csv", options)
    grid = delimited.open_grid(source, options.encoding)
    has_lanes = "laneid" in map(units.plain, grid.names)
    at = _columns(source, grid, _TRACKS + ("laneid",) * has_lanes)
    cells = Cells(grid, options.decimal or decimal_mark(grid, [at["x"], at["width"]]))
    staged = {
        "row_no": "row_no",
        "problem": "problem",
        "vehicle": cells.identifier(at["id"]),
        "t_ms": f"try_cast(round({cells.number(at['frame'])} * 1000 / {frame_rate}) as bigint)",
        # x is the box's left edge: the front going one way and the rear going the other.
        "x_m": f"{cells.number(at['x'])} + {cells.number(at['width'])} / 2",
        "lane": cells.whole(at["laneid"]) if has_lanes else "null",
        "recording": literal(prefix.strip("_- ") or source.stem),
    }
    batches = grid.batches(sorted(at.values()))
    notices = []
    if meta := source.sibling(f"{prefix}tracksMeta.csv"):
        batches = _described(batches, at["id"], cells, _tracks_meta(meta, options))
        staged |= {"direction": "direction", "vehicle_class": "vehicle_class"}
    else:
        notices.append(f"no {shown(prefix)}tracksMeta.csv beside it, so no vehicle classes.")
    items = ", ".join(f"{sql} as {name}" for name, sql in staged.items())
    select = f"select {items} from raw where not coalesce({cells.blank(at.values())}, false)"
    site = f"highd-{location:g}" if location is not None else None
    return Reading("highD", batches, select, rebase=True, alone=True, site=site, notices=notices)


def _recording_meta(source: Source, name: str, options: ReadOptions) -> tuple[float, float | None]:
    """The frame rate, and the number of the location."""
    meta = source.sibling(name)
    if meta is None:
        raise source.error(
            f"highD's frame rate is in {shown(name)}, which is not beside it. "
            f"Put it there, or give {_AS_TABLE}."
        )
    # Two lines, with lists of lane markings such as 8.51;12.59;16.43, are too few to sniff.
    lines = decoding.head_text(meta, options.encoding).splitlines()
    for delimiter in ",;\t|":
        names: list[str] = []
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            if "framerate" not in names:
                names = [units.plain(cell) for cell in row]
                continue
            fields = dict(zip(names, map(_number, row), strict=False))
            if (rate := fields.get("framerate")) and 0 < rate <= 1000:
                return rate, fields.get("locationid")
    raise meta.error("has no frameRate between 0 and 1000. Use highD's file as it was downloaded.")


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def _tracks_meta(meta: Source, options: ReadOptions) -> dict[float, tuple[int | None, str | None]]:
    """Each vehicle's direction and class, by its number."""
    grid = delimited.open_grid(meta, options.encoding)
    at = _columns(meta, grid, ("id", "drivingdirection", "class"))
    cells = Cells(grid, options.decimal or decimal_mark(grid, []))
    # Direction 1 is the upper carriageway of the picture, driven from right to left.
    directions: dict[float | None, int] = {1: -1, 2: 1}
    classes = {"car": "car", "truck": "truck"}
    described = {}
    for batch in grid.batches(sorted(at.values())):
        columns = (batch[f"c{index}"].fill_null("").to_pylist() for index in at.values())
        for vehicle, direction, kind in zip(*columns, strict=True):
            if (number := cells.parse(vehicle)) is not None:
                described[number] = (
                    directions.get(cells.parse(direction)),
                    classes.get(kind.strip().lower()),
                )
    return described


def _described(
    batches: Iterator[pa.Table],
    id_column: int,
    cells: Cells,
    described: dict[float, tuple[int | None, str | None]],
) -> Iterator[pa.Table]:
    for batch in batches:
        ids = batch[f"c{id_column}"].combine_chunks().dictionary_encode()
        numbers = map(cells.parse, ids.dictionary.to_pylist())
        found = [described.get(-1 if n is None else n, (None, None)) for n in numbers]
        directions = pa.array([direction for direction, _ in found], pa.int8())
        classes = pa.array([kind for _, kind in found], pa.string())
        batch = batch.append_column("direction", directions.take(ids.indices))
        yield batch.append_column("vehicle_class", classes.take(ids.indices))
