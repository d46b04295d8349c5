"""`estimate`: from probes, detectors and segment speeds to the traffic in every bin."""

import dataclasses
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from probewave._days import updating
from probewave._days.estimating import estimate_days, store_settings
from probewave._days.remembering import remembered_options
from probewave._days.shedding import KEEP_POINTS, shed_points
from probewave._engines.choice import chosen_engine, target_of
from probewave._engines.interface import Engine
from probewave._errors import ProbewaveError
from probewave._intake.detectors import check_detectors, store_detectors
from probewave._intake.report import LoadReport
from probewave._intake.segments import store_segments
from probewave._options.detectors import DetectorOptions
from probewave._options.request import ESTIMATE_ONLY, Request
from probewave._progress import Progress, silent
from probewave._store.database import PathLike
from probewave._store.scales import Scales, check_estimators
from probewave._summaries import daily as daily_summary
from probewave._summaries.estimate import summarize
from probewave._summaries.summary import Summary, logged
from probewave.loaders.errors import InputError
from probewave.loaders.segments.finding import sort_files
from probewave.loaders.trajectories.formats import stated_share


def estimate(
    files: Any = (),
    db: PathLike | None = None,
    *,
    model: PathLike | None = None,
    detector: Any = None,
    penetration: float | str | None = None,
    estimator: str | None = None,
    report_period: str | None = None,
    daily: bool | None = None,
    segments: Any = None,
    keep_points: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Summary:
    """Fills `estimated_bins` from probe trajectories or anonymous (t, x, speed) reports.

    Density needs a scale: a `model` file, a `detector` file or table (or a list of them), the
    `penetration`, or any mix. Files that the database holds are estimated again, with the scales
    given this time only. `files` and the other options are those of `probewave estimate`.

    With `daily`, each local day is a recording, which later calls add to and whose scales stay
    until others are given. The database remembers that. Segment speeds, or detectors with no
    files, imply it.
    """
    own = {"detector": detector, "daily": daily, "segments": segments, "keep_points": keep_points}
    sources = list(files) if isinstance(files, list | tuple) else [files] * (files is not None)
    with tempfile.TemporaryDirectory(prefix="probewave-") as folder:

        def remembered(given: Mapping[str, Any]) -> dict[str, Any]:
            return remembered_options(target_of(db, given), given, Path(folder))

        request = Request.of(options | own, ESTIMATE_ONLY, remembered)
        if options.get("traffic") and request.reading.traffic == "complete":
            raise ProbewaveError(
                "estimate takes its files as probes. For all the traffic, give --penetration 100% "
                "in place of --traffic complete, or use `probewave run`."
            )
        reading = dataclasses.replace(request.reading, probes=True, traffic="subset")
        request = dataclasses.replace(request, reading=reading)
        scales = Scales.read(model, penetration, estimator, report_period)
        by_day = _is_daily(request, sources)
        with chosen_engine(db, request, progress, by_day) as (engine, target):
            work = _estimate_days if by_day else _estimate_recordings
            summary = work(engine, target, sources, request, scales, progress)
    return logged(summary)


def _is_daily(request: Request, sources: list[Any]) -> bool:
    own = request.own
    if not isinstance(own.get("daily", True), bool):
        raise ProbewaveError(f"daily = {own['daily']}: give true or false.")
    if not sources and not own.keys() - {"daily"}:
        raise ProbewaveError("Give estimate a FILE of probes or segment speeds, or a --detector.")
    daily = own.get("daily")
    if daily is None:
        daily = "segments" in own or not sources or _has_segment_speeds(request, sources)
    if not daily and (stray := own.keys() & {"segments", "keep_points"}):
        raise ProbewaveError(f"--{min(stray).replace('_', '-')} is for whole days. Add --daily.")
    return bool(daily)


def _has_segment_speeds(request: Request, sources: list[Any]) -> bool:
    """Judged by the headers of files on this machine. Loading will report a bad path."""
    paths = [source for source in sources if isinstance(source, str | os.PathLike)]
    if not paths or "out" in request.running:
        return False
    try:
        return bool(sort_files(paths, request.reading.for_readers()).readings)
    except InputError:
        return False


def _detectors(request: Request) -> DetectorOptions:
    given = {name: value for name, value in request.own.items() if name in DetectorOptions.names()}
    return DetectorOptions.from_keywords(**given)


def _with_stated_share(
    scales: Scales, sources: list[Any], request: Request, report: LoadReport
) -> Scales:
    """A simulator's file may say what share of the vehicles it holds."""
    paths = [source for source in sources if isinstance(source, str | os.PathLike)]
    if "penetration" in scales.choices or "out" in request.running or not paths:
        return scales
    if len(paths) < len(sources) or not (share := stated_share(paths, request.reading.encoding)):
        return scales
    report.notices.append(f"The penetration is {100 * share:g}%, as the file states.")
    return dataclasses.replace(scales, choices=scales.choices | {"penetration": share})


def _estimate_recordings(
    engine: Engine, db: PathLike, sources: list[Any], request: Request, scales: Scales, _: Progress
) -> Summary:
    con, detectors = engine.con, _detectors(request)
    report = engine.load(sources, request.reading)
    ids = report.recording_ids
    scales = _with_stated_share(scales, sources, request, report)
    scales.replace(con, ids)
    check_estimators(con, ids)
    store_detectors(con, detectors, request.reading, report, None)
    engine.build(request.settings)
    report.warnings += check_detectors(con, detectors, ids)
    return summarize(con, db, report)


def _estimate_days(
    engine: Engine,
    db: PathLike,
    sources: list[Any],
    request: Request,
    scales: Scales,
    progress: Progress,
) -> Summary:
    con, reading, detectors = engine.con, request.reading, _detectors(request)
    kept_days = KEEP_POINTS.read(request.own.get("keep_points"))
    report = LoadReport()
    days = updating.begin(engine, request)
    changed = store_settings(con, request.settings) and bool(days.sites)
    probes = store_segments(con, sources, request.own.get("segments"), reading, report, days)
    updating.add_probes(engine, days, probes, reading, report, progress)
    store_detectors(con, detectors, reading, report, days)
    scales = _with_stated_share(scales, probes, request, report)
    scales.amend(con, days, sorted({*report.recording_ids, *days.stale()}))
    if changed:
        report.notices.append("A setting has changed, so every day is estimated again.")
        days.touch_all()
    estimated = estimate_days(engine, days, progress)
    check_estimators(con, estimated)
    report.warnings += check_detectors(con, detectors, estimated)
    report.notices += shed_points(con, kept_days)
    return daily_summary.summarize(con, db, report, estimated)
