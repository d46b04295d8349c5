"""The command `export-moves`."""

from typing import Any

import click

from probewave._commands import command

from .common import Steps, db_option, show


@click.command("export-moves")
@db_option
@click.option("-o", "--output", "--out", required=True, metavar="FOLDER", help="Where to write.")
@click.option("--recording", metavar="NAME", help="The recording.  [default: the latest]")
@click.option("--date", metavar="DATE", help="The local date, such as 2026-03-02.")
@click.option(
    "--hour",
    metavar="H",
    help="Start of the hour on the local clock, 0 to 23. Data with no clock is exported whole, "
    "under this hour.  [default: the busiest]",
)
@click.option("--links", metavar="EDGES", help="Where links begin and end: 0km,1.2km,3km.")
@click.option("--link-length", metavar="LENGTH", help="Or cut the road evenly.  [default: 1km]")
@click.option("--county", metavar="FIPS", help="The county's code, such as 06037.")
@click.option(
    "--road-type",
    metavar="NAME",
    help="urban-freeway, rural-freeway, urban-other or rural-other.  [default: urban-freeway]",
)
@click.option("--day-type", metavar="NAME", help="weekday or weekend.  [default: by the date]")
def export_moves(db: str, output: str, **options: Any) -> None:
    """Write one hour's traffic as input for EPA's MOVES.

    The files are the link, source type and operating mode tables of a project-level run. They
    follow the columns and IDs of MOVES's importers, but no MOVES run has imported them yet.

    \b
    Example:
      probewave export-moves --db road.duckdb -o moves --hour 7 --county 06037
    """
    show(command("export_moves")(db, output, **options), Steps())
