"""`export_model`: writes what a recording of all the traffic teaches, for `estimate`."""

import json
import os
from pathlib import Path

import duckdb

from probewave._errors import ProbewaveError
from probewave._store.database import PathLike, is_daily, open_read_only, require_built
from probewave._store.model_file import learn
from probewave.loaders.errors import shown
from probewave.udfs import registry


def export_model(db: PathLike, output: PathLike, *, site: str | None = None) -> Path:
    """Writes what a site's recordings of all the traffic teach, for `estimate`. Returns the path.

    `site` is needed only where the database holds several.
    """
    target = Path(output).expanduser()
    if target.is_dir() or target.resolve() == Path(db).expanduser().resolve():
        raise ProbewaveError(f"{output}: is a folder or the database. Give -o a file: model.json.")
    with open_read_only(db) as con:
        if is_daily(con):
            raise ProbewaveError(
                f"{db}: holds days of probes, and a model needs a recording of all the traffic "
                "from `probewave run`. Its days learn from the days before them without one."
            )
        require_built(con)
        registry.register(con)
        try:
            text = json.dumps(learn(con, _only_site(con, db, site)), indent=1, ensure_ascii=False)
        except (duckdb.CatalogException, duckdb.BinderException):
            raise ProbewaveError(
                f"{db}: was built by another version of probewave. Run `probewave build` first."
            ) from None
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        try:
            partial.write_text(text + "\n", encoding="utf-8")
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise ProbewaveError(
            f"{output}: could not be written ({error.strerror}). Check the folder and the disk."
        ) from None
    return target


def _only_site(con: duckdb.DuckDBPyConnection, db: PathLike, wanted: str | None) -> str:
    rows = con.execute(
        "select distinct site from internal.recordings "
        "semi join internal.fused_training using (recording_id) order by site"
    ).fetchall()
    sites = [site for (site,) in rows]
    if not sites:
        raise ProbewaveError(
            f"{db}: has no recording of all the traffic to learn from. Build one with "
            "`probewave run`, adding --traffic complete if its files do hold every vehicle."
        )
    if wanted in sites or (wanted is None and len(sites) == 1):
        return wanted or sites[0]
    raise ProbewaveError(
        f"{db}: choose a site with --site. Those with all the traffic: "
        f"{shown(', '.join(sites), 300)}."
    )
