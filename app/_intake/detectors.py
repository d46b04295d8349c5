"""Takes in detector files: reads them, places their rows on the road and the clock, stores them."""

import json
import re
from dataclasses import asdict, astuple, dataclass, replace
from functools import cache
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.detectors import DetectorOptions
from probewave._options.loading import LoadOptions
from probewave._presentation.text import count
from probewave._store.database import (
    bound,
    fetch,
    insert_rows,
    literal,
    remember,
    remembered,
)
from probewave._store.days import QUARTER_HOUR_MS, Days
from probewave._store.held_files import forget_files, held_files
from probewave.loaders.detectors import formats, roles
from probewave.loaders.detectors.clock import DATED_MS
from probewave.loaders.detectors.mapping import Reading
from probewave.loaders.detectors.measures import MAX_MEAN_FLOW_VPS
from probewave.loaders.detectors.reading import DetectorReadOptions, Place
from probewave.loaders.detectors.stations import read_stations
from probewave.loaders.errors import InputError, NotTrajectoriesError, shown
from probewave.loaders.files.finding import find_sources
from probewave.loaders.files.source import Source
from probewave.loaders.tables import zones
from probewave.loaders.tables.arrays import register
from probewave.sql.queries import query

from . import detector_places as places
from .detector_directions import UNUSED, label_of, signs_of
from .detector_places import Spot
from .detector_review import check_detectors
from .report import LoadReport, first_few, grouped

__all__ = ["check_detectors", "store_detectors"]

_CONFLICT = "another row has the same time and place"
_NO_INTERVAL = "no known interval"
_SEVERAL = "of several recordings"
_FAR_OFF = "over a day from the probes"
_SHED = "its day's points were shed"
_REMEDIES = {
    places.NO_PLACE: "List it in a table for --stations, with --road if that has only latitude "
    "and longitude, or place a single station with --detector-position, such as 750m.",
    places.OFF_ROAD: "Check --road and the stations' coordinates.",
    places.NOT_MAIN_LINE: "Give stations of the main line.",
    places.OTHER_ROAD: "Give another road a --site of its own, or name the road with "
    "--detector-road.",
    places.OTHER_DIRECTION: "If it is the probes' own, say how its positions go along travel: "
    "--detector-direction rising, or falling.",
    _FAR_OFF: "Give it the probes' clock: check its dates, and --detector-date.",
    _SHED: "To redo that day, drop it and give all its files again.",
    _CONFLICT: "If the clocks went back then, give --time-zone.",
}
# These come with any agency's file, and so get a notice. Any other reason gets a warning.
_EXPECTED = (places.NOT_MAIN_LINE, places.OTHER_ROAD, places.OTHER_DIRECTION, places.OFF_ROAD)
_EXPECTED += (_FAR_OFF, "repeats an earlier row")
# Roads are emptiest in these local hours, and hardly ever outside the wider ones.
_DEAD_OF_NIGHT, _NIGHT = range(1, 5), range(7)
_HOUR_MS = 3_600_000
# A longer reading says nothing of the time of day.
_LONGEST_DAILY_MS = 3 * _HOUR_MS


@dataclass
class _File:
    file_id: int
    source: Source
    checksum: str
    reading: Reading
    rows: int


def store_detectors(
    con: duckdb.DuckDBPyConnection,
    options: DetectorOptions,
    reading: LoadOptions,
    report: LoadReport,
    days: Days | None,
) -> None:
    """Stores the readings, after the probes: for the report's recordings, or on their `days`."""
    if days is None and fetch(con, "from internal.files where layout like '% detectors' limit 1"):
        unused = con.execute(bound("detectors/forget", ids=report.recording_ids)).fetchall()
        forget_files(con, [file for file in held_files(con) if (file.file_id,) in unused])
    if options.sources or options.stations:
        try:
            with con.cursor() as cursor:
                _Intake(cursor, options, reading, report, days).run()
        except InputError as error:
            raise ProbewaveError(str(error)) from None


