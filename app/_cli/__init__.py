"""The command line. Heavy libraries are imported inside the commands, so that help is instant."""

import logging
import os
from importlib import import_module

import click

from probewave._errors import ProbewaveError
from probewave._version import RELEASE

from . import process, streams
from .common import printable

# Each command and its module, in the order that --help lists them.
_COMMANDS = {
    "demo": "building",
    "run": "building",
    "estimate": "estimate",
    "validate": "validate",
    "sql": "sql",
    "plan": "plan",
    "dashboard": "dashboard",
    "report": "report",
    "load": "building",
    "build": "building",
    "drop": "building",
    "fetch": "fetch",
    "export": "building",
    "export-model": "estimate",
    "export-moves": "export_moves",
}
# The commands that gain more time than they lose memory by keeping what they free.
_STUDIES = ("demo", "run", "build")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        if cmd_name in _STUDIES:
            process.keep_freed_memory()
        module = import_module(f".{_COMMANDS[cmd_name]}", __name__)
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(RELEASE, prog_name="probewave")
def cli() -> None:
    """Turn vehicle trajectories into a DuckDB database of speed, density, flow and emissions, and
    see how far those figures can be trusted when only some vehicles report.

    \b
    To study a recording of all the traffic, start with: probewave demo
    To watch a road from probes and detectors, start with: probewave demo --corridor
    """


def main(arguments: list[str] | None = None) -> int:
    """Runs a command and returns its exit status. Bad input gets one line, and no traceback."""
    # The commands print warnings themselves.
    logging.getLogger("probewave").addHandler(logging.NullHandler())
    process.tune()
    streams.prepare()
    try:
        status = cli.main(arguments, prog_name="probewave", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        return 0
    except click.ClickException as error:
        context = getattr(error, "ctx", None)
        hint = f" See `{context.command_path} --help`." if context else ""
        return _fail(error.format_message() + hint, error.exit_code)
    except ProbewaveError as error:
        return _fail(str(error), 1)
    except click.Abort:
        return _fail("Interrupted.", 130)
    except Exception as error:
        if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
            return _fail("Interrupted.", 130)  # DuckDB's form of Ctrl-C
        if os.environ.get("PROBEWAVE_DEBUG"):
            raise
        cause = (str(error).splitlines() or [""])[0]
        return _fail(
            f"Unexpected {type(error).__name__}: {cause}. This is a fault in probewave: please "
            "report it, with the output that PROBEWAVE_DEBUG=1 gives.",
            70,
        )
    return status if isinstance(status, int) else 0


def _fail(message: str, status: int) -> int:
    click.echo(f"Error: {printable(message)}", err=True)
    return status
