"""Accuracy of `estimate` and of the fused estimator. Run `python benchmarks/accuracy.py [PART...]`.

The parts are study, detector, field, trips, corridors, interstate and century. Real data is read
from PROBEWAVE_TEST_DATA; without it only simulated data is scored. Truth goes into the scoring, and
never into an estimate.
"""

import logging
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from accuracy_cases import Case, detector_cases, field_cases, query, trip_folds
from accuracy_corridors import century, corridors, interstate
from inputs import demo_recording, real_data

import probewave

Row = Sequence[str]
_PENETRATIONS = (1, 0.5, 0.2, 0.1, 0.05, 0.02)
_SMOOTHERS = ("fused", "adaptive_smoothing")
_I80_BINS = {
    "bin_length": "200ft",
    "from_x": "1255ft",
    "to_x": "1455ft",
    "from_time": "20s",
    "to_time": "980s",
}
_STUDY = """
    select list(mean_pct order by penetration desc) as errors,
        list(in_interval_pct order by penetration desc) as inside
    from density_errors where truth = 'edie' and sampling_period_s = 1 and estimator = $estimator
"""
_DENSITY = """
    select 100 * avg(abs(density_vpm / k - 1)) as error,
        100 * avg((k between density_low_vpm and density_high_vpm)::int) as inside
    from truth left join estimated_bins on t = t_start_s and abs(x - x_start_m) < 0.01
"""
# The baseline takes each bin's speed from its own probes, or else the latest before.
_PROBE_SPEEDS = """
    with binned as (
        select any_value(k) as k, avg(probes.v) as v, any_value(detector.q) as q, truth.t, truth.x
        from truth
        left join probes on probes.t >= truth.t and probes.t < truth.t + $seconds
            and probes.x >= truth.x and probes.x < truth.x + $metres
        left join detector on detector.t = truth.t
            and detector.x >= truth.x and detector.x < truth.x + $metres
        group by truth.t, truth.x
    )
    select k, q, coalesce(
        last_value(v ignore nulls) over (partition by x order by t), avg(v) over ()
    ) as v
    from binned
"""
_SPEED = """
    select penetration, avg(rmse) as rmse from (
        select penetration, 3.6 * sqrt(avg((speed_mps - truth.v) ^ 2)) as rmse
        from estimated_bins
        inner join (select distinct recording, penetration from probes) using (recording)
        inner join truth on truth.t = t_start_s and abs(truth.x - x_start_m) < 0.01
        group by recording, penetration
    )
    group by penetration order by penetration
"""
_HELD_OUT = """
    select speed_mps as estimated, v, avg(speed_mps) over () as mean
    from truth inner join estimated_bins
        on t >= t_start_s and t < t_end_s and x >= x_start_m and x < x_end_m
"""


def _cells(values: Any, digits: int = 1) -> list[str]:
    return ["-" if value is None else f"{value:.{digits}f}" for value in values]


def _scored(db: Path, sql: str, case: Case, **parameters: Any) -> dict[str, Any]:
    with probewave.connect(db) as con:
        return query(sql, parameters, con, truth=case.truth, probes=case.probes).to_pydict()


def study(folder: Path) -> Iterator[Row]:
    """Error in Edie's density at 1 s sampling, on time that `fused` was not fitted on (%)."""
    yield "Data", "Estimator", *(f"{share:.0%}" for share in _PENETRATIONS)
    sources = {
        "I-80": (real_data("i80_all_vehicles.txt.gz"), _I80_BINS),
        "Demo (simulated)": (demo_recording(), {}),
    }
    for name, (file, bins) in sources.items():
        if file is None:
            continue
        db = folder / f"{name}.duckdb"
        probewave.run(file, db, sampling_periods="1s", **bins)
        with probewave.connect(db) as con:
            for estimator in ("ptm1", "scaled_count", "site_mean", "fused"):
                [found] = query(_STUDY, {"estimator": estimator}, con).to_pylist()
                yield name, f"`{estimator}`", *_cells(found["errors"])
        yield name, "inside the 90% interval", *_cells(found["inside"], 0)


