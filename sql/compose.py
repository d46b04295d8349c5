"""Turns a model into one query, with its inlines pasted in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING

from .catalog import TRACKS, Model, lineage, models, parse, references, relation_name, upstream
from .compiled import kept

if TYPE_CHECKING:
    from sqlglot import exp


def expand(model: Model, replace: Mapping[str, str] | None = None) -> exp.Query:
    """The model's query with inlines pasted in, and each relation in `replace` as that SELECT."""
    from sqlglot import exp

    query = model.query.copy()
    for table in references(query):
        name = relation_name(table)
        source = models().get(name)
        if replace and name in replace:
            body = parse(replace[name]).copy()
        elif source and source.kind == "inline":
            body = expand(source, replace)
        else:
            continue
        alias = table.args.get("alias") or exp.TableAlias(this=exp.to_identifier(table.name))
        table.replace(exp.Subquery(this=body, alias=alias))
    return query


@cache
def duckdb_sql(name: str) -> str:
    """A model's whole query, as DuckDB runs it."""
    model = models()[name]
    whole = _for_chosen_tracks if model.kind == "macro" and model.per_track else expand
    return kept(f"query of {name}", lineage(name), lambda: to_duckdb(whole(model)))


def relation_sql(name: str) -> str:
    """What stands for a relation after `from`: its name, or its query if it is an inline."""
    inline = name in models() and models()[name].kind == "inline"
    return f"({duckdb_sql(name)})" if inline else name


def slice_sql(name: str, low: int, high: int) -> str:
    """A per-track model's query, for the tracks from `low` to `high`."""
    template = kept(
        f"slice of {name}",
        lineage(name),
        lambda: to_duckdb(_for_tracks(models()[name], "track_id between $low and $high")),
    )
    return template.replace("$low", str(low)).replace("$high", str(high))


def _by_track(name: str) -> bool:
    return name == TRACKS or (name in models() and models()[name].per_track)


def _for_tracks(model: Model, condition: str) -> exp.Query:
    """The model's query, reading only the tracks that meet the condition."""
    names = filter(_by_track, upstream(model.name))
    return expand(model, {name: f"select * from {name} where {condition}" for name in names})


def _for_chosen_tracks(macro: Model) -> exp.Query:
    """A per-track macro picks its tracks in its first CTE, `chosen`, and reads no others."""
    query = _for_tracks(macro, "track_id in (select track_id from chosen)")
    query.ctes[0].replace(macro.query.ctes[0].copy())
    return query


def _share_sorts(select: exp.Select) -> None:
    """DuckDB sorts each `list(... order by key)` anew. Ranking the keys once is far quicker.

    The lists of one group are gathered in the same order, whichever that is.
    """
    from sqlglot import exp

    by_key = defaultdict(list)
    for item in (column.unalias() for column in select.expressions):
        if isinstance(item, exp.ArrayAgg) and isinstance(item.this, exp.Order):
            key, *more = item.this.expressions
            rising = not more and not key.args.get("desc") and not key.args.get("nulls_first")
            if rising and not isinstance(item.this.this, exp.Distinct):
                by_key[key.this.sql("duckdb")].append(item)
    for key, lists in by_key.items():
        for item in lists if len(lists) > 1 else ():
            values = item.this.this.sql("duckdb")
            item.replace(exp.var(f"list_select(list({values}), list_grade_up(list({key})))"))


def to_duckdb(query: exp.Expr) -> str:
    from sqlglot import exp

    for select in list(query.find_all(exp.Select)):
        _share_sorts(select)
    return query.sql("duckdb", comments=False, copy=False)
