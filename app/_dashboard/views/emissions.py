"""The page Emissions: totals, and how well probes follow the road's emission rate."""

from dataclasses import replace
from typing import Any

import streamlit as st

from probewave._dashboard import charts, frame, words
from probewave._dashboard.charts import among, chart, layer, number, tips
from probewave._dashboard.controls import choose
from probewave._dashboard.page import Figure, Page, choose_draw, choose_sampling
from probewave._dashboard.source import Result
from probewave._presentation import theme

# Each headline pollutant, and its model in a database that was built before there was MOVES.
_HEADLINES = {
    "CO2": "vt_micro",
    "fuel": "vt_micro",
    "NOx": "int_panis",
    "HC": "vt_micro",
    "PM": "int_panis",
}
_TRUCKS = {
    "setting": "Trucks are {} of the traffic, by `--truck-share`.",
    "probes": "Trucks are {} of the traffic, as they are of the probes.",
    "unknown": "**Every vehicle counts as a car**; `probewave build --truck-share` adds trucks.",
}


def show(page: Page) -> None:
    # A database of days keeps no trajectories, and one of format 1 has no MOVES.
    loaded = page.query("emission_totals") if page.source.holds("emission_totals") else None
    traffic = page.query("moves_totals") if page.source.holds("moves_totals") else None
    if leading := traffic or loaded:
        _per_distance(page, leading)
    if page.has_truth and loaded:
        _from_probes(page)
    elif page.is_estimate:
        _estimated(page, traffic)
    elif not loaded:
        st.info("These reports name no vehicles. For their emissions, use `probewave estimate`.")
    if loaded:
        _loaded(page, loaded)


def _named(model: str, pollutant: str) -> str:
    return f"{pollutant.replace('fuel', 'Fuel')} ({words.MODELS[model]})"


def _per_distance(page: Page, totals: Result) -> None:
    st.write("On average, one vehicle emits or burns:")
    has_moves = "moves" in totals.distinct("model")
    figures = []
    for pollutant, older in _HEADLINES.items():
        for row in totals.matching(pollutant=pollutant, model="moves" if has_moves else older):
            value = replace(page.units, amount=row["unit"]).text(row, "amount_per_km")
            figures.append(Figure(_named(row["model"], pollutant), value))
    page.figures(*figures)
    st.caption(
        "By the US EPA's MOVES method, for the fleet of the settings: unless `--model-year` says "
        "otherwise, the ages of US cars in 2020. The built-in rates have no PM for trucks."
        if has_moves
        else "VT-Micro describes cars of the 1990s. `probewave build` adds EPA's MOVES method."
    )


def _loaded(page: Page, totals: Result) -> None:
    scope = "in all" if page.has_truth else "from the loaded vehicles"
    st.subheader(f"How much {scope}, by each model?", anchor=False)
    note = (
        "Each model is applied to every loaded trajectory. VT-Micro describes cars of the 1990s, "
        "and gives about 1.5 times the CO2 of a new one. Where much of the driving is outside a "
        "model's range, its figure is a rough one; for MOVES, that is time between sparse reports."
    )
    if not page.has_truth:
        note += " **Totals cover the loaded vehicles only**, not all the traffic."
    page.table(
        totals,
        note=note,
        pollutant="Pollutant",
        model="Model",
        unit="Unit",
        total_amount="Total",
        amount_per_km=f"Per vehicle-{'mi' if page.units.us else 'km'}",
        driven_km="Distance driven",
        outside_range_pct="Time outside the model's range",
    )


def _choose_pollutant(*options: Result | None) -> dict[str, str]:
    pairs = [(row["model"], row["pollutant"]) for found in options if found for row in found.rows]
    model, pollutant = choose(
        "Pollutant",
        list(dict.fromkeys(pairs)),
        lambda pair: _named(*pair),
        help="HC is unburnt hydrocarbons. Add others with `probewave build --pollutants`.",
    )
    return {"model": model, "pollutant": pollutant}


