"""SQL for a table's times, be they dates, frames or numbers in some unit."""

from statistics import median

from probewave.loaders.errors import InputError, shown
from probewave.loaders.tables import dates, units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from . import ngsim
from .reading import Reading, ReadOptions
from .roles import Role, flag
from .scaling import scaled

# Times since 1970 that real data can have: 1995 to 2100.
_EPOCH_MS = (7.9e11, 4.1e12)
_EXCEL_EPOCH_DAYS = 25569


def times(
    grid: Grid, cells: Cells, roles: dict[str, Role], options: ReadOptions, reading: Reading
) -> dict[str, str]:
    """The staged t_ms, and wall_ms where the column holds local times."""
    zoned = options.time_zone not in (None, "UTC")
    if options.false_utc and not zoned:
        raise InputError("--false-utc needs the zone that the times are in. Add --time-zone ZONE.")
    index, unit = roles["t"].index, roles["t"].unit
    sampled, numbers = grid.cells(index), cells.sampled(index)
    if grid.kind(index) == "duration":
        return {"t_ms": f"c{index}"}
    if not sampled and "frame" in roles:
        return {"t_ms": "cast(null as bigint)"}
    spelled = len(numbers) < len(sampled) / 2 or options.date_format
    if grid.kind(index) == "timestamp" or (grid.kind(index) == "text" and spelled):
        reading.rebase = True
        day = roles["date"].index if "date" in roles else None
        spelling = (grid, index, options.date_format, day)
        wall = {"wall_ms": dates.wall_milliseconds(*spelling, options.false_utc)} if zoned else {}
        return {"t_ms": dates.milliseconds(*spelling), **wall}
    if unit is None and reading.numbered and numbers:
        unit = ngsim.clock_unit(grid, cells, roles)
        if unit == "s":
            reading.notices.append(f"{shown(grid.names[index])} rises in seconds, not in ms.")
    elif numbers:
        unit = _checked_unit(grid, index, unit, median(numbers), reading)
    value = scaled(grid, cells, "t", roles | {"t": Role(index, unit)})
    reading.rebase |= units.frame_rate(unit or "") is not None
    if unit == "excel":
        value += f" - {_EXCEL_EPOCH_DAYS * 86_400_000}"
    value = f"try_cast(round({value}) as bigint)"
    since_1970 = numbers and median(numbers) * (units.size("t", unit or "") or 0) > _EPOCH_MS[0]
    local = zoned and (unit == "excel" or (options.false_utc and since_1970))
    return {"t_ms": value, "wall_ms": value} if local else {"t_ms": value}


def _checked_unit(
    grid: Grid, index: int, unit: str | None, typical: float, reading: Reading
) -> str | None:
    """The size of a time since 1970 shows its unit, since only one puts it in our century."""
    name = shown(grid.names[index])
    low, high = _EPOCH_MS
    fitting = next(
        (u for u in ("s", "ms", "us", "ns") if low < typical * units.TIME[u] < high), None
    )
    if unit is None and fitting:
        reading.notices.append(f"{name} is read as {fitting} since 1970.")
        return fitting
    if fitting and typical * (units.size("t", unit or "") or 0) > high:
        raise InputError(
            f"{typical:.0f} in column {name} is too large for a time in {unit}. "
            f"If it is in {fitting} since 1970, give {flag(grid, 't', index, fitting)}."
        )
    return unit
