"""Reads the `.sql` models and orders them by what they refer to.

A model is a header of comments and one SELECT. docs/architecture.md describes the header.
sqlglot is slow to import and to parse, so it is left alone until an answer is not in the cache.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, cast

from .compiled import digest, kept

if TYPE_CHECKING:
    from sqlglot import exp

ROOT = Path(__file__).parent
STORED = ROOT / "0_stored"
TRACKS = "internal.tracks"
_STUDY, _DAILY_ONLY = "6_study", "8_corridor"
# The folders that are built only for some recordings, each with the relation that lists those.
PARTS = {
    _STUDY: "internal.studied_recordings",
    "7_estimate": "internal.estimate_choices",
    "7_estimate/0_detectors": "internal.detector_readings",
}
_DIRECTIVE = re.compile(r"@(\w+)\s*(.*)", re.DOTALL)


@dataclass(frozen=True)
class Model:
    name: str
    kind: str  # table, view, inline, or macro (a table macro)
    stage: str
    summary: str
    columns: Mapping[str, str]
    per_track: bool
    per_day: bool
    history: bool
    replaces: str | None
    adhoc: bool
    parameters: str
    text: str
    inputs: frozenset[str]

    @property
    def public(self) -> bool:
        return "." not in self.name

    @cached_property
    def query(self) -> exp.Query:
        return parse(self.text)

    def describe(self, column: str) -> str | None:
        return self.columns.get(column) or _shared_columns().get(column)


@cache
def parse(text: str) -> exp.Query:
    """The tree of a SELECT. It is shared, so copy it before changing it."""
    import sqlglot

    return cast("exp.Query", sqlglot.parse_one(text, read="duckdb"))


def relation_name(table: exp.Table) -> str:
    return f"{table.db}.{table.name}" if table.db else table.name


def references(query: exp.Expr) -> list[exp.Table]:
    """The tables that a query reads, other than its own CTEs and table functions."""
    from sqlglot import exp

    ctes = {cte.alias for cte in query.find_all(exp.CTE)}
    return [
        table
        for table in query.find_all(exp.Table)
        if table.name and relation_name(table) not in ctes
    ]


def _header(text: str) -> tuple[str, list[tuple[str, str]]]:
    """The first paragraph, and each @directive with its indented continuation lines."""
    entries: list[str] = []
    for line in text.splitlines():
        if not line.startswith("--"):
            break
        body = line[3:]
        if entries and body.startswith(" "):
            entries[-1] += " " + body.strip()
        else:
            entries.append(body.strip())
    summary = []
    for entry in entries:
        if not entry or entry.startswith("@"):
            break
        summary.append(entry)
    matches = (_DIRECTIVE.fullmatch(entry) for entry in entries)
    return " ".join(summary), [(match[1], match[2]) for match in matches if match]


def _inputs(text: str) -> list[str] | None:
    """What a SELECT reads. None for any other statement."""
    from sqlglot import exp

    query = parse(text)
    return list(map(relation_name, references(query))) if isinstance(query, exp.Query) else None


def read_model(path: Path) -> Model:
    text = path.read_text(encoding="utf-8")
    summary, directives = _header(text)
    flags = dict(directives)
    kinds = [kind for kind in ("table", "view", "inline", "macro") if kind in flags]
    stage = path.parent.relative_to(ROOT).as_posix()
    inputs = kept(f"inputs of {stage}/{path.name}", text, lambda: _inputs(text))
    if len(kinds) != 1 or inputs is None:
        raise ValueError(f"{path.name} needs one SELECT and one of @table, @view, @inline, @macro")
    name, _, parameters = flags[kinds[0]].partition("(")
    columns = (value.partition(":") for key, value in directives if key == "column")
    return Model(
        name=name.strip(),
        kind=kinds[0],
        stage=stage,
        summary=summary,
        columns={column.strip(): meaning.strip() for column, _, meaning in columns},
        per_track=flags.get("per") == "track",
        per_day=flags.get("per") == "day",
        history="history" in flags,
        replaces=flags.get("replaces"),
        adhoc="adhoc" in flags,
        parameters=parameters.strip().removesuffix(")"),
        text=text,
        inputs=frozenset(inputs),
    )


@cache
def models() -> dict[str, Model]:
    """Every model by name, stage by stage, each after those that it reads."""
    paths = [path for path in sorted(ROOT.glob("[0-9]_*/**/*.sql")) if path.parent != STORED]
    found = {model.name: model for model in map(read_model, paths)}
    ordered: dict[str, Model] = {}

    def place(name: str) -> None:
        if name in found and name not in ordered:
            for source in sorted(found[name].inputs):
                place(source)
            ordered[name] = found[name]

    for name in found:
        place(name)
    return ordered


def built_models(daily: bool = False) -> list[Model]:
    """The models that live in a database, in build order. Staging belongs to `load`."""
    return [
        model
        for model in models().values()
        if model.kind != "inline"
        and not model.name.startswith("staging.")
        and (_in_daily(model.name) if daily else not model.stage.startswith(_DAILY_ONLY))
    ]


@cache
def _in_daily(name: str) -> bool:
    """A daily database keeps the tables marked `@per day`, and what needs nothing else."""
    model = models().get(name)
    if model is None or model.per_day:
        return True
    if model.stage.startswith(_STUDY):
        return False
    if model.kind == "table" and from_recordings(name):
        return False
    return all(map(_in_daily, model.inputs))


@cache
def stand_ins() -> dict[str, Model]:
    """The models that take the place of others while days are worked out, by those others."""
    return {model.replaces: model for model in models().values() if model.replaces}


@cache
def upstream(name: str) -> frozenset[str]:
    """All that a relation is derived from, however indirectly."""
    inputs = models()[name].inputs if name in models() else frozenset()
    return inputs.union(*map(upstream, inputs))


def from_recordings(name: str) -> bool:
    """Whether a model reads what was loaded, and not settings alone."""
    return bool(upstream(name) & {TRACKS, "internal.recordings"})


@cache
def lineage(name: str) -> str:
    """A digest of a model's text and that of every model upstream, which are all its SQL needs."""
    model = models().get(name)
    return digest(model.text, *map(lineage, sorted(model.inputs))) if model else name


@cache
def _shared_columns() -> dict[str, str]:
    return tomllib.loads((ROOT / "columns.toml").read_text(encoding="utf-8"))
