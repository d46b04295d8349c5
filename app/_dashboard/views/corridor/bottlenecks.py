"""The page Bottlenecks: their ranking over a range of dates, and their queues day by day."""

from dataclasses import replace
from typing import Any

import streamlit as st

from probewave._dashboard import charts, corridor_charts, frame, words
from probewave._dashboard.charts import chart, layer, number, tips
from probewave._dashboard.controls import choose
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import Figure
from probewave._dashboard.source import Result
from probewave._presentation import theme

_ORDERS = {"delay": "Delay", "days": "Days active"}
_BARS = 10


def show(page: Corridor) -> None:
    ranking, units = page.query("corridor/ranking"), page.units
    if not ranking:
        st.info(f"There was no bottleneck in the hours with data. {words.BOTTLENECK_EXPLAINED}")
        return
    column, title = corridor_charts.delay_measure(ranking)
    worst = ranking.first
    page.figures(
        Figure("Worst bottleneck", units.place(worst["head_km"]), f"of {len(ranking.rows)} found"),
        Figure("Active on", f"{worst['days_active']} of {worst['days_with_data']} days"),
        Figure(title, units.text(worst, column)),
        Figure("Longest queue", units.text(worst, "queue_km")),
    )
    with st.columns(4)[0]:
        order = choose("Rank by", list(_ORDERS), _ORDERS)
    ranking = replace(ranking, table=ranking.table.sort_by(f"{order}_rank"))
    note = words.BOTTLENECK_EXPLAINED
    if column == "delay_min":
        note += " With no scale for density, delay ranks as delay per vehicle × time active."
    _bars(page, ranking, *((column, title) if order == "delay" else ("days_active", "Days active")))
    rank: dict[str, Any] = {f"{order}_rank": "Rank"}
    page.table(
        ranking,
        note=note,
        **rank,
        head_km="Position",
        days_active="Days",
        delay_vehicle_hours="Delay",
        delay_min="Per vehicle",
        active_min="Active a day",
        queue_km="Longest queue",
        worst="Worst spell",
    )
    _queues(page)


def _bars(page: Corridor, ranking: Result, column: str, title: str) -> None:
    names = [page.units.place(row["head_km"]) for row in ranking.rows]
    named = ranking.with_columns(place=names)
    spec = chart(
        f"{title} at each bottleneck" if len(names) <= _BARS else f"{title} at the first {_BARS}",
        layer("bar", {"color": theme.BLUE}, tooltip=tips(page.units, "place", **{column: title})),
        height=110 + 26 * len(names[:_BARS]),
        zoom=False,
        x=number(page.units, column, title) | {"axis": {"tickMinStep": 1, "tickCount": 8}},
        y={"field": "place", "type": "nominal", "title": None, "sort": None},
    )
    page.charts(ranking, spec, drawn=replace(named, table=named.table[:_BARS]))


def _queues(page: Corridor) -> None:
    st.subheader("Which of them come back?", anchor=False)
    spells, units = page.query("corridor/spells"), page.units
    column, title = corridor_charts.delay_measure(spells)
    most = charts.extent(spells.table, column)[1]
    tooltip = [corridor_charts.DATE_TIP]
    tooltip += tips(units, "active", head_km="Head", queue_km="Longest queue", **{column: title})
    head = corridor_charts.place_axis(page, "head_km", padding=12)
    queues = corridor_charts.day_wide(
        {"opacity": 0.8, "stroke": theme.WHITE},
        y=head,
        y2={"field": "tail_km"},
        color=charts.colour_bar(units, column, theme.SIZE_COLOURS, [0, most]),
        tooltip=tooltip,
    )
    heads = corridor_charts.day_wide({"color": theme.BLACK, "height": 3}, y=head)
    spec = chart("Each queue at its longest", queues, heads, height=420, zoom=False)
    note = (
        "Traffic moves upward, and a black line is the head of a queue. One that stands at the "
        "same place day after day is the road's own; a lone one may be an incident."
    )
    page.charts(spells, corridor_charts.by_day(page, spec), note=note)


if __name__ == "__main__":
    frame.run_corridor("Which bottlenecks cost the most?", show, "dates")
