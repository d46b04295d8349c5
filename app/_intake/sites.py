"""The site of files that name no road: which belong together, and what to call it."""

import os
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import PurePath

from probewave.loaders.errors import shown
from probewave.loaders.files.source import Source
from probewave.loaders.trajectories.reading import Reading


@dataclass(frozen=True)
class StagedFile:
    file_id: int
    source: Source
    reading: Reading
    rows: int

    def row(self, checksum: str | None, options: str) -> tuple[object, ...]:
        """Its row of internal.files."""
        name, path = self.source.name, self.source.path or None
        return self.file_id, name, path, self.reading.layout, checksum, options, self.rows


def _kin(file: StagedFile, vehicles: int, day: int | None) -> tuple[object, ...]:
    """What files of one road have in common."""
    if file.reading.numbered and day is not None:
        return (day,)
    if file.reading.part_of:
        return (file.reading.part_of,)
    folder = PurePath(file.source.path).parent
    if file.source.found_in or (vehicles == 1 and not file.reading.anonymous):
        return (file.reading.layout, folder)
    return (file.reading.layout, folder, re.sub(r"\d+", "", file.source.stem))


def _name(files: list[StagedFile]) -> str:
    first = files[0].source
    if table := files[0].reading.part_of:
        return table.stem or first.stem
    if len(files) == 1:
        return first.stem
    shared = os.path.commonprefix([file.source.stem for file in files])  # noqa: RUF071
    shared = re.sub(r"([\W_]+\d*|(?<=[a-zA-Z]{3})\d+)$", "", shared)
    return first.found_in or (shared if len(shared) > 2 else _folder(first)) or first.stem


def _folder(source: Source) -> str:
    return PurePath(source.path).parent.name


def table_ids(files: list[StagedFile]) -> dict[int, int]:
    """For each file's ID, that of the first part of its table. Most files are a table each."""
    firsts: dict[object, int] = {}
    return {f.file_id: firsts.setdefault(f.reading.part_of or f.file_id, f.file_id) for f in files}


def default_sites(
    files: list[StagedFile], contents: dict[int, tuple[int, int | None]]
) -> list[tuple[int, str]]:
    """Each file's ID and site. `contents` has its number of vehicles and its clock's day."""
    sites = [(file.file_id, file.reading.site) for file in files if file.reading.site]
    groups = defaultdict(list)
    for file in files:
        if not file.reading.site:
            groups[_kin(file, *contents.get(file.file_id, (0, None)))].append(file)
    taken = {site for _, site in sites}
    for group in groups.values():
        name = _name(group)
        choices = (name, f"{_folder(group[0].source)}-{name}", f"{name}-{group[0].file_id}")
        name = next((choice for choice in choices if choice not in taken), choices[-1])
        taken.add(name)
        sites += [(file.file_id, shown(name, 200)) for file in group]
    return sites
