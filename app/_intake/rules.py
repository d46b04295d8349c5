"""The thresholds that several models of cleaning share, and the other small tables that it reads.

A threshold of one model alone stands in that model, in its CTE `limits`.
"""

from probewave._options.loading import LoadOptions

# Times since 1970 that are on a clock, and can be given a day: from 1979, since less is elapsed
# time, to 2200.
FIRST_MS, LAST_MS = 300_000_000_000, 7_258_118_400_000
# Each with its SQL type.
_THRESHOLDS = {
    # Past these a number is no time or position: 3,000 years, and twice round the Earth.
    "most_ms": ("bigint", 10**14),
    "most_m": ("double", 1e8),
    # A stated speed just below zero is noise about a stop.
    "least_speed_mps": ("double", -3.0),
    # A step is a jump if it is longer than this speed allows, plus jump_m of noise.
    "max_speed_mps": ("double", 100.0),
    "jump_m": ("double", 20.0),
    # More rows between two jumps are a stretch of real driving.
    "most_wild_points": ("integer", 10),
    # A vehicle that goes back this far has turned round.
    "turn_m": ("double", 100.0),
    # Below this a device may take itself to be at rest, and stop reporting.
    "rest_mps": ("double", 2.0),
    # From this speed a vehicle is plainly under way.
    "moving_mps": ("double", 5.0),
    # The noise of GPS keeps a standing vehicle within a stretch this long.
    "still_m": ("double", 60.0),
    # A shorter step after a repeated position may be its rounding, and no catching up.
    "least_catch_up_m": ("double", 2.0),
    # Longer than a red light. Only a stop this long may be parking.
    "long_stop_ms": ("bigint", 120_000),
    # Nothing seen for this long, or this far, ends a recording.
    "recording_gap_ms": ("bigint", 1_800_000),
    "recording_gap_m": ("double", 10_000.0),
    "least_epoch_ms": ("bigint", FIRST_MS),
}

# The small tables that cleaning reads beside staging.rows, with their columns.
INPUTS = {
    "staging.rules": "site varchar, location varchar, traffic varchar, filter_lanes boolean, "
    "max_gap_ms bigint, last_recording_id integer, last_track_id bigint, "
    + ", ".join(f"{name} {kind}" for name, (kind, _) in _THRESHOLDS.items()),
    "staging.lanes": "lane integer",
    "staging.files": "file_id integer, rebase boolean, alone boolean, simulated boolean, "
    "anonymous boolean, numbered boolean, table_id integer",
    "staging.file_sites": "file_id integer, site varchar",
    # A zones.WallDay for each day that has local times.
    "staging.wall_days": "day double, offset_ms bigint, later_offset_ms bigint, from_ms bigint, "
    "to_ms bigint",
}


def rules(options: LoadOptions, last_recording_id: int = 0, last_track_id: int = 0) -> tuple:
    """The one row of staging.rules."""
    return (
        options.site,
        options.location,
        "subset" if options.probes else options.traffic,
        options.lanes is not None,
        options.max_gap,
        last_recording_id,
        last_track_id,
        *(value for _, value in _THRESHOLDS.values()),
    )
