"""Units of input columns, and column names that carry one."""

import math
import re
import unicodedata


def _spelled(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


# In metres, milliseconds and metres per second.
LENGTH = _spelled(
    {
        "m meter meters metre metres": 1.0,
        "km kilometers kilometres": 1000.0,
        "cm": 0.01,
        "ft feet foot": 0.3048,
        "mi mile miles": 1609.344,
    }
)
TIME = _spelled(
    {
        "s sec secs second seconds": 1000.0,
        "ms msec millis milliseconds": 1.0,
        "us μs": 1e-3,
        "ns": 1e-6,
        "min minutes": 60_000.0,
        "h hr hours": 3_600_000.0,
        "excel": 86_400_000.0,
    }
)
SPEED = _spelled(
    {"m/s mps": 1.0, "km/h kmh kph kmph": 1 / 3.6, "mph mi/h": 0.44704, "ft/s fps ftps": 0.3048}
)
DEGREES = _spelled({"deg degrees °": 1.0})
ANGLE = DEGREES | _spelled({"rad radians": math.degrees(1)})
BY_ROLE = {"t": TIME, "x": LENGTH, "speed": SPEED, "lat": DEGREES, "lon": DEGREES}
BY_ROLE |= {"easting": LENGTH, "northing": LENGTH, "heading": ANGLE}
CHOICES = {
    "t": "s, ms, us, ns, min, h, a frame rate such as 25fps, excel (serial days) or iso",
    "x": "m, km, cm, ft or mi",
    "speed": "m/s, km/h, mph or ft/s",
    "lat": "deg",
    "lon": "deg",
    "easting": "m, km, cm, ft or mi",
    "northing": "m, km, cm, ft or mi",
    "heading": "deg or rad",
}
_FRAME_RATE = re.compile(r"(\d+\.?\d*) ?(?:fps|hz)")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_AFTER_NUMBER = re.compile(r"(.*\d)\s*([A-Za-z/]+)")
_SUFFIXED = re.compile(r"(.+?)[\s_.-]+((?:k?m|ft|mi)[/_][sh]|[^\s_.-]+)")


def plain(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def frame_rate(unit: str) -> float | None:
    match = _FRAME_RATE.fullmatch(unit)
    return (float(match[1]) or None) if match else None


def size(role: str, unit: str) -> float | None:
    """The unit in metres, milliseconds or metres per second, if it is one for that role."""
    if role == "t" and (rate := frame_rate(unit)):
        return 1000 / rate
    return BY_ROLE.get(role, {}).get(unit)


def is_unit(text: str) -> bool:
    unit = text.strip("()[] ").casefold()
    return any(unit in sizes for sizes in BY_ROLE.values())


def of_cell(cell: str) -> tuple[str, str | None]:
    """The number and the unit of a cell such as `12.5 km`; the whole cell if it has no unit."""
    match = None if cell[-1:].isdigit() else _AFTER_NUMBER.fullmatch(cell)
    return (match[1], match[2].lower()) if match and is_unit(match[2]) else (cell, None)


def split(name: str, role: str) -> tuple[str, str | None]:
    """The plain name and the unit of `pos_km` or `Position (km)`; no unit if it has none."""
    text = unicodedata.normalize("NFKC", name).casefold().strip()
    match = _BRACKETED.fullmatch(text) or _SUFFIXED.fullmatch(text)
    if match and size(role, unit := match[2].strip().replace("_", "/")):
        return plain(match[1]), unit
    return plain(name), None
