"""One run on Spark: from an empty database to a published folder of Parquet."""

import glob
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from probewave._engines.interface import IntakeMaker
from probewave._errors import ProbewaveError
from probewave._intake.cleaner import Cleaner
from probewave._intake.report import LoadReport
from probewave._intake.storing import Intake
from probewave._intake.workspace import workspace
from probewave._options.loading import LoadOptions
from probewave._progress import Progress, announcer
from probewave._store import building, local_clocks, safe_write, settings_tables
from probewave._store.database import PathLike, fetch, made_on_spark, quote
from probewave._store.days import refuse_daily
from probewave.sql.catalog import Model, models
from probewave.sql.runner import describe

from .session import check_installation, spark_session
from .warehouse import Warehouse


@dataclass
class SparkEngine:
    con: duckdb.DuckDBPyConnection
    warehouse: Warehouse
    progress: Progress
    days_at_once: bool = True

    def load(self, sources: Any, options: LoadOptions, intake: IntakeMaker = Intake) -> LoadReport:
        from .loading import load_sources

        return load_sources(self.con, self.warehouse, sources, options, self.progress, intake)

    @contextmanager
    def day_workspace(self) -> Iterator[Cleaner]:
        from .loading import ClusterCleaner

        with workspace(self.con) as cursor, self.warehouse.apart() as warehouse:
            yield ClusterCleaner(cursor, warehouse, daily=True)

    def build(self, options: Mapping[str, Any]) -> None:
        """DuckDB has built every model on no data. Spark now fills the tables among them."""
        values = settings_tables.write(self.con, options)
        local_clocks.add_missing(self.con)
        building.choose_for_study(self.con)
        tables = building.tables_with_work(self.con)
        names = [model.name for model in tables]

        def model_of(name: str) -> Model | None:
            """A table with no work is read as DuckDB built it."""
            model = models().get(name)
            return None if model and model.kind == "table" and name not in names else model

        self.warehouse.build(self.con, names, model_of, announcer(self.progress))
        for model in tables:
            if self.warehouse.mirror(self.con, model.name):
                describe(self.con, model, "view")
        building.check_bins(self.con, values)


@contextmanager
def spark_engine(
    db: PathLike,
    out: Path,
    master: str | None,
    conf: Mapping[str, str],
    settings: Mapping[str, Any],
    progress: Progress,
    daily: bool = False,
) -> Iterator[SparkEngine]:
    """The Parquet is hidden until it is complete, and the database then replaced in one step.

    Days are stored in the database itself, so that either engine can add to it.
    """
    check_installation(master)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ProbewaveError(f"--out {out}: {error.strerror}. Name a writable folder.") from None
    work = out / ".unfinished"
    published = out / f"parquet-{uuid.uuid4().hex[:8]}"
    with safe_write.locked(out, work), ExitStack() as undo:
        shutil.rmtree(work, ignore_errors=True)  # left by a killed run
        (work / "scratch").mkdir(parents=True)
        undo.callback(shutil.rmtree, published, ignore_errors=True)
        try:
            with safe_write.writing(db) as con:
                earlier = None if daily else _start_afresh(con, db, settings)
                tables = None if daily else work / "tables"
                if tables:
                    _point_at(con, tables)
                progress("Starting Spark")
                with spark_session(master, conf) as spark:
                    yield SparkEngine(con, Warehouse(spark, tables, work / "scratch"), progress)
                if tables:
                    tables.rename(published)
                    _point_at(con, published)
        except safe_write.BlockedRenameError:
            undo.pop_all()  # the database that was kept reads this Parquet
            raise
        finally:
            shutil.rmtree(work, ignore_errors=True)
        undo.pop_all()
        if earlier and earlier.parent == out:
            shutil.rmtree(earlier, ignore_errors=True)


def _start_afresh(
    con: duckdb.DuckDBPyConnection, db: PathLike, settings: Mapping[str, Any]
) -> Path | None:
    """Drops an earlier run's results, but not the user's tables. Returns its Parquet folder."""
    earlier = None
    refuse_daily(con)
    if made_on_spark(con):
        earlier = Path(fetch(con, "select folder from internal.external_data")[0]["folder"])
    elif fetch(con, "select 1 from internal.recordings limit 1"):
        raise ProbewaveError(
            f"{db}: holds recordings loaded by DuckDB, which a Spark run would replace. "
            "Name another --out or --db."
        )
    ours = "relation in (select relation from internal.builds) and table_schema = 'main'"
    for row in fetch(
        con,
        "select table_name as relation, table_type from information_schema.tables "
        f"where table_catalog = current_database() and {ours}",
    ):
        con.execute(f"drop {row['table_type'].split()[-1]} {row['relation']}").fetchall()
    con.execute("drop schema internal cascade").fetchall()
    safe_write.create_stored_tables(con)
    building.build_models(con, settings)
    return earlier


def _point_at(con: duckdb.DuckDBPyConnection, folder: Path) -> None:
    con.execute(
        f"create or replace macro internal.parquet_folder() as {quote(glob.escape(str(folder)))}; "
        f"create or replace table internal.external_data as select {quote(folder)} as folder"
    ).fetchall()
