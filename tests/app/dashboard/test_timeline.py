"""Times of day on the pages of a recording, also in the databases of an earlier release."""

import gzip
import json
import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
import vl_convert
from builders import query

from probewave._dashboard import charts
from probewave._dashboard.main import PAGES
from probewave._dashboard.timeline import Timeline

pytestmark = pytest.mark.slow

RELEASE = Path(__file__).parents[2] / "promises" / "f9156de"
HOUR_MS = 3_600_000


@pytest.mark.parametrize("name", ["study", "estimate", "with_own_table"])
def test_every_page_opens_a_database_of_format_1_without_a_write(dashboard, tmp_path, name):
    db = tmp_path / "old.duckdb"
    db.write_bytes(content := gzip.decompress((RELEASE / f"{name}.duckdb.gz").read_bytes()))
    [(start,), *_] = query(db, "select start_time from recordings")
    shown = dashboard(db)
    for page in PAGES:
        assert not shown.open(page).app.error, shown.text("code")
        assert shown.charts or shown.numbers or page == "sql", page
        if page == "road":
            assert shown.numbers["When"].endswith(" s") == (start is None)
            assert ("(UTC)" in json.dumps(next(iter(shown.charts.values()))[0])) == bool(start)
    assert db.read_bytes() == content


def test_an_axis_reads_the_local_clock_through_a_change_of_the_clocks():
    # Berlin's went from 02:00 to 03:00, an hour into this recording.
    start = datetime(2026, 3, 29, tzinfo=UTC)
    berlin = Timeline("Europe/Berlin", 1000 * int(start.timestamp()), HOUR_MS, HOUR_MS, 2 * HOUR_MS)
    assert berlin.local_time(3599) == datetime(2026, 3, 29, 1, 59, 59)
    assert berlin.local_time(3600) == datetime(2026, 3, 29, 3)
    spec = charts.chart("", charts.layer("point"), x=charts.time_axis([0, 7200]), zoom=False)
    spec = berlin.on_the_clock(spec, 0) | {"width": 800, "data": {"values": [{"t_s": 0}]}}
    texts = re.findall(r">([^<>]+)</text>", vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))
    assert texts == [
        *("01:00", "01:15", "01:30", "01:45", "03:00", "03:15", "03:30", "03:45", "04:00"),
        "Time from Sun 29 Mar 2026 (Europe/Berlin)",
    ]
