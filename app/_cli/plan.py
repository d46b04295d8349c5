"""The command `plan`."""

from typing import Any

import click

from probewave._commands import command

from .common import Steps, db_option, printable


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
@click.option(
    "--weighted",
    is_flag=True,
    help="Judge bins by the sum of errors ÷ the sum of true values. Use it for light traffic.",
)
@click.option("--sampling-periods", metavar="TIMES", help="Other periods, such as 10s,30s,60s.")
@click.option("--penetrations", metavar="SHARES", help="Other shares, such as 10%,3%,1%.")
@click.option("--bin-length", metavar="LENGTH", help="Another length of bin, such as 200m.")
@click.option("--bin-duration", metavar="TIME", help="Another duration of bin, such as 60s.")
def plan(db: str, max_error: str, weighted: bool, **options: Any) -> None:
    """Say which sampling periods and penetrations suffice.

    It answers for the database's own settings, or studies those that you give in a temporary copy.

    \b
    Examples:
      probewave plan --db i80.duckdb --quantity density --max-error 10
      probewave plan --db road.duckdb --max-error 20 --weighted --bin-length 200m
          --bin-duration 60s --sampling-periods 10s,30s,60s
    """
    from probewave._summaries.plan import describe

    steps = Steps()
    rows = command("plan")(db, max_error=max_error, weighted=weighted, progress=steps, **options)
    steps.clear()
    for line in describe(rows, max_error, weighted):
        click.echo(printable(line))
