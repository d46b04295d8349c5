"""Simulate the freeway with SUMO and write the demo recording."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import sumo
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

HERE = Path(__file__).parent
SEED = 80
STEP_S = 0.1
WARM_UP_S = 240
DURATION_S = 900
LENGTH_M = 500

# Position noise, sized on raw NGSIM US-101 trajectories as README.md describes.
NOISE_SD_M = 0.12
NOISE_WIDTH_STEPS = 2.2
NOISE_FADES_BELOW_MPS = 0.6
NOISE_SHARE_AT_REST = 0.15


def run_tool(name: str, options: dict[str, object]) -> None:
    arguments = [f"--{option}={value}" for option, value in options.items()]
    subprocess.run([Path(sumo.SUMO_HOME, "bin", name), *arguments], check=True)


def simulate(scratch: Path) -> Path:
    """Run SUMO and return its floating car data for the observed edge."""
    network, edges, output = scratch / "net.xml", scratch / "edges.txt", scratch / "fcd.parquet"
    edges.write_text("edge:observed\n")
    run_tool(
        "netconvert",
        {
            "node-files": HERE / "freeway.nod.xml",
            "edge-files": HERE / "freeway.edg.xml",
            "no-internal-links": "true",
            "output-file": network,
        },
    )
    run_tool(
        "sumo",
        {
            "net-file": network,
            "route-files": HERE / "freeway.rou.xml",
            "additional-files": HERE / "freeway.add.xml",
            "seed": SEED,
            "step-length": STEP_S,
            "end": WARM_UP_S + DURATION_S + STEP_S,
            "max-depart-delay": 5,
            "time-to-teleport": -1,
            "collision.action": "warn",
            "no-step-log": "true",
            "lanechange.overtake-right": "true",
            "precision": 4,
            "device.fcd.begin": WARM_UP_S,
            "fcd-output": output,
            "fcd-output.attributes": "type,speed,pos,lane",
            "fcd-output.filter-edges.input-file": edges,
        },
    )
    return output


def position_noise(speed_mps: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.float64]:
    """Tracking error for one vehicle: correlated in time, and small while it stands still."""
    margin = 20
    white = rng.standard_normal(len(speed_mps) + 2 * margin)
    smooth = gaussian_filter1d(white, NOISE_WIDTH_STEPS)[margin:-margin]
    unit = smooth * np.sqrt(2 * np.sqrt(np.pi) * NOISE_WIDTH_STEPS)
    share = np.clip(speed_mps / NOISE_FADES_BELOW_MPS, NOISE_SHARE_AT_REST, 1)
    return NOISE_SD_M * share * unit


def observe(fcd: Path) -> pa.Table:
    """The simulation as cameras would record it, ordered by vehicle and time."""
    with duckdb.connect() as con:
        con.register("fcd", pq.read_table(fcd))
        con.execute(f"set variable warm_up_s = {WARM_UP_S}").fetchall()
        exact = con.execute((HERE / "observe.sql").read_text()).fetchnumpy()
    rng = np.random.default_rng(SEED)
    speeds = np.split(exact["speed_mps"], np.flatnonzero(np.diff(exact["vehicle"])) + 1)
    noise = np.concatenate([position_noise(speed, rng) for speed in speeds])
    # Binary fractions of about a millimetre compress far better than decimal ones.
    x_m = np.round((exact["x_m"] + noise) * 1024) / 1024
    table = pa.table(
        {
            "vehicle": pa.array(exact["vehicle"]).cast(pa.string()),
            "t_s": exact["t_s"],
            "x_m": x_m,
            "lane": exact["lane"],
            "vehicle_class": pa.array(exact["vehicle_class"], pa.string()),
        }
    )
    return table.filter((x_m >= 0) & (x_m <= LENGTH_M))


def write(table: pa.Table, path: Path) -> None:
    labels = {
        "simulated": "true",
        "description": f"Simulated with Eclipse SUMO (seed {SEED}), with added position noise.",
    }
    pq.write_table(
        table.replace_schema_metadata(labels),
        path,
        compression="zstd",
        compression_level=19,
        row_group_size=270_000,
        use_dictionary=["vehicle", "lane", "vehicle_class"],
        column_encoding={"x_m": "BYTE_STREAM_SPLIT"},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-o", "--output", type=Path, default=HERE.parents[1] / "app/_demo/freeway.parquet"
    )
    output = parser.parse_args().output
    with tempfile.TemporaryDirectory() as scratch:
        table = observe(simulate(Path(scratch)))
    write(table, output)
    print(f"{output}: {table.num_rows:,} points, {output.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
