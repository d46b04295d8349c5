"""Prints each dependency of pyproject.toml, pinned to the lowest version that it allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
for requirement in project["project"]["dependencies"]:
    lowest = re.fullmatch(r"([\w.-]+)>=([\w.]+)(,.*)?", requirement)
    if not lowest:
        raise SystemExit(f"pyproject.toml: give {requirement} a lowest version.")
    print(f"{lowest[1]}=={lowest[2]}")
