"""I-24 MOTION: JSON with one object per trajectory, read one object at a time."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from probewave.loaders.errors import NotTrajectoriesError, shown
from probewave.loaders.files import decoding, limits
from probewave.loaders.files.source import Source
from probewave.loaders.tables import units

from .reading import Reading, ReadOptions

LANE_WIDTH_FT = 12
# A trajectory is held in memory whole. Half an hour at 25 Hz takes about 5 MB.
TRAJECTORY_BYTES = 64 << 20
_BATCH_ROWS = 100_000
# Times past the year 5000 are not in seconds.
_LATEST_S = 1e11
# 0 to 3 are sedans, midsize cars, vans and pickups; 4 and 5 are semis and trucks.
_CLASSES = dict(enumerate(["car"] * 4 + ["truck"] * 2 + ["motorcycle"]))
_EXPORT_AGAIN = "Download it again, or export it as strict JSON, with no NaN or comments."
_SERIES = re.compile(r'"(timestamp|x_position|y_position)"\s*:\s*\[')
_STRUCTURE = re.compile(rb'\\.?|["\[\]{}]', re.DOTALL)

_SELECT = f"""
select
    vehicle,
    try_cast(round(t_s * 1000) as bigint) as t_ms,
    x_ft * {units.LENGTH["ft"]} as x_m,
    try_cast(floor(abs(y_ft) / {LANE_WIDTH_FT}) as integer) as lane,
    vehicle_class,
    direction,
    problem
from raw
"""


def recognises(source: Source, options: ReadOptions) -> bool:
    return bool(_SERIES.search(decoding.head_text(source, options.encoding)))


def read(source: Source, options: ReadOptions) -> Reading:
    return Reading(
        "I-24 MOTION",
        _batches(source, options),
        _SELECT,
        site="i-24",
        notices=["each trajectory counts as a vehicle, though one vehicle may have several."],
    )


class _Bounded:
    """The file as ijson reads it, refused before ijson builds too deep or too large a value."""

    def __init__(self, source: Source, encoding: str | None, trajectory_depth: int) -> None:
        self._source = source
        self._blocks = decoding.utf8_blocks(source, encoding, 1 << 18)
        self._trajectory_depth = trajectory_depth
        self._depth = 0
        self._open_bytes = 0
        self._quoted = False
        self._escaping = False

    def read(self, size: int) -> bytes:
        # ijson first asks for nothing, to learn whether the file gives bytes or text.
        block = next(filter(None, self._blocks), b"") if size else b""
        if block:
            self._scan(block)
        return block

    def _scan(self, block: bytes) -> None:
        self._open_bytes += len(block)
        start, self._escaping = int(self._escaping), False
        for match in _STRUCTURE.finditer(block, start):
            token = match[0]
            if token == b'"':
                self._quoted = not self._quoted
            elif self._quoted:
                self._escaping = token == b"\\"
            elif token in b"[{":
                self._depth += 1
                if self._depth > limits.NESTING:
                    raise self._source.error(
                        f"is nested over {limits.NESTING} deep, which I-24 MOTION's files are not. "
                        "Check that it is the right file."
                    )
            else:
                self._depth -= 1
                if self._depth < self._trajectory_depth:
                    self._open_bytes = 0
        if self._open_bytes > TRAJECTORY_BYTES:
            raise self._source.error(
                f"has a trajectory of over {TRAJECTORY_BYTES >> 20} MB. "
                "Give a JSON array with one object per trajectory."
            )


def _trajectories(source: Source, options: ReadOptions) -> Iterator[Any]:
    """The members of a JSON array, or the lines of JSON Lines, as MongoDB exports either."""
    import ijson

    array = decoding.head_text(source, options.encoding).lstrip().startswith("[")
    stream = _Bounded(source, options.encoding, 2 if array else 1)
    count = 0
    try:
        for item in ijson.items(stream, "item" * array, use_float=True, multiple_values=True):
            count += 1
            yield item
    except (ijson.JSONError, UnicodeError) as error:
        detail = error.args[0]
        cause = detail.decode("ascii", "replace") if isinstance(detail, bytes) else str(error)
        remedy = decoding.ENCODING_REMEDY if "utf" in cause.lower() else _EXPORT_AGAIN
        raise source.error(
            f"the JSON is truncated or damaged after {count:,} trajectories "
            f"({shown(cause.splitlines()[0], 60)}). {remedy}"
        ) from None


def _batches(source: Source, options: ReadOptions) -> Iterator[pa.Table]:
    held: list[pa.Table] = []
    rows = 0
    for number, item in enumerate(_trajectories(source, options), 1):
        fields = (
            {key.lower(): value for key, value in item.items()} if isinstance(item, dict) else {}
        )
        if number == 1 and not {"timestamp", "x_position"} <= fields.keys():
            raise source.error(
                "is not in I-24 MOTION's layout: its first object lacks timestamp or x_position. "
                "Give an array of trajectories, or convert it to CSV.",
                NotTrajectoriesError,
            )
        held.append(_points(source, fields, number))
        rows += held[-1].num_rows
        if rows >= _BATCH_ROWS or len(held) >= 2000:
            yield pa.concat_tables(held).combine_chunks()
            held, rows = [], 0
    if held:
        yield pa.concat_tables(held).combine_chunks()


def _points(source: Source, fields: dict[str, Any], number: int) -> pa.Table:
    t_s, x_ft, y_ft = (_series(fields.get(k)) for k in ("timestamp", "x_position", "y_position"))
    if len(t_s) and t_s.min() > _LATEST_S and number == 1:
        raise source.error(f"the timestamp {t_s[0]:.0f} is not in seconds. Convert it to seconds.")
    rows = max(len(t_s), len(x_ft), 1)
    paired = len(t_s) == len(x_ft)
    direction = _number(fields.get("direction"))
    constants = {
        "vehicle": pa.scalar(_identifier(fields, number), pa.string()),
        "vehicle_class": pa.scalar(_class(fields.get("coarse_vehicle_class")), pa.string()),
        "direction": pa.scalar(int(direction) if abs(direction) == 1 else None, pa.int8()),
        "problem": pa.scalar(
            None if paired else "unequal numbers of times and positions", pa.string()
        ),
    }
    series = {
        name: pa.array(values, from_pandas=True) if len(values) == rows else pa.nulls(rows, "f8")
        for name, values in {"t_s": t_s, "x_ft": x_ft, "y_ft": y_ft}.items()
    }
    return pa.table(series | {name: pa.repeat(value, rows) for name, value in constants.items()})


def _unwrapped(value: Any) -> Any:
    """The value inside MongoDB's {"$oid": ...} or {"$numberDouble": ...}."""
    if isinstance(value, dict) and len(value) == 1 and next(iter(value)).startswith("$"):
        return next(iter(value.values()))
    return value


def _number(value: Any) -> float:
    try:
        return np.nan if isinstance(value, bool) else float(_unwrapped(value))
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _series(values: Any) -> np.ndarray:
    if not isinstance(values, list):
        return np.empty(0)
    plain = set(map(type, values)) <= {float}
    return np.array(values if plain else [_number(value) for value in values], float)


def _identifier(fields: dict[str, Any], number: int) -> str:
    given = _unwrapped(fields.get("_id"))
    return f"#{number}" if given in (None, "") else str(given)


def _class(code: Any) -> str | None:
    number = _number(code)
    return _CLASSES.get(int(number)) if number.is_integer() else None
