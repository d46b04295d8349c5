"""When a cron schedule falls due, in a time zone."""

import heapq
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import groupby, takewhile
from zoneinfo import ZoneInfo, available_timezones

import duckdb
from croniter import CroniterBadDateError, CroniterError, croniter

from probewave._errors import ProbewaveError

# Of minute, hour, day, month and weekday. A step from there, as in 23/2, goes no further.
_LAST_VALUES = ("59", "23", "31", "12|dec", "6|7|sat")


class Clock:
    """The time, and waiting for it. Tests put their own in its place."""

    def now(self) -> datetime:
        return datetime.now(UTC)

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


def read_cron(given: str) -> str:
    """Five fields, or a name such as @daily."""
    cron = " ".join(given.split())
    with suppress(CroniterError):
        # croniter's R is a random value, drawn anew at each reading.
        shaped = (cron.startswith("@") or cron.count(" ") == 4) and not re.search(
            r"(?i)\br\b", cron
        )
        if shaped and next(_due_times(cron, ZoneInfo("UTC"), datetime.now(UTC)), None):
            return cron
    raise ProbewaveError(
        f"'{given}' is not a schedule that ever falls due. Give minute, hour, day, month and "
        "weekday, such as 0 6 * * 1-5."
    )


@cache
def read_zone(given: str | None) -> ZoneInfo:
    """The zone of that name, or with None the machine's."""
    zones = {name.lower(): name for name in available_timezones()}
    if given is None:
        with duckdb.connect() as con:  # the standard library cannot name the machine's zone
            [(local,)] = con.execute("select current_setting('TimeZone')").fetchall()
        return ZoneInfo(zones.get(local.lower(), "UTC"))
    if given.lower() not in zones:
        raise ProbewaveError(f"'{given}' is not a time zone. Give a name such as Europe/Berlin.")
    return ZoneInfo(zones[given.lower()])


def next_due(cron: str, zone: ZoneInfo, after: datetime) -> datetime:
    """The first due time later than `after`, in UTC."""
    return next(_due_times(cron, zone, after))


def last_due(cron: str, zone: ZoneInfo, now: datetime) -> datetime:
    """The latest due time up to and including `now`, in UTC."""
    # Only ever stepping forwards, it agrees with `next_due` where the clocks change.
    span = timedelta(minutes=1)
    while next_due(cron, zone, now - span) > now:
        span *= 4
    return max(takewhile(lambda due: due <= now, _due_times(cron, zone, now - span)))


def _due_times(cron: str, zone: ZoneInfo, after: datetime) -> Iterator[datetime]:
    """As in cron, a day and a weekday are alternatives, unless either begins with a star."""
    if cron.startswith("@"):
        return _matching(cron, zone, after)
    minute, hour, day, month, weekday = map(_plain_field, cron.split(), _LAST_VALUES)
    both = day.startswith(("*", "?")) or weekday.startswith(("*", "?"))
    days = [(day, weekday)] if both else [(day, "*"), ("*", weekday)]
    series = (_matching(f"{minute} {hour} {d} {month} {w}", zone, after) for d, w in days)
    return (due for due, _ in groupby(heapq.merge(*series)))


def _plain_field(field: str, last: str) -> str:
    """croniter takes a range that ends where it begins, such as 6-6, for the whole cycle."""
    alone = re.compile(rf"0*(\w+)-0*\1(?:/\d+)?|({last})/\d+", re.IGNORECASE)
    items = ((item, alone.fullmatch(item)) for item in field.split(","))
    return ",".join(found[1] or found[2] if found else item for item, found in items)


def _matching(cron: str, zone: ZoneInfo, after: datetime) -> Iterator[datetime]:
    """The times that fit all five fields. There are none for 30 February."""
    times = croniter(cron, after.astimezone(zone), day_or=False)
    every_hour = times.expanded[1] == ["*"] or len(times.expanded[1]) == 24
    with suppress(CroniterBadDateError):
        while True:
            due = times.get_next(datetime).astimezone(UTC)
            # When the clocks go back, croniter gives 02:30 twice. A daily report is wanted once.
            if due > after and (every_hour or not due.astimezone(zone).fold):
                yield due
