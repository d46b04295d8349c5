"""Simulates one morning of one corridor, and writes its folder."""

import json
import tempfile
from dataclasses import asdict
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import duckdb

from .demand import seed_of, write_demand
from .layout import START_S, WARM_UP_S, ZONE, Layout
from .network import write_loops, write_network
from .observe import SQL, clock, write_tables
from .picture import draw_speeds
from .sumo_files import run_tool

# The first minutes of every profile are light enough to show the speed of an empty road.
QUIET_MIN = 10


def _run_sumo(layout: Layout, day: date, folder: Path, scratch: Path) -> None:
    run_tool(
        "sumo",
        {
            "net-file": write_network(layout, folder / "net.xml", scratch),
            "additional-files": write_loops(layout, folder / "e1.add.xml", "e1.xml"),
            "route-files": write_demand(layout, day, scratch / "routes.xml"),
            "seed": seed_of(layout, day),
            "begin": START_S - WARM_UP_S,
            # The report at the end of the morning completes its last bin.
            "end": layout.end_s + 1,
            # Either would take a vehicle off the road, and spoil the counts.
            "time-to-teleport": -1,
            "collision.action": "warn",
            "collision.mingap-factor": 0,
            "no-step-log": "true",
            "no-warnings": "true",
            "device.fcd.begin": START_S,
            "fcd-output": scratch / "fcd.parquet",
            "fcd-output.attributes": "type,speed,pos,lane",
            "stop-output": scratch / "stops.xml",
            "statistic-output": scratch / "statistics.xml",
        },
    )


def _incident(layout: Layout, day: date, stops: Path) -> dict[str, object] | None:
    incident = layout.incident_on(day)
    if incident is None:
        return None
    stop = next(ElementTree.parse(stops).iter("stopinfo")).attrib
    start, end = (clock(day, float(stop[key])) for key in ("started", "ended"))
    return {"x_m": incident.x_m, "lane": 1, "start": start, "end": end}


def _facts(layout: Layout, day: date, folder: Path, scratch: Path) -> dict[str, object]:
    """What is true of this day, beyond its tables."""
    statistics = {
        part.tag: part.attrib for part in ElementTree.parse(scratch / "statistics.xml").iter()
    }
    quiet = {"true_bins": str(folder / "true_bins.parquet"), "quiet_min": QUIET_MIN}
    with duckdb.connect() as con:
        [(free_speed_mps,)] = con.execute((SQL / "free_speed.sql").read_text(), quiet).fetchall()
    free_flow = day in layout.free_flow_dates
    return {
        "name": layout.name,
        "description": layout.description,
        "car_following": layout.drivers["all"]["carFollowModel"],
        "time_zone": ZONE.key,
        "start": clock(day, START_S),
        "end": clock(day, layout.end_s),
        "length_m": layout.length_m,
        "sections": [asdict(section) for section in layout.sections],
        "on_ramps": [asdict(ramp) for ramp in layout.on_ramps],
        "off_ramps": [asdict(ramp) for ramp in layout.off_ramps],
        "stations": layout.stations,
        "truck_share": layout.truck_share,
        "free_speed_mps": free_speed_mps,
        "free_flow": free_flow,
        "bottlenecks": [] if free_flow else layout.bottlenecks,
        "incident": _incident(layout, day, scratch / "stops.xml"),
        "teleports": int(statistics["teleports"]["total"]),
        "collisions": int(statistics["safety"]["collisions"]),
    }


def simulate_day(layout: Layout, day: date, root: Path) -> Path:
    """Write `root/<name>/<date>`, which must not exist. It appears whole or not at all."""
    target = root / layout.name / day.isoformat()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=root, prefix=".") as name:
        scratch = Path(name)
        folder = scratch / "day"
        folder.mkdir()
        _run_sumo(layout, day, folder, scratch)
        write_tables(layout, day, scratch / "fcd.parquet", folder / "e1.xml", folder)
        facts = _facts(layout, day, folder, scratch)
        (folder / "layout.json").write_text(json.dumps(facts, indent=2) + "\n")
        title = f"Corridor {layout.name}, {day} (simulated)"
        draw_speeds(layout, folder / "true_bins.parquet", title, folder / "speed.png")
        folder.rename(target)
    return target
