"""Starts Streamlit with the dashboard's settings."""

import errno
import ipaddress
import os
import socket
import threading
import time
import webbrowser
from collections.abc import Callable
from pathlib import Path

from probewave._errors import ProbewaveError
from probewave._store import confined
from probewave._store.database import database_file

DB_VARIABLE = "PROBEWAVE_DASHBOARD_DB"
SCRIPT = Path(__file__).with_name("main.py")
_SETTINGS = {
    # A headless Streamlit asks for no e-mail address, and installs nothing in the user's home.
    "server.headless": "true",
    "browser.gatherUsageStats": "false",
    "logger.hideWelcomeMessage": "true",
    "logger.level": "warning",
    "global.developmentMode": "false",
    # Without these, any web page that the user visits could read the dashboard.
    "server.enableCORS": "true",
    "server.enableXsrfProtection": "true",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": "2000",
    "runner.magicEnabled": "false",
    "client.toolbarMode": "minimal",
    "client.showErrorLinks": "false",
    # Every figure has a download of its own, in which names cannot run as formulas.
    "client.disableDataExport": "true",
    "theme.base": "light",
    "theme.primaryColor": "#0072b2",
    "theme.baseFontSize": "15",
    "theme.metricValueFontSize": "1.45rem",
    "theme.paddingTop": "3rem",
}


def is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def arguments(host: str, port: int) -> list[str]:
    """Streamlit's command line. Flags win over any config.toml that the user has."""
    flags = [f"--{name}={value}" for name, value in _SETTINGS.items()]
    if is_local(host):
        # Otherwise a web page could reach the dashboard by pointing its own name at this machine.
        flags += [
            f"--server.allowedHosts={name}" for name in sorted({"localhost", "127.0.0.1", host})
        ]
    return ["run", str(SCRIPT), f"--server.address={host}", f"--server.port={port}", *flags]


def check(db: Path, host: str, port: int) -> None:
    """Refuses what would otherwise fail only in the browser, or in Streamlit's log."""
    if db.is_dir():
        raise ProbewaveError(f"{db}: is a folder. Give --db a database file.")
    if not db.parent.is_dir():
        raise ProbewaveError(f"{db}: its folder does not exist. Create it, or change --db.")
    if db.exists() and db.stat().st_size:
        confined.connect(db).close()
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            raise ProbewaveError(
                f"Port {port} is taken or not allowed. Stop what uses it, or choose another with "
                "--port."
            ) from None
        raise ProbewaveError(
            f"--host {host}: not an address of this machine. Give localhost, or 0.0.0.0 for all."
        ) from None


def stay_offline() -> None:
    """Keeps Streamlit from asking outside hosts for this machine's addresses.

    It does so when a page of another origin connects, and has no setting against it.
    """
    from streamlit import net_util

    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


def serve(db: Path, host: str, port: int, ready: Callable[[str], None], browse: bool) -> None:
    """Runs until interrupted. `ready` gets the address once the server listens."""
    db = database_file(db)
    check(db, host, port)
    os.environ[DB_VARIABLE] = str(db.absolute())
    from streamlit.web import cli

    stay_offline()
    reachable = {"0.0.0.0": "localhost", "::": "::1"}.get(host, host)
    threading.Thread(target=_greet, args=(reachable, port, ready, browse), daemon=True).start()
    cli.main(arguments(host, port), prog_name="streamlit", standalone_mode=False)


def _greet(host: str, port: int, ready: Callable[[str], None], browse: bool) -> None:
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    ready(url)
    if browse:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    _load_udfs()


def _load_udfs() -> None:
    """Loads the compiled functions now, so that the first page to use them does not wait."""
    import duckdb

    from probewave.udfs import registry

    with duckdb.connect() as con:
        registry.register(con)
        con.execute("select rloess([1, 2, 4, 3, 5, 7, 6], 1)").fetchall()
