"""Digests of what a model in a database depends on, by which the runner tells what is stale."""

from collections.abc import Callable, Mapping
from functools import cache

from .catalog import PARTS, TRACKS, Model, from_recordings, lineage, models, upstream
from .compiled import digest
from .compose import relation_sql


class Fingerprints:
    """`code` stands for the UDFs' version, and `definitions` has each table's `create` statement.

    In a `daily` database the tables marked `@per day` are filled elsewhere, a day at a time.
    """

    def __init__(
        self,
        run: Callable[[str], list[tuple]],
        definitions: Mapping[str, str],
        code: str,
        daily: bool,
    ) -> None:
        self._run = run
        self._definitions = definitions
        self._code = code
        self._daily = daily
        self.state = cache(self._find_state)
        self._has_rows = cache(self._find_rows)

    def shape(self, name: str) -> str:
        """All that a model's columns depend on."""
        stored = sorted(upstream(name) - models().keys())
        return digest(self._code, lineage(name), [self._definitions.get(each) for each in stored])

    def idle(self, model: Model) -> bool:
        """Whether it is a table of a part, such as the study, and no recording is for that."""
        if self._daily or model.kind != "table":
            return False
        parts = [subjects for folder, subjects in PARTS.items() if model.stage.startswith(folder)]
        return any(
            (from_recordings(model.name) or subjects in upstream(model.name))
            and not self._has_rows(subjects)
            for subjects in parts
        )

    def recipe(self, name: str) -> str:
        """While this is unchanged, a view or macro can stay, as can the rows for each track."""
        model = models()[name]
        return self.shape(name) if model.kind in ("view", "macro") else self._but_for_tracks(name)

    def _find_rows(self, name: str) -> bool:
        return bool(self._run(f"select 1 from {relation_sql(name)} limit 1"))

    def _find_state(self, name: str) -> str:
        """All that a relation's rows depend on."""
        if model := models().get(name):
            if self._daily and (model.per_day or (model.kind != "table" and from_recordings(name))):
                # Views hold no rows, so a new day leaves them be, and no earlier day is read.
                return lineage(name)
            if self.idle(model):
                return self.shape(name)
            return digest(self._code, model.text, [self.state(i) for i in sorted(model.inputs)])
        if "." not in name:
            return ""  # a CTE of an inline's caller
        # Track IDs are never reused, so they stand for the points.
        content = "track_id" if name == TRACKS else "stored"
        return digest(self._run(f"select count(*), sum(hash({content})) from {name} as stored"))

    def _but_for_tracks(self, name: str) -> str:
        """Like the state, but blind to which tracks there are."""
        if name == TRACKS:
            return ""
        model = models().get(name)
        by_track = model and (model.per_track or model.kind == "inline") and not self.idle(model)
        if model and by_track and not self._daily:
            return digest(self._code, model.text, *map(self._but_for_tracks, sorted(model.inputs)))
        return self.state(name)
