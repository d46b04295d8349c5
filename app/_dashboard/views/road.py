"""The page Road over time: heat maps of the bins, true and estimated."""

from functools import partial
from typing import Any

import streamlit as st

from probewave._dashboard import charts, frame, words
from probewave._dashboard.charts import Spec, among, around_zero, chart, extent, layer, number, tips
from probewave._dashboard.controls import choose
from probewave._dashboard.page import Figure, Page, choose_draw, choose_sampling
from probewave._dashboard.source import Result
from probewave._presentation import theme

_NO_PROBES = dict.fromkeys(["sampling_period_s", "penetration", "estimator", "draw"])


def show(page: Page) -> None:
    if not (page.layout and page.layout["bins"]):
        st.info("No whole bin fits. Build with a smaller `--bin-length` or `--bin-duration`.")
        return
    _slowest(page)
    if page.is_estimate:
        _estimated(page)
    elif scenarios := page.query("density_errors"):
        st.subheader("How much of that would probes see?", anchor=False)
        _study(page, _choose_probes(page, scenarios))
    else:
        _study(page, _NO_PROBES)


def _slowest(page: Page) -> None:
    means = page.means()
    slowest, text = page.query("slowest_bin", estimated=page.is_estimate).first, page.units.text
    zone = page.timeline.time_zone if page.timeline else "the recording's time"
    page.figures(
        Figure("Estimated speed" if page.is_estimate else "Mean speed", text(means, "speed_mps")),
        Figure("Slowest bin", text(slowest, "slowest_mps"), help=words.BIN_EXPLAINED),
        Figure("When", page.when(slowest["slowest_at_s"]), help=f"Its start, in {zone}."),
        Figure("Where", text(slowest, "slowest_at_m"), help="Its upstream end."),
    )


def _choose_probes(page: Page, scenarios: Result) -> dict[str, Any]:
    places = st.columns(4)
    sampling = choose_sampling(scenarios, places)
    scored = {row["estimator"]: row for row in scenarios.matching(**sampling)}
    mappable = [name for name in words.ESTIMATORS if name in scored and name != "site_mean"]
    if not mappable:
        st.info("No probe reports in that case. Choose a higher penetration.")
        return _NO_PROBES
    with places[2]:
        estimator = choose("Estimator", mappable, words.ESTIMATORS, help=words.ESTIMATORS_EXPLAINED)
    with places[3]:
        draw = choose_draw(scored[estimator]["draws"])
    labels = {
        "error_pct": ("Density error", words.error_explained(scenarios.has("weighted_pct"))),
        "baseline_pct": ("Error with no probes", "From guessing the site's mean density."),
        "coverage_pct": ("Bins with an estimate", "Mean over all draws."),
    }
    if scored[estimator]["in_interval_pct"] is not None:
        labels["in_interval_pct"] = ("Truth inside the 90% interval", "Ideally 90% of the bins.")
    baseline = scored.get("site_mean", {}).get("error_pct")
    page.numbers(scored[estimator] | {"baseline_pct": baseline}, **labels)
    return sampling | {"estimator": estimator, "draw": draw}


def _study(page: Page, probes: dict[str, Any]) -> None:
    cells = page.query("road", **probes)
    data = page.shown(cells)
    density = (theme.DENSITY_COLOURS, extent(data, "true_density_vpm", trim=0.005))
    speed = (theme.SPEED_COLOURS, [0, extent(data, "true_speed_mps", trim=0.005)[1]])
    signed = (theme.SIGNED_COLOURS, around_zero(data, "true_deviation"))
    unsigned = (theme.SIZE_COLOURS, [0, extent(data, "true_abs_deviation", trim=0.01)[1]])
    excess = "Estimated − true" if page.has_truth else "Estimated − loaded"
    draw = partial(_maps, page, cells)

    if cells.has("true_density_vpm"):
        no_interval = probes["estimator"] and not cells.has("width_vpm")
        draw(
            "Dark is dense."
            + (" Only the fused estimator has an interval." if no_interval else ""),
            true_density_vpm=(page.true("density"), *density),
            density_vpm=("Estimated density", *density),
            difference_vpm=(
                f"{excess} density",
                theme.SIGNED_COLOURS,
                around_zero(data, "difference_vpm"),
            ),
            width_vpm=_width(page, cells),
        )
    draw(
        "Dark is slow.",
        true_speed_mps=(page.true("speed"), *speed),
        speed_mps=("Estimated speed", *speed),
        difference_mps=(
            f"{excess} speed",
            theme.SIGNED_COLOURS,
            around_zero(data, "difference_mps"),
        ),
    )
    st.subheader("Where was traffic unsteady?", anchor=False)
    draw(
        "Deviation is how much faster (+) or slower (−) traffic runs than is usual at its density, "
        "from −1 to 1, by Method 1. Unsigned, it shows where traffic is unsteady.",
        true_deviation=(page.true("signed deviation"), *signed),
        deviation=("Signed deviation from the probes", *signed),
        true_abs_deviation=(page.true("unsigned deviation"), *unsigned),
        abs_deviation=("Unsigned deviation from the probes", *unsigned),
    )
    if probes["estimator"] and st.toggle("Look inside one bin"):
        _one_bin(page, probes)