def _estimated(page: Page, traffic: Result | None) -> None:
    st.subheader("What does all the traffic emit?", anchor=False)
    others = page.query("estimated_emissions")
    if not traffic and not others:
        st.info(
            "That needs a density. Run `probewave estimate` with `--model`, `--detector` or "
            "`--penetration`."
        )
        return
    if traffic:
        _traffic_totals(page, traffic)
    with st.columns(4)[0]:
        chosen = _choose_pollutant(traffic, others)
    if chosen["model"] == "moves":
        rates = page.query("moves_series", **chosen)
        note = "The estimated number of vehicles times the rate of their operating modes."
    else:
        rates = others.where("model", chosen["model"]).where("pollutant", chosen["pollutant"])
        note = (
            "The probes' own rate times the estimated number of vehicles. Sparse reports miss "
            "brief accelerations and noisy ones add false ones, so take the level as rough."
        )
    page = replace(page, units=replace(page.units, amount=rates.first["unit"]))
    _series(page, rates, _named(**chosen), note)
    if chosen["model"] == "moves":
        _places(page, page.query("moves_places", **chosen), _named(**chosen))


def _traffic_totals(page: Page, totals: Result) -> None:
    totals = totals.with_columns(unit=totals.table["total_unit"])
    trucks = _TRUCKS[totals.first["trucks_from"]].format(
        page.units.text(totals.first, "trucks_pct")
    )
    page.table(
        totals,
        note=f"{trucks} The interval covers the number of vehicles and how they were driven, but "
        "not the error of the rates or of the fleet's mix.",
        pollutant="Pollutant",
        model="Model",
        unit="Unit",
        total_amount="Total",
        low_pct="90% interval from",
        high_pct="to",
    )


def _places(page: Page, amounts: Result, name: str) -> None:
    spec = chart(
        f"{name} along the road",
        layer(
            "area",
            {"color": theme.SKY, "line": {"color": theme.BLUE}, "interpolate": "step"},
            y=number(page.units, "amount_per_km", "Amount per length of road"),
            tooltip=tips(page.units, position_km="Position", amount_per_km="Amount"),
        ),
        x=number(page.units, "position_km", "Position", zero=False, nice=False),
    )
    page.charts(amounts, spec, note="Summed over the whole recording.")


def _from_probes(page: Page) -> None:
    st.subheader("Can probes follow the road's emission rate?", anchor=False)
    scenarios = page.query("emission_scenarios")
    if not scenarios:
        st.info("That needs a calibrated site: see **Fundamental diagram** for what is missing.")
        return
    places = st.columns(4)
    with places[0]:
        pollutant = _choose_pollutant(scenarios)
    chosen: dict[str, Any] = {**pollutant, **choose_sampling(scenarios, places[1:])}
    found = scenarios.matching(**chosen)
    if not found:
        st.info("No probe reports in that case. Choose a higher penetration.")
        return
    with places[3]:
        draw = choose_draw(found[0]["draws"])
    headline = page.query("emission_headline", **chosen).first
    page = replace(page, units=replace(page.units, amount=headline["unit"]))
    page.numbers(
        headline,
        true_per_s=(
            f"{page.true('rate')} ({words.MODELS[pollutant['model']]})",
            "Mean over time, for the whole binned stretch.",
        ),
        uncorrected_pct=("Error as estimated", "Mean over time steps and draws."),
        corrected_pct=("Error once corrected", "On time that the correction was not fitted to."),
        r2=("R² of the correction", "The share of the true rate's variance that it explains."),
    )
    note = (
        "The estimate is the probes' own rate times the number of vehicles that their speeds imply "
        "(Method 1). A straight line, shown below, corrects its bias. A gap is a time with no "
        "report."
    )
    _series(page, page.query("emission_series", draw=draw, **chosen), _named(**pollutant), note)
    if page.source.holds("emission_estimator_errors"):
        _estimators(page, page.query("emission_estimators", **chosen), _named(**pollutant))
    _regression(page, chosen, headline)
    _validation(page, chosen)


def _series(page: Page, rates: Result, name: str, note: str) -> None:
    styles = {
        "estimated_per_s": ("Estimated", theme.ORANGE),
        "corrected_per_s": ("Corrected", theme.BLUE),
    }
    if page.has_truth:
        styles["true_per_s"] = ("True", theme.BLACK)
    styles = rates.known(**{c: s for c, s in styles.items() if c in rates.table.column_names})
    names = {column: label for column, (label, _) in styles.items()}
    colour = charts.colours("series", dict(styles.values()), symbolType="stroke")
    tooltip = tips(page.units, t_s="Time", **names)
    lines = [
        layer(
            "line",
            {"strokeWidth": 1.4},
            y=number(page.units, column, "Rate"),
            color={"datum": label} | {key: colour[key] for key in ("scale", "legend")},
            tooltip=tooltip,
        )
        for column, label in names.items()
    ]
    spec = chart(f"{name} on the whole stretch", *lines, height=340, x=charts.time_axis())
    page.charts(rates, spec, note=note)


