"""The Python API: one module for each public function, named as the command that it mirrors."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def command(name: str) -> Callable[..., Any]:
    """A public function, imported on first use so that the command line starts quickly."""
    function: Callable[..., Any] = getattr(import_module(f"{__name__}.{name}"), name)
    return function
