"""SQL that turns dates and times of day into milliseconds.

A time with no offset is in the session's time zone. In the hour that repeats it has two meanings,
and in the skipped hour none: `wall_milliseconds` and `zones.wall_day` tell which times those are.
"""

import re
from datetime import datetime

from probewave.loaders.errors import InputError, shell_word, shown

from .cells import literal
from .grid import Grid

_ISO = re.compile(r"\d{4}-\d\d?-\d\d?[T ]\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*(Z|UTC|[-+][\d:]+)?", re.I)
_TIME_OF_DAY = re.compile(r"\d+:\d\d:\d\d([.,]\d+)?")
_MIDNIGHT = "[ T]00:00:00.*"
# What may follow the time of day: any mark of a zone, and one that says UTC.
_OFFSET = ":[0-9][0-9]([.,][0-9]+)? *([Zz]|UTC|utc|GMT|[-+][0-9:]+|[A-Za-z]+/[A-Za-z_/]+)$"
_UTC = " *([Zz]|UTC|utc|GMT|[-+]00:?00|[+]00)$"
_DAYS = (
    *("%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y"),
    *("%m-%d-%Y", "%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y"),
    *("%b %d, %Y", "%B %d, %Y", "%b %d %Y"),
)
_HOURS = (
    *("%H:%M:%S", "%H:%M:%S.%f", "%H:%M", "%I:%M:%S %p", "%I:%M:%S.%f %p", "%I:%M %p"),
    *("%H:%M:%S%z", "%H:%M:%S.%f%z", "%H:%M:%S %z"),
)


def is_time_of_day(cells: list[str]) -> bool:
    return _most(_TIME_OF_DAY, cells)


def _most(pattern: re.Pattern[str], cells: list[str]) -> bool:
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells) / 2


def milliseconds(
    grid: Grid, index: int, date_format: str | None, day: int | None = None, false_utc: bool = False
) -> str:
    """SQL for a column of timestamps, or of text whose sampled cells show how it is spelled.

    `day` is the column of dates that goes with a column of times of day. With `false_utc`, a time
    marked as UTC is local like one with no mark.
    """
    stated, wall = _readings(grid, index, date_format, day, false_utc)
    if false_utc and wall:
        return f"coalesce(epoch_ms(cast(epoch_ms({wall}) as timestamptz)), {stated})"
    return stated


def wall_milliseconds(
    grid: Grid, index: int, date_format: str | None, day: int | None = None, false_utc: bool = False
) -> str:
    """SQL for the same column's wall times, which `zones.wall_day` places in a zone.

    NULL where a cell states its own offset, or has no date.
    """
    return _readings(grid, index, date_format, day, false_utc)[1] or "cast(null as bigint)"


def _readings(
    grid: Grid, index: int, date_format: str | None, day: int | None, false_utc: bool
) -> tuple[str, str | None]:
    """SQL for the moment as the cell states it, and for its wall time if it can have one."""
    name, cells = grid.names[index], grid.cells(index)
    if grid.kind(index) == "timestamp":
        stated = f"epoch_ms(cast(c{index} as timestamptz))"
        if not any(re.search(_OFFSET, cell) for cell in cells[:1]):
            return stated, f"epoch_ms(cast(c{index} as timestamp))"
        return stated, stated if false_utc and all(re.search(_UTC, c) for c in cells) else None
    cell = f"trim(cast(c{index} as varchar))"
    if day is not None:
        # A spreadsheet's or a data frame's date may come with a time of midnight.
        date = f"regexp_replace(trim(cast(c{day} as varchar)), '{_MIDNIGHT}', '', 'g')"
        name, cell = f"{grid.names[day]} with {name}", f"({date} || ' ' || {cell})"
        cells = [f"{re.sub(_MIDNIGHT, '', r[day].strip())} {r[index].strip()}" for r in grid.sample]
    if is_time_of_day(cells):
        return _since_midnight(cell), None
    iso = not cells or (_most(_ISO, cells) and not date_format)
    formats = [] if iso else _formats(name, cells, date_format)

    def parsed(kind: str, text: str) -> str:
        tries = [f"cast(try_strptime({text}, {literal(form)}) as {kind})" for form in formats]
        if iso:
            tries = [f"try_cast(replace(upper({text}), ',', '.') as {kind})"]
        return f"epoch_ms(coalesce({', '.join(tries)}, null))"

    unmarked = f"regexp_replace({cell}, '{_UTC}', '')" if false_utc else cell
    if false_utc:
        formats += [bare for form in formats if (bare := re.sub(" ?(%z|Z)$", "", form)) != form]
    wall = parsed("timestamp", unmarked)
    local = f"case when not regexp_matches({unmarked}, '{_OFFSET}') then {wall} end"
    return parsed("timestamptz", cell), local


def _since_midnight(cell: str) -> str:
    hours, minutes, seconds = (
        f"try_cast(replace(split_part({cell}, ':', {part}), ',', '.') as double)"
        for part in (1, 2, 3)
    )
    return f"try_cast(round(1000 * (3600 * {hours} + 60 * {minutes} + {seconds})) as bigint)"


def _parses(cell: str, form: str) -> bool:
    try:
        datetime.strptime(cell, form)
    except (ValueError, re.error):
        return False
    return True


def _formats(name: str, cells: list[str], date_format: str | None) -> list[str]:
    """The spellings of a whole timestamp that the column may hold."""
    distinct = list(dict.fromkeys(cells))
    probes = distinct[:: len(distinct) // 12 + 1] + distinct[-1:]
    if date_format and "%M" in date_format:
        spellings = {date_format: [date_format]}
    else:
        days = [date_format] if date_format else _DAYS
        spellings = {day: [f"{day}{gap}{h}" for gap in " T" for h in _HOURS] for day in days}
    fits = {
        day: sum(any(_parses(cell, form) for form in forms) for cell in probes)
        for day, forms in spellings.items()
    }
    best = [day for day, count in fits.items() if count == max(fits.values()) > len(probes) / 2]
    example = f"'{shown(cells[0])}' in column {shown(name)}"
    if not best:
        raise InputError(
            f"{example} is not a number or a known spelling of date and time. Name another column "
            "with --column t=NAME, or give its spelling, such as "
            f"--date-format {shell_word('%d/%m/%Y %H:%M:%S')}."
        )
    if len({day.lower() for day in best}) > 1:
        raise InputError(
            f"{example} may have the day or the month first. "
            f"Say which: --date-format {shell_word(best[0])} "
            f"or --date-format {shell_word(best[1])}."
        )
    forms = [form for day in best for form in spellings[day]]
    # The spellings seen come first, since each row tries them in turn.
    return sorted(forms, key=lambda form: not any(_parses(cell, form) for cell in probes))
