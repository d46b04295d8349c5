"""Asks the macro `plan` which ways of sampling suffice."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.option import Option, number, positive
from probewave._options.settings import parse
from probewave._progress import Progress, silent
from probewave._store.database import (
    DEFAULT_DB,
    PathLike,
    database_file,
    fetch,
    format_version,
    is_daily,
    made_on_spark,
    open_read_only,
    require_built,
)

_MAX_ERROR = Option("max_error", positive(lambda x: number(str(x).rstrip("%"))), None, "", "")
_ALIASES = {"a": "acceleration", "v": "vehicle_speed", "emissions": "HC"}


def plan(
    db: PathLike = DEFAULT_DB,
    *,
    quantity: str = "density",
    max_error: float | str,
    estimator: str = "fused",
    weighted: bool = False,
    sampling_periods: Any = None,
    penetrations: Any = None,
    bin_length: str | None = None,
    bin_duration: str | None = None,
    progress: Progress = silent,
) -> list[dict[str, Any]]:
    """The ways of sampling whose mean error is within `max_error` percent, fewest reports first.

    Each is a row of the macro `plan`. Where none suffices, the closest has `sufficient` false.
    With `weighted`, a quantity in bins is judged by `weighted_pct`. Settings that are given are
    studied in a temporary copy, so the database stays as it is.
    """
    asked = _ALIASES.get(quantity.lower(), quantity), _MAX_ERROR.read(max_error), estimator.lower()
    macro = "internal.weighted_plan" if weighted else "plan"
    settings = {
        "sampling_periods": sampling_periods,
        "penetrations": penetrations,
        "bin_length": bin_length,
        "bin_duration": bin_duration,
    }
    settings = {name: value for name, value in settings.items() if value is not None}
    parse(settings)  # refuses a bad one before anything is copied
    with open_read_only(db) as con:
        if is_daily(con):
            raise ProbewaveError(
                f"{db}: holds days of probes, and plan needs a recording of all the traffic from "
                "`probewave run`. For the errors on this road, use `probewave validate`."
            )
        require_built(con)
        lacks_weights = weighted and format_version(con) == 1
        if not lacks_weights and not settings:
            return _options(con, macro, *asked)
        if made_on_spark(con):
            raise ProbewaveError(
                f"{db}: was made on Spark. To study other settings, run again with them."
            )
    with _rebuilt(db, settings, progress) as con:
        return _options(con, macro, *asked)


@contextmanager
def _rebuilt(
    db: PathLike, settings: dict[str, Any], progress: Progress
) -> Iterator[duckdb.DuckDBPyConnection]:
    from probewave._store import building, safe_write

    with tempfile.TemporaryDirectory(prefix="probewave-") as folder:
        copy = Path(folder) / "plan.duckdb"
        try:
            shutil.copyfile(database_file(Path(db).expanduser()), copy)
        except OSError as error:
            raise ProbewaveError(
                f"{db}: cannot be copied to {copy.parent.parent} ({error.strerror}). "
                "Free some space there, or name another folder in TMPDIR."
            ) from None
        with safe_write.writing(copy) as con:
            building.build_models(con, settings, progress)
            yield con


def _options(
    con: duckdb.DuckDBPyConnection, macro: str, quantity: str, max_error: float, estimator: str
) -> list[dict[str, Any]]:
    if rows := fetch(con, f"from {macro}(?, ?, ?)", quantity, max_error, estimator):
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
