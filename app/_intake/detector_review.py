"""What there is to say about detectors once their recordings are estimated."""

from collections.abc import Iterator
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.detectors import DetectorOptions
from probewave._presentation.text import count
from probewave._store.database import bound, fetch, is_daily
from probewave.loaders.errors import shown

from .report import grouped

_NAMED = 3  # stations that one warning names
_NO_SPEEDS = "its detectors give no speed, so their counts wait for probes or speeds of that day."
_ZONE_REMEDY = (
    "If its times are local, give --time-zone, such as --time-zone Europe/Berlin, and --false-utc "
    "if they are marked as UTC."
)


def check_detectors(
    con: duckdb.DuckDBPyConnection, options: DetectorOptions, ids: list[int]
) -> list[str]:
    """Counts the screened readings of these recordings in data_quality, and gives the warnings.

    Without whole days, it refuses detectors that miss every recording.
    """
    if not ids or not fetch(con, "from internal.detector_readings limit 1"):
        return []
    among = {"ids": list(ids), "first_id": min(ids), "last_id": max(ids)}
    con.execute(bound("detectors/recount", **among)).fetchall()
    recordings = fetch(con, bound("detectors/coverage", **among))
    if not any(row["readings"] for row in recordings):
        return []
    probed = any(row["vehicles"] for row in recordings) or not is_daily(con)
    shifts = fetch(con, bound("detectors/clock_shift", **among)) if probed else []
    messages = [(row["recording"], _shifted(row)) for row in shifts]
    if is_daily(con):
        unmet = (row for row in recordings if row["vehicles"] and row["passes"] == 0)
        messages += [(row["recording"], _unmet(row)) for row in unmet if options.sources]
        idle = (row for row in recordings if row["readings"] and not row["timed"])
        messages += [(row["recording"], _NO_SPEEDS) for row in idle]
    else:
        missed = [row for row in recordings if not row["on_bins"]]
        if len(missed) == len(recordings):
            raise ProbewaveError(_off_the_bins(next(row for row in missed if row["readings"])))
        messages += [(row["recording"], "no detector reading falls on its bins.") for row in missed]
    return [*grouped(messages), *_ailing(fetch(con, bound("detectors/ailing", **among)))]


def _shifted(row: dict[str, Any]) -> str:
    hours = row["hours"]
    sign = "its counts follow the probes" if row["by_counts"] else "it would cover the probes' time"
    return (
        f"the detectors' clock seems to be {count(abs(hours), 'hour')} "
        f"{'ahead of' if hours > 0 else 'behind'} the probes': {sign} if it is. {_ZONE_REMEDY}"
    )


def _stretch(row: dict[str, Any], low: str, high: str) -> str:
    ends = sorted(row["direction"] * row[end] + 0 for end in (low, high))
    return " to ".join(dict.fromkeys(f"{end:.6g}" for end in ends)) + " m"


def _unmet(row: dict[str, Any]) -> str:
    return (
        f"no probe passes a detector ({_stretch(row, 'low_m', 'high_m')}) while it reports. "
        "Check that they have the probes' positions, and --time-zone."
    )


def _off_the_bins(row: dict[str, Any]) -> str:
    if not row["on_road"]:
        remedy = f"Its stations are at {_stretch(row, 'low_m', 'high_m')}. Give it the probes' "
        remedy += "positions, with --detector-column x=NAME:UNIT or --stations."
    else:
        remedy = "Give it the probes' clock."
        remedy += f" {_ZONE_REMEDY} If they have no date, give --detector-date." * row["dated"]
    return (
        "--detector: no reading with any flow falls on the bins, which cover "
        f"{_stretch(row, 'from_x_m', 'to_x_m')} and {row['from_ms'] / 1000:.12g} to "
        f"{row['to_ms'] / 1000:.12g} s of {row['recording']}. {remedy}"
    )


def _ailing(stations: list[dict[str, Any]]) -> Iterator[str]:
    # A station that is only silent or empty for a while has misled nobody.
    faulty = [s for s in stations if s["bad_days"] or not (s["reason"] or "no ").startswith("no ")]
    if not faulty:
        return
    days, bad, partial, readings, set_aside = (
        sum(station[name] for station in stations)
        for name in ("days", "bad_days", "partial_days", "readings", "set_aside")
    )
    several = days > len(stations)
    lead = "The worst" if len(faulty) > _NAMED else "At fault"
    worst = "; ".join(_named(station, several) for station in faulty[:_NAMED])
    yield (
        f"Detectors: {bad:,} bad and {partial:,} partial of "
        f"{count(days, 'station-day' if several else 'station')}, and {set_aside:,} of "
        f"{count(readings, 'reading')} set aside. {lead}: "
        f"{worst}. See detector_health."
    )


def _named(station: dict[str, Any], dated: bool) -> str:
    name = shown(station["station"] or "the station")
    day = f" on {station['date']}" if dated and station["date"] else ""
    return f"{name} at {station['x_m']:,.0f} m{day} ({station['reason']})"
