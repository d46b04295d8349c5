"""`report`: runs SQL reports now."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from probewave._errors import ProbewaveError
from probewave._store.database import PathLike


def report(
    names: PathLike | Sequence[PathLike] = (),
    db: PathLike = "probewave.duckdb",
    *,
    out: PathLike = "reports",
    format: str | Sequence[str] = (),
    params: Mapping[str, Any] | None = None,
    reports: PathLike | None = None,
    timezone: str | None = None,
    timeout: float = 600,
) -> list[Path]:
    """Runs the named reports or `.sql` files, or all reports, and returns the files written.

    The options are those of `probewave report run`. If any report fails, the others are still
    written, and then a ProbewaveError names each failure.
    """
    from probewave._reports.running import Job, run_now

    job = Job(
        names=[names] if isinstance(names, str | os.PathLike) else list(names),
        db=Path(db),
        out=Path(out),
        reports=reports,
        formats=[format] if isinstance(format, str) else format,
        params=params or {},
        timezone=timezone,
        timeout_s=timeout,
    )
    entries = run_now(job)
    if failures := [entry.failure for entry in entries if not entry.ok]:
        raise ProbewaveError(" ".join(failures))
    return [job.out / name for entry in entries for name in entry.files]
