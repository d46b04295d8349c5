"""The page Map: the road's own line, coloured by speed. Nothing is fetched from a tile server."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import streamlit as st

from probewave._dashboard import address, charts, corridor_charts, frame, words
from probewave._dashboard.charts import Spec, chart, layer, tips
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import problem
from probewave._dashboard.road_shape import Shape, shape_of
from probewave._dashboard.source import Result
from probewave._presentation import theme
from probewave.loaders.errors import InputError

# Straight pieces to a stretch, enough for its bends.
_PIECES = 8
_MOST_MARKERS = 8
_PADDING = {"right": 12, "bottom": 8, "left": 12}
_AT: Spec = {"longitude": {"field": "lon"}, "latitude": {"field": "lat"}}


def show(page: Corridor) -> None:
    try:
        line = shape_of(page)
    except InputError as error:
        problem("The road's line cannot be drawn.", error)
        return
    if line is None:
        st.info("This road has no coordinates. Give its line to `estimate` with `--road`.")
        return
    speeds = page.query("corridor/typical_speeds")
    if not speeds.has("speed_mps"):
        st.info("This day has no speeds, which does not mean that it was quiet. Choose another.")
        return
    fastest = charts.extent(page.shown(speeds), "speed_mps", trim=0.005)[1]
    now = _choose_quarter(speeds)
    pieces = _pieces(line, now)
    if not pieces:
        st.info("The positions in the files lie beyond the line that was given with `--road`.")
        return
    marks, units = _marks(page, line, now), page.units
    lon, lat = (pieces.table[name].to_numpy() for name in ("lon", "lat"))
    # A road that runs east and west takes the page's whole width.
    is_wide = np.ptp(lon) * np.cos(np.radians(lat.mean())) > 2 * np.ptp(lat)

    def panel(title: str, column: str, *more: Spec) -> Spec:
        piece: Spec = _AT | {"longitude2": {"field": "lon2"}, "latitude2": {"field": "lat2"}}
        spec = chart(
            title,
            layer("rule", {"color": theme.EMPTY, "strokeWidth": 13, "strokeCap": "round"}, **piece),
            layer(
                "rule",
                {"strokeWidth": 10, "strokeCap": "round"},
                where=[{"field": column, "valid": True}],
                color=charts.colour_bar(units, column, theme.SPEED_COLOURS, [0, fastest]),
                tooltip=tips(units, from_km="Position", **{column: "Speed"}),
                **piece,
            ),
            *marks,
            *more,
            height=330 if is_wide else 560,
            zoom=False,
        )
        layers = [part | {"mark": part["mark"] | {"clip": False}} for part in spec["layer"]]
        return spec | {"layer": layers, "projection": {"type": "mercator"}, "padding": _PADDING}

    at = f"{now.first['from_time']:%H:%M}"
    specs = [panel(f"Speed at {at}", "speed_mps", *_bottlenecks(page, line, now))]
    if now.has("typical_speed_mps"):
        kind = words.DAY_KINDS[page.query("corridor/day").first["day_kind"]]
        specs.append(panel(f"On a typical {kind}", "typical_speed_mps"))
    first, last = (units.place(km) for km in (now.first["from_km"], now.rows[-1]["to_km"]))
    note = (
        f"North is up, and traffic runs from {first} to {last}. Dark is slow, and **grey has no "
        "data**. A red ring is the head of an active bottleneck."
    )
    page.charts(now, *specs, across=1 if is_wide else len(specs), note=note, drawn=pieces)


def _choose_quarter(speeds: Result) -> Result:
    """At first, the quarter hour in which the road was slowest."""
    known = speeds.table.filter(speeds.table["speed_mps"].is_valid())
    means = known.group_by("from_time").aggregate([("speed_mps", "mean")])
    slowest = means.sort_by("speed_mps_mean")["from_time"][0].as_py()
    quarters, name = speeds.distinct("from_time"), "{:%H:%M}".format
    if len(quarters) > 1:
        slider = partial(st.select_slider, "Quarter hour from", quarters, format_func=name)
        slowest = address.control("Time", quarters, slowest, slider, name)
    return speeds.where("from_time", slowest)


def _pieces(line: Shape, stretches: Result) -> Result:
    from_m, to_m = (1000 * stretches.table[name].to_numpy() for name in ("from_km", "to_km"))
    x_m = np.linspace(from_m, to_m, _PIECES + 1, axis=1)
    starts, stops = x_m[:, :-1].ravel(), x_m[:, 1:].ravel()
    rows = np.repeat(np.arange(len(x_m)), _PIECES)
    (lon, lat), (lon2, lat2) = line.coordinates(starts), line.coordinates(stops)
    pieces = replace(stretches, table=stretches.table.take(rows))
    pieces = pieces.with_columns(lon=lon, lat=lat, lon2=lon2, lat2=lat2)
    return replace(pieces, table=pieces.table.filter(line.holds(starts) | line.holds(stops)))


def _marks(page: Corridor, line: Shape, stretches: Result) -> list[Spec]:
    """Round kilometres or miles along the road."""
    low, high = charts.extent(page.shown(stretches), "from_km", "to_km")
    sizes = (size * 10**power for power in range(-1, 5) for size in (1, 2, 5))
    step = next(size for size in sizes if (high - low) / size <= _MOST_MARKERS)
    places_km = (
        np.arange(np.ceil(low / step), high / step + 1e-6) * step / page.units.of("_km").factor
    )
    places_km = places_km[line.holds(1000 * places_km)]
    lon, lat = line.coordinates(1000 * places_km)
    names = [page.units.place(km).removesuffix(".0") for km in places_km]
    beside = {"align": "left", "dx": 9, "dy": 15, "fontWeight": "normal"}
    return corridor_charts.own_rows(
        page,
        pa.table({"lon": lon, "lat": lat, "name": names}),
        layer("circle", {"color": theme.WHITE, "size": 22, "opacity": 1}, **_AT),
        *corridor_charts.labels({"field": "name"}, beside, **_AT),
    )


def _bottlenecks(page: Corridor, line: Shape, now: Result) -> list[Spec]:
    heads_km = [
        spell["head_km"]
        for spell in page.query("corridor/spells").rows
        if spell["first_time"] < now.first["to_time"]
        and spell["last_time"] > now.first["from_time"]
    ]
    lon, lat = line.coordinates(1000 * np.array(heads_km))
    rings = pa.table({"lon": lon, "lat": lat, "bottleneck": [*map(page.units.place, heads_km)]})
    look = {"color": theme.RED, "size": 420, "strokeWidth": 3, "opacity": 1}
    ring = layer("point", look, tooltip=tips(page.units, "bottleneck"), **_AT)
    return corridor_charts.own_rows(page, rings, ring)


if __name__ == "__main__":
    frame.run_corridor("Where was it slow?", show, "day")
