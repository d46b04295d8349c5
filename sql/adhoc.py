"""Writes the `<model>_at` macros, which recompute a model from settings other than those stored.

A macro is the chain of models between the settings tables and the result, as CTEs, with the
queries in overrides/ standing in for the settings. So there is no second copy of any model.
"""

from functools import cache

from .catalog import ROOT, Model, lineage, models, read_model, upstream
from .compiled import kept
from .compose import expand, to_duckdb


@cache
def _overrides() -> list[Model]:
    names = ("sampling_periods", "penetrations", "bin_settings")  # the order of the parameters
    return [read_model(ROOT / "overrides" / f"{name}.sql") for name in names]


@cache
def _overrides_of(name: str) -> list[Model]:
    return [override for override in _overrides() if override.name in upstream(name)]


def adhoc_parameters(model: Model) -> list[str]:
    return [name for item in _overrides_of(model.name) for name in item.parameters.split(", ")]


def _cte(name: str) -> str:
    return "at_" + name.replace(".", "_")


def _recomputed(name: str) -> list[str]:
    """The tables and views between the settings and a model, in build order."""
    return [
        step.name
        for step in models().values()
        if step.name in upstream(name) and step.kind != "inline" and _overrides_of(step.name)
    ]


@cache
def _step(name: str) -> str:
    """A model as a CTE that reads the CTEs before it."""
    from sqlglot import exp

    sources = [override.name for override in _overrides_of(name)] + _recomputed(name)
    query = expand(models()[name], {source: f"select * from {_cte(source)}" for source in sources})
    # In a macro, a parameter hides a column of the same name, so the columns get a suffix.
    parameters = adhoc_parameters(models()[name])
    for identifier in query.find_all(exp.Identifier):
        if identifier.name in parameters:
            identifier.set("this", identifier.name + "_")
    return f"{_cte(name)} as ({to_duckdb(query)})"


def adhoc_macro(model: Model, columns: list[str]) -> str:
    source = lineage(model.name), columns, [override.text for override in _overrides()]
    return kept(f"macro of {model.name}", source, lambda: _macro(model, columns))


def _macro(model: Model, columns: list[str]) -> str:
    parameters = adhoc_parameters(model)
    overrides = _overrides_of(model.name)
    ctes = [f"{_cte(item.name)} as ({to_duckdb(item.query.copy())})" for item in overrides]
    ctes += map(_step, [*_recomputed(model.name), model.name])
    outputs = [f"{name}_ as {name}" if name in parameters else f'"{name}"' for name in columns]
    defaults = ", ".join(f"{name} := null" for name in parameters)
    return (
        f"create or replace macro {model.name}_at({defaults}) as table "
        f"with {', '.join(ctes)} select {', '.join(outputs)} from {_cte(model.name)}"
    )
