"""The script that Streamlit runs: the list of pages."""

from contextlib import closing, suppress

import duckdb
import streamlit as st

from probewave._dashboard.source import Source, served_path
from probewave._errors import ProbewaveError

PAGES = {
    "overview": "Overview",
    "vehicle": "One vehicle",
    "diagram": "Fundamental diagram",
    "road": "Road over time",
    "accuracy": "Accuracy",
    "emissions": "Emissions",
    "sql": "SQL",
}
DAILY_PAGES = {
    "corridor/days": "Corridor",
    "corridor/day": "One day",
    "corridor/map": "Map",
    "corridor/travel": "Travel time",
    "corridor/bottlenecks": "Bottlenecks",
    "corridor/reliability": "Reliability",
    "corridor/change": "Before and after",
    "emissions": "Emissions",
    "corridor/detectors": "Detectors",
    "corridor/validation": "Accuracy",
    "sql": "SQL",
}
# The column of corridor/contents.sql that says whether a page has anything to show.
_NEEDS = dict.fromkeys(DAILY_PAGES.keys() - {"corridor/reliability", "sql"}, "has_days") | {
    "corridor/map": "has_coordinates",
    "corridor/detectors": "has_detectors",
}
_ICON = (
    '<svg viewBox="0 0 16 16"><path d="M1 8Q4.5-2 8 8T15 8" fill="none" stroke="#0072b2" '
    'stroke-width="2.5" stroke-linecap="round"/></svg>'
)


def pages_for(source: Source) -> dict[str, str]:
    # The first page says why a database cannot be read.
    with suppress(ProbewaveError, duckdb.Error):
        if source.is_daily:
            held = source.query("corridor/contents").first
            return {
                name: title
                for name, title in DAILY_PAGES.items()
                if name not in _NEEDS or held[_NEEDS[name]]
            }
    return PAGES


if __name__ == "__main__":
    # The tab's icon is inline, and pages have none: Streamlit would put a page's Material icon in
    # the tab, and the browser would fetch that from Google.
    st.set_page_config(page_title="probewave", page_icon=_ICON, layout="wide")
    with closing(Source(served_path())) as opened:
        pages = pages_for(opened)
    shown = [st.Page(f"views/{name}.py", title=title) for name, title in pages.items()]
    st.navigation(shown, expanded=True).run()
