"""The page Corridor: a calendar of delay, which leads to a day."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import pyarrow as pa
import streamlit as st

from probewave._dashboard import charts, corridor_charts, frame, words
from probewave._dashboard.charts import Spec, chart, layer
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import Figure
from probewave._dashboard.source import Result
from probewave._presentation import clock, theme

_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
# A day with less of the hours that the others have is marked, lest it pass for a quiet one.
_SHORT_PCT = 90
# Beyond this, weeks become columns of small cells with no text.
_WRITTEN_WEEKS = 10
# The darkest colour stands for this delay per vehicle at least.
_DARKEST_MIN = 5
_NOTES = {
    "delay_vehicle_hours": f"{words.DELAY_EXPLAINED} Lines are 90% intervals.",
    "delay_min": "The mean time of a trip along the whole road, beyond that at the free speed.",
}
_SERIES = {"Worse than typical": theme.RED, "Gaps in the feed": theme.GREY, "Other days": theme.SKY}


def show(page: Corridor) -> None:
    days = page.query("corridor/days")
    if not days.has("data_pct"):
        st.info("No day in that range has speeds. Choose other dates.")
        return
    column, title = corridor_charts.delay_measure(days)
    _headline(page, days, column)
    for note in days.distinct("note"):
        st.info(words.with_flags(note))
    _calendar(page, days, column, title)
    series = [_series(row) for row in days.rows]
    page.charts(
        days,
        corridor_charts.daily_delay(page, days, {k: v for k, v in _SERIES.items() if k in series}),
        note=_NOTES[column],
        drawn=days.with_columns(series=series),
    )
    page.table(
        days.where("data_pct", *days.distinct("data_pct")),
        note=page.fleet_note() if days.has("co2_tonnes") else "",
        date="Date",
        delay_vehicle_hours="Delay",
        delay_min="Per vehicle",
        verdict="Against typical",
        mean_speed_mps="Mean speed",
        vehicle_km="Distance",
        co2_tonnes=words.co2(days.distinct("emission_model")),
        data_pct="Day with data",
    )


def _is_short(day: dict[str, Any]) -> bool:
    return day["data_pct"] is not None and day["usual_hours_pct"] < _SHORT_PCT


def _series(day: dict[str, Any]) -> str:
    worse, short, other = _SERIES
    return short if _is_short(day) else worse if day["verdict"] == "worse" else other


def _headline(page: Corridor, days: Result, column: str) -> None:
    text = page.units.text
    known = [row for row in days.rows if row["data_pct"] is not None]
    latest, worst = known[-1], max(known, key=lambda row: row[column] or 0)
    short = sum(map(_is_short, known))
    each = " per vehicle" if column == "delay_min" else ""
    verdict = words.VERDICTS.get(latest["verdict"], "").lower()
    figures = [
        Figure(
            f"Delay on {clock.day(latest['date'])}",
            text(latest, column) + each,
            "gaps in the feed" if _is_short(latest) else verdict or "the latest day",
        ),
        Figure("Worst day", clock.day(worst["date"]), f"{text(worst, column)} of delay{each}"),
    ]
    if ranking := page.query("corridor/ranking"):
        head = ranking.first
        active = f"on {head['days_active']} of {head['days_with_data']} days"
        figures.append(Figure("Worst bottleneck", page.units.place(head["head_km"]), active))
    else:
        figures.append(Figure("Worst bottleneck", "None"))
    gaps = f"{short} with gaps" if short else None
    page.figures(*figures, Figure("Days with data", f"{len(known)} of {len(days.rows)}", gaps))


def _cell(page: Corridor, day: dict[str, Any], column: str) -> dict[str, Any]:
    when: date = day["date"]
    remark = "worse than typical" if day["verdict"] == "worse" else ""
    if _is_short(day):
        remark = f"only {day['usual_hours_pct']:.0f}% of the usual hours"
    return {
        "day": when.isoformat(),
        "name": clock.day(when),
        "short_name": f"{when.day} {when:%b}",
        "week": (when - timedelta(when.weekday())).isoformat(),
        "weekday": _WEEKDAYS[when.weekday()],
        "figure": "no data" if day["data_pct"] is None else page.units.text(day, column),
        "remark": remark,
        "is_short": _is_short(day),
        column: day[column],
    }


def _calendar(page: Corridor, days: Result, column: str, title: str) -> None:
    cells = pa.Table.from_pylist([_cell(page, day, column) for day in days.rows])
    weeks, most = len(cells["week"].unique()), charts.extent(cells, column)[1]
    # Otherwise the worst of a quiet month would look like a jam.
    most *= max(_DARKEST_MIN / (charts.extent(days.table, "delay_min")[1] or 1), 1)
    week: Spec = {"field": "week", "type": "ordinal", "title": None}
    weekday = {"field": "weekday", "type": "ordinal", "title": None, "scale": {"domain": _WEEKDAYS}}
    bare = {"domain": False, "ticks": False, "labelAngle": 0}
    colour = charts.colour_bar(page.units, column, theme.SIZE_COLOURS, [0, most])
    colour["legend"]["gradientLength"] = 100
    # A total over fewer hours is not coloured as if it were the day's.
    colour["condition"] = [
        {"test": f"!isValid(datum.{column})", "value": "#eef0f2"},
        {"test": "datum.is_short", "value": theme.EMPTY},
    ]
    tooltip = [
        {"field": name, "title": label}
        for name, label in (("name", "Date"), ("figure", title), ("remark", "Note"))
    ]
    style = {"stroke": theme.WHITE, "strokeWidth": 3, "cornerRadius": 5, "cursor": "pointer"}
    layers = [layer("rect", style | {"invalid": None}, color=colour, tooltip=tooltip)]
    if weeks <= _WRITTEN_WEEKS:
        dark = f"datum.{column} > {0.65 * most} && !datum.is_short"
        ink = {"condition": {"test": dark, "value": theme.WHITE}, "value": theme.BLACK}
        layers += [
            layer("text", look | {"cursor": "pointer"}, text={"field": name}, fill=ink)
            for name, look in (
                ("short_name", {"dy": -20, "fontSize": 12}),
                ("figure", {"dy": -1, "fontSize": 15, "fontWeight": "bold"}),
                ("remark", {"dy": 18, "fontSize": 11}),
            )
        ]
        x, y = weekday | {"axis": bare | {"orient": "top"}}, week | {"axis": None}
        height = 75 + 74 * weeks
    else:
        months = "date(toDate(datum.value)) <= 7"
        label = f"utc{months} ? utcFormat(toDate(datum.value), '%b %Y') : ''"
        x, y = week | {"axis": bare | {"labelExpr": label}}, weekday | {"axis": bare}
        height = 260
    spec = chart(f"{title}: click a day to open it", *layers, height=height, zoom=False, x=x, y=y)
    note = "Grey days have no data, or gaps in the feed: that does not mean that they were quiet."
    day = page.picked(days, spec, "day", note, drawn=replace(days, table=cells))
    if day in [when.isoformat() for when in page.days]:
        page.open_day(day)


if __name__ == "__main__":
    frame.run_corridor("Which days were bad?", show, "dates")
