"""One input file, wherever it lies: on disk, compressed, inside an archive or in memory."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import threading
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import IO, Any, cast

from probewave.loaders.errors import InputError

from . import limits
from .parts import part_at

HEAD_BYTES = 1 << 16
# Readers get only this much of a compressed file until all of it is known to be within the limit.
_TRUSTED_BYTES = 4 << 20
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
_SUFFIXES = re.compile(r"(\.[a-z][a-z0-9]{1,6})?(\.(gz|bz2|xz))?$", re.IGNORECASE)
_DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, lzma.LZMAError, zipfile.BadZipFile)

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class Source:
    # As the user would write it. Messages start with it.
    name: str
    # Absolute, and the same in every load of this file. Empty for a table in memory.
    path: str
    # Bytes that it takes on disk.
    size: int
    opener: Opener
    # Finds a file of the same folder by its name.
    sibling: Callable[[str], "Source | None"] = lambda _: None
    # The name of the folder or archive in which it was found, unless the user named it.
    found_in: str | None = None
    _checking: threading.Lock = field(default_factory=threading.Lock, compare=False, repr=False)
    # The checksum or the refusal, once it is known.
    _checked: list[str | InputError] = field(default_factory=list, compare=False, repr=False)

    @property
    def file_name(self) -> str:
        return PurePath(self.path or self.name).name

    @property
    def stem(self) -> str:
        return _SUFFIXES.sub("", self.file_name, count=1) or self.file_name

    def open(self) -> AbstractContextManager[IO[bytes]]:
        """The content, decompressed. Damage and endless expansion raise InputError on reading."""
        return self._open(self._check_whole)

    @contextmanager
    def _open(self, check: Callable[[int], None]) -> Iterator[IO[bytes]]:
        with ExitStack() as stack:
            with self._clear_errors():
                stream = stack.enter_context(self.opener())
                start = stream.read(8)
                stream.seek(0)
            guarded = _Guarded(self, stream, self.check_expansion)
            for magic, decompress in _COMPRESSIONS.items():
                if start.startswith(magic):
                    guarded = _Guarded(self, stack.enter_context(decompress(stream)), check)
            yield cast(IO[bytes], io.BufferedReader(guarded, HEAD_BYTES))

    def _check_whole(self, position: int) -> None:
        """Rows that were read take memory, so the limit must not wait for a reader to reach it.
        The checksum's pass holds nothing, and is made in any case."""
        self.check_expansion(position)
        if position > _TRUSTED_BYTES:
            self.checksum()

    @cached_property
    def head(self) -> bytes:
        """The first bytes of the content."""
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    def checksum(self) -> str:
        """SHA-256 of the content, so that a file and its compressed copy are one."""
        with self._checking:
            if not self._checked:
                self._checked.append(self._checksum_or_refusal())
        [found] = self._checked
        if isinstance(found, InputError):
            raise found
        return found

    def _checksum_or_refusal(self) -> str | InputError:
        part = part_at(self.path)
        # The names of a part's folders hold some of its columns.
        digest = hashlib.sha256(repr(part.partitions).encode() if part and part.partitions else b"")
        try:
            with self._open(self.check_expansion) as stream:
                while block := stream.read(1 << 20):
                    digest.update(block)
        except InputError as error:
            return error
        return digest.hexdigest()

    def check_expansion(self, size: int) -> None:
        if size > max(limits.EXPANSION_FREE_BYTES, limits.EXPANSION_RATIO * self.size):
            raise self.error(
                f"expands to over {limits.EXPANSION_RATIO} times its size, which trajectories "
                "do not. If you trust it, unpack it first."
            )

    def error(self, message: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.name}: {message}")

    @contextmanager
    def _clear_errors(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            raise self.error(
                "the compressed data is truncated or damaged. Download or copy the file again."
            ) from None
        except OSError as error:
            cause = error.strerror or error
            raise self.error(f"cannot be read ({cause}). Check the file and its rights.") from None


class _Guarded(io.RawIOBase):
    def __init__(self, source: Source, stream: IO[bytes], check: Callable[[int], None]) -> None:
        self._source = source
        self._check = check
        self._stream = stream

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        with self._source._clear_errors():
            position = self._stream.seek(offset, whence)
        self._check(position)
        return position

    def readinto(self, buffer: Any) -> int:
        with self._source._clear_errors():
            count: int = self._stream.readinto(buffer)  # type: ignore[attr-defined]
            position = self._stream.tell()
        self._check(position)
        return count
