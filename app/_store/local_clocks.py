"""Local time as plain offsets from UTC, so that no view needs a table of time zones."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import duckdb

from probewave.loaders.tables.zones import change_ms, offset_ms
from probewave.sql.queries import query

from .database import insert_rows


def local_date(utc_ms: int, zone: str) -> date:
    return datetime.fromtimestamp(utc_ms // 1000, ZoneInfo(zone)).date()


def day_bounds(day: date, zone: str) -> tuple[int, int]:
    """The day's first moment and the next day's, in milliseconds since 1970."""
    midnights = (datetime.combine(day + timedelta(n), time(), ZoneInfo(zone)) for n in (0, 1))
    start, end = (1000 * int(midnight.timestamp()) for midnight in midnights)
    return start, end


def add_missing(con: duckdb.DuckDBPyConnection) -> None:
    """Gives each recording that has a clock its row of internal.local_clocks."""
    rows = []
    for number, zone, start, first, last in con.execute(query("days/unclocked")).fetchall():
        change = change_ms(first, last, zone)
        own_change = None if change is None else change - start
        offsets = offset_ms(first, zone), own_change, offset_ms(last, zone)
        rows.append((number, zone, start, *offsets))
    insert_rows(con, "internal.local_clocks", rows)
