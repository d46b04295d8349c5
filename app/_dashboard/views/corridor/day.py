"""The page One day: its time-space picture beside the typical day's, and its bottlenecks."""

import math
from datetime import datetime, time, timedelta
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import streamlit as st

from probewave._dashboard import address, charts, corridor_charts, frame, words
from probewave._dashboard.charts import Spec, chart, layer, tips
from probewave._dashboard.corridor_charts import own_rows, place_axis, time_tip
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import Figure, choose, findings
from probewave._dashboard.source import Result
from probewave._presentation import theme
from probewave._presentation.text import count

# About as many cells as a panel has room for, and as a browser draws in a second.
_COLUMNS, _ROWS = 200, 90
# The rest are marked but not named, as their names would hide the picture.
_NAMED = 3
_QUANTITIES = {
    "speed": ("speed_mps", theme.SPEED_COLOURS),
    "density": ("density_vpm", theme.DENSITY_COLOURS),
    "flow": ("flow_vps", theme.SPEED_COLOURS),
}
_HOUR = timedelta(hours=1)


def show(page: Corridor) -> None:
    day, fed = page.query("corridor/day").first, page.query("corridor/fed").rows
    if not (day["data_pct"] and fed and page.layout):
        st.info("This day has no speeds, which does not mean that it was quiet. Choose another.")
        return
    _headline(page, day, fed)
    _gaps(fed)
    spells, health = page.query("corridor/spells"), page.health()
    _pictures(page, day, fed, spells, health)
    st.subheader("Where did the queues start?", anchor=False)
    if spells:
        page.table(
            spells,
            note=words.BOTTLENECK_EXPLAINED,
            head_km="Position",
            active="Active",
            queue_km="Longest queue",
            delay_vehicle_hours="Delay",
            delay_min="Delay per vehicle",
        )
    else:
        st.write(f"Nowhere. {words.BOTTLENECK_EXPLAINED}")
    doubts = [
        f"Detector {row['station']} at {page.units.place(row['place_km'])}: {row['reason']}"
        for row in (health.matching(status="bad") if health else ())
    ]
    if doubts := doubts + page.query("estimate_warnings").distinct("message"):
        st.subheader("What limits this estimate?", anchor=False)
        findings(doubts)


def _headline(page: Corridor, day: dict[str, Any], fed: list[dict[str, Any]]) -> None:
    text, kind = page.units.text, words.DAY_KINDS[day["day_kind"]]
    if day["verdict"]:
        how = f"**{words.VERDICTS[day['verdict']]}**"
        if (more := day["departure_pct"]) is not None:
            how += f": {abs(more):.0f}% {'more' if more >= 0 else 'less'} delay than"
        else:
            how += ", beside"
        st.write(f"{how} the median of the {count(day['days'], kind)} before it.")

    def figure(label: str, column: str, typical: str, hint: str = "") -> Figure:
        usual = None if day.get(typical) is None else f"typical: {text(day, typical)}"
        return Figure(label, text(day, column), usual, hint or None)

    figures = {
        "delay_vehicle_hours": ("Delay", "typical_delay_vehicle_hours", words.DELAY_EXPLAINED),
        "delay_min": ("Delay per vehicle", "typical_delay_min", "Over the whole road."),
        "mean_speed_mps": ("Mean speed", "typical_speed_mps", "Distance over time."),
        "vehicle_km": ("Distance driven", "typical_vehicle_km", ""),
        "co2_kg": (words.co2([day["emission_model"]]), "", ""),
    }
    page.figures(
        *(
            figure(label, column, *more)
            for column, (label, *more) in figures.items()
            if day[column] is not None
        )
    )
    intervals = [
        f"{label} {text(day, f'{column}_low').split()[0]} to {text(day, f'{column}_high')}"
        for column, (label, *_) in figures.items()
        if day.get(f"{column}_low") is not None
    ]
    hours = f"Totals are of {fed[0]['first_time']:%H:%M} to {_end(fed[-1]['last_time'])}."
    st.caption(hours + f" **90% intervals:** {'; '.join(intervals)}." * bool(intervals))
    if day["note"]:
        st.info(words.with_flags(day["note"]))


def _end(moment: datetime) -> str:
    return f"{moment:%H:%M}".replace("00:00", "24:00")


def _gaps(fed: list[dict[str, Any]]) -> None:
    gaps = [f"{a['last_time']:%H:%M} to {b['first_time']:%H:%M}" for a, b in pairwise(fed)]
    if gaps:
        st.warning(f"**The feed has gaps**, which the totals leave out: {', '.join(gaps)}.")


def _choose_hours(page: Corridor, fed: list[dict[str, Any]]) -> tuple[datetime, datetime]:
    midnight = datetime.combine(page.last_date, time())
    first = math.floor((fed[0]["first_time"] - midnight) / _HOUR)
    last = max(math.ceil((fed[-1]["last_time"] - midnight) / _HOUR), first + 1)
    start, end = first, last
    if last - first > 1:
        slider = partial(st.slider, "Hours shown", first, last, format="%02d:00")
        offered = combinations(range(first, last + 1), 2)
        start, end = address.control(
            "Hours", offered, (first, last), slider, lambda pair: f"{pair[0]}-{pair[1]}"
        )
    return midnight + start * _HOUR, midnight + end * _HOUR


