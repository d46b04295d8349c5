"""A page on a daily database: its road, direction and dates, and the controls that choose them."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import streamlit as st

from probewave._presentation import clock
from probewave._presentation.units import Units

from . import controls
from .page import Page, timeline_of
from .source import Result, Source

# So that a page opens as quickly on years of data as on a month.
_FIRST_SHOWN = timedelta(days=30)


@dataclass(frozen=True, kw_only=True)
class Corridor(Page):
    road: dict[str, Any]  # its row of corridor/roads.sql
    days: list[date]  # those that the road has, latest first
    # The range chosen, which is one day on a page about a day.
    first_date: date
    last_date: date

    def query(self, name: str, **parameters: Any) -> Result:
        chosen = {
            "direction": self.road["direction"],
            "first_date": self.first_date,
            "last_date": self.last_date,
            "date": self.last_date,
        }
        return super().query(name, **chosen | parameters)

    def health(self) -> Result | None:
        return self.query("corridor/health") if self.source.holds("detector_health") else None

    def fleet_note(self) -> str:
        """What must stand beside the range's CO2, if anything."""
        if not self.query("corridor/fleet").first["days"]:
            return ""
        return " CO₂ counts all vehicles as cars: give `--truck-share`."

    def open_day(self, day: str) -> None:
        st.switch_page("views/corridor/day.py", query_params={"day": day})

    @property
    def dates(self) -> str:
        return clock.days(self.first_date, self.last_date)

    @property
    def heading(self) -> str:
        """It holds the user's name for the site."""
        way = f", {_way(self.road['direction'], self.units).lower()}"
        return f"{self.road['site']}{way if self.days else ''}"


def _way(direction: int, units: Units) -> str:
    return f"{'Rising' if direction > 0 else 'Falling'} {units.marker.lower()}s"


def sidebar(source: Source, recordings: list[dict[str, Any]], scope: str) -> Corridor:
    """`scope` is what the page is about: a "day", a range of "dates", or the whole "road"."""
    roads = source.query("corridor/roads")
    site = controls.choose("Road", roads.distinct("site"))
    ways = {row["direction"]: row for row in roads.matching(site=site)}
    place = st.container()
    units = controls.choose_units(Units.usual_in(next(iter(ways.values()))["time_zone"]))
    with place:
        direction = controls.choose(
            "Direction",
            list(ways),
            lambda way: _way(way, units),
            help="Whether positions in your files rise or fall along travel.",
        )
        road = ways[direction]
        days = source.query("corridor/day_list", site=site, direction=direction)
        first, last = road["first_date"], road["last_date"]
        if scope == "day" and days:
            first = last = controls.choose("Day", days.distinct("date"), clock.day)
        elif scope == "dates":
            # Loose segments have only their reliability, which is a measure of a calendar year.
            since = last - _FIRST_SHOWN if days else date(last.year, 1, 1)
            first, last = sorted(
                controls.choose_date(label, default, first, last, label)
                for label, default in (("From", max(first, since)), ("To", last))
            )
    name = next((row["recording"] for row in days.matching(date=last)), None)
    simulated = any(row["simulated"] for row in recordings if row["site"] == site)
    no_day = {"site": site, "recording": None, "traffic": "subset", "start_time": None}
    recording = next((row for row in recordings if row["recording"] == name), no_day)
    recording = {"simulated": simulated, "site_simulated": simulated} | recording
    layout = next(iter(source.query("layout", recording=name).rows), None)
    return Corridor(
        source,
        recording,
        layout,
        "edie",
        units,
        timeline_of(source, recording),
        road=road,
        days=days.distinct("date"),
        first_date=first,
        last_date=last,
    )
