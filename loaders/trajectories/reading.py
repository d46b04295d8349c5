"""What a format module is given, and what it gives back."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Protocol

import duckdb
import pyarrow as pa

from probewave.loaders.files.source import Source
from probewave.loaders.tables.export_labels import Label

# The staged columns and their SQL types. A format gives those that it has. It drops no row: one
# with a NULL vehicle, time or position, or with a `problem`, is set aside and counted later.
STAGED = {
    # Line or record of the file, from 1, unique in it. Numbered in order if not given.
    "row_no": "bigint",
    "vehicle": "varchar",
    # Milliseconds since 1970 UTC, or elapsed.
    "t_ms": "bigint",
    # A local time with no offset, in milliseconds since 1970 as if it were UTC. Where it is given,
    # cleaning places it in --time-zone, and t_ms is not used.
    "wall_ms": "bigint",
    # Position along the road. It may fall with travel: cleaning mirrors it.
    "x_m": "double",
    "lane": "integer",
    # 'bicycle', 'motorcycle', 'car', 'truck' or 'bus'.
    "vehicle_class": "varchar",
    # The stated speed. It is the data of reports that name no vehicle, and only a check on others.
    "speed_mps": "double",
    # Given where one file may hold several roads, or names its recordings.
    "site": "varchar",
    "recording": "varchar",
    # The clock at t_ms = 0, where t_ms is elapsed.
    "start_ms": "bigint",
    # 1 or -1 as x rises or falls with travel. It places speed reports, and vehicles that
    # hardly move.
    "direction": "tinyint",
    # NGSIM's second measure of time, its count of a vehicle's rows, and the vehicle ahead.
    "frame_ms": "bigint",
    "stated_points": "integer",
    "leader": "integer",
    # NGSIM's class: 1 motorcycle, 2 car, 3 truck. It is named once per vehicle, which is quicker.
    "class_code": "tinyint",
    # Why the format itself sets the row aside: a short phrase, the same for all such rows.
    "problem": "varchar",
}

# Given a connection and SELECTs, each of which must be run before the next is asked for, it gives
# SELECTs of the same kind. It may hold rows back, and so can look at a whole trip.
Arrange = Callable[[duckdb.DuckDBPyConnection, Iterator[str]], Iterator[str]]


@dataclass(frozen=True)
class Column:
    """A column of the file, as `--column ROLE=NAME[:UNIT]` names it."""

    name: str
    unit: str | None = None


@dataclass(frozen=True)
class ReadOptions:
    """The user's say in how files are read. Lanes and locations are filtered later."""

    columns: dict[str, Column] = field(default_factory=dict)
    road: Path | None = None
    # The reference system of projected coordinates.
    crs: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    time_zone: str | None = None
    # Times marked as UTC are in truth local.
    false_utc: bool = False
    sheet: str | None = None
    # Speed reports that name no vehicle are welcome.
    probes: bool = False
    # Other files are read in the same load, so this one may hold a single unnamed vehicle.
    several: bool = False


@dataclass
class Reading:
    """One file's rows. `notices` and `warnings` may grow until `batches` is used up."""

    layout: str
    # Tables of at most some 100,000 rows, all with the same columns.
    batches: Iterable[pa.Table | pa.RecordBatch]
    # A SELECT from `raw` that makes staged columns of a batch, unless it has them already.
    select: str | None = None
    # A cheaper SELECT, with the same result, for batches whose cells are not all text.
    quick_select: str | None = None
    # A last step, after the SELECT, that works out positions along the road.
    arrange: Arrange | None = None
    # Count time from the recording's first sample (frames, time of day). Times since 1970 always
    # are; without this, other times are kept as they stand.
    rebase: bool = False
    # The file has a clock of its own, so it never shares a recording with another.
    alone: bool = False
    # The folder of the table of which the file is a part. Parts share their clock and vehicles.
    part_of: PurePath | None = None
    # The road, where the format knows better than the file's name.
    site: str | None = None
    simulated: bool = False
    # The file says that it holds only some of the vehicles.
    subset: bool = False
    # Of an export's recordings, by their names in the file.
    labels: dict[str, Label] = field(default_factory=dict)
    # The rows are speed reports with no vehicle.
    anonymous: bool = False
    # Vehicle IDs count up from 1 in each period, as NGSIM's do.
    numbered: bool = False
    # Sentences for the user, without the file's name.
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Format(Protocol):
    """A format module.

    It may also have `is_companion(source) -> bool`, true of files that it reads as siblings of
    another. Those are not loaded on their own.
    """

    def recognises(self, source: Source, options: ReadOptions) -> bool:
        """Whether the file is in this format, judged from its name and first bytes."""

    def read(self, source: Source, options: ReadOptions) -> Reading:
        """The file's rows. Raises InputError, here or from the batches."""
