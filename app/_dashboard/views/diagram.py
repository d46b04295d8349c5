"""The page Fundamental diagram: speed and flow against density."""

import streamlit as st

from probewave._dashboard import charts, frame
from probewave._dashboard.charts import among, chart, layer, number, tips
from probewave._dashboard.page import Page
from probewave._dashboard.source import Result
from probewave._presentation import theme

_DOTS = {"Bin": theme.SKY, "Outlier": theme.RED}
_CURVES = {
    "Fit": (theme.BLACK, theme.SOLID),
    "Upper envelope": (theme.BLUE, theme.DASHED),
    "Lower envelope": (theme.BLUE, theme.DOTTED),
    "Affine LWR fit": (theme.ORANGE, theme.SOLID),
}


def show(page: Page) -> None:
    if page.is_estimate:
        _estimated(page)
        return
    points = page.query("fundamental_diagram")
    if not points:
        st.info(
            "This diagram needs true densities, and this site has none. Load a recording of all "
            "the traffic that fills at least one bin."
        )
        return
    fit = page.query("calibration").first
    note = "Each dot is one bin of this site: a short stretch of road over a few seconds."
    if fit["source"] is None:
        st.warning("No curve is fitted to this site, for this reason:")
        st.text(fit["problem"])
    else:
        page.numbers(
            fit,
            jam_density_vpm=("Jam density", "Where the fitted speed reaches zero, over all lanes."),
            capacity_vps=("Peak flow", "The top of the fitted curve, over all lanes."),
            a_m2ps=("Slope A", "The fall in speed per unit of density."),
            b_m2ps=("Spread B", "The envelopes have slopes A + B and A − B."),
            r2=("R²", "The share of the variance in speed that a straight line explains."),
            outliers=("Outliers", "Bins left out of the fit: the red crosses."),
        )
        enclosed = "enclose at least 95% of the bins under the jam density"
        if fit["source"] != "fitted":
            enclosed = "are as given"
            st.info("These constants were set with `--calibration`, not fitted to this site.")
        note += (
            " The **fit** is speed = A × (jam density − density), and holds for congestion only. "
            f"The **envelopes** {enclosed}: one density allows many speeds. The "
            "**affine LWR fit** is a straight line through flow and density; the paper rejects it "
            "for its implausible jam density, and its LWR estimator uses the black curve."
        )
    _diagram(page, points, note)


def _estimated(page: Page) -> None:
    points = page.query("estimated_diagram")
    if not points:
        st.info(
            "Probes alone give speed but no density. Run `probewave estimate` with `--model`, "
            "`--detector` or `--penetration`."
        )
        return
    page.numbers(
        page.means(),
        speed_mps="Estimated speed",
        density_vpm="Estimated density",
        flow_vps="Estimated flow",
    )
    note = (
        "Each dot is one **estimated** bin. Its density is partly inferred from its speed, so the "
        "dots lie closer to a curve than measurements would."
    )
    _diagram(page, points, note)


def _diagram(page: Page, points: Result, note: str) -> None:
    units, present = page.units, points.distinct("series")
    curves = {name: style for name, style in _CURVES.items() if name in present}
    lines = charts.line_styles("series", curves, columns=2)
    fill = charts.colours("series", _DOTS) | {"legend": None}
    bins = page.shown(points.where("series", "Bin", "Outlier"))
    density = "Estimated density" if page.is_estimate else page.true("density")
    tooltip = tips(units, "series", density_vpm="Density", speed_mps="Speed", flow_vps="Flow")
    cross = {"shape": "cross", "filled": True, "angle": 45, "size": 90, "opacity": 1}
    layers = [
        layer("circle", {"size": 22, "opacity": 0.6}, where=[among("series", "Bin")], fill=fill),
        layer("point", cross, where=[among("series", "Outlier")], fill=fill),
    ]
    if curves:
        layers.append(layer("line", {"strokeWidth": 2}, where=[among("series", *curves)], **lines))
    specs = [
        chart(
            f"{title} against density",
            *layers,
            height=540,
            x=number(units, "density_vpm", f"{density}, all lanes", zero=False),
            y=number(units, column, title, domain=[0, 1.25 * charts.extent(bins, column)[1]]),
            tooltip=tooltip,
        )
        for column, title in {"speed_mps": "Speed", "flow_vps": "Flow"}.items()
    ]
    if page.truth == "count" and not page.is_estimate:
        note += " With the paper's density, density × speed overstates the flow."
    page.charts(points, *specs, across=2, note=note)


if __name__ == "__main__":
    frame.run("How does speed fall as the road fills?", show)
