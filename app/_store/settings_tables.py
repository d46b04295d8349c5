"""Writes the settings into the small tables that the models join.

They are split by what depends on them, so that a changed setting rebuilds only that.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import duckdb

from probewave._options import denoising as _recipe
from probewave._options import settings
from probewave.loaders import emission_tables

from .database import has_table

_FOOT = 0.3048
# The paper's A and B (ft²/s per vehicle) and jam density (vehicles/ft), in SI.
PAPER_CONSTANTS = [287.25 * _FOOT**2, 137 * _FOOT**2, 0.218 / _FOOT]


def write(con: duckdb.DuckDBPyConnection, options: Mapping[str, Any]) -> dict[str, Any]:
    """Stores `options` over those remembered, and returns all settings, parsed."""
    rows = con.execute("select name, given from internal.given_settings").fetchall()
    given = {name: json.loads(text) for name, text in rows}
    given |= {name: options[name] for name in settings.OPTIONS if options.get(name) is not None}
    values = settings.parse(given)
    kept = [(name, json.dumps(value, default=str)) for name, value in sorted(given.items())]
    _table(con, "given_settings", "name varchar, given varchar", kept)

    # The user's coefficients are kept in the database, so a later build needs no file.
    fresh = options.get("emission_table") is not None
    own = (
        emission_tables.read(values["emission_table"] or []) if fresh else _stored_coefficients(con)
    )
    coefficients = emission_tables.with_built_in(own)
    studied = emission_tables.select(coefficients, values["pollutants"])
    _table(con, "coefficients", emission_tables.COLUMNS, coefficients)
    _table(con, "studied_pollutants", "model varchar, pollutant varchar", studied)
    for name, (columns, content) in _tables(values).items():
        _table(con, name, columns, content)
    return values


def _stored_coefficients(con: duckdb.DuckDBPyConnection) -> list[emission_tables.Coefficient]:
    if not has_table(con, "internal.coefficients"):
        return []
    rows = con.execute("select * from internal.coefficients where not built_in").fetchall()
    return [emission_tables.Coefficient(*row) for row in rows]


def _tables(values: Mapping[str, Any]) -> dict[str, tuple[str, list[Sequence[Any]]]]:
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
    }


def _table(
    con: duckdb.DuckDBPyConnection, name: str, columns: str, rows: Sequence[Sequence[Any]]
) -> None:
    con.execute(f"create or replace table internal.{name} ({columns})").fetchall()
    if rows:
        marks = "(" + ", ".join("?" * len(rows[0])) + ")"
        insert = f"insert into internal.{name} values {', '.join([marks] * len(rows))}"
        con.execute(insert, [value for row in rows for value in row]).fetchall()
