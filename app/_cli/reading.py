"""The options of every command that reads trajectory files."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from probewave.loaders.trajectories.role_names import NO_COLUMN, ROLES

Command = TypeVar("Command", bound=Callable[..., Any])

# Values stay text, and are None unless given: LoadOptions.from_keywords checks them.
_VALUES = (
    ("--site", "NAME", "Name of the road.  [default: from the file]"),
    ("--lanes", "LIST", "Keep only these lanes, such as 2,3 or 1-6."),
    ("--location", "NAME", "Keep only this Location or road of a file with several, such as i-80."),
    ("--road", "FILE", "GeoJSON line on which to place map coordinates."),
    ("--crs", "CODE", "Reference system of eastings and northings, such as EPSG:32632."),
    ("--traffic", "complete|subset", "Declare whether the files hold every vehicle."),
    ("--max-gap", "TIME", "Longest time without a point within a track.  [default: 5 steps]"),
    ("--encoding", "NAME", "Encoding of text that is not Unicode, such as cp1252."),
    ("--decimal", "point|comma", "Decimal mark, where the numbers do not show it."),
    ("--date-format", "FORMAT", "Spelling of dates, such as %d/%m/%Y."),
    ("--time-zone", "ZONE", "Zone of days, and of times that state none.  [default: UTC]"),
    ("--sheet", "NAME", "Sheet to read, of a workbook with several."),
)
_SWITCHES = (
    ("--false-utc", "Times marked Z or UTC are in truth local, in --time-zone."),
    ("--simulated", "Label the data as simulated."),
    ("--replace", "Read files again that the database holds, in place of what they gave."),
)


def load_options(command: Command) -> Command:
    """Adds the flags. Each parameter is named as its field of LoadOptions."""
    options = [
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="ROLE=NAME[:UNIT]",
            help=f"The column for a role, such as x=pos:km, or {NO_COLUMN}. Repeatable. "
            f"Roles: {', '.join(ROLES)}.",
        ),
        *(click.option(flag, metavar=metavar, help=text) for flag, metavar, text in _VALUES),
        *(click.option(flag, is_flag=True, default=None, help=text) for flag, text in _SWITCHES),
    ]
    for option in reversed(options):
        command = option(command)
    return command
