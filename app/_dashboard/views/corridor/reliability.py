"""The page Reliability: LOTTR, and the travel time and planning time indices."""

from typing import Any

import streamlit as st

from probewave._dashboard import charts, frame, words
from probewave._dashboard.charts import chart, layer, number, tips
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import Figure
from probewave._dashboard.source import Result
from probewave._presentation import theme

# 23 CFR 490.513: a segment is reliable if all four of its periods score less.
_RELIABLE_UNDER = 1.5
_SEGMENTS_DRAWN = 25
_SHORT_S = 300  # shorter trips are given in seconds


def show(page: Corridor) -> None:
    scores = page.query("corridor/reliability")
    if not scores.has("lottr"):
        st.info("No trip in that range set out between 06:00 and 20:00. Choose other dates.")
        return
    segments, text = scores.distinct("segment"), page.units.text
    worst = max(scores.rows, key=lambda row: row["lottr"] or 0)
    unreliable = {row["segment"] for row in scores.rows if (row["lottr"] or 0) >= _RELIABLE_UNDER}
    verdict = Figure("In the periods with data", "Unreliable" if unreliable else "Reliable")
    if len(segments) > 1:
        verdict = Figure("Unreliable segments", f"{len(unreliable)} of {len(segments)}")
    unit = "min" if worst["p50_s"] >= _SHORT_S else "s"
    period = words.PERIODS[worst["period"]]
    page.figures(
        verdict._replace(beneath=f"US limit for LOTTR: {_RELIABLE_UNDER}"),
        Figure("Highest LOTTR", text(worst, "lottr"), period),
        Figure(
            "Median trip then", text(worst, f"p50_{unit}"), f"free: {text(worst, f'free_{unit}')}"
        ),
        Figure("Time to allow then", text(worst, f"p95_{unit}"), "to be on time 19 in 20"),
    )
    _chart(page, scores, segments)
    named: dict[str, Any] = {"segment": "Segment"} if len(segments) > 1 else {}
    times: dict[str, Any] = {f"p50_{unit}": "Median", f"p80_{unit}": "80th", f"p95_{unit}": "95th"}
    page.table(
        scores,
        note="The **travel time index** is the mean over the free travel time, and the **planning "
        "time index** the 95th percentile over it. For the federal measure, choose a "
        "calendar year.",
        **named,
        period="Period",
        lottr="LOTTR",
        travel_time_index="Travel time index",
        planning_time_index="Planning time index",
        **times,
        readings="Quarter hours",
    )


def _chart(page: Corridor, scores: Result, segments: list[str]) -> None:
    drawn = scores.where("segment", *segments[:_SEGMENTS_DRAWN])
    rows = "segment" if len(segments) > 1 else "period"
    present = [words.PERIODS[name] for name in words.PERIODS if name in scores.distinct("period")]
    colour = charts.colours("period", dict(zip(present, theme.PALETTE, strict=False)))
    if rows == "period":
        colour["legend"] = None
    highest = max(charts.extent(drawn.table, "lottr")[1], _RELIABLE_UNDER) + 0.1
    dots = layer(
        "point",
        {"size": 130, "filled": True, "opacity": 1, "clip": False},
        x=number(page.units, "lottr", "LOTTR", domain=[1, highest]) | {"axis": {"tickCount": 8}},
        y={"field": rows, "type": "nominal", "title": None, "sort": None, "axis": {"grid": True}},
        color=colour,
        shape=colour | {"scale": {"domain": present}},
        tooltip=tips(page.units, "segment", "period", lottr="LOTTR"),
    )
    limit = layer("rule", {"strokeDash": theme.DASHED}, x={"datum": _RELIABLE_UNDER})
    limit |= {"data": {"values": [{}]}}
    height = 140 + 28 * len(drawn.distinct(rows))
    note = (
        "**LOTTR** is the 80th percentile of the 15-minute travel times over their median. From "
        "the dashed line on, it counts as unreliable. A road that is slow every day can score well."
    )
    if len(segments) > _SEGMENTS_DRAWN:
        note += f" The worst {_SEGMENTS_DRAWN} segments are drawn."
    spec = chart("Level of travel time reliability", dots, limit, height=height, zoom=False)
    page.charts(scores, spec, note=note, drawn=drawn)


if __name__ == "__main__":
    frame.run_corridor("Can the trip be relied on?", show, "dates", needs_days=False)