def _pictures(
    page: Corridor,
    day: dict[str, Any],
    fed: list[dict[str, Any]],
    spells: Result,
    health: Result | None,
) -> None:
    layout, units, figure = page.layout or {}, page.units, st.container()
    left, right = st.columns([3, 1], gap="large")
    with left:
        start, end = _choose_hours(page, fed)
    quantity = "speed"
    if day["vehicle_km"] is not None:
        with right:
            quantity = choose("Colour by", list(_QUANTITIES), str.capitalize)
    column, scheme = _QUANTITIES[quantity]
    bin_s, bin_m = layout["bin_duration_s"], layout["bin_length_m"]
    cells = page.query(
        "corridor/picture",
        from_time=start,
        to_time=end,
        cell_s=bin_s * math.ceil((end - start).total_seconds() / bin_s / _COLUMNS),
        cell_m=bin_m * math.ceil((day["to_x_m"] - day["from_x_m"]) / bin_m / _ROWS),
    )
    if not cells:
        figure.info("The feed has no data in those hours.")
        return
    shown = page.shown(cells)
    highest = charts.extent(shown, column, trim=0.005)[1]
    axes = {
        "x": charts.clock_axis(
            "from_time",
            f"Local time ({page.road['time_zone']})",
            [corridor_charts.ms(start), corridor_charts.ms(end)],
        ),
        "y": place_axis(page, "from_km", domain=charts.extent(shown, "from_km", "to_km")),
    }

    def panel(title: str, column: str, *marks: Spec) -> Spec:
        # Cells overlap a little, or seams would show between them.
        seamless = {"x2Offset": 0.8, "y2Offset": -0.8}
        tooltip = tips(units, from_km="Position", **{column: quantity.capitalize()})
        cell = layer(
            "rect",
            seamless,
            where=[{"field": column, "valid": True}],
            x2={"field": "to_time"},
            y2={"field": "to_km"},
            color=charts.colour_bar(units, column, scheme, [0, highest]),
            tooltip=[time_tip("from_time", "From"), *tooltip],
        )
        plain = {
            role: axis | {"axis": axis.get("axis", {}) | {"grid": False}}
            for role, axis in axes.items()
        }
        return chart(title, cell, *marks, height=470, **plain) | {"view": {"fill": theme.EMPTY}}

    note = "Traffic moves upward, and a queue is dark. **Grey has no data.**"
    note += " Red lines are the heads of bottlenecks." * bool(spells)
    note += " Triangles are detectors: blue if good, orange if partial, brown if bad." * bool(
        health
    )
    note += " The clocks changed on this day." * fed[0]["clocks_change"]
    own = panel(f"{quantity.capitalize()} on this day", column, *_marks(page, spells, health))
    typical = page.query("corridor/typical_speeds") if quantity == "speed" else None
    with figure:
        if typical is None or not typical.has("typical_speed_mps"):
            first = " No earlier day of this kind makes a typical day yet." * (typical is not None)
            page.charts(cells, own, note=note + first)
            return
        kind, days = words.DAY_KINDS[day["day_kind"]], max(typical.distinct("days"))
        left, right = st.columns(2)
        with left:
            page.charts(cells, own, note=note)
        with right:
            page.charts(
                typical,
                panel(f"Speed on a typical {kind}", "typical_speed_mps"),
                note=f"The median of {count(days, kind)} before it, by quarter hour.",
            )


def _marks(page: Corridor, spells: Result, health: Result | None) -> list[Spec]:
    units = page.units
    head = {
        "x": {"field": "first_time", "type": "temporal"},
        "y": {"field": "head_km", "type": "quantitative"},
    }
    span = head | {"x2": {"field": "last_time"}}
    tooltip = tips(units, "active", head_km="Bottleneck at", delay_min="Delay per vehicle")
    marks = own_rows(
        page,
        spells,
        layer("rule", {"color": theme.WHITE, "strokeWidth": 5}, **span),
        layer("rule", {"color": theme.RED, "strokeWidth": 2.5}, tooltip=tooltip, **span),
    )
    names = [units.place(row["head_km"]) for row in spells.rows]
    below = {"align": "left", "baseline": "top", "dy": 7}
    worst = page.shown(spells.with_columns(name=names))[:_NAMED]
    marks += own_rows(page, worst, *corridor_charts.labels({"field": "name"}, below, **head))
    if health:
        status = charts.colours("status", theme.STATUS_COLOURS) | {"legend": None}
        look = {"shape": "triangle-right", "stroke": theme.WHITE, "strokeWidth": 1, "opacity": 1}
        stations = layer(
            "point",
            look | {"size": min(170, max(40, 4000 // len(health.rows)))},
            x={"value": 5},
            y={"field": "place_km", "type": "quantitative"},
            fill=status,
            tooltip=tips(units, "station", "status", "reason", place_km="Position"),
        )
        marks += own_rows(page, health, stations)
    return marks


if __name__ == "__main__":
    frame.run_corridor("How bad was the day, and where?", show, "day")
