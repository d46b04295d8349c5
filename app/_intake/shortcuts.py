"""Models of cleaning that most input leaves empty, and how to know that without running them.

Merely planning a model takes some 10 ms, and each join with it costs every row. A shortcut never
changes a result, so an engine may ignore them all.
"""

import re
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .cleaner import Cleaner


class Shortcut(NamedTuple):
    # The model is empty unless one of these has a row: a staging table, with any clauses after it.
    needs: tuple[str, ...]
    columns: str


_ROW = "file_id integer, row_no bigint"
_ASIDE = f"trip_id integer, {_ROW}, t_ms bigint, x_m double, reason varchar"
_SPAN = "from_ms bigint, to_ms bigint"
_PLACED = f"{_SPAN}, low_x_m double, high_x_m double"

SHORTCUTS = {
    "far_dates": Shortcut(
        ("file_days where day > (select min(day) + 2 from staging.file_days)",),
        "file_id integer, place varchar, day double",
    ),
    "day_repairs": Shortcut(
        ("wall_days", "far_dates"),
        "file_id integer, place varchar, day double, offset_ms bigint, later_offset_ms bigint, "
        f"{_SPAN}, is_far_off boolean",
    ),
    "repeated_hour": Shortcut(
        ("wall_days where later_offset_ms < offset_ms",), f"{_ROW}, shift_ms bigint"
    ),
    "tied_files": Shortcut(("files where not numbered and not anonymous",), "file_id integer"),
    "rounded_stamps": Shortcut(("tied_files",), f"{_ROW}, tick_ms bigint, shift_ms bigint"),
    "unknown_speeds": Shortcut(("files where anonymous",), _ROW),
    "row_repairs": Shortcut(
        ("repeated_hour", "rounded_stamps", "unknown_speeds"),
        f"{_ROW}, shift_ms bigint, tick_ms bigint, problem varchar",
    ),
    "sites_with_periods": Shortcut(("file_vehicles where origin_ms <> -1",), "site varchar"),
    "unusable_rows": Shortcut(
        (
            "file_clocks having sum(rows_read) "
            "> (select coalesce(sum(rows_read), 0) from staging.file_vehicles)",
        ),
        f"{_ROW}, reason varchar, vehicle varchar, t_ms bigint, x_m double",
    ),
    "speed_reports": Shortcut(
        ("vehicle_trips where anonymous",),
        f"trip_id integer, stream_id integer, {_ROW}, t_ms bigint, x_m double, speed_mps double, "
        "direction integer, is_parked boolean",
    ),
    "repeated_times": Shortcut(("trip_faults where has_repeats",), _ASIDE),
    "held_positions": Shortcut(
        ("trip_faults where may_freeze",),
        f"trip_id integer, {_SPAN}, next_ms bigint, x_m double, heading tinyint, is_frozen boolean",
    ),
    "seeming_stops": Shortcut(
        ("trip_faults where may_stand or has_gaps", "held_positions where not is_frozen"),
        f"stop_id bigint, kind varchar, trip_id integer, stream_id integer, {_PLACED}, "
        "lane integer, heading integer, was_driven boolean, in_place boolean, "
        "outlasts_feed boolean, blur_ms double",
    ),
    "stop_verdicts": Shortcut(
        ("seeming_stops", "held_positions"),
        f"trip_id integer, verdict varchar, {_PLACED}, bridged_ms bigint",
    ),
    "idle_rows": Shortcut(("stop_verdicts where verdict <> 'wait'",), _ASIDE),
    "wild_positions": Shortcut(("trip_faults where has_jumps",), _ASIDE),
    "unbroken_runs": Shortcut(
        ("rough_trips",),
        f"trip_id integer, {_ROW}, t_ms bigint, x_m double, lane integer, run integer",
    ),
    "u_turn_legs": Shortcut(
        ("trip_faults where may_turn",), f"trip_id integer, run integer, leg integer, {_SPAN}"
    ),
    "periods_by_vehicle_id": Shortcut(
        ("vehicle_trips where numbered and period_ms = -1",),
        "trip_id integer, run integer, leg integer, period integer",
    ),
    "blind_spots": Shortcut(
        ("recordings where traffic = 'complete'",),
        "recording_id integer, from_x_m double, to_x_m double, share double",
    ),
}


def skipped(cleaner: "Cleaner", name: str) -> bool:
    """Gives the cleaner an empty relation in place of the model, if that is all it could make."""
    shortcut = SHORTCUTS.get(name.removeprefix("staging.")) if "." in name else None
    if not shortcut:
        return False
    for need in shortcut.needs:
        test = f"select 1 from staging.{need} limit 1"
        cleaner.build(*re.findall(r"staging\.\w+", test))
        if cleaner.run(test):
            return False
    typed = (column.split() for column in shortcut.columns.split(", "))
    nulls = ", ".join(f"cast(null as {kind}) as {column}" for column, kind in typed)
    cleaner.give(name, f"select {nulls} where false")
    return True
