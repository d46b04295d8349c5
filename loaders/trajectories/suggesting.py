"""The refusal of a table that lacks a role. A column is named only if it alone fits the role."""

import re
from collections.abc import Mapping

from probewave.loaders.errors import InputError, NotTrajectoriesError
from probewave.loaders.tables import units
from probewave.loaders.tables.cells import Cells
from probewave.loaders.tables.grid import Grid

from .role_names import ROLES
from .roles import Role, flag, listed, own_unit

# For each role, words of a name that speak for it, the surer first.
_FOR = {
    "vehicle": (
        r"^(veh|vehicle|car|trip|track|journey|probe|device|phone|taxi|bus|object|agent)"
        r" ?(id|no|nr|num|number|name|key)?$",
    ),
    "t": (
        r"time\b|stamp\b",
        r"\bframe( ?(id|no|nr|num|number|index))?$",
        r"^(sim ?)?sec(s|onds?)?$",
    ),
    "x": (r"\b(pos|position|chainage|stationing|along|km|mile ?(post|marker|point))\b", r"^s( |$)"),
    "lat": (r"\blat(itude)?\b",),
    "lon": (r"\b(lon|lng|longitude)\b",),
    "easting": (r"\beasting\b",),
    "northing": (r"\bnorthing\b",),
}
# Words that make a column a span, a rate, another axis, or another vehicle's or place's value.
_AGAINST = re.compile(
    r"travel|headway|hdwy|gap|duration|delay|total|interval|period|zone|wait|dwell|collision|loss|"
    r"since|remaining|delta|speed|vel|acc|lateral|lead|follow|preced|start|\bend\b|first|last|"
    r"origin|dest|arriv|depart|receiv|upload|creat|error|\b(h|y|z|to|in|per)\b"
)
_CLOCK = re.compile(r"\d:\d\d")
# Larger numbers are times since 1970, whose size shows their unit.
_LEAST_EPOCH = 7.9e8


def missing(grid: Grid, role: str, roles: Mapping[str, Role], hint: str = "") -> InputError:
    index = _sole_fit(grid, role, {found.index for found in roles.values()})
    remedy = flag(grid, role, index)
    if role in ("t", "x") and (index is None or not _shows_its_unit(grid, role, index)):
        remedy = flag(grid, role, index, "UNIT")
        if index is not None:
            remedy += f", where UNIT is {units.CHOICES[role]}"
    return NotTrajectoriesError(
        f"no {ROLES[role][0]} column. Found: {listed(grid)}. Name it with {remedy}{hint}."
    )


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def _sole_fit(grid: Grid, role: str, taken: set[int]) -> int | None:
    names = {i: _words(name) for i, name in enumerate(grid.names) if i not in taken}
    for pattern in _FOR.get(role, ()):
        fitting = [i for i, words in names.items() if re.search(pattern, words)]
        # Beside pos_y, pos_x is a map's axis.
        if role == "x" and any(re.search(r"\by\b", names[index]) for index in fitting):
            return None
        fitting = [i for i in fitting if not _AGAINST.search(names[i]) and _can_be(grid, role, i)]
        if fitting:
            return fitting[0] if len(fitting) == 1 else None
    return None


def _numbers(grid: Grid, index: int) -> list[float]:
    return Cells(grid, ".").sampled(index) or Cells(grid, ",").sampled(index)


def _is_clock(grid: Grid, index: int) -> bool:
    typed = grid.kind(index) in ("timestamp", "duration")
    return typed or any(map(_CLOCK.search, grid.cells(index)[:5]))


def _can_be(grid: Grid, role: str, index: int) -> bool:
    if role == "vehicle":
        return bool(grid.cells(index))
    return bool(_numbers(grid, index)) or (role == "t" and _is_clock(grid, index))


def _shows_its_unit(grid: Grid, role: str, index: int) -> bool:
    if own_unit(grid.names[index], role) or Cells(grid, ".").unit(index):
        return True
    return role == "t" and (_is_clock(grid, index) or min(_numbers(grid, index)) > _LEAST_EPOCH)
