"""Downloads, against a mock of Socrata's API on the loopback interface."""

import gzip
import json
import random
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest
from click.testing import CliRunner
from filelock import FileLock

import probewave
from probewave._cli.fetch import fetch as fetch_command
from probewave._errors import ProbewaveError
from probewave.loaders.download import ngsim, socrata
from probewave.loaders.errors import InputError

HEADER = ("vehicle_id", "frame_id", "global_time", "local_y", "location")
I80 = [(1, n, 1113433135300 + 100 * n, 3 * n, "i-80") for n in range(25)]
US101 = [(1, n, 1118846980200 + 100 * n, 4 * n, "us-101") for n in range(25)]
EXPECTED = "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *I80])


class Socrata(BaseHTTPRequestHandler):
    """Answers as documented: 1,000 rows by default, in no set order without $order."""

    def do_GET(self):
        mock = self.server.mock
        query = dict(parse_qsl(urlsplit(self.path).query))
        mock.requests.append({**query, "token": self.headers["X-App-Token"]})
        rows = [row for row in mock.rows if query["$where"] == f"location='{row[-1]}'"]
        if query.get("$select") == "count(*)":
            return self.table([("count",), (len(rows),)])
        if query.get("$order") != ":id":
            random.Random(len(mock.requests)).shuffle(rows)
        offset, limit = int(query.get("$offset", 0)), int(query.get("$limit", 1000))
        page = [HEADER, *rows[offset : offset + min(limit, mock.largest_page)]]
        faults = mock.faults.get(offset)
        return faults.pop(0)(self, page) if faults else self.table(page)

    def table(self, rows, **how):
        text = "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)
        self.answer(200, text.encode(), **how)

    def answer(self, status, body=b"", headers=(), lose=0):
        self.send_response(status)
        if self.server.mock.gzip and status == 200:
            body = gzip.compress(body)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Last-Modified", self.server.mock.modified)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body[: len(body) - lose])

    def log_message(self, *_):
        pass


def status(code, body=b"", headers=()):
    return lambda handler, _: handler.answer(code, body, headers)


@pytest.fixture(scope="module")
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Socrata) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def mock(server, monkeypatch, tmp_path):
    """A fresh mock portal. No other address can be reached, through a proxy or otherwise."""
    connect = socket.create_connection

    def only_the_mock(address, *args, **kwargs):
        assert address == server.server_address
        return connect(address, *args, **kwargs)

    server.mock = mock = SimpleNamespace(
        url=f"http://127.0.0.1:{server.server_port}/resource/8ect-6jqj.csv",
        rows=[row for pair in zip(I80, US101, strict=True) for row in pair],
        modified="Tue, 24 Feb 2015 18:51:22 GMT",
        largest_page=50_000,
        gzip=False,
        faults={},
        requests=[],
        waits=[],
        lines=[],
        output=tmp_path / "i80.csv",
    )
    monkeypatch.setattr(socket, "create_connection", only_the_mock)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(socrata, "time", SimpleNamespace(sleep=mock.waits.append))
    return mock


def download(mock, location="i-80", **options):
    portal = socrata.Portal(mock.url, mock.lines.append, **options)
    return ngsim.fetch_ngsim(portal, location, mock.output, page_rows=10)


def offsets(mock):
    return [int(request["$offset"]) for request in mock.requests if "$offset" in request]


def interrupt_after_two_pages(mock):
    mock.faults[20] = [status(500)]
    with pytest.raises(InputError, match=r"HTTP 500.*again to resume"):
        download(mock, retries=0)
    assert not mock.output.exists()
    mock.requests.clear()


@pytest.mark.parametrize("zipped", [False, True])
def test_every_row_of_one_location_arrives_once(mock, zipped):
    mock.gzip = zipped
    assert download(mock) == 25
    assert mock.output.read_text() == EXPECTED
    assert mock.lines == [f"i-80: {n} of 25 rows ({4 * n}%)" for n in (10, 20, 25)]
    assert list(mock.output.parent.iterdir()) == [mock.output]


def test_a_short_page_is_not_the_end(mock):
    mock.largest_page = 7
    download(mock)
    assert offsets(mock) == [0, 7, 14, 21]
    assert mock.output.read_text() == EXPECTED


FAULTS = {
    "processing": status(202),
    "throttled": status(429),
    "server error": status(503),
    "hung up": lambda handler, page: None,
    "cut at a row's end": lambda handler, page: handler.table(page, lose=37),
    "cut in a row": lambda handler, page: handler.table([*page[:-1], page[-1][:2]]),
    "maintenance page": status(200, b"<html>\n<p>Back soon</p>\n</html>"),
    "no body": status(200),
    "no rows": lambda handler, page: handler.table(page[:1]),
    "too many rows": lambda handler, page: handler.table(page + page[1:]),
    "other location": lambda handler, page: handler.table([HEADER, *US101[:10]]),
    "other columns": lambda handler, page: handler.table([row[1:] for row in page]),
}


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_answer_is_asked_for_again(mock, fault, zipped):
    mock.gzip = zipped
    mock.faults[10] = [FAULTS[fault]]
    download(mock)
    assert offsets(mock) == [0, 10, 10, 20]
    assert mock.output.read_text() == EXPECTED


def test_waits_double_and_follow_retry_after_up_to_a_limit(mock):
    asked = [status(429, headers=[("Retry-After", s)]) for s in ("30", "86400")]
    mock.faults[0] = [status(500)] * 3 + asked
    download(mock)
    assert mock.waits == [1, 2, 4, 30, 120]


