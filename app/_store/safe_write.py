"""Safe writes: work on a private copy under a lock, then rename it into place.

Readers keep the file that they opened, so they neither block a write nor see half of one.
"""

import errno
import os
import re
import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from importlib import resources
from pathlib import Path
from typing import BinaryIO

import duckdb
import filelock

from probewave._errors import ProbewaveError

from .database import FORMAT_VERSION, PathLike, attach, first_line, format_version, open_read_only

LOCK_WAIT_S = 2.0
# Before each try: a scanner is done with a file of this size within some seconds.
RENAME_WAITS_S = (0, 0.1, 0.2, 0.5, 1, 2, 4)
_COPY_BYTES = 1 << 24
# DuckDB 1.4.2 must be able to open the file. The copy is thrown away on failure: it needs no log.
_WRITE_OPTIONS = "storage_version 'v1.4.0', recovery_mode 'no_wal_writes'"
# Each table takes at least a block, and there are many small ones. With less than this, DuckDB
# no longer packs integers. An existing file keeps its size.
_NEW_FILE_OPTIONS = ", block_size 65536"
# On measured doubles, these compressions save a tenth of the file for a fifth of the time to write
# it. Summing before a join only slows the draws of probes, whose rows are already sums.
_TUNING = (
    "set disabled_compression_methods = 'alp,alprd,rle'; "
    "set disabled_optimizers = 'partial_aggregate_pushdown'"
)
_MEMORY = re.compile(r"\s*(\d+\.?\d*)\s*([MGT])i?B\s*", re.IGNORECASE)


class BlockedRenameError(ProbewaveError):
    """The database was finished, but stands under another name."""


