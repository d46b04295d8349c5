"""The second pass: cleans each day that new rows touch, from all the rows that it has."""

from collections import Counter
from datetime import timedelta

from probewave._engines.interface import Engine
from probewave._intake.cleaner import Cleaner
from probewave._intake.review import Finding, of_trips
from probewave._intake.rules import rules
from probewave._options.loading import LoadOptions
from probewave._progress import Progress
from probewave._store.database import bound, insert_rows
from probewave._store.days import Day, Days

from .intake import Arrivals
from .workspaces import batches, fit_memory

# Longer than any gap within a track, and than the estimator looks back for a queue.
BORROWED_MS = 900_000
# A track's ID is its recording's times this, plus its number in the day.
_TRACKS_PER_DAY = 100_000_000
# Bounds on the length of a day, whatever its zone does to the clocks.
_SHORTEST_DAY_MS, _LONGEST_DAY_MS = 22 * 3_600_000, 26 * 3_600_000
_NO_NEW_FILE = 2**31 - 1


def clean_days(
    engine: Engine, days: Days, arrivals: Arrivals, options: LoadOptions, progress: Progress
) -> list[Finding]:
    """Cleans the days of the arrivals, and those marked stale. Returns warnings about trips."""
    rows = _touched(engine, days, arrivals)
    first_new = min((file.file_id for file in arrivals.files), default=_NO_NEW_FILE)
    findings: list[Finding] = []
    in_order = sorted(rows, key=lambda day: (day.date, day.site))
    for batch in batches(engine, {day: rows[day] for day in in_order}):
        progress(f"Cleaning {batch[0].date}" + f" and {len(batch) - 1} more" * (len(batch) > 1))
        fit_memory(engine.con, max(rows[day] for day in batch))
        with engine.day_workspace() as cleaner:
            if _clean(cleaner, days, batch, options, first_new):
                findings += [found for found in of_trips(cleaner) if found.kind == "warning"]
    return [found for found in findings if found.file_id >= first_new]


def _touched(engine: Engine, days: Days, arrivals: Arrivals) -> Counter[Day]:
    """Each day to clean, with about how many rows it has."""
    stored, shed, rows = Counter[Day](), set(), Counter[Day]()
    listed = engine.con.execute(bound("days/with_points")).fetchall()
    for site, date, points, is_stale, is_shed in listed:
        day = days.day(site, date)
        stored[day] = points
        if is_shed:
            shed.add(day)
        elif is_stale and points:
            rows[day] = 0
    for quarter in arrivals.quarters:
        rows[days.day_at(quarter.site, quarter.first_ms)] += quarter.rows
        borrower = days.day_at(quarter.site, quarter.last_ms + BORROWED_MS)
        if stored[borrower]:
            rows[borrower] += 0
    return Counter({day: count + stored[day] for day, count in rows.items() if day not in shed})


def _clean(
    cleaner: Cleaner, days: Days, batch: list[Day], options: LoadOptions, first_new: int
) -> bool:
    """Whether there was anything to clean."""
    cleaner.run(
        "create table staging.chosen_days "
        "(site varchar, date date, start_ms bigint, end_ms bigint, day_before_ms bigint)"
    )
    before = [days.day(day.site, day.date - timedelta(1)).start_ms for day in batch]
    chosen = [(d.site, d.date, d.start_ms, d.end_ms, b) for d, b in zip(batch, before, strict=True)]
    insert_rows(cleaner.con, "staging.chosen_days", chosen)
    dates = {"first_date": batch[0].date, "last_date": batch[-1].date}
    rows = bound(
        "days/input",
        **dates,
        first_ms=min(day.start_ms for day in batch),
        last_ms=max(day.end_ms for day in batch),
        borrowed_ms=BORROWED_MS,
        shortest_day_ms=_SHORTEST_DAY_MS,
        first_new_file_id=first_new,
    )
    cleaner.give("staging.day_input", rows, "table")
    if not cleaner.run("select 1 from staging.day_input limit 1"):
        return False
    cleaner.provide("staging.rules", [rules(options)])
    for name in ("staging.lanes", "staging.files", "staging.file_sites"):
        cleaner.provide(name, [])
    cleaner.run(bound("days/input_files", longest_day_ms=_LONGEST_DAY_MS))
    cleaner.build("staging.day_verdicts")
    found = cleaner.run(bound("days/directions"))
    days.open_days((days.day(site, date), way) for site, date, way in found)
    cleaner.run(
        bound(
            "days/store_rows", **dates, tracks_per_day=_TRACKS_PER_DAY, first_new_file_id=first_new
        )
    )
    return True
