"""The emission models against measurements, and what sparse reports cost the model `moves`.

Run `python benchmarks/emissions.py`, with PROBEWAVE_TEST_DATA set. It prints the tables of
docs/emissions.md.
"""

import logging
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
from inputs import real_data

import probewave
from probewave.loaders import moves_rates
from probewave.udfs.emissions.moves import modes, steps
from probewave.udfs.lists import Floats

CYCLES = {"udds": "FTP", "hwfet": "HWY", "us06": "US06"}  # and their names in EPA's list of cars
CO2_G_PER_ML = 8887 / 3785.411784
PERIODS_S = (3, 10, 30)
Totals = dict[tuple[str, str, str], float]

_US101 = """
    select dense_rank() over (order by round((Global_Time - 100 * Frame_ID) / 1e5)) as period,
        concat(Vehicle_ID, '-', Total_Frames) as vehicle,
        Frame_ID - min(Frame_ID) over (partition by Vehicle_ID, Total_Frames) as frame,
        Frame_ID / 10 as t_s, Local_Y * 0.3048 as x_m
    from read_csv(?) order by all
"""


def drive(v_mps: Floats) -> pa.Table:
    x_m = np.concatenate([[0], np.cumsum((v_mps[1:] + v_mps[:-1]) / 2)])
    return pa.table({"vehicle": ["1"] * len(x_m), "t_s": np.arange(len(x_m)) * 1.0, "x_m": x_m})


def per_km(sites: Mapping[str, list[pa.Table]], *builds: dict[str, Any]) -> Iterator[Totals]:
    """For each build, the figures of each site's first table, by site, model and pollutant."""
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder) / "emissions.duckdb"
        for site, tables in sites.items():
            for table in tables:
                probewave.load(table, db, site=site, traffic="subset")
        for options in builds:
            probewave.build(db, **options)
            with probewave.connect(db) as con:
                rows = con.execute(
                    "select site, model, pollutant, per_vehicle_km from emission_totals "
                    "where recording = site || '-1'"
                ).fetchall()
            yield {row[:3]: row[3] for row in rows}


def measurements(folder: Path) -> None:
    def read(sql: str, name: str) -> list[tuple]:
        return duckdb.execute(sql, [str(folder / name)]).fetchall()

    cycles = read(
        "select cycle, list(v_mps order by t_s) from read_csv(?) group by 1", "epa_cycles.csv"
    )
    medians = read(
        "select cycle, median(CO2_g_per_km) from read_csv(?) where type = 'Car' group by 1",
        "epa_test_car_list_2022_gasoline.csv",
    )
    camry = read(
        "select test::varchar, list(v_mps order by t_s), sum(fuel_ml_per_s) / sum(v_mps) "
        "from read_csv(?) group by 1 order by 1",
        "argonne_d3_camry2018.csv",
    )
    measured = {name: dict(medians)[listed] for name, listed in CYCLES.items()}
    measured |= {test: 1000 * CO2_G_PER_ML * ml_per_m for test, _, ml_per_m in camry}
    drives = {name: [drive(np.array(v))] for name, v, *_ in [*cycles, *camry]}
    builds = ({"position_span": "none", "model_year": year} for year in ("auto", 2020, 2018))
    fleet, new, camrys = per_km(drives, *builds)
    print("CO2 in g/km: measured; moves 2020, 2018 and fleet; int_panis; vt_micro")
    for name, value in measured.items():
        figures = [totals[name, "moves", "CO2"] for totals in (new, camrys, fleet)]
        figures += [fleet[name, model, "CO2"] for model in ("int_panis", "vt_micro")]
        print(f"{name:9} {value:4.0f}", *(f"{f:4.0f} ({f / value - 1:+4.0%})" for f in figures))


def face_value(table: pa.Table) -> Floats:
    """CO2 and NOx per km if each step's mean speed and acceleration gave its mode."""
    _, first = np.unique(table["vehicle"].to_numpy(), return_index=True)
    offsets = np.append(np.sort(first), len(table))
    cut = steps.cut(offsets, table["t_s"].to_numpy(), table["x_m"].to_numpy())
    mode = modes.modes(cut.v_mps, cut.a_mps2, cut.a_mps2, modes.ROAD_LOADS["car"])
    fleet = moves_rates.for_fleet({}, None, {"car": 0, "truck": 0})
    rates = [r.rates for r in fleet if r.kind == "car" and r.pollutant in ("CO2", "NOx")]
    return np.array(1000 * np.array(rates)[:, mode] @ cut.seconds / (cut.v_mps @ cut.seconds))


def sparse_reports(file: Path) -> None:
    points = duckdb.sql(_US101, params=[str(file)]).to_arrow_table()
    period, frame = points["period"].to_numpy(), points["frame"].to_numpy()

    def of(number: int, every: int = 1) -> pa.Table:
        return points.filter((period == number) & (frame % every == 0)).drop(["period", "frame"])

    def both(totals: Totals, site: str) -> Floats:
        return np.array([totals[site, "moves", pollutant] for pollutant in ("CO2", "NOx")])

    print(
        "\nUS-101, error of CO2 and NOx per km: at face value; by EPA's cycles; by another period"
    )
    for number, other in ((1, 2), (2, 1), (3, 1)):
        sparse = {f"every{seconds}": [of(number, 10 * seconds)] for seconds in PERIODS_S}
        [alone] = per_km({"full": [of(number)], **sparse}, {})
        for site, [table] in sparse.items():
            [learned] = per_km({site: [table, of(other)]}, {})
            found = face_value(table), both(alone, site), both(learned, site)
            errors = (figures / both(alone, "full") - 1 for figures in found)
            print(f"period {number}, {site:7}", *(f"  {c:+6.1%} {n:+6.1%}" for c, n in errors))


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    cycles, us101 = real_data("emissions/epa_cycles.csv"), real_data("us101_raw.csv.gz")
    if not cycles or not us101:
        raise SystemExit("Set PROBEWAVE_TEST_DATA to the folder of real data.")
    measurements(cycles.parent)
    sparse_reports(us101)
