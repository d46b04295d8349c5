"""The page One vehicle: denoising, and what is lost when a vehicle reports only now and then."""

import math
from itertools import cycle
from typing import Any

import pyarrow.compute as pc
import streamlit as st

from probewave._dashboard import charts, frame, words
from probewave._dashboard.charts import Spec, among, chart, layer, number, tips
from probewave._dashboard.controls import choose
from probewave._dashboard.page import Page
from probewave._options import denoising
from probewave._presentation import theme

_STORED = "As in the database"
_METHODS: dict[str, dict[str, str]] = {
    "RLOESS, then regularization": {"recipe": "two_step"},
    "Regularization": {"recipe": "regularization"},
    "Regularization, L1": {"recipe": "regularization", "derivative": "l1"},
    "RLOESS": {"recipe": "smoothing"},
    "RLOWESS": {"recipe": "smoothing", "smoother": "rlowess"},
    "LOESS": {"recipe": "smoothing", "smoother": "loess"},
    "LOWESS": {"recipe": "smoothing", "smoother": "lowess"},
    "Moving average": {"recipe": "smoothing", "smoother": "moving_average"},
}
_RAW = {"recipe": "regularization", "derivative": "raw_differences"}
_MOTION = {"v_mps": "Speed", "a_mps2": "Acceleration", "jerk_mps3": "Jerk"}
_SAMPLED = {
    "v_mps": "Speed",
    "a_mps2": "Acceleration",
    "spare_density_vpm": "Spare density ρ̂",
    "deviation": "Deviation q̂",
    "hc_mg_per_s": "HC by VT-Micro",
    "power_kw": "Power demand",
}
_MAX_POINTS = 3000


def show(page: Page) -> None:
    vehicles = page.query("vehicles", vehicle=None).distinct("vehicle")
    if not vehicles:
        st.info("These reports name no vehicles. **Road over time** shows what they give.")
        return
    left, right = st.columns([1, 3], gap="large")
    vehicle = left.selectbox(
        "Vehicle",
        vehicles,
        accept_new_options=True,
        help="Those seen longest come first. Type any ID.",
    )
    trip = page.query("vehicles", vehicle=vehicle)
    if vehicle is None or not trip:
        st.info("This recording has no such vehicle. Choose one from the list.")
        return
    with right:
        chosen = {"vehicle": vehicle, **_window(page, trip.first)}
    if page.is_estimate:
        # A probe's own sparse reports are no truth to score sparser ones against.
        page.numbers(
            page.query("trip", vehicle=vehicle).first,
            points="Reports",
            duration_s="Seen for",
            length_m="Distance",
            speed_mps="Mean speed",
        )
        _denoising(page, chosen)
        return
    errors = page.query("vehicle_errors", vehicle=vehicle, method=1, bounded=page.bounded())
    if errors:
        every = words.seconds(errors.first["sampling_period_s"])
        st.write(f"If it reported its position every {every}, its figures would be off by:")
        page.numbers(
            errors.first,
            speed_pct="Speed",
            acceleration_pct="Acceleration",
            hc_pct="HC by VT-Micro",
            power_pct="Power demand",
        )
    _denoising(page, chosen)
    _sampling(page, chosen)


def _window(page: Page, trip: dict[str, Any]) -> dict[str, float]:
    """A long trip is shown a part at a time."""
    start, end = math.floor(trip["from_s"]), math.ceil(trip["to_s"])
    length = math.ceil(_MAX_POINTS * trip["step_s"])
    if end - start > length:
        starts = [*range(start, end - length, math.ceil(length / 4)), end - length]
        start = st.select_slider(f"Show {length} s from", starts, format_func=page.when)
    return {"from_s": start, "to_s": min(start + length, end)}


def _steps(method: dict[str, str], strength: float = 1) -> str:
    """A recipe whose windows are `strength` times as wide. A penalty reaches as far as α^¼."""
    values: dict[str, Any] = denoising.RECIPES[method["recipe"]] | method
    power = 2 if values["derivative"] == "l1" else 4
    for name, value in values.items():
        if name.endswith("_alpha"):
            values[name] = value * strength**power
        elif name.endswith("_span") and value != "none":
            values[name] = min(value * strength, 1)
    return denoising.denoising_row(values)["steps"]


