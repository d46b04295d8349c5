"""Puts faults into sound detector readings, and counts what screening sets aside.

    PROBEWAVE_TEST_DATA=DIR python benchmarks/detector_faults.py [CORRIDOR...]

It uses the simulated corridors that are named, with 3% of probes, or else I-5 with none.
"""

import os
import sys
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pyarrow as pa
from corridor_inputs import corridor_day, draw_probes

from probewave._store import safe_write
from probewave.sql.catalog import models
from probewave.sql.compose import duckdb_sql

STEP_MS = 300_000
# Each station fails in one trial, with sound stations on both sides.
EVERY = 5
SPIKES = 8

Fault = Callable[[np.ndarray], np.ndarray]
SPIKE: Fault = lambda values: np.where(np.arange(len(values)) % SPIKES, values, 4 * values)  # noqa: E731
FAULTS: dict[str, tuple[str, Fault]] = {
    "none": ("flow", lambda values: values),
    "dead": ("flow", lambda values: 0 * values),
    "stuck count": ("flow", lambda values: np.full(len(values), values[0])),
    "spikes of four times": ("flow", SPIKE),
    "counts half": ("flow", lambda values: values / 2),
    "counts two thirds": ("flow", lambda values: values * 2 / 3),
    "counts double": ("flow", lambda values: values * 2),
    "stuck speed": ("speed", lambda values: np.full(len(values), values[0])),
    "a false jam at 15 km/h": ("speed", lambda values: 4 + values / 100),
}


class Day(NamedTuple):
    start_ms: int
    x_m: np.ndarray
    # By station and interval.
    values: dict[str, np.ndarray]
    probes: pa.Table | None


def _day(query: str, probes: pa.Table | None = None) -> Day:
    found = duckdb.sql(f"from ({query}) order by x_m, t_ms").fetchnumpy()
    x_m = np.unique(found["x_m"])
    names = ("flow", "speed", "occupancy")
    values = {n: np.ma.filled(found[n], np.nan).reshape(len(x_m), -1) for n in names}
    return Day(int(found["t_ms"][0]), x_m, values, probes)


def i5_days() -> Iterator[Day]:
    """Its first day is left out, since the source filled in 13 of its stations."""
    path = Path(os.environ["PROBEWAVE_TEST_DATA"]) / "corridor" / "i5_south.csv.gz"
    for day in ("2026-04-03", "2026-04-08"):
        yield _day(
            "select epoch_ms(timestamp) as t_ms, -1609.344 * milepost as x_m, flow / 3600 as flow, "
            f"speed / 3.6 as speed, occupancy from '{path}' where date = '{day}'"
        )


def simulated_days(names: list[str]) -> Iterator[Day]:
    for name in names:
        for day in (2, 3, 4):
            folder = corridor_day(name, date(2026, 3, day))
            yield _day(
                "select epoch_ms(time) as t_ms, x_m::double as x_m, flow_vph / 3600 as flow, "
                f"speed_kmh / 3.6 as speed, occupancy from '{folder / 'detectors.csv'}'",
                draw_probes(folder, share=0.03, period_s=30, seed=1),
            )


def _store(con: duckdb.DuckDBPyConnection, number: int, day: Day, values: dict) -> None:
    stations, steps = values["flow"].shape
    t_ms = np.tile(day.start_ms + STEP_MS * np.arange(steps), stations)
    columns = {"x_m": np.repeat(day.x_m, steps), "t_ms": t_ms, "until_ms": t_ms + STEP_MS}
    for name, column in (("flow", "flow_vps"), ("speed", "speed_mps"), ("occupancy", "occupancy")):
        columns[column] = pa.array(values[name].ravel(), from_pandas=True)
    con.register("given", pa.table(columns))
    con.execute(
        f"insert into internal.detector_readings by name "
        f"select {number} as recording_id, * from given"
    )
    if day.probes:
        con.register("given", day.probes)
        con.execute(
            f"insert into internal.tracks by name select {number} as recording_id, "
            "list(epoch_ms(time) order by time) as t_ms, list(x_m order by time) as x_m "
            "from given group by vehicle having count(*) > 1"
        )


def score(days: list[Day], quantity: str, fault: Fault, trials: int) -> list[float]:
    """Of the faulty readings and of the sound, the share set aside: by screening, and by the plain
    rule that drops each zero."""
    con = duckdb.connect()
    safe_write.create_stored_tables(con)
    spoiled, zeros = [], []
    for number, (day, first) in enumerate((day, n) for day in days for n in range(trials)):
        values = {name: array.copy() for name, array in day.values.items()}
        half = values[quantity].shape[1] // 2
        for series in values[quantity][first::EVERY]:
            series[half:] = fault(series[half:])
        spoiled.append(~np.isclose(values[quantity], day.values[quantity], equal_nan=True).ravel())
        zeros.append(values["flow"].ravel() == 0)
        _store(con, number, day, values)
    for model in models().values():
        if model.stage.endswith("0_detectors") and model.kind == "table":
            con.execute(f"create table {model.name} as {duckdb_sql(model.name)}")
    verdicts = "select fault is not null as gone from internal.screened_readings"
    gone = con.sql(f"{verdicts} order by recording_id, x_m, t_ms").fetchnumpy()["gone"]
    faulty, zero = np.concatenate(spoiled), np.concatenate(zeros)
    parts = (gone[faulty], gone[~faulty], zero[faulty], zero[~faulty])
    return [100 * part.mean() if part.size else np.nan for part in parts]


def main(corridors: list[str]) -> None:
    sets = [("simulated", list(simulated_days(corridors)), EVERY)] if corridors else []
    for title, days, trials in sets or [("I-5", list(i5_days()), 1)]:
        print(f"{title}: % set aside of faulty readings, of sound ones; the same by dropping zeros")
        for name, (quantity, fault) in FAULTS.items():
            shares = score(days, quantity, fault, trials)
            print(f"  {name:24}", *(f"{share:7.2f}" for share in shares))


if __name__ == "__main__":
    main(sys.argv[1:])
