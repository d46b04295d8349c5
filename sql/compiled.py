"""Keeps what was worked out from the models' text, so that a start need not parse any SQL.

Each entry is plain JSON, beside a digest of all that it came from. So an edit, an upgrade, a
damaged file or a race between processes can cost time, but cannot give a wrong answer.
"""

import atexit
import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

Value = TypeVar("Value")

_HERE = Path(__file__).parent
_learned: dict[str, list[Any]] = {}


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def kept(name: str, source: object, work_out: Callable[[], Value]) -> Value:
    """What `work_out` gives, which must depend on `source` alone and survive being JSON."""
    key = digest(_compiler(), source)
    entry = _learned.get(name) or _stored().get(name)
    if not (isinstance(entry, list) and len(entry) == 2 and entry[0] == key):
        entry = _learned[name] = [key, work_out()]
    return cast(Value, entry[1])


@cache
def _compiler() -> str:
    """Stands for the code that works entries out: this folder's, and the installed sqlglot."""
    spec = find_spec("sqlglot")
    installed = Path(spec.origin).stat() if spec and spec.origin else None
    own = [path.read_bytes() for path in sorted(_HERE.glob("*.py"))]
    return digest(own, installed and (installed.st_size, installed.st_mtime_ns))


@cache
def _file() -> Path | None:
    """Beside the bytecode, which is trusted as much. A read-only install uses the user's cache."""
    chosen = os.environ.get("PROBEWAVE_CACHE_DIR")
    if not chosen and os.access(_HERE, os.W_OK):
        return _HERE / "__pycache__" / "models.json"
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    try:
        folder = Path(chosen or f"{home}/probewave").expanduser()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder / f"models-{digest(_HERE)[:8]}.json" if _private(folder) else None
    except (OSError, RuntimeError):
        return None


def _private(folder: Path) -> bool:
    """The entries are SQL that will be run, so nobody else may be able to write them."""
    status = folder.stat()
    return not hasattr(os, "getuid") or (
        status.st_uid == os.getuid() and not status.st_mode & 0o022
    )


def _read() -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if (file := _file()) and isinstance(entries := json.loads(file.read_bytes()), dict):
            return entries
    return {}


_stored = cache(_read)


@atexit.register
def save() -> None:
    """Adds what this process has learned. Readers see the old file or the new one, whole."""
    if not _learned or not (file := _file()):
        return
    draft = file.with_suffix(f".{os.urandom(6).hex()}")
    with suppress(OSError):
        file.parent.mkdir(exist_ok=True)
        try:
            draft.write_text(json.dumps(_read() | _learned), encoding="utf-8")
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
