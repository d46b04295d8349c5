"""The commands that write a database: demo, run, load, build, drop; and export."""

import sys
from typing import Any

import click

from probewave._commands import command
from probewave._options import settings

from .common import (
    GroupedCommand,
    Steps,
    db_option,
    engine_options,
    given,
    keep_points_option,
    memory_option,
    setting_options,
    show,
    under,
    warnings_shown,
)
from .reading import load_options

_files = click.argument("files", nargs=-1, required=True, metavar="FILE...")


@click.command()
@click.option(
    "--db", metavar="DB", help="File to write.  [default: demo.duckdb, or corridor.duckdb]"
)
@click.option("--corridor", is_flag=True, help="Two weeks of a motorway, in place of the study.")
@click.pass_context
def demo(context: click.Context, db: str | None, corridor: bool) -> None:
    """Build a database from bundled, simulated data and show the results."""
    db = db or ("corridor.duckdb" if corridor else "demo.duckdb")
    steps = Steps()
    show(command("demo")(db, corridor=corridor, progress=steps), steps)
    interactive = sys.stdin.isatty() and sys.stdout.isatty()
    if interactive and click.confirm("\nOpen the dashboard now?", default=False):
        from .dashboard import dashboard

        context.invoke(dashboard, db=db)


@click.command(cls=GroupedCommand)
@_files
@db_option
@memory_option
@under("Reading files", load_options)
@setting_options(settings.OPTIONS.keys() - {option.name for option in settings.CORRIDOR})
@engine_options
def run(files: tuple[str, ...], **options: Any) -> None:
    """Load trajectory files and build every table.

    A FILE may be gzipped or zipped, a folder or a glob; its format is recognised. Lengths and times
    carry their unit. Options can also stand in probewave.toml. The database remembers its settings;
    give one as `auto` to reset it.

    \b
    Examples:
      probewave run trajectories-0400-0415.txt --db i80.duckdb
      probewave run gps.csv --column vehicle=id --column t=time:s --column x=pos:km
    """
    steps = Steps()
    show(command("run")(list(files), progress=steps, **given(options)), steps)


@click.command()
@_files
@db_option
@memory_option
@load_options
def load(files: tuple[str, ...], db: str, **options: Any) -> None:
    """Add trajectory files to a database, without building.

    A file that the database already has is skipped.
    """
    steps = Steps()
    show(command("load")(list(files), db, progress=steps, **given(options)), steps)


@click.command(cls=GroupedCommand)
@db_option
@memory_option
@click.option("--site", metavar="NAME", help="New name for the database's only site.")
@click.option("--refit", is_flag=True, help="Estimate every day of a daily database again.")
@keep_points_option
@setting_options()
def build(db: str, **options: Any) -> None:
    """Recompute what new recordings or settings have changed.

    Settings not given keep the values that they last had; `auto` resets one.

    \b
    Example:
      probewave build --db i80.duckdb --bin-length 200ft --penetrations 30%,3%
    """
    steps = Steps()
    show(command("build")(db, progress=steps, **given(options)), steps)


@click.command()
@click.argument("recordings", nargs=-1, required=True, metavar="RECORDING...")
@db_option
@click.option("--site", metavar="NAME", help="Drop the dates of this road alone.")
def drop(recordings: tuple[str, ...], db: str, site: str | None) -> None:
    """Remove recordings from a database, by name or by date.

    \b
    Examples:
      probewave drop i-80-2 --db i80.duckdb
      probewave drop 2026-03-02 2026-03-09..2026-03-13 --db road.duckdb
    """
    steps = Steps()
    show(command("drop")(list(recordings), db, site=site, progress=steps), steps)


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE...]")
@click.option("--db", metavar="DB", help="Export this database's points, in place of files.")
@click.option(
    "-o", "--output", "--out", required=True, metavar="OUT.parquet", help="File to write."
)
@memory_option
@load_options
def export(files: tuple[str, ...], db: str | None, output: str, **options: Any) -> None:
    """Write cleaned points as Parquet, in SI units."""
    steps = Steps()
    with warnings_shown(steps):
        points = command("export")(
            output, db=db, files=list(files) or None, progress=steps, **given(options)
        )
    click.echo(f"Wrote {points:,} points to {output}.")
