"""Made-up detector readings with a known answer, and quick ways to take them in and screen them."""

from functools import cache

import duckdb
import numpy as np
import pyarrow as pa
from builders import rows

from probewave._intake.detectors import store_detectors
from probewave._intake.report import LoadReport
from probewave._options.detectors import DetectorOptions
from probewave._options.loading import LoadOptions
from probewave._store import safe_write
from probewave._store.days import Days, make_daily
from probewave.sql.catalog import models
from probewave.sql.compose import duckdb_sql

STEP_S = 300


@cache
def _database():
    con = duckdb.connect()
    safe_write.create_stored_tables(con)
    return con


def empty_database():
    """The stored tables, with no rows. It is one database, emptied for each caller."""
    con = _database()
    listed = "select table_name from duckdb_tables() where schema_name = 'internal'"
    names = {name for (name,) in con.execute(listed).fetchall()} - {"format"}
    con.execute("; ".join(f"delete from internal.{name}" for name in names)).fetchall()
    return con


def take_in(con, detector=None, **given):
    """Stores detector files as `estimate --daily` would, and gives the report."""
    own = {name: given.pop(name) for name in DetectorOptions.names() & given.keys()}
    reading, report = LoadOptions.from_keywords(**given), LoadReport()
    make_daily(con)
    days = Days(con, reading.site, reading.time_zone)
    store_detectors(
        con, DetectorOptions.from_keywords(detector=detector, **own), reading, report, days
    )
    return report


def screen(con):
    """Builds the detectors' models on what is stored."""
    for model in models().values():
        if model.stage.endswith("0_detectors") and model.kind != "inline":
            create = f"create or replace {model.kind} {model.name} as {duckdb_sql(model.name)}"
            con.execute(create).fetchall()


def day_of_traffic(stations=7, seed=0, step_s=STEP_S, peak_vph=5000):
    """Counts and speeds by station and interval: two peaks, a quiet night, ramps and chance."""
    rng = np.random.default_rng(seed)
    hour = np.arange(0, 24, step_s / 3600)
    shape = 0.06 + sum(np.exp(-(((hour - h) / w) ** 2)) for h, w in ((8, 2), (17, 3))) * 0.7
    shape += 0.3 * np.exp(-(((hour - 13) / 5) ** 2))
    ramps = rng.uniform(0.9, 1.1, (stations, 1))
    counts = rng.poisson(ramps * shape * peak_vph * step_s / 3600).astype(float)
    return counts, rng.normal(29, 0.8, counts.shape)


def insert(con, table, **columns):
    con.register("given", pa.table(columns))
    con.execute(f"insert into internal.{table} by name from given").fetchall()
    con.unregister("given")


def usable(con, *columns):
    """The usable readings in order, with their time as text in UTC and positions as in the file."""
    screen(con)
    named = {
        "utc": "strftime(epoch_ms(start_ms + t_ms), '%Y-%m-%d %H:%M:%S')",
        "lasts_s": "(until_ms - t_ms) // 1000",
        "x": "round(x_m * direction, 1)",
        "vph": "round(3600 * flow_vps, 3)",
        "mps": "round(speed_mps, 3)",
        "occupancy": "round(occupancy, 4)",
    }
    listed = ", ".join(named.get(column, column) for column in columns)
    return con.execute(
        f"select {listed} from internal.usable_readings inner join internal.days "
        "using (recording_id) order by direction desc, start_ms + t_ms, x_m * direction"
    ).fetchall()


def set_aside(con):
    """Rows by reason, before screening. It also checks that every row is accounted for."""
    [sums] = rows(
        con,
        "select (select sum(rows_read) from internal.files) as read, "
        "(select sum(points) from internal.recording_files) as kept",
    )
    reasons = dict(
        con.execute("select reason, count(*) from internal.rejected group by 1").fetchall()
    )
    assert sums["read"] == sums["kept"] + sum(reasons.values())
    return reasons
