"""A list of stations with their places: any table, PeMS's or WebTRIS's, or SUMO's loops."""

from dataclasses import replace

import duckdb

from probewave.loaders.errors import InputError, NotTrajectoriesError, shown
from probewave.loaders.files.source import Source
from probewave.loaders.tables import units
from probewave.loaders.tables.arrays import register
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories.reading import Column

from . import any_table, roles, sumo_network, webtris
from .mapping import Columns
from .reading import DetectorReadOptions, Layout, Place

_WEBTRIS_SITES = {"id", "name", "description", "longitude", "latitude"}
PLACE_ROLES = ("station", "x", "lat", "lon", "road", "direction", "kind")


def read_stations(
    con: duckdb.DuckDBPyConnection, source: Source, options: DetectorReadOptions
) -> list[Place]:
    """Raises InputError."""
    encoding = options.table.encoding
    if sumo_network.defines_loops(source, encoding):
        loops = sumo_network.loops_of_definition(source, encoding)
        return [replace(place, station=loop) for loop, place in loops.items()]
    grid = webtris.json_grid(source, encoding)
    if grid is None:
        grids = any_table.open_grids(source, replace(options.table, sheet=None))
        grid = max(grids.values(), key=lambda one: len(one.sample))
    named = {role: column for role, column in options.columns.items() if role in PLACE_ROLES}
    try:
        columns = Columns(Layout("stations", grid), replace(options, columns=named))
        return _listed(con, grid, columns)
    except InputError as error:
        message = str(error)
        raise source.error(message.removeprefix(f"{source.name}: "), type(error)) from None


def _listed(con: duckdb.DuckDBPyConnection, grid: Grid, columns: Columns) -> list[Place]:
    found = {role: columns.one(role) for role in PLACE_ROLES}
    x = found["x"] = columns.position(needed=not found["lat"])
    if not found["station"]:
        raise columns.lacking(
            "a list of stations needs their IDs", f"Name them with {roles.FLAG} station=NAME."
        )
    if not x and not (found["lat"] and found["lon"]):
        raise columns.lacking(
            "a list of stations needs positions, such as x_m or postmile, or else lat and lon",
            f"Name them with {roles.FLAG} x=NAME:UNIT.",
        )
    sites = set(map(units.plain, grid.names)) >= _WEBTRIS_SITES
    notes = [roles.named(grid, "station", Column(n))[0] for n in ("description", "name") if sites]
    postmile = roles.is_postmile(columns.name(x), x.unit) if x else None
    items = [
        columns.label(found["station"]),
        columns.number(x, roles.size("x", x.unit or "m") if x else 1),
        *(columns.number(found[role]) for role in ("lat", "lon")),
        *(columns.label(found[role]) for role in ("road", "direction", "kind")),
        *map(columns.label, notes),
    ]
    places: dict[str, Place] = {}
    for batch in grid.batches(sorted({c.index for c in (*found.values(), *notes) if c})):
        register(con, "raw", batch)
        rows = con.execute(f"select {', '.join(items)} from raw order by row_no").fetchall()
        con.unregister("raw")
        for station, x_m, lat, lon, road, direction, kind, *texts in rows:
            place = Place(station, x_m, postmile, lat, lon, road, direction, kind)
            if sites:
                # Reports name a site by its description, and the API by its number.
                said = webtris.describe(" ".join(filter(None, texts)))
                place = replace(place, road=said.road, direction=said.direction, kind=said.kind)
            for name in filter(None, (station, *texts[:1])):
                if not sites and places.get(name, place).x_m != x_m:
                    raise InputError(f"lists the station {shown(name)} at two places. Keep one.")
                places[name] = replace(place, station=name)
    if not places:
        raise NotTrajectoriesError("has a header and no rows. Check the export.")
    return list(places.values())
