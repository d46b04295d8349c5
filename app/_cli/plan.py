"""The command `plan`."""

import click

from probewave._commands import command

from .common import db_option, printable


@click.command()
@db_option
@click.option(
    "--quantity",
    default="density",
    show_default=True,
    metavar="NAME",
    help="density, speed or flow in bins; a pollutant such as HC, on the whole stretch; or "
    "vehicle_speed, acceleration or power along a trajectory.",
)
@click.option("--max-error", required=True, metavar="PERCENT", help="Mean error you can accept.")
@click.option(
    "--estimator",
    default="fused",
    show_default=True,
    metavar="NAME",
    help="For bins: fused, ptm1, ptm2, lwr, scaled_count or site_mean.",
)
def plan(db: str, quantity: str, max_error: str, estimator: str) -> None:
    """Say which sampling periods and penetrations suffice.

    \b
    Example:
      probewave plan --db i80.duckdb --quantity density --max-error 10
    """
    from probewave._summaries.plan import describe

    rows = command("plan")(db, quantity=quantity, max_error=max_error, estimator=estimator)
    for line in describe(rows, max_error):
        click.echo(printable(line))
