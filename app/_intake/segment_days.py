"""Deals stored segment readings to the days of their roads, which are then estimated."""

import duckdb

from probewave._errors import ProbewaveError
from probewave._presentation.text import count
from probewave._store.database import bound
from probewave._store.days import Days
from probewave.loaders.errors import shell_word, shown
from probewave.loaders.segments.table import Segment

from .report import LoadReport

# Two years of a road's two directions. A state's download has hundreds of roads, which would take
# days to estimate, and is mostly wanted for its reliability.
MOST_DAYS = 1500


def deal_to_days(
    con: duckdb.DuckDBPyConnection,
    file_ids: list[int],
    table: list[Segment],
    location: str | None,
    report: LoadReport,
    days: Days,
) -> None:
    """`location` picks roads by name. The readings of others count for reliability alone."""
    waiting_days = dict(con.execute(bound("segments/road_days", file_ids=file_ids)).fetchall())
    sites = _named(location, table, waiting_days) if location else _affordable(waiting_days, report)
    # A road that crosses into another zone keeps the days of the one that it begins in.
    for segment in sorted((s for s in table if s.site in sites), key=lambda s: s.from_x_m or 0):
        if segment.time_zone:
            days.zone(segment.site, segment.time_zone)
    waiting = bound("segments/waiting", file_ids=file_ids, sites=sites)
    con.execute(f"create table staging.waiting as {waiting}").fetchall()
    days.open("select * from staging.waiting")
    dealt = dict(con.execute(bound("segments/deal", file_ids=file_ids)).fetchall())
    if too_late := dealt.pop(None, 0):
        report.warnings.append(
            f"{count(too_late, 'segment reading')} of days that were shed will count for "
            "reliability alone. To redo such a day, drop it and give all its files again."
        )
    days.touch(dealt)
    report.recording_ids += dealt


def _named(location: str, table: list[Segment], sites: dict[str, int]) -> list[str]:
    wanted = location.casefold()
    matches = (s for s in table if wanted in ((s.site or "").casefold(), (s.road or "").casefold()))
    if chosen := sites.keys() & {segment.site for segment in matches}:
        return sorted(chosen)
    raise ProbewaveError(
        f"--location {shell_word(shown(location))}: the segment speeds have no such road. Their "
        f"roads are: {shown(', '.join(sites), 300) or 'none'}."
    )


def _affordable(waiting_days: dict[str, int], report: LoadReport) -> list[str]:
    roads = {site: days for site, days in waiting_days.items() if days}
    if len(roads) <= 2 or sum(roads.values()) <= MOST_DAYS:
        return list(roads)
    example = shell_word(max(roads, key=lambda site: roads[site]))
    report.warnings.append(
        f"The segment speeds hold {sum(roads.values()):,} days of {len(roads):,} roads, too many "
        "to estimate at once, so only their reliability is scored. To estimate a road, give the "
        f"files again with --location, such as --location {example}."
    )
    return []
