"""Speed, density, flow and emissions from vehicle trajectories, in DuckDB.

The names in `__all__` are the whole Python API. Every submodule is internal.
"""

from typing import TYPE_CHECKING, Any

from probewave._commands import command as _command
from probewave._errors import ProbewaveError
from probewave._version import RELEASE

if TYPE_CHECKING:
    from probewave._commands.build import build
    from probewave._commands.connect import connect
    from probewave._commands.demo import demo
    from probewave._commands.drop import drop
    from probewave._commands.estimate import estimate
    from probewave._commands.export import export
    from probewave._commands.export_model import export_model
    from probewave._commands.export_moves import export_moves
    from probewave._commands.load import load
    from probewave._commands.plan import plan
    from probewave._commands.report import report
    from probewave._commands.run import run
    from probewave._commands.validate import validate

__version__ = RELEASE
__all__ = [
    "ProbewaveError",
    "build",
    "connect",
    "demo",
    "drop",
    "estimate",
    "export",
    "export_model",
    "export_moves",
    "load",
    "plan",
    "report",
    "run",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return _command(name)
    raise AttributeError(f"module 'probewave' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
