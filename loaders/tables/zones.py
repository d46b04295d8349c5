"""What a wall clock's reading means in a time zone, around the hours that repeat or are skipped.

A wall time is the reading in milliseconds since 1970, as if it were UTC.
"""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

DAY_MS = 86_400_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MS = timedelta(milliseconds=1)
# The years 2 to 9998, in days since 1970: Python has no dates far outside them.
_FIRST_DAY, _LAST_DAY = -718_000, 2_932_000


class WallDay(NamedTuple):
    """The offsets from UTC around one day of the wall clock. They differ if the clocks change.

    Wall times from `from_ms` to just before `to_ms` then come twice, or never.
    """

    day: int
    offset_ms: int
    later_offset_ms: int
    from_ms: int
    to_ms: int


def offset_ms(utc_ms: int, zone: str) -> int:
    offset = (_EPOCH + utc_ms * _MS).astimezone(ZoneInfo(zone)).utcoffset()
    return (offset or timedelta()) // _MS


def change_ms(first_ms: int, last_ms: int, zone: str) -> int | None:
    """When the clocks change between two moments, by bisection."""
    before = offset_ms(first_ms, zone)
    if before == offset_ms(last_ms, zone):
        return None
    while last_ms - first_ms > 1:
        middle = (first_ms + last_ms) // 2
        if offset_ms(middle, zone) == before:
            first_ms = middle
        else:
            last_ms = middle
    return last_ms


def wall_day(day: int, zone: str) -> WallDay:
    """`day` counts from 1970. No zone is a whole day away from UTC."""
    near = min(max(day, _FIRST_DAY), _LAST_DAY)
    first, last = (near - 1) * DAY_MS, (near + 2) * DAY_MS
    offsets = offset_ms(first, zone), offset_ms(last, zone)
    change = change_ms(first, last, zone) or 0
    return WallDay(day, *offsets, change + min(offsets), change + max(offsets))


def moment_ms(wall_ms: int, zone: str) -> int:
    """In the hour that repeats, or is skipped, the clocks are taken not to have changed yet."""
    day = wall_day(wall_ms // DAY_MS, zone)
    return wall_ms - (day.offset_ms if wall_ms < day.to_ms else day.later_offset_ms)
