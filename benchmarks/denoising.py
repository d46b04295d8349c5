"""Default denoising against its peers. Run `python benchmarks/denoising.py [ROWS]`.

Each contender takes raw positions to position, speed and acceleration; probewave adds jerk.
The peers are timed on a sample of the tracks, and all times are wall time per row.
"""

import importlib.util
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import duckdb
import numpy as np
import pyarrow as pa
from inputs import I80_ROWS, demo_recording, real_data
from scipy.linalg import solveh_banded

from probewave._options.denoising import denoising_row
from probewave.udfs.denoising.functions import denoise_track
from probewave.udfs.lists import Floats, cores

STEP_S, SPAN, PASSES, SPEED_ALPHA, ACCELERATION_ALPHA = 0.1, 0.01, 5, 0.01, 0.03
Row = tuple[str, str]

_US101 = """
    select list(Global_Time order by Global_Time) as t_ms,
        list(Local_Y * 0.3048 order by Global_Time) as x_m
    from read_csv(?) group by Vehicle_ID, Total_Frames order by Vehicle_ID, Total_Frames
"""
_DEMO = """
    select list(round(t_s * 1000)::bigint order by t_s) as t_ms,
        list(x_m::double order by t_s) as x_m
    from read_parquet(?) group by vehicle having count(*) > 30 order by vehicle
"""
_FIRST_CALL = """
import time, pyarrow as pa
from probewave._options.denoising import denoising_row
from probewave.udfs.denoising.functions import denoise_track
track = pa.array([[0, 100]]), pa.array([[0.0, 1.0]]), pa.array([denoising_row({})["steps"]])
start = time.perf_counter()
denoise_track(*track)
print(time.perf_counter() - start)
"""


def source_tracks() -> tuple[str, pa.Table]:
    real = real_data("us101_raw.csv.gz")
    name, query, path = "raw US-101", _US101, str(real)
    if not real:
        name, query = "simulated demo", _DEMO
        path = str(demo_recording())
    return name, duckdb.sql(query, params=[path]).to_arrow_table()


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def probewave_seconds(t_ms: pa.Array, x_m: pa.Array) -> float:
    steps = pa.array([denoising_row({})["steps"]] * len(x_m))
    return seconds(lambda: denoise_track(t_ms, x_m, steps))


def _cvxpy_derivative(f: Floats, alpha: float, nonnegative: bool) -> Floats:
    import cvxpy as cp

    z = cp.Variable(len(f) + 1)
    g = cp.diff(z) / STEP_S
    cost = alpha * cp.sum_squares(cp.diff(g) / STEP_S) + cp.sum_squares((z[1:] + z[:-1]) / 2 - f)
    cp.Problem(cp.Minimize(cost), [g >= 0] if nonnegative else []).solve()
    return g.value


def usual_recipe(x: Floats) -> Floats:
    from statsmodels.nonparametric.smoothers_lowess import lowess

    t = np.arange(len(x)) * STEP_S
    smooth = lowess(x, t, frac=_fraction(x), it=PASSES, is_sorted=True, return_sorted=False)
    speed = _cvxpy_derivative(smooth, SPEED_ALPHA, nonnegative=True)
    return _cvxpy_derivative(speed, ACCELERATION_ALPHA, nonnegative=False)


def _window(x: Floats) -> int:
    return max(math.ceil(SPAN * len(x)) | 1, 3)


def _fraction(x: Floats) -> float:
    return (_window(x) + 0.01) / len(x)


def _banded_derivative(f: Floats, alpha: float) -> Floats:
    """The pentadiagonal system in z, where g = diff(z) / dt, with no constraint."""
    weight = alpha / STEP_S**4
    bands = np.empty((3, len(f) + 1))
    bands[0], bands[1], bands[2] = 6 * weight + 0.5, 0.25 - 4 * weight, weight
    bands[0, [0, -1]], bands[0, [1, -2]] = weight + 0.25, 5 * weight + 0.5
    bands[1, [0, -2]] = 0.25 - 2 * weight
    z = solveh_banded(bands, np.convolve(f, [0.5, 0.5]), lower=True, check_finite=False)
    return np.diff(z) / STEP_S


def ready_made(x: Floats, parallel: bool) -> Floats:
    from fastlowess import Lowess

    model = Lowess(_fraction(x), iterations=PASSES, parallel=parallel)
    smooth = np.asarray(model.fit(np.arange(len(x)) * STEP_S, x).y)
    return _banded_derivative(_banded_derivative(smooth, SPEED_ALPHA), ACCELERATION_ALPHA)


