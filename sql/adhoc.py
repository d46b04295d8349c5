"""Writes the `<model>_at` macros, which recompute a model from settings other than those stored.

A macro is the chain of models between the settings tables and the result, as CTEs, with the
queries in overrides/ standing in for the settings. So there is no second copy of any model.
Each link is an internal macro that all chains share, as DuckDB is slow to parse long ones.
"""

from functools import cache

from .catalog import ROOT, Model, lineage, models, read_model, upstream
from .compiled import kept
from .compose import expand, to_duckdb

# A link reads the CTEs of the chain that calls it. It is told how their names begin, since DuckDB
# would refuse to make a macro that names a relation which does not exist yet.
_PREFIX = "at_"


@cache
def _overrides() -> list[Model]:
    names = ("sampling_periods", "penetrations", "bin_settings")  # the order of the parameters
    return [read_model(ROOT / "overrides" / f"{name}.sql") for name in names]


@cache
def plain_track_bins() -> Model:
    return read_model(ROOT / "overrides" / "track_bins.sql")


@cache
def _overrides_of(name: str) -> list[Model]:
    return [override for override in _overrides() if override.name in upstream(name)]


def _parameters(model: Model) -> list[str]:
    return [name for item in _overrides_of(model.name) for name in item.parameters.split(", ")]


def _flat(name: str) -> str:
    return name.replace(".", "_")


def link_name(name: str) -> str:
    return f"internal.link_{_flat(name)}"


@cache
def _chain(name: str) -> list[str]:
    """The tables and views from the settings to a model, in build order, ending with itself."""
    before = [
        step.name
        for step in models().values()
        if step.name in upstream(name) and step.kind != "inline" and _overrides_of(step.name)
    ]
    return [*before, name]


@cache
def _linked() -> set[str]:
    return {name for model in models().values() if model.adhoc for name in _chain(model.name)}


def _link(model: Model) -> str:
    sources = [override.name for override in _overrides_of(model.name)] + _chain(model.name)[:-1]
    reads = {name: f"select * from query_table(cte_prefix || '{_flat(name)}')" for name in sources}
    query = to_duckdb(expand(model, reads))
    return f"create or replace macro {link_name(model.name)}(cte_prefix) as table {query}"


def _override(item: Model) -> str:
    """In a macro, a parameter hides a column of the same name, so there that has a suffix."""

    def write() -> str:
        names = ", ".join(column.alias_or_name.removesuffix("_") for column in item.query.selects)
        return f"{_PREFIX}{_flat(item.name)} ({names}) as ({to_duckdb(item.query.copy())})"

    return kept(f"override of {item.name}", item.text, write)


def _macro(model: Model) -> str:
    ctes = [_override(item) for item in _overrides_of(model.name)]
    # As the prefix seems to depend on a parameter, DuckDB binds the chain only when it is called.
    prefix = f"case when {_parameters(model)[0]} is null then '{_PREFIX}' else '{_PREFIX}' end"
    ctes += [f"{_PREFIX}{_flat(n)} as (from {link_name(n)}({prefix}))" for n in _chain(model.name)]
    defaults = ", ".join(f"{name} := null" for name in _parameters(model))
    return (
        f"create or replace macro {model.name}_at({defaults}) as table "
        f"with {', '.join(ctes)} from {_PREFIX}{_flat(model.name)}"
    )


def adhoc_macros(model: Model) -> list[str]:
    """The statements that make a model's link and its `_at` macro, where it has them."""
    if model.name not in _linked():
        return []
    body = plain_track_bins() if model.name == plain_track_bins().name else model
    source = body.text, *map(lineage, sorted(body.inputs))
    link = kept(link_name(model.name), source, lambda: _link(body))
    return [link, _macro(model)] if model.adhoc else [link]
