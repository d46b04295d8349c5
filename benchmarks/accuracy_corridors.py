"""The parts of accuracy.py that score corridors: simulated mornings, I-5 and Mobile Century.

PROBEWAVE_SCORED picks corridors (`ad`), and PROBEWAVE_FEEDS the feeds by their places (`016`).
"""

import os
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from accuracy_cases import query
from corridor_inputs import corridor_day, draw_probes, weekdays
from inputs import real_data

import probewave

Row = Sequence[str]
# Corridor d was kept out of the choice of defaults.
_CORRIDORS = os.environ.get("PROBEWAVE_SCORED", "abcd")
_DAYS = 3
_QUEUE_MPS = 60 / 3.6
_LOOPS = """
    select station, time::varchar as time, x_m, flow_vph, speed_kmh, occupancy
    from read_csv($path, types = {'time': 'varchar'})
    where $stations = 'all' or (station = 'S3' and ($stations = 'one' or time[12:16] < '07:30'))
"""
_SCORE = f"""
    with bins as (
        select e.*, t.speed_mps as v, t.density_vpm as k, t.flow_vps as q,
            t.speed_mps < {_QUEUE_MPS} as queued
        from estimated_bins as e inner join truth as t using (utc_time, x_start_m)
    )
    select 100 * sum(abs(density_vpm - k)) / sum(k) as density,
        100 * sum(abs(flow_vps - q)) / sum(q) as flow,
        100 * sum(density_vpm) / sum(k) - 100 as hours,
        100 * avg((k between density_low_vpm and density_high_vpm)::int) filter (queued) as queue,
        100 * avg((k between density_low_vpm and density_high_vpm)::int) filter (not queued) as free
    from bins
"""
# A straight line between the stations, and a copy of the nearest.
_BASELINES = """
    with counted as (
        select time::timestamptz at time zone 'UTC' as t, x_m, flow_vph / 3600 as q from loops
    ),
    sides as (
        select truth.flow_vps, x_start_m + 100 as x,
            max((x_m, q)) filter (x_m <= x) as before, min((x_m, q)) filter (x_m > x) as after,
            arg_min(q, (abs(x_m - x), x_m)) as nearest
        from truth inner join counted on utc_time >= t and utc_time < t + interval 5 minutes
        group by utc_time, x_start_m, truth.flow_vps
    )
    select 100 * least(
        sum(abs(nearest - flow_vps)),
        sum(abs(flow_vps - coalesce(
            before[2] + (after[2] - before[2]) * (x - before[1]) / (after[1] - before[1]), nearest
        )))
    ) / sum(flow_vps) as flow
    from sides
"""
_I5 = """
    select replace(timestamp, 'Z', '')::timestamp as time, station_id::varchar as station,
        round((max(milepost) over () - milepost) * 1609.344, 1) as x_m, speed as speed_kmh,
        flow as true_vph, (dense_rank() over (order by milepost) - 1) % 3 = 0 as given,
        case when given then flow end as flow_vph
    from read_csv($path, types = {'timestamp': 'varchar'})
"""
_I5_SCORE = f"""
    with given as (select time, x_m, flow_vph from stations where given),
    hidden as (
        select h.*, true_vph / 3600 as q, true_vph / speed_kmh / 1000 as k,
            speed_kmh / 3.6 < {_QUEUE_MPS} as queued,
            a.flow_vph + (b.flow_vph - a.flow_vph) * (h.x_m - a.x_m) / (b.x_m - a.x_m) as line_vph
        from stations as h
        asof inner join given as a on h.time = a.time and h.x_m >= a.x_m
        asof inner join given as b on h.time = b.time and h.x_m <= b.x_m
        where not h.given
    )
    select coalesce(time::date::varchar, 'all three') as day,
        100 * sum(abs(flow_vps - q)) / sum(q) as flow,
        100 * sum(abs(line_vph / 3600 - q)) / sum(q) as line,
        100 * avg((k between density_low_vpm and density_high_vpm)::int) filter (queued) as queue,
        100 * avg((k between density_low_vpm and density_high_vpm)::int) filter (not queued) as free
    from hidden inner join estimated_bins
        on time = local_time and x_m >= x_start_m and x_m < x_end_m
    group by rollup (time::date) order by day
"""
_CENTURY_SCORE = """
    with hidden as (
        select h.t, h.x, h.q, arg_min(g.q, abs(g.x - h.x)) as nearest
        from loops as h inner join loops as g on h.t = g.t and g.given and not h.given group by all
    ),
    found as (
        select q, nearest, avg(flow_vps) as flow from hidden inner join estimated_bins
            on t_start_s >= t and t_start_s < t + 300 and x >= x_start_m and x < x_end_m
        group by t, x, q, nearest
    )
    select 100 * avg(abs(flow / q - 1)) as flow, 100 * avg(abs(nearest / q - 1)) as copy from found
"""


class Feed(NamedTuple):
    """`stations` on the last morning are all, one, failing (one, until 07:30) or none."""

    name: str
    share: float = 0.03
    stations: str = "all"
    trucks_only: bool = False
    # Whether the mornings are days of one database, so that the last has two before it.
    history: bool = False


