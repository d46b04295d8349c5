"""Finds reports by name: the shipped ones, and the user's."""

from collections.abc import Sequence
from importlib import resources
from pathlib import Path

from probewave._errors import ProbewaveError
from probewave._store.database import PathLike

SHIPPED = Path(str(resources.files("probewave.sql") / "reports"))


def find_reports(names: Sequence[PathLike], folder: PathLike | None) -> dict[str, Path]:
    """The files of the named reports, or of all. The user's take the place of shipped ones."""
    found = _in_folder(SHIPPED)
    if folder is not None:
        found |= _in_folder(Path(folder).expanduser())
    chosen: dict[str, Path] = {}
    for name in map(str, names):
        path = found.get(name, Path(name).expanduser())
        if path.suffix.lower() != ".sql" or not path.is_file():
            raise ProbewaveError(
                f"There is no report {name}. Choose from {', '.join(found)}; or give a .sql file, "
                "or its folder with --reports."
            )
        if chosen.setdefault(path.stem, path) != path:
            raise ProbewaveError(f"Two of the reports are named {path.stem}. Rename one.")
    return chosen or found


def _in_folder(folder: Path) -> dict[str, Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise ProbewaveError(
            f"{folder}: cannot be listed ({error.strerror}). Give --reports a folder of .sql files."
        ) from None
    return {p.stem: p for p in paths if p.suffix.lower() == ".sql" and not p.name.startswith(".")}
