"""`demo`: a database from the bundled, simulated data."""

from importlib import resources
from typing import Any

from probewave._engines.duckdb.engine import in_duckdb
from probewave._options.loading import LoadOptions
from probewave._progress import Progress, silent
from probewave._store.database import PathLike
from probewave._summaries import study
from probewave._summaries.summary import Summary, logged

from .estimate import estimate

DEMO_SITE, CORRIDOR_SITE = "simulated-freeway", "simulated-corridor"
_BUNDLED = resources.files("probewave") / "_demo"


def demo(
    db: PathLike = "demo.duckdb", *, corridor: bool = False, progress: Progress = silent
) -> Summary:
    """Builds a database from bundled, simulated data: a recording of all the traffic to study, or
    with `corridor`, two weeks of a motorway's morning peaks from probes and detectors.
    """
    return _corridor(db, progress) if corridor else _recording(db, progress)


def _recording(db: PathLike, progress: Progress) -> Summary:
    reading = LoadOptions.from_keywords(site=DEMO_SITE, simulated=True)
    with resources.as_file(_BUNDLED / "freeway.parquet") as path, in_duckdb(db, progress) as engine:
        report = engine.load(path, reading)
        engine.build({})
        lines = report.text(list_recordings=False)
        summary = study.summarize(engine.con, db, lines, report.warnings)
    return logged(summary)


def _corridor(db: PathLike, progress: Progress) -> Summary:
    with (
        resources.as_file(_BUNDLED / "corridor_probes.parquet") as probes,
        resources.as_file(_BUNDLED / "corridor_detectors.csv") as detectors,
        resources.as_file(_BUNDLED / "corridor_road.geojson") as road,
    ):
        place: dict[str, Any] = {"site": CORRIDOR_SITE, "road": road, "time_zone": "Europe/Berlin"}
        return estimate(
            probes, db, daily=True, detector=detectors, simulated=True, progress=progress, **place
        )
