"""The command `validate`."""

from typing import Any

import click

from probewave._commands import command

from .common import Steps, db_option, given, show


@click.command()
@db_option
@click.option(
    "--days", type=int, metavar="N", help="Check each road's latest N days.  [default: 7]"
)
def validate(**options: Any) -> None:
    """Measure the estimate's error on your own road.

    It needs no ground truth. Detectors and probes are hidden in turn and predicted from the rest.
    The errors, beside those of a plain baseline, go into the view holdout_errors.

    \b
    Example:
      probewave validate --db road.duckdb
    """
    steps = Steps()
    show(command("validate")(progress=steps, **given(options)), steps)
