"""The options of every command that reads detector files."""

from functools import partial

import click

from probewave._options.detectors import OPTIONS

from .common import Command, SettingOption

_option = partial(click.option, cls=SettingOption, heading="Detectors")


def detector_options(command: Command) -> Command:
    """Adds the flags. Each parameter is named as its keyword of DetectorOptions."""
    options = [
        _option(
            "--detector",
            multiple=True,
            metavar="FILE",
            help="Counts, flows or speeds at fixed places: any table, or a file of PeMS, WebTRIS "
            "or SUMO. A folder or a pattern will do. Repeatable.",
        ),
        _option(
            "--stations",
            multiple=True,
            metavar="FILE",
            help="A table that places detectors by their ID. The database remembers it.",
        ),
        _option(
            "--detector-column",
            multiple=True,
            metavar="ROLE=NAME[:UNIT]",
            help="The column for a role: t (an interval's start), end, date, interval, station, "
            "lane, x, lat, lon, flow, speed, occupancy, observed, imputed, direction, road, kind "
            "or recording. Such as flow=n:count, flow=lane*:veh/h or speed=v:mph. Repeatable.",
        ),
        *(_option(option.flag, metavar=option.metavar, help=option.help) for option in OPTIONS),
    ]
    for option in reversed(options):
        command = option(command)
    return command
