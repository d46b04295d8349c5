"""The days of a daily database: which there are, and which have to be estimated again."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb

from probewave._errors import ProbewaveError
from probewave.loaders.errors import shown
from probewave.sql.queries import query

from . import local_clocks
from .database import fetch, insert_rows, is_daily, quote, remember, remembered
from .ids import among, new_ids

# Every zone's offset is a whole number of these, so one never straddles a midnight.
QUARTER_HOUR_MS = 900_000


@dataclass(frozen=True)
class Day:
    """A local day of one site. Its directions are cleaned together, and are a recording each."""

    site: str
    date: date
    time_zone: str
    start_ms: int
    end_ms: int


class Days:
    """One command's view of the days. `site` and `time_zone` are those that the user gave."""

    def __init__(
        self, con: duckdb.DuckDBPyConnection, site: str | None = None, time_zone: str | None = None
    ) -> None:
        self._con = con
        self._site = site
        self._given_zone = time_zone
        held = con.execute("select distinct site, time_zone from internal.days").fetchall()
        self._zones: dict[str, str] = dict(held)
        if time_zone:
            remember(con, "time_zone", time_zone)

    @property
    def sites(self) -> list[str]:
        return sorted(self._zones)

    def site(self, name: str, file: str) -> str:
        """The site of a file that names no road. `name` is for the first that there is."""
        if self._site:
            return self._site
        if len(self._zones) <= 1:
            return next(iter(self._zones), name)
        if name in self._zones:
            return name
        raise ProbewaveError(
            f"{file}: names no road, and the database has several: "
            f"{shown(', '.join(self.sites), 200)}. Say which with --site."
        )

    def zone(self, site: str | None = None, stated: str | None = None) -> str:
        """A site keeps the zone of its first day. `stated` is one that the input itself names."""
        held = self._zones.get(site or self._site or "")
        if held and self._given_zone not in (None, held):
            raise ProbewaveError(
                f"--time-zone {self._given_zone}: the days of {site or self._site} are those of "
                f"{held}. Give --time-zone {held}, or use another --site or --db."
            )
        zone = held or self._given_zone or stated or remembered(self._con, "time_zone") or "UTC"
        return self._zones.setdefault(site, zone) if site else zone

    def zone_of_probes(self) -> str | None:
        """That of probes' times which state none: the given one, or else that of their road's days.

        None if nothing names one, and then they are read as UTC.
        """
        zones = {self._zones.get(self._site)} if self._site else set(self._zones.values())
        if not self._given_zone and len(zones) == 1 and zones != {"UTC"}:
            self._given_zone = zones.pop()
        return self._given_zone

    def day(self, site: str, day: date) -> Day:
        """Of any site that is held. `--time-zone` is for those that get new rows: see `day_at`."""
        zone = self._zones.get(site) or self.zone(site)
        return Day(site, day, zone, *local_clocks.day_bounds(day, zone))

    def day_at(self, site: str, utc_ms: int) -> Day:
        return self.day(site, local_clocks.local_date(utc_ms, self.zone(site)))

    def open(self, moments: str) -> None:
        """Makes a recording of each day that the query has (site, direction, utc_ms) in, unless
        there is one, and has it estimated again. Then join internal.days, where not `shed`.
        """
        quarters = self._con.execute(
            f"select distinct site, direction, utc_ms // {QUARTER_HOUR_MS} from ({moments})"
        ).fetchall()
        self.open_days({(self.day_at(s, n * QUARTER_HOUR_MS), way) for s, way, n in quarters})

    def open_days(self, wanted: Iterable[tuple[Day, int]]) -> None:
        """The same, for days that each come with a direction."""
        listed = "select site, date, direction, recording_id from internal.days"
        held = {tuple(key): number for *key, number in self._con.execute(listed).fetchall()}
        new, touched = [], []
        for day, way in sorted(wanted, key=lambda w: (w[0].date, w[0].site, -w[1])):
            if number := held.get((day.site, day.date, way)):
                touched.append(number)
            else:
                new.append((day.site, way, day.date, day.time_zone, day.start_ms, day.end_ms))
        if new:
            numbered = zip(new_ids(self._con, "recording", len(new)), new, strict=True)
            insert_rows(self._con, "internal.days", [(n, *day, True, False) for n, day in numbered])
            self._con.execute(query("days/add_recordings")).fetchall()
            local_clocks.add_missing(self._con)
        self.touch(touched)

    def touch(self, recording_ids: Collection[int]) -> None:
        """Has these days estimated again, but for those whose points were shed."""
        chosen = among(recording_ids)
        self._con.execute(f"update internal.days set stale = not shed where {chosen}").fetchall()

    def touch_all(self) -> None:
        self._con.execute("update internal.days set stale = not shed").fetchall()

    def stale(self) -> list[int]:
        """The recordings to estimate, earliest day first."""
        rows = self._con.execute(
            "select recording_id from internal.days where stale order by date, 1"
        )
        return [number for (number,) in rows.fetchall()]

    def shed(self) -> int:
        """The number of dates whose points are gone."""
        return len(fetch(self._con, "select distinct date from internal.days where shed"))

    def remember_road(self, road: str, crs: str | None, sites: Iterable[str]) -> None:
        """The line may be in projected coordinates, so its `crs` is remembered with it."""
        remember(self._con, "crs", crs or "")
        line = Path(road).expanduser().read_bytes().hex()
        for name in ("road", *(f"road:{site}" for site in sites)):
            remember(self._con, name, line)

    def directions(self, site: str) -> list[int]:
        """Those in which the site has had traffic so far."""
        listed = f"select distinct direction from internal.days where site = {quote(site)}"
        return sorted(way for (way,) in self._con.execute(listed).fetchall())


def refuse_daily(con: duckdb.DuckDBPyConnection) -> None:
    if is_daily(con):
        raise ProbewaveError(
            "This database holds whole days, from `estimate --daily`. Add to it with `probewave "
            "estimate`, or give the study of a recording another --db."
        )


def make_daily(con: duckdb.DuckDBPyConnection) -> None:
    """Only a database with no recordings can change its kind."""
    if is_daily(con):
        return
    if fetch(con, "select 1 from internal.recordings limit 1"):
        raise ProbewaveError(
            "--daily: this database holds recordings that are not whole days. Give another --db. "
            "To bring their points along, write them out first with `probewave export`."
        )
    for row in fetch(con, "select relation, kind from internal.builds"):
        kind = row["kind"].replace("macro", "macro table")
        con.execute(f"drop {kind} if exists {row['relation']}").fetchall()
    con.execute("delete from internal.builds").fetchall()
    insert_rows(con, "internal.given_settings", [("daily", "true")])
