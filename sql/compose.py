"""Turns a model into one query, with its inlines pasted in."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache

import sqlglot
from sqlglot import exp

from .catalog import Model, models, references, relation_name


def expand(model: Model, replace: Mapping[str, str] | None = None) -> exp.Query:
    """The model's query with inlines pasted in, and each relation in `replace` as that SELECT."""
    query = model.query.copy()
    for table in references(query):
        name = relation_name(table)
        source = models().get(name)
        if replace and name in replace:
            body = sqlglot.parse_one(replace[name], read="duckdb")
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
    return to_duckdb(expand(models()[name]))


def _share_sorts(select: exp.Select) -> None:
    """DuckDB sorts each `list(... order by key)` anew. One list of structs takes half the time."""
    by_key = defaultdict(list)
    for item in (column.unalias() for column in select.expressions):
        if isinstance(item, exp.ArrayAgg) and isinstance(item.this, exp.Order):
            by_key[", ".join(key.sql("duckdb") for key in item.this.expressions)].append(item)
    for key, lists in by_key.items():
        fields = ", ".join(f"f{n}: {item.this.this.sql('duckdb')}" for n, item in enumerate(lists))
        for n, item in enumerate(lists if len(lists) > 1 else ()):
            shared = f"list_transform(list({{{fields}}} order by {key}), lambda point: point.f{n})"
            item.replace(exp.var(shared))


def to_duckdb(query: exp.Expr) -> str:
    for select in list(query.find_all(exp.Select)):
        _share_sorts(select)
    return query.sql("duckdb", comments=False, copy=False)