_FEEDS = (
    Feed("3%, five detectors"),
    Feed("1%, five detectors", share=0.01),
    Feed("3%, all trucks, five detectors", trucks_only=True),
    Feed("3%, one detector", stations="one"),
    Feed("3%, one detector that fails halfway", stations="failing"),
    Feed("3%, known penetration only", stations="none"),
    Feed("3%, no detector, after two days with five", stations="none", history=True),
)


def _row(db: Path, sql: str, **tables: pa.Table) -> list[dict[str, Any]]:
    with probewave.connect(db) as con:
        return query(sql, con=con, **tables).to_pylist()


def _morning(db: Path, corridor: str, day: date, feed: Feed) -> dict[str, Any]:
    folder, probes = corridor_day(corridor, day), db.with_name(f"{day}.parquet")
    drawn = draw_probes(folder, feed.share, 30, day.day, trucks_only=feed.trucks_only)
    pq.write_table(drawn.select(["vehicle", "time", "x_m"]), probes)
    loops = query(_LOOPS, {"path": str(folder / "detectors.csv"), "stations": feed.stations})
    scale: dict[str, Any] = {"detector": loops}
    if feed.stations == "none":
        scale = {} if feed.history else {"penetration": feed.share}
    probewave.estimate(probes, db, daily=True, site="road", time_zone="Europe/Berlin", **scale)
    truth = pq.read_table(folder / "true_bins.parquet")
    [found] = _row(db, _SCORE, truth=truth)
    if feed.stations in ("all", "one"):
        found["baseline"] = query(_BASELINES, loops=loops, truth=truth)["flow"][0].as_py()
    return found


def _mornings(folder: Path, corridor: str, feed: Feed) -> Iterator[dict[str, Any]]:
    *earlier, last = days = weekdays(_DAYS)
    db = folder / "corridor.duckdb"
    for day in [last] if feed.history else days:
        db.unlink(missing_ok=True)
        for before in earlier if feed.history else ():
            _morning(db, corridor, before, feed._replace(stations="all"))
        yield _morning(db, corridor, day, feed)


def corridors(folder: Path) -> Iterator[Row]:
    """Sum of errors ÷ sum of truth on simulated corridors, with a report every 30 s (%)."""
    yield (
        "Feed",
        "Corridor",
        "Density",
        "Flow",
        "Baseline",
        "Vehicle-hours",
        "Inside: queue",
        "free",
    )
    wanted = os.environ.get("PROBEWAVE_FEEDS")
    for feed in [_FEEDS[int(number)] for number in wanted] if wanted else _FEEDS:
        for corridor in _CORRIDORS:
            found = list(_mornings(folder, corridor, feed))
            names = ("density", "flow", "baseline", "hours", "queue", "free")
            means = [np.mean([abs(one.get(name, np.nan)) for one in found]) for name in names]
            cells = [f"{mean:.1f}" for mean in means[:4]] + [f"{mean:.0f}" for mean in means[4:]]
            yield feed.name, corridor, *(cell.replace("nan", "-") for cell in cells)


def interstate(folder: Path) -> Iterator[Row]:
    """Sum of errors ÷ sum of flow at the two thirds of I-5's stations that give only speed (%)."""
    yield "Day", "`fused`", "Straight lines", "Density inside: queue", "free"
    if path := real_data("corridor/i5_south.csv.gz"):
        stations, db = query(_I5, {"path": str(path)}), folder / "i5.duckdb"
        given = stations.select(["station", "time", "x_m", "flow_vph", "speed_kmh"])
        probewave.estimate(db=db, detector=given, time_zone="America/Los_Angeles")
        for row in _row(db, _I5_SCORE, stations=stations):
            day, flow, line, queue, free = row.values()
            yield day, f"{flow:.1f}", f"{line:.1f}", f"{queue:.0f}", f"{free:.0f}"


def century(folder: Path) -> Iterator[Row]:
    """Mean relative error of 5-minute flow at Mobile Century's hidden loops (%)."""
    yield "Loops given", "`fused`", "Copy of the nearest"
    gps, counts = (
        real_data("mobile_century_gps.csv"),
        real_data("corridor/mobile_century_loops.csv"),
    )
    if not gps or not counts:
        return
    trips = 'select veh_id as vehicle, "time" as t_s, pos as x_m from read_csv($path)'
    pq.write_table(query(trips, {"path": str(gps)}), probes := folder / "century.parquet")
    bins = {"from_x": "0m", "from_time": "0s", "bin_length": "200m", "bin_duration": "60s"}
    for places in ([2205], [370, 2205, 3991]):
        loops = query(
            "select t_start as t, location as x, count / 300 as q, round(x) in $places as given "
            "from read_csv($path)",
            {"path": str(counts), "places": places},
        )
        db, given = folder / "century.duckdb", query("select t, x, q from l where given", l=loops)
        probewave.estimate(probes, db, detector=given, **bins)
        [found] = _row(db, _CENTURY_SCORE, loops=loops)
        yield str(len(places)), f"{found['flow']:.1f}", f"{found['copy']:.1f}"
