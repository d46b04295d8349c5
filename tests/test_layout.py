"""The rules of the code's layout that a wheel, or a reader, relies on."""

import ast
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
TOPS = {folder: package for package, folder in SETUP["package-dir"].items()}


def imported(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    plain = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    return {*plain, *(n.module for n in nodes if isinstance(n, ast.ImportFrom) and not n.level)}


def test_every_package_goes_into_the_wheel():
    found = {
        ".".join([package, *path.parent.relative_to(ROOT / folder).parts])
        for folder, package in TOPS.items()
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(SETUP["packages"])


def test_nothing_imports_the_top_package_and_only_the_app_imports_the_app():
    for folder in TOPS:
        for path in (ROOT / folder).rglob("*.py"):
            names = imported(path)
            assert "probewave" not in names, path
            if folder != "app":
                assert not any(name.startswith("probewave._") for name in names), path


def test_neither_engine_imports_the_other():
    engines = ROOT / "app" / "_engines"
    for own, other in (("duckdb", "spark"), ("spark", "duckdb")):
        for path in [*(engines / own).glob("*.py"), engines / "interface.py"]:
            assert not any(f"_engines.{other}" in name for name in imported(path)), path
