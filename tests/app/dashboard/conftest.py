import json
import shutil
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from builders import wavy_traffic
from streamlit.testing.v1 import AppTest

import probewave
from probewave._dashboard.server import DB_VARIABLE, SCRIPT
from probewave._engines.spark.engine import _point_at
from probewave._engines.spark.warehouse import Warehouse
from probewave._store.database import attach, quote


class Dashboard:
    """One visitor's session."""

    def __init__(self, chosen):
        self.chosen = chosen
        self.app = AppTest.from_file(str(SCRIPT), default_timeout=120)

    def open(self, page, **link):
        self.app.query_params = link
        self.app.switch_page(f"views/{page}.py")
        return self.run()

    def run(self):
        for key, value in self.chosen.items():  # AppTest drops a choice when the page changes
            self.app.session_state[key] = value
        self.app.run()
        assert not self.app.exception, self.app.exception[0].message
        return self

    def control(self, kind, label):
        [found] = [item for item in self.app.get(kind) if item.label == label]
        return found

    def set(self, label, value, kind="selectbox"):
        self.control(kind, label).set_value(value)
        return self.run()

    def click(self, label):
        self.control("button", label).click()
        return self.run()

    def ask(self, sql):
        self.app.text_area(key="query").set_value(sql)
        return self.click("Run")

    @property
    def numbers(self):
        return {metric.label: metric.value for metric in self.app.metric}

    @property
    def charts(self):
        """The spec and the data of each chart, by its title."""
        found = {}
        for chart in self.app.get("vega_lite_chart"):
            spec = json.loads(chart.proto.spec)
            found[spec["title"]] = spec, pa.ipc.open_stream(chart.proto.data.data).read_all()
        return found

    def text(self, *kinds):
        return "\n".join(item.value for kind in kinds for item in self.app.get(kind))


@pytest.fixture
def dashboard(monkeypatch):
    def start(db, **chosen):
        monkeypatch.setenv(DB_VARIABLE, str(db))
        return Dashboard(chosen)

    return start


@pytest.fixture(scope="session")
def names():
    """Names that would run as HTML, as Markdown, as SQL or as a formula."""
    return {
        "site": "<script>window.ran=1</script>![x](/fetched)'--",
        "vehicle": "=1+1<img src=/fetched onerror=window.ran=1>",
    }


def few_vehicles(hertz):
    traffic = wavy_traffic(minutes=2, hertz=hertz)
    return traffic.filter(pc.ends_with(traffic["vehicle"], "5"))


@pytest.fixture(scope="session")
def subset_db(tmp_path_factory, names):
    """A tenth of the vehicles, with awkward names, labelled as simulated."""
    traffic = few_vehicles(hertz=5)
    renamed = pc.binary_join_element_wise(names["vehicle"], traffic["vehicle"], "")
    db = tmp_path_factory.mktemp("subset") / "subset.duckdb"
    traffic = traffic.set_column(0, "vehicle", renamed)
    probewave.run(traffic, db=db, site=names["site"], traffic="subset", simulated=True)
    return db


@pytest.fixture(scope="session")
def estimate_db(tmp_path_factory):
    """Two recordings from probes: trajectories, and scattered reports that give no density."""
    db = tmp_path_factory.mktemp("estimate") / "estimate.duckdb"
    places = np.random.default_rng(0).uniform(0, [120, 400], (200, 2))
    reports = [dict(t_s=float(t), x_m=float(x), speed_mps=10.0) for t, x in places]
    files = [db.with_name("gps.parquet"), db.with_name("reports.parquet")]
    pq.write_table(few_vehicles(hertz=1), files[0])
    pq.write_table(pa.Table.from_pylist(reports), files[1])
    probewave.estimate(files, db, penetration="10%")
    return db


