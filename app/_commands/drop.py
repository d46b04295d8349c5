"""`drop`: removes recordings."""

from probewave._engines.duckdb.engine import in_duckdb
from probewave._progress import Progress, silent
from probewave._store import building
from probewave._store.database import DEFAULT_DB, PathLike
from probewave._store.held_files import drop_recordings
from probewave._summaries import study
from probewave._summaries.summary import Summary, logged


def drop(
    recordings: str | list[str], db: PathLike = DEFAULT_DB, *, progress: Progress = silent
) -> Summary:
    """Removes recordings by name, and rebuilds the results without them."""
    names = [recordings] if isinstance(recordings, str) else list(recordings)
    with in_duckdb(db, progress, must_exist=True) as engine:
        drop_recordings(engine.con, names)
        building.build_models(engine.con, {}, progress, strict=False)
        summary = study.summarize(engine.con, db, [f"Dropped {', '.join(names)}."], [])
    return logged(summary)
