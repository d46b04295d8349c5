"""Scores the corridor's measures against every vehicle's true trip on simulated corridors.

    python benchmarks/corridor.py a b c

Probes are 3% of the vehicles, reporting every 30 s. The baselines use those probes and no model.
"""

import argparse
import json
import tempfile
from datetime import date
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
from corridor_inputs import corridor_day, draw_probes, weekdays

import probewave

SHARE, PERIOD_S = 0.03, 30
FREE_FLOW_DAY, INCIDENT_DAY = date(2026, 3, 16), date(2026, 3, 11)
SLOT_S = 300
# A trip counts as whole if its first and last points are this near the ends: two seconds' drive.
END_M = 80

# Mean time over the whole road by five minutes of departure, of trips that come within $near_m of
# both ends. The rest of the way is at each trip's own mean speed.
TRIPS = f"""
    select floor(start_s / {SLOT_S}) as slot, avg(seconds) as seconds
    from (
        select
            ($to_m - $from_m) * (epoch(max(time)) - epoch(min(time))) / (max(x_m) - min(x_m))
                as seconds,
            epoch(min(time)) as start_s
        from points
        where x_m between $from_m and $to_m
        group by vehicle
        having min(x_m) < $from_m + $near_m and max(x_m) > $to_m - $near_m
    )
    group by slot order by slot
"""
TRUE_DELAY = """
    select sum(density_vpm * 200 * 60 * greatest(0, 1 - speed_mps / free_speed_mps)) / 3600
    from read_parquet($file) join free using (x_start_m)
"""
PROBE_DELAY = f"""
    select sum({PERIOD_S} * greatest(0, 1 - speed_mps / free_speed_mps)) / 3600 / {SHARE}
    from points join free on floor(x_m / 200) * 200 = x_start_m
"""
# A true free speed for each bin: the mean of a day's first quarter hour, before the peak.
QUIET = """
    select x_start_m, sum(flow_vps) / sum(density_vpm) as free_speed_mps
    from (select *, min(utc_time) over () as first_time from read_parquet($files, filename = true))
    where utc_time::time < first_time::time + interval 15 minute
    group by x_start_m
"""


def days_of(name: str) -> list[date]:
    return [*weekdays(3), *([INCIDENT_DAY, FREE_FLOW_DAY] if name == "a" else [])]


def travel_errors(
    db: duckdb.DuckDBPyConnection, folder: Path, day: date, probes: pa.Table
) -> tuple[float, float]:
    """Mean error (%) of 5-minute mean travel times: ours, and that of the probes' own trips."""
    found = db.execute(
        f"select floor(epoch(utc_time) / {SLOT_S}) as slot, avg(travel_time_s) as seconds, "
        "min(from_x_m) as from_m, max(to_x_m) as to_m from travel_times where date = ? "
        "group by slot",
        [day],
    ).fetchnumpy()
    ends = {"from_m": found["from_m"][0], "to_m": found["to_m"][0]}
    with duckdb.connect() as con:
        con.read_parquet(str(folder / "trajectories.parquet")).create_view("points")
        true = con.execute(TRIPS, ends | {"near_m": END_M}).fetchnumpy()
    with duckdb.connect() as con:
        con.register("points", probes)
        own = con.execute(TRIPS, ends | {"near_m": 40 * PERIOD_S}).fetchnumpy()
    slots, ours, theirs = np.intersect1d(found["slot"], true["slot"], return_indices=True)
    guesses = found["seconds"][ours], np.interp(slots, own["slot"], own["seconds"])
    first, second = (100 * np.abs(guess / true["seconds"][theirs] - 1).mean() for guess in guesses)
    return first, second


def score(name: str, seed: int, scale: str, learn: bool, db: Path) -> None:
    folders = {day: corridor_day(name, day) for day in days_of(name)}
    layouts = {day: json.loads((f / "layout.json").read_text()) for day, f in folders.items()}
    probes = {
        day: draw_probes(folder, SHARE, PERIOD_S, 100 * seed + day.day)
        for day, folder in folders.items()
    }
    first = next(iter(layouts.values()))
    options: dict[str, Any] = {} if learn else {"free_speed": f"{first['free_speed_mps']}m/s"}
    if scale == "detectors":
        options["detector"] = [folder / "detectors.csv" for folder in folders.values()]
    else:
        options["penetration"] = SHARE
    tables = [table.select(["vehicle", "time", "x_m"]) for table in probes.values()]
    probewave.estimate(tables, db, daily=True, site=name, time_zone=first["time_zone"], **options)
    with duckdb.connect(db, read_only=True) as ours, duckdb.connect() as con:
        files = [str(folder / "true_bins.parquet") for folder in folders.values()]
        con.execute(f"create table free as {QUIET}", {"files": files})
        if not learn:
            con.execute("update free set free_speed_mps = ?", [first["free_speed_mps"]])
        for (day, folder), file in zip(folders.items(), files, strict=True):
            con.register("points", probes[day])
            [(true,)] = con.execute(TRUE_DELAY, {"file": file}).fetchall()
            [(plain,)] = con.execute(PROBE_DELAY).fetchall()
            [(delay, low, high)] = ours.execute(
                "select columns('^delay_vehicle_hours') from corridor_days where date = ?", [day]
            ).fetchall()
            heads = ours.execute(
                "select distinct x_m from bottlenecks where date = ? order by x_m", [day]
            ).fetchall()
            travel, plain_travel = travel_errors(ours, folder, day, probes[day])
            causes = [place["x_m"] for place in layouts[day]["bottlenecks"]]
            print(
                f"| {name} | {day} | {true:.0f} | {100 * (delay / true - 1):+.1f} "
                f"| {100 * (plain / true - 1):+.1f} | {'yes' if low <= true <= high else 'no'} "
                f"| {travel:.1f} | {plain_travel:.1f} | {causes} | {[round(x) for (x,) in heads]} |"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corridors", nargs="+", choices="abcd")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", choices=["detectors", "penetration"], default="detectors")
    parser.add_argument("--learn", action="store_true", help="give no --free-speed")
    parser.add_argument("--keep", type=Path, help="a folder for the databases")
    given = parser.parse_args()
    print(
        "| corridor | day | true delay (h) | error % | baseline % | in interval "
        "| travel time error % | baseline % | true bottlenecks (m) | found (m) |"
    )
    print("|---" * 10 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name in given.corridors:
            db = Path(given.keep or folder) / f"{name}.duckdb"
            score(name, given.seed, given.scale, given.learn, db)


if __name__ == "__main__":
    main()