def test_an_answer_in_preparation_is_awaited_for_half_an_hour(mock):
    mock.faults[0] = [status(202)] * 20 + [status(500)] * 6
    assert download(mock) == 25
    assert mock.waits == [1, 2, 4, 8, 16, *[30] * 15, 1, 2, 4, 8, 16, 32]


def test_an_answer_that_never_comes_is_given_up(mock):
    mock.faults[0] = [status(202)] * 100
    with pytest.raises(InputError, match=r"still preparing.*again to resume"):
        download(mock)
    assert 1800 <= sum(mock.waits) < 1830


@pytest.mark.parametrize("code", [202, 429, 503])
@pytest.mark.parametrize(
    ("asked", "wait_s"),
    [
        ("45", 45),
        ("Tue, 24 Feb 2015 19:01:10 GMT", 70),
        ("Tuesday, 24-Feb-15 19:00:50 GMT", 50),
        ("Tue Feb 24 19:00:40 2015", 40),
        ("Tue, 24 Feb 2015 18:00:00 GMT", 1),
        ("soon", 1),
    ],
)
def test_retry_after_is_seconds_or_a_date_on_the_portals_clock(
    mock, monkeypatch, code, asked, wait_s
):
    monkeypatch.setattr(Socrata, "date_time_string", lambda _: "Tue, 24 Feb 2015 19:00:00 GMT")
    mock.faults[0] = [status(code, headers=[("Retry-After", asked)])]
    download(mock)
    assert mock.waits == [wait_s]


def test_a_silent_server_times_out(mock):
    finished = threading.Event()
    mock.faults[0] = [lambda *_: finished.wait(5)]
    with pytest.raises(InputError, match="timed out"):
        download(mock, retries=0, timeout_s=0.3)
    finished.set()


@pytest.mark.parametrize(("code", "remedy"), [(400, "--url"), (403, "--app-token"), (404, "--url")])
def test_a_refusal_is_reported_at_once_on_one_line(mock, code, remedy):
    mock.faults[0] = [status(code, json.dumps({"message": "No such\ncolumn"}).encode())]
    with pytest.raises(InputError, match=rf"HTTP {code} \(No such column\).*{remedy}"):
        download(mock)
    assert mock.waits == []


def test_resuming_keeps_whole_pages_and_drops_a_torn_one(mock):
    interrupt_after_two_pages(mock)
    with mock.output.with_suffix(".csv.part").open("a") as part:
        part.write("1,20,11134")
    download(mock)
    assert offsets(mock) == [20]
    assert mock.output.read_text() == EXPECTED


@pytest.mark.parametrize("change", ["portal", "part lost", "part cut", "state garbled"])
def test_a_download_that_cannot_be_trusted_starts_again(mock, change):
    interrupt_after_two_pages(mock)
    part = mock.output.with_suffix(".csv.part")
    if change == "portal":
        mock.modified = "Wed, 25 Feb 2015 00:00:00 GMT"
    elif change == "part lost":
        part.unlink()
    elif change == "part cut":
        part.write_text(EXPECTED[:99])
    else:
        mock.output.with_suffix(".csv.part.json").write_text("[1")
    download(mock)
    assert offsets(mock) == [0, 10, 20]
    assert mock.output.read_text() == EXPECTED


def test_data_that_changes_midway_is_not_delivered(mock):
    def remove_a_row(handler, page):
        del mock.rows[0]
        handler.table(page)

    mock.faults[20] = [remove_a_row]
    with pytest.raises(InputError, match="changed during the download"):
        download(mock)
    assert not mock.output.exists()
    assert download(mock) == 24


def test_an_existing_file_is_left_alone(mock):
    mock.output.write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        download(mock)
    assert (mock.output.read_text(), mock.requests) == ("mine", [])


def test_a_second_fetch_of_one_file_is_refused(mock):
    with FileLock(f"{mock.output}.part.lock"), pytest.raises(InputError, match="another fetch"):
        download(mock)


@pytest.mark.parametrize(
    ("location", "message"), [("peachtree", "no rows for location"), ("i-80' or '", "Choose from")]
)
def test_a_location_without_data_is_refused(mock, location, message):
    with pytest.raises(InputError, match=message):
        download(mock, location)


def test_the_download_loads_as_ngsim(mock):
    download(mock)
    probewave.load(mock.output, db=(db := mock.output.with_suffix(".duckdb")))
    with probewave.connect(db) as con:
        last = con.sql("select max(t_s), max(x_m) from points").fetchall()
    assert last == [pytest.approx((2.4, 72 * 0.3048))]


def test_the_command_names_the_file_and_the_next_step(mock, monkeypatch):
    monkeypatch.chdir(mock.output.parent)
    arguments = ["ngsim", "--location", "I-80", "--url", mock.url]
    result = CliRunner().invoke(fetch_command, arguments, env={"PROBEWAVE_APP_TOKEN": "abc"})
    assert "probewave run ngsim_i-80.csv --db i-80.duckdb" in result.stdout
    assert mock.output.with_name("ngsim_i-80.csv").read_text() == EXPECTED
    assert {request["token"] for request in mock.requests} == {"abc"}
    assert isinstance(CliRunner().invoke(fetch_command, arguments).exception, ProbewaveError)
