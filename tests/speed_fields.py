"""The corridor's measures over days whose speeds and densities are written down, not estimated."""

from dataclasses import dataclass
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import duckdb
import numpy as np
import pyarrow as pa

from probewave._store import local_clocks, safe_write, settings_tables
from probewave._store.database import insert_rows
from probewave.sql.catalog import models
from probewave.sql.compose import expand, to_duckdb
from probewave.udfs import registry

ZONE = "Europe/Berlin"
BIN_M, BIN_S = 200, 60
# Each bin's interval reaches this share either way, and a sum keeps NARROWING of that.
SPREAD, NARROWING = 0.2, 0.5
CO2_G_PER_VEHICLE_S, CO2_DOUBT = 2, 0.075


@dataclass
class Field:
    """A day of a road. `speed` is [minute, bin] from the hour `start_h`; NaN is a gap."""

    site: str
    day: date
    speed: np.ndarray
    flow_vps: float | np.ndarray = 1  # NaN with no scale
    start_h: float = 6
    direction: int = 1
    from_x_m: float = 0


def road(hours=3, km=6, speed=25.0):
    return np.full((round(60 * hours), round(km * 1000 / BIN_M)), speed)


def jam(speeds, minutes, metres, speed=5.0):
    """The speeds with a box of slow traffic, counted from their first minute and bin."""
    speeds = speeds.copy()
    speeds[slice(*minutes), metres[0] // BIN_M : metres[1] // BIN_M] = speed
    return speeds


def _bins(number, field):
    minute, x_bin = np.nonzero(np.isfinite(field.speed))
    speed = field.speed[minute, x_bin]
    flow = np.broadcast_to(field.flow_vps, field.speed.shape)[minute, x_bin].astype(float)
    t_bin, density = minute + round(60 * field.start_h), flow / speed
    columns = dict(recording_id=np.full(len(speed), number), t_bin=t_bin, x_bin=x_bin)
    columns |= dict(t_start_s=BIN_S * t_bin, t_end_s=BIN_S * (t_bin + 1))
    x_m = float(field.from_x_m) + BIN_M * x_bin
    columns |= dict(x_start_m=x_m, x_end_m=x_m + BIN_M, density_edie_vpm=density)
    columns |= dict(speed_mps=speed, speed_low_mps=speed, speed_high_mps=speed)
    co2 = CO2_G_PER_VEHICLE_S * density * BIN_M
    for name, unit, value in (
        ("density", "vpm", density),
        ("flow", "vps", flow),
        ("co2", "gps", co2),
    ):
        for end, factor in (("", 1), ("_low", 1 - SPREAD), ("_high", 1 + SPREAD)):
            columns[f"{name}{end}_{unit}"] = factor * value
    return pa.table({k: pa.array(v, mask=np.isnan(v)) for k, v in columns.items()})


def measured(fields, **options):
    """A connection with every relation of sql/8_corridor."""
    con = duckdb.connect()
    registry.register(con)
    safe_write.create_stored_tables(con)
    settings_tables.write(con, options)
    con.execute(
        "create table internal.grid (recording_id int, from_x_m double, from_ms bigint, "
        "bin_length_m double, bin_duration_ms bigint, x_bins int)"
    )
    for number, field in enumerate(fields, 1):
        start, end = local_clocks.day_bounds(field.day, ZONE)
        key = number, field.site, field.direction, field.day, ZONE
        insert_rows(con, "internal.days", [(*key, start, end, False, False)])
        first, last = (
            1000 * datetime.combine(field.day, time(h), ZoneInfo(ZONE)).utcoffset().seconds
            for h in (0, 23)
        )
        # Berlin's clocks change at 01:00 UTC.
        change = None if first == last else 3_600_000 + first
        insert_rows(con, "internal.local_clocks", [(number, ZONE, start, first, change, last)])
        grid = number, field.from_x_m, 0, BIN_M, 1000 * BIN_S, field.speed.shape[1]
        insert_rows(con, "internal.grid", [grid])
    con.register("bins", pa.concat_tables(_bins(n, f) for n, f in enumerate(fields, 1)))
    con.execute(
        "create table internal.estimate_results as select * not like 'co2%' from bins;"
        "create table internal.moves_bins as select recording_id, t_bin, x_bin, columns('co2') "
        "from bins"
    )
    given = {
        "internal.sum_spread": f"select *, {NARROWING}::double as narrowing from sums",
        "internal.moves_bins": "select * from internal.moves_bins",
        "internal.moves_fleet": f"select *, {CO2_DOUBT} as co2_doubt from internal.grid",
    }
    for model in models().values():
        if model.stage.startswith("8_corridor") and model.kind != "inline" and not model.replaces:
            sql = to_duckdb(expand(model, given))
            if model.kind == "macro":
                con.execute(f"create macro {model.name}({model.parameters}) as table {sql}")
            else:
                con.execute(f"create {model.kind} {model.name} as {sql}")
    return con
