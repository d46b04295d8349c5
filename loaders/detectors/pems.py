"""Caltrans PeMS: exports of its web pages, and the station files of its clearinghouse.

Times are local and mark an interval's start, flows are counts, and speeds are in mph.
"""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from urllib.parse import parse_qsl, urlsplit

from probewave.loaders.files.source import Source
from probewave.loaders.tables import units
from probewave.loaders.tables.grid import Grid
from probewave.loaders.trajectories.reading import Column

from .reading import Layout, Place
from .roles import COUNT

_DATE = "%m/%d/%Y"
_ZONE = "America/Los_Angeles"
_STAMP = re.compile(r"\d\d?/\d\d?/\d{4} \d\d?:\d\d(:\d\d)?")
# The clearinghouse's files have no header. Those for 5 minutes and for an hour start alike.
_STATION_FIELDS = (
    *("Timestamp", "Station", "District", "Freeway", "Direction", "Lane Type", "Station Length"),
    *("Samples", "% Observed", "Total Flow", "Avg Occupancy", "Avg Speed"),
)
_RAW_LANE_FIELDS = ("Flow", "Occupancy", "Speed")
_RAW_INTERVAL_MS = 30_000
_OWN_NAMES = {"aggflow", "aggspeed", "aggoccupancy", "lanepoints", "vds", "pemsid", "fkpemsid"}
_CONTOURS = {"flow": Column("AggFlow"), "speed": Column("AggSpeed")}


def layout(source: Source, grids: dict[str, Grid], encoding: str | None) -> Layout | None:
    grid = max(grids.values(), key=lambda one: len(one.sample))
    if not grid.headed:
        return _clearinghouse(grid)
    for grid in grids.values():
        names = set(map(units.plain, grid.names))
        if names & _OWN_NAMES:
            return _described(_layout("PeMS export", grid), grids)
        if {"timestamp", "totalflow"} <= names:
            # Other agencies use these two names as well, so they do not prove the place.
            sure = {"district", "observed"} & names
            found = _layout("PeMS", grid)
            return found if sure else replace(found, time_zone=None, units={})
    return None


def _layout(name: str, grid: Grid) -> Layout:
    return Layout(
        name,
        grid,
        columns=_CONTOURS,
        units={"flow": COUNT, "speed": "mph"},
        date_format=_DATE,
        time_zone=_ZONE,
        ids_are_lanes=False,
    )


def _clearinghouse(grid: Grid) -> Layout | None:
    row = [cell.strip() for cell in grid.sample[0]] if grid.sample else []
    if len(row) < 5 or not _STAMP.fullmatch(row[0]) or not row[1].isdigit():
        return None
    if len(row) >= len(_STATION_FIELDS) and re.fullmatch("[NSEW] [A-Z]{2}", " ".join(row[4:6])):
        # PeMS has filled in each failed lane, so the totals and `% Observed` say it all.
        names = [*_STATION_FIELDS, *grid.names[len(_STATION_FIELDS) :]]
        return _layout("PeMS clearinghouse", replace(grid, names=names, headed=True))
    lanes, rest = divmod(len(row) - 2, len(_RAW_LANE_FIELDS))
    if rest or not all(re.fullmatch(r"\d*", cell) for cell in row[2::3]):
        return None
    fields = (f"Lane {n + 1} {field}" for n in range(lanes) for field in _RAW_LANE_FIELDS)
    named = replace(grid, names=["Timestamp", "Station", *fields], headed=True)
    return replace(_layout("PeMS raw", named), interval_ms=_RAW_INTERVAL_MS)


def _described(found: Layout, grids: dict[str, Grid]) -> Layout:
    """A workbook's second sheet has the day, and the link that asked for the report."""
    notes = [row for g in grids.values() if g is not found.grid for row in (g.names, *g.sample)]
    said = {units.plain(row[-2]): row[-1] for row in notes if len(row) > 1}
    link = next((cell for row in notes for cell in row if "report_form=" in cell), "")
    asked, date = {}, None
    with suppress(ValueError):
        asked = dict(parse_qsl(urlsplit(link).query))
    day = (said.get("startdate") or asked.get("s_time_id_f") or "").partition(" ")[0]
    for spelling in (_DATE, "%Y-%m-%d"):
        with suppress(ValueError):
            date = datetime.strptime(day, spelling)
    road, _, direction = said.get("segmentname", "").rpartition("-")
    if direction not in ("N", "S", "E", "W"):
        road, direction = asked.get("fwy", ""), asked.get("dir", "")
    place = Place(
        station=asked.get("station_id"),
        road=road or None,
        direction=direction or None,
        kind=asked.get("station_type"),
    )
    return replace(found, place=place, date=date)
