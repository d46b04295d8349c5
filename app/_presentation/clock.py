"""Dates, times of day and durations, as people read them."""

from datetime import date, datetime


def day(when: date) -> str:
    """Such as "Wed 11 Mar 2026"."""
    return f"{when:%a} {when.day} {when:%b %Y}"


def days(first: date, last: date) -> str:
    """Such as "2 Mar to 13 Mar 2026"."""
    if first == last:
        return day(first)
    year = "" if first.year == last.year else f" {first.year}"
    return f"{first.day} {first:%b}{year} to {last.day} {last:%b %Y}"


def moment(when: datetime) -> str:
    """Such as "Wed 11 Mar 2026, 07:05", with seconds only where there are some."""
    return f"{day(when)}, {when:%H:%M:%S}".removesuffix("" if when.second else ":00")
