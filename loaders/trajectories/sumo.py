"""SUMO's floating car data (FCD), as XML, CSV or Parquet.

`pos` restarts on every edge and the file does not describe the network, so all rows are first
gathered in a scratch database, from which the edges are laid end to end.
"""

import re
import tempfile
from collections.abc import Iterable, Iterator
from importlib.resources import files

import duckdb
import pyarrow as pa

from probewave.loaders.errors import shown
from probewave.loaders.files import decoding
from probewave.loaders.files.source import Source
from probewave.loaders.road.links import Edge, Link, Road, join_edges, main_roads
from probewave.loaders.tables import delimited, parquet, units
from probewave.loaders.tables.cells import Cells, decimal_mark
from probewave.loaders.tables.grid import Grid
from probewave.loaders.tables.headers import headers_with

from . import sumo_xml
from .reading import Reading, ReadOptions

NOT_A_VEHICLE = "a person or container"
BAD_LANE = "a lane that is not named EDGE_INDEX"
EMPTY_STEP = "a time step with no vehicle"
_ATTRIBUTES = (
    "id",
    "type",
    "tag",
    "lane",
    "edge",
    "pos",
    "speed",
    "odometer",
    "distance",
    "x",
    "y",
)
_MEASURES = {"pos": "pos_m", "speed": "speed_mps", "odometer": "odometer_m"}
_MEASURES |= {"distance": "distance_m", "x": "x", "y": "y"}
# SUMO names a table's columns after whatever it wrote first, even if vehicles follow.
_PREFIXES = ("vehicle", "person", "container", "")
# Headers without prefixes could be anyone's, so they must have all of SUMO's usual columns.
_PLAIN_HEADER = {"time", "id", "angle", "type", "speed", "pos", "lane", "slope"}
# Type names are the modeller's own, so only plain words in them count.
_CLASS_WORDS = {
    "truck": "truck|trailer|lorry|hgv",
    "bus": "bus|coach",
    "motorcycle": "motorcycle|moped",
    "car": "car|passenger|default_vehtype",
}
_CORRIDOR_ROADS = 4
_FILTER = "run SUMO with --fcd-output.filter-edges.input-file."
_RERUN = "Run SUMO with the default --fcd-output.attributes, or add pos, lane and speed to them."


def _is_xml(source: Source, options: ReadOptions) -> bool:
    return decoding.head_text(source, options.encoding).lstrip().startswith("<")


def _is_header(names: Iterable[str]) -> bool:
    plain = set(map(units.plain, names))
    tagged = "timesteptime" in plain and any(f"{prefix}id" in plain for prefix in _PREFIXES)
    return tagged or plain >= _PLAIN_HEADER


def recognises(source: Source, options: ReadOptions) -> bool:
    if _is_xml(source, options):
        head = decoding.head_text(source, options.encoding)
        return bool(re.search(r"<(!DOCTYPE\s+|\w+:)?fcd-export\b", head, re.IGNORECASE))
    if "x" in options.columns:
        return False
    if source.head.startswith(parquet.MAGIC):
        with parquet.open_parquet(source) as file:
            return _is_header(file.schema_arrow.names)
    return any(map(_is_header, headers_with("time", source, options.encoding)))


def read(source: Source, options: ReadOptions) -> Reading:
    if _is_xml(source, options):
        grid = sumo_xml.open_grid(source, options.encoding)
    elif source.head.startswith(parquet.MAGIC):
        grid = parquet.open_grid(source)
    else:
        grid = delimited.open_grid(source, options.encoding)
    reading = Reading("SUMO FCD", (), alone=True, simulated=True)
    reading.batches = _batches(source, grid, options, reading)
    return reading


def _columns(source: Source, grid: Grid) -> dict[str, int]:
    names = {units.plain(name): index for index, name in enumerate(grid.names)}
    prefix = next((prefix for prefix in _PREFIXES if f"{prefix}id" in names), None)
    time = names.get("timesteptime", names.get("time"))
    if prefix is None or time is None:
        raise source.error(
            "has SUMO's header but no table under it. Use the file as SUMO wrote it."
        )
    found = {name: names[prefix + name] for name in _ATTRIBUTES if prefix + name in names}
    # SUMO's xml2csv.py gives persons columns of their own.
    if prefix == "vehicle" and "personid" in names:
        found["person"] = names["personid"]
    return found | {"time": time}


def _select(grid: Grid, at: dict[str, int], options: ReadOptions) -> str:
    """Reads a batch of the file as rows of the scratch table."""
    measures = [index for name, index in at.items() if name in (*_MEASURES, "time")]
    cells = Cells(grid, options.decimal or decimal_mark(grid, measures))
    word = dict.fromkeys((*_ATTRIBUTES, "person"), "cast(null as varchar)")
    word |= {name: cells.text(index) for name, index in at.items()}
    classes = " ".join(
        f"when regexp_matches({word['type']}, '(^|[^a-z])({words})([^a-z]|$)', 'i') then '{name}'"
        for name, words in _CLASS_WORDS.items()
    )
    columns = {
        "row_no": "row_no",
        "vehicle": word["id"],
        "t_ms": _milliseconds(cells, at["time"]),
        # A lane is named after its edge, and numbered from 0 on the right.
        "edge": f"coalesce(regexp_replace({word['lane']}, '_[0-9]+$', ''), {word['edge']}, '')",
        "lane": f"try_cast(regexp_extract({word['lane']}, '_([0-9]+)$', 1) as integer)",
        "vehicle_class": f"case {classes} end",
        "problem": f"coalesce(problem, {_problem(word)})",
    }
    for name, column in _MEASURES.items():
        number = cells.number(at[name]) if name in at else "cast(null as double)"
        columns[column] = f"case when abs({number}) < 1e12 then {number} end"
    items = ", ".join(f"{sql} as {name}" for name, sql in columns.items())
    return f"select {items} from raw where not coalesce({cells.blank(at.values())}, false)"


