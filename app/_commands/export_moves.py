"""`export_moves`: writes the traffic of one hour as input for a project-level run of MOVES."""

import csv
import datetime
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from probewave._errors import ProbewaveError
from probewave._moves_export import links, tables
from probewave._options.option import Option, choice, integer, length, positive, several, within
from probewave._presentation.text import count
from probewave._store.database import PathLike, fetch, open_read_only, require_built
from probewave._summaries.summary import Summary, logged
from probewave.udfs import registry

_NO_COUNTY = 99001  # there is no state 99, so MOVES cannot take it for a real county
_NO_HOUR = 8
_SATURDAY = 5


def _date(given: Any) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(given).strip())
    except ValueError:
        raise ValueError("give a date such as 2026-03-02") from None


def _hour(given: Any) -> int:
    try:
        return int(within(integer, 0, 23)(str(given).strip().removesuffix(":00")))
    except ValueError:
        raise ValueError("give the hour's start on the local clock, from 0 to 23") from None


def _county(given: Any) -> int:
    try:
        return int(within(integer, 1001, 99999)(given))
    except ValueError:
        raise ValueError("give the county's FIPS code, such as 06037 for Los Angeles") from None


_OPTIONS = [
    Option("date", _date, None, "", ""),
    Option("hour", _hour, None, "", ""),
    Option("links", several(length), None, "", ""),
    Option("link_length", positive(length), "1km", "", ""),
    Option("county", _county, None, "", ""),
    Option("road_type", choice(*tables.ROAD_TYPES), "urban-freeway", "", ""),
    Option("day_type", choice(*tables.DAY_TYPES), None, "", ""),
]


def export_moves(
    db: PathLike,
    output: PathLike,
    *,
    recording: str | None = None,
    date: datetime.date | str | None = None,
    hour: int | str | None = None,
    links: str | Sequence[str] | None = None,
    link_length: str | None = None,
    county: int | str | None = None,
    road_type: str | None = None,
    day_type: str | None = None,
) -> Summary:
    """Writes link.csv, linkSourceTypeHour.csv and opModeDistribution.csv into the folder `output`.

    They hold one local `hour` of one recording: by default the busiest hour of the latest. `links`
    are the positions at which links meet; otherwise the road is cut every `link_length`.
    """
    if links is not None and link_length is not None:
        raise ProbewaveError("Give either --links or --link-length, and not both.")
    given = (date, hour, links, link_length, county, road_type, day_type)
    values = {option.name: option.read(v) for option, v in zip(_OPTIONS, given, strict=True)}
    return logged(_export(db, Path(output).expanduser(), recording, values))


def _export(db: PathLike, folder: Path, name: str | None, values: Mapping[str, Any]) -> Summary:
    with open_read_only(db) as con:
        require_built(con)
        if not fetch(con, "select 1 from internal.builds where relation = 'moves_totals'"):
            raise ProbewaveError(
                f"{db}: was built by an earlier probewave. Run `probewave build` on it first."
            )
        recording, others = links.choose_recording(con, name, values["date"])
        if not recording["estimated"]:
            registry.register(con)
        hour = links.choose_hour(con, recording, values["date"], values["hour"])
        edges = links.bin_edges(recording, values["links"], values["link_length"])
        found = links.read(con, recording, hour, edges)
    if not found:
        raise ProbewaveError("No link has any traffic in that hour. Change --links or --hour.")
    day = hour.start or values["date"]
    project = tables.Project(
        county=values["county"] or _NO_COUNTY,
        road_type=values["road_type"],
        hour=hour.start.hour
        if hour.start
        else _NO_HOUR
        if values["hour"] is None
        else values["hour"],
        day_type=values["day_type"]
        or ("weekend" if day and day.weekday() >= _SATURDAY else "weekday"),
        grade=recording["grade"],
    )
    written = tables.tables(project, found)
    _write(folder, written)
    when = (
        f"{hour.start:%Y-%m-%d %H:%M} ({recording['time_zone']})" if hour.start else "all its time"
    )
    types = " and ".join(f"{key} ({kind}s)" for key, kind in tables.source_types(found).items())
    lines = [
        f"{recording['recording']}{' (SIMULATED data)' * recording['simulated']}, {when}: "
        f"{count(len(found), 'link')} from {found[0].from_x_m:z.0f} to {found[-1].to_x_m:z.0f} m.",
        f"Wrote {', '.join(f'{table}.csv' for table in written)} to {folder}.",
        f"In MOVES choose the project scale, hour {project.hour_id} (from {project.hour}:00), a "
        f"{project.day_type}, road type {tables.ROAD_TYPES[project.road_type]}, and source types "
        f"{types}.",
        "No MOVES run has imported such files yet: they follow its importers' columns and IDs.",
    ]
    warnings = list(_warnings(recording, others, hour, values))
    if empty := len(edges) - 1 - len(found):
        warnings.append(f"Left out for lack of traffic in that hour: {count(empty, 'link')}.")
    return Summary(Path(db), lines, warnings)


def _warnings(
    recording: Mapping[str, Any], others: list[str], hour: links.Hour, values: Mapping[str, Any]
) -> Iterator[str]:
    if others:
        yield f"The database also holds {others[0]}. Choose another recording with --recording."
    if values["county"] is None:
        yield f"countyID {_NO_COUNTY} is a placeholder that MOVES will refuse. Give --county."
    if not hour.start and values["hour"] is None:
        yield f"The data has no clock, so it is labelled {_NO_HOUR}:00. Give its own with --hour."
    if round(hour.covered_s / 60) != 60:
        yield f"The data covers {hour.covered_s / 60:.3g} minutes. Volumes are scaled to an hour."
    if not recording["trucks_known"]:
        yield "Every vehicle counts as a car. For trucks, run `probewave build --truck-share`."
    if not recording["estimated"] and recording["traffic"] == "suspect":
        yield "The recording looks like a subset of the traffic. If so, its volumes are too low."


def _write(folder: Path, written: Mapping[str, list[tables.Row]]) -> None:
    """All three files are complete before any takes the place of an earlier one."""
    partials = {name: folder / f".{name}.{os.getpid()}.partial" for name in written}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for name, rows in written.items():
                with partials[name].open("w", newline="", encoding="ascii") as file:
                    csv.writer(file).writerows(rows)
            for name, partial in partials.items():
                partial.replace(folder / f"{name}.csv")
        finally:
            for partial in partials.values():
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise ProbewaveError(
            f"{folder}: could not be written ({error.strerror}). Give -o a folder you can write to."
        ) from None
