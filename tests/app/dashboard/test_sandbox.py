import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import duckdb
import pytest
from builders import query

from probewave._dashboard import guard, sandbox
from probewave._dashboard.sandbox import Limits
from probewave._errors import ProbewaveError
from probewave._store.database import attach

# {near} is the database's folder. Each of these must also fail with the check of the text left out.
FORBIDDEN = [
    "create table mine as select 1",
    "delete from internal.recordings",
    "drop view points",
    "copy (select 1) to '{near}/written.csv'",
    "export database '{near}/exported'",
    "attach '{near}/attached.duckdb'",
    "from '{near}/private.csv'",
    "from read_csv('{near}/private.csv')",
    "from read_text('{near}/private.csv')",
    "from '{near}/parquet-1/../private.csv'",
    "from glob('{near}/*')",
    "install '{near}/private.duckdb_extension'",
    "load '{near}/private.duckdb_extension'",
    "set enable_external_access = true",
    "set allowed_directories = ['{near}']",
    "set memory_limit = '100GB'",
    "reset lock_configuration",
]
# The connection would run these, so the check of the text must refuse them.
NOT_ONE_QUERY = [
    "",
    "-- nothing",
    "select 1; select 2",
    "select 1; create temporary table mine as select 1",
    "select 1 into mine",
    "explain analyze create temporary table mine as select 1",
    "call enable_logging()",
    "from enable_logging()",
    "from query('select 1')",
    "pragma version",
]


def rows(db, sql, **limits):
    return [tuple(row.values()) for row in sandbox.run(db, sql, Limits(**limits)).table.to_pylist()]


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture(params=["loaded_db", "spark_db"])
def db(request):
    db = request.getfixturevalue(request.param)
    (db.parent / "private.csv").write_text("word\nhidden\n")
    return db


def test_nothing_is_written_read_attached_installed_or_set(db):
    before = contents(db.parent)
    with guard.locked_connection(db, 500) as con:
        for sql in (text.format(near=db.parent) for text in FORBIDDEN):
            with pytest.raises(ProbewaveError, match=r"only reads|out of reach|not available"):
                sandbox.run(db, sql)
            with pytest.raises(duckdb.Error, match=r"read-only|Permission|locked"):
                con.execute(sql).fetchall()
    assert contents(db.parent) == before


@pytest.mark.parametrize("sql", NOT_ONE_QUERY)
def test_only_one_plain_query_is_run(loaded_db, sql):
    with pytest.raises(ProbewaveError, match=r"one query|only reads|not available"):
        sandbox.run(loaded_db, sql)


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("select 'drop table x; --' as text; -- a remark", [("drop table x; --",)]),
        ("from range(3) select sum(range)::int", [(3,)]),
        ("values (1, 'a')", [(1, "a")]),
        ("select 1 as a, 2 as a", [(1, 2)]),
        ("select [1, 2], date '2005-04-13', null", [("[1, 2]", "2005-04-13", None)]),
        ("select 'abc' glob 'a*'", [(True,)]),
        ("pivot (values ('a', 1), ('b', 2)) t(k, v) on k using max(v)", [(1, 2)]),
        ("select round(power_demand(20, 1), 4)", [(28.9992,)]),
    ],
)
def test_ordinary_queries_are_answered(loaded_db, sql, expected):
    assert rows(loaded_db, sql) == expected


def test_the_schema_can_be_asked_for(loaded_db):
    assert ("points",) in rows(loaded_db, "show tables")
    assert "x_m" in [row[0] for row in rows(loaded_db, "describe points")]
    assert "x_m" in [row[0] for row in rows(loaded_db, "summarize points")]


def test_a_mistake_gets_duckdbs_own_message(loaded_db):
    with pytest.raises(ProbewaveError, match='Did you mean "points"'):
        sandbox.run(loaded_db, "from pionts")
    with pytest.raises(ProbewaveError, match="syntax error"):
        sandbox.run(loaded_db, "select * from points where")


def test_sparks_folder_is_read_but_not_written(spark_db, small_db):
    sql = "select count(*), round(sum(v_mps), 3) from ground_truth"
    assert rows(spark_db, sql) == query(small_db, sql)
    folder = spark_db.parent / "parquet-1"
    before = contents(folder)
    for sql in (
        "copy (select 1) to '{}/new.csv'",
        "copy (pivot recordings on site) to '{}/new.csv'",
        "attach '{}/new.duckdb'",
    ):
        with pytest.raises(ProbewaveError, match="only reads"):
            sandbox.run(spark_db, sql.format(folder))
    assert contents(folder) == before


