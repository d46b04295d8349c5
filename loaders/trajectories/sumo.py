"""SUMO's floating car data (FCD), as XML, CSV or Parquet.

`pos` restarts on every edge and the file does not describe the network, so the edges are laid end
to end from how vehicles pass between them.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import duckdb

from probewave.loaders.files import decoding
from probewave.loaders.files.source import Source
from probewave.loaders.road import scratch
from probewave.loaders.tables import delimited, parquet, units, xml_rows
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
_MEASURES = {"pos": "x_m", "speed": "speed_mps", "odometer": "odometer_m"}
_MEASURES |= {"distance": "distance_m", "x": "map_x_m", "y": "map_y_m"}
# SUMO names a table's columns after whatever it wrote first, even if vehicles follow.
# With --output.column-header full, `timestep` comes before that.
_PREFIXES = (*(outer + tag for outer in ("", "timestep") for tag in sumo_xml.MOVERS), "")
# Headers without prefixes could be anyone's, so they must have all of SUMO's usual columns.
_PLAIN_HEADER = {"time", "id", "angle", "type", "speed", "pos", "lane", "slope"}
# Type names are the modeller's own, so only plain words in them count.
_CLASS_WORDS = {
    "truck": "truck|trailer|lorry|hgv",
    "bus": "bus|coach",
    "motorcycle": "motor.?(cycle|bike)|moped",
    "bicycle": "bicycle|e?bike|cyclist|default_biketype",
    "car": "car|passenger|default_vehtype",
}
_FILTER = "run SUMO with --fcd-output.filter-edges.input-file"
_RERUN = "Run SUMO with the default --fcd-output.attributes, or add pos, lane and speed to them."


def _is_xml(source: Source, options: ReadOptions) -> bool:
    return decoding.head_text(source, options.encoding).lstrip().startswith("<")


def _is_header(names: Iterable[str]) -> bool:
    plain = set(map(units.plain, names))
    tagged = "timesteptime" in plain and any(f"{prefix}id" in plain for prefix in _PREFIXES)
    return tagged or plain >= _PLAIN_HEADER


def recognises(source: Source, options: ReadOptions) -> bool:
    if _is_xml(source, options):
        return xml_rows.has_root(source, options.encoding, "fcd-export")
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
    at = _columns(source, grid)
    batches, select = grid.batches(sorted(at.values())), _select(grid, at, options)
    reading = Reading("SUMO FCD", batches, select, alone=True, simulated=True)
    reading.arrange = partial(_arrange, source, reading)
    if sample := sumo_xml.sample_of(source, options.encoding):
        reading.subset = True
        reading.notices.append(f"holds a subset of the traffic: {sample.cause}.")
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
    """Reads a batch of the file as rows for `network`."""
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
        "link": f"coalesce(regexp_replace({word['lane']}, '_[0-9]+$', ''), {word['edge']}, '')",
        "lane": f"try_cast(regexp_extract({word['lane']}, '_([0-9]+)$', 1) as integer)",
        "vehicle_class": f"case {classes} end",
        "problem": f"coalesce(problem, {_problem(word)})",
    }
    for name, column in _MEASURES.items():
        number = cells.number(at[name]) if name in at else "cast(null as double)"
        columns[column] = f"case when abs({number}) < 1e12 then {number} end"
    # Output cut down to `distance` has no `pos`. Kilometrage then serves, as if on one long edge.
    columns["link"] = f"if({columns['x_m']} is null, '', {columns['link']})"
    columns["x_m"] = f"coalesce({columns['x_m']}, {_kilometrage(word, columns['distance_m'])})"
    items = ", ".join(f"{sql} as {name}" for name, sql in columns.items())
    return f"select {items} from raw where not coalesce({cells.blank(at.values())}, false)"


def _kilometrage(word: dict[str, str], distance_m: str) -> str:
    return f"case when {word['pos']} is null then {distance_m} end"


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


def _arrange(
    source: Source, reading: Reading, con: duckdb.DuckDBPyConnection, selects: Iterator[str]
) -> Iterator[str]:
    from probewave.loaders.road import network

    with network.surveyed(con, selects) as found:
        if found:
            _check(source, con)
            con.execute(scratch.sql("parked")).fetchall()
            yield network.laid_out(con, source, reading, network.Kind(True, _FILTER))


def _check(source: Source, con: duckdb.DuckDBPyConnection) -> None:
    if not con.execute("from held.rows where problem is null limit 1").fetchall():
        raise source.error(
            "has no vehicle on a lane named EDGE_INDEX: it is empty, mesoscopic or all persons. "
            "Give the FCD of a microscopic run with vehicles."
        )
    if not con.execute("from held.on_links limit 1").fetchall():
        raise source.error(f"has neither pos nor distance, so no position along a road. {_RERUN}")
    if con.execute(scratch.sql("unnamed_restarts")).fetchall() == [(True,)]:
        raise source.error(f"positions restart along the trip, and no lane says where. {_RERUN}")
