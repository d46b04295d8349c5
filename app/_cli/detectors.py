"""The options of every command that reads detector files."""

import click

from .common import Command


def detector_options(command: Command) -> Command:
    """Adds the flags. Each parameter is named as its keyword of DetectorOptions."""
    return click.option(
        "--detector",
        multiple=True,
        metavar="FILE",
        help="Flow over all lanes: columns t, x, q in SI. Repeatable.",
    )(command)
