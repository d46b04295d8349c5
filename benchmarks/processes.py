"""Runs a command in a process of its own, for its time and peak memory."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    gigabytes: float
    cpu_seconds: float = 0.0


def stolen_seconds() -> float:
    """Processor time that a virtual machine's host has given to others. Linux alone reports it."""
    stat = Path("/proc/stat")
    return int(stat.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if stat.exists() else 0.0


@contextmanager
def workplace(kept: Path | None) -> Iterator[Path]:
    """A benchmark's folder: `kept`, or a temporary one. Ends by saying how busy the host was."""
    start, stolen = time.perf_counter(), stolen_seconds()
    with tempfile.TemporaryDirectory() as scratch:
        folder = kept or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
    share = (stolen_seconds() - stolen) / (time.perf_counter() - start) / (os.cpu_count() or 1)
    print(f"\nThe host withheld {share:.0%} of the processors' time.")


def python(*arguments: object, **environment: str) -> Cost:
    return timed(sys.executable, *arguments, **environment)


def timed(*arguments: object, **environment: str) -> Cost:
    command = list(map(str, arguments))
    with suppress(OSError):  # on Linux a child inherits this process's peak, unless that is reset
        Path("/proc/self/clear_refs").write_text("5")
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{log.read()[-2000:]}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, peak / 1e9, usage.ru_utime + usage.ru_stime)


def probewave(*arguments: object, **environment: str) -> Cost:
    return python("-m", "probewave", *arguments, **environment)


@dataclass(frozen=True)
class Release:
    """Another version of probewave, to compare with."""

    name: str
    command: tuple[str, ...]

    def run(self, *arguments: object) -> Cost:
        return timed(*self.command, *arguments)


_FROM_FOLDER = """
import sys
from importlib.machinery import PathFinder
sys.meta_path.insert(0, PathFinder)  # ahead of an editable install
sys.path.insert(0, folder := sys.argv.pop(1))
import probewave._cli, probewave.sql
assert probewave.sql.__file__.startswith(folder), "the installed probewave hides this one"
sys.exit(probewave._cli.main())
"""


def release(given: str, folder: Path) -> Release:
    """An installed command, or a commit, which is unpacked to run on this Python's libraries."""
    if Path(given).is_file():
        return Release(given, (str(Path(given).resolve()),))
    root = folder.resolve() / f"release-{given.replace('/', '-')}"
    if not (root / "probewave").is_dir():
        parts = ("loaders", "sql", "udfs")
        command = ["git", "-C", str(Path(__file__).parents[1]), "archive", given, "app", *parts]
        archive = subprocess.run(command, capture_output=True)
        if archive.returncode:
            sys.exit(f"{given} is neither a probewave command nor a commit of this repository.")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(root, filter="data")
        for part in parts:
            (root / part).rename(root / "app" / part)
        (root / "app").rename(root / "probewave")
    return Release(f"commit {given}", (sys.executable, "-c", _FROM_FOLDER, str(root)))


def fresh_run(file: Path, db: Path, *options: object, **environment: str) -> Cost:
    """Tiled traffic is declared complete, so that the whole sampling study is built."""
    db.unlink(missing_ok=True)
    return probewave("run", file, "--db", db, "--traffic", "complete", *options, **environment)