@contextmanager
def writing(
    db: PathLike, memory_limit: str | None = None, must_exist: bool = False
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection whose changes all replace `db` on success, and are all dropped otherwise."""
    path = Path(db).expanduser().resolve()
    _check_target(db, path)
    if must_exist:
        open_read_only(db).close()
    work = path.with_name(f".{path.name}.work")
    config = _config(work, memory_limit)
    with _clear_errors(db), locked(db, path), ExitStack() as stack:
        shutil.rmtree(work, ignore_errors=True)  # left by a killed run
        work.mkdir()
        stack.callback(shutil.rmtree, work, ignore_errors=True)
        copy = work / "copy.duckdb"
        with (
            _copied(db, path, copy) as existed,
            attach(copy, _WRITE_OPTIONS + ("" if existed else _NEW_FILE_OPTIONS), config) as con,
        ):
            con.execute(_TUNING).fetchall()
            if not existed or format_version(con) < FORMAT_VERSION:
                create_stored_tables(con)
            yield con
            con.execute("checkpoint memory").fetchall()
        _publish(db, copy, path)


def create_stored_tables(con: duckdb.DuckDBPyConnection) -> None:
    """Makes an empty database one of ours, or brings one of an earlier format up to date."""
    folder = resources.files("probewave.sql") / "0_stored"
    scripts = [item for item in folder.iterdir() if item.name.endswith(".sql")]
    scripts.sort(key=lambda item: (item.name != "format.sql", item.name))
    con.execute(
        f"begin; {' '.join(script.read_text(encoding='utf-8') for script in scripts)} "
        "delete from internal.format; "
        f"insert into internal.format values ('probewave', {FORMAT_VERSION}); commit"
    ).fetchall()


def _check_target(db: PathLike, path: Path) -> None:
    if path.is_dir():
        raise ProbewaveError(f"{db}: is a folder. Give --db a file name, such as traffic.duckdb.")
    if not path.parent.is_dir():
        raise ProbewaveError(f"{db}: its folder does not exist. Create it, or change --db.")
    if path.exists() and not os.access(path, os.W_OK):
        raise ProbewaveError(f"{db}: is read-only. Allow writing to it, or change --db.")


def _config(work: Path, memory_limit: str | None) -> dict[str, object]:
    config: dict[str, object] = {
        "temp_directory": str(work / "spill"),
        "autoinstall_known_extensions": False,
    }
    if memory_limit is not None:
        match = _MEMORY.fullmatch(str(memory_limit))
        if not match or float(match[1]) * 1000 ** "MGT".index(match[2].upper()) < 200:
            raise ProbewaveError(
                f"--memory-limit {memory_limit}: give at least 200MB, with its unit, such as 4GB."
            )
        config["memory_limit"] = memory_limit
    return config


@contextmanager
def locked(db: PathLike, path: Path) -> Iterator[None]:
    """Keeps other probewave commands from writing `path`, which the user knows as `db`."""
    lock = filelock.FileLock(path.with_name(f".{path.name.lstrip('.')}.lock"), timeout=LOCK_WAIT_S)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise ProbewaveError(
            f"{db}: another probewave command is writing to it. Try again when that has finished."
        ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _copied(db: PathLike, path: Path, copy: Path) -> Iterator[bool]:
    """Copies the database, and holds the original open so that no other client writes to it."""
    if not path.exists() or path.stat().st_size == 0:
        yield False
        return
    if path.with_name(path.name + ".wal").exists():
        # Another client's last changes are still in its log: fold them in, so that they are kept.
        open_read_only(db).close()
        with attach(path, "read_write", {}) as con:
            con.execute("checkpoint").fetchall()
    # Closing any handle of a file drops this process's lock on it, so `source` outlives the guard.
    with (
        path.open("rb") as source,
        open_read_only(db),
        copy.open("wb") as target,
        ThreadPoolExecutor(1) as pool,
    ):
        _copy_bytes(source, target)
        shutil.copymode(path, copy)
        # The disk catches up while the command works, which leaves little to sync at the end.
        synced = pool.submit(os.fsync, target.fileno())
        yield True
        synced.result()


def _copy_bytes(source: BinaryIO, target: BinaryIO) -> None:
    """Lets the kernel copy, which on XFS, Btrfs and ZFS only shares the blocks."""
    with suppress(AttributeError, OSError):  # not every system can; the rest is copied below
        while os.copy_file_range(source.fileno(), target.fileno(), _COPY_BYTES):
            pass
    for stream in (source, target):
        stream.seek(os.fstat(target.fileno()).st_size)
    shutil.copyfileobj(source, target, _COPY_BYTES)
    target.flush()


def _publish(db: PathLike, copy: Path, path: Path) -> None:
    with copy.open("rb+") as written:
        os.fsync(written.fileno())
    if not _renamed(copy, path):
        kept = path.with_name(f"{path.stem}-{datetime.now():%Y%m%d-%H%M%S}{path.suffix}")
        if not _renamed(copy, kept):
            shutil.copyfile(copy, kept)  # a scanner that holds a file still lets it be read
        raise BlockedRenameError(
            f"{db}: another program holds it open, so it could not be replaced and is unchanged. "
            f"The finished database is {kept}. Close that program, and rename it to {path.name}."
        )
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _renamed(source: Path, target: Path) -> bool:
    """On Windows a reader or a virus scanner blocks a rename, often for a moment only."""
    for wait_s in RENAME_WAITS_S:
        time.sleep(wait_s)
        with suppress(PermissionError):
            source.replace(target)
            return True
    return False


@contextmanager
def _clear_errors(db: PathLike) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException:
        raise ProbewaveError(
            f"{db}: ran out of memory or of disk to spill to; the database is unchanged. "
            "Raise --memory-limit, free some disk, or use larger bins or fewer penetrations."
        ) from None
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as e:
        full = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if any(os.strerror(code) in str(e) for code in full):
            raise ProbewaveError(
                f"{db}: the disk is full; the database is unchanged. "
                "Free some space (a write needs room for a second copy) and try again."
            ) from None
        raise ProbewaveError(
            f"{db}: could not be written ({first_line(e)}); the database is unchanged. "
            "Check that its folder is writable, or change --db."
        ) from None
