"""Takes new probe files through the first two passes, and says what came of them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from probewave._engines.interface import Engine
from probewave._intake.cleaner import Cleaner
from probewave._intake.report import LoadReport, grouped
from probewave._intake.review import Review
from probewave._intake.sites import StagedFile
from probewave._options.loading import LoadOptions
from probewave._progress import Progress
from probewave._store.database import bound
from probewave._store.days import Days

from .cleaning import clean_days
from .intake import Arrivals, DayIntake, store_findings, waiting_room

_REMEDIES = {
    "its day's points were shed": "To redo that day, drop it and give all its files again.",
    "lone point": "They count once later files bring the rest of their trips. If none will, check "
    "--column vehicle and the units of t and x, or raise --max-gap.",
}


def add_probes(
    engine: Engine,
    days: Days,
    files: list[Any],
    reading: LoadOptions,
    report: LoadReport,
    progress: Progress,
) -> None:
    """Deals the files' rows to their days, and cleans those days and any others that are stale."""
    con = engine.con
    with waiting_room(con) as arrivals:
        if files:
            reading = replace(reading, time_zone=days.zone_of_probes())
            report.extend(engine.load(files, reading, partial(DayIntake, days, arrivals)))
        findings = arrivals.findings + clean_days(engine, days, arrivals, reading, progress)
    if not arrivals.files:
        return
    review = Review(Cleaner(con), arrivals.files, reading)
    ids = [file.file_id for file in arrivals.files]
    # Lone points are no sign of a misread here: the next file may hold the rest of their trips.
    if con.execute(bound("days/mostly_impossible", file_ids=ids)).fetchall():
        review.refuse_misreads([reading.location or ""], list(reading.lanes or ()))
    notices, warnings = store_findings(con, findings)
    report.lines.append(review.headline())
    report.notices += notices
    report.warnings += warnings + list(_about_days(engine, arrivals))
    simulated = [f.file_id for f in arrivals.files if reading.simulated or _is_simulated(f)]
    con.execute(bound("days/label_simulated", file_ids=simulated)).fetchall()
    sites = sorted({quarter.site for quarter in arrivals.quarters})
    if reading.road:
        days.remember_road(reading.road, reading.crs, sites)
    if not reading.time_zone:
        _say_read_as_utc({site: days.zone(site) for site in sites}, report)


def _say_read_as_utc(zones: dict[str, str], report: LoadReport) -> None:
    """`zones` are those of the days of each site that the files have rows of."""
    if "UTC" in zones.values():
        report.notices.append(
            "Days and local times are UTC's. For another zone, start a new database with "
            "--time-zone, such as --time-zone Europe/Berlin."
        )
    other = (
        "its days are those of {0}, but times that state no zone were read as UTC. If they are "
        "local, give their files again with --time-zone {0} --replace."
    )
    report.warnings += grouped([(s, other.format(z)) for s, z in zones.items() if z != "UTC"])


def _is_simulated(file: StagedFile) -> bool:
    return file.reading.simulated or any(label.simulated for label in file.reading.labels.values())


def _about_days(engine: Engine, arrivals: Arrivals) -> Iterator[str]:
    ids = [file.file_id for file in arrivals.files]
    for file, reason, rows in engine.con.execute(
        bound("days/unused_rows", file_ids=ids)
    ).fetchall():
        yield f"{file}: {rows:,} rows set aside ({reason}). {_REMEDIES[reason]}"
