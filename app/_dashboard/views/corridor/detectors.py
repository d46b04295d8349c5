"""The page Detectors: the health of each station, day by day."""

import streamlit as st

from probewave._dashboard import charts, corridor_charts, frame
from probewave._dashboard.charts import chart, tips
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import Figure
from probewave._presentation import clock, theme

_MEANINGS = {
    "good": "Its readings pass the checks.",
    "partial": "Some of its readings are missing, or were set aside.",
    "bad": "Under a quarter of its readings are sound.",
}


def show(page: Corridor) -> None:
    if not (health := page.health()):
        st.info("No detector reported on this road then. Choose other dates, or add `--detector`.")
        return
    latest = health.where("date", health.first["date"])
    page.figures(
        Figure("Stations", str(len(latest.rows)), f"on {clock.day(latest.first['date'])}"),
        *(
            Figure(status.capitalize(), str(len(latest.matching(status=status))), help=meaning)
            for status, meaning in _MEANINGS.items()
        ),
    )
    if faults := health.where("status", "partial", "bad"):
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
    rows = health.rows
    names = [f"{row['station']}, {page.units.place(row['place_km'])}" for row in rows]
    along = {
        name: page.road["direction"] * row["place_km"]
        for name, row in zip(names, rows, strict=True)
    }
    order = sorted(along, key=along.__getitem__, reverse=True)
    cells = corridor_charts.day_wide(
        {},
        y={
            "field": "name",
            "type": "nominal",
            "title": None,
            "scale": {"domain": order, "paddingInner": 0.15},
        },
        color=charts.colours("status", theme.STATUS_COLOURS),
        tooltip=[
            corridor_charts.DATE_TIP,
            *tips(page.units, "station", "status", "reason"),
        ],
    )
    height = 110 + (26 if len(order) <= 20 else 14) * len(order)
    spec = chart("Health of each station", cells, height=height, zoom=False)
    page.charts(
        health,
        corridor_charts.by_day(page, spec),
        note="Traffic moves upward. A blank is a day with no readings. Point at a cell for why.",
        drawn=health.with_columns(name=names),
    )


if __name__ == "__main__":
    frame.run_corridor("Are the detectors working?", show, "dates")
