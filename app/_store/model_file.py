"""The model file: what a complete recording taught, as versioned JSON, written and read back."""

import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._version import RELEASE
from probewave.loaders.errors import shown
from probewave.sql.catalog import models
from probewave.sql.compose import expand, to_duckdb
from probewave.udfs.traffic.kriging import USUAL_KERNEL
from probewave.udfs.traffic.relation import KNOTS_MPS, Relation

from . import model_cycles
from .database import PathLike, fetch

FORMAT, VERSION = "probewave-model", 1
_MOST_BYTES = 20_000_000
_SPEEDS = ("slowest_mps", "mean_mps", "fastest_mps")
Check = Callable[[Any], bool]


def _between(low: float, high: float) -> Check:
    return lambda value: type(value) in (int, float) and low <= value <= high


def _text(value: Any) -> bool:
    return isinstance(value, str) and value.encode(errors="replace").decode() == value


def _truth(value: Any) -> bool:
    return value in ("edie", "count")


_POSITIVE, _NUMBER = _between(1e-9, 1e9), _between(-1e12, 1e12)
_POLLUTANT = {"model": _text, "pollutant": _text, "sampling_period_s": _POSITIVE}
# Each list of the file: the table that it goes into, and its columns there.
_TABLES: dict[str, tuple[str, dict[str, Check]]] = {
    "calibration": (
        "imported_calibration",
        {"truth": _truth, "a": _POSITIVE, "b": _between(0, 1e9), "rho_jam": _POSITIVE},
    ),
    "correction_factors": (
        "imported_corrections",
        _POLLUTANT
        | {
            "truth": _truth,
            "penetration": _between(1e-9, 1),
            "intercept": _NUMBER,
            "slope": _NUMBER,
        },
    ),
    "rate_factors": ("imported_rate_factors", _POLLUTANT | {"factor": _POSITIVE}),
}
STORED_IN = ("imported_models", "imported_cycles", *(table for table, _ in _TABLES.values()))
# What the whole file must be: a check, a record of these, or a list of one kind of record.
_LAYOUT: dict[str, Any] = {
    "site": _text,
    "simulated": lambda value: isinstance(value, bool),
    "stretch_m": _POSITIVE,
    "speeds": dict.fromkeys(_SPEEDS, _between(0, 1000)),
    "kernel": dict.fromkeys(USUAL_KERNEL, _POSITIVE),
    "relation": [
        {"speed_mps": _NUMBER, "density_vpm": _between(1e-9, 100)}
        | dict.fromkeys(Relation._fields[1:], _between(1e-9, 100))
    ],
    **{key: [columns] for key, (_, columns) in _TABLES.items()},
}


def learn(con: duckdb.DuckDBPyConnection, site: str) -> dict[str, Any]:
    def rows(relation: str, columns: Mapping[str, Check] | None = None) -> list[dict[str, Any]]:
        source = to_duckdb(expand(models()[relation]))
        listed = ", ".join(columns or "*")
        found = fetch(con, f"select {listed} from ({source}) where site = ? order by all", site)
        return [row for row in found if not _fault(row, columns or {}, "")]

    [learned] = rows("internal.site_models")
    model = learned["model"]
    curves = zip(KNOTS_MPS.tolist(), *(model[name] for name in Relation._fields), strict=True)
    sources = {"rate_factors": "internal.rate_factors"}
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"probewave {RELEASE}",
        **{key: learned[key] for key in ("site", "simulated", "stretch_m")},
        "speeds": {name: model[name] for name in _SPEEDS},
        "kernel": dict(zip(USUAL_KERNEL, model["kernel"], strict=True)),
        "relation": [dict(zip(_LAYOUT["relation"][0], row, strict=True)) for row in curves],
        **{key: rows(sources.get(key, key), columns) for key, (_, columns) in _TABLES.items()},
        "drive_cycles": model_cycles.learn(con, site),
    }


def _fault(value: Any, layout: Any, where: str) -> str | None:
    """Where `value` first departs from `layout`. Keys that the layout lacks are ignored."""
    if isinstance(layout, dict):
        if not isinstance(value, dict):
            return where
        faults = (_fault(value.get(key), part, f"{where}.{key}") for key, part in layout.items())
    elif isinstance(layout, list):
        if not isinstance(value, list):
            return where
        faults = (_fault(item, layout[0], f"{where}[{i}]") for i, item in enumerate(value))
    else:
        return None if layout(value) else where
    return next(filter(None, faults), None)


def read_model(path: PathLike) -> dict[str, Any]:
    """The checked content of a model file."""
    remedy = "Make one with `probewave export-model`."
    try:
        with Path(path).expanduser().open("rb") as file:
            content = json.loads(file.read(_MOST_BYTES))
    except (OSError, TypeError) as error:
        cause = getattr(error, "strerror", None) or "not a file name"
        raise ProbewaveError(f"{shown(path, 300)}: cannot be read ({cause}). {remedy}") from None
    except (ValueError, RecursionError):
        raise ProbewaveError(f"{path}: is damaged, or not a JSON model file. {remedy}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ProbewaveError(f"{path}: is not a probewave model file. {remedy}")
    if _between(VERSION + 1, math.inf)(content.get("version")):
        raise ProbewaveError(
            f"{path}: has model version {shown(content['version'])}, and this probewave reads up "
            f"to {VERSION}. Upgrade probewave, or export the model again with this one."
        )
    fault = _fault(content, {"version": _between(1, VERSION)} | _LAYOUT, "") or _misfit(content)
    fault = fault or model_cycles.fault(content)
    if fault:
        raise ProbewaveError(f"{path}: is damaged: {fault[1:]} is missing or wrong. {remedy}")
    return content


def _misfit(content: Mapping[str, Any]) -> str | None:
    truths = [row["truth"] for row in content["calibration"]]
    if [row["speed_mps"] for row in content["relation"]] != KNOTS_MPS.tolist():
        return ".relation"
    return ".calibration" if len(set(truths)) < len(truths) else None


def store_model(
    con: duckdb.DuckDBPyConnection, content: Mapping[str, Any], recording_ids: list[int]
) -> None:
    def insert(table: str, rows: list[dict[str, Any]]) -> None:
        con.execute(
            f"insert into internal.{table} by name select recording_id, unnest(item) "
            "from unnest(?) as ids(recording_id), unnest(?) as items(item)",
            [recording_ids, rows],
        ).fetchall()

    model = {key: content[key] for key in ("site", "simulated", "stretch_m")}
    model |= {name: content["speeds"][name] for name in _SPEEDS}
    model |= {name: [row[name] for row in content["relation"]] for name in Relation._fields}
    insert("imported_models", [model | {"kernel": [content["kernel"][n] for n in USUAL_KERNEL]}])
    for key, (table, columns) in _TABLES.items():
        if content[key]:
            insert(table, [{name: row[name] for name in columns} for row in content[key]])
    model_cycles.store(con, content, recording_ids)