class _Intake:
    def __init__(
        self,
        con: duckdb.DuckDBPyConnection,
        options: DetectorOptions,
        loading: LoadOptions,
        report: LoadReport,
        days: Days | None,
    ) -> None:
        self._con = con
        self._options = options
        self._loading = loading
        self._report = report
        self._days = days
        self._ids = [] if days else list(report.recording_ids)
        # None until the first file of a new road names it.
        self._site = days.site("", "--detector") or None if days and options.sources else None
        self._stretch = cache(self._probed_stretch)
        self._read_options = DetectorReadOptions(
            loading.for_readers(),
            roles.parse_columns(options.columns),
            options.date,
            options.interval,
            self._stretch,
        )
        self._used_roles: set[str] = set()
        self._files: dict[int, _File] = {}
        self._findings: list[tuple[int, str, str]] = []

    def run(self) -> None:
        self._run(query("detectors/scratch"))
        if self._options.stations:
            self._store_stations()
        if self._options.sources:
            self._stage(self._not_held(find_sources(list(self._options.sources))))
        if not self._files:
            return
        self._require_columns()
        self._place()
        self._time()
        self._store()
        self._account()

    def _run(self, sql: str) -> list[Any]:
        return self._con.execute(sql).fetchall()

    def _probed_stretch(self) -> tuple[float, float] | None:
        rows = self._run(bound("detectors/probed_stretch", ids=self._ids, site=self._site))
        return rows[0] if rows else None

    def _memory(self, subject: str) -> str | None:
        return remembered(self._con, f"detector_{subject}:{self._site}") if self._days else None

    def _remember(self, subject: str, content: str) -> None:
        if self._days:
            remember(self._con, f"detector_{subject}:{self._site}", content)

    def _store_stations(self) -> None:
        site = self._loading.site
        for source in find_sources(list(self._options.stations)):
            listed, used = read_stations(self._con, source, self._read_options)
            self._used_roles |= used
            names = literal([place.station for place in listed])
            self._run(
                f"delete from internal.stations where site is not distinct from {literal(site)} "
                f"and station in (select unnest({names}))"
            )
            insert_rows(self._con, "internal.stations", [(site, *astuple(one)) for one in listed])
            self._report.lines.append(f"{source.name}: {count(len(listed), 'station')} listed.")

    def _fingerprint(self) -> str:
        """The options that decide which readings a file gives, as JSON."""
        own = replace(self._options, sources=(), stations=())
        given = {f"detector_{name}": value for name, value in asdict(own).items()}
        given |= {"site": self._site, "false_utc": self._loading.false_utc}
        return json.dumps({k: v for k, v in given.items() if v}, sort_keys=True, default=str)

    def _not_held(self, sources: list[Source]) -> list[tuple[Source, str]]:
        """Each new file with its checksum. A file that has grown is new, and its rows win."""
        held = [
            file
            for file in (held_files(self._con) if self._days else ())
            if json.loads(file.options).get("site") == self._site is not None
        ]
        new: dict[str, Source] = {}
        skipped, going = [], {}
        for source in sources:
            checksum = source.checksum()
            same = [file for file in held if file.sha256 == checksum]
            if checksum in new:
                skipped.append((source.name, f"is a copy of {new[checksum].name}, so skipped."))
            elif self._loading.replace:
                moved = [file for file in held if file.path == source.path]
                going |= {file.file_id: file for file in same or moved}
                new[checksum] = source
            elif same:
                other = same[0].options != self._fingerprint() or same[0].partly_dropped
                again = " Add --replace to read it again." * bool(other or self._options.stations)
                skipped.append((source.name, f"is already loaded, so skipped.{again}"))
                self._report.recording_ids += same[0].recording_ids
            else:
                new[checksum] = source
        self._report.lines += grouped(skipped)
        if going:
            forget_files(self._con, list(going.values()))
        self._all_read = not skipped
        return [(source, checksum) for checksum, source in new.items()]

    def _stage(self, sources: list[tuple[Source, str]]) -> None:
        [last] = fetch(self._con, "select coalesce(max(columns(*)), 0) from internal.loads")
        passed_over = []
        for source, checksum in sources:
            try:
                reading = formats.read(source, self._read_options)
            except NotTrajectoriesError as error:
                if not source.found_in:
                    raise
                passed_over.append(error)
                continue
            last["last_file_id"] += 1
            file = _File(last["last_file_id"], source, checksum, reading, 0)
            insert = f"select {file.file_id} as file_id, * from ({reading.select})"
            for batch in reading.batches:
                register(self._con, "raw", batch)
                file.rows += self._run(f"insert into detector_rows by name {insert}")[0][0]
                self._con.unregister("raw")
            self._files[file.file_id] = file
            self._used_roles |= reading.used
            self._findings += [(file.file_id, "notice", text) for text in reading.notices]
            self._findings += [(file.file_id, "warning", text) for text in reading.warnings]
        if passed_over and not self._files and self._all_read:
            raise passed_over[0]
        self._report.warnings += first_few([f"Passed over {error}" for error in passed_over])
        if self._files:
            insert_rows(self._con, "internal.loads", [list(last.values())])

    def _require_columns(self) -> None:
        """A flag may be meant for only some files, such as those with speeds, but not for none."""
        for role, column in self._read_options.columns.items():
            if role not in self._used_roles and self._all_read:
                first = next(iter(self._files.values()))
                found = shown(", ".join(first.reading.layout.grid.names), 300)
                raise first.source.error(
                    f"no column '{shown(column.name)}'. Found: {found}. "
                    f"Correct {roles.FLAG} {role}."
                )

    def _place(self) -> None:
        spots = []
        for number, file_id, lane, station, x_m, *rest in self._run(query("detectors/spots")):
            file = self._files[file_id]
            place = Place(station, x_m, file.reading.postmile, *rest)
            spots.append(Spot(number, file.source.name, file.reading, place, lane))
        site = literal(self._site or self._loading.site)
        listed = self._run(
            "select * exclude (site) from internal.stations "
            f"where site is null or site = {site} order by site nulls first"
        )
        stations = {row[0]: Place(*row) for row in listed}
        places.locate(spots, stations, self._options.position, self._loading.road)
        wanted = self._options.road or json.loads(self._memory("roads") or "[]")
        name = self._site or self._loading.site
        road = places.keep_to_road(spots, wanted, self._memory("road"), name, self._stretch)
        self._site = self._site or (self._site_name(road) if self._days else None)
        if road:
            self._remember("road", road)
            self._remember("roads", json.dumps(wanted))
        self._direct([spot for spot in spots if not spot.problem])
        places.join_lanes(spots)
        rows = [(s.number, s.place.station, s.lane, s.place.x_m, s.sign, s.problem) for s in spots]
        insert_rows(self._con, "detector_places", rows)

    def _site_name(self, road: str | None) -> str:
        """The road's name, or else the first file's without its date."""
        first = next(iter(self._files.values()))
        if road and not first.reading.layout.simulated:
            return shown(f"route-{road}" if road.isdigit() else road)
        return shown(re.sub(r"([\W_]+\d+)+$", "", first.source.stem) or first.source.stem, 200)

    def _direct(self, spots: list[Spot]) -> None:
        evident: dict[str, int | None] = {}
        for spot in spots:
            label = label_of(spot.place.direction)
            evident[label] = evident.get(label) or spot.sign
        if self._days:
            ways = self._days.directions(self._site or "")
        else:
            among = f"recording_id in (select unnest({literal(self._ids)}))"
            ways = [
                w
                for (w,) in self._run(
                    f"select distinct direction from internal.recordings where {among}"
                )
            ]
        known = json.loads(self._memory("directions") or "{}")
        given = self._options.direction or ()
        signs = signs_of(evident, given, known, ways) if spots else {}
        for label in [label for label, sign in signs.items() if sign is None and self._days]:
            if len(ways) > 1:
                raise ProbewaveError(
                    f"--detector: {self._site} has traffic both ways, and the stations name no "
                    "direction. Say how positions go along theirs: --detector-direction rising, "
                    f"or --detector-direction falling. Or name a column with {roles.FLAG} "
                    "direction=NAME."
                )
            signs[label] = ways[0] if ways else 1
            self._way_assumed = not ways
        self._remember(
            "directions", json.dumps(known | {k: v for k, v in signs.items() if k or given})
        )
        # Beside probes, the other carriageway becomes a road of its own only if the user says so.
        strays = {sign for sign in signs.values() if sign and sign not in ways}
        if self._days and strays and (any("=" in word for word in given) or not self._stretch()):
            strays = set()
        for spot in spots:
            spot.sign = signs[label_of(spot.place.direction)]
            if spot.sign == UNUSED or spot.sign in strays:
                spot.problem = places.OTHER_DIRECTION

    _way_assumed = False
    _all_read = True

    def _zone(self) -> str:
        if not self._days:
            return self._loading.time_zone or "UTC"
        stated = next(
            filter(None, (f.reading.layout.time_zone for f in self._files.values())), None
        )
        zone = self._days.zone(self._site, stated)
        if zone == stated and not remembered(self._con, "time_zone"):
            remember(self._con, "time_zone", zone)
        return zone

    def _mend_false_utc(self, file: _File, zone: str) -> None:
        """Stamps marked as UTC are local if they put the night where local ones would."""
        layout = f"local_stamps:{','.join(file.reading.layout.grid.names)}"
        name = file.reading.clock.name
        rows = self._run(bound("detectors/quiet_hour", file_id=file.file_id))
        if not self._memory(layout):
            if not rows or rows[0][0] not in _DEAD_OF_NIGHT:
                return
            local = (rows[0][0] + zones.offset_ms(rows[0][1], zone) // _HOUR_MS) % 24
            if local in _NIGHT:
                return
            cause = f"its times are marked as UTC, which puts the emptiest road at {local}:00 local"
            if self._stretch():
                # The probes' clock may lie in the same way, and then the two agree as they are.
                remedy = f"If they are local, add {roles.flag('t', name, 'local')}, or --false-utc"
                self._findings.append(
                    (file.file_id, "warning", f"{cause}. {remedy} for all files.")
                )
                return
            remedy = f"If they are true, add {roles.flag('t', name, 'utc')} --replace."
            message = f"{cause}. So they are read as local time. {remedy}"
            self._findings.append((file.file_id, "warning", message))
            self._remember(layout, "true")
        self._run(f"update detector_rows set wall_ms = stamp_ms where file_id = {file.file_id}")

    def _time(self) -> None:
        zone = self._zone()
        for file in self._files.values():
            if file.reading.clock.kind == "marked utc" and zone != "UTC":
                self._mend_false_utc(file, zone)
        wall_days = self._run(
            f"select distinct wall_ms // {zones.DAY_MS} from detector_rows "
            "where wall_ms is not null"
        )
        insert_rows(self._con, "detector_offsets", [zones.wall_day(d, zone) for (d,) in wall_days])
        readings = {number: file.reading for number, file in self._files.items()}
        insert_rows(
            self._con,
            "detector_files",
            [
                (n, r.clock.at_end, r.counted, r.padded, r.hinted_interval_ms)
                for n, r in readings.items()
            ],
        )
        held = self._run(bound("detectors/held_interval", site=self._site))
        reasons = {"conflict": _CONFLICT, "no_interval": _NO_INTERVAL}
        self._run(bound("detectors/timed", held_ms=held[0][0] if held else None, **reasons))
        for symptoms in fetch(self._con, bound("detectors/symptoms", **reasons)):
            file = self._files[symptoms["file_id"]]
            if cause := self._misread(file, symptoms):
                raise file.source.error(cause)

    def _misread(self, file: _File, seen: dict[str, Any]) -> str | None:
        name = file.reading.names.get("flow", "")
        if seen["conflicts"] > seen["sound_rows"] / 4:
            return (
                f"lines {' and '.join(map(str, seen['twins']))} have the same time and place. Name "
                f"the column that tells them apart: {roles.FLAG} lane=NAME, station=NAME or "
                "direction=NAME."
            )
        if seen["no_interval"]:
            return (
                "a place has one reading only, so its duration is unknown. "
                "Give it, such as --detector-interval 5min."
            )
        if (seen["usual_vps"] or 0) > MAX_MEAN_FLOW_VPS:
            return (
                f"the usual flow comes out at {seen['usual_vps']:.3g} vehicles a second. If it is "
                f"per hour, name the column flow_vph or add {roles.flag('flow', name, 'veh/h')}."
            )
        if not seen["sound_rows"]:
            return None
        if self._days and seen["first_ms"] < DATED_MS:
            return "its times have no date. Say from when they count: --detector-date YYYY-MM-DD."
        if self._days and seen["longest_ms"] > _LONGEST_DAILY_MS:
            return (
                f"its readings last {seen['longest_ms'] / _HOUR_MS:.3g} hours, which is too long "
                "to show a day's traffic. Export shorter ones, or check --detector-interval."
            )
        among = f"recording_id in (select unnest({literal(self._ids)}::integer[]))"
        dated = f"from internal.recordings where {among} and start_time is not null"
        if not self._days and seen["last_ms"] >= DATED_MS and not self._run(dated):
            return "it has dates and the probes have none. Give t in the probes' own seconds."
        return None

    def _store(self) -> None:
        if self._days:
            self._open_days(self._days)
            self._run(bound("detectors/on_days", site=self._site))
        else:
            reasons = {"several": _SEVERAL, "far_off": _FAR_OFF}
            self._run(bound("detectors/on_recordings", ids=self._ids, dated_ms=DATED_MS, **reasons))
            shared = f"select file_id from detector_homes where problem = '{_SEVERAL}' limit 1"
            for (file_id,) in self._run(shared):
                raise self._files[file_id].source.error(
                    "it could be of several of the probes' recordings (directions or periods). "
                    "Add a column `recording` that names the one for each reading, or give "
                    "--detector-direction rising or falling."
                )
        self._run(query("detectors/store"))

    def _open_days(self, days: Days) -> None:
        quarters = self._run(
            f"select distinct direction, t_ms // {QUARTER_HOUR_MS} from detector_timed "
            "where problem is null"
        )
        site = self._site or ""
        days.open_days({(days.day_at(site, n * QUARTER_HOUR_MS), way) for way, n in quarters})

    def _account(self) -> None:
        """Records the files, and says what each gave. Refuses files that all gave nothing."""
        first_id = min(self._files)
        stored = fetch(self._con, bound("detectors/stored", first_id=first_id))
        unstored = fetch(self._con, bound("detectors/unstored", first_id=first_id))
        for row in unstored:
            file, reason = self._files[row["file_id"]], row["reason"]
            remedy = _REMEDIES.get(reason, f"The first is in line {row['first_row']}.")
            if not stored and self._all_read and reason != _SHED:
                raise file.source.error(f"no row can be used: most are {reason}. {remedy}")
            text = f"{count(row['row_count'], 'row')} set aside ({reason})."
            kind, text = (
                ("notice", text) if reason in _EXPECTED else ("warning", f"{text} {remedy}")
            )
            self._findings.append((file.file_id, kind, text))
        if self._way_assumed:
            message = (
                "nothing says which way the traffic runs, so positions are taken to rise along "
                "travel. If they fall, start a new database with --detector-direction falling."
            )
            self._findings.append((first_id, "warning", message))
        options = self._fingerprint()
        rows = [
            (
                f.file_id,
                f.source.name,
                f.source.path or None,
                f"{f.reading.layout.name} detectors",
                f.checksum,
                options,
                f.rows,
            )
            for f in self._files.values()
        ]
        insert_rows(self._con, "internal.files", rows)
        findings = [(number, None, kind, text, None) for number, kind, text in self._findings]
        insert_rows(self._con, "internal.findings", findings)
        self._report.lines += first_few([self._headline(row) for row in stored])
        for kind, lines in (("notice", self._report.notices), ("warning", self._report.warnings)):
            said = [
                (self._files[n].source.name, text) for n, k, text in self._findings if k == kind
            ]
            lines += grouped(said)
        if self._days:
            self._report.recording_ids += {n for row in stored for n in row["recording_ids"]}

    def _headline(self, row: dict[str, Any]) -> str:
        file, seconds = self._files[row["file_id"]], row["interval_s"]
        what = " and ".join(name for name in ("flow", "speed") if row[f"has_{name}"]) or "no value"
        every = f"{seconds / 60:g} min" if seconds % 60 == 0 else f"{seconds:g} s"
        return (
            f"{file.source.name}: {count(file.rows, 'row')} of {what} at "
            f"{count(row['stations'], 'station')}, every {every}."
        )
