"""The page Travel time: a day's against the usual band, and between any two places."""

import math

import streamlit as st

from probewave._dashboard import charts, corridor_charts, frame, words
from probewave._dashboard.charts import Spec, chart, layer, number, tips
from probewave._dashboard.controls import choose
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import Figure
from probewave._dashboard.source import Result
from probewave._presentation import theme
from probewave._presentation.text import count

_LINES = {
    "free_min": ("At the free speed", theme.BLACK, {"strokeDash": theme.DOTTED, "strokeWidth": 1}),
    "typical_min": ("Typical", theme.BLUE, {}),
    "travel_min": ("This day", theme.RED, {"strokeWidth": 2.8, "point": {"size": 25}}),
}
_MOST_PLACES = 150


def show(page: Corridor) -> None:
    trips, day = page.query("corridor/travel"), page.query("corridor/day").first
    if trips.has("travel_min"):
        _whole_road(page, trips, words.DAY_KINDS[day["day_kind"]])
    else:
        st.info("The feed did not run for as long as a trip along the whole road takes.")
    if day["from_x_m"] is not None:
        _between(page, day["from_x_m"], day["to_x_m"])


def _departures(page: Corridor) -> Spec:
    return charts.clock_axis("departure", f"Departure ({page.road['time_zone']})")


def _whole_road(page: Corridor, trips: Result, kind: str) -> None:
    units, known = page.units, [row for row in trips.rows if row["travel_min"] is not None]
    worst = max(known, key=lambda row: row["travel_min"])
    figures = [
        Figure("Longest trip", units.text(worst, "travel_min"), f"at {worst['departure']:%H:%M}"),
        Figure("At the free speed", units.text(worst, "free_min")),
    ]
    if worst["typical_min"] is not None:
        band = f"usually {worst['p10_min']:.1f} to {units.text(worst, 'p90_min')}"
        figures.insert(1, Figure("Typical at that time", units.text(worst, "typical_min"), band))
    page.figures(*figures)
    lines = trips.known(**_LINES)
    colour = charts.colours("series", {name: c for name, c, _ in reversed(lines.values())})
    colour["legend"] |= {"symbolType": "stroke", "symbolStrokeWidth": 3}
    y = number(units, "travel_min", "Travel time")
    band_style = {"color": theme.BLUE, "opacity": theme.BAND_OPACITY}
    layers = [layer("area", band_style, y=y | {"field": "p10_min"}, y2={"field": "p90_min"})]
    layers += [
        layer(
            "line",
            style,
            y=y | {"field": column},
            color={"datum": name} | {key: colour[key] for key in ("scale", "legend")},
        )
        for column, (name, _, style) in lines.items()
    ]
    tooltip = tips(units, **{column: name for column, (name, *_) in lines.items()})
    tooltip.insert(0, corridor_charts.time_tip("departure", "Departure"))
    layers.append(layer("rule", {"opacity": 0, "strokeWidth": 14}, tooltip=tooltip))
    note = "Means over each quarter hour, for a vehicle that meets the speeds along its way. "
    if days := max(trips.distinct("days")):
        note += f"The band is the 10th to 90th percentile of the {count(days, kind)} before."
    else:
        note += "No earlier day of this kind gives a usual band yet."
    spec = chart("Time to drive the whole road", *layers, height=400, x=_departures(page))
    page.charts(trips, spec, note=note)


def _between(page: Corridor, from_x_m: float, to_x_m: float) -> None:
    st.subheader("And between two places?", anchor=False)
    units, direction = page.units, page.road["direction"]
    unit_m = 1000 / units.of("_km").factor
    sizes = (unit_m * size for size in (0.1, 0.5, 1, 2, 5, 10, 50, 100))
    step_m = next(size for size in sizes if (to_x_m - from_x_m) / size <= _MOST_PLACES)
    steps = range(math.ceil(from_x_m / step_m), math.floor(to_x_m / step_m) + 1)
    along = [from_x_m, *(step * step_m for step in steps), to_x_m]
    # Named as the file has them. Of two with one name, that nearer the end of the road stands.
    places = {f"{direction * x_m / unit_m:z.1f}": x_m for x_m in along}
    names = list(places)
    if len(names) < 2:
        return
    left, right, _ = st.columns([1, 1, 2])
    with left:
        start = choose(f"From {units.marker.lower()}", names[:-1], key="Start")
    with right:
        ahead = names[names.index(start) + 1 :]
        end = choose(f"To {units.marker.lower()}", ahead, default=ahead[-1], key="End")
    if (start, end) == (names[0], names[-1]):
        st.caption("Choose a part of the road to see its travel times on this day.")
        return
    trips = page.query("corridor/travel_between", from_m=places[start], to_m=places[end])
    if not trips:
        st.info("The feed did not run for as long as that trip takes.")
        return
    spec = chart(
        f"From {units.marker.lower()} {start} to {end}",
        layer("circle", {"color": theme.RED, "size": 22, "opacity": 1}),
        height=320,
        x=_departures(page),
        y=number(units, "travel_min", "Travel time"),
        tooltip=[
            corridor_charts.time_tip("departure", "Departure"),
            *tips(units, travel_min="Travel time"),
        ],
    )
    page.charts(trips, spec, note="Each dot is one virtual vehicle.")


if __name__ == "__main__":
    frame.run_corridor("How long did the trip take?", show, "day")