def _width(page: Page, cells: Result) -> tuple[str, Spec, list[float]]:
    widest = extent(page.shown(cells), "width_vpm", trim=0.005)[1]
    return "Width of the density's 90% interval", theme.SIZE_COLOURS, [0, widest]


def _maps(page: Page, cells: Result, note: str, **maps: tuple[str, Spec, list[float]]) -> None:
    """A heat map for each of the columns named that has any value."""
    specs = [
        charts.heat_map(page.units, title, column, scheme, domain)
        for column, (title, scheme, domain) in maps.items()
        if cells.has(column)
    ]
    if not specs:
        return
    note += " Traffic moves upward. **Grey bins are empty**: no vehicle, or no estimate."
    if (merged := cells.first["bins"]) > 1:
        note += f" Each cell is the mean of up to {merged} bins, and grey only if all are empty."
    shown = cells.select("t_s", "t_end_s", "x_m", "x_end_m", "bins", *maps)
    page.charts(
        shown, *specs, across=2 if len(specs) > 1 and not page.is_estimate else 1, note=note
    )


def _estimated(page: Page) -> None:
    cells = page.query("estimated_road")
    if not cells.has("speed_mps"):
        st.info("No bin has an estimate. Check the stretch and time given to `probewave estimate`.")
        return
    if not cells.has("density_vpm"):
        st.info(
            "For density, run `probewave estimate` with `--model`, `--detector` or `--penetration`."
        )
    span = partial(extent, page.shown(cells), trim=0.005)
    _maps(
        page,
        cells,
        "A jam is dark.",
        speed_mps=("Estimated speed", theme.SPEED_COLOURS, [0, span("speed_mps")[1]]),
        density_vpm=("Estimated density", theme.DENSITY_COLOURS, span("density_vpm")),
        width_vpm=_width(page, cells),
        flow_vps=("Estimated flow", theme.SPEED_COLOURS, span("flow_vps")),
    )


def _one_bin(page: Page, probes: dict[str, Any]) -> None:
    layout, units = page.layout or {}, page.units
    duration, length = layout["bin_duration_s"], layout["bin_length_m"]
    steps = round((layout["to_time_s"] - layout["from_time_s"]) / duration)
    stretches = round((layout["to_x_m"] - layout["from_x_m"]) / length)
    left, right, _ = st.columns([1, 1, 2])
    step = left.number_input("Bin number in time", 1, steps, (steps + 1) // 2) - 1
    stretch = (
        right.number_input("Bin number along the road", 1, stretches, (stretches + 1) // 2) - 1
    )
    start, place = layout["from_time_s"] + step * duration, layout["from_x_m"] + stretch * length
    view = {
        "from_s": start - duration / 2,
        "to_s": start + 1.5 * duration,
        "from_m": place - length / 4,
        "to_m": place + 1.25 * length,
    }
    factor = units.of("x_m").factor
    box = {
        "t_s": start,
        "t_end_s": start + duration,
        "x_m": factor * place,
        "x_end_m": factor * (place + length),
    }
    path = {
        "color": charts.colours("series", {"Probe": theme.RED, "Other vehicle": theme.GREY}),
        "detail": {"field": "track_id"},
        "tooltip": tips(units, "vehicle", t_s="Time", x_m="Position"),
    }
    outline = {"fill": None, "stroke": theme.BLACK, "strokeWidth": 2}
    spec = chart(
        "One bin, and the vehicles that pass through it",
        layer("line", {"strokeWidth": 1}, where=[among("series", "Other vehicle")], **path),
        layer("line", {"point": {"size": 60}}, where=[among("series", "Probe")], **path),
        layer("rect", outline, x2={"field": "t_end_s"}, y2={"field": "x_end_m"})
        | {"data": {"values": [box]}},
        height=400,
        x=charts.time_axis([view["from_s"], view["to_s"]]),
        y=number(
            units,
            "x_m",
            "Position",
            domain=[factor * view["from_m"], factor * view["to_m"]],
            nice=False,
        ),
    )
    note = (
        "True density counts every line in the box, or the time that they spend in it. An estimate "
        "has only the dots: the probes' reports."
    )
    page.charts(page.query("one_bin", **probes, **view), spec, note=note)


if __name__ == "__main__":
    frame.run("Where and when was the road congested?", show)
