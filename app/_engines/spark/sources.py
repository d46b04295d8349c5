"""Finds the tables behind a path that Spark can read, on any file system."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, Any, cast
from urllib.parse import unquote, urlsplit

from probewave.loaders.errors import InputError, shown
from probewave.loaders.files.finding import file_source, may_hold_data
from probewave.loaders.files.parts import part_at
from probewave.loaders.files.source import Source

# Up to this many files are judged one by one, as on DuckDB. More are taken for parts of one table.
_SEPARATE_FILES = 64
_CHECKSUM_BYTES = 4_000_000_000


@dataclass(frozen=True)
class Table:
    """Files of one layout. `source` is the first, of which the driver reads only the beginning."""

    source: Source
    files: tuple[str, ...]
    # Columns that stand in folder names, as in site=north/, with the first file's values.
    partitions: tuple[tuple[str, str], ...] = ()

    def checksum(self) -> str | None:
        """Only a file that the driver can read in seconds gets one."""
        small = self.source.size <= _CHECKSUM_BYTES and self.files[0].startswith("file:")
        return self.source.checksum() if small and len(self.files) == 1 else None


def hadoop_path(path: str) -> str:
    """Spark takes every path for a pattern."""
    return "".join(f"\\{c}" if c in "[]{}*?\\" else c for c in path)


def file_uri(path: PurePath) -> str:
    """A local path as Hadoop reads one: with forward slashes, and with nothing %-encoded."""
    text = path.as_posix()
    if text.startswith("//"):  # a Windows share, which has no place for a host's name otherwise
        return f"file://{text}"
    return f"file:///{text.removeprefix('/')}"


def local_path(uri: str) -> str:
    """The reverse of `file_uri`, for the forms in which Hadoop gives it back."""
    path = uri.removeprefix("file:")
    if path.startswith("////"):
        return path[2:]
    path = path.lstrip("/")
    return path if re.match(r"[A-Za-z]:/", path) else f"/{path}"


def find_tables(spark: Any, given: str) -> Iterator[Table]:
    from pyspark.errors import AnalysisException

    pattern = given
    if "://" not in given and not given.startswith("file:"):
        local = Path(given).expanduser().absolute()
        pattern = hadoop_path(file_uri(local)) if local.exists() else file_uri(local)
    try:
        listing = spark.read.format("binaryFile").option("recursiveFileLookup", True).load(pattern)
    except AnalysisException:
        raise InputError(f"{shown(given, 300)}: no such file. Check the path.") from None
    found = sorted(map(unquote, listing.inputFiles()))
    named = len(found) == 1 and found[0].endswith(PurePosixPath(given).name)
    files = [file for file in found if named or may_hold_data((PurePosixPath(file).name,))]
    if not files:
        raise InputError(f"{shown(given, 300)}: holds no data. Check the path.")
    if named:
        yield Table(_source(spark, files[0], given, None), (files[0],))
        return
    part = part_at(files[0])
    if part or len(files) > _SEPARATE_FILES:
        partitions = tuple(part.partitions.items()) if part else ()
        source = _source(spark, files[0], given, None)
        name = PurePosixPath(pattern)
        whole = str(name.parent if "*" in name.name else name)
        yield Table(Source(given, whole, source.size, source.opener), tuple(files), partitions)
    else:
        for file in files:
            yield Table(_source(spark, file, None, PurePosixPath(file).parent.name), (file,))


def _source(spark: Any, uri: str, given: str | None, found_in: str | None) -> Source:
    if urlsplit(uri).scheme == "file":
        path = local_path(uri)
        return file_source(given if given and Path(given).is_file() else path, found_in)
    path = spark._jvm.org.apache.hadoop.fs.Path(uri)
    system = path.getFileSystem(spark._jsc.hadoopConfiguration())
    size = system.getFileStatus(path).getLen()
    return Source(uri, uri, size, partial(_open, system, path, size), found_in=found_in)


def _open(system: Any, path: Any, size: int) -> IO[bytes]:
    return cast(IO[bytes], io.BufferedReader(_HadoopFile(system.open(path), size)))


class _HadoopFile(io.RawIOBase):
    def __init__(self, stream: Any, size: int) -> None:
        self._stream = stream
        self._size = size

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        position = min(offset + (0, self._stream.getPos(), self._size)[whence], self._size)
        self._stream.seek(position)
        return int(position)

    def readinto(self, buffer: Any) -> int:
        data = self._stream.readNBytes(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        if not self.closed:
            self._stream.close()
        super().close()
