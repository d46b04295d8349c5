"""Parts of Vega-Lite charts. They are plain dicts, which cost nothing to build on each click."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from probewave._presentation import theme
from probewave._presentation.units import Units

Spec = dict[str, Any]
EPOCH = datetime(1970, 1, 1)

SEAMLESS = {"x2Offset": 0.8, "y2Offset": -0.8}  # cells overlap, or lines would show between
_ZOOM = {
    "name": "zoom",
    # A plain wheel is left to scroll the page.
    "select": {"type": "interval", "zoom": "wheel![event.ctrlKey]"},
    "bind": "scales",
}
_LEGEND = {"orient": "top", "title": None, "offset": 4, "symbolOpacity": 1, "padding": 0}


def chart(title: str, *layers: Spec, height: int = 280, zoom: bool = True, **shared: Any) -> Spec:
    """Layers over the encodings that they share. The data is added when it is drawn."""
    first = layers[0] | {"params": [_ZOOM]} if zoom else layers[0]
    return {
        "title": title,
        "height": height,
        "encoding": shared,
        "layer": [first, *layers[1:]],
        "config": theme.CONFIG,
        # Otherwise a fill's hidden legend would be merged into that of the lines.
        "resolve": {"legend": {"fill": "independent"}},
        "padding": {"right": 12, "bottom": 8},
        # SVG is slow with thousands of marks.
        "usermeta": {"embedOptions": {"renderer": "canvas"}},
    }


def layer(
    mark: str, style: Spec | None = None, *, where: Sequence[Spec] = (), **encoding: Any
) -> Spec:
    return {
        "mark": {"type": mark, "clip": True, **(style or {})},
        "transform": [{"filter": condition} for condition in where],
        "encoding": encoding,
    }


def among(column: str, *values: object) -> Spec:
    return {"field": column, "oneOf": list(values)}


def number(units: Units, column: str, title: str, **scale: Any) -> Spec:
    field = {"field": column, "type": "quantitative", "title": units.title(title, column)}
    return field | {"scale": scale} if scale else field


def time_axis(domain: Sequence[float] | None = None) -> Spec:
    scale = {"domain": list(domain)} if domain else {"zero": False}
    return number(Units(), "t_s", "Time", nice=False, **scale)


def clock_axis(column: str, title: str, domain_ms: Sequence[float] = ()) -> Spec:
    """Local times, which are drawn as if in UTC: see `theme.CLOCK_LABELS`."""
    scale: Spec = {"type": "utc"} | ({"domain": list(domain_ms)} if domain_ms else {})
    axis = {"labelExpr": theme.CLOCK_LABELS, "tickCount": 8, "labelOverlap": "greedy"}
    return {"field": column, "type": "temporal", "title": title, "scale": scale, "axis": axis}


def as_drawn(table: pa.Table) -> pa.Table:
    """With times as milliseconds, since the browser would shift a timestamp by its own zone."""
    for number, column in enumerate(table.schema):
        if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
            ms = table[number].cast(pa.timestamp("ms"), safe=False).cast(pa.int64())
            table = table.set_column(number, column.name, ms.cast(pa.float64()))
    return table


def penetration_axis(shown: Sequence[float]) -> Spec:
    axis = {"values": sorted(shown), "format": "~g", "labelOverlap": "greedy"}
    domain = [min(shown, default=1) / 1.15, max(shown, default=100) * 1.15]
    field = number(
        Units(), "penetration_pct", "Vehicles that report", type="log", nice=False, domain=domain
    )
    return field | {"axis": axis}


def colours(column: str, by_name: Mapping[str, str], **legend: Any) -> Spec:
    scale = {"domain": list(by_name), "range": list(by_name.values())}
    return {"field": column, "type": "nominal", "scale": scale, "legend": _LEGEND | legend}


def line_styles(column: str, by_name: Mapping[str, tuple[str, list[int]]], **legend: Any) -> Spec:
    """A colour and a dash pattern for each series, with one legend for both."""
    legend |= {"symbolType": "stroke", "symbolSize": 500, "symbolStrokeWidth": 2.5}
    colour = colours(column, {name: style[0] for name, style in by_name.items()}, **legend)
    dashes = {"domain": list(by_name), "range": [style[1] for style in by_name.values()]}
    return {"color": colour, "strokeDash": colour | {"scale": dashes}}


def tips(units: Units, *names: str, **titles: str) -> list[Spec]:
    """A tooltip: text columns by name, then numbers with their titles."""
    texts = [{"field": name, "type": "nominal", "title": name.capitalize()} for name in names]
    return texts + [
        number(units, column, title) | {"format": ",.7~r" if column.endswith("_s") else ",.4~r"}
        for column, title in titles.items()
    ]


def styled_lines(styles: Spec, where: Sequence[Spec] = ()) -> list[Spec]:
    """Lines in `line_styles`, with a dot on each value."""
    fill = styles["color"] | {"legend": None}
    return [
        layer("line", {"strokeWidth": 2.2}, where=where, **styles),
        layer("circle", {"opacity": 1, "size": 30}, where=where, fill=fill),
    ]


def hover(tooltip: list[Spec]) -> Spec:
    """Some unseen points that make a thin line easy to point at."""
    points = layer("circle", {"opacity": 0, "size": 300}, tooltip=tooltip)
    return points | {"transform": [{"sample": 500}]}


def spread(colour: Spec, where: Sequence[Spec] = ()) -> Spec:
    """The band from low_pct to high_pct."""
    band = {"y": {"field": "low_pct", "type": "quantitative"}, "y2": {"field": "high_pct"}}
    return layer(
        "area", {"opacity": theme.BAND_OPACITY}, where=where, fill=colour | {"legend": None}, **band
    )


def extent(data: pa.Table, *columns: str, trim: float = 0) -> list[float]:
    """The range of some columns for a scale, less the share `trim` of values at either end."""
    ends = [pc.quantile(data[name], [trim, 1 - trim]).to_pylist() for name in columns]
    known = [end for pair in ends for end in pair if end is not None] or [0, 1]
    return [min(known), max(known)]


def around_zero(data: pa.Table, *columns: str, trim: float = 0.01) -> list[float]:
    reach = max(map(abs, extent(data, *columns, trim=trim))) or 1
    return [-reach, reach]


def colour_bar(units: Units, column: str, scheme: Spec, domain: Sequence[float]) -> Spec:
    low, high = domain
    legend = {"title": units.of(column).label or None, "gradientThickness": 12}
    legend |= {"gradientLength": 140, "tickCount": 4}
    scale = scheme | {"domain": [low, high if high > low else low + 1], "clamp": True}
    return {"field": column, "type": "quantitative", "scale": scale, "legend": legend}


def heat_map(units: Units, title: str, column: str, scheme: Spec, domain: Sequence[float]) -> Spec:
    """One cell per row over time and position, grey where its value is NULL."""
    place = {"t_s": "From", "x_m": "Position"}
    known = {"field": column, "valid": True}
    return chart(
        title,
        layer(
            "rect",
            {"color": theme.EMPTY} | SEAMLESS,
            where=[{"not": known}],
            tooltip={"value": "Empty bin"},
        ),
        layer(
            "rect",
            SEAMLESS,
            where=[known],
            color=colour_bar(units, column, scheme, domain),
            tooltip=tips(units, **place, **{column: title}),
        ),
        height=270,
        x=time_axis(),
        x2={"field": "t_end_s"},
        y=number(units, "x_m", "Position", zero=False, nice=False),
        y2={"field": "x_end_m"},
    )
