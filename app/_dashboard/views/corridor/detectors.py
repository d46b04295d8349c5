"""The page Detectors: the health of each station, day by day."""

import streamlit as st

from probewave._dashboard import charts, corridor_charts, frame
from probewave._dashboard.charts import chart, tips
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import Figure
from probewave._dashboard.source import Result
from probewave._presentation import clock, theme

_MEANINGS = {
    "good": "Its readings pass the checks.",
    "partial": "Some of its readings are missing, or were set aside.",
    "bad": "Under a quarter of its readings are sound.",
    "silent": "It has readings on another of the days chosen, but none on this one.",
}
_FEW_STATIONS = 25


def show(page: Corridor) -> None:
    if not (health := page.health()):
        st.info("No detector reported on this road then. Choose other dates, or add `--detector`.")
        return
    health = health.with_columns(
        name=[f"{row['station']}, {page.units.place(row['place_km'])}" for row in health.rows]
    )
    day = max(day for day in page.days if day <= page.last_date)
    latest = health.where("date", day)
    counts = {status: len(latest.matching(status=status)) for status in _MEANINGS}
    counts["silent"] = len(health.distinct("name")) - len(latest.distinct("name"))
    st.write(f"On {clock.day(day)}, the last day chosen:")
    page.figures(
        *(Figure(name.capitalize(), str(counts[name]), help=why) for name, why in _MEANINGS.items())
    )
    faults = health.where("status", "partial", "bad")
    if faults:
        page.table(
            faults,
            date="Date",
            station="Station",
            place_km="Position",
            status="Status",
            reason="Reason",
        )
    else:
        st.success("Every station passed the checks on each day that it reported.")
    _chart(page, health, faults)


def _chart(page: Corridor, health: Result, faults: Result) -> None:
    note = "Traffic moves upward. A blank is a day with no readings. Point at a cell for why."
    drawn = health
    if faults and len(health.distinct("name")) > _FEW_STATIONS:
        drawn = health.where("name", *faults.distinct("name"))
        note += " Stations that had no fault are left out."
    upward = "descending" if page.road["direction"] > 0 else "ascending"
    order = drawn.table.sort_by([("place_km", upward)])["name"].unique().to_pylist()
    rows = {"scale": {"domain": order, "paddingInner": 0.15}, "axis": {"labelOverlap": False}}
    cells = corridor_charts.day_wide(
        {},
        y={"field": "name", "type": "nominal", "title": None} | rows,
        color=charts.colours("status", theme.STATUS_COLOURS),
        tooltip=[corridor_charts.DATE_TIP, *tips(page.units, "station", "status", "reason")],
    )
    height = 110 + (26 if len(order) <= _FEW_STATIONS else 16) * len(order)
    spec = chart("Health of each station", cells, height=height, zoom=False)
    page.charts(health, corridor_charts.by_day(page, spec), note=note, drawn=drawn)


if __name__ == "__main__":
    frame.run_corridor("Are the detectors working?", show, "dates")
