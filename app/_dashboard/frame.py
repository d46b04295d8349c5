"""What surrounds every page: the sidebar, the labels on the data, and missing databases."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import duckdb
import streamlit as st

from probewave._errors import ProbewaveError
from probewave._presentation.units import Units
from probewave._store.database import first_line

from . import address, corridor_page, welcome
from .controls import choose, choose_units
from .corridor_page import Corridor
from .page import Page, problem, timeline_of
from .source import Source, Stamp, served_path, stamp_of

_TRUTHS = {"edie": "Time spent (Edie)", "count": "Vehicles seen (the paper)"}
_TRAFFIC = {
    "suspect": "**This looks like only part of the traffic**, so its densities and flows are "
    "probably too low. Load it with `--traffic subset` or `--traffic complete` to say which it is.",
    "subset": "**Only part of the traffic is recorded**, so there is no true density or flow.",
}
# Streamlit's captions are too faint to explain a chart, and in a narrow window it cuts off units.
_STYLE = """<style>
[data-testid=stCaptionContainer] {opacity: 0.85}
[data-testid=stMetric] * {white-space: normal !important}
</style>"""


def run(
    question: str, show: Callable[[Page], None], needs_build: bool = True, whole_db: bool = False
) -> None:
    """Draws a page under its question, or says why it cannot be drawn."""
    with _opened() as source, _explained():
        recordings = source.query("recordings").rows if source.holds("recordings") else []
        if source.is_daily and not whole_db:
            _show_corridor(source, question, show, "day")
            return
        if not recordings and not source.is_daily:
            welcome.show(source.path)
            return
        page = Page(source, next(iter(recordings), {}), None, "edie", Units())
        if not whole_db:
            with st.sidebar:
                page = _sidebar(source, recordings)
        st.title(question, anchor=False)
        _label(recordings if whole_db else [page.recording], page, whole_db)
        if page.layout is None and not whole_db:
            st.info("This recording is loaded but not built. To get its results, run:")
            st.code(command(source, "build"), language=None)
        if page.layout is not None or not needs_build:
            show(page)


def run_corridor(
    question: str, show: Callable[[Corridor], None], scope: str, needs_days: bool = True
) -> None:
    """The same for a page of a daily database. `scope` is that of `corridor_page.sidebar`."""
    with _opened() as source, _explained():
        _show_corridor(source, question, show, scope, needs_days)


def command(source: Source, name: str) -> str:
    return f"probewave {name} --db {shlex.quote(str(source.path))}"


def _show_corridor(
    source: Source,
    question: str,
    show: Callable[[Corridor], None],
    scope: str,
    needs_days: bool = True,
) -> None:
    with st.sidebar:
        page = corridor_page.sidebar(source, source.query("recordings").rows, scope)
    st.title(question, anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(page.heading + ("" if scope == "road" else f" · {page.dates}"), width="content")
        if page.recording["site_simulated"]:
            st.badge("**Simulated data**", color="orange", icon=":material/science:")
    if needs_days and not page.road["days"]:
        st.info("These segments do not join into one road. **Reliability** scores each of them.")
    else:
        show(page)


@contextmanager
def _opened() -> Iterator[Source]:
    with closing(Source(served_path())) as source:
        with st.sidebar:
            _watch(source.path, source.stamp)
        st.html(_STYLE)
        notice = st.empty()
        address.begin()
        yield source
        address.publish()
        if missed := address.missed():
            notice.warning(
                f"This link asks for a choice that the database lacks: **{', '.join(missed)}**. "
                "The page shows another."
            )


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except ProbewaveError as error:
        problem("The database cannot be read.", error)
    except duckdb.Error as error:
        headline = "A query failed. `probewave build` brings a database up to date."
        problem(headline, first_line(error))


@st.fragment(run_every=3)
def _watch(path: Path, drawn_from: Stamp) -> None:
    """Draws the page again when the database has been rebuilt."""
    if stamp_of(path) != drawn_from:
        st.rerun()


def _sidebar(source: Source, recordings: list[dict[str, Any]]) -> Page:
    by_name = {row["recording"]: row for row in recordings}
    name = choose("Recording", list(by_name), help="One observation of one road and direction.")
    layout = None
    if source.holds("bin_layout"):
        layout = next(iter(source.query("layout", recording=name).rows), None)
    units = choose_units(Units())
    truth = layout["truth"] if layout else "edie"
    if layout and by_name[name]["traffic"] != "subset":
        truth = choose(
            "Density measured as",
            list(_TRUTHS),
            _TRUTHS,
            default=truth,
            help="Edie's density is the usual one: time spent in a bin ÷ its area. The paper "
            "counts every vehicle seen in the bin, which gives more. Both cover all lanes.",
        )
    st.caption(
        "Point at a chart for values. Ctrl + scroll zooms, a drag pans, a double click resets."
        "\n\n"
        "“The paper” is Piccoli, Han, Friesz, Yao and Tang (2015), *Second order models and "
        "traffic data from mobile sensors*."
    )
    return Page(source, by_name[name], layout, truth, units, timeline_of(source, by_name[name]))


def _label(recordings: list[dict[str, Any]], page: Page, whole_db: bool) -> None:
    if recordings and all(row["simulated"] for row in recordings):
        st.info("**Simulated data.** No real road was measured.", icon=":material/science:")
    elif any(row["site_simulated"] for row in recordings):
        scope = "database" if whole_db else "site"
        st.info(f"This {scope} includes **simulated data**.", icon=":material/science:")
    if whole_db:
        if any(row["traffic"] == "suspect" for row in recordings):
            st.warning("Rows whose `traffic` is `suspect` look like only part of the traffic.")
    elif page.is_estimate:
        st.info("**Estimated from probes alone.** There is no truth to compare with.")
        if page.query("estimate_warnings").matching(kind="simulated_model"):
            st.warning("Densities rest on a model that was learned on **simulated** traffic.")
    elif warning := _TRAFFIC.get(page.recording["traffic"]):
        st.warning(warning)
