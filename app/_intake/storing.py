"""From staged rows to the stored tables, with an account of every row. Both engines use it."""

import itertools
from collections.abc import Callable
from dataclasses import astuple

from probewave._options.loading import LoadOptions
from probewave._presentation.text import count
from probewave._store.database import bound, quote
from probewave.loaders.errors import shown
from probewave.loaders.tables.zones import wall_day
from probewave.sql.queries import query

from .cleaner import Cleaner
from .report import LoadReport, first_few, grouped
from .review import Finding, Review
from .rules import rules
from .sites import StagedFile, default_sites, table_ids


class Intake:
    def __init__(self, cleaner: Cleaner, options: LoadOptions) -> None:
        self._cleaner = cleaner
        self._options = options
        self.report = LoadReport()
        # Of files, recordings and tracks.
        [self.last_ids] = cleaner.run(query("intake/last_ids"))

    def finish(self) -> LoadReport:
        names = dict(self._cleaner.run("select recording_id, recording from internal.recordings"))
        self.report.recording_ids = sorted(set(self.report.recording_ids))
        self.report.recordings = [names[number] for number in self.report.recording_ids]
        return self.report

    def store(
        self,
        files: list[StagedFile],
        checksum: Callable[[StagedFile], str | None],
        release_rows: Callable[[], None] = lambda: None,
    ) -> None:
        """Cleans `staging.rows`, and calls `release_rows` once it is no longer needed."""
        cleaner = self._cleaner
        self._provide_inputs(files)
        places, lanes = self._places_and_lanes()
        cleaner.build("staging.trip_steps", "staging.speed_reports", "staging.unusable_rows")
        release_rows()
        cleaner.store("rejected")
        review = Review(cleaner, files, self._options)
        review.refuse_misreads(places, lanes)
        cleaner.build("staging.recordings", "staging.file_symptoms")
        self._keep_labels(files)
        self._store_recordings()
        cleaner.store("recording_files")
        cleaner.store("reports")
        cleaner.store_tracks()
        findings = review.findings()
        self._store_files(files, checksum, findings)
        self._summarise(files, review, findings)

    def _places_and_lanes(self) -> tuple[list[str], list[int]]:
        """Those of the staged rows, for `Review.refuse_misreads`. Only a filter needs them."""
        if not (self._options.location or self._options.lanes):
            return [], []
        found = bound("intake/places_and_lanes", location=self._options.location)
        [(places, lanes)] = self._cleaner.run(found)
        return places, lanes

    def _provide_inputs(self, files: list[StagedFile]) -> None:
        cleaner, options = self._cleaner, self._options
        cleaner.provide("staging.rules", [rules(options, *self.last_ids[1:])])
        cleaner.provide("staging.lanes", [(lane,) for lane in options.lanes or ()])
        tables = table_ids(files)
        traits = [
            (
                f.file_id,
                r.rebase,
                r.alone,
                r.simulated or options.simulated,
                r.anonymous,
                r.numbered,
                tables[f.file_id],
            )
            for f in files
            for r in [f.reading]
        ]
        cleaner.provide("staging.files", traits)
        cleaner.build("staging.file_days")
        days = cleaner.run("select distinct day from staging.file_days where local_rows > 0")
        zone = options.time_zone or "UTC"
        cleaner.provide("staging.wall_days", [tuple(wall_day(int(day), zone)) for (day,) in days])
        cleaner.build("staging.file_vehicles")
        contents = cleaner.run(query("intake/file_contents"))
        sites = default_sites(files, {file_id: (n, day) for file_id, n, day in contents})
        cleaner.provide("staging.file_sites", sites)

    def _keep_labels(self, files: list[StagedFile]) -> None:
        """What a file says of itself holds, unless the user says otherwise.

        An exported recording stays simulated, or a subset, and a simulator's sample is a subset.
        """
        run = self._cleaner.run
        declared = self._options.traffic or self._options.probes
        labels = {name: label for file in files for name, label in file.reading.labels.items()}
        for label in sorted(set(labels.values())):
            names = [name for name in labels if labels[name] == label]
            traffic = None if declared else label.traffic
            run(bound("intake/keep_label", names=names, simulated=label.simulated, traffic=traffic))
        samples = [file.file_id for file in files if file.reading.subset]
        if samples and not declared:
            run(bound("intake/mark_subsets", file_ids=samples))

    def _store_recordings(self) -> None:
        """Cleaning numbers a site's recordings from 1; here they step past the names in use."""
        run = self._cleaner.run
        taken = {name for (name,) in run("select recording from internal.recordings")}
        for number, site, name, own in run(
            "select recording_id, site, recording, named_in_file from staging.recordings order by 1"
        ):
            numbered = (f"{name if own else site}-{n}" for n in itertools.count(2 if own else 1))
            free = (
                name if own and name not in taken else next(n for n in numbered if n not in taken)
            )
            taken.add(free)
            self.report.recording_ids.append(number)
            if free != name:
                change = f"recording = {quote(free)} where recording_id = {number}"
                run(f"update staging.recordings set {change}")
        run(
            "insert into internal.recordings by name "
            "select * exclude (named_in_file, sign_of_subset, island, zero_ms) "
            "from staging.recordings order by recording_id"
        )

    def _store_files(
        self,
        files: list[StagedFile],
        checksum: Callable[[StagedFile], str | None],
        findings: list[Finding],
    ) -> None:
        options = self._options.fingerprint()
        self._cleaner.insert("internal.files", [f.row(checksum(f), options) for f in files])
        self._cleaner.insert("internal.findings", [(*astuple(found), None) for found in findings])
        self._cleaner.run(bound("intake/record_load", last_file_id=files[-1].file_id))

    def _summarise(self, files: list[StagedFile], review: Review, findings: list[Finding]) -> None:
        recordings = self._cleaner.run(
            "select recording_id, recording, vehicles, points, (t_max_ms - t_min_ms) / 1000, "
            "x_max_m - x_min_m, simulated from staging.recordings order by 1"
        )
        described = [
            f"  {shown(name, 200)}: "
            f"{count(vehicles, 'vehicle') if vehicles else count(points, 'speed report')}, "
            f"{seconds:,.0f} s, {metres:,.0f} m{', simulated' * simulated}"
            for _, name, vehicles, points, seconds, metres, simulated in recordings
        ]
        self.report.lines.append(review.headline())
        self.report.new_recordings += first_few(described)
        file_names = {file.file_id: file.source.name for file in files}
        names = {number: shown(name, 200) for number, name, *_ in recordings}
        for kind, lines in (("notice", self.report.notices), ("warning", self.report.warnings)):
            lines += grouped(
                [
                    (names.get(f.recording_id) or file_names[f.file_id], f.message)
                    for f in findings
                    if f.kind == kind
                ]
            )
