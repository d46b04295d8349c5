"""What the cleaning of trips has to tell of each file, although no row was set aside for it."""

from collections.abc import Iterator
from typing import NamedTuple

from probewave._presentation.text import count

# A usual speed outside these is likelier a wrong unit. A few vehicles may truly stand all the time.
_FASTEST_MPS, _SLOWEST_MPS, _FEW_VEHICLES = 60, 0.1, 10


class Symptoms(NamedTuple):
    """A row of staging.file_symptoms. The counts are None in a file with no vehicles."""

    file_id: int
    kept_apart: bool
    clock_unusable: bool
    lacks_heading: bool
    vehicles: int | None
    breaks: int | None
    turns: int | None
    waits: int | None
    hour_jumps: int | None
    short_vehicles: int | None
    reused_ids: int | None
    speed_mps: float | None

    def notices(self) -> Iterator[str]:
        if self.clock_unusable:
            yield "Global_Time is constant or rounded, so time comes from Frame_ID."
        if self.kept_apart:
            yield (
                "no clock ties these times to the other files', so each file is kept apart. "
                "Name the parts of one table part-0, part-1 and so on."
            )
        if self.breaks:
            yield f"tracks are split at {count(self.breaks, 'gap')} in time or position."
        if self.turns:
            yield f"tracks are split at {count(self.turns, 'U-turn')}."
        if self.waits:
            yield (
                f"vehicles hardly moved in {count(self.waits, 'gap')} between their fixes, so "
                "that counts as time spent in traffic."
            )

    def warnings(self) -> Iterator[str]:
        if self.hour_jumps:
            yield (
                f"the time jumps by an hour within {count(self.hour_jumps, 'trip')}, as when the "
                "clocks change. If the times are local, give their --time-zone, with --false-utc "
                "if they are marked Z."
            )
        if self.short_vehicles:
            yield (
                f"{self.short_vehicles:,} of {self.vehicles:,} vehicles have fewer rows than "
                "Total_Frames says: the file is an extract, or was cut short, as by a spreadsheet."
            )
        if self.reused_ids:
            yield (
                f"{count(self.reused_ids, 'ID')} with two values of Total_Frames: periods seem "
                "mixed, and no clock tells them apart. Give one file for each period."
            )
        speed, vehicles = self.speed_mps, self.vehicles or 0
        if speed is None:
            if vehicles:
                yield "no vehicle has two points in a row, so there are no speeds."
        elif speed > _FASTEST_MPS or (speed < _SLOWEST_MPS and vehicles >= _FEW_VEHICLES):
            yield f"the usual speed is {speed:.3g} m/s. Check the units of t and x."
