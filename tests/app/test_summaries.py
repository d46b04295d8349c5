"""What the command line tells a user, and whether the steps that it suggests work."""

import shlex
from datetime import timedelta

import pyarrow as pa
import pytest
from clocked_probes import EVENING, probes

import probewave
from probewave._cli import main

DAILY = dict(daily=True, site="a9", penetration="10%")


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    db = tmp_path_factory.mktemp("summaries") / "day.duckdb"
    return probewave.estimate(probes(minutes=15), db, **DAILY)


def suggestions(summary):
    steps = summary.lines[summary.lines.index("Try next:") + 1 :]
    return [shlex.split(line)[1:] for line in steps if line.split()[1] != "dashboard"]


def test_a_days_co2_says_when_it_has_no_trucks(day, tmp_path):
    assert "CO2 counts every vehicle as a car" in str(day)
    db = tmp_path / "trucks.duckdb"
    db.write_bytes(day.db.read_bytes())
    rebuilt = probewave.build(db, truck_share="8%")
    assert rebuilt.lines[0] == "a9" and "t CO2" in str(rebuilt) and "as a car" not in str(rebuilt)


def test_delay_from_speeds_alone_comes_with_a_caution(day, tmp_path):
    unscaled = probewave.estimate(probes(minutes=15), tmp_path / "speeds.duckdb", daily=True)
    assert "may be too low" in str(unscaled) and "too low" not in str(day)


def test_the_query_suggested_for_days_shows_their_delay(day, capfd):
    [command] = suggestions(day)
    assert main([*command, "--format", "csv"]) == 0
    header, row = capfd.readouterr().out.splitlines()
    assert header.endswith("delay_vehicle_hours") and row.startswith("a9,1,2026-03-02,")


def test_a_day_of_counts_alone_claims_no_stretch_of_road(tmp_path):
    times = [EVENING + timedelta(minutes=5 * n) for n in range(6)]
    counts = pa.table(dict(time=times, x_m=[500] * 6, count=[80, 91, 85, 78, 96, 88]))
    summary = str(probewave.estimate(db=tmp_path / "counts.duckdb", detector=counts))
    assert "no speeds" in summary and "in bins of" not in summary


def test_a_study_too_sparse_to_score_suggests_only_what_works(tmp_path, capfd):
    summary = probewave.run(probes(minutes=5), tmp_path / "sparse.duckdb", traffic="subset")
    [command] = suggestions(summary)
    assert main([*command, "--format", "csv"]) == 0
    assert len(capfd.readouterr().out.splitlines()) == 21


@pytest.mark.parametrize(
    ("of_days", "sql", "remedy"),
    [
        (True, "from density_errors", "probewave run"),
        (True, "from true_bins_at(bin_length_m := 50)", "probewave run"),
        (False, "from Corridor_Days", "estimate --daily"),
        (False, "from bottleneck_ranking('2026-03-02', '2026-03-13')", "estimate --daily"),
        (False, "from corridor_dais", "does not exist"),
    ],
)
def test_a_relation_of_the_other_kind_of_database_is_explained(
    day, small_db, capfd, of_days, sql, remedy
):
    assert main(["sql", "--db", str(day.db if of_days else small_db), sql]) == 1
    [line] = capfd.readouterr().err.splitlines()
    assert remedy in line


def test_the_history_keeps_its_columns_in_line(small_db, tmp_path, capfd):
    out = ["--out", str(tmp_path / "out")]
    for name in ("a", "a_report_with_a_very_long_name"):
        (path := tmp_path / f"{name}.sql").write_text("-- @title One\nselect 1 as n;")
        assert (
            main(["report", "run", str(path), "--db", str(small_db), "--format", "md", *out]) == 0
        )
    capfd.readouterr()
    main(["report", "history", *out])
    short, long = capfd.readouterr().out.splitlines()
    assert short.index(" s  ") == long.index(" s  ")
