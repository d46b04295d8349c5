"""Writes the inputs of the benchmarks, the large ones by tiling a small recording."""

import os
import random
from importlib.resources import files
from pathlib import Path

import duckdb

I80_ROWS = 4_570_000

# Each trip starts at frame 0 here, and gets its place in time when it is tiled.
_US101 = """
    select Vehicle_ID || '/' || Total_Frames as trip, Local_Y as y_ft, v_Vel as v, v_Acc as a,
        Frame_ID - min(Frame_ID) over (partition by Vehicle_ID, Total_Frames) as frame
    from read_csv($path)
"""
_DEMO = """
    select vehicle as trip, round(x_m / 0.3048, 3) as y_ft, 0.0 as v, 0.0 as a,
        round(10 * (t_s - min(t_s) over (partition by vehicle)))::bigint as frame
    from read_parquet($path)
"""
# As at I-80: periods of about 15 minutes and 1.5 million rows, with two vehicles entering a second.
_TILED = """
    with trips as (
        select trip, count(*) as frames, row_number() over (order by trip) - 1 as place
        from source group by trip
    ),
    vehicles as (
        select *, row_number() over (partition by period order by tile, place) as id
        from (
            select *, (sum(frames) over (order by tile, place) - 1) // 1523334 as period,
                sum(frames) over (order by tile, place) as so_far
            from trips, range($rows // (select count(*) from source) + 1) as tiles (tile)
        )
        where so_far <= $rows
    )
    select id as Vehicle_ID, 4 * id + frame as Frame_ID, frames as Total_Frames,
        (1113433135000 + period * 1500000 + 100 * Frame_ID)::bigint as Global_Time,
        round(6 + 12 * (id % 6) + hash(id, frame) % 1000 / 1000, 3) as Local_X, y_ft as Local_Y,
        round(6042800 + y_ft * 0.12 + Local_X, 3) as Global_X,
        round(2133100 + y_ft * 0.99, 3) as Global_Y, 14.3 as v_Length, 6.4 as v_Width,
        2 as v_Class, v as v_Vel, a as v_Acc, 1 + id % 6 as Lane_ID,
        greatest(id - 6, 0) as Preceding, id + 6 as Following,
        round(30 + hash(frame, id) % 6000 / 100, 2) as Space_Headway,
        round(1 + hash(frame, id) % 300 / 100, 2) as Time_Headway
    from vehicles inner join source using (trip)
    order by period, id, frame
"""
_PADDED = (
    "%5d %5d %5d %13d %8.3f %9.3f %12.3f %12.3f %5.1f %4.1f %2d %6.2f %7.2f %2d %5d %5d %7.2f %8.2f"
)


def real_data(name: str) -> Path | None:
    path = Path(os.environ.get("PROBEWAVE_TEST_DATA", ""), name)
    return path if path.is_file() else None


def demo_recording() -> Path:
    return Path(str(files("probewave") / "_demo" / "freeway.parquet"))


def origin() -> str:
    return "raw US-101" if real_data("us101_raw.csv.gz") else "the simulated demo"


def small_probes(path: Path, rows: int) -> Path:
    """Made-up vehicles, 20 s apart, that each report 30 positions 3 s apart."""
    draw = random.Random(1)
    lines = [
        f"{car},{20 * car + t},{speed * t + draw.gauss(0, 0.5):.2f}\n"
        for car, speed in enumerate(draw.uniform(12, 20) for _ in range(rows // 30))
        for t in range(0, 90, 3)
    ]
    path.write_text("vehicle,t_s,x_m\n" + "".join(lines))
    return path


def ngsim_file(path: Path, rows: int) -> Path:
    """NGSIM's 18 columns: CSV with a header, Parquet, or padded text, by the path's suffix."""
    if path.exists():
        return path
    real = real_data("us101_raw.csv.gz")
    with duckdb.connect(config={"temp_directory": str(path.parent / "spill")}) as con:
        source = f"create table source as {_US101 if real else _DEMO}"
        con.execute(source, {"path": str(real or demo_recording())}).fetchall()
        table = con.sql(_TILED.replace("$rows", str(rows)))
        partial = str(path.with_suffix(".partial"))
        if path.suffix == ".parquet":
            table.write_parquet(partial)
        elif path.suffix == ".csv":
            table.write_csv(partial)
        else:
            cells = ", ".join(
                f"{name}::{'bigint' if form.endswith('d') else 'double'}"
                for name, form in zip(table.columns, _PADDED.split(), strict=True)
            )
            table.select(f"printf('{_PADDED}', {cells})").write_csv(partial, header=False)
    return Path(partial).rename(path)