def trips(start, slow_mps, minutes=60, silent=(0, 0)):
    """A probe a minute from x = 5 km down to 1 km, at 25 m/s but from 3.2 to 2 km."""
    entries = np.array([60 * n for n in range(-10, minutes)])
    passing = np.cumsum([0, 1800 / 25, 1200 / slow_mps, 1000 / 25])
    since = np.arange(0, passing[-1], 10) + entries[:, None] / 60 * 3.7 % 10
    t_s = (entries[:, None] + since).ravel()
    kept = (since.ravel() <= passing[-1]) & (t_s >= 0) & (t_s < 60 * minutes)
    kept &= (t_s < 60 * silent[0]) | (t_s >= 60 * silent[1])
    ms = np.round(1000 * (start.timestamp() + t_s)).astype("int64")
    columns = dict(
        vehicle=np.repeat([f"{start:%d}-{n}" for n in range(len(entries))], since.shape[1]),
        time=pa.array(ms, pa.timestamp("ms", "UTC")),
        x_m=np.interp(since, passing, [5000, 3200, 2000, 1000]).ravel(),
    )
    return pa.table(columns).filter(kept)


@pytest.fixture(scope="session")
def daily_db(tmp_path_factory, names):
    """Two roads in Chicago's time. The first, along the equator, has a queue from 7 to 8 on Monday
    2, Tuesday 3 and Wednesday 4 March, and a worse one on Friday 6, when a detector fails.
    The second has one day of speeds alone, with a gap."""
    folder = tmp_path_factory.mktemp("daily")
    db, line, loops = folder / "daily.duckdb", folder / "road.geojson", folder / "loops.csv"
    monday = datetime(2026, 3, 2, 7, tzinfo=ZoneInfo("America/Chicago"))
    options = dict(daily=True, time_zone="America/Chicago", free_speed="90km/h")
    probewave.estimate(trips(monday, 8, 90, silent=(30, 55)), db, site="speeds", **options)
    queues = {monday + timedelta(n): mps for n, mps in {0: 8, 1: 7.5, 2: 8.5, 4: 4}.items()}
    line.write_text('{"type": "LineString", "coordinates": [[0, 0], [0.05, 0]]}')
    readings = [
        f"{station},{start + timedelta(minutes=5 * n)},{x_m},{flow}"
        for start in queues
        for n in range(12)
        for station, x_m in (("=A", 4100), ("B", 1500))
        for flow in [0 if (station, start.day) == ("B", 6) else 1200 + 24 * (-1) ** n]
    ]
    loops.write_text("\n".join(["station,time,x_m,flow_vph", *readings]))
    probes = pa.concat_tables(trips(start, mps) for start, mps in queues.items())
    options |= dict(road=line, detector=loops, simulated=True)
    probewave.estimate(probes, db, site=names["site"], **options)
    return db


@pytest.fixture(scope="session")
def loaded_db(tmp_path_factory):
    db = tmp_path_factory.mktemp("loaded") / "loaded.duckdb"
    probewave.load(few_vehicles(hertz=1), db, site="unbuilt")
    return db


@pytest.fixture(scope="session")
def spark_db(tmp_path_factory, small_db):
    """small_db as the Spark engine leaves it: the large tables are views of one Parquet folder.

    Its path would be a pattern, if it were not escaped.
    """
    (out := tmp_path_factory.mktemp("spark") / "run[1]").mkdir()
    db, folder = shutil.copy(small_db, out / "probewave.duckdb"), out / "parquet-1"
    warehouse = Warehouse(None, folder, out / "scratch")
    with attach(db, "read_write", {}) as con:
        _point_at(con, folder)
        for table in ("tracks", "truth_tracks", "track_ends", "bin_totals", "draw_bins"):
            name = f"internal.{table}"
            part = folder / name / "recording_part=1" / "part-0.parquet"
            part.parent.mkdir(parents=True)
            con.execute(
                f"copy {name} to {quote(part)}; drop table {name}; "
                f"create view {name} as from {warehouse.scan(name)}"
            ).fetchall()
    return db
