"""When each row of a detector file was measured, and for how long."""

from typing import Any

from probewave._store.database import bound, fetch, insert_rows, remember, remembered
from probewave.loaders.detectors import any_table, roles
from probewave.loaders.detectors.clock import DATED_MS, states_zone
from probewave.loaders.detectors.measures import MAX_MEAN_FLOW_VPS
from probewave.loaders.errors import InputError
from probewave.loaders.files.finding import file_source
from probewave.loaders.tables import zones

from .detector_batch import Batch, DetectorFile

CONFLICT = "another row has the same time and place"
_REASONS = {"conflict": CONFLICT, "no_interval": "no known interval"}
_TAKEN_AS_UTC = (
    "its times state no zone, and the probes' do. They are taken as UTC. If they are local, give "
    "--time-zone, such as --time-zone Europe/Berlin; if not, --time-zone UTC."
)
# Roads are emptiest in these local hours, and hardly ever outside the wider ones.
_DEAD_OF_NIGHT, _NIGHT = range(1, 5), range(7)
_HOUR_MS = 3_600_000
# A longer reading says nothing of the time of day.
_LONGEST_DAILY_MS = 3 * _HOUR_MS


def time_rows(batch: Batch) -> None:
    """Makes detector_timed, and refuses a file whose rows show that it was misread."""
    zone = _zone(batch)
    for file in batch.files.values():
        if file.reading.clock.kind == "marked utc" and _is_local(batch, file, zone):
            batch.run(f"update detector_rows set wall_ms = stamp_ms where file_id = {file.file_id}")
    local = [file for file in batch.files.values() if file.reading.clock.kind == "local"]
    if local and zone == "UTC" and not batch.loading.time_zone and _probes_state_zone(batch):
        for file in local:
            batch.warn(file, _TAKEN_AS_UTC)
    days = batch.run(f"select distinct wall_ms // {zones.DAY_MS} from detector_rows")
    offsets = [zones.wall_day(day, zone) for (day,) in days if day is not None]
    insert_rows(batch.con, "detector_offsets", offsets)
    readings = ((number, file.reading) for number, file in batch.files.items())
    facts = [(n, r.clock.at_end, r.counted, r.padded, r.hinted_interval_ms) for n, r in readings]
    insert_rows(batch.con, "detector_files", facts)
    held_ms = batch.recall("interval_ms")
    batch.run(bound("detectors/timed", held_ms=held_ms, dated_ms=DATED_MS, **_REASONS))
    for symptoms in fetch(batch.con, bound("detectors/symptoms", **_REASONS)):
        file = batch.files[symptoms["file_id"]]
        if cause := _misread(batch, file, symptoms):
            raise file.source.error(cause)
    if symptoms["longest_ms"]:
        batch.settle("interval_ms", symptoms["longest_ms"])


def _zone(batch: Batch) -> str:
    """A format's own zone counts only where nothing else has given the road one."""
    if not batch.days:
        return batch.loading.time_zone or "UTC"
    stated = (file.reading.layout.time_zone for file in batch.files.values())
    own = next(filter(None, stated), None)
    zone = batch.days.zone(batch.site, own)
    if zone == own and not remembered(batch.con, "time_zone"):
        remember(batch.con, "time_zone", zone)
    return zone


def _probes_state_zone(batch: Batch) -> bool:
    """By the latest file of probes, if it can still be read."""
    latest = "where layout not like '% detectors' order by file_id desc limit 1"
    try:
        return any(
            states_zone(grid)
            for (path,) in batch.run(f"select path from internal.files {latest}")
            if path
            for grid in any_table.open_grids(
                file_source(path), batch.loading.for_readers()
            ).values()
        )
    except InputError:
        return False


def _is_local(batch: Batch, file: DetectorFile, zone: str) -> bool:
    """Stamps marked as UTC are local if they put the night where local ones would."""
    feed = f"local_stamps:{','.join(file.reading.layout.grid.names)}"
    if zone == "UTC" or batch.recall(feed):
        return zone != "UTC"
    for hour, utc_ms in batch.run(bound("detectors/quiet_hour", file_id=file.file_id)):
        local = (hour + zones.offset_ms(utc_ms, zone) // _HOUR_MS) % 24
        if hour not in _DEAD_OF_NIGHT or local in _NIGHT:
            break
        name = file.reading.clock.name
        cause = f"its times are marked as UTC, which would leave the road emptiest at {local}:00"
        if batch.probed_stretch:
            # The probes' clock may lie in the same way, and then the two agree as they are.
            remedy = f"add {roles.flag('t', name, 'local')}, or --false-utc for the probes' too"
            batch.warn(file, f"{cause}. If they are local, {remedy}.")
            break
        remedy = f"If they are true, add {roles.flag('t', name, 'utc')} --replace."
        batch.warn(file, f"{cause}. So they are read as local, as with --false-utc. {remedy}")
        batch.settle(feed, True)
        return True
    return False


def _misread(batch: Batch, file: DetectorFile, seen: dict[str, Any]) -> str | None:
    if seen["conflicts"] > seen["sound_rows"] / 4:
        return (
            f"lines {' and '.join(map(str, seen['twins']))} have the same time and place. Name the "
            f"column that tells them apart: {roles.FLAG} lane=NAME, station=NAME or direction=NAME."
        )
    if seen["no_interval"]:
        return (
            "a place has one reading only, so its duration is unknown. "
            "Give it, such as --detector-interval 5min."
        )
    if (seen["usual_vps"] or 0) > MAX_MEAN_FLOW_VPS:
        flag = roles.flag("flow", file.reading.names["flow"], "veh/h")
        return (
            f"the usual flow comes out at {seen['usual_vps']:,.0f} vehicles a second. If it is per "
            f"hour, name the column flow_vph or add {flag}."
        )
    if not seen["sound_rows"]:
        return None
    if not batch.days:
        if seen["last_ms"] >= DATED_MS and not any(r["start_time"] for r in batch.recordings):
            return "it has dates and the probes have none. Give t in the probes' own seconds."
    elif seen["first_ms"] < DATED_MS:
        return "its times have no date. Say from when they count: --detector-date YYYY-MM-DD."
    elif seen["longest_ms"] > _LONGEST_DAILY_MS:
        return (
            f"its readings last {seen['longest_ms'] / _HOUR_MS:.3g} hours, which is too long to "
            "show a day's traffic. Export shorter ones, or check --detector-interval."
        )
    return None
