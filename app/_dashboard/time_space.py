"""A day's picture by clock time and position, beside the typical day's."""

import math
from datetime import datetime, time, timedelta
from functools import partial
from itertools import combinations
from typing import Any

import streamlit as st

from probewave._presentation import theme
from probewave._presentation.text import count

from . import address, charts, corridor_charts, words
from .charts import Spec, chart, layer, tips
from .controls import choose
from .corridor_charts import own_rows, place_axis, time_tip
from .corridor_page import Corridor
from .source import Result

# About as many cells as a panel has room for, and as a browser draws in a second.
_COLUMNS, _ROWS = 200, 90
# More bottlenecks are marked but not named, as their names would hide the picture.
_NAMED = 4
# More detectors get small marks with no outline.
_FEW_STATIONS = 30
_QUANTITIES: dict[str, tuple[str, Spec]] = {
    "speed": ("speed_mps", theme.SPEED_COLOURS),
    "density": ("density_vpm", theme.DENSITY_COLOURS),
    "flow": ("flow_vps", theme.SPEED_COLOURS),
}
_HOUR = timedelta(hours=1)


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


def show(
    page: Corridor,
    day: dict[str, Any],
    fed: list[dict[str, Any]],
    spells: Result,
    health: Result | None,
) -> None:
    layout, figure = page.layout or {}, st.container()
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

    colour = charts.colour_bar(page.units, column, scheme, [0, highest])
    panel = partial(_panel, page, axes, colour, quantity.capitalize())
    note = "Traffic moves upward, and a queue is dark. **Grey has no data.**"
    if spells:
        note += " Red lines are the heads of bottlenecks."
    if health:
        note += " Triangles are detectors: blue if good, orange if partial, brown if bad."
    if fed[0]["clocks_change"]:
        note += " The clocks changed: a skipped hour is grey, and a repeated one shows its mean."
    own = panel(f"{quantity.capitalize()} on this day", column, *_marks(page, spells, health))
    typical = page.query("corridor/typical_speeds") if quantity == "speed" else None
    with figure:
        if typical is None or not typical.has("typical_speed_mps"):
            if typical is not None:
                note += " No earlier day of this kind makes a typical day yet."
            page.charts(cells, own, note=note)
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


def _panel(
    page: Corridor,
    axes: dict[str, Spec],
    colour: Spec,
    quantity: str,
    title: str,
    column: str,
    *marks: Spec,
) -> Spec:
    above = {"orient": "top", "direction": "horizontal", "titleOrient": "left", "offset": 6}
    tooltip = tips(page.units, from_km="Position", **{column: quantity})
    cells = layer(
        "rect",
        charts.SEAMLESS,
        where=[{"field": column, "valid": True}],
        x2={"field": "to_time"},
        y2={"field": "to_km"},
        color=colour | {"field": column, "legend": colour["legend"] | above},
        tooltip=[time_tip("from_time", "From"), *tooltip],
    )
    x, y = (axes[role] | {"axis": axes[role].get("axis", {}) | {"grid": False}} for role in "xy")
    return chart(title, cells, *marks, height=520, x=x, y=y) | {"view": {"fill": theme.EMPTY}}


def _marks(page: Corridor, spells: Result, health: Result | None) -> list[Spec]:
    units = page.units
    head: Spec = {
        "x": {"field": "first_time", "type": "temporal"},
        "y": {"field": "head_km", "type": "quantitative"},
    }
    span: Spec = head | {"x2": {"field": "last_time"}}
    tooltip = tips(units, "active", head_km="Bottleneck at", delay_min="Delay per vehicle")
    marks = own_rows(
        page,
        spells,
        layer("rule", {"color": theme.WHITE, "strokeWidth": 5}, **span),
        layer("rule", {"color": theme.RED, "strokeWidth": 2.5}, tooltip=tooltip, **span),
    )
    if spells.table.num_rows <= _NAMED:
        named = spells.with_columns(name=[units.place(row["head_km"]) for row in spells.rows])
        below = {"align": "left", "baseline": "top", "dy": 7}
        marks += own_rows(page, named, *corridor_charts.labels({"field": "name"}, below, **head))
    if health:
        status = charts.colours("status", theme.STATUS_COLOURS) | {"legend": None}
        few = health.table.num_rows <= _FEW_STATIONS
        look = {"shape": "triangle-right", "stroke": theme.WHITE, "opacity": 1}
        stations = layer(
            "point",
            look | {"size": 190 if few else 60, "strokeWidth": 1.2 if few else 0},
            x={"value": 5},
            y={"field": "place_km", "type": "quantitative"},
            fill=status,
            tooltip=tips(units, "station", "status", "reason", place_km="Position"),
        )
        marks += own_rows(page, health, stations)
    return marks
