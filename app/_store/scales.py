"""What each recording is estimated with: its estimator, and what gives density its scale."""

from dataclasses import dataclass
from typing import Any

import duckdb

from probewave._errors import ProbewaveError
from probewave._intake.report import LoadReport
from probewave._options.option import Option, choice, milliseconds, positive, share
from probewave._options.request import Request
from probewave.loaders.trajectories.formats import stated_share

from . import model_file
from .database import PathLike, bound, insert_rows, literal
from .days import Days
from .ids import among

_ESTIMATOR = Option(
    "estimator", choice("fused", "adaptive_smoothing", "ptm1", "ptm2", "lwr"), "fused", "", ""
)
_PENETRATION = Option("penetration", share, None, "", "")
_PERIOD = Option("report_period", positive(milliseconds), None, "", "")
_DEFAULTS = {"estimator": _ESTIMATOR.default, "penetration": None, "report_period_ms": None}


@dataclass(frozen=True)
class Scales:
    # Those that were given, by their column of internal.estimate_choices.
    choices: dict[str, Any]
    model: dict[str, Any] | None

    @classmethod
    def read(
        cls, model: PathLike | None, penetration: Any, estimator: Any, report_period: Any
    ) -> "Scales":
        given = {
            "estimator": (_ESTIMATOR, estimator and str(estimator).replace("-", "_")),
            "penetration": (_PENETRATION, penetration),
            "report_period_ms": (_PERIOD, report_period),
        }
        choices = {name: o.read(text) for name, (o, text) in given.items() if text is not None}
        return cls(choices, None if model is None else model_file.read_model(model))

    def with_stated_share(
        self, sources: list[Any], request: Request, report: LoadReport
    ) -> "Scales":
        """A simulator's file may say what share of the vehicles it holds."""
        if (
            "penetration" in self.choices
            or not sources
            or len(request.local_paths(sources)) < len(sources)
        ):
            return self
        if not (stated := stated_share(sources, request.reading.encoding)):
            return self
        report.notices.append(f"The penetration is {100 * stated:g}%, as the file states.")
        return Scales(self.choices | {"penetration": stated}, self.model)

    def replace(self, con: duckdb.DuckDBPyConnection, ids: list[int]) -> None:
        """These recordings get these scales alone, whatever they were given before."""
        _forget(con, ids, "estimate_choices", *model_file.STORED_IN)
        choices = (_DEFAULTS | self.choices).values()
        insert_rows(con, "internal.estimate_choices", [(number, *choices) for number in ids])
        if self.model:
            model_file.store_model(con, self.model, ids)

    def amend(self, con: duckdb.DuckDBPyConnection, days: Days, ids: list[int]) -> None:
        """Days keep what is not given again, and a new one takes over that of the day before."""
        for new, known in con.execute(bound("days/nearest_scaled")).fetchall():
            if known is None:
                insert_rows(con, "internal.estimate_choices", [(new, *_DEFAULTS.values())])
            for table in ("estimate_choices", *model_file.STORED_IN) if known else ():
                con.execute(
                    f"insert into internal.{table} select * replace ({new} as recording_id) "
                    f"from internal.{table} where recording_id = {known}"
                ).fetchall()
        if not (ids and (self.choices or self.model)):
            return
        days.touch(ids)
        ids = sorted({*ids}.intersection(days.stale()))
        for name, value in self.choices.items():
            change = f"{name} = {literal(value)} where {among(ids)}"
            con.execute(f"update internal.estimate_choices set {change}").fetchall()
        if self.model and ids:
            _forget(con, ids, *model_file.STORED_IN)
            model_file.store_model(con, self.model, ids)


def _forget(con: duckdb.DuckDBPyConnection, ids: list[int], *tables: str) -> None:
    for table in tables:
        con.execute(f"delete from internal.{table} where {among(ids)}").fetchall()


def check_estimators(con: duckdb.DuckDBPyConnection, ids: list[int]) -> None:
    if found := con.execute(bound("checks/needs_accelerations", ids=ids)).fetchall():
        raise ProbewaveError(
            f"--estimator {found[0][0]} needs accelerations, which anonymous reports lack. "
            "Use fused or lwr, or name the vehicles with --column vehicle=NAME."
        )
