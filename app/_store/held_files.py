"""What a database holds already: which files to skip, refuse or replace, and dropping."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

import duckdb

from probewave._errors import ProbewaveError
from probewave._options.loading import LoadOptions
from probewave.loaders.errors import shown
from probewave.loaders.files.source import Source

from .database import quote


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


def held_files(con: duckdb.DuckDBPyConnection) -> list[HeldFile]:
    rows = con.execute(
        """
        select
            file_id, file, path, sha256, options,
            coalesce(list(recording_id) filter (site is not null), []),
            coalesce(list(site) filter (site is not null), []),
            coalesce(bool_and(traffic = 'subset'), false),
            file_id in (select file_id from internal.findings where kind = 'dropped')
        from internal.files
        left join internal.recording_files using (file_id)
        left join internal.recordings using (recording_id)
        group by file_id, file, path, sha256, options
        order by file_id
        """
    ).fetchall()
    return [HeldFile(*row) for row in rows]


class Holdings:
    """Compares the files of one load with those in the database."""

    def __init__(self, con: duckdb.DuckDBPyConnection, options: LoadOptions) -> None:
        self._options = options
        self._fingerprint = options.fingerprint()
        self.files = held_files(con)
        self._by_key: dict[str | None, list[HeldFile]] = {}
        for file in self.files:
            # Probes read from a file that also gives the truth are a copy with another job.
            if self._shares_rows(file) and (file.subset or not options.probes):
                for key in (file.sha256, file.path):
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
            if file.options != self._fingerprint:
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

    @staticmethod
    def _at_site(file: HeldFile, site: str) -> bool:
        several = len(set(file.sites)) > 1
        return all(s == site or (several and s.startswith(f"{site}-")) for s in file.sites)

    def check_replaceable(self, going: list[HeldFile]) -> None:
        """A recording made of several files can only be made again from all of them."""
        file_ids = {file.file_id for file in going}
        recordings = {number for file in going for number in file.recording_ids}
        for file in self.files:
            if file.file_id not in file_ids and recordings.intersection(file.recording_ids):
                raise ProbewaveError(
                    f"--replace would lose the rows of {file.file}, which shares a recording with "
                    "these files. Give it as well, or drop that recording first."
                )


def _among(ids: Iterable[int]) -> str:
    return f"in (select unnest({sorted(ids)}::integer[]))"


def forget_files(con: duckdb.DuckDBPyConnection, files: list[HeldFile]) -> None:
    """Removes files with all that they gave."""
    _delete_recordings(con, {number for file in files for number in file.recording_ids})
    _delete_files(con, [file.file_id for file in files])


def _delete_recordings(con: duckdb.DuckDBPyConnection, ids: Iterable[int]) -> None:
    for table in ("tracks", "reports", "findings", "recording_files", "recordings"):
        con.execute(f"delete from internal.{table} where recording_id {_among(ids)}").fetchall()


def _delete_files(con: duckdb.DuckDBPyConnection, ids: Iterable[int]) -> None:
    for table in ("rejected", "findings", "files"):
        con.execute(f"delete from internal.{table} where file_id {_among(ids)}").fetchall()


def declare(con: duckdb.DuckDBPyConnection, ids: Iterable[int], options: LoadOptions) -> None:
    """Applies --traffic and --simulated to recordings that are held."""
    chosen = f"recording_id {_among(ids)}"
    if options.traffic and not options.probes:
        con.execute(
            f"update internal.recordings set traffic = {quote(options.traffic)} "
            f"where {chosen} and vehicles > 0; "
            f"delete from internal.findings where {chosen} and message like '%--traffic%'"
        ).fetchall()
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
    con.execute(
        "insert into internal.findings "
        "select file_id, null, 'dropped', 'dropped with the recording ' || recording, f.points "
        "from internal.recording_files as f join internal.recordings using (recording_id) "
        f"where recording_id {_among(ids)}"
    ).fetchall()
    _delete_recordings(con, ids)
    emptied = [f.file_id for f in held_files(con) if f.partly_dropped and not f.recording_ids]
    _delete_files(con, emptied)
    return wanted
