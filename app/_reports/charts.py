"""Draws a section's chart as SVG, one picture for each panel."""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import altair as alt
import pyarrow as pa
import vl_convert

from probewave._errors import ProbewaveError
from probewave._presentation import theme

from .display import is_numeric, keys, label
from .querying import Result, Section

MAX_POINTS = 20_000
MAX_PANELS = 12
_SIMULATED = "Simulated data"
_CONFIG = theme.CONFIG | {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "legend": theme.CONFIG["legend"] | {"symbolOpacity": 1},  # and not that of a band
    "axisX": {"tickCount": 10},
    "title": theme.CONFIG["title"] | {"limit": 640},
}


@dataclass(frozen=True)
class _Field:
    """A column in the role that the chart gives it. The data go by the role's name, as Vega would
    read a dot or a bracket in a column's."""

    role: str
    kind: str
    title: str
    values: list[Any]
    log: bool = False
    whole: bool = False

    def channel(self, **more: Any) -> dict[str, Any]:
        channel: dict[str, Any] = {"field": self.role, "type": self.kind, "title": self.title}
        if self.kind == "nominal":
            channel["sort"] = None  # the query's order
        elif self.kind == "temporal":
            more["scale"] = {"type": "utc", "padding": more.get("scale", {}).get("padding", 0)}
            more["axis"] = more.get("axis", {}) | self._clock_axis()
        elif self.log:
            ticks = sorted({value for value in self.values if value is not None})
            more["scale"] = {"type": "log", "nice": False, "padding": 12}
            more["axis"] = {"values": ticks} if len(ticks) <= 8 else {}
        elif self.whole:  # no tick at half a row
            known = [value for value in self.values if value is not None] or [0]
            span = max(known) - min(known) or abs(known[0]) or 1
            more.setdefault("axis", {"tickCount": min(span, 8)})
        return channel | more

    def _clock_axis(self) -> dict[str, Any]:
        if not self.whole:
            return {"labelExpr": theme.CLOCK_LABELS}
        days = sorted(filter(None, set(self.values)))  # dates have no tick at noon
        few = days and (date.fromisoformat(days[-1]) - date.fromisoformat(days[0])).days < 15
        return {"format": "%-d %b"} | ({"tickCount": "day"} if few else {})


def draw(result: Result, section: Section, prefix: str) -> tuple[list[str], str]:
    """The pictures, and a note on anything left out. `prefix` keeps their IDs apart in a page."""
    table, kind = section.table, section.query.chart or ""
    if table.num_rows > MAX_POINTS:
        return [], f"No chart: {table.num_rows:,} rows are over {MAX_POINTS:,}. Aggregate in SQL."
    fields = {role: _field(result, section, role) for role in section.query.roles}
    if kind == "bar" and fields["y"].kind != "quantitative":
        raise ProbewaveError("a bar chart needs numbers in y, and their names in x. Swap them.")
    names = fields["panel"].values if "panel" in fields else [""] * table.num_rows
    simulated = result.provenance.simulated_rows(table)
    panels = list(dict.fromkeys(names))
    pictures = []
    for number, panel in enumerate(panels[:MAX_PANELS]):
        chosen = [row for row, name in enumerate(names) if name == panel]
        rows = [{role: field.values[row] for role, field in fields.items()} for row in chosen]
        spec = _chart(kind, fields, rows).to_dict(validate=False)
        title = _title(panel, any(simulated[row] for row in chosen))
        spec |= {"data": {"values": rows}, "config": _CONFIG, "title": title}
        svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
        pictures.append(_inline(svg, f"{prefix}-{number}-"))
    more = len(panels) > MAX_PANELS
    return pictures, f"The first {MAX_PANELS} of {len(panels):,} panels are drawn." * more


def _title(panel: str, simulated: bool) -> dict[str, Any]:
    if not simulated:
        return {"text": panel}
    if panel:
        return {"text": panel, "subtitle": _SIMULATED}
    # Vega draws no subtitle where there is no title.
    return {"text": _SIMULATED, "color": theme.NOTICE, "fontSize": 12, "fontWeight": "normal"}


