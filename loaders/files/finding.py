"""From what the user gave (files, folders, globs, archives, tables) to single sources."""

import glob
import io
import os
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pyarrow as pa

from probewave.loaders.errors import InputError, shown

from . import limits
from .source import Source

# Files that come with data sets and hold no trajectories. Others are tried.
_OTHER_SUFFIXES = (
    *(".avi", ".dbf", ".doc", ".docx", ".duckdb", ".geojson", ".htm", ".html", ".ipynb", ".jpeg"),
    *(".jpg", ".log", ".md", ".mp4", ".pdf", ".png", ".prj", ".py", ".sbn", ".sbx", ".shp"),
    *(".shx", ".tfw", ".tif", ".toml", ".wal"),
)
_OTHER_NAMES = ("readme", "_success", "_metadata", "_common_metadata", "_started", "_committed")
_HIDDEN = (".", "__MACOSX", "~$", "_temporary")


def find_sources(given: Any) -> list[Source]:
    """Every file meant by one path or table, or by several, each once."""
    single = isinstance(given, str | os.PathLike) or _is_table(given)
    items = [given] if single or not isinstance(given, Iterable) else list(given)
    if not items:
        raise InputError("No input. Give at least one trajectory file.")
    found: dict[object, Source] = {}
    for number, item in enumerate(items, 1):
        if isinstance(item, str | os.PathLike):
            sources = _on_disk(os.fsdecode(item))
        else:
            sources = iter([_in_memory(item, "table" if len(items) == 1 else f"table-{number}")])
        for source in sources:
            found.setdefault(source.path or number, source)
            if len(found) > limits.FILES:
                raise InputError(f"{item}: over {limits.FILES:,} files. Load them in parts.")
    return list(found.values())


def file_source(path: str | os.PathLike[str], found_in: str | None = None) -> Source:
    """One plain or compressed file."""
    file = Path(path).expanduser()
    name = shown(_text(path), 300)
    try:
        size = file.stat().st_size
    except (OSError, ValueError) as error:
        cause = "no such file" if isinstance(error, FileNotFoundError) else "cannot be opened"
        raise InputError(f"{name}: {cause}. Check the path.") from None
    if not file.is_file():
        raise InputError(f"{name}: not a regular file. Save the data to a file, and give that.")

    def sibling(wanted: str) -> Source | None:
        other = _same_name(wanted, sorted(item.name for item in file.parent.iterdir()))
        return file_source(file.with_name(other), found_in) if other else None

    whole = _text(file.parent.resolve() / file.name)
    return Source(name, whole, size, lambda: file.open("rb"), sibling, found_in)


def _text(path: str | os.PathLike[str]) -> str:
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def _same_name(wanted: str, names: Iterable[str]) -> str | None:
    return next((n for n in names if n.lower() in (wanted.lower(), f"{wanted.lower()}.gz")), None)


def may_hold_data(parts: tuple[str, ...]) -> bool:
    hidden = any(part.startswith(_HIDDEN) and part != ".." for part in parts)
    name = parts[-1].lower()
    return not (hidden or name.endswith(_OTHER_SUFFIXES) or name.startswith(_OTHER_NAMES))


def _on_disk(given: str) -> Iterator[Source]:
    path = Path(given).expanduser()
    if not given.strip():
        raise InputError("An input path is empty. Give a trajectory file.")
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        files = [file for file in path.rglob("*") if file.is_file()]
        files = [file for file in files if may_hold_data(file.relative_to(path).parts)]
        missing = "the folder holds no data files"
    elif not os.path.lexists(path) and glob.has_magic(given):
        files = [Path(match) for match in glob.glob(str(path), recursive=True)]  # noqa: PTH207
        files = [file for file in files if file.is_file() and may_hold_data((file.name,))]
        missing = "no file matches"
    else:
        yield from _unpacked(file_source(given), 0)
        return
    if not files:
        raise InputError(f"{shown(given, 300)}: {missing}. Check the path.")
    for file in sorted(files):
        yield from _unpacked(file_source(file, _text(file.parent.resolve().name) or "files"), 0)


def _unpacked(source: Source, depth: int) -> Iterator[Source]:
    """The source itself, or the files in it if it is a zip archive (which a workbook also is)."""
    with source.open() as stream:
        zipped = stream.read(4) in (b"PK\x03\x04", b"PK\x05\x06")
    if not zipped:
        yield source
        return
    with open_zip(source) as archive:
        members = {item.filename: item for item in archive.infolist() if not item.is_dir()}
    source.check_expansion(sum(item.file_size for item in members.values()))
    if "[Content_Types].xml" in members or "xl/workbook.xml" in members or "mimetype" in members:
        yield source
        return
    if depth == limits.ARCHIVE_DEPTH:
        raise source.error(f"archives are nested over {depth} deep. Unpack it first.")
    names = [name for name in sorted(members) if may_hold_data(("", *PurePosixPath(name).parts))]
    if not names and not source.found_in:
        raise source.error("the archive holds no data files. Check that it is the right one.")
    for name in names:
        yield from _unpacked(_member(source, members, name), depth + 1)


@contextmanager
def open_zip(source: Source) -> Iterator[zipfile.ZipFile]:
    with source.open() as stream:
        try:
            archive = zipfile.ZipFile(stream)
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise source.error(
                "the archive is truncated or damaged. Download or copy it again."
            ) from None
        with archive:
            yield archive


def _member(parent: Source, members: dict[str, zipfile.ZipInfo], name: str) -> Source:
    @contextmanager
    def opener() -> Iterator[IO[bytes]]:
        with open_zip(parent) as archive:
            try:
                stream = archive.open(name)
            except (RuntimeError, ValueError):
                raise parent.error(
                    "the archive is encrypted, or packed by an unusual method. Unpack it first."
                ) from None
            with stream:
                yield stream

    def sibling(wanted: str) -> Source | None:
        other = _same_name(str(PurePosixPath(name).with_name(wanted)), members)
        return _member(parent, members, other) if other else None

    return Source(
        name=f"{parent.name}/{shown(name, 300)}",
        path=f"{parent.path}/{name}",
        size=min(members[name].compress_size, parent.size),
        opener=opener,
        sibling=sibling,
        found_in=PurePosixPath(name).parent.name or parent.stem,
    )


def _is_table(given: Any) -> bool:
    return hasattr(given, "__arrow_c_stream__") or isinstance(given, dict)


def _storable(table: pa.Table) -> pa.Table:
    """Arrow can neither write nor decode categories of string views, which are Polars' kind."""
    for index, field in enumerate(table.schema):
        if pa.types.is_dictionary(field.type) and field.type.value_type == pa.string_view():
            chunks = table[index].chunks
            cells = [c.dictionary.cast(pa.large_string()).take(c.indices) for c in chunks]
            table = table.set_column(index, field.name, pa.chunked_array(cells, pa.large_string()))
    return table.replace_schema_metadata()


def _in_memory(given: Any, name: str) -> Source:
    """A data frame as a Parquet file in memory, so that it is read and checksummed like one."""
    import pyarrow.parquet as pq

    if not _is_table(given):
        raise InputError(
            f"Cannot read a {type(given).__name__}. Give a path or a pandas, Polars or Arrow table."
        )
    sink = io.BytesIO()
    try:
        pq.write_table(_storable(pa.table(given)), sink)
    except (pa.ArrowException, ValueError, TypeError) as error:
        raise InputError(
            f"{name}: cannot be converted to Arrow ({shown(error.args[-1], 120)}). "
            "Give each column one type and a name of its own."
        ) from None
    content = sink.getvalue()
    return Source(name, "", len(content), partial(io.BytesIO, content))
