"""Which column of a detector table plays which role, and in what unit."""

import fnmatch
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from probewave.loaders.errors import InputError, shell_word, shown
from probewave.loaders.tables import units
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories.reading import Column

FLAG = "--detector-column"
COUNT = "count"
# Each role's plain names, the better first. After a colon stands the unit that a name implies.
_SPELLINGS = {
    "t": "t:s time timestamp datetime tstart:s unixtime:s starttime start intervalstart "
    "periodstart begin timestart startdatetime localtime utctime timeutc timestamputc epoch "
    "measurementtstamp sampletime sampletimestamp 5minutes 15minutes hour:h",
    "end": "tend:s endtime end intervalend periodend timeend enddatetime timeperiodending "
    "timeperiodend periodending intervalending timeending hourending",
    "date": "date day reportdate localdate",
    "interval": "interval duration period intervallength",
    "station": "station stationid vds vdsid pemsid fkpemsid detectorstation sitename siteid "
    "detector detectorid detid sensor sensorid loop loopid site id",
    "lane": "lane laneid laneno lanenumber laneindex",
    "x": "x:m position pos xstart abspm:mi postmileabs:mi abspostmile:mi absolutepostmile:mi "
    "postmile:mi milepost:mi milemarker:mi chainage location distance km:km",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "flow": "q:vps flow flows flowrate flowtotal totalflow:count count:count counts:count "
    "volume:count totalvolume:count vol:count vehicles:count vehiclecount:count totalcount:count",
    "speed": "speed speeds avgspeed averagespeed meanspeed speedavg v velocity avgmph:mph "
    "speedmph:mph speedkmh:kmh speedkph:kmh mph:mph kmh:kmh kph:kmh",
    "occupancy": "occupancy occ occs avgoccupancy avgocc",
    "observed": "observed isobserved pctobserved:% percentobserved:% observedpct:%",
    "imputed": "imputed isimputed interpolated isinterpolated estimated isestimated ismissing",
    "direction": "direction dir directionoftravel freewaydirection traveldirection",
    "road": "road fwy freeway route highway",
    "kind": "lanetype stationtype kind type",
    "recording": "recording",
}
ROLES = tuple(_SPELLINGS)
_NAMES = {
    role: {name: unit or None for name, _, unit in (w.partition(":") for w in words.split())}
    for role, words in _SPELLINGS.items()
}
_ALIASES = {
    **dict.fromkeys(("time", "start", "timestamp"), "t"),
    **dict.fromkeys(("q", COUNT, "volume"), "flow"),
    **{"position": "x", "v": "speed", "occ": "occupancy", "id": "station", "type": "kind"},
}
# The table of units that a role shares with trajectories.
_MEASURED_AS = {"t": "t", "end": "t", "interval": "t", "x": "x", "speed": "speed"}
SHARES = {"%": 0.01, "pct": 0.01, "percent": 0.01, "fraction": 1.0}
_SHARE_ROLES = ("occupancy", "observed", "imputed")
# How a column of dates and times may be told to be read, whatever its stamps say.
CLOCKS = ("iso", "local", "utc")
_CHOICES = {
    **dict.fromkeys(("t", "end"), "s, ms, min, h, excel, local or utc"),
    **dict.fromkeys(_SHARE_ROLES, "% or fraction"),
    "interval": "s, ms, min or h",
    "x": units.CHOICES["x"],
    "speed": units.CHOICES["speed"],
    "flow": "count (vehicles in the interval), veh/h, veh/s or the like of veh/5min",
}
_RATE = re.compile(
    r"(?:veh(?:icles?)?|v)?(?:per|p)?(\d{0,4})(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?)"
)
_COUNTS = (COUNT, "counts", "veh", "vehicles", "vehinterval", "vehperinterval")
_SECONDS = {"s": 1, "m": 60, "h": 3600}
_LANE_NUMBER = re.compile(r"(?:lane[\s_]*|(?<![a-z])l|(?<=[a-z])[\s_]*)(\d\d?)(?!\d)")
# A higher number in a column's name is more likely a percentile or a class of speed.
_MAX_LANE = 16


@dataclass(frozen=True)
class Found:
    index: int
    unit: str | None = None
    # Its number, where a table has a column for each lane.
    lane: int | None = None


def period_s(unit: str) -> int | None:
    """The time over which a unit of flow counts, such as 300 for veh/5min."""
    match = _RATE.fullmatch(units.plain(unit))
    return (int(match[1] or 1) * _SECONDS[match[2][0]] or None) if match else None


def _unit(role: str, text: str) -> str | None:
    """The text as a unit of the role, if it is one."""
    text = text.strip().lower()
    if role == "flow":
        return COUNT if units.plain(text) in _COUNTS else text if period_s(text) else None
    if role in _SHARE_ROLES:
        return text if text in SHARES else None
    known = units.size(_MEASURED_AS.get(role, ""), text) or (
        role in ("t", "end") and text in CLOCKS
    )
    return text if known else None


def size(role: str, unit: str) -> float:
    """A unit of time, length or speed in milliseconds, metres or metres a second."""
    return units.size(_MEASURED_AS[role], unit) or 1.0


