"""Deals the rows of detector files to their recordings, and accounts for the rest."""

from typing import Any

from probewave._presentation.text import count
from probewave._store.database import bound, fetch, insert_rows
from probewave._store.days import QUARTER_HOUR_MS, Days
from probewave.loaders.detectors.clock import DATED_MS

from .detector_batch import Batch, DetectorFile
from .detector_places import OTHER_DIRECTION, OTHER_ROAD
from .detector_spots import NO_PLACE, NOT_MAIN_LINE, OFF_ROAD
from .detector_times import CONFLICT
from .report import LoadReport, first_few, grouped

_SEVERAL = "of several recordings"
_FAR_OFF = "over a day from the probes"
_UNCLAIMED = "of none of the probes' recordings"
_SHED = "its day's points were shed"
_REMEDIES = {
    NO_PLACE: "List it in a table for --stations (with --road, if that has only latitude and "
    "longitude), or place a single station with --detector-position, such as 750m.",
    OFF_ROAD: "Check --road and the stations' coordinates.",
    NOT_MAIN_LINE: "Give stations of the main line.",
    OTHER_ROAD: "Give another road a --site of its own, or name the road with --detector-road.",
    OTHER_DIRECTION: "If it is the probes' own, say how its positions go along travel: "
    "--detector-direction rising, or --detector-direction falling.",
    CONFLICT: "If the clocks went back then, give --time-zone.",
    _FAR_OFF: "Give it the probes' clock: check its dates, and --detector-date.",
    _UNCLAIMED: "Check the names in its column `recording`.",
    _SHED: "To redo that day, drop it and give all its files again.",
}
# These come with any agency's file, and so get a notice. Any other reason gets a warning.
_USUAL = {NOT_MAIN_LINE, OTHER_ROAD, OTHER_DIRECTION, OFF_ROAD}
_USUAL |= {_FAR_OFF, _UNCLAIMED, "repeats an earlier row"}


def store_rows(batch: Batch, report: LoadReport) -> None:
    """Refuses files that all give nothing."""
    if batch.days:
        _deal_to_days(batch, batch.days)
    else:
        _deal_to_recordings(batch)
    batch.run(bound("detectors/store", unclaimed=_UNCLAIMED))
    stored = fetch(batch.con, bound("detectors/stored", first_id=batch.first.file_id))
    _explain_unstored(batch, nothing=not stored and not batch.skipped)
    options = batch.fingerprint()
    insert_rows(batch.con, "internal.files", [_entry(f, options) for f in batch.files.values()])
    findings = [(number, None, kind, text, None) for number, kind, text in batch.findings]
    insert_rows(batch.con, "internal.findings", findings)
    report.lines += first_few([_headline(batch.files[row["file_id"]], row) for row in stored])
    for kind, lines in (("notice", report.notices), ("warning", report.warnings)):
        said = (
            (batch.files[n].source.name, text) for n, own, text in batch.findings if own == kind
        )
        lines += grouped(list(said))
    if batch.days:
        report.recording_ids += {number for row in stored for number in row["recording_ids"]}


def _deal_to_days(batch: Batch, days: Days) -> None:
    quarters = batch.run(
        f"select distinct direction, t_ms // {QUARTER_HOUR_MS} from detector_timed "
        "where problem is null"
    )
    site = batch.site or ""
    days.open_days({(days.day_at(site, n * QUARTER_HOUR_MS), way) for way, n in quarters})
    batch.run(bound("detectors/on_days", site=site))


def _deal_to_recordings(batch: Batch) -> None:
    reasons = {"several": _SEVERAL, "far_off": _FAR_OFF}
    batch.run(
        bound("detectors/on_recordings", ids=batch.recording_ids, dated_ms=DATED_MS, **reasons)
    )
    if shared := batch.run(
        f"select file_id from detector_homes where problem = '{_SEVERAL}' limit 1"
    ):
        raise batch.files[shared[0][0]].source.error(
            "it could be of several of the probes' recordings (directions or periods). Add a "
            "column `recording` that names the one for each reading, or say how positions go "
            "along its traffic: --detector-direction rising, or --detector-direction falling."
        )


def _explain_unstored(batch: Batch, nothing: bool) -> None:
    for row in fetch(batch.con, bound("detectors/unstored", first_id=batch.first.file_id)):
        file, reason = batch.files[row["file_id"]], row["reason"]
        remedy = _REMEDIES.get(reason, f"The first is in line {row['first_row']}.")
        if nothing and reason != _SHED:
            raise file.source.error(f"no row can be used ({reason}). {remedy}")
        text = f"{count(row['row_count'], 'row')} set aside ({reason})."
        if reason in _USUAL:
            batch.findings.append((file.file_id, "notice", text))
        else:
            batch.warn(file, f"{text} {remedy}")


def _entry(file: DetectorFile, options: str) -> tuple[object, ...]:
    """Its row of internal.files. The layout's last word tells it from the files of probes."""
    source, layout = file.source, f"{file.reading.layout.name} detectors"
    return file.file_id, source.name, source.path or None, layout, file.checksum, options, file.rows


def _headline(file: DetectorFile, stored: dict[str, Any]) -> str:
    seconds = stored["interval_s"]
    what = " and ".join(name for name in ("flow", "speed") if stored[f"has_{name}"]) or "no value"
    every = f"{seconds / 60:g} min" if seconds % 60 == 0 else f"{seconds:g} s"
    return (
        f"{file.source.name}: {count(file.rows, 'row')}, with {what} at "
        f"{count(stored['stations'], 'station')} every {every}."
    )
