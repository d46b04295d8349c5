"""The commands `report list`, `report run`, `report schedule` and `report history`."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from probewave._errors import ProbewaveError

from .common import Command, GroupedCommand, SettingOption, db_option, printable

if TYPE_CHECKING:
    from probewave._reports.history import Entry
    from probewave._reports.running import Job
    from probewave._reports.watching import Watch

_reports_option = click.option(
    "--reports",
    metavar="DIR",
    envvar="PROBEWAVE_REPORTS",
    show_envvar=True,
    help="A folder of your own .sql reports.",
)
_out_option = click.option(
    "--out", default="reports", show_default=True, metavar="DIR", help="Output and history folder."
)
_watch_option = partial(click.option, cls=SettingOption, heading="Watched folder")


def _job_options(command: Command) -> Command:
    options: list[Callable[[Command], Command]] = [
        click.argument("names", nargs=-1, metavar="[NAME...]"),
        db_option,
        _out_option,
        _reports_option,
        click.option(
            "--format",
            "formats",
            multiple=True,
            metavar="FORMAT",
            help="html, md, csv, parquet or xlsx. Repeatable.  [default: the report's, or html]",
        ),
        click.option("--param", "params", multiple=True, metavar="NAME=VALUE", help="Repeatable."),
        click.option(
            "--timezone",
            metavar="ZONE",
            help="For schedules and dates, where a report names none.  [default: the machine's]",
        ),
        click.option(
            "--timeout",
            "timeout_s",
            type=float,
            default=600,
            show_default=True,
            metavar="SECONDS",
            help="Time allowed for one report's queries.",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _job(db: str, out: str, params: tuple[str, ...], **options: Any) -> "Job":
    from probewave._reports.running import Job

    if bare := [given for given in params if "=" not in given]:
        raise ProbewaveError(f"--param {bare[0]}: write NAME=VALUE, such as slow_kmh=40.")
    values = dict(given.split("=", 1) for given in params)
    announce = partial(_announce, Path(out))
    return Job(db=Path(db), out=Path(out), params=values, announce=announce, **options)


def _announce(out: Path, entry: "Entry") -> None:
    if not entry.ok:
        _complain(entry.failure)
    elif entry.kind == "load":
        done = "Unchanged:" if entry.details.get("unchanged") else "Loaded"
        click.echo(printable(f"{done} {entry.name}"))
    for name in entry.files:
        click.echo(printable(f"Wrote {out / name}"))
    for warning in entry.warnings:
        click.echo(printable(f"Warning: {Path(entry.name).name}: {warning}"), err=True)


def _complain(message: str) -> None:
    click.echo(f"Error: {printable(message)}", err=True)


@click.group()
def report() -> None:
    """Write reports from SQL files, now or on a schedule."""


@report.command("list")
@_reports_option
def list_reports(reports: str | None) -> int:
    """Show the reports, with their schedules and parameters."""
    from probewave._reports.definition import read_report
    from probewave._reports.library import find_reports
    from probewave._reports.parameters import spelt

    status = 0
    for name, path in find_reports((), reports).items():
        try:
            found = read_report(path)
        except ProbewaveError as error:
            _complain(str(error))
            status = 1
            continue
        when = " ".join(map(str, filter(None, [found.schedule or "no schedule", found.zone])))
        only = f"  For {' or '.join(found.kinds)}." if found.kinds else ""
        click.echo(printable(f"{name:<18} {found.title}  [{when}]{only}"))
        for item in found.parameters.values():
            default = "" if item.default is None else f" Default: {spelt(item.default)}."
            usage = f"--param {item.name}={item.kind.upper()}"
            need = " Required." if item.required else default
            click.echo(printable(f"    {usage:<29} {item.meaning}{need}"))
    return status


@report.command()
@_job_options
def run(**options: Any) -> int:
    """Write the named reports, or all that apply, now. A NAME may also be a .sql file.

    \b
    Examples:
      probewave report run --db demo.duckdb --out reports
      probewave report run morning --db road.duckdb --param date=2026-03-11
      probewave report run congestion --param slow_kmh=40 --format xlsx
    """
    from probewave._reports.running import run_now

    return int(not all(entry.ok for entry in run_now(_job(**options))))


@report.command(cls=GroupedCommand)
@_job_options
@click.option("--once", is_flag=True, help="Run what is due and exit: for cron, systemd or CI.")
@click.option("--cron", metavar='"M H D M W"', help="A schedule in place of the reports' own.")
@_watch_option("--watch", metavar="DIR", help="First load this folder's new files, as `run` does.")
@_watch_option("--estimate", is_flag=True, help="They are probes: load them as `estimate` does.")
@_watch_option("--daily", is_flag=True, help="Add probes, detectors and segment speeds to days.")
@_watch_option("--time-zone", metavar="ZONE", help="Of the data and its days; see also --timezone.")
@_watch_option("--stations", metavar="FILE", help="As in `estimate`; implies --estimate.")
@_watch_option("--segments", metavar="FILE", help="As in `estimate`; implies --daily.")
@_watch_option("--keep-points", metavar="DAYS", help="As in `estimate`, such as 90d.")
@_watch_option("--model", metavar="MODEL.json", help="As in `estimate`; implies --estimate.")
@_watch_option("--detector", metavar="FILE", help="As in `estimate`; implies --estimate.")
@_watch_option("--penetration", metavar="P", help="As in `estimate`; implies --estimate.")
@_watch_option("--site", metavar="NAME", help="Name of the road.  [default: from each file]")
@_watch_option("--column", multiple=True, metavar="ROLE=NAME[:UNIT]", help="As in `run`.")
@_watch_option("--detector-column", multiple=True, metavar="ROLE=NAME", help="As in `estimate`.")
@_watch_option("--road", metavar="FILE", help="As in `run`. Other options go in probewave.toml.")
@_watch_option("--replace", is_flag=True, help="Let a changed file replace what it gave before.")
@_watch_option(
    "--settle",
    type=click.FloatRange(0, 3600),
    metavar="SECONDS",
    help="Time for which a file must have been unchanged; 5 unless given.",
)
def schedule(once: bool, cron: str | None, **options: Any) -> int:
    """Write each report when it is due. A missed run is made up once.

    \b
    Examples:
      probewave report schedule --db i80.duckdb --timezone America/Los_Angeles
      probewave report schedule congestion --once --watch drop --model model.json
    """
    from probewave._reports.scheduling import Scheduler

    of_watch = [p.name for p in schedule.params if isinstance(p, SettingOption) and p.name]
    watched = {name: options.pop(name) for name in of_watch}
    if watched["daily"]:  # two flags so alike must not give days of two zones unasked
        watched["time_zone"] = watched["time_zone"] or options["timezone"]
    watch = _watch(Path(options["out"]), watched)
    scheduler = Scheduler(_job(**options), cron, watch)
    if not once:
        for due, name in scheduler.upcoming():
            click.echo(printable(f"{name} is next due at {due:%Y-%m-%d %H:%M %Z}."))
        click.echo("Running until Ctrl-C.")
        with suppress(KeyboardInterrupt):
            scheduler.run_forever(_complain)
        return 0
    entries = scheduler.run_due()
    if not any(entry.kind == "scheduled" for entry in entries):
        soonest = [f" Next: {n}, {due:%Y-%m-%d %H:%M %Z}." for due, n in scheduler.upcoming()[:1]]
        click.echo(printable("".join(["Nothing is due.", *soonest])))
    return int(not all(entry.ok for entry in entries))


def _watch(out: Path, options: dict[str, Any]) -> "Watch | None":
    from probewave._reports.watching import Watch

    given = {k: v for k, v in options.items() if v is not None and v is not False and v != ()}
    if "watch" not in given:
        if given:
            raise ProbewaveError(
                f"--{next(iter(given))} is about the watched folder. Add --watch DIR."
            )
        return None
    folder = Path(given.pop("watch"))
    if folder.expanduser().resolve() == out.expanduser().resolve():
        raise ProbewaveError("--watch and --out are the same folder. Give each its own.")
    settle_s = given.pop("settle", Watch.settle_s)
    scaled = bool(
        given.keys() & {"model", "detector", "penetration", "daily", "stations", "segments"}
    )
    return Watch(folder, given.pop("estimate", scaled), given, settle_s)


@report.command()
@_out_option
@click.option(
    "--last", type=click.IntRange(1), default=20, show_default=True, metavar="N", help="Entries."
)
def history(out: str, last: int) -> None:
    """Show the latest runs and loads, oldest first."""
    from probewave._reports.history import read

    entries = read(Path(out).expanduser())[-last:]
    if not entries:
        click.echo(printable(f"No runs are recorded in {out}. Is that the --out that they used?"))
    width = max((len(Path(entry.name).name) for entry in entries), default=0)
    for entry in entries:
        more = f" and {len(entry.files) - 1} more" if len(entry.files) > 1 else ""
        outcome = entry.error or "".join([*entry.files[:1], more])
        line = (
            f"{entry.started.astimezone():%Y-%m-%d %H:%M:%S %Z}  {entry.kind:<9}  {entry.status:<6}"
            f"  {Path(entry.name).name:<{width}} {entry.seconds:6.1f} s  {outcome}"
        )
        click.echo(printable(line.rstrip()))
