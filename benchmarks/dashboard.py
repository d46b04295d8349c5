"""How soon the dashboard answers. Run `python benchmarks/dashboard.py DB`.

With two daily databases, of one day and of many, it compares each page on the two.

Times are the server's, from a click to the last element of the page: its queries, and the packing
of its charts. The browser's drawing comes on top. Libraries are loaded, but no result is cached.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any
from unittest import mock

import streamlit as st
from streamlit.testing.v1 import AppTest

from probewave._dashboard.main import pages_for
from probewave._dashboard.server import DB_VARIABLE, SCRIPT
from probewave._dashboard.source import Source

REPEATS, GROWTH_REPEATS = 3, 5
Row = tuple[str, str, str]
# One control on each page that makes it run new queries.
CONTROLS = {
    "overview": "Lane",
    "vehicle": "Vehicle",
    "diagram": "Density measured as",
    "road": "Penetration",
    "accuracy": "Density measured as",
    "emissions": "Penetration",
    "sql": "Start from an example",
    "corridor/day": "Day",
    "corridor/map": "Day",
    "corridor/travel": "Day",
}


def timed(step: Callable[[], AppTest]) -> tuple[float, float]:
    """Wall and CPU seconds."""
    wall, cpu = time.perf_counter(), time.process_time()
    app = step()
    seconds = time.perf_counter() - wall, time.process_time() - cpu
    if app.exception or app.error:
        raise RuntimeError(f"The page failed: {[item.value for item in app.exception or app.code]}")
    return seconds


def change(app: AppTest, label: str) -> Any:
    """The select box, moved to its next option; None where this database offers no choice."""
    for box in app.selectbox:
        if box.label == label and len(box.options) > 1:
            return box.select_index(0 if box.index is None else (box.index + 1) % len(box.options))
    return None


def cold(page: str) -> AppTest:
    """A page that is about to open with nothing cached."""
    st.cache_resource.clear()
    return AppTest.from_file(str(SCRIPT), default_timeout=120).switch_page(f"views/{page}.py")


def visit(page: str) -> dict[str, tuple[float, float]]:
    """Opens a page, then changes its control."""
    app = cold(page)
    times = {"open": timed(app.run)}
    if page in CONTROLS and (box := change(app, CONTROLS[page])):
        times[f"change “{CONTROLS[page]}”"] = timed(box.run)
    return times


def pages_of(db: Path) -> dict[str, str]:
    with closing(Source(db)) as source:
        return pages_for(source)


def growth(one_day: Path, many_days: Path) -> list[Row]:
    """How much longer each page takes to open on many days. The two are visited in turn."""
    rows = []
    for page, title in pages_of(many_days).items():
        times: dict[Path, list[tuple[float, float]]] = {one_day: [], many_days: []}
        # A session's first run, which is not counted, includes the set-up of the test itself.
        apps = {db: cold(page) for db in times}
        for db in [one_day, many_days] * (1 + GROWTH_REPEATS):
            st.cache_resource.clear()
            with mock.patch.dict(os.environ, {DB_VARIABLE: str(db)}):
                times[db].append(timed(apps[db].run))
        (wall, cpu), (later_wall, later_cpu) = (
            map(statistics.median, zip(*runs[1:], strict=True)) for runs in times.values()
        )
        note = f"{wall:.2f} s, then {later_wall:.2f} s; {later_cpu / cpu:.2f} times the CPU"
        if page == "corridor/change":
            note += "; one day leaves it nothing to compare"
        rows.append((f"Dashboard, {title}: many days ÷ one", f"{later_wall / wall:.2f}", note))
    return rows


def measure(db: Path) -> list[Row]:
    """(name, measured, note) for opening each page, and for changing one of its controls."""
    rows = []
    with mock.patch.dict(os.environ, {DB_VARIABLE: str(db)}):
        for page, title in pages_of(db).items():
            first, *visits = (visit(page) for _ in range(1 + REPEATS))
            for step in first:
                walls, cpus = zip(*(times[step] for times in visits), strict=True)
                note = f"median of {REPEATS}; {statistics.median(cpus):.2f} s of CPU"
                if page == "sql" and step != "open":
                    note = f"median of {REPEATS}; runs the first cookbook query in a worker"
                name = f"Dashboard, {title}: {step}"
                rows.append((name, f"{statistics.median(walls):.2f} s", note))
    return rows


if __name__ == "__main__":
    databases = [Path(name) for name in sys.argv[1:]]
    if len(databases) not in (1, 2):
        sys.exit("Usage: python benchmarks/dashboard.py DB, or ONE_DAY_DB MANY_DAYS_DB")
    print("| Measure | Measured | Note |\n|---|---|---|")
    for row in measure(*databases) if len(databases) == 1 else growth(*databases):
        print("| " + " | ".join(row) + " |")
