"""The thresholds of cleaning, and the other small tables that it reads beside the rows."""

from probewave._options.loading import LoadOptions

# The small tables that cleaning reads beside staging.rows, with their columns.
INPUTS = {
    "staging.rules": "site varchar, location varchar, traffic varchar, filter_lanes boolean, "
    "max_gap_ms bigint, max_speed_mps double, jump_m double, turn_m double, "
    "recording_gap_ms bigint, recording_gap_m double, least_epoch_ms bigint, "
    "last_recording_id integer, last_track_id bigint",
    "staging.lanes": "lane integer",
    "staging.files": "file_id integer, rebase boolean, alone boolean, simulated boolean, "
    "anonymous boolean, numbered boolean, table_id integer",
    "staging.file_sites": "file_id integer, site varchar",
}


def rules(options: LoadOptions, last_recording_id: int = 0, last_track_id: int = 0) -> tuple:
    """The one row of staging.rules."""
    values = {
        "site": options.site,
        "location": options.location,
        "traffic": "subset" if options.probes else options.traffic,
        "filter_lanes": options.lanes is not None,
        "max_gap_ms": options.max_gap,
        # A step is a jump if it is longer than this speed allows, plus jump_m of noise.
        "max_speed_mps": 100.0,
        "jump_m": 20.0,
        # A vehicle that goes back this far has turned round.
        "turn_m": 100.0,
        # Nothing seen for this long, or this far, ends a recording.
        "recording_gap_ms": 1_800_000,
        "recording_gap_m": 10_000.0,
        # Later times (1979) are a clock, earlier ones elapsed.
        "least_epoch_ms": 300_000_000_000,
        "last_recording_id": last_recording_id,
        "last_track_id": last_track_id,
    }
    return tuple(values.values())
