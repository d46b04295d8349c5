"""The two promises: programs written for a release keep working, and what it stored still opens.

Each folder beside this file was recorded by `surface.py` with the release that it is named after.
"""

import gzip
import json
import shutil
from pathlib import Path

import pytest
from builders import query
from promises import surface

import probewave
from probewave._cli import main

RELEASE = Path(__file__).parent / "f9156de"
RECORDED = json.loads((RELEASE / "surface.json").read_text())
# A closer estimate is no break. These hold the fused estimator's figures, or rest on them.
ESTIMATED = {
    *("estimated_bins", "estimated_emissions", "estimate_summary", "estimate_warnings"),
    *("density_errors", "probe_bins", "plan_options"),
}


def unpacked(name, folder):
    db = folder / f"{name}.duckdb"
    db.write_bytes(gzip.decompress((RELEASE / f"{db.name}.gz").read_bytes()))
    return db


def same(figures):
    return {
        key: None if value is None else pytest.approx(value, rel=1e-6, abs=1e-6, nan_ok=True)
        for key, value in figures.items()
    }


def assert_results(db, job, but=()):
    found = surface.results(db, RECORDED["columns"])
    for name, figures in RECORDED[job].items():
        if name not in but:
            assert found[name] == same(figures), name


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    surface.study(db := tmp_path_factory.mktemp("promises") / "study.duckdb")
    return db


def test_every_flag_is_still_taken_in_the_same_way():
    now = surface.flags()
    for command, flags in RECORDED["flags"].items():
        for name, then in flags.items():
            flag = now[command][name]
            assert flag["switch"] == then["switch"], (command, name)
            assert flag["many"] >= then["many"], (command, name)
        required = {name for name, flag in now[command].items() if flag["required"]}
        assert all(flags[name]["required"] for name in required), command


def test_every_call_still_fits_its_signature():
    now = surface.signatures()
    for function, then in RECORDED["signatures"].items():
        parameters = {p["name"]: p for p in now[function]}
        in_order = [p["name"] for p in then if p["kind"] == "POSITIONAL_OR_KEYWORD"]
        assert list(parameters)[: len(in_order)] == in_order, function
        for old in then:
            new = parameters.pop(old["name"])
            assert new["kind"] == old["kind"], (function, old)
            assert old["default"] in (None, new["default"]), (function, old)
        assert all(p["default"] or "VAR" in p["kind"] for p in parameters.values()), function


def test_a_study_has_the_same_columns_functions_and_results(studied):
    now = surface.columns(studied)
    for name, columns in RECORDED["columns"].items():
        assert now[name][: len(columns)] == columns, name
    functions = surface.functions(studied)
    for name, parameters in RECORDED["functions"].items():
        assert functions[name] == parameters, name
    assert_results(studied, "study", but=ESTIMATED)


def test_the_studys_other_estimators_score_the_same(studied, tmp_path):
    errors = "select estimator, sum(mean_pct) from density_errors group by 1"
    then, now = dict(query(unpacked("study", tmp_path), errors)), dict(query(studied, errors))
    assert now.pop("fused") <= 1.1 * then.pop("fused")
    assert now == same(then)


def test_an_estimate_with_its_model_file_has_the_same_columns_and_bins(tmp_path):
    surface.estimate(db := tmp_path / "new.duckdb", RELEASE / "model.json")
    now = surface.columns(db)
    for name, columns in RECORDED["columns"].items():
        assert now[name][: len(columns)] == columns, name
    found = surface.results(db, RECORDED["columns"])
    for name in ("points", "recordings", "ground_truth", "bin_layout", "rejected_rows"):
        assert found[name] == same(RECORDED["estimate"][name]), name
    bins, then = found["estimated_bins"], RECORDED["estimate"]["estimated_bins"]
    for column in ("rows", "t_start_s", "x_start_m"):
        assert bins[column] == pytest.approx(then[column])
    for column in ("speed_mps", "density_vpm", "flow_vps", "hc_gps"):
        assert bins[column] == pytest.approx(then[column], rel=0.1), column


@pytest.mark.parametrize("job", ["study", "estimate"])
def test_its_database_opens_whole_and_reports_without_a_write(job, tmp_path):
    db = unpacked(job, tmp_path)
    before = db.read_bytes()
    assert_results(db, job)
    assert len(probewave.report(db=db, out=tmp_path / "reports")) >= 5
    if job == "study":
        assert probewave.plan(db, max_error=50)[0]["sufficient"]
        written = probewave.export_model(db, tmp_path / "model.json")
        assert json.loads(written.read_text())["site"] == "wavy"
    assert probewave.export(tmp_path / "points.parquet", db=db) == RECORDED[job]["points"]["rows"]
    assert db.read_bytes() == before


def test_its_study_builds_again_to_the_same_results(tmp_path):
    probewave.build(db := unpacked("study", tmp_path))
    assert_results(db, "study", but=ESTIMATED)


def test_its_estimate_builds_again_with_the_scales_that_it_stored(tmp_path):
    probewave.build(db := unpacked("estimate", tmp_path))
    [(scale, bins)] = query(db, "select scale, bins from estimate_summary")
    assert (scale, bins) == ("model, detector", RECORDED["estimate"]["estimated_bins"]["rows"])


def test_its_database_takes_more_data_and_keeps_its_settings_and_the_users_table(tmp_path):
    db = unpacked("with_own_table", tmp_path)
    held = "select count(*), round(sum(x_m), 3) from points union all select count(*), 0 from notes"
    before = query(db, held)
    assert before[0][0] > 1000
    probewave.run(surface.traffic(), db, site="new")
    assert query(db, "select distinct bin_duration_s from bin_layout") == [(5,)]
    probewave.drop("new-1", db)
    assert query(db, held) == before


def test_its_report_history_is_read(tmp_path, capsys):
    shutil.copy(RELEASE / "history.jsonl", tmp_path)
    assert main(["report", "history", "--out", str(tmp_path)]) == 0
    assert "quality" in capsys.readouterr().out
