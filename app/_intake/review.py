"""What a load tells the user: refusals of files that are mostly unusable, findings, a summary."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from probewave._errors import ProbewaveError
from probewave._options.loading import LoadOptions
from probewave.loaders.errors import shown

from .cleaner import Cleaner
from .sites import StagedFile, table_ids

# Reasons that mean a misread when they cover most of a file, each with its remedy.
_REMEDIES = {
    "wrong number of fields": "Check the delimiter, and that decimal commas are in quotes.",
    "no readable time": "Check --column t and its unit, --decimal and --date-format.",
    "no readable position": "Check --column x and its unit, and --decimal.",
    "no vehicle ID": "Check --column vehicle.",
    "no plausible speed": "Check --column speed and its unit.",
    "conflicting position": "Times were rounded, as by a spreadsheet, or vehicles share an ID. "
    "Check --column t and --column vehicle, or tell runs apart with --column recording=NAME.",
    "wild position": "Check the units of --column t and --column x.",
    "lone point": "Check --column vehicle and the units of t and x, or raise --max-gap.",
}


@dataclass(frozen=True)
class Finding:
    file_id: int
    recording_id: int | None
    kind: str
    message: str


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class Review:
    """The outcome of cleaning, file by file."""

    def __init__(self, cleaner: Cleaner, files: list[StagedFile], options: LoadOptions) -> None:
        self._cleaner = cleaner
        self._files = files
        self._options = options
        self._aside: dict[int, Counter[str]] = defaultdict(Counter)
        self._first_row = {}
        for file_id, reason, count, row in cleaner.run(
            "select file_id, reason, count(*), min(row_no) from internal.rejected "
            f"where file_id >= {files[0].file_id} group by all order by all"
        ):
            self._aside[file_id][reason] = count
            self._first_row[file_id, reason] = row

    def refuse_misreads(self, places: list[str], lanes: list[int]) -> None:
        """`places` and `lanes` are those of the rows read, to name when a filter leaves none."""
        totals = sum(self._aside.values(), Counter[str]())
        rows = sum(file.rows for file in self._files)
        name = self._files[0].source.name + (" and others" if len(self._files) > 1 else "")
        location = self._options.location
        if location and location.lower() not in map(str.lower, places):
            found = shown(", ".join(places), 200) or "no Location column"
            raise ProbewaveError(
                f"{name}: no location '{shown(location)}'. Found: {found}. "
                "Correct --location, or use --site to name the road."
            )
        if totals["other lane"] and not set(lanes).intersection(self._options.lanes or ()):
            found = shown(", ".join(map(str, lanes)), 200) or "no lane numbers"
            raise ProbewaveError(
                f"{name}: no rows in those lanes. Found: {found}. Correct --lanes."
            )
        for file in self._files:
            # A small file among others may hold one bad trip.
            if len(self._files) == 1 or file.rows >= 100:
                self._refuse_if_mostly_bad(file.source.name, [file.file_id], file.rows)
        self._refuse_if_mostly_bad(name, [file.file_id for file in self._files], rows)
        if totals.total() == rows:
            reason = totals.most_common(1)[0][0]
            raise ProbewaveError(f"{name}: no usable rows ({reason}). Check the file and options.")

    def _refuse_if_mostly_bad(self, name: str, file_ids: list[int], rows: int) -> None:
        aside = sum((self._aside[n] for n in file_ids), Counter[str]())
        bad = Counter({reason: aside[reason] for reason in _REMEDIES})
        judged = rows - aside.total() + bad.total()
        if bad.total() > judged / 2:
            reason, count = bad.most_common(1)[0]
            row = next(self._first_row[n, reason] for n in file_ids if self._aside[n][reason])
            raise ProbewaveError(
                f"{name}: most rows are unusable ({reason}: {count:,} of {judged:,}, the first in "
                f"row {row}). {_REMEDIES[reason]}"
            )

    def findings(self) -> list[Finding]:
        return [*self.of_files(), *of_trips(self._cleaner), *self._about_recordings()]

    def of_files(self) -> Iterator[Finding]:
        """What needs no model beyond sql/1_clean/1_files, and so is the same with --daily."""
        for file in self._files:
            said = [("notice", text) for text in file.reading.notices]
            said += [("warning", text) for text in file.reading.warnings]
            said += self._damage(file)
            yield from (Finding(file.file_id, None, kind, text) for kind, text in said)

    def _damage(self, file: StagedFile) -> Iterator[tuple[str, str]]:
        for reason, count in self._aside[file.file_id].items():
            unreadable = reason.startswith(("no ", "wrong "))
            if unreadable or (reason in _REMEDIES and count > file.rows / 20):
                row = self._first_row[file.file_id, reason]
                text = f"{counted(count, 'row')} set aside ({reason}), the first in row {row}."
                yield "warning", f"{text} See rejected_rows."

    def _about_recordings(self) -> Iterator[Finding]:
        rows = self._cleaner.run(
            """
            select
                min(f.file_id), n.recording_id, n.direction, n.traffic, n.sign_of_subset,
                min(o.recording)
            from staging.recordings as n
            join internal.recording_files as f using (recording_id)
            left join internal.recordings as o on
                o.recording_id < (select min(recording_id) from staging.recordings)
                and (o.site, o.direction, o.traffic = 'subset')
                    = (n.site, n.direction, n.traffic = 'subset')
                -- NGSIM's periods overlap a little by nature.
                and epoch_ms(n.start_time) + (n.t_min_ms + n.t_max_ms) / 2 - epoch_ms(o.start_time)
                    between o.t_min_ms and o.t_max_ms
            group by all order by 2
            """
        )
        for file_id, recording_id, direction, traffic, sign, other in rows:
            said = []
            if direction < 0:
                said.append(("notice", "positions fall along travel, so x_m is their negative."))
            if traffic == "suspect":
                text = f"looks like a subset of the traffic ({sign}), so its densities are too low."
                said.append(("warning", f"{text} Declare --traffic subset (or complete)."))
            if other:
                text = (
                    f"covers the same road and time as {other}, but stays a recording of its own."
                )
                said.append(("warning", f"{text} To join them, give all files with --replace."))
            yield from (Finding(file_id, recording_id, kind, text) for kind, text in said)

    def headline(self) -> str:
        totals = sum(self._aside.values(), Counter[str]())
        rows = sum(file.rows for file in self._files)
        one = len(self._files) == 1
        name = self._files[0].source.name if one else counted(len(self._files), "file")
        if not one and len(set(table_ids(self._files).values())) == 1:
            name += ", parts of one table"
        layouts = ", ".join(dict.fromkeys(file.reading.layout for file in self._files))
        line = f"Read {counted(rows, 'row')} from {name} ({layouts}): "
        if not totals:
            return line + "all kept."
        reasons = ", ".join(f"{reason} {count:,}" for reason, count in totals.most_common())
        return line + f"{rows - totals.total():,} kept, {totals.total():,} set aside ({reasons})."


def of_trips(cleaner: Cleaner) -> Iterator[Finding]:
    """What the cleaning of trips has shown. With --daily, it is asked for each day."""
    cleaner.build("staging.file_symptoms")
    for file_id, *symptoms in cleaner.run("from staging.file_symptoms order by file_id"):
        yield from (Finding(file_id, None, kind, text) for kind, text in _symptoms(*symptoms))


def _symptoms(
    kept_apart: bool,
    clock_unusable: bool,
    vehicles: int | None,
    breaks: int | None,
    turns: int | None,
    short_vehicles: int | None,
    reused_ids: int | None,
    speed_mps: float | None,
) -> Iterator[tuple[str, str]]:
    if clock_unusable:
        yield "notice", "Global_Time is constant or rounded, so time comes from Frame_ID."
    if kept_apart:
        text = "no clock ties these times to the other files', so each file is kept apart."
        yield "notice", f"{text} Name the parts of one table part-0, part-1 and so on."
    if breaks:
        yield "notice", f"tracks are split at {counted(breaks, 'gap')} in time or position."
    if turns:
        yield "notice", f"tracks are split at {counted(turns, 'U-turn')}."
    if short_vehicles:
        text = f"{short_vehicles:,} of {vehicles:,} vehicles have fewer rows than Total_Frames says"
        yield "warning", f"{text}: the file is an extract, or was cut short, as by a spreadsheet."
    if reused_ids:
        text = f"{counted(reused_ids, 'ID')} with two values of Total_Frames: periods seem mixed"
        yield "warning", f"{text}, and no clock tells them apart. Give one file for each period."
    if vehicles and speed_mps is None:
        yield "warning", "no vehicle has two points in a row, so there are no speeds."
    if speed_mps is not None and (speed_mps > 60 or (speed_mps < 0.1 and (vehicles or 0) >= 10)):
        yield "warning", f"the usual speed is {speed_mps:.3g} m/s. Check the units of t and x."
