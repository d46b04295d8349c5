"""Runs the reports that are due. The history is the only state, so a restart loses nothing."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import NoReturn

from probewave._errors import ProbewaveError

from .definition import Report, read_report
from .folder import locked
from .history import Entry
from .running import Job, run_report
from .timing import last_due, next_due, read_cron
from .watching import Watch, news

RETRY = timedelta(minutes=15)
LOCK_WAIT_S = 3600
# A run dated further ahead than this was made under a wrong clock, and must not stop later ones.
_CLOCK_ERROR = timedelta(days=1)


class Scheduler:
    """`cron` takes the place of every report's own schedule."""

    def __init__(self, job: Job, cron: str | None = None, watch: Watch | None = None) -> None:
        self._job = job
        self._cron = None if cron is None else read_cron(cron)
        self._watch = watch
        for name, _, report in self._reports() if job.names else ():
            if report and not self._schedule(report):
                raise ProbewaveError(
                    f"{name} has no schedule. Add @schedule to it, or give --cron."
                )

    def run_due(self, retry_after: timedelta = timedelta(0)) -> list[Entry]:
        """Loads new files, then runs what is due, once however many times it was missed.

        A second scheduler waits for the first, and then finds the work done.
        """
        job = self._job
        with locked(job.out, "schedule", LOCK_WAIT_S):
            past = job.past()
            done, notices = (
                self._watch.load_new(job, past, retry_after) if self._watch else ([], [])
            )
            for name, path, report in self._reports():
                runs = [entry for entry in past if (entry.kind, entry.name) == ("scheduled", name)]
                if due := self._due(report, runs, retry_after):
                    details = report and job.details(report)
                    made = [run.started for run in runs if run.ok and run.details == details]
                    last = made[-1] if made else None
                    loaded = news([*past, *done], last) if self._watch else []
                    done.append(run_report(job, path, due, [*notices, *loaded]))
        return done

    def run_forever(self, complain: Callable[[str], None]) -> NoReturn:
        """Looks again at the start of each minute, so it sees new reports and a changed clock."""
        self.run_due()
        while True:
            self._job.clock.sleep(60 - self._job.clock.now().timestamp() % 60)
            try:
                self.run_due(RETRY)
            except ProbewaveError as error:  # such as a full disk, or a share that has gone
                complain(str(error))
                self._job.clock.sleep(RETRY.total_seconds())

    def upcoming(self) -> list[tuple[datetime, str]]:
        """Each scheduled report's next time, in its own zone, soonest first."""
        now, times = self._job.clock.now(), []
        for name, _, report in self._reports():
            if report and (cron := self._schedule(report)):
                zone = self._job.zone(report)
                times.append((next_due(cron, zone, now).astimezone(zone), name))
        return sorted(times)

    def _reports(self) -> Iterator[tuple[str, Path, Report | None]]:
        for name, path in self._job.fitting().items():
            try:
                report = read_report(path)
            except ProbewaveError:
                report = None
            yield name, path, report

    def _schedule(self, report: Report) -> str | None:
        return self._cron or report.schedule

    def _due(
        self, report: Report | None, runs: Sequence[Entry], retry_after: timedelta
    ) -> datetime | None:
        """The due time that no run has yet met."""
        now = self._job.clock.now()
        if report is None:  # its schedule is unknown, so it is run now, to have its fault logged
            return None if runs and runs[-1].failed_within(retry_after, now) else now
        if not (cron := self._schedule(report)):
            return None
        due, details = last_due(cron, self._job.zone(report), now), self._job.details(report)
        since = [r for r in runs if r.details == details and due <= r.started < now + _CLOCK_ERROR]
        return None if any(r.ok or r.failed_within(retry_after, now) for r in since) else due