def split(name: str, role: str) -> tuple[str, str | None]:
    """A column's plain name, and the unit that it states or implies."""
    stem, unit = units.plain(name), None
    if role in _MEASURED_AS and stem not in _NAMES[role]:
        stem, unit = units.split(name, _MEASURED_AS[role])
    elif role == "flow" or role in _SHARE_ROLES:
        cuts = ((stem[:n], _unit(role, stem[n:])) for n in range(len(stem)))
        known = [cut for cut in cuts if cut[1] and cut[0] in _NAMES[role]]
        if stem not in _NAMES[role] and known:
            stem, unit = known[-1]
        elif role == "flow" and (tail := re.search(r"(?:vp[hs]|veh(?:per)?\d*[hs]r?)$", stem)):
            stem, unit = stem[: tail.start()] or "flow", tail[0]
        unit = "%" if role != "flow" and "%" in name else unit
    return stem, unit or _NAMES[role].get(stem)


def parse_columns(specs: Iterable[str]) -> dict[str, Column]:
    """Reads `ROLE=NAME[:UNIT]` texts."""
    columns: dict[str, Column] = {}
    for spec in specs:
        word, _, name = (part.strip() for part in spec.partition("="))
        role = _ALIASES.get(word.lower(), word.lower())
        if role not in ROLES or not name:
            raise InputError(
                f"{FLAG} {shown(spec)}: write ROLE=NAME[:UNIT]. Roles: {', '.join(ROLES)}."
            )
        if role in columns:
            raise InputError(
                f"{FLAG} {shown(spec)}: the role {role} is given twice. Keep one. "
                "Columns for each lane go in one list, such as flow=left,right:count."
            )
        head, _, tail = name.rpartition(":")
        unit = _unit(role, tail) if head else None
        implied = COUNT if word.lower() in (COUNT, "volume") else None
        columns[role] = Column(head.strip(), unit) if unit else Column(name, implied)
    return columns


def flag(role: str, name: str, unit: str | None = None) -> str:
    """The flag that would give a column the role, ready for a shell."""
    return f"{FLAG} {shell_word(f'{role}={shown(name, 200)}' + (f':{unit}' if unit else ''))}"


def _of_lane(name: str) -> tuple[str, int | None]:
    """A column's name without its lane's number, and that number."""
    match = _LANE_NUMBER.search(name.lower())
    if not match or int(match[1]) > _MAX_LANE:
        return name, None
    return f"{name[: match.start()]} {name[match.end() :]}".strip(" _"), int(match[1])


def _indexes(grid: Grid, role: str, wanted: str) -> list[int]:
    """The columns meant by a name, a number, a pattern, or the name that several lanes share."""
    key, names = units.plain(wanted), list(enumerate(grid.names))
    one = (
        [i for i, name in names if name == wanted]
        or [i for i, name in names if key and key == units.plain(name) and "*" not in wanted]
        or [i for i, name in names if key and key == split(name, role)[0] and "*" not in wanted]
        or [i for i, _ in names if str(i + 1) == wanted]
    )
    return (
        one[:1]
        or [i for i, name in names if fnmatch.fnmatchcase(name.lower(), wanted.lower())]
        or [i for i, name in names if key and key == split(_of_lane(name)[0], role)[0]]
    )


def named(grid: Grid, role: str, column: Column) -> list[Found]:
    """The columns that a flag names: one, or one for each lane. None if the table lacks any."""
    indexes = _indexes(grid, role, column.name)
    listed = [_indexes(grid, role, part.strip()) for part in column.name.split(",")]
    if not indexes and all(listed):
        indexes = [index for some in listed for index in some]
    head, _, tail = column.name.rpartition(":")
    if not indexes and head and _indexes(grid, role, head):
        remedy = f"Use {_CHOICES[role]}." if role in _CHOICES else "It takes none."
        raise InputError(f"'{shown(tail)}' is not a unit for {FLAG} {role}. {remedy}")
    if len(indexes) == 1:
        return [Found(indexes[0], column.unit or split(grid.names[indexes[0]], role)[1])]
    parts = [_of_lane(grid.names[index]) for index in indexes]
    numbered = len({lane for _, lane in parts} - {None}) == len(parts)
    return [
        Found(index, column.unit or split(rest, role)[1], lane if numbered else place)
        for place, (index, (rest, lane)) in enumerate(zip(indexes, parts, strict=True), 1)
    ]


def recognised(grid: Grid, role: str, taken: Collection[int] = ()) -> list[Found]:
    """The columns whose names say that they have the role. Those with a unit come first."""
    order = list(_NAMES[role])
    parts = [(i, *split(name, role)) for i, name in enumerate(grid.names) if i not in taken]
    known = [(unit is None, order.index(stem), i, unit) for i, stem, unit in parts if stem in order]
    return [Found(index, unit) for *_, index, unit in sorted(known)]


def lane_columns(grid: Grid, role: str, taken: Collection[int] = ()) -> list[Found]:
    """Columns such as flow1 and flow2, or `Lane 1 Speed (mph)`. `lane_1` alone holds flow."""
    families: dict[str, list[Found]] = {}
    for index, name in enumerate(grid.names):
        rest, lane = _of_lane(name)
        if lane is None or index in taken or split(name, role)[0] in _NAMES[role]:
            continue
        stem, unit = split(rest or ("flow" if role == "flow" else ""), role)
        if stem in _NAMES[role]:
            # A bare q is in SI only as the flow of all lanes.
            stated = None if units.plain(rest) == "q" else unit
            families.setdefault(stem, []).append(Found(index, stated, lane))
    return max(families.values(), key=len, default=[])


def is_postmile(name: str, unit: str | None) -> bool:
    """Miles are a road's posts, unless their name says that they are a mere distance."""
    return unit == "mi" and split(name, "x")[0] not in ("x", "position", "pos", "distance")
