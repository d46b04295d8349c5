"""Turns SUMO's output into a day's tables."""

from datetime import date, timedelta
from pathlib import Path
from xml.etree import ElementTree

import duckdb
import pyarrow as pa

from .layout import START_S, Layout, midnight
from .network import LOOP_PERIOD_S, main_line

SQL = Path(__file__).parent / "sql"
# The default bins of `estimate --daily`.
BIN_M = 200
BIN_S = 60


def clock(day: date, t_s: float) -> str:
    return (midnight(day) + timedelta(seconds=t_s)).isoformat()


def _lanes(layout: Layout) -> pa.Table:
    """Through lanes count from 1 on the right, so that they keep their numbers along the road."""
    rows = [
        {
            "lane_id": f"{edge.id}_{index}",
            "from_m": edge.from_m,
            "lane": index + 1 - edge.side_lanes,
        }
        for edge in main_line(layout)
        for index in range(edge.lanes + edge.side_lanes)
    ]
    return pa.Table.from_pylist(rows)


def _loops(layout: Layout, day: date, path: Path) -> pa.Table:
    rows = []
    for interval in ElementTree.parse(path).iter("interval"):
        values = interval.attrib
        station = values["id"].partition("_")[0]
        if START_S <= float(values["begin"]) < layout.end_s:
            rows.append(
                {
                    "station": station,
                    "time": clock(day, float(values["begin"])),
                    "x_m": layout.stations[station],
                    "vehicles": int(values["nVehContrib"]),
                    "speed_mps": float(values["speed"]),
                    "occupancy_pct": float(values["occupancy"]),
                }
            )
    return pa.Table.from_pylist(rows)


def write_tables(layout: Layout, day: date, fcd: Path, loops: Path, folder: Path) -> None:
    extent = {
        "midnight_s": int(midnight(day).timestamp()),
        "end_s": layout.end_s,
        "length_m": layout.length_m,
    }
    bins = extent | {"start_s": START_S, "bin_m": BIN_M, "bin_s": BIN_S}
    outputs = {
        "trajectories.parquet": extent,
        "true_bins.parquet": bins,
        "detectors.csv": {"period_s": LOOP_PERIOD_S},
    }
    with duckdb.connect() as con:
        con.register("lanes", _lanes(layout))
        con.register("loops", _loops(layout, day, loops))
        con.execute(f"create table steps as {(SQL / 'steps.sql').read_text()}", {"fcd": str(fcd)})
        for name, parameters in outputs.items():
            path = folder / name
            query = (SQL / f"{path.stem}.sql").read_text()
            options = "compression zstd" if path.suffix == ".parquet" else "header"
            con.execute(f"copy ({query}) to $path ({options})", parameters | {"path": str(path)})