def test_a_folder_beside_sparks_or_linked_from_it_is_out_of_reach(spark_db):
    beside = spark_db.parent / "parquet-10"
    beside.mkdir()
    (beside / "private.csv").write_text("word\nhidden\n")
    (spark_db.parent / "parquet-1" / "link.csv").symlink_to(beside / "private.csv")
    for path in ("parquet-10/private.csv", "parquet-1/link.csv"):
        with pytest.raises(ProbewaveError, match="out of reach"):
            sandbox.run(spark_db, f"from '{spark_db.parent / path}'")


def test_a_bracket_in_sparks_path_reaches_no_folder_that_it_would_match(spark_db):
    own = spark_db.parent / "parquet-1"
    matched, twin = (own.parents[1] / name / "parquet-1" for name in ("run1", "run[[]1]"))
    matched.mkdir(parents=True)
    (matched / "private.csv").write_text("word\nhidden\n")
    assert rows(spark_db, "select count(*) > 0 from points") == [(True,)]
    for folder in (own, matched):
        for sql in ("from '{}/private.csv'", "from read_text('{}/*.csv')", "from glob('{}/pr*')"):
            with suppress(ProbewaveError):
                assert rows(spark_db, sql.format(folder)) == [], sql.format(folder)
    # DuckDB would read a folder that is named as the escaped pattern.
    matched.parent.rename(twin.parent)
    try:
        with pytest.raises(ProbewaveError, match="Rename it"):
            sandbox.run(spark_db, f"from '{twin}/private.csv'")
    finally:
        shutil.rmtree(twin.parent)


def test_a_missing_spark_folder_is_named(spark_db, tmp_path):
    db = shutil.copy(spark_db, tmp_path / "moved.duckdb")
    with attach(db, "read_write", {}) as con:
        con.execute("update internal.external_data set folder = ?", [f"{tmp_path}/gone"]).fetchall()
    with pytest.raises(ProbewaveError, match="gone, which is missing"):
        sandbox.run(db, "from points")


def test_rows_are_limited_and_the_cut_is_reported(loaded_db):
    whole = sandbox.run(loaded_db, "from range(5)", Limits(rows=5))
    assert (whole.table.num_rows, whole.cut) == (5, False)
    cut = sandbox.run(loaded_db, "from range(1000000000000)", Limits(rows=5))
    assert (cut.table["range"].to_pylist(), cut.cut) == ([0, 1, 2, 3, 4], True)
    with pytest.raises(ProbewaveError, match="over 50 MB"):
        sandbox.run(loaded_db, "select repeat('x', 1000000) from range(51)")


def test_ten_users_at_once_each_get_their_own_answer(small_db):
    points = query(small_db, "select x_m from points")

    def ask(user):
        return rows(small_db, f"select {user}, count(*) from points where x_m < {30 * user}")

    with ThreadPoolExecutor(10) as pool:
        answers = list(pool.map(ask, range(10)))
    assert answers == [[(user, sum(x < 30 * user for (x,) in points))] for user in range(10)]


def test_time_and_memory_are_limited_and_the_next_query_works(loaded_db):
    with pytest.raises(ProbewaveError, match=r"stopped after 0\.2 s"):
        rows(loaded_db, "select sum(hash(range)) from range(1000000000000)", seconds=0.2)
    assert rows(loaded_db, "select 42") == [(42,)]
    # Where the allocation that fails is not DuckDB's own, the worker dies before it can say why.
    with pytest.raises(ProbewaveError, match=r"over 50 MB of memory|for lack of memory"):
        rows(loaded_db, "select count(distinct range) from range(100000000)", memory_mb=50)
    assert rows(loaded_db, "select 43") == [(43,)]


def test_running_out_of_memory_while_opening_is_not_blamed_on_the_file(loaded_db, monkeypatch):
    def exhausted(*_):
        raise duckdb.OutOfMemoryException("Allocation failure")

    monkeypatch.setattr("probewave._store.database.attach", exhausted)
    with pytest.raises(guard.OutOfMemoryError, match="over 50 MB of memory"):
        guard.answer(str(loaded_db), "select 1", 10, 50)
