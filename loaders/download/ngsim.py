"""Download one NGSIM location from the US DOT's Socrata portal, page by page and resumably."""

import csv
import io
import json
import os
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from probewave.loaders.errors import InputError

from .socrata import Portal, Rows, TransientError

NGSIM_URL = "https://data.transportation.gov/resource/8ect-6jqj.csv"
LOCATIONS = ("i-80", "us-101", "lankershim", "peachtree")
# The largest page that every version of Socrata's API allows.
PAGE_ROWS = 50_000


@dataclass
class _Download:
    """What is being downloaded and how much is safely on disk; kept as JSON beside the data."""

    url: str
    location: str
    total_rows: int
    last_modified: str
    header: list[str] | None = None
    rows: int = 0
    size: int = 0

    def same_data(self, other: "_Download") -> bool:
        fields = ("url", "location", "total_rows", "last_modified")
        return all(getattr(self, field) == getattr(other, field) for field in fields)


def fetch_ngsim(portal: Portal, location: str, output: Path, page_rows: int = PAGE_ROWS) -> int:
    """Write a location's rows to `output` as CSV and return their number.

    The file appears only when complete. Until then the rows are in `output`.part, from which a
    later call resumes if the portal's data has not changed.
    """
    _check_request(portal, location, output)
    part, state, lock = (Path(f"{output}.part{suffix}") for suffix in ("", ".json", ".lock"))
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(lock, timeout=0):
            download = _resume(_survey(portal, location), part, state, portal.progress)
            while download.rows < download.total_rows:
                _append(_next_page(portal, download, page_rows), download, part, state)
                portal.progress(
                    f"{location}: {download.rows:,} of {download.total_rows:,} rows "
                    f"({100 * download.rows // download.total_rows}%)"
                )
            if not download.same_data(_survey(portal, location)):
                raise _changed(portal)
            part.replace(output)
            state.unlink()
        lock.unlink(missing_ok=True)
    except Timeout:
        raise InputError(f"{output}: another fetch is writing it. Wait for that to end.") from None
    except OSError as error:
        raise InputError(
            f"{output}: cannot write it ({error.strerror}). Make room and run the same command "
            "to resume, or choose another place with -o."
        ) from None
    return download.rows


def _check_request(portal: Portal, location: str, output: Path) -> None:
    if location not in LOCATIONS:
        raise InputError(f"No NGSIM location {location!r}. Choose from {', '.join(LOCATIONS)}.")
    if not re.fullmatch(r"https?://[\w.-]+(:\d{1,5})?/[\w./%~-]*", portal.url, re.ASCII):
        raise InputError(f"--url {portal.url!r} is not an endpoint. Give one like {NGSIM_URL}.")
    if portal.app_token and not re.fullmatch(r"[!-~]+", portal.app_token):
        raise InputError("--app-token has spaces or other stray characters. Copy it again.")
    if os.path.lexists(output):
        raise InputError(f"{output} already exists. Remove it, or choose another name with -o.")
    if output.suffix.lower() in (".gz", ".zip", ".parquet", ".xlsx"):
        raise InputError(f"{output}: the download is plain CSV. Give -o a name ending in .csv.")


def _changed(portal: Portal) -> InputError:
    return InputError(
        f"{portal.url}: the data changed during the download. Run the same command to start again."
    )


def _survey(portal: Portal, location: str) -> _Download:
    def parse(rows: Rows, last_modified: str) -> _Download:
        if len(rows) != 2 or not rows[1][0].isdecimal():
            raise TransientError("the answer is not a row count")
        return _Download(portal.url, location, int(rows[1][0]), last_modified)

    found = portal.query({"$select": "count(*)", "$where": f"location='{location}'"}, parse)
    if not found.total_rows:
        raise InputError(f"{portal.url}: no rows for location {location}. Check --url.")
    return found


def _resume(
    fresh: _Download, part: Path, state: Path, progress: Callable[[str], None]
) -> _Download:
    if not part.exists():
        return fresh
    try:
        earlier = _Download(**json.loads(state.read_bytes()))
        if earlier.same_data(fresh) and part.stat().st_size >= earlier.size:
            progress(f"Resuming after {earlier.rows:,} rows")
            return earlier
    except (FileNotFoundError, ValueError, TypeError):
        pass
    progress(f"{part.name} does not match the portal's data; starting again")
    state.unlink(missing_ok=True)
    return fresh


def _next_page(portal: Portal, download: _Download, page_rows: int) -> Rows:
    """The header and the next rows, which may be fewer than asked for."""
    wanted = min(page_rows, download.total_rows - download.rows)

    def parse(rows: Rows, _last_modified: str) -> Rows:
        header, *records = rows
        names = [name.lower() for name in header]
        if "location" not in names or header != (download.header or header):
            raise TransientError("the answer does not have the data set's columns")
        if not 0 < len(records) <= wanted:
            raise TransientError(f"asked for {wanted:,} rows and got {len(records):,}")
        column = names.index("location")
        if any(record[column].lower() != download.location for record in records):
            raise TransientError("the answer has rows of another location")
        return rows

    # Socrata promises no order unless asked; :id is its unique row identifier.
    soql = {
        "$where": f"location='{download.location}'",
        "$order": ":id",
        "$limit": str(wanted),
        "$offset": str(download.rows),
    }
    return portal.query(soql, parse)


def _append(page: Rows, download: _Download, part: Path, state: Path) -> None:
    """Add a page, then record it. A kill in between leaves a tail that the next append cuts off."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(page[1:] if download.rows else page)
    with part.open("ab") as file:
        file.truncate(download.size)
        download.size += file.write(text.getvalue().encode())
        file.flush()
        os.fsync(file.fileno())
    download.header = page[0]
    download.rows += len(page) - 1
    draft = state.with_suffix(".new")
    draft.write_text(json.dumps(asdict(download)))
    draft.replace(state)
