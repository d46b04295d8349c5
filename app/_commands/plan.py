"""Asks the macro `plan` which ways of sampling suffice."""

from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.option import Option, number, positive
from probewave._store.database import DEFAULT_DB, PathLike, fetch, open_read_only, require_built

_MAX_ERROR = Option("max_error", positive(lambda x: number(str(x).rstrip("%"))), None, "", "")
_ALIASES = {"a": "acceleration", "v": "vehicle_speed", "emissions": "HC"}


def plan(
    db: PathLike = DEFAULT_DB,
    *,
    quantity: str = "density",
    max_error: float | str,
    estimator: str = "fused",
) -> list[dict[str, Any]]:
    """The ways of sampling whose mean error is within `max_error` percent, fewest reports first.

    Each is a row of the macro `plan`. Where none suffices, the closest has `sufficient` false.
    """
    with open_read_only(db) as con:
        return _options(con, quantity, max_error, estimator)


def _options(
    con: duckdb.DuckDBPyConnection, quantity: str, max_error: Any, estimator: str
) -> list[dict[str, Any]]:
    require_built(con)
    asked = [
        _ALIASES.get(quantity.lower(), quantity),
        _MAX_ERROR.read(max_error),
        estimator.lower(),
    ]
    if rows := fetch(con, "select * from plan(?, ?, ?)", *asked):
        return rows
    scored = fetch(con, "select distinct quantity, estimator from plan_options order by all")
    estimators = [row["estimator"] for row in scored if row["quantity"] == quantity.lower()]
    if estimators:
        raise ProbewaveError(f"--estimator {estimator}: choose from {', '.join(estimators)}.")
    quantities = ", ".join(dict.fromkeys(row["quantity"] for row in scored)) or "none"
    raise ProbewaveError(
        f"--quantity {quantity}: not scored in this database, which has {quantities}. Quantities "
        "in bins need a recording of all the traffic, and other pollutants `build --pollutants`."
    )
