import errno
import os

import pytest

from probewave import ProbewaveError, report
from probewave._reports import querying
from probewave._reports.running import run_now
from probewave._store.safe_write import writing


def lines(desk, path, **options):
    [file] = report(path, desk.db, out=desk.out, format="csv", **options)
    return file.read_text().splitlines()[1:]


def test_parameters_are_bound_and_not_pasted(desk):
    sql = "-- @table t\nselect $a as a;\nselect a, $a as b, '$a' as c from t"
    path = desk.write("a", sql, "@param a text = x")
    attack = "x' or 1=1 --"
    assert lines(desk, path, params={"a": attack}) == [f"{attack},{attack},$a"]


def test_a_report_can_call_the_udfs(desk):
    assert lines(desk, desk.write("a", "select round(power_demand(20, 1), 4)")) == ["28.9992"]


def test_times_are_in_the_zone_of_the_report(desk):
    path = desk.write("a", "select timezone('UTC', timestamp '2025-06-02 12:00')")
    assert lines(desk, path, timezone="Asia/Tokyo") == ["2025-06-02 21:00:00+09:00"]


def test_a_report_cannot_read_other_files(desk):
    path = desk.write("a", f"from read_text('{desk.mine / 'a.sql'}')")
    with pytest.raises(ProbewaveError, match="reads only the database"):
        lines(desk, path)


def test_a_load_goes_through_while_a_report_keeps_its_snapshot(desk, monkeypatch):
    desk.change_db("create table mine as select 1 as n")
    run_query = querying._run

    def load_first(*arguments):
        with writing(desk.db) as con:
            con.execute("update mine set n = 2").fetchall()
        return run_query(*arguments)

    path = desk.write("a", "from mine")
    monkeypatch.setattr(querying, "_run", load_first)
    assert [lines(desk, path), lines(desk, path)] == [["1"], ["2"]]


def test_a_query_that_never_ends_is_stopped(desk):
    desk.write("a", "select sum(hash(range)) from range(1000000000000000)")
    [entry] = run_now(desk.job(timeout_s=0.05))
    assert "raise --timeout" in entry.error


def test_a_full_disk_leaves_no_part_of_a_report(desk, monkeypatch):
    desk.write("a", "-- @query One\nselect 1;\n-- @query Two\nselect 2")
    calls, sync = iter(range(99)), os.fsync

    def fill_up(handle):
        if next(calls) == 1:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(handle)

    monkeypatch.setattr(os, "fsync", fill_up)
    [entry] = run_now(desk.job())
    assert "No space left" in entry.error
    assert [path.name for path in desk.out.iterdir() if path.suffix != ".lock"] == ["history.jsonl"]


def test_python_raises_after_writing_the_other_reports(desk, caplog):
    paths = [desk.write("a", "select error('on purpose')"), desk.write("b")]
    with pytest.raises(ProbewaveError, match=r"^a: .*on purpose"):
        report(paths, desk.db, out=desk.out, format="md")
    assert [name[0] for name in desk.files()] == ["b"]
    assert "on purpose" in caplog.text


def test_the_command_logs_a_failure_and_goes_on(desk):
    desk.write("a", "select 1 as n", "@chart bar x=n y=typo")
    desk.write("b")
    status, out, err = desk.cli("run", "a", "b", "--format", "md")
    assert (status, out) == (1, f"Wrote {desk.out / desk.files()[0]}\n")
    assert err.startswith("Error: a: the header names the column typo") and err.count("\n") == 1
    failed, written = desk.cli("history")[1].splitlines()
    assert "failed" in failed and "typo" in failed and desk.files()[0] in written


def test_once_runs_what_is_due_and_exits(desk):
    desk.write("a")
    arguments = ("schedule", "a", "--once", "--cron", "0 0 29 2 *", "--timezone", "Asia/Tokyo")
    assert desk.cli(*arguments)[1].startswith("Wrote")
    status, out, _ = desk.cli(*arguments)
    assert status == 0 and out.startswith("Nothing is due.") and out.endswith("-29 00:00 JST.\n")
    desk.write("b", "select nothing")
    assert desk.cli(*arguments, "b")[0] == 1


def test_list_shows_shipped_reports_and_the_users_in_their_place(desk):
    desk.write("paper", "select $n", "@schedule @daily", "@param n number = 2: How many.")
    desk.write("broken", "not sql")
    status, out, err = desk.cli("list")
    names = [line.split()[0] for line in out.splitlines() if not line.startswith(" ")]
    assert names == [
        "accuracy",
        "congestion",
        "emissions",
        "monthly",
        "morning",
        "paper",
        "quality",
    ]
    assert "paper  [@daily]" in out and "How many. Default: 2." in out
    assert status == 1 and err.startswith("Error: broken.sql")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("run nope", "Choose from accuracy"),
        ("run a --param typo=1", "has a parameter typo"),
        ("run a --param n", "NAME=VALUE"),
        ("run a --format pdf", "not a format"),
        ("run a --timezone Nowhere", "not a time zone"),
        ("run a --timeout 0", "above 0"),
        ("run a --db missing.duckdb", "no such database"),
        ("run a --reports missing", "cannot be listed"),
        ("run a --out mine/a.sql", "could not be written"),
        ("schedule a --once", "has no schedule"),
        ("schedule --once --model m.json", "Add --watch"),
        ("schedule --once --watch out", "same folder"),
    ],
)
def test_bad_input_gets_one_line(desk, monkeypatch, arguments, complaint):
    desk.write("a")
    monkeypatch.chdir(desk.mine.parent)
    status, out, err = desk.cli(*arguments.split())
    assert (status, out, err.count("\n"), desk.files()) == (1, "", 1, [])
    assert complaint in err
