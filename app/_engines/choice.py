"""Picks the engine that a command asks for."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from probewave._errors import ProbewaveError
from probewave._options.option import Option, choice
from probewave._options.request import SPARK_ONLY, Request
from probewave._progress import Progress
from probewave._store.database import DEFAULT_DB, PathLike

from .duckdb.engine import in_duckdb
from .interface import Engine

_ENGINE = Option("engine", choice("duckdb", "spark"), "duckdb", "", "")


def target_of(db: PathLike | None, given: Mapping[str, Any]) -> PathLike:
    """The database that a command will write: as named, or else in Spark's --out."""
    return db or (Path(given["out"]) / DEFAULT_DB if given.get("out") else DEFAULT_DB)


@contextmanager
def chosen_engine(
    db: PathLike | None, request: Request, progress: Progress, daily: bool = False
) -> Iterator[tuple[Engine, PathLike]]:
    """The engine that the request asks for, and the database that it will write."""
    running = request.running
    db = target_of(db, running)
    if _ENGINE.read(running.get("engine")) == "duckdb":
        if stray := [name for name in SPARK_ONLY if name in running]:
            flag = "--" + stray[0].replace("_", "-")
            raise ProbewaveError(f"{flag} is for Spark. Add --engine spark, or leave it out.")
        with in_duckdb(db, progress, running.get("memory_limit")) as duck:
            yield duck, db
        return

    from probewave._engines.spark.engine import spark_engine

    if not running.get("out") or "://" in os.fspath(running["out"]):
        raise ProbewaveError(
            "--engine spark needs --out DIR: a folder that this machine and all workers have at "
            "the same path, such as a network mount."
        )
    out = Path(running["out"]).expanduser().resolve()
    conf = _spark_conf(running.get("spark_conf", {}))
    with spark_engine(
        db, out, running.get("master"), conf, request.settings, progress, daily
    ) as spark:
        yield spark, db


def _spark_conf(given: Any) -> dict[str, str]:
    if isinstance(given, Mapping):
        return {str(key): str(value) for key, value in given.items()}
    items = [given] if isinstance(given, str) else list(given)
    for item in items:
        if "=" not in item:
            raise ProbewaveError(f"--spark-conf {item}: give KEY=VALUE, as spark.executor.cores=4.")
    return dict(item.split("=", 1) for item in items)