def _denoising(page: Page, chosen: dict[str, Any]) -> None:
    st.subheader("How much of the raw signal is noise?", anchor=False)
    places = st.columns(3, gap="large")
    with places[0]:
        first = choose(
            "Denoising method",
            list(_METHODS),
            default="RLOESS",
            help="LOESS and LOWESS fit a parabola or a line in a moving window; with R, they "
            "ignore outliers. Regularization finds the smoothest speed that fits the positions.",
        )
    strength = places[1].select_slider(
        "Strength",
        [0.25, 0.5, 1, 2, 4, 8],
        1,
        lambda times: f"×{times:g}",
        help="×1 is the paper's setting. Trying others changes nothing in the database.",
    )
    with places[2]:
        second = choose(
            "Compare with",
            [_STORED, *_METHODS],
            help="The database's denoising, which other pages take as the truth, or another "
            "method at strength ×1.",
        )
    name = f"{first} ×{strength:g}"
    result = page.query(
        "denoising",
        raw_steps=_steps(_RAW),
        first_name=name,
        first_steps=_steps(_METHODS[first], strength),
        second_name=second,
        second_steps=None if second == _STORED else _steps(_METHODS[second]),
        **chosen,
    )
    smooth = page.shown(result).filter(pc.field("series") != "Raw")
    palette = {"Raw": theme.GREY, second: theme.BLUE, name: theme.RED}
    specs = []
    for column, title in _MOTION.items():
        low, high = charts.extent(smooth, column)
        margin = (high - low) * (0.1 if column == "v_mps" else 0.3) or 1
        y = number(page.units, column, title, domain=[low - margin, high + margin], nice=False)
        specs.append(
            _lines(page, title, y, palette, {"strokeWidth": 1.6}, detail={"field": "track_id"})
        )
    note = (
        "Differences of raw positions (grey) magnify every small error, and may leave the chart. "
        "Denoising takes that out; too much of it also flattens real braking. **Jerk** is how "
        "fast acceleration changes."
    )
    page.charts(result, *specs, note=note)


def _lines(
    page: Page, title: str, y: Spec, palette: dict[str, str], style: Spec, **more: Any
) -> Spec:
    """The first series is drawn first, beneath the others."""
    base, *others = palette
    return chart(
        title,
        layer("line", {"strokeWidth": 1.2}, where=[among("series", base)]),
        layer("line", style, where=[among("series", *others)]),
        charts.hover(tips(page.units, "series", t_s="Time", **{y["field"]: title})),
        height=310,
        x=charts.time_axis(),
        y=y,
        color=charts.colours("series", palette, symbolType="stroke"),
        **more,
    )


def _sampling(page: Page, chosen: dict[str, Any]) -> None:
    st.subheader("What is lost when it reports only every few seconds?", anchor=False)
    with st.columns(3, gap="large")[0]:
        method = choose(
            "Density and deviation by",
            [1, 2, 3],
            {method: f"Method {method}" for method in (1, 2, 3)},
            help="The paper's three ways from motion to density. Method 3 has no solution in slow "
            "traffic, where its lines have gaps.",
        )
    result = page.query("sampling", method=method, **chosen)
    periods = [series for series in result.distinct("series") if series != "Truth"]
    if not periods:
        st.info("This vehicle is seen too briefly for three reports. Choose another.")
        return
    palette = {"Truth": theme.BLACK} | dict(zip(periods, cycle(theme.PALETTE[:-1])))
    style = {"strokeWidth": 1.3, "point": {"size": 12}}
    specs = [
        _lines(page, title, number(page.units, column, title, zero=False), palette, style)
        for column, title in _SAMPLED.items()
    ]
    note = words.SPARE_EXPLAINED
    if page.query("constants").matching(source="paper"):
        note += " Density and deviation use the paper's constants, not a fit to this site."
    page.charts(result, *specs, across=2, note=note)
    bounded = page.bounded()
    note = "Errors: the sum of absolute errors along the trip ÷ the sum of absolute true values."
    page.table(
        page.query("vehicle_errors", vehicle=chosen["vehicle"], method=method, bounded=bounded),
        note=note + words.BOUNDED_EXPLAINED * (f"rho{method}" in bounded),
        sampling_period_s="Report every",
        speed_pct="Speed",
        acceleration_pct="Acceleration",
        spare_density_pct="Spare density",
        deviation_pct="Deviation",
        hc_pct="HC, VT-Micro",
        power_pct="Power",
    )


if __name__ == "__main__":
    frame.run("How well can one vehicle's motion be known?", show)
