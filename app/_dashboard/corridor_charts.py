"""Parts of the corridor's charts: axes of dates and places, marks on them, and a day's bar."""

from datetime import datetime, timedelta
from typing import Any

import pyarrow as pa

from probewave._presentation import theme

from . import charts
from .charts import Spec, among, chart, layer, number, tips
from .corridor_page import Corridor
from .source import Result

DAY_MS = 86_400_000
DATE_TIP = {"field": "day_name", "title": "Date"}  # in a chart `by_day`
_HALF_BAR_MS = 0.42 * DAY_MS
_HALO = {"stroke": theme.WHITE, "strokeWidth": 4, "strokeJoin": "round"}


def ms(moment: datetime) -> float:
    return (moment - charts.EPOCH) / timedelta(milliseconds=1)


def time_tip(column: str, title: str) -> Spec:
    shown = {"timeUnit": "utchoursminutes", "format": "%H:%M"}
    return {"field": column, "type": "temporal", "title": title} | shown


def place_axis(page: Corridor, column: str, **scale: Any) -> Spec:
    """The file's own positions, turned so that traffic always moves upward."""
    scale = {"zero": False, "nice": False, "reverse": page.road["direction"] < 0} | scale
    return number(page.units, column, "Position", **scale) | {"title": page.units.marker}


def by_day(page: Corridor, spec: Spec) -> Spec:
    """Puts the chosen dates across a chart. A mark is about a day wide."""
    days = (page.last_date - page.first_date).days
    first = ms(datetime.combine(page.first_date, datetime.min.time()))
    ticks = [first + DAY_MS * n for n in range(0, days + 1, days // 12 + 1)]
    # A week at least, or one day's bar would fill the chart.
    domain = [first - DAY_MS / 2, first + DAY_MS * (max(days, 6) + 0.5)]
    label = "utcFormat(datum.value, '%a %-d %b')"
    axis = {"values": ticks, "labelExpr": label, "grid": False, "labelFlush": False}
    scale = {"domain": domain, "nice": False, "zero": False}
    x = {"field": "date", "type": "quantitative", "title": None, "scale": scale, "axis": axis}
    added = {
        "day_start": f"datum.date - {_HALF_BAR_MS}",
        "day_end": f"datum.date + {_HALF_BAR_MS}",
        "day_name": "utcFormat(datum.date, '%a %-d %b %Y')",
    }
    transform = [{"calculate": value, "as": name} for name, value in added.items()]
    return spec | {"encoding": spec["encoding"] | {"x": x}, "transform": transform}


def day_wide(style: Spec, **encoding: Any) -> Spec:
    return layer("rect", style, x={"field": "day_start"}, x2={"field": "day_end"}, **encoding)


def own_rows(page: Corridor, rows: Result | pa.Table, *layers: Spec) -> list[Spec]:
    """Layers that draw other rows than their chart does."""
    table = page.shown(rows) if isinstance(rows, Result) else rows
    data = {"values": charts.as_drawn(table).to_pylist()}
    return [part | {"data": data} for part in layers if table.num_rows]


def labels(text: Spec, style: Spec, **encoding: Any) -> list[Spec]:
    """Text that can be read on any colour."""
    style = {"fontSize": 12, "fontWeight": "bold", "color": theme.BLACK} | style
    return [layer("text", style | halo, text=text, **encoding) for halo in (_HALO, {})]


def delay_measure(rows: Result) -> tuple[str, str]:
    """The column and title of delay: the total if every row has one, and else that of a vehicle."""
    table = rows.table
    if (
        rows.has("delay_min")
        and table["delay_vehicle_hours"].null_count == table["delay_min"].null_count
    ):
        return "delay_vehicle_hours", "Delay"
    return "delay_min", "Delay per vehicle"


def daily_delay(page: Corridor, days: Result, groups: dict[str, str]) -> Spec:
    """A bar for each day of corridor/days.sql, in the colour of its `series`."""
    column, title = delay_measure(days)
    units, shown = page.units, [among("series", *groups)]
    tooltip = [DATE_TIP, *tips(units, **{column: title})]
    tooltip += tips(units, data_pct="Share of the day with data")
    y = number(units, column, title)
    colour = charts.colours("series", groups) | ({} if len(groups) > 1 else {"legend": None})
    layers = [day_wide({}, where=shown, y=y, y2={"datum": 0}, color=colour, tooltip=tooltip)]
    if column == "delay_vehicle_hours":
        ends = {"y": y | {"field": f"{column}_low"}, "y2": {"field": f"{column}_high"}}
        layers.append(layer("rule", {"color": theme.BLACK}, where=shown, **ends))
    return by_day(page, chart(f"{title}, day by day", *layers, height=280, zoom=False))
