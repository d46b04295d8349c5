"""Stamps as moments and as wall times, and wall times in a zone."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import duckdb
import pytest

from probewave.loaders.tables import dates, zones
from probewave.loaders.tables.grid import Grid


def ms(text):
    return round(1000 * datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp())


@pytest.fixture(scope="module")
def berlin():
    con = duckdb.connect()
    con.execute("set TimeZone = 'Europe/Berlin'")
    return con


@pytest.mark.parametrize(
    ("cell", "kind", "false_utc", "utc", "is_local"),
    [
        ("2024-07-15 08:00:00", "varchar", False, "06:00", True),
        ("2024-07-15 08:00", "varchar", True, "06:00", True),
        ("2024-07-15T08:00:00Z", "varchar", False, "08:00", False),
        ("2024-07-15T08:00:00.000Z", "varchar", True, "06:00", True),
        ("2024-07-15 08:00:00+00:00", "varchar", True, "06:00", True),
        ("2024-07-15 08:00:00 UTC", "varchar", True, "06:00", True),
        ("2024-07-15T08:00:00-0500", "varchar", True, "13:00", False),
        ("15/07/2024 8:00:00 AM", "varchar", False, "06:00", True),
        ("15/07/2024 08:00:00+01:00", "varchar", False, "07:00", False),
        ("15/07/2024 08:00:00+00:00", "varchar", True, "06:00", True),
        ("2024-07-15 08:00:00", "timestamp", False, "06:00", True),
        ("2024-07-15 08:00:00Z", "timestamptz", False, "08:00", False),
        ("2024-07-15 08:00:00Z", "timestamptz", True, "06:00", True),
        ("2024-07-15 08:00:00+0200", "timestamptz", True, "06:00", False),
    ],
)
def test_a_stamp_gives_its_moment_and_its_wall_time(berlin, cell, kind, false_utc, utc, is_local):
    grid = Grid(["time"], [[cell]], ["text" if kind == "varchar" else "timestamp"])
    both = (
        f(grid, 0, None, None, false_utc) for f in (dates.milliseconds, dates.wall_milliseconds)
    )
    [found] = berlin.sql(
        f"select {', '.join(both)} from (select '{cell}'::{kind} as c0)"
    ).fetchall()
    assert found == (ms(f"2024-07-15 {utc}"), ms("2024-07-15 08:00") if is_local else None)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe"])
def test_a_year_of_wall_times_maps_back_to_its_moments(zone):
    year = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(minutes=30 * n) for n in range(17_568)]
    local = [moment.astimezone(ZoneInfo(zone)) for moment in year]
    wall = [ms(time.isoformat()) for time in local]
    day_of = cache(lambda number: zones.wall_day(number, zone))
    for moment, time, wall_ms in zip(year, local, wall, strict=True):
        if time.fold:
            found = wall_ms - day_of(wall_ms // zones.DAY_MS).later_offset_ms
        else:
            found = zones.moment_ms(wall_ms, zone)
        assert found == ms(moment.isoformat())
    shown = Counter(wall)
    for wall_ms in range(wall[0], wall[-1], 1_800_000):
        day = day_of(wall_ms // zones.DAY_MS)
        assert (day.from_ms <= wall_ms < day.to_ms) == (shown[wall_ms] != 1)
    assert max(shown.values()) == 2
