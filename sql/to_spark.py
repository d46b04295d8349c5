"""Translates a query from DuckDB's dialect to Spark's, or refuses.

sqlglot does most of it, but passes on what it does not know, and changes the meaning of some
things without a word. So only constructs known to mean the same in both engines are let through,
and the others that the models need are rewritten here.
"""

from collections.abc import Callable, Collection

import sqlglot
from sqlglot import ErrorLevel, exp
from sqlglot.dialects.spark import Spark
from sqlglot.time import format_time


class TranslationError(Exception):
    """The query uses something that would fail on Spark, or mean something else there."""


_SAME = frozenset(
    """
    Abs Add Alias And Array Avg Between Boolean Case Ceil Coalesce Column ConcatWs Count CountIf CTE
    DataType DenseRank Distinct Dot DPipe EQ Exp Floor From Greatest Group GroupingSets GT GTE
    Having Identifier If In Is Join Lag Lead Least Like LogicalAnd LogicalOr Lower LT LTE Max MD5
    Min Mod Mul Neg NEQ Not Null Nullif NullSafeEQ NullSafeNEQ Or Order Ordered Paren Pow Rank
    RegexpLike RegrIntercept RegrR2 RegrSlope Replace Round RowNumber Sign Slice SplitPart Sqrt Star
    StddevPop StddevSamp Sub Subquery Sum Table TableAlias Translate Trim Tuple Union Upper Values
    Where WindowSpec With
    """.split()  # noqa: SIM905
)
_DOUBLE = exp.DataType.build("double")
_CLOCK_FIELDS = {
    **{"%Y": "yyyy", "%y": "yy", "%m": "M", "%d": "d", "%b": "MMM", "%B": "MMMM", "%H": "H"},
    **{"%I": "h", "%M": "m", "%S": "s", "%f": "SSSSSS", "%p": "a", "%z": "XXX", "T": "'T'"},
}


def to_spark(query: exp.Expr, udfs: Collection[str] = ()) -> str:
    """Spark SQL, in which `schema.name` is read from the view that `spark_name` names."""
    holder = exp.Paren(this=query.copy())
    # Children come before their parents, and what a rewrite adds is not looked at again.
    for node in reversed(list(holder.this.bfs())):
        kind = type(node).__name__
        if isinstance(node, exp.Anonymous) and node.name.lower() in udfs:
            continue
        if kind in _REWRITES:
            if (rewritten := _REWRITES[kind](node)) is not node:
                node.replace(rewritten)
        elif kind not in _SAME:
            raise _refusal(node)
    generator = Spark().generator(comments=False, unsupported_level=ErrorLevel.IMMEDIATE)
    try:
        # Not `generate`, which moves nested CTEs to the top, where their names can clash.
        return generator.sql(holder.this)
    except sqlglot.UnsupportedError as error:
        raise TranslationError(f"cannot be translated for Spark: {error}") from None


def spark_name(relation: str) -> str:
    """Spark's temporary views have no schemas."""
    return relation.replace(".", "__")


def _refusal(node: exp.Expr) -> TranslationError:
    return TranslationError(f"{node.sql('duckdb')[:80]} has no sure translation for Spark")


def _call(name: str, *arguments: exp.Expr | int | str) -> exp.Expr:
    values = [a.copy() if isinstance(a, exp.Expr) else exp.convert(a) for a in arguments]
    return exp.Anonymous(this=name, expressions=values)


def _literal(node: exp.Expr) -> exp.Expr:
    """Spark would compute with 0.5 as a decimal, and round its quotients."""
    if node.is_string or node.is_int:
        return node
    return exp.cast(node.copy(), "double")


def _cast(node: exp.Expr) -> exp.Expr:
    """DuckDB rounds to an integer, where Spark cuts the fraction off.

    Only Spark knows a column's type. It settles `typeof` once, while it plans.
    """
    operand = node.this.unnest()
    whole = exp.Floor | exp.Ceil | exp.Predicate | exp.Connector | exp.Null | exp.Count
    if not node.args["to"].is_type(*exp.DataType.INTEGER_TYPES) or isinstance(operand, whole):
        return node
    if operand.is_int:
        return node
    rounded = node.copy()
    rounded.set("this", _call("bround", exp.TryCast(this=operand.copy(), to=_DOUBLE.copy())))
    return _call("if", _call("typeof", operand).isin("double", "float"), rounded, node)


def _extreme(node: exp.Expr) -> exp.Expr:
    """DuckDB passes over a row whose value is NULL, where Spark would choose it."""
    if node.args.get("count"):
        raise _refusal(node)
    key = _call("if", _call("isnull", node.this), exp.Null(), node.expression)
    return _call("max_by" if isinstance(node, exp.ArgMax) else "min_by", node.this, key)


def _concatenated(node: exp.Expr) -> exp.Expr:
    """DuckDB takes NULL for an empty list, where Spark's whole result is NULL."""
    lists = (node.this, *node.expressions)
    return _call("concat", *(_call("coalesce", items, _call("array")) for items in lists))


def _logarithm(node: exp.Expr) -> exp.Expr:
    """DuckDB gives minus infinity at zero, and NaN below it. Spark gives NULL."""
    zero, negative = node.this.copy().eq(0), exp.paren(node.this.copy()) < 0
    beyond = _call("if", negative, _call("double", "NaN"), _call("ln", node.this))
    return _call("if", zero, _call("double", "-Infinity"), beyond)