def _estimators(page: Page, errors: Result, name: str) -> None:
    lines = charts.line_styles(
        "estimator",
        {
            words.ESTIMATORS["fused"]: (theme.BLUE, theme.SOLID),
            words.ESTIMATORS["ptm1"]: (theme.ORANGE, theme.DASHED),
        },
    )
    specs = [
        chart(
            f"{name}: error {where}",
            *charts.styled_lines(lines),
            x=charts.penetration_axis(errors.distinct("penetration_pct")),
            y=number(page.units, column, "Error"),
            tooltip=tips(page.units, "estimator", penetration_pct="Probes", **{column: "Error"}),
        )
        for column, where in (("weighted_pct", "in bins"), ("total_pct", "of the total"))
    ]
    note = (
        "**Fused** is what `probewave estimate` uses. **Method 1** is the paper's, and counts "
        "nothing in a bin with no report. Neither is corrected here."
    )
    page.charts(errors, *specs, across=2, note=note)


def _regression(page: Page, chosen: dict[str, Any], line: dict[str, Any]) -> None:
    units, true = page.units, page.true("rate")
    pairs = page.query("emission_regression", **chosen)
    # A few wild estimates would squeeze all other dots into a corner.
    data = page.shown(pairs)
    across, up = (
        [0, 1.2 * charts.extent(data, column, trim=0.005)[1]]
        for column in ("estimated_per_s", "true_per_s")
    )
    equal = {"color": theme.GREY, "strokeDash": theme.DASHED}
    spec = chart(
        "The correction",
        layer(
            "circle",
            {"color": theme.SKY, "size": 18, "opacity": 0.5},
            y=number(units, "true_per_s", true, domain=up),
            tooltip=tips(units, estimated_per_s="Estimated", true_per_s=true),
        ),
        layer("line", equal, y=number(units, "estimated_per_s", true)),
        layer("line", {"color": theme.BLUE}, y=number(units, "corrected_per_s", true)),
        height=360,
        x=number(units, "estimated_per_s", "Estimated rate", domain=across),
    )
    note = (
        "Each dot is one time step of one draw; zoom out for the most extreme. On the dashed line "
        "the estimate would be exact."
    )
    if line["slope"] is not None:
        note += (
            f" The solid line is the correction: **{units.text(line, 'intercept_per_s')} "
            f"{'+' if line['slope'] >= 0 else '−'} {abs(line['slope']):.3g} × estimate**."
        )
    page.charts(pairs, spec, note=note)


def _validation(page: Page, chosen: dict[str, Any]) -> None:
    result, units = page.query("emission_validation", **chosen), page.units
    highest = charts.extent(result.table, "high_pct")[1]
    lines = charts.line_styles(
        "series",
        {"Estimated": (theme.ORANGE, theme.SOLID), "Corrected": (theme.BLUE, theme.SOLID)},
    )
    specs = [
        chart(
            f"Cross validation on {words.HELD_OUT[kind]}",
            charts.spread(lines["color"], [among("held_out", kind)]),
            *charts.styled_lines(lines, [among("held_out", kind)]),
            height=320,
            x=charts.penetration_axis(result.distinct("penetration_pct")),
            y=number(units, "mean_pct", "Error of the rate", domain=[0, 1.05 * highest]),
            tooltip=tips(
                units, "series", penetration_pct="Probes", mean_pct="Error", sd_pct="Spread"
            ),
        )
        for kind in words.HELD_OUT
        if kind in result.distinct("held_out")
    ]
    note = (
        "The paper fits the correction on one set of probes and tests it on the others, which "
        "share the same true rates. Testing on other time is stricter. Bands are ± one standard "
        "deviation."
    )
    page.charts(result, *specs, across=2, note=note)
    if st.toggle("List the errors in single bins"):
        page.table(
            page.query("emission_errors", **chosen),
            sampling_period_s="Report every",
            penetration_pct="Probes",
            mean_pct="Error",
            sd_pct="Spread",
            coverage_pct="Bins covered",
        )


if __name__ == "__main__":
    frame.run("What does the traffic emit?", show)
