"""What a load tells the user: refusals of files that are mostly unusable, findings, a summary."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from probewave._errors import ProbewaveError
from probewave._options.loading import LoadOptions
from probewave._presentation.text import count
from probewave._store.database import bound
from probewave.loaders.errors import shown
from probewave.sql.queries import query

from .cleaner import Cleaner
from .sites import StagedFile, table_ids
from .symptoms import Symptoms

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
# Reasons that draw a warning however few rows they cover, each with what to know or do.
_ADVICE = {
    "in the hour that repeats": "The clocks went back, and nothing shows which of the two hours is "
    "meant. Export times with their offset, or rows in the order of time.",
    "in the hour that is skipped": "Clocks in that zone never showed these times, so the others "
    "may be an hour off too. Check --time-zone.",
    "date far from the others": "Some devices seem to have a wrong date. If it is right, load "
    "those rows from a file of their own.",
    "code for unknown speed": "They hold a value such as -1, 255, or 0 amid moving traffic. "
    "See rejected_rows.",
}
_MIXED = (
    "reports of both directions seem mixed, or run against the positions, but all count as one "
    "road. Give a heading with --column heading=NAME and --road, or a file for each direction."
)
# Of a file's rows. Any feed has a few faulty ones.
_NOTABLE_SHARE = 0.05
# A smaller file among others may hold one bad trip.
_SMALL_FILE_ROWS = 100
# Fixes spread over no longer than this give speeds about as good as their true times would.
_FINE_TICK_MS = 1000


@dataclass(frozen=True)
class Finding:
    file_id: int
    recording_id: int | None
    kind: str
    message: str


class Review:
    """The outcome of cleaning, file by file."""

    def __init__(self, cleaner: Cleaner, files: list[StagedFile], options: LoadOptions) -> None:
        self._cleaner = cleaner
        self._files = files
        self._options = options
        self._aside: dict[int, Counter[str]] = defaultdict(Counter)
        self._first_row = {}
        set_aside = bound("intake/set_aside", first_file_id=files[0].file_id)
        for file_id, reason, rows, row in cleaner.run(set_aside):
            self._aside[file_id][reason] = rows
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
            if len(self._files) == 1 or file.rows >= _SMALL_FILE_ROWS:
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
            reason, most = bad.most_common(1)[0]
            row = next(self._first_row[n, reason] for n in file_ids if self._aside[n][reason])
            raise ProbewaveError(
                f"{name}: most rows are unusable ({reason}: {most:,} of {judged:,}, the first in "
                f"row {row}). {_REMEDIES[reason]}"
            )

    def findings(self) -> list[Finding]:
        return [*self.of_files(), *of_trips(self._cleaner), *self._about_recordings()]

    def of_files(self) -> Iterator[Finding]:
        """What needs no model beyond sql/1_clean/1_files, and so is the same with --daily."""
        self._cleaner.build("staging.row_repairs", "staging.file_vehicles")
        traits = {row[0]: row[1:] for row in self._cleaner.run(query("intake/file_traits"))}
        for file in self._files:
            said = [("notice", text) for text in file.reading.notices]
            said += [("warning", text) for text in file.reading.warnings]
            said += [*_traits(*traits[file.file_id]), *self._damage(file)]
            yield from (Finding(file.file_id, None, kind, text) for kind, text in said)

    def _damage(self, file: StagedFile) -> Iterator[tuple[str, str]]:
        for reason, rows in self._aside[file.file_id].items():
            unreadable = reason.startswith(("no ", "wrong "))
            many = reason in _REMEDIES and rows > _NOTABLE_SHARE * file.rows
            if unreadable or many or reason in _ADVICE:
                row = self._first_row[file.file_id, reason]
                text = f"{count(rows, 'row')} set aside ({reason}), the first in row {row}."
                yield "warning", f"{text} {_ADVICE.get(reason, 'See rejected_rows.')}"

    def _about_recordings(self) -> Iterator[Finding]:
        run = self._cleaner.run
        self._cleaner.build("staging.blind_spots")
        blind = defaultdict(list)
        for number, *spot in run("from staging.blind_spots order by all"):
            blind[number].append(spot)
        for file_id, recording_id, direction, traffic, sign, other in run(
            query("intake/recording_traits")
        ):
            said = []
            if direction < 0:
                said.append(("notice", "positions fall along travel, so x_m is their negative."))
            if traffic == "suspect":
                text = f"looks like a subset of the traffic ({sign}), so its densities are too low."
                said.append(("warning", f"{text} Declare --traffic subset (or complete)."))
            for from_m, to_m, share in blind[recording_id]:
                text = (
                    f"tracking seems blind from {from_m:,.0f} to {to_m:,.0f} m, where up to "
                    f"{share:.0%} of the vehicles are missing"
                )
                said.append(("warning", f"{text}, so the bins there have no truth."))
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
        name = self._files[0].source.name if one else count(len(self._files), "file")
        if not one and len(set(table_ids(self._files).values())) == 1:
            name += ", parts of one table"
        layouts = ", ".join(dict.fromkeys(file.reading.layout for file in self._files))
        line = f"Read {count(rows, 'row')} from {name} ({layouts}): "
        if not totals:
            return line + "all kept."
        reasons = ", ".join(f"{reason} {n:,}" for reason, n in totals.most_common())
        return line + f"{rows - totals.total():,} kept, {totals.total():,} set aside ({reasons})."


def of_trips(cleaner: Cleaner) -> Iterator[Finding]:
    """What the cleaning of trips has shown. With --daily, it is asked for each day."""
    cleaner.build("staging.file_symptoms")
    for row in cleaner.run("from staging.file_symptoms order by file_id"):
        found = Symptoms(*row)
        warnings = list(found.warnings())
        if found.lacks_heading:
            [(is_mixed,)] = cleaner.run(bound("intake/mixed_directions", file_id=found.file_id))
            warnings += [_MIXED] * is_mixed
        for kind, texts in (("notice", found.notices()), ("warning", warnings)):
            yield from (Finding(found.file_id, None, kind, text) for text in texts)


def _traits(
    spread_rows: int | None, tick_ms: int | None, ramp_share: float | None
) -> Iterator[tuple[str, str]]:
    if spread_rows and tick_ms:
        text = (
            f"times are rounded to {tick_ms / 1000:g} s, but fixes come faster, so "
            f"{count(spread_rows, 'row')} are spread evenly in the order of travel."
        )
        if tick_ms > _FINE_TICK_MS:
            yield "warning", f"{text} Speeds are rough: name a finer column with --column t=NAME."
        else:
            yield "notice", text
    if ramp_share:
        text = (
            f"{100 * ramp_share:.2g}% of the rows are in lanes 7 to 9, NGSIM's ramps and shoulder"
        )
        yield "notice", f"{text}, and count as road. --lanes 1-6 leaves them out."
