"""What a detector format is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories.reading import Column, ReadOptions


@dataclass(frozen=True)
class Place:
    """Where a station is, as far as one source says."""

    station: str | None = None
    x_m: float | None = None
    # Whether x_m is a US postmile. Those rise towards the north and the east.
    postmile: bool | None = None
    lat: float | None = None
    lon: float | None = None
    road: str | None = None
    # As the source spells it, such as S or Westbound.
    direction: str | None = None
    # Such as ML or on-ramp.
    kind: str | None = None


@dataclass(frozen=True)
class DetectorReadOptions:
    """The user's say in how detector files are read."""

    table: ReadOptions = field(default_factory=ReadOptions)
    columns: dict[str, Column] = field(default_factory=dict)
    # The local moment from which times with no date count.
    date: datetime | None = None
    interval_ms: int | None = None
    # Gives the least and the greatest position of the probes, if there are any.
    probed_stretch: Callable[[], tuple[float, float] | None] = lambda: None


@dataclass(frozen=True)
class Layout:
    """A file's table, with what its format knows and the column names do not say."""

    name: str
    grid: Grid
    # They count where the table has such a column, and the user names no other.
    columns: dict[str, Column] = field(default_factory=dict)
    # Units of the roles whose columns state none.
    units: dict[str, str] = field(default_factory=dict)
    # What holds for every row.
    place: Place = field(default_factory=Place)
    # What a station's ID says of it, and the other IDs by which --stations may list it.
    describe: Callable[[str], Place] = lambda _: Place()
    aliases: Callable[[str], list[str]] = lambda _: []
    date: datetime | None = None
    date_format: str | None = None
    time_zone: str | None = None
    interval_ms: int | None = None
    # Each stamp lies somewhere inside its interval, and intervals lie on the clock.
    stamps_inside: bool = False
    # Each ID is one lane's loop. Otherwise an ID is a whole station, or (None) may be either.
    ids_are_lanes: bool | None = None
    simulated: bool = False
    notices: tuple[str, ...] = ()
