"""The study and the estimate are built apart, and agree in a database that holds both."""

import shutil

import pyarrow as pa
import pytest
from builders import query
from pytest import approx

import probewave
from probewave._store import building
from probewave.sql.catalog import built_models
from probewave.sql.compose import duckdb_sql

PROBES = pa.Table.from_pylist(
    [
        dict(vehicle=car, t_s=9.0 * car + t, x_m=(8 + car) * t + t % 2)
        for car in range(6)
        for t in range(40)
    ]
)
STUDIED = ("vehicle_errors", "probe_kinematics", "deviation_bins", "calibration", "true_bins")


def counts(db):
    return {name: query(db, f"select count(*) from {name}")[0][0] for name in STUDIED}


@pytest.fixture(scope="module")
def estimated(tmp_path_factory):
    db = tmp_path_factory.mktemp("parts") / "probes.duckdb"
    steps = []
    probewave.estimate(PROBES, db, penetration=0.1, progress=steps.append)
    assert not [step for step in steps if step.startswith(("Scoring", "Sampling", "Calibrating"))]
    return db


def test_an_estimate_is_not_studied(estimated):
    assert counts(estimated) == dict.fromkeys(STUDIED, 0)
    assert query(estimated, "from vehicle_errors_at(5)") == []
    assert query(estimated, "select count(speed_mps) > 0 from estimated_bins") == [(True,)]


def test_the_tables_left_empty_are_those_whose_queries_give_nothing(estimated, small_db):
    for db, part in ((estimated, "6_study"), (small_db, "7_estimate/2_traffic")):
        with probewave.connect(db) as con:
            working = building.tables_with_work(con)
            idle = [m for m in built_models() if m.kind == "table" and m not in working]
            assert any(model.stage.startswith(part) for model in idle)
            for model in idle:
                assert con.execute(duckdb_sql(model.name)).fetchall() == [], model.name


def test_probes_added_to_a_study_leave_it_as_it_was(small_db, estimated, tmp_path):
    db = shutil.copy(small_db, tmp_path / "both.duckdb")
    probewave.estimate(PROBES, db, penetration=0.1, site="probes")
    assert counts(db) == counts(small_db)
    errors = "select sum(mean_pct) from density_errors"
    assert query(db, errors) == [approx(query(small_db, errors)[0])]
    assert query(db, "select distinct site from estimate_summary") == [("probes",)]


def test_run_studies_the_probes_of_an_estimate_and_keeps_that(estimated, tmp_path):
    db = shutil.copy(estimated, tmp_path / "both.duckdb")
    probewave.run(PROBES, db)
    assert all(counts(db).values())
    speeds = "select count(*), sum(speed_mps) from estimated_bins"
    assert query(db, speeds) == [approx(query(estimated, speeds)[0])]
