"""Queries that Python runs, in a folder for each subject. Unlike models, they are never stored."""

from functools import cache
from pathlib import Path


@cache
def query(name: str) -> str:
    """The text of a file here, such as `checks/bins_hold_data`."""
    return (Path(__file__).parent / f"{name}.sql").read_text(encoding="utf-8")