def _list(node: exp.Expr) -> exp.Expr:
    """sqlglot would drop the ORDER BY, and Spark drops NULL items and sorts NULL keys first."""
    order = node.this
    if isinstance(order, exp.Anonymous) and order.name == "named_struct":
        return _call("collect_list", order)  # in no order on either engine, and never NULL
    if not isinstance(order, exp.Order) or isinstance(order.this, exp.Distinct):
        raise _refusal(node)
    if any(key.args.get("desc") for key in order.expressions):
        raise _refusal(node)
    fields: list[exp.Expr | str] = []
    for number, key in enumerate(order.expressions):
        late = _call("isnotnull" if key.args.get("nulls_first") else "isnull", key.this)
        fields += [f"late{number}", late, f"key{number}", key.this]
    gathered = _call("collect_list", _call("named_struct", *fields, "item", order.this))
    return exp.Dot(this=_call("sort_array", gathered), expression=exp.to_identifier("item"))


def _field(node: exp.Expr) -> exp.Expr:
    """A field of a struct, and not a named argument."""
    if not isinstance(node.parent, exp.Struct):
        raise _refusal(node)
    return node


def _struct(node: exp.Expr) -> exp.Expr:
    fields = (part for field in node.expressions for part in (field.this.name, field.expression))
    return _call("named_struct", *fields)


def _bracket(node: exp.Expr) -> exp.Expr:
    """DuckDB counts from 1, and gives NULL past the end."""
    [index] = node.expressions
    if not isinstance(index, exp.Slice):
        return _call("try_element_at", node.this, exp.cast(index, "int"))
    first, last = index.this, index.expression
    if not first or not last or index.args.get("step") or exp.Neg in (type(first), type(last)):
        raise _refusal(node)
    size = _call("greatest", exp.paren(last) - exp.paren(first) + 1, 0)
    return _call("slice", node.this, first, size)


def _range(node: exp.Expr) -> exp.Expr:
    if node.args.get("step") or not isinstance(node.parent, exp.Explode):
        raise _refusal(node)
    return node


def _epoch(node: exp.Expr) -> exp.Expr:
    """DuckDB's epoch_ms goes either way between a number and a timestamp."""
    kinds = (kind for kind in node.this.find_all(exp.DataType))
    if any(kind.is_type(*exp.DataType.TEMPORAL_TYPES) for kind in kinds):
        return _call("unix_millis", node.this)
    return node


def _replace_all(node: exp.Expr) -> exp.Expr:
    """Spark replaces every match; DuckDB only the first, unless told."""
    if node.text("modifiers") != "g" and not node.text("expression").endswith("$"):
        raise _refusal(node)
    return _call("regexp_replace", node.this, node.expression, node.args["replacement"])


def _function(node: exp.Expr) -> exp.Expr:
    name, arguments = node.name.lower(), node.expressions
    if name == "error":
        return _call("raise_error", *arguments)
    if name == "try_strptime":
        pattern = format_time(arguments[1].name, _CLOCK_FIELDS) or "%"
        if "%" not in pattern:
            return _call("try_to_timestamp", arguments[0], pattern)
    raise _refusal(node)


def _window(node: exp.Expr) -> exp.Expr:
    """Spark would take `over trip - x` for a window named trip-x."""
    return exp.paren(node) if node.arg_key != "windows" and node.args.get("alias") else node


def _explode(node: exp.Expr) -> exp.Expr:
    select = node.parent_select
    if select is None or select.args.get("group") or select.args.get("distinct"):
        raise _refusal(node)
    return node


def _select(node: exp.Expr) -> exp.Expr:
    """Several unnests in one SELECT step through their lists together."""
    assert isinstance(node, exp.Select)
    for table in node.find_all(exp.Table):
        if table.db:
            table.set("alias", table.args.get("alias") or exp.TableAlias(this=table.this.copy()))
            table.set("this", exp.to_identifier(spark_name(f"{table.db}.{table.name}")))
            table.set("db", None)
    unnests = [found for item in node.expressions for found in item.find_all(exp.Explode)]
    if not unnests:
        return node
    if any(item.find(exp.Window, exp.AggFunc) for item in node.expressions):
        raise _refusal(unnests[0])
    names = [exp.to_identifier(f"unnested_{number}") for number in range(len(unnests))]
    lists = _call("arrays_zip", *(unnest.this for unnest in unnests))
    for unnest, name in zip(unnests, names, strict=True):
        unnest.replace(exp.column(name.copy()))
    for star in (item for item in node.expressions if isinstance(item, exp.Star)):
        star.set("except_", [exp.column(name.copy()) for name in names])
    alias = exp.TableAlias(this=exp.to_identifier("unnested"), columns=names)
    node.append("laterals", exp.Lateral(this=_call("inline", lists), view=True, alias=alias))
    return node


_REWRITES: dict[str, Callable[[exp.Expr], exp.Expr]] = {
    "Anonymous": _function,
    "ArgMax": _extreme,
    "ArgMin": _extreme,
    "ArrayAgg": _list,
    "ArrayConcat": _concatenated,
    "Bracket": _bracket,
    "Cast": _cast,
    "TryCast": _cast,
    # Where DuckDB gives NULL or infinity for a zero divisor, Spark would stop.
    "Div": lambda node: _call("try_divide", node.this, node.expression),
    "Explode": _explode,
    "GenerateSeries": _range,
    # Of a list. Spark refuses it for text, loudly.
    "Length": lambda node: _call("size", node.this),
    "Literal": _literal,
    "Ln": _logarithm,
    # sqlglot would give an approximate percentile, or one that Spark cannot parse.
    "Median": lambda node: _call("percentile", node.this, exp.Literal.number(0.5)),
    "PercentileCont": lambda node: _call("percentile", node.this, node.expression),
    "PropertyEQ": _field,
    "RegexpReplace": _replace_all,
    "Select": _select,
    "Struct": _struct,
    "UnixToTime": _epoch,
    "Window": _window,
}
