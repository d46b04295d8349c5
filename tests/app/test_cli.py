import json
import shutil
import subprocess
import sys

import pyarrow.parquet as pq
import pytest
from builders import query
from pytest import approx

import probewave
from probewave._cli import main


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capfd.readouterr()

    return call


@pytest.fixture
def db(small_db, tmp_path):
    return shutil.copy(small_db, tmp_path / "copy.duckdb")


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from probewave._cli import main; main(['--help']); main(['run', '--help'])\n"
        "print({'numba', 'cvxpy', 'streamlit', 'pyspark', 'pandas'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "export-model" in out
    assert out.endswith("set()\n")


@pytest.mark.slow
def test_the_demo_is_labelled_and_running_twice_changes_nothing(cli):
    status, out, _ = cli("demo")
    assert status == 0
    assert all(text in out for text in ("SIMULATED", "Calibration: A =", "fused", "dashboard"))
    tables = "select count(*), sum(mean_pct) from density_errors"
    tables += " union all select count(*), 0 from points"
    before = query("demo.duckdb", tables)
    assert cli("demo")[0] == 0
    assert query("demo.duckdb", tables) == [approx(row) for row in before]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--bin-length 400", "with its unit"),
        ("--bin-length 4s", "such as 400ft"),
        ("--bin-duration 0s", "above zero"),
        ("--penetrations 50", "at most 1"),
        ("--sampling-periods 0.0001s", "whole number of milliseconds"),
        ("--from-x 2km --to-x 1km", "is not before"),
        ("--calibration 1,2", "A,B,RHO_JAM"),
        ("--pollutants soot", "choose from"),
        ("--seed nan", "give a number"),
        ("--memory-limit lots", "such as 4GB"),
        ("--bin-length 0.01m --bin-duration 10ms", "5,000,000 bins"),
        ("--bin-lenght 4m", "--bin-length"),
        ("--db nowhere.duckdb", "no such database"),
    ],
)
def test_a_senseless_setting_gets_one_line(cli, db, arguments, message):
    status, out, err = cli("build", "--db", db, *arguments.split())
    errors = [line for line in err.splitlines() if not line.startswith("[")]
    assert (status > 0, out, len(errors)) == (True, "", 1)
    assert message in errors[0]


def test_flags_come_before_the_settings_file_and_both_are_remembered(cli, db, tmp_path):
    config = tmp_path / "probewave.toml"
    config.write_text('bin-length = "50m"\nbin_duration = "9s"\npenetrations = [1]\n')
    assert cli("build", "--db", db, "--bin-duration", "6s")[0] == 0
    config.write_text('bin-lenght = "50m"\n')
    assert "Did you mean bin_length?" in cli("build", "--db", db)[2]
    config.unlink()
    assert cli("build", "--db", db, "--site", "O'Hare")[0] == 0
    layout = "select site, bin_length_m, bin_duration_s from bin_layout"
    assert query(db, layout) == [("O'Hare", 50, 6)]


def test_sql_formats(cli, small_db):
    sql = "select power_demand(20, 1).round(4) as kw, 'a,b' as text, null as nothing"
    sql += ", 'nan'::double as n"
    assert (
        cli("sql", "--db", small_db, sql, "--format", "csv")[1]
        == 'kw,text,nothing,n\n28.9992,"a,b",,nan\n'
    )
    assert json.loads(cli("sql", "--db", small_db, sql, "--format", "json")[1]) == [
        {"kw": 28.9992, "text": "a,b", "nothing": None, "n": None}
    ]
    assert "28.9992" in cli("sql", "--db", small_db, sql)[1]


def test_a_query_may_begin_with_a_comment(cli, small_db):
    done = cli("sql", "--db", small_db, "-- Two.\nselect 1 + 1 as n", "--format", "csv")
    assert done == (0, "n\n2\n", "")


def test_export_refuses_options_that_it_would_ignore(cli, small_db):
    status, _, error = cli("export", "--db", small_db, "-o", "p.parquet", "--lanes", "2")
    assert (status, "Give options such as --lanes with files" in error) == (1, True)


def test_export_shows_the_warnings_of_its_load(cli, tmp_path):
    rows = "".join(f"a,{t},{10 * t}\n" for t in range(20))
    (tmp_path / "t.csv").write_text(f"vehicle,t_s,x_m\n{rows}a,20,oops\n")
    status, _, error = cli("export", "t.csv", "-o", "p.parquet")
    assert (status, "Warning: t.csv: 1 row set aside" in error) == (0, True)


def test_sql_writes_only_when_asked(cli, db):
    create = "create table mine as select 1"
    assert cli("sql", "--db", db, create) == (
        1,
        "",
        "Error: The database is open read-only. Add --write to change it.\n",
    )
    assert cli("sql", "--db", db, "--write", create)[0] == 0
    assert query(db, "from mine") == [(1,)]
    assert cli("sql", "--db", db, "from nothing")[2].count("\n") == 1


def test_sql_with_no_query_opens_a_prompt(cli, small_db, monkeypatch):
    lines = iter(["select oops;", "select 6 *", "7;", "exit"])
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda prompt: next(lines))
    status, out, err = cli("sql", "--db", small_db, "--format", "csv")
    assert (status, out.splitlines()[-1]) == (0, "42")
    assert "oops" in err


def test_plan_lists_what_suffices_by_cost_or_else_the_closest(cli, small_db):
    errors = query(
        small_db,
        "select 3600 * penetration / sampling_period_s, mean_pct from density_errors "
        "where truth = 'edie' and estimator = 'scaled_count' order by all",
    )
    found = probewave.plan(small_db, quantity="density", max_error=25, estimator="scaled_count")
    assert [(row["reports_per_vehicle_hour"], row["mean_pct"]) for row in found] == [
        approx(row) for row in errors if row[1] <= 25
    ]
    [closest] = probewave.plan(small_db, quantity="hc", max_error=1e-6)
    assert not closest["sufficient"]
    assert (
        "none of the options"
        in cli("plan", "--db", small_db, "--quantity", "a", "--max-error", "0.001")[1]
    )
    assert "which has" in cli("plan", "--db", small_db, "--quantity", "joy", "--max-error", "5")[2]


def test_exported_points_load_again_unchanged(cli, small_db):
    assert cli("export", "--db", small_db, "-o", "points.parquet")[0] == 0
    assert cli("load", "points.parquet", "--db", "again.duckdb")[0] == 0
    points = "select recording, vehicle, t_s, x_m, lane from points order by all"
    assert query("again.duckdb", points) == query(small_db, points)
    assert pq.read_metadata("points.parquet").num_rows == len(query(small_db, points))
    assert "not built" in cli("sql", "--db", "again.duckdb", "from true_bins")[2]