def savitzky_golay(x: Floats) -> Floats:
    """PyNumDiff's quickest local quadratic fit."""
    from pynumdiff import savgoldiff

    _, speed = savgoldiff(x, STEP_S, 2, _window(x), _window(x))
    return savgoldiff(speed, STEP_S, 2, _window(x), _window(x))[1]


def _per_row(recipe: Callable[[Floats], Floats], tracks: list[Floats], repeats: int = 3) -> float:
    recipe(tracks[0])
    return seconds(lambda: [recipe(x) for x in tracks], repeats) / sum(map(len, tracks))


def _ready_made_per_row(tracks: list[Floats]) -> float:
    """The best of one thread, fastlowess's own threads, and tracks shared among threads."""
    serial, parallel = (partial(ready_made, parallel=p) for p in (False, True))
    with ThreadPoolExecutor(cores()) as pool:
        shared = seconds(lambda: list(pool.map(serial, tracks))) / sum(map(len, tracks))
    return min(_per_row(serial, tracks), _per_row(parallel, tracks), shared)


def _against(peer: float, ours: float, caveat: str) -> str:
    return f"{peer / ours:,.1f} times faster ({peer * 1e6:.3g} µs a row; {caveat})"


def peer_rows(tracks: list[Floats], ours: float) -> list[Row]:
    usual = _per_row(usual_recipe, tracks[:: max(len(tracks) // 25, 1)], repeats=1)
    parts = _ready_made_per_row(tracks)
    savgol = "not measured: pynumdiff is not installed"
    if importlib.util.find_spec("pynumdiff"):
        caveat = "one core, no outlier passes, no Tikhonov, no constraint, no jerk"
        savgol = _against(_per_row(savitzky_golay, tracks), ours, caveat)
    return [
        (
            "Default denoising against statsmodels + cvxpy",
            _against(usual, ours, "one core, linear fit, no jerk"),
        ),
        (
            "Default denoising against fastlowess + solveh_banded",
            _against(parts, ours, "at its best threading; linear fit, no constraint, no jerk"),
        ),
        ("Default denoising against PyNumDiff's savgoldiff", savgol),
    ]


def scaling_row() -> Row:
    """One noisy stop-and-go track, at a tenth of a million points and at a million."""
    times = []
    for n in (100_000, 1_000_000):
        speed = np.maximum(0.0, 5 + 10 * np.sin(np.arange(n) * 20 / n))
        x = np.cumsum(speed) * STEP_S + np.random.default_rng(0).normal(0, 0.1, n)
        times.append(probewave_seconds(pa.array([np.arange(n) * 100]), pa.array([x])))
    measured = f"{times[1]:.2f} s, {times[1] / times[0]:.1f} times as long as a tenth of it"
    return "Denoising one simulated track of a million points", measured


def compile_row() -> Row:
    with tempfile.TemporaryDirectory() as cache:
        command, env = [sys.executable, "-c", _FIRST_CALL], os.environ | {"NUMBA_CACHE_DIR": cache}
        cold, warm = (float(subprocess.check_output(command, env=env)) for _ in range(2))
    measured = f"{cold:.1f} s once, then {warm:.2f} s a process to load numba and the cache"
    return "Compiling the default denoising kernels", measured


def measure(rows: int = I80_ROWS) -> list[Row]:
    """(measure, measured) for each denoising figure, on about `rows` points."""
    name, source = source_tracks()
    tracks = [np.array(x) for x in source["x_m"].to_pylist()]
    lengths = np.array([len(x) for x in tracks])
    ends = np.cumsum(np.tile(lengths, math.ceil(rows / lengths.sum())))
    count = int(np.searchsorted(ends, rows)) + 1
    tiled = source.take(np.arange(count) % len(tracks)).combine_chunks()
    total = probewave_seconds(tiled["t_ms"].chunk(0), tiled["x_m"].chunk(0))
    ours = total / ends[count - 1]
    own = (
        f"Default denoising of {ends[count - 1]:,} rows tiled from {name} tracks",
        f"{total:.2f} s on {cores()} cores ({ours * 1e6:.3g} µs a row)",
    )
    return [own, *peer_rows(tracks, ours), scaling_row(), compile_row()]


if __name__ == "__main__":
    print("| Measure | Measured |\n|---|---|")
    for row in measure(*map(int, sys.argv[1:2])):
        print("| " + " | ".join(row) + " |")
