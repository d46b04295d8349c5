"""The page Accuracy: errors by way of sampling, the paper's figures, and the planner."""

from typing import Any

import streamlit as st

from probewave._dashboard import charts, frame, holdout, words
from probewave._dashboard.charts import Spec, among, chart, layer, number, tips
from probewave._dashboard.controls import choose
from probewave._dashboard.page import Page, choose_sampling, findings
from probewave._dashboard.source import Result
from probewave._presentation import theme

# Methods 1 and 2 and LWR often coincide, so their dashes let each show through the others.
_ESTIMATORS = {
    "Fused": (theme.BLUE, theme.SOLID),
    "Method 1": (theme.RED, theme.DASHED),
    "Method 2": (theme.GREEN, theme.DOTTED),
    "LWR": (theme.ORANGE, theme.SOLID),
    "Scaled count": (theme.PINK, theme.SOLID),
    "Site mean": (theme.BLACK, theme.DASHED),
}
_COMPARED = {
    "Method 1, this site": (theme.BLUE, theme.SOLID),
    "Method 1, the paper": (theme.BLUE, theme.DASHED),
    "LWR, this site": (theme.ORANGE, theme.SOLID),
    "LWR, the paper": (theme.ORANGE, theme.DASHED),
}
_HIGHEST_BAR_PCT = 150


def show(page: Page) -> None:
    if page.is_estimate:
        _estimated(page)
        return
    scenarios, along = page.query("density_errors"), page.query("trajectory_headline")
    if scenarios:
        _headline(page, scenarios)
        _densities(page, scenarios)
    elif along:
        every = words.seconds(along.first["sampling_period_s"])
        st.write(f"With a report every {every}, a vehicle's figures are off by:")
        page.numbers(
            along.first,
            speed_pct="Speed",
            acceleration_pct="Acceleration",
            hc_pct="HC by VT-Micro",
            power_pct="Power demand",
        )
    else:
        st.info("Nothing could be scored. Build with shorter `--sampling-periods` or smaller bins.")
        return
    _planner(page)
    st.subheader("How does this compare with the paper?", anchor=False)
    if scenarios:
        _against_paper(page)
    _trajectories(page)
    _all_figures(page)


def _estimated(page: Page) -> None:
    headline = page.query("estimated_headline")
    labels = headline.known(
        interval_pct=("Density is good to ±", "Half the width of its 90% interval, on average."),
        probed_pct=("Bins with a probe", "The others are filled in from their neighbours."),
        penetration_pct=("Vehicles that report", "As given, or else as estimated."),
        report_period_s="Time between reports",
    )
    page.numbers(headline.first, **labels)
    if messages := page.query("estimate_warnings").distinct("message"):
        findings([f"Warning: {message}" for message in messages])
    st.subheader("How well does it predict data that it was not given?", anchor=False)
    holdout.show(page)


def _headline(page: Page, scenarios: Result) -> None:
    sampling = choose_sampling(scenarios, st.columns(4))
    errors = {row["estimator"]: row["error_pct"] for row in scenarios.matching(**sampling)}
    st.write("With these probes, the density in a bin is off, on average, by:")
    labels = {f"{name}_pct": label for name, label in words.ESTIMATORS.items() if name in errors}
    page.numbers({f"{name}_pct": error for name, error in errors.items()}, **labels)
    error = words.error_explained(scenarios.has("weighted_pct"))
    st.caption(
        f"{error} {words.PROBE_EXPLAINED} {words.BIN_EXPLAINED} {words.ESTIMATORS_EXPLAINED}"
    )


def _densities(page: Page, result: Result) -> None:
    units, weighted = page.units, result.has("weighted_pct")
    present = page.shown(result)["estimator"].to_pylist()
    styles = {name: style for name, style in _ESTIMATORS.items() if name in present}
    lines = charts.line_styles("estimator", styles, columns=2)
    periods = result.distinct("sampling_period_s")
    shared: Spec = {
        "x": charts.penetration_axis(result.distinct("penetration_pct")),
        "tooltip": tips(
            units,
            "estimator",
            penetration_pct="Probes",
            error_pct="Error",
            mean_pct="Mean relative error",
            coverage_pct="Coverage",
        ),
    }
    highest = charts.extent(result.table, "error_pct", "high_pct")[1]
    error = number(units, "error_pct", "Density error", type="sqrt", domain=[0, highest])
    error["axis"] = {"values": [0, 2, 5, 10, 20, 30, 50, 100, 200, 500], "title": error["title"]}
    coverage = number(units, "coverage_pct", "Bins with an estimate", domain=[0, 104], nice=False)
    errors, coverages = [], []
    for period in periods:
        where, every = (
            [among("sampling_period_s", period)],
            f"a report every {words.seconds(period)}",
        )
        marks = charts.styled_lines(lines, where)
        band = [] if weighted else [charts.spread(lines["color"], where)]
        errors.append(chart(f"Error, {every}", *band, *marks, height=460, y=error, **shared))
        coverages.append(chart(f"Coverage, {every}", *marks, height=340, y=coverage, **shared))
    note = "" if weighted else "Bands are ± one standard deviation over the draws of probes. "
    note += (
        "**Coverage** is the share of bins that get an estimate. LWR and Methods 1 and 2 are "
        "scored only on those, and their lines often coincide."
    )
    page.charts(result, *errors, *coverages, across=min(len(periods), 3), note=note)


