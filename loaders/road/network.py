"""Staged rows whose positions restart on each link of a network, placed along whole roads.

The rows have a column `link`, and `x_m` is the position on that link. The network is never given:
it is learned from how vehicles pass between links, which `speed_mps`, `odometer_m` or `map_x_m`
with `map_y_m` measure if the file has them. `distance_m` is SUMO's kilometrage.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import duckdb

from probewave.loaders.errors import shown
from probewave.loaders.files.source import Source
from probewave.loaders.tables.cells import literal
from probewave.loaders.trajectories.reading import Reading

from . import scratch
from .links import Edge, Link, Road, join_edges, main_roads

# More roads than this are not the two directions of one or two highways.
_CORRIDOR_ROADS = 4
_OPTIONAL = dict.fromkeys(("speed_mps", "odometer_m", "distance_m", "map_x_m", "map_y_m"), "double")
_OPTIONAL |= {"lane": "integer", "vehicle_class": "varchar"}
_PLACES = (
    "site varchar, link varchar, road varchar, origin_m double, direction tinyint, "
    "one_way boolean, entry_m double, exit_m double, lane_shift integer"
)


class Kind(NamedTuple):
    """What differs between the programs that write such files."""

    # Links are one-way, and are joined and left only at their ends.
    end_to_end: bool = False
    # How the user keeps the file to one road.
    remedy: str = "keep only its links in the file"


def arrange(
    source: Source,
    reading: Reading,
    site_flag: str,
    con: duckdb.DuckDBPyConnection,
    selects: Iterator[str],
) -> Iterator[str]:
    """For a table with a link column, whose positions may run on from link to link already."""
    with surveyed(con, selects) as found:
        if not found:
            return
        if con.execute(scratch.sql("restarts")).fetchall() != [(True,)]:
            yield _without_aids(reading, "from held.rows")
        elif reading.anonymous:
            raise source.error(
                "positions restart on each link, and with no vehicles nothing shows the links' "
                f"order. Give positions along the whole road, or make each a site: {site_flag}."
            )
        else:
            yield laid_out(con, source, reading, Kind())


@contextmanager
def surveyed(con: duckdb.DuckDBPyConnection, selects: Iterator[str]) -> Iterator[bool]:
    """Holds the rows and each vehicle's steps, and says whether there are any."""
    try:
        if found := scratch.gather(con, selects, **_OPTIONAL):
            con.execute(f"create view held.on_links as {scratch.sql('on_links')}").fetchall()
            con.execute(f"create table held.steps as {scratch.sql('steps')}").fetchall()
        yield found
    finally:
        scratch.release(con)


def laid_out(con: duckdb.DuckDBPyConnection, source: Source, reading: Reading, kind: Kind) -> str:
    """A SELECT of the surveyed rows along their roads. The reading is told what was done."""
    con.execute(f"create table held.crossings as {scratch.sql('crossings')}").fetchall()
    con.execute(f"create table held.places ({_PLACES})").fetchall()
    for site, roads in _roads(con, kind).items():
        kept = main_roads(roads)
        for road in kept:
            several = len(kept if site else roads) > 1
            name = f"{site or source.stem}-{road.first.name}" if several else site
            rows = (_place(site, name, road, edge, kind) for edge in road.starts_m)
            con.execute(f"insert into held.places values {', '.join(rows)}").fetchall()
        _tell(reading, roads, kept, kind)
    return _without_aids(reading, scratch.sql("placed"))


def _without_aids(reading: Reading, select: str) -> str:
    """A simulator's speeds are no check on its positions, so cleaning has no use for them."""
    return f"select * exclude (speed_mps) from ({select})" if reading.simulated else select


def _roads(con: duckdb.DuckDBPyConnection, kind: Kind) -> dict[str, list[Road]]:
    edges, links = defaultdict(list), defaultdict(list)
    for site, *fields, entry_m, exit_m in con.execute(scratch.sql("edges")).fetchall():
        edge = Edge(*fields)
        edges[site].append(
            edge if kind.end_to_end else replace(edge, entry_m=entry_m, reach_m=exit_m)
        )
    for site, *fields in con.execute(scratch.sql("links")).fetchall():
        links[site].append(Link(*fields))
    return {site: join_edges(edges[site], links[site]) for site in edges}


def _place(site: str, name: str, road: Road, edge: Edge, kind: Kind) -> str:
    entry_m = float("-inf") if kind.end_to_end else edge.entry_m
    one_way = kind.end_to_end and edge.name != ""
    place = (site, edge.name, name or None, road.origin_m(edge), road.first.sign, one_way)
    values = (*place, entry_m, edge.reach_m, road.lane_shift(edge))
    return f"({', '.join('null' if v is None else literal(str(v)) for v in values)})"


def _tell(reading: Reading, roads: list[Road], kept: list[Road], kind: Kind) -> None:
    if len(roads) > 1 or len(roads[0].starts_m) > 1:
        reading.notices.extend(map(_description, kept))
    if len(kept) > _CORRIDOR_ROADS:
        reading.warnings.append(
            f"this looks like a street network, and was cut into {len(kept)} roads where most "
            f"vehicles drove. To choose the road, {kind.remedy}."
        )
    if minor := roads[len(kept) :]:
        reading.notices.append(
            f"ramps and side roads are set aside ({len(minor)}, such as "
            f"{shown(minor[0].first.name)}). To study one, {kind.remedy}."
        )


def _description(road: Road) -> str:
    names = [shown(edge.name, 20) for edge in road.starts_m if not edge.name.startswith(":")]
    names = names if len(names) <= 6 else [*names[:3], "…", *names[-2:]]
    text = f"one road runs along {' > '.join(names) or shown(road.first.name)}."
    if any(map(road.lane_shift, road.starts_m)):
        text += f" Lanes keep the numbers that they have on {shown(road.first.name)}."
    return text
