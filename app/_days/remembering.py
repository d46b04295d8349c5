"""What a daily database remembers of how its files are read, so that it need be told only once."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from probewave._store.database import PathLike, is_daily, open_read_only, remembered


def remembered_options(db: PathLike, given: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Keywords for those that are not `given`. The road's line is written to the `folder`."""
    path = Path(db).expanduser()
    if not path.is_file() or not path.stat().st_size:
        return {}
    with open_read_only(db) as con:
        if not is_daily(con):
            return {}
        site = given.get("site")
        zones = dict(con.execute("select distinct site, time_zone from internal.days").fetchall())
        own = zones.get(site) if site or len(zones) != 1 else next(iter(zones.values()))
        stated = remembered(con, "time_zone")
        # Times with no zone are read as UTC anyway, and saying so would change a file's options.
        zone = None if own == "UTC" and stated != "UTC" else own or stated
        found: dict[str, Any] = {"daily": True, "time_zone": zone}
        # The bytes of the site's --road file, or else of the latest, in hexadecimal.
        if line := remembered(con, f"road:{site}") or remembered(con, "road"):
            found["road"] = folder / "remembered-road.geojson"
            found["road"].write_bytes(bytes.fromhex(line))
            found["crs"] = None if "road" in given else remembered(con, "crs") or None
    return {name: value for name, value in found.items() if value is not None}
