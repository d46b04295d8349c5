"""What is done to a model's query on its way to DuckDB changes no result."""

import duckdb
import pytest

from probewave.sql.catalog import parse
from probewave.sql.compose import to_duckdb


@pytest.mark.parametrize(
    ("order", "shared"), [("t", True), ("t desc", False), ("t % 2, t", False)], ids=str
)
def test_lists_that_share_a_sort_are_the_same(order, shared):
    sql = f"""
        select n % 50 as track, list(n order by {order}) as a, list(lane order by {order}) as b
        from shuffled group by 1 order by 1
    """
    rewritten = to_duckdb(parse(sql).copy())
    assert ("list_grade_up" in rewritten) == shared
    with duckdb.connect(config={"threads": 4}) as con:  # several threads add to each list
        con.execute(
            "create table shuffled as select n, n * 7919 % 250007 as t, nullif(n % 3, 0) as lane "
            "from range(250000) as numbers (n)"
        )
        assert con.execute(rewritten).fetchall() == con.execute(sql).fetchall()
