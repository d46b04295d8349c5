"""`estimate`: from probes and a scale to traffic in every bin, and the summary of it."""

import dataclasses
from typing import Any

import duckdb

from probewave._engines.choice import chosen_engine
from probewave._errors import ProbewaveError
from probewave._intake.detectors import check_detectors, store_detectors
from probewave._options.detectors import DetectorOptions
from probewave._options.option import Option, choice, milliseconds, positive, share
from probewave._options.request import Request
from probewave._progress import Progress, silent
from probewave._store import model_file
from probewave._store.database import PathLike, fetch
from probewave._summaries.estimate import summarize
from probewave._summaries.summary import Summary, logged

_ESTIMATOR = Option(
    "estimator", choice("fused", "adaptive_smoothing", "ptm1", "ptm2", "lwr"), "fused", "", ""
)
_PENETRATION = Option("penetration", share, None, "", "")
_PERIOD = Option("report_period", positive(milliseconds), None, "", "")
_SHOWN = 8


def estimate(
    files: Any,
    db: PathLike | None = None,
    *,
    model: PathLike | None = None,
    detector: Any = None,
    penetration: float | str | None = None,
    estimator: str | None = None,
    report_period: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Summary:
    """Fills `estimated_bins` from probe trajectories or anonymous (t, x, speed) reports.

    Density needs a scale: a `model` file, a `detector` file or table, the `penetration`, or any
    mix. Files that the database holds are estimated again, with the scales given this time only.
    `files` and the options are those of `run`.
    """
    choices = [
        _ESTIMATOR.read(estimator and str(estimator).replace("-", "_")),
        _PENETRATION.read(penetration),
        _PERIOD.read(report_period),
    ]
    detectors = DetectorOptions.from_keywords(detector)
    request = Request.of(options)
    if options.get("traffic") and request.reading.traffic == "complete":
        raise ProbewaveError(
            "estimate takes its files as probes. For all the traffic, give --penetration 100% in "
            "place of --traffic complete, or use `probewave run`."
        )
    reading = dataclasses.replace(request.reading, probes=True, traffic="subset")
    learned = None if model is None else model_file.read_model(model)
    with chosen_engine(db, request, progress) as (engine, target):
        con = engine.con
        report = engine.load(files, reading)
        ids = report.recording_ids
        _store_choices(con, ids, choices)
        if learned:
            model_file.store_model(con, learned, ids)
        store_detectors(con, detectors, reading, report, None)
        engine.build(request.settings)
        report.warnings += check_detectors(con, detectors, ids)
        summary = summarize(con, target, report.recordings, report.text(), report.warnings)
    return logged(summary)


def _store_choices(con: duckdb.DuckDBPyConnection, ids: list[int], choices: list[Any]) -> None:
    """Replaces what these recordings were given before, and forgets those that were dropped."""
    others = "select recording_id from internal.recordings except select unnest(?)"
    for table in ("estimate_choices", "detector_readings", *model_file.STORED_IN):
        forget = f"delete from internal.{table} where recording_id not in ({others})"
        con.execute(forget, [ids]).fetchall()
    con.execute("insert into internal.estimate_choices select unnest(?), ?, ?, ?", [ids, *choices])
    con.fetchall()
    if choices[0] in ("ptm1", "ptm2") and fetch(
        con, "select 1 from internal.recordings where step_ms is null and recording_id in ?", ids
    ):
        raise ProbewaveError(
            f"--estimator {choices[0]} needs accelerations, which anonymous reports lack. "
            "Use fused or lwr, or name the vehicles with --column vehicle=NAME."
        )