def _problem(word: dict[str, str]) -> str:
    # A table has no tag by default. There, persons have an edge where vehicles have a lane.
    return f"""case
        when {word["tag"]} in ('person', 'container') or {word["person"]} is not null
            or {word["type"]} in ('DEFAULT_PEDTYPE', 'DEFAULT_CONTAINERTYPE')
            or ({word["lane"]} is null and {word["edge"]} is not null) then '{NOT_A_VEHICLE}'
        when coalesce({word["id"]}, {word["pos"]}, {word["distance"]}) is null then '{EMPTY_STEP}'
        when not regexp_matches({word["lane"]}, '_[0-9]+$') then '{BAD_LANE}'
    end"""


def _milliseconds(cells: Cells, index: int) -> str:
    """Seconds, or the [days:]hours:minutes:seconds of --human-readable-time."""
    parts = f"string_split(replace({cells.text(index)}, ',', '.'), ':')"
    seconds = " + ".join(
        f"try_cast(coalesce({parts}[-{place}], '0') as double) * {size}"
        for place, size in enumerate((1, 60, 3600, 86400), 1)
    )
    clock = f"case when len({parts}) in (3, 4) then {seconds} end"
    return f"try_cast(round(coalesce({cells.number(index)}, {clock}) * 1000) as bigint)"


def _sql(name: str) -> str:
    return (files(__package__) / "sumo_sql" / f"{name}.sql").read_text()


def _batches(
    source: Source, grid: Grid, options: ReadOptions, reading: Reading
) -> Iterator[pa.RecordBatch]:
    at = _columns(source, grid)
    select = _select(grid, at, options)
    config: dict[str, str | bool] = {"autoinstall_known_extensions": False, "memory_limit": "1GB"}
    with (
        tempfile.TemporaryDirectory(prefix="probewave-") as scratch,
        duckdb.connect(config={**config, "temp_directory": scratch}) as con,
    ):
        statement = "create table fcd as"
        for batch in grid.batches(sorted(at.values())):
            con.register("raw", batch)
            con.execute(f"{statement} {select}").fetchall()
            statement = "insert into fcd"
        if statement != "insert into fcd":
            return
        _place_edges(source, con, reading)
        yield from con.sql(_sql("placed")).to_arrow_reader(100_000)


def _place_edges(source: Source, con: duckdb.DuckDBPyConnection, reading: Reading) -> None:
    """Leaves a table `places` that says where each edge of a main road lies."""
    con.execute(_sql("on_lanes")).fetchall()
    con.execute(f"create table steps as {_sql('steps')}").fetchall()
    edges = [Edge(*row) for row in con.execute(_sql("edges")).fetchall()]
    [(vehicles, restarts)] = con.execute(_sql("checks")).fetchall()
    if not vehicles:
        raise source.error(
            "has no vehicle on a lane named EDGE_INDEX: it is empty, mesoscopic or all persons. "
            "Give the FCD of a microscopic run with vehicles."
        )
    if not edges:
        raise source.error(f"has neither pos nor distance, so no position along a road. {_RERUN}")
    if restarts:
        raise source.error(f"positions restart along the trip, and no lane says where. {_RERUN}")
    roads = join_edges(edges, [Link(*row) for row in con.execute(_sql("links")).fetchall()])
    kept = main_roads(roads)
    con.register("places", _places(source, kept))
    reading.notices.extend(_description(road) for road in kept if len(roads) + len(edges) > 2)
    if len(kept) > _CORRIDOR_ROADS:
        reading.warnings.append(
            f"this looks like a street network, and was cut into {len(kept)} roads where most "
            f"vehicles drove. To choose the road, {_FILTER}"
        )
    if minor := roads[len(kept) :]:
        reading.notices.append(
            f"ramps and side roads are set aside ({len(minor)}, such as "
            f"{shown(minor[0].first.name)}). To study one, {_FILTER}"
        )


def _places(source: Source, roads: list[Road]) -> pa.Table:
    return pa.Table.from_pylist(
        [
            {
                "edge": edge.name,
                "site": f"{source.stem}-{road.first.name}" if len(roads) > 1 else None,
                "origin_m": float(road.origin_m(edge)),
                "direction": road.first.sign,
            }
            for road in roads
            for edge in road.starts_m
        ],
        pa.schema({"edge": "string", "site": "string", "origin_m": "f8", "direction": "i1"}),
    )


def _description(road: Road) -> str:
    names = [shown(edge.name, 20) for edge in road.starts_m if not edge.name.startswith(":")]
    names = names if len(names) <= 6 else [*names[:3], "…", *names[-2:]]
    return f"one road runs along {' > '.join(names) or shown(road.first.name)}."