def _log_linear_error(case: Case) -> float:
    """Fits log density to speed at the detector, and applies that everywhere."""
    size = {"metres": case.bin_m, "seconds": case.bin_s}
    bins = query(_PROBE_SPEEDS, size, truth=case.truth, probes=case.probes, detector=case.detector)
    k, q, v = (bins[name].to_numpy() for name in "kqv")
    known = (q > 0) & (v > 1)
    line = np.polyfit(v[known], np.log(q[known] / v[known]), 1)
    return 100 * float(np.abs(np.exp(np.polyval(line, v)) / k - 1).mean())


def detector(folder: Path) -> Iterator[Row]:
    """Error in density from anonymous reports and one detector (%)."""
    yield (
        "Data",
        "Log-linear fit",
        "`adaptive_smoothing`",
        "`fused`",
        "Inside the 90% interval",
        "Penetration found",
    )
    for number, case in enumerate(detector_cases(folder)):
        db, errors = folder / f"detector{number}.duckdb", [_log_linear_error(case)]
        case.write_probes(probes := folder / f"probes{number}.parquet")
        for estimator in reversed(_SMOOTHERS):
            probewave.estimate(probes, db, detector=case.detector, estimator=estimator, **case.bins)
            found = _scored(db, _DENSITY, case)
            errors += found["error"]
        share = _scored(db, "select 100 * estimated_penetration as pct from estimate_summary", case)
        yield case.name, *_cells(errors), *_cells(found["inside"], 0), *_cells(share["pct"])


def field(folder: Path) -> Iterator[Row]:
    """Root mean square error in speed over all cells, mean of 10 draws (km/h)."""
    yield "Data", "Estimator", "5%", "10%"
    for number, case in enumerate(field_cases(folder)):
        db = folder / f"field{number}.duckdb"
        case.write_probes(probes := folder / f"cells{number}.parquet")
        for estimator in reversed(_SMOOTHERS):
            probewave.estimate(probes, db, estimator=estimator, **case.bins)
            yield case.name, f"`{estimator}`", *_cells(_scored(db, _SPEED, case)["rmse"], 2)


def trips(folder: Path) -> Iterator[Row]:
    """Root mean square error in the speeds of Mobile Century trips that were held out (km/h)."""
    yield "Estimator", "All reports", "Below 60 km/h", "Above"
    found: dict[str, list[Any]] = {"the mean speed": [], **{name: [] for name in _SMOOTHERS[::-1]}}
    for number, case in enumerate(trip_folds()):
        db = folder / f"trips{number}.duckdb"
        case.write_probes(probes := folder / f"trips{number}.parquet")
        for estimator in _SMOOTHERS:
            probewave.estimate(probes, db, estimator=estimator, **case.bins)
            scored = _scored(db, _HELD_OUT, case)
            found[estimator] += zip(scored["estimated"], scored["v"], strict=True)
        found["the mean speed"] += zip(scored["mean"], scored["v"], strict=True)
    for name, pairs in found.items():
        if pairs:
            estimated, true = 3.6 * np.array(pairs).T
            groups = (true >= 0, true < 60, true >= 60)
            errors = [np.sqrt(np.mean((estimated - true)[group] ** 2)) for group in groups]
            yield f"`{name}`" if name in _SMOOTHERS else name, *_cells(errors, 2)


def main(names: list[str]) -> None:
    every = (study, detector, field, trips, corridors, interstate, century)
    parts = {part.__name__: part for part in every}
    if unknown := set(names) - set(parts):
        sys.exit(f"No part {', '.join(unknown)}. Choose from {', '.join(parts)}.")
    logging.getLogger("probewave").setLevel(logging.ERROR)
    for name in names or parts:
        print(f"\n{parts[name].__doc__}\n")
        with tempfile.TemporaryDirectory(prefix="probewave-") as folder:
            for number, row in enumerate(parts[name](Path(folder))):
                print("| " + " | ".join(row) + " |", flush=True)
                if number == 0:
                    print("|---" * len(row) + "|")


if __name__ == "__main__":
    main(sys.argv[1:])
