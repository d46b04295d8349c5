"""Queries of a Socrata portal, retried until they get a whole answer."""

import csv
import gzip
import http.client
import io
import json
import math
import ssl
import time
import urllib.error
import urllib.parse
import urllib.request
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from typing import TypeVar

from probewave.loaders.errors import InputError, shown

RETRIES = 6
TIMEOUT_S = 120.0
MAX_WAIT_S = 120.0
# An answer in preparation is no failure. It is awaited this long for each retry that is allowed.
PATIENCE_S = 300.0
_MAX_POLL_S = 30.0
MAX_PAGE_BYTES = 200_000_000

_RESUME = "Run the same command again to resume."
_Parsed = TypeVar("_Parsed")
Rows = list[list[str]]


class TransientError(Exception):
    """A failure that another try may not meet."""

    def __init__(self, cause: str, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


class _PreparingError(TransientError):
    """Socrata's 202: the answer is being worked out, and the same request will get it."""


@dataclass(frozen=True)
class Portal:
    """A Socrata data set's CSV endpoint."""

    url: str
    progress: Callable[[str], None]
    app_token: str | None = None
    retries: int = RETRIES
    timeout_s: float = TIMEOUT_S

    def query(self, soql: dict[str, str], parse: Callable[[Rows, str], _Parsed]) -> _Parsed:
        """Ask until `parse(rows, last_modified)` accepts an answer, waiting longer each time."""
        failures, polls, polled_s = 0, 0, 0.0
        while True:
            try:
                body, modified = self._get(soql)
                return parse(_rows(body), modified)
            except TransientError as failure:
                asked_s = min(failure.wait_s, MAX_WAIT_S)
                preparing = isinstance(failure, _PreparingError)
                if preparing and polled_s < self.retries * PATIENCE_S:
                    wait_s = asked_s or min(2**polls, _MAX_POLL_S)
                    polls, polled_s = polls + 1, polled_s + wait_s
                    self.progress(f"{failure}; asking again in {wait_s:g} s")
                elif not preparing and failures < self.retries:
                    wait_s = max(min(2**failures, MAX_WAIT_S), asked_s)
                    failures += 1
                    self.progress(f"{failure}; retry {failures} of {self.retries} in {wait_s:g} s")
                else:
                    raise InputError(f"{self.url}: {failure}. {_RESUME}") from None
                time.sleep(wait_s)

    def _get(self, soql: dict[str, str]) -> tuple[bytes, str]:
        request = urllib.request.Request(
            f"{self.url}?{urllib.parse.urlencode(soql, quote_via=urllib.parse.quote)}",
            headers={"Accept-Encoding": "gzip", "User-Agent": "probewave"},
        )
        if self.app_token:
            request.add_unredirected_header("X-App-Token", self.app_token)
        try:
            with urllib.request.urlopen(request, timeout=self.timeout_s) as response:
                if response.status == 202:
                    raise _PreparingError(
                        "the portal is still preparing its answer", _asked_wait_s(response.headers)
                    )
                return _body(response), response.headers.get("Last-Modified", "")
        except urllib.error.HTTPError as error:
            with error:
                raise self._refusal(error) from None
        except (OSError, EOFError, zlib.error, http.client.HTTPException) as error:
            reason = getattr(error, "reason", error)
            if isinstance(reason, ssl.SSLCertVerificationError):
                raise InputError(
                    f"{self.url}: its certificate is not trusted ({reason.verify_message}). "
                    "Point SSL_CERT_FILE at your network's certificates."
                ) from None
            raise TransientError(f"the connection failed ({shown(reason, 200)})") from None

    def _refusal(self, error: urllib.error.HTTPError) -> Exception:
        if error.code in (408, 429) or error.code >= 500:
            hint = " (too many requests: --app-token lifts the limit)" if error.code == 429 else ""
            return TransientError(f"HTTP {error.code}{hint}", _asked_wait_s(error.headers))
        try:
            message = str(json.loads(error.read(10_000))["message"])
        except (OSError, ValueError, KeyError, TypeError, http.client.HTTPException):
            message = error.reason
        remedy = (
            "Give a valid Socrata token with --app-token."
            if error.code in (401, 403)
            else "If the data set has moved, give its CSV endpoint with --url."
        )
        return InputError(
            f"{self.url}: HTTP {error.code} ({shown(' '.join(message.split()), 200)}). {remedy}"
        )


def _asked_wait_s(headers: Message) -> float:
    """Retry-After in whole seconds, or 0. A date counts from the portal's clock, not from ours."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    if (until := _http_date(asked)) is None:
        return 0.0
    now = _http_date(headers.get("Date", "")) or datetime.now(UTC)
    return max(math.ceil((until - now).total_seconds()), 0)


def _http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _body(response: http.client.HTTPResponse) -> bytes:
    zipped = response.headers.get("Content-Encoding") == "gzip"
    body = (gzip.GzipFile(fileobj=response) if zipped else response).read(MAX_PAGE_BYTES + 1)
    if len(body) > MAX_PAGE_BYTES:
        raise InputError(f"An answer is over {MAX_PAGE_BYTES // 10**6} MB. Lower --page-rows.")
    if response.length:
        raise TransientError("the answer was cut short")
    return body


def _rows(body: bytes) -> Rows:
    try:
        lines = io.StringIO(body.decode("utf-8-sig"), newline="")
        rows = [row for row in csv.reader(lines, strict=True) if row]
    except (UnicodeDecodeError, csv.Error):
        rows = []
    if len({len(row) for row in rows}) != 1:
        raise TransientError("the answer is not a whole CSV table")
    return rows