def _planner(page: Page) -> None:
    choices = page.query("plan_choices")
    if not choices:
        return
    st.subheader("How many probes do I need?", anchor=False)
    places = st.columns(4)
    with places[0]:
        quantity = choose("Quantity", choices.distinct("quantity"), words.QUANTITIES)
    max_error = places[1].number_input("Acceptable error (%)", 0.1, 1000.0, 10.0, 1.0, "%g")
    scored = [row["estimator"] for row in choices.matching(quantity=quantity)]
    estimator = scored[0]
    if offered := [name for name in words.ESTIMATORS if name in scored]:
        with places[2]:
            estimator = choose("Estimator", offered, words.ESTIMATORS, key="Planned estimator")
    plan = "weighted_plan" if page.source.holds("internal.weighted_plan") else "plan"
    options = page.query(plan, quantity=quantity, max_error=max_error, estimator=estimator)
    best = options.first
    weighted = best.get("weighted_pct") is not None
    errors: dict[str, Any] = (
        {"weighted_pct": "Error", "mean_pct": "Mean relative error"}
        if weighted
        else {"mean_pct": "Error"}
    )
    how = f"a report every {words.seconds(best['sampling_period_s'])}"
    if best["penetration_pct"] is not None:
        how += f" from {best['penetration_pct']:.4g}% of vehicles"
    how = f"**{how}**, with an error of {page.units.text(best, next(iter(errors)))}."
    if best["sufficient"]:
        st.success(f"The fewest reports that suffice: {how}")
    else:
        st.warning(f"None of the options studied suffices. The closest is {how}")
    page.table(
        options,
        note="Spread and worst are of the mean relative error, over the draws of probes or over "
        "vehicles. To study other options, build with `--sampling-periods` and `--penetrations`.",
        sampling_period_s="Report every",
        penetration_pct="Probes",
        reports_per_vehicle_hour="Reports per vehicle-hour",
        **errors,
        sd_pct="Spread",
        worst_pct="Worst",
        coverage_pct="Bins covered",
    )


def _against_paper(page: Page) -> None:
    result, units = page.query("density_against_paper"), page.units

    lines = charts.line_styles("series", _COMPARED, columns=2)

    def panel(title: str, axis: Spec, where: list[Spec]) -> Spec:
        return chart(
            title,
            charts.spread(lines["color"], where),
            *charts.styled_lines(lines, where),
            height=360,
            x=charts.penetration_axis(result.distinct("penetration_pct")),
            y=axis,
            tooltip=tips(units, "series", penetration_pct="Probes", mean_pct=title),
        )

    highest = charts.extent(result.where("measure", "density_error_pct").table, "high_pct")[1]
    error = number(units, "mean_pct", "Density error", domain=[0, 1.05 * highest])
    specs = [
        panel(
            f"Error, a report every {words.seconds(period)}",
            error,
            [among("sampling_period_s", period), among("measure", "density_error_pct")],
        )
        for period in result.distinct("sampling_period_s")
    ]
    coverage = number(units, "mean_pct", "Bins with an estimate", domain=[0, 104], nice=False)
    specs.append(panel("Coverage", coverage, [among("measure", "density_coverage_pct")]))
    note = (
        "Both use the paper's count density and its mean relative error. "
        "The paper's lines are the mean, and its bands the "
        "range, of three real quarter hours on I-80 in bins of 400 ft × 4 s. Other roads and bin "
        "sizes will differ. Where this site's LWR line is not seen, it lies under Method 1's."
    )
    page.charts(result, *specs, across=2, note=note)


def _trajectories(page: Page) -> None:
    bounded = page.bounded()
    result, units = page.query("trajectory_errors", bounded=bounded), page.units
    highest = min(charts.extent(result.table, "high_pct")[1], _HIGHEST_BAR_PCT)
    error = number(units, "mean_pct", "Error", domain=[0, highest])
    periods = sorted(result.where("series", "This site").distinct("sampling_period_s"))
    specs = []
    for period in periods:
        where = [among("sampling_period_s", period)]
        spread = {"x": {"field": "low_pct", "type": "quantitative"}, "x2": {"field": "high_pct"}}
        specs.append(
            chart(
                f"A report every {words.seconds(period)}",
                layer(
                    "bar",
                    where=where,
                    x=error,
                    color=charts.colours(
                        "series", {"This site": theme.BLUE, "The paper": theme.ORANGE}
                    ),
                ),
                layer("rule", where=where, **spread),
                height=460,
                zoom=False,
                y={
                    "field": "quantity",
                    "type": "nominal",
                    "title": None,
                    "sort": list(words.QUANTITIES.values()),
                    "axis": {"labelLimit": 200},
                },
                yOffset={"field": "series", "sort": ["This site", "The paper"]},
                tooltip=tips(units, "series", "quantity", mean_pct="Error", sd_pct="Spread"),
            )
        )
    note = (
        "Mean error along a trajectory; lines are ± one standard deviation over vehicles. Bars are "
        f"cut at {_HIGHEST_BAR_PCT}%: point at one for its value. {words.SPARE_EXPLAINED}"
    )
    page.charts(result, *specs, across=3, note=note + words.BOUNDED_EXPLAINED * bool(bounded))


def _all_figures(page: Page) -> None:
    if not st.toggle("List the paper's tables beside this site's"):
        return
    result = page.query("paper_comparison", bounded=page.bounded())
    if not result:
        st.info(
            "This site has none of the paper's figures. Build with `--sampling-periods 1s,2s,3s`."
        )
        return
    measures = [name for name in words.MEASURES if name in result.distinct("measure")]
    page.table(
        result.where("measure", choose("Table", measures, words.MEASURES)),
        subject="Of",
        period="The paper's period",
        sampling_period_s="Report every",
        penetration_pct="Probes",
        paper_value="The paper",
        your_value="This site",
        difference="Difference",
    )


if __name__ == "__main__":
    frame.run("How far can figures from probes be trusted?", show)
