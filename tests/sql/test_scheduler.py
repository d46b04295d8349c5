import threading
from functools import partial

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

from probewave.sql.scheduler import Cursors, side_by_side

PATIENCE_S = 60
ENDLESS = "select sum(hash(range)) from range(1000000000000000)"


@given(st.lists(st.tuples(st.sets(st.integers(0, 11)), st.integers(0, 3)), max_size=12))
def test_every_job_runs_once_and_after_all_the_jobs_of_its_inputs(graph):
    inputs = {f"m{n}": {f"m{i}" for i in read if i < n} for n, (read, _) in enumerate(graph)}
    jobs = {f"m{n}": count for n, (_, count) in enumerate(graph)}
    done = []

    def jobs_of(name):
        assert all(done.count(source) == jobs[source] for source in inputs[name])
        return [partial(done.append, name)] * jobs[name]

    side_by_side(dict(reversed(inputs.items())), jobs_of, 3)
    assert {name: done.count(name) for name in jobs} == jobs


def test_the_earliest_model_that_is_ready_goes_first():
    done = []
    inputs = {"a": {"stored"}, "b": {"a"}, "c": set()}
    side_by_side(inputs, lambda name: [partial(done.append, name)], 1)
    assert done == ["a", "b", "c"]


def test_models_that_do_not_read_each_other_run_at_once():
    meeting, arrivals = threading.Barrier(3, timeout=PATIENCE_S), []
    inputs = dict.fromkeys("abc", frozenset())
    side_by_side(inputs, lambda _: [lambda: arrivals.append(meeting.wait())], 3)
    assert sorted(arrivals) == [0, 1, 2]


def test_models_that_read_each_other_are_refused():
    with pytest.raises(ValueError, match="wait for one another: a, b"):
        side_by_side({"a": {"b"}, "b": {"a"}}, lambda _: [], 2)


def test_a_failure_stops_the_query_under_way_and_starts_no_other():
    con, begun = duckdb.connect(), threading.Event()
    con.create_function("begun", lambda: begun.set() or 1, [], "integer", side_effects=True)
    cursors = Cursors(con.cursor)

    def fail():
        begun.wait(PATIENCE_S)
        cursors.run("select error('no good')")

    jobs = {
        "endless": partial(cursors.run, f"{ENDLESS} where range > (select begun())"),
        "failing": fail,
        "later": partial(cursors.run, "create table later as select 1"),
    }
    inputs = dict.fromkeys(jobs, frozenset())
    with pytest.raises(duckdb.Error, match="no good"):
        side_by_side(inputs, lambda name: [jobs[name]], 2, cursors.interrupt)
    assert con.execute("show tables").fetchall() == []
    with pytest.raises(duckdb.InterruptException):
        cursors.run("select 1")
