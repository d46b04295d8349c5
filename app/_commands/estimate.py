"""`estimate`: from probes, detectors and segment speeds to the traffic in every bin."""

import dataclasses
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from probewave._days.remembering import remembered_options
from probewave._engines.choice import chosen_engine, target_of
from probewave._engines.interface import Engine
from probewave._errors import ProbewaveError
from probewave._options.detectors import DetectorOptions
from probewave._options.request import ESTIMATE_ONLY, Request
from probewave._progress import Progress, silent
from probewave._store.database import PathLike, fetch
from probewave._store.scales import Scales, check_estimators
from probewave._summaries.estimate import summarize
from probewave._summaries.summary import Summary, logged
from probewave.loaders.errors import InputError
from probewave.loaders.segments.finding import sort_files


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
            if by_day:
                # Imported only here, as are the readers of detectors, so that a small run is quick.
                from probewave._days.updating import add_to_days

                summary = add_to_days(engine, target, sources, request, scales, progress)
            else:
                summary = _estimate_recordings(engine, target, sources, request, scales)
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
    try:
        paths = request.local_paths(sources)
        return bool(paths and sort_files(paths, request.reading.for_readers()).readings)
    except InputError:
        return False


def _estimate_recordings(
    engine: Engine, db: PathLike, sources: list[Any], request: Request, scales: Scales
) -> Summary:
    con, detectors = engine.con, request.detectors
    report = engine.load(sources, request.reading)
    ids = report.recording_ids
    scales.with_stated_share(sources, request, report).replace(con, ids)
    check_estimators(con, ids)
    if detectors == DetectorOptions() and not fetch(con, "from internal.detector_readings limit 1"):
        engine.build(request.settings)
        return summarize(con, db, report)

    from probewave._intake.detectors import check_detectors, store_detectors

    store_detectors(con, detectors, request.reading, report, None)
    engine.build(request.settings)
    report.warnings += check_detectors(con, detectors, ids)
    return summarize(con, db, report)
