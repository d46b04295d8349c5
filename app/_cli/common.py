"""What the commands share: options, progress, and printing a summary."""

import logging
import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from typing import TYPE_CHECKING, Any, TypeVar

import click

from probewave._options import settings

if TYPE_CHECKING:
    from probewave._summaries.study import Summary

Command = TypeVar("Command", bound=Callable[..., Any])

db_option = click.option(
    "--db", default="probewave.duckdb", show_default=True, metavar="DB", help="The database file."
)
memory_option = click.option(
    "--memory-limit", metavar="SIZE", help="Memory for DuckDB, such as 4GB; it spills to disk."
)
keep_points_option = click.option(
    "--keep-points",
    metavar="DAYS",
    help="Delete the points of all but the latest days, such as 90d. Their results stay.",
)


class SettingOption(click.Option):
    """A flag that --help lists under a heading."""

    def __init__(self, *args: Any, heading: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.heading = heading


class GroupedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections.setdefault(getattr(parameter, "heading", "Options"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def setting_options(shown: Collection[str] | None = None) -> Callable[[Command], Command]:
    """Adds a flag for each setting; --help lists those `shown`, or all. One not given is None."""

    def add(command: Command) -> Command:
        for heading, group in reversed(settings.GROUPS.items()):
            for option in reversed(group):
                default = "" if option.default is None else f" Default: {option.default}."
                command = click.option(
                    option.flag,
                    option.name,
                    cls=SettingOption,
                    heading=heading,
                    metavar=option.metavar,
                    help=option.help + default,
                    hidden=shown is not None and option.name not in shown,
                )(command)
        return command

    return add


def under(heading: str, options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Has --help list the flags that a decorator adds under a heading."""

    def add(command: Command) -> Command:
        earlier = len(getattr(command, "__click_params__", ()))
        command = options(command)
        for parameter in vars(command)["__click_params__"][earlier:]:
            parameter.heading = heading
        return command

    return add


def engine_options(command: Command) -> Command:
    for flag, metavar, text in reversed(
        [
            ("--engine", "duckdb|spark", "Where the models run. Default: duckdb."),
            ("--master", "URL", "The Spark cluster, such as spark://host:7077. Default: local[*]."),
            ("--out", "DIR", "Folder for Spark's Parquet and, unless --db is given, the database."),
            ("--spark-conf", "KEY=VALUE", "A Spark property. Repeatable."),
        ]
    ):
        many = flag == "--spark-conf"
        command = click.option(
            flag, cls=SettingOption, heading="Engine", metavar=metavar, multiple=many, help=text
        )(command)
    return command


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The flags that the user typed, so that the others can come from probewave.toml."""
    context = click.get_current_context()
    default = click.core.ParameterSource.DEFAULT
    return {k: v for k, v in options.items() if context.get_parameter_source(k) != default}


class Steps:
    """Shows each step, on standard error, with the time since the start.

    On a terminal it keeps to one line. In a log it stays silent for the first seconds, so that a
    quick refusal is the only line written.
    """

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._live = sys.stderr.isatty()
        click.get_current_context().call_on_close(self.clear)

    def __call__(self, step: str) -> None:
        elapsed = time.monotonic() - self._start
        line = f"[{elapsed:3.0f} s] {printable(step)}"
        if self._live:
            click.echo(f"\r\x1b[K{line[:78]}", err=True, nl=False)
        elif elapsed > 3:
            click.echo(line, err=True)

    def clear(self) -> None:
        if self._live:
            click.echo("\r\x1b[K", err=True, nl=False)


def printable(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _warn(warning: str) -> None:
    click.echo(f"Warning: {printable(warning)}", err=True)


def show(summary: "Summary", steps: Steps) -> None:
    steps.clear()
    for line in summary.lines:
        click.echo(printable(line))
    if summary.warnings:
        click.echo(err=True)
    for warning in summary.warnings:
        _warn(warning)


@contextmanager
def warnings_shown(steps: Steps) -> Iterator[None]:
    """For a function that gives no summary, and only logs its warnings."""
    logger, held = logging.getLogger("probewave"), BufferingHandler(sys.maxsize)
    logger.addHandler(held)
    try:
        yield
    finally:
        logger.removeHandler(held)
    steps.clear()
    for record in held.buffer:
        _warn(record.getMessage())
