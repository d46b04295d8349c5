"""Writes a database's points as Parquet that `run` reads with no flags, on either engine."""

import os
import tempfile
from pathlib import Path
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._progress import Progress, silent
from probewave._store.database import PathLike, first_line, open_read_only, quote
from probewave.loaders.tables import export_labels
from probewave.sql.queries import query

from .load import load


def export(
    output: PathLike,
    *,
    db: PathLike | None = None,
    files: Any = None,
    progress: Progress = silent,
    **options: Any,
) -> int:
    """Writes the cleaned points of a database, or of files, as Parquet. Returns their number."""
    if (db is None) == (files is None):
        raise ProbewaveError("Give export either files or --db, and not both.")
    if db is not None:
        if any(v not in (None, ()) for name, v in options.items() if name != "memory_limit"):
            raise ProbewaveError(
                "With --db, export writes every point. Give options such as --lanes with files."
            )
        return _write_points(db, output)
    with tempfile.TemporaryDirectory(prefix="probewave-") as folder:
        scratch = Path(folder) / "export.duckdb"
        load(files, scratch, progress=progress, **options)
        return _write_points(scratch, output)


def _write_points(db: PathLike, output: PathLike) -> int:
    target = Path(output).expanduser()
    if target.suffix.lower() != ".parquet" or target.is_dir():
        raise ProbewaveError(f"{output}: give -o a file name that ends in .parquet.")
    if not target.parent.is_dir():
        raise ProbewaveError(f"{output}: its folder does not exist. Create it, or change -o.")
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        with open_read_only(db) as con:
            _check_not_an_input(con, target)
            options = f"format parquet, compression zstd, kv_metadata {_metadata(con)}"
            copy = f"copy ({query('export')}) to {quote(partial)} ({options})"
            [(points,)] = con.execute(copy).fetchall()
        partial.replace(target)
    except (OSError, duckdb.IOException) as error:
        raise ProbewaveError(
            f"{output}: could not be written ({first_line(error)}). Check the folder and the disk."
        ) from None
    finally:
        partial.unlink(missing_ok=True)
    return int(points)


def _check_not_an_input(con: duckdb.DuckDBPyConnection, target: Path) -> None:
    paths = con.execute("select path from internal.files where path is not null").fetchall()
    if target.exists() and any(Path(path).resolve() == target.resolve() for (path,) in paths):
        raise ProbewaveError(f"{target}: is one of the files that were read. Give -o another name.")


def _metadata(con: duckdb.DuckDBPyConnection) -> str:
    rows = con.execute("select recording, traffic, simulated from internal.recordings").fetchall()
    known = {name: export_labels.Label(*label) for name, *label in rows}
    simulated = str(all(label.simulated for label in known.values())).lower()
    labels = quote(export_labels.written(known))
    return f"{{{quote(export_labels.KEY)}: {labels}, simulated: '{simulated}'}}"
