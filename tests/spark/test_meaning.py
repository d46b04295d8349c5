"""Each rewrite of the translator, on a case where a word-for-word translation goes wrong."""

import math

import duckdb
import pytest
import sqlglot

from probewave.sql.to_spark import to_spark

GIVEN = "(values (3, 0.5), (1, 2.5), (4, 7.0), (2, null)) as given (t, x)"
ROWS = f"(select *, (t + 4) / 2.2 as y from {GIVEN}) as measured"


@pytest.mark.parametrize(
    ("select", "expected"),
    [
        ("list(x::double order by t)", [2.5, None, 0.5, 7.0]),
        ("quantile_cont(t, 0.25)", 1.75),
        ("median(t)", 2.5),
        ("(max(t) / 2.4)::integer", 2),
        ("sum(t) / 4", 2.5),
        ("list(t order by t)[1]", 1),
        ("list(t order by t)[9]", None),
        ("list(t order by t)[2:3]", [2, 3]),
        ("arg_max(x::double, -abs(t - 2.1))", 0.5),
        ("arg_min(x::double, abs(t - 1.9))", 2.5),
        ("list(t order by x)", [3, 1, 4, 2]),
        ("list(t order by x nulls first)", [2, 3, 1, 4]),
        ("list_concat([1], case when min(t) > 1 then [2] end)", [1]),
        ("max(y)::integer", 4),
        ("try_cast(min(y) as bigint)", 2),
        ("max(t + 9007199254740993)::bigint", 9007199254740997),
        ("ln(min(t) - 1)", -math.inf),
        ("ln(-min(t))", pytest.approx(math.nan, nan_ok=True)),
        ("ln(max(t))", pytest.approx(math.log(4))),
        ("min(t) / 3.0 * 1e9", pytest.approx(1e9 / 3, rel=1e-14)),
    ],
)
def test_both_engines_agree(spark, select, expected):
    sql = f"select {select} from {ROWS}"
    [(on_spark,)] = spark.sql(to_spark(sqlglot.parse_one(sql, read="duckdb"))).collect()
    [(on_duckdb,)] = duckdb.execute(sql).fetchall()
    assert on_spark == expected
    assert on_duckdb == expected
