"""Writes the settings into the small tables that the models join.

They are split by what depends on them, so that a changed setting rebuilds only that.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import resources
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._options import denoising as _recipe
from probewave._options import settings
from probewave.loaders import emission_tables, moves_rates
from probewave.loaders.errors import InputError
from probewave.udfs.emissions.moves.modes import MODES, ROAD_LOADS, climb

from .database import literal, quote

# A table's columns, and its rows.
_Table = tuple[str, Sequence[Sequence[Any]]]

_FOOT = 0.3048
# The paper's A and B (ft²/s per vehicle) and jam density (vehicles/ft), in SI.
PAPER_CONSTANTS = [287.25 * _FOOT**2, 137 * _FOOT**2, 0.218 / _FOOT]
_RATE_TABLES = ("coefficients", "studied_pollutants", "mode_rates")
_RATE_SETTINGS = ("pollutants", "model_year", "electric_share", "electric_truck_share", "grade")


def write(con: duckdb.DuckDBPyConnection, options: Mapping[str, Any]) -> dict[str, Any]:
    """Stores `options` over those remembered, and returns all settings, parsed.

    Each table's comment is a digest of its content, so a table that has not changed is left be.
    """
    try:
        return _write(con, options)
    except InputError as error:
        raise ProbewaveError(str(error)) from None


def held_settings(con: duckdb.DuckDBPyConnection) -> dict[str, Any]:
    """Those that earlier commands gave, not yet parsed."""
    rows = con.execute("select name, given from internal.given_settings").fetchall()
    return {name: json.loads(text) for name, text in rows}


def _write(con: duckdb.DuckDBPyConnection, options: Mapping[str, Any]) -> dict[str, Any]:
    given = held_settings(con)
    given |= {name: options[name] for name in settings.OPTIONS if options.get(name) is not None}
    values = settings.parse(given)
    kept = [(name, json.dumps(value, default=str)) for name, value in sorted(given.items())]
    tables = _tables(values) | {"given_settings": ("name varchar, given varchar", kept)}
    digests = {name: _digest(table) for name, table in tables.items()}
    held = dict(
        con.execute(
            "select table_name, comment from duckdb_tables() "
            "where schema_name = 'internal' and database_name = current_database()"
        ).fetchall()
    )

    # The user's coefficients are kept in the database, so a later build needs no file.
    own = []
    if options.get("emission_table") is not None:
        own = emission_tables.read(values["emission_table"] or [])
    elif "coefficients" in held:
        rows = con.execute("select * from internal.coefficients where not built_in").fetchall()
        own = [emission_tables.Coefficient(*row) for row in rows]
    # These take a while to make, so their digest is of what they are made from.
    made_from = _digest([_rates_version(), own, [values[name] for name in _RATE_SETTINGS]])
    if any(held.get(name) != made_from for name in _RATE_TABLES):
        tables |= dict(zip(_RATE_TABLES, _rate_tables(own, values), strict=True))
        digests |= dict.fromkeys(_RATE_TABLES, made_from)

    changed = [name for name in tables if held.get(name) != digests[name]]
    if changed:
        con.execute("; ".join(_script(n, tables[n], digests[n]) for n in changed)).fetchall()
    return values


def _digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]


@cache
def _rates_version() -> str:
    """A digest of the built-in rates, and of the code that makes tables of them."""
    package = resources.files("probewave")
    sources = [
        *(resources.files("probewave.udfs.emissions") / "coefficients").iterdir(),
        resources.files("probewave.loaders") / "emission_tables.py",
        resources.files("probewave.loaders") / "moves_rates.py",
        package / "_store" / "settings_tables.py",
    ]
    content = b"".join(source.read_bytes() for source in sorted(sources, key=lambda s: s.name))
    return _digest([hashlib.sha256(content).hexdigest(), ROAD_LOADS])


def _rate_tables(
    own: Sequence[emission_tables.Coefficient], values: Mapping[str, Any]
) -> list[_Table]:
    coefficients = emission_tables.with_built_in(own)
    studied = emission_tables.select(coefficients, values["pollutants"])
    electric = {"car": values["electric_share"], "truck": values["electric_truck_share"]}
    by_mode = emission_tables.rates_by_mode(coefficients)
    rates = [
        [*item, list(MODES), [*ROAD_LOADS[item.road_load], float(climb(values["grade"]))]]
        for item in moves_rates.for_fleet(by_mode, values["model_year"], electric)
    ]
    return [
        (emission_tables.COLUMNS, coefficients),
        ("model varchar, pollutant varchar", studied),
        (
            "pollutant varchar, unit varchar, kind varchar, road_load varchar, origin varchar, "
            "rates double[], op_modes integer[], physics double[]",
            rates,
        ),
    ]


def _tables(values: Mapping[str, Any]) -> dict[str, _Table]:
    def row(*names: str) -> list[Any]:
        return [values[name] for name in names]

    calibration = values["calibration"]
    own = isinstance(calibration, list)
    source = "given" if own else {"fit": "fitted", "paper": "paper"}[calibration]
    drag = values["air_density_kg_m3"] * values["frontal_area_m2"] * values["drag_coefficient"] / 2
    denoising = _recipe.denoising_row(values)
    return {
        "denoising": (", ".join(f"{name} varchar" for name in denoising), [[*denoising.values()]]),
        "bin_settings": (
            "bin_length_m double, bin_duration_ms bigint, from_x_m double, to_x_m double, "
            "from_ms bigint, to_ms bigint",
            [row("bin_length", "bin_duration", "from_x", "to_x", "from_time", "to_time")],
        ),
        "sampling_periods": (
            "sampling_period_ms bigint",
            [[period] for period in values["sampling_periods"]],
        ),
        "penetrations": ("penetration double", [[share] for share in values["penetrations"]]),
        "draw_settings": ("seed integer, min_draws integer", [row("seed", "draws")]),
        "calibration_settings": (
            "source varchar, preset_a double, preset_b double, preset_rho_jam double",
            [[source, *(calibration if own else PAPER_CONSTANTS)]],
        ),
        "model_settings": (
            "truth varchar, relaxation_s double, mass_kg double, grade double, rolling double, "
            "drag_kg_per_m double",
            [[*row("density", "relaxation", "mass_kg", "grade", "rolling_resistance"), drag]],
        ),
        "corridor_settings": ("free_speed_mps double", [row("free_speed")]),
        "fleet_settings": ("car_fuel varchar", [row("car_fuel")]),
        "moves_settings": ("grade double, truck_share double", [row("grade", "truck_share")]),
    }


def _script(name: str, table: _Table, digest: str) -> str:
    """The rows go in as one text per column, which DuckDB reads far sooner than as many values."""
    columns, rows = table
    kinds = [column.split()[1] for column in columns.split(", ")]
    lists = (
        f"unnest({quote(_list(cells))}::{kind}[])"
        for cells, kind in zip(zip(*rows, strict=True), kinds, strict=True)
    )
    return (
        f"create or replace table internal.{name} ({columns}); "
        + (f"insert into internal.{name} select {', '.join(lists)}; " if rows else "")
        + f"comment on table internal.{name} is {quote(digest)}"
    )


def _list(cells: Sequence[Any]) -> str:
    """In the form that DuckDB casts to a list."""

    def spelled(cell: Any) -> str:
        if isinstance(cell, str):
            return '"' + cell.replace("\0", "").replace("\\", "\\\\").replace('"', '\\"') + '"'
        return _list(cell) if isinstance(cell, list) else literal(cell)

    return f"[{', '.join(map(spelled, cells))}]"
