"""Opens the database so that queries can reach nothing else."""

import glob
from pathlib import Path
from typing import Any

import duckdb

from probewave._errors import ProbewaveError

from .database import open_read_only, parquet_folders, quote

_NO_EXTENSIONS = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_persistent_secrets": False,
}


def connect(db: Path, time_zone: object = None, **config: Any) -> duckdb.DuckDBPyConnection:
    """Read-only, with no network, extensions or Python objects, and no way back.

    The only files in reach are those in the Parquet folder of a database that Spark built.
    """
    con = open_read_only(db, _NO_EXTENSIONS | config)
    try:
        if time_zone:
            con.execute(f"set TimeZone = {quote(time_zone)}").fetchall()
        con.execute("set allowed_directories = ?", [_folders_in_reach(con, db)]).fetchall()
        con.execute(
            "set python_enable_replacements = false; set enable_external_access = false; "
            "set lock_configuration = true"
        ).fetchall()
    except BaseException:
        con.close()
        raise
    return con


def _folders_in_reach(con: duckdb.DuckDBPyConnection, db: Path) -> list[str]:
    folders = [db.resolve().parent / folder for folder in parquet_folders(con)]
    for folder in folders:
        if not folder.is_dir():
            raise ProbewaveError(
                f"{db}: its tables are Parquet files in {folder}, which is missing. "
                "Put that folder back, or run again with --engine spark."
            )
        if (twin := Path(glob.escape(str(folder)))) != folder and twin.exists():
            raise ProbewaveError(
                f"{db}: queries could also read {twin}, as its name is the pattern for {folder}. "
                "Rename it."
            )
    # DuckDB checks a view's pattern as it is written, and then each file that matches.
    return [form for folder in map(str, folders) for form in (folder, glob.escape(folder))]
