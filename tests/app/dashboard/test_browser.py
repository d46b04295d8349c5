"""The main path in a real browser, which can reach only the server that this test starts."""

import csv
import re
import shutil
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from probewave._dashboard.main import PAGES

pytestmark = pytest.mark.slow

HOST = "127.0.0.1"
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}",
]
PATIENCE_MS = 90_000
# The last heading of each page on the main path, and its number of charts.
PATH = {
    "overview": ("Was anything wrong with the files?", 2),
    "road": ("Where was traffic unsteady?", 11),
    "sql": ("What else would you like to know?", 0),
}
COLOURS_DRAWN = """canvas => new Set(new Uint32Array(
    canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size"""


@pytest.fixture
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="the browser test needs playwright")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("the browser test needs chromium on the PATH")
    api.expect.set_options(timeout=PATIENCE_MS)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def served(browser, small_db, tmp_path):
    db = shutil.copy(small_db, tmp_path / "live.duckdb")
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    command = f"-m probewave dashboard --no-browser --host {HOST} --port {port} --db".split()
    with subprocess.Popen([sys.executable, *command, db], stdout=subprocess.PIPE) as server:
        try:
            assert f"http://{HOST}:{port}" in server.stdout.readline().decode()
            yield f"http://{HOST}:{port}", db
        finally:
            server.kill()


def test_the_main_path(browser, served, subset_db, daily_db, names, tmp_path):
    from playwright.sync_api import expect

    url, db = served
    context = browser.new_context(viewport={"width": 1400, "height": 900}, service_workers="block")
    context.set_default_timeout(PATIENCE_MS)
    requests, errors = [], []
    context.route(lambda address: urlsplit(address).hostname != HOST, lambda route: route.abort())
    context.on("request", lambda request: requests.append(request.url))
    page = context.new_page()
    page.on("websocket", lambda connection: requests.append(connection.url))
    page.on("pageerror", lambda error: errors.append(error.message))
    charts = page.locator("[data-testid=stVegaLiteChart] canvas")

    def wait_until_drawn(chart):
        page.wait_for_function(f"c => ({COLOURS_DRAWN})(c) > 50", arg=chart.element_handle())

    def visit(name):
        page.get_by_test_id("stSidebarNav").get_by_role("link", name=PAGES[name]).click()
        expect(page.get_by_role("heading", name=PATH[name][0])).to_be_visible()
        expect(page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    page.goto(url)
    page.get_by_text("US", exact=True).click()
    expect(page.get_by_test_id("stMetricValue").nth(3)).to_contain_text("mph")
    for name, (_, count) in PATH.items():
        visit(name)
        expect(charts).to_have_count(count)
        if count:
            wait_until_drawn(charts.last)
        expect(page.get_by_test_id("stException")).to_have_count(0)
        # The browser asks for the tab's icon itself, unseen by the list of requests.
        assert page.locator("link[rel='shortcut icon']").get_attribute("href").startswith("data:")

    page.get_by_role("textbox", name="Query").fill("select 6 * 7 as answer, '=1+1' as name")
    page.get_by_role("button", name="Run").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    text = download.value.path().read_text(encoding="utf-8")
    assert list(csv.reader(text.splitlines())) == [["answer", "name"], ["42", "'=1+1"]]

    # A rebuilt database appears with no click, and its names stay text.
    visit("overview")
    expect(page.get_by_role("radio", name="US")).to_be_checked()
    shutil.copy(subset_db, tmp_path / "next.duckdb").replace(db)
    expect(page.get_by_text("No real road was measured")).to_be_visible()
    expect(page.get_by_role("combobox", name="Recording")).to_have_value(f"{names['site']}-1")
    assert page.evaluate("window.ran") is None

    # A daily database opens on its calendar. A click leads to a day, and so does that day's URL.
    shutil.copy(daily_db, tmp_path / "next.duckdb").replace(db)
    page.goto(url)
    expect(page.get_by_role("heading", name="Which days were bad?")).to_be_visible()
    expect(page.get_by_role("link", name=PAGES["vehicle"])).to_have_count(0)
    wait_until_drawn(charts.first)
    size = charts.first.bounding_box()
    charts.first.click(position={"x": 0.2 * size["width"], "y": 0.6 * size["height"]})
    expect(page).to_have_url(re.compile(r"/day\?.*day=2026-03-03&colour_by"))
    page.goto(page.url)
    expect(page.get_by_role("combobox", name="Day")).to_have_value("Tue 3 Mar 2026")
    expect(charts).to_have_count(2)
    wait_until_drawn(charts.first)
    page.get_by_role("link", name="Map").click()
    expect(page).to_have_url(re.compile(r"/map\?.*day=2026-03-03"))
    expect(page.get_by_text("North is up")).to_be_visible()
    wait_until_drawn(charts.first)
    expect(page.get_by_test_id("stException")).to_have_count(0)
    assert page.evaluate("window.ran") is None

    assert [address for address in requests if urlsplit(address).hostname != HOST] == []
    assert [address for address in requests if "fetched" in urlsplit(address).path] == []
    assert errors == []
