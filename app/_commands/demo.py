"""`demo`: a database from the bundled, simulated data."""

from importlib import resources

from probewave._engines.duckdb.engine import in_duckdb
from probewave._options.loading import LoadOptions
from probewave._progress import Progress, silent
from probewave._store.database import PathLike
from probewave._summaries import study
from probewave._summaries.summary import Summary, logged

DEMO_SITE = "simulated-freeway"


def demo(db: PathLike = "demo.duckdb", *, progress: Progress = silent) -> Summary:
    """Builds a database from the bundled recording, which is simulated."""
    bundled = resources.files("probewave") / "_demo" / "freeway.parquet"
    reading = LoadOptions.from_keywords(site=DEMO_SITE, simulated=True)
    with resources.as_file(bundled) as path, in_duckdb(db, progress) as engine:
        report = engine.load(path, reading)
        engine.build({})
        summary = study.summarize(
            engine.con, db, report.text(list_recordings=False), report.warnings
        )
    return logged(summary)