def _field(result: Result, section: Section, role: str) -> _Field:
    table, name, chart = section.table, section.query.roles[role], section.query.chart
    column, title = table[name], label(name, result.report.labels)
    names_a_group = (
        role == "panel"
        or (role == "color" and (chart in ("line", "bar") or not is_numeric(column)))
        or (role == "x" and chart == "bar")
    )
    if is_numeric(column) and not names_a_group:
        log = role in tuple(section.query.log)
        numbers = [_drawable(value, 0 if log else -math.inf) for value in column.to_pylist()]
        return _Field(role, "quantitative", title, numbers, log, pa.types.is_integer(column.type))
    if (pa.types.is_timestamp(column.type) or pa.types.is_date(column.type)) and not names_a_group:
        times = [_wall_time(value) for value in column.to_pylist()]
        return _Field(role, "temporal", title, times, whole=pa.types.is_date(column.type))
    values = keys(result, table, name)
    if role == "panel" and is_numeric(column):
        values = [f"{title}: {value}" for value in values]
    return _Field(role, "nominal", title, values)


def _drawable(value: Any, above: float) -> float | None:
    return float(value) if value is not None and above < float(value) < math.inf else None


def _wall_time(value: date | None) -> str | None:
    """Passed as if in UTC, so that the axis shows the report's zone and not the machine's."""
    if value is None:
        return None
    return f"{value:%Y-%m-%dT%H:%M:%S.%f}Z" if isinstance(value, datetime) else value.isoformat()


def _chart(kind: str, fields: dict[str, _Field], rows: list[dict[str, Any]]) -> Any:
    base = alt.Chart(alt.NamedData("rows")).properties(width=740, height=240)
    if kind == "heatmap":
        return _heatmap(base, fields)
    series = _series(fields.get("color"))
    if kind == "bar":
        return _bars(base, fields, series, len(rows))
    x, y = fields["x"], fields["y"]
    scale = {"zero": False, "nice": False, "padding": 16 if kind == "scatter" else 0}
    base = base.encode(x=x.channel(scale=scale), **series)
    layers = []
    if "low" in fields:
        band = base.mark_area(opacity=theme.BAND_OPACITY) if kind == "line" else base.mark_rule()
        layers.append(band.encode(y=fields["low"].channel(title=y.title), y2={"field": "high"}))
    if kind == "line":
        layers.append(base.mark_line().encode(y=y.channel()))
    groups = len({row.get("color") for row in rows})
    if kind == "scatter" or len(rows) <= 30 * groups:
        shaped = "color" in fields and fields["color"].kind == "nominal"
        shape = {"shape": series["color"]} if shaped else {}
        points = base.mark_point(filled=True, size=60 if len(rows) < 300 else 16, opacity=0.9)
        layers.append(points.encode(y=y.channel(), **shape))
    return alt.layer(*layers)


def _series(color: _Field | None) -> dict[str, Any]:
    """A colour scale that is the same in every panel."""
    if color is None:
        return {}
    if color.kind == "nominal":
        return {"color": color.channel(scale={"domain": list(dict.fromkeys(color.values))})}
    # From zero, or a day of 98 to 102 km/h would look as jammed as any other.
    known = [0, *(value for value in color.values if value is not None)]
    scale = theme.SPEED_COLOURS | {"domain": [min(known), max(known)]}
    return {"color": color.channel(scale=scale)}


def _bars(base: Any, fields: dict[str, _Field], series: dict[str, Any], bars: int) -> Any:
    """Bars lie on their side, which leaves room for long names."""
    if series:
        series = series | {"yOffset": {"field": "color", "type": "nominal", "sort": None}}
    base = base.encode(y=fields["x"].channel(title=None), **series)
    layers = [base.mark_bar().encode(x=fields["y"].channel(stack=None))]
    if "low" in fields:
        low = fields["low"].channel(title=fields["y"].title)
        layers.append(
            base.mark_rule().encode(x=low, x2={"field": "high"}, color=alt.value(theme.BLACK))
        )
    return alt.layer(*layers).properties(width=620, height=min(20 * bars + 16, 1200))


def _heatmap(base: Any, fields: dict[str, _Field]) -> Any:
    """A cell with no value is not drawn, and shows the grey behind it."""
    if "x2" in fields:
        flush = {"scale": {"zero": False, "nice": False}, "axis": {"grid": False}}
        cells = {role: fields[role].channel(**flush) for role in "xy"}
        cells |= {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
    else:
        level = {"scale": {}, "axis": {"labelAngle": 0, "labelOverlap": True}}
        cells = {role: fields[role].channel(type="ordinal") | level for role in "xy"}
    chart = base.mark_rect().encode(**cells, **_series(fields["color"]))
    return chart.properties(view={"fill": theme.EMPTY})


def _inline(svg: str, prefix: str) -> str:
    def rename(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|url\(#)', rf"\g<1>{prefix}", tag[0])

    # Inside HTML the namespaces are implied, and without them the page holds no address at all.
    return re.sub(r"<[^>]*>", rename, re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2))
