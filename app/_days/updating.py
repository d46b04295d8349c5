"""One command's changes to a daily database: new data in, and the days that it touches redone."""

from typing import Any

from probewave._engines.interface import Engine
from probewave._intake.detectors import check_detectors, store_detectors
from probewave._intake.report import LoadReport
from probewave._intake.segments import store_segments
from probewave._options.detectors import DetectorOptions
from probewave._options.request import Request
from probewave._progress import Progress
from probewave._store.database import PathLike
from probewave._store.days import Days, make_daily
from probewave._store.scales import Scales, check_estimators
from probewave._summaries import daily
from probewave._summaries.summary import Summary

from .estimating import estimate_days, store_settings
from .probes import add_probes
from .shedding import KEEP_POINTS, shed_points
from .workspaces import limit_memory


def _begin(engine: Engine, request: Request) -> Days:
    con = engine.con
    make_daily(con)
    # Days are kept for months, and their times and positions are round numbers that pack well.
    # No model relies on the order of rows, and without it all cores can write a table.
    con.execute(
        "set disabled_compression_methods = 'alprd'; set preserve_insertion_order = false"
    ).fetchall()
    if "memory_limit" not in request.running:
        limit_memory(con)
    return Days(con, request.reading.site, request.reading.time_zone)


def add_to_days(
    engine: Engine,
    db: PathLike,
    sources: list[Any],
    request: Request,
    scales: Scales,
    progress: Progress,
) -> Summary:
    con, reading, detectors = engine.con, request.reading, request.detectors
    kept_days = KEEP_POINTS.read(request.own.get("keep_points"))
    report = LoadReport()
    days = _begin(engine, request)
    changed = store_settings(con, request.settings) and bool(days.sites)
    probes = store_segments(con, sources, request.own.get("segments"), reading, report, days)
    add_probes(engine, days, probes, reading, report, progress)
    store_detectors(con, detectors, reading, report, days)
    scales = scales.with_stated_share(probes, request, report)
    scales.amend(con, days, sorted({*report.recording_ids, *days.stale()}))
    if changed:
        report.notices.append("A setting has changed, so every day is estimated again.")
        days.touch_all()
    estimated = estimate_days(engine, days, progress)
    check_estimators(con, estimated)
    report.warnings += check_detectors(con, detectors, estimated)
    report.notices += shed_points(con, kept_days)
    return daily.summarize(con, db, report, estimated)


def rebuild_days(
    engine: Engine,
    db: PathLike,
    request: Request,
    refit: bool,
    kept_days: int | None,
    progress: Progress,
) -> Summary:
    report = LoadReport()
    days = _begin(engine, request)
    if store_settings(engine.con, request.settings) or refit:
        days.touch_all()
        if shed := days.shed():
            report.notices.append(
                f"Left as they were, since their points were shed: {shed:,} days."
            )
    if refit:
        add_probes(engine, days, [], request.reading, report, progress)
        Scales({}, None).amend(engine.con, days, [])
    estimated = estimate_days(engine, days, progress)
    report.warnings += check_detectors(engine.con, DetectorOptions(), estimated)
    report.notices += shed_points(engine.con, kept_days)
    return daily.summarize(engine.con, db, report, estimated)
