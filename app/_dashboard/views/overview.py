"""The page Overview: what was recorded, and how traffic moved."""

import math
from typing import Any

import streamlit as st

from probewave._dashboard import charts, frame
from probewave._dashboard.charts import chart, layer, number, tips
from probewave._dashboard.controls import choose
from probewave._dashboard.page import Page, findings
from probewave._dashboard.source import Result
from probewave._presentation import theme

_MAX_FINDINGS = 10
_SLIDER_STEPS = 1000


def show(page: Page) -> None:
    _headline(page)
    lanes = page.query("lanes")
    _trajectories(page, lanes)
    if lanes:
        _study_area(page, lanes)
    _contents(page)


def _headline(page: Page) -> None:
    row = page.recording
    labels: dict[str, Any] = {"vehicles": "Vehicles"}
    if not row["vehicles"]:
        labels = {"points": "Speed reports"}
    labels |= {"duration_min": "Duration", "length_m": "Road length"}
    if page.layout:
        row = row | page.means()
        kind = "Estimated" if page.is_estimate else "Mean"
        means: dict[str, Any] = {"speed_mps": f"{kind} speed"}
        lanes = "Over all lanes together."
        if page.has_truth or page.is_estimate:
            means |= {
                "density_vpm": (f"{kind} density", lanes),
                "flow_vps": (f"{kind} flow", lanes),
            }
        labels |= {column: label for column, label in means.items() if row[column] is not None}
    page.numbers(row, **labels)


def _choose_window(page: Page, start: int, end: int) -> tuple[float, float]:
    if (timeline := page.timeline) is None:
        return st.slider("Time shown (s)", start, end, (start, end))
    step = math.ceil((end - start) / _SLIDER_STEPS)
    return st.select_slider(
        f"Time shown ({timeline.time_zone})",
        [*range(start, end, step), end],
        (start, end),
        lambda t_s: f"{timeline.local_time(t_s):%d %b, %H:%M:%S}",
    )


def _trajectories(page: Page, lanes: Result) -> None:
    units = page.units
    start, end = math.floor(page.recording["t_min_s"]), math.floor(page.recording["t_max_s"]) + 1
    left, right = st.columns([1, 4], gap="large") if lanes else (st.empty(), st.container())
    lane = None
    if lanes:
        busiest = max(lanes.rows, key=lambda row: row["vehicles"])["lane"]
        with left:
            lane = choose("Lane", [*lanes.distinct("lane"), "All"], default=busiest)
    with right:
        window = _choose_window(page, start, end)
    result = page.query(
        "trajectories" if page.recording["vehicles"] else "reports",
        lane=None if lane == "All" else lane,
        from_s=window[0],
        to_s=window[1],
    )
    if not result:
        st.info("No vehicle was there then. Choose another lane or a longer time.")
        return
    place = {"t_s": "Time", "x_m": "Position", "speed_mps": "Speed"}
    if page.recording["vehicles"]:
        ends: dict[str, Any] = {"x2": {"field": "t_end_s"}, "y2": {"field": "x_end_m"}}
        marks = layer("rule", {"strokeWidth": 1.3}, tooltip=tips(units, "vehicle", **place), **ends)
        title = "Trajectories, coloured by speed"
        note = "Each line is a vehicle: the steeper, the faster."
    else:
        marks = layer("circle", {"size": 14, "opacity": 1}, tooltip=tips(units, **place))
        title, note = "Speed reports", "Each dot is one report."
    note += " A dark band that slopes down to the right is a jam moving upstream."
    if (one_in := result.first["one_in"]) > 1:
        note += f" **Only one in {one_in} is drawn**: shorten the time to see all."
    fastest = charts.extent(page.shown(result), "speed_mps", trim=0.005)[1]
    spec = chart(
        title,
        marks,
        height=420,
        x=charts.time_axis(window),
        y=number(units, "x_m", "Position along the road", zero=False, nice=False),
        color=charts.colour_bar(units, "speed_mps", theme.SPEED_COLOURS, [0, fastest]),
    )
    page.charts(result, spec, note=note)


def _study_area(page: Page, lanes: Result) -> None:
    units, layout = page.units, page.layout
    layers = [
        layer(
            "bar",
            {"color": theme.SKY, "height": {"band": 0.85}},
            x=number(units, "from_m", "Position along the road", zero=False, nice=False),
            x2={"field": "to_m"},
            y={"field": "lane", "type": "ordinal", "title": "Lane"},
            tooltip=tips(units, "lane", vehicles="Vehicles", from_m="From", to_m="To"),
        )
    ]
    note = "Traffic moves from left to right. Density and flow are totals over all these lanes."
    if layout and layout["bins"]:
        factor, length = units.of("x_m").factor, layout["bin_length_m"]
        count = round((layout["to_x_m"] - layout["from_x_m"]) / length)
        steps = range(count + 1) if count <= 100 else (0, count)
        edges = [{"edge": factor * (layout["from_x_m"] + step * length)} for step in steps]
        lines = layer(
            "rule",
            {"strokeDash": theme.DASHED, "clip": False},
            x={"field": "edge", "type": "quantitative"},
        )
        layers.append(lines | {"data": {"values": edges}})
        note += (
            f" Dashed lines bound the bins, which are {units.text(layout, 'bin_length_m')} long "
            f"and last {layout['bin_duration_s']:g} s."
        )
    height = 110 + 18 * min(lanes.table.num_rows, 20)
    page.charts(lanes, chart("The study area", *layers, height=height, zoom=False), note=note)


def _finding(kind: str, recording: str | None, file_name: str, reason: str, **_: Any) -> str:
    return f"{kind.capitalize()} on {recording or file_name}: {reason}"


def _contents(page: Page) -> None:
    st.subheader("What does the database hold?", anchor=False)
    page.table(
        page.query("recordings"),
        recording="Recording",
        site="Site",
        origin="Origin",
        traffic="Traffic",
        start_utc="First point, UTC",
        vehicles="Vehicles",
        points="Points",
        duration_min="Duration",
        length_m="Length",
        step_s="Time step",
    )
    st.subheader("Was anything wrong with the files?", anchor=False)
    quality = page.query("data_quality")
    notes = quality.where("kind", "warning", "notice").rows
    if notes:
        findings([_finding(**row) for row in notes[:_MAX_FINDINGS]])
    counts = [kind for kind in quality.distinct("kind") if kind not in ("warning", "notice")]
    page.table(
        quality if len(notes) > _MAX_FINDINGS else quality.where("kind", *counts),
        note="Every row read is either kept, or set aside and listed in `rejected_rows`.",
        file_name="File",
        recording="Recording",
        kind="Finding",
        row_count="Rows",
        reason="Detail",
    )


if __name__ == "__main__":
    frame.run("How did the traffic move?", show, needs_build=False)
