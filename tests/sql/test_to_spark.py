"""What can be checked of the translation without Spark. tests/spark checks its meaning."""

import pytest
import sqlglot

from probewave.sql.catalog import models
from probewave.sql.compose import expand
from probewave.sql.to_spark import TranslationError, to_spark
from probewave.udfs.registry import udfs


def translated(sql):
    return to_spark(sqlglot.parse_one(sql, read="duckdb"), udfs())


def test_every_table_and_view_translates():
    stored = [model for model in models().values() if model.kind in ("table", "view")]
    assert len(stored) > 80
    for model in stored:
        assert "internal." not in to_spark(expand(model), udfs()), model.name


def test_a_list_keeps_its_order():
    assert translated("select list(x order by t) from a") == (
        "SELECT SORT_ARRAY(COLLECT_LIST(NAMED_STRUCT('late0', ISNULL(t), 'key0', t, 'item', x)))"
        ".item FROM a"
    )


def test_a_quantile_is_exact():
    assert translated("select quantile_cont(x, 0.95) from a") == (
        "SELECT PERCENTILE(x, CAST(0.95 AS DOUBLE)) FROM a"
    )


@pytest.mark.parametrize(
    "select",
    [
        "list(x)",
        "list(x order by t desc)",
        "hash(x)",
        "mad(x)",
        "quantile_disc(x, 0.5)",
        "x[:-1]",
        "regexp_replace(x, 'a', 'b')",
        "a_function_of_the_user(x)",
        "unnest(x), sum(y) over ()",
    ],
)
def test_what_might_change_its_meaning_is_refused(select):
    with pytest.raises(TranslationError, match="no sure translation"):
        translated(f"select {select} from a")
