"""What a database holds already: which files to skip, refuse or replace, and dropping."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.loading import LoadOptions
from probewave.loaders.errors import shown
from probewave.loaders.files.source import Source
from probewave.sql.catalog import models
from probewave.sql.queries import query

from .database import bound, is_daily, quote, stored_with
from .ids import among


@dataclass(frozen=True)
class HeldFile:
    file_id: int
    file: str
    path: str | None
    sha256: str
    options: str
    recording_ids: list[int]
    sites: list[str]
    subset: bool
    partly_dropped: bool
    layout: str


def held_files(con: duckdb.DuckDBPyConnection) -> list[HeldFile]:
    rows = con.execute(query("store/held_files")).fetchall()
    return [HeldFile(*row) for row in rows]


class Holdings:
    """Compares the files of one load with those in the database."""

    def __init__(self, con: duckdb.DuckDBPyConnection, options: LoadOptions) -> None:
        self._options = options
        self._fingerprint = options.fingerprint()
        # Detector files keep their own account.
        self.files = [file for file in held_files(con) if not file.layout.endswith(" detectors")]
        self._daily = is_daily(con)
        self._by_key: dict[str | None, list[HeldFile]] = {}
        for file in self.files:
            # Probes read from a file that also gives the truth are a copy with another job.
            if self._shares_rows(file) and (self._daily or file.subset or not options.probes):
                # A daily feed may reuse one name. Its times will show whether a file is new.
                for key in (file.sha256,) if self._daily else (file.sha256, file.path):
                    self._by_key.setdefault(key, []).append(file)

    def _shares_rows(self, file: HeldFile) -> bool:
        old, new = json.loads(file.options), json.loads(self._fingerprint)
        if any(old.get(k) and new.get(k) and old[k] != new[k] for k in ("location", "sheet")):
            return False
        return not ("lanes" in old and "lanes" in new and {*old["lanes"]}.isdisjoint(new["lanes"]))

    def earlier(self, source: Source, checksum: str) -> list[HeldFile]:
        """Earlier loads of this content or this path."""
        found = [*self._by_key.get(checksum, []), *self._by_key.get(source.path, [])]
        return list({file.file_id: file for file in found}.values())

    def same(self, source: Source, checksum: str) -> HeldFile | None:
        """The load that this one would repeat. One that it would nearly repeat is refused."""
        earlier = self.earlier(source, checksum)
        site = self._options.site
        cause = "has changed since it was loaded"
        for file in sorted(earlier, key=lambda file: file.subset):
            if file.sha256 != checksum:
                continue
            if not self._read_alike(file):
                cause = f"is already loaded with other options ({shown(file.options, 120)})"
            elif site and not self._at_site(file, site):
                cause = f"is already loaded as the site {shown(file.sites[0])}"
            else:
                return file
        if earlier:
            raise ProbewaveError(
                f"{source.name}: {cause}. Add --replace to load it in place of the earlier one, "
                "or use another --db."
            )
        return None

    def _read_alike(self, file: HeldFile) -> bool:
        """A daily database adds the road that it remembers, which an earlier file did without."""
        old, new = json.loads(file.options), json.loads(self._fingerprint)
        if self._daily and "road" not in old:
            new = {name: value for name, value in new.items() if name not in ("road", "crs")}
        return bool(old == new)

    @staticmethod
    def _at_site(file: HeldFile, site: str) -> bool:
        several = len(set(file.sites)) > 1
        return all(s == site or (several and s.startswith(f"{site}-")) for s in file.sites)

    def check_replaceable(self, going: list[HeldFile]) -> None:
        """A recording made of several files can only be made again from all of them."""
        if self._daily:
            return  # a day is made again from its stored rows
        file_ids = {file.file_id for file in going}
        recordings = {number for file in going for number in file.recording_ids}
        for file in self.files:
            if file.file_id not in file_ids and recordings.intersection(file.recording_ids):
                raise ProbewaveError(
                    f"--replace would lose the rows of {file.file}, which shares a recording with "
                    "these files. Give it as well, or drop that recording first."
                )


def forget_files(con: duckdb.DuckDBPyConnection, files: list[HeldFile]) -> None:
    """Removes files with all that they gave. Days stay, and are estimated again without them."""
    recordings = {number for file in files for number in file.recording_ids}
    if is_daily(con):
        chosen = among(recordings)
        if shed := con.execute(
            f"select date from internal.days where shed and {chosen}"
        ).fetchall():
            raise ProbewaveError(
                f"--replace: the points of {shed[0][0]} were shed, so that day cannot be estimated "
                "again. Drop it, and give all its files."
            )
        con.execute(f"update internal.days set stale = true where {chosen}").fetchall()
    else:
        delete_recordings(con, recordings)
    _delete(con, stored_with(con, "file_id"), "file_id", [file.file_id for file in files])


def delete_recordings(con: duckdb.DuckDBPyConnection, ids: Collection[int]) -> None:
    tables = stored_with(con, "recording_id")
    if is_daily(con):
        built = con.execute("select relation from internal.builds").fetchall()
        tables += [name for (name,) in built if name in models() and models()[name].per_day]
    _delete(con, tables, "recording_id", ids)


def _delete(
    con: duckdb.DuckDBPyConnection, tables: list[str], column: str, ids: Collection[int]
) -> None:
    for table in tables:
        con.execute(f"delete from {table} where {among(ids, column)}").fetchall()


def declare(con: duckdb.DuckDBPyConnection, ids: Collection[int], options: LoadOptions) -> None:
    """Applies --traffic and --simulated to recordings that are held."""
    chosen = among(ids)
    if options.traffic and not options.probes:
        con.execute(
            f"update internal.recordings set traffic = {quote(options.traffic)} "
            f"where {chosen} and vehicles > 0; "
            f"delete from internal.findings where {chosen} and message like '%--traffic%'"
        ).fetchall()
    if not options.probes:
        con.execute(f"update internal.study_choices set studied = true where {chosen}").fetchall()
    if options.simulated:
        con.execute(f"update internal.recordings set simulated = true where {chosen}").fetchall()


def drop_recordings(con: duckdb.DuckDBPyConnection, names: Iterable[str]) -> list[str]:
    """Removes recordings by name, and returns the names. A file with none left is forgotten."""
    wanted = list(dict.fromkeys([names] if isinstance(names, str) else names))
    held = dict(con.execute("select recording, recording_id from internal.recordings").fetchall())
    for name in wanted:
        if name not in held:
            found = shown(", ".join(sorted(held)), 300) or "none"
            raise ProbewaveError(f"No recording '{shown(name)}'. The database holds: {found}.")
    ids = {held[name] for name in wanted}
    con.execute(bound("store/note_dropped", ids=ids)).fetchall()
    con.execute(bound("days/drop_loose_rows", ids=ids)).fetchall()
    delete_recordings(con, ids)
    emptied = [number for (number,) in con.execute(query("store/emptied_files")).fetchall()]
    _delete(con, stored_with(con, "file_id"), "file_id", emptied)
    return wanted
