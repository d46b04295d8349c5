"""The summary and `plan` on a long road in free flow, where most bins are nearly empty."""

import numpy as np
import pyarrow as pa
import pytest
from builders import query
from pytest import approx
from streamlit.testing.v1 import AppTest

import probewave
from probewave._cli import main
from probewave._dashboard.server import DB_VARIABLE, SCRIPT


@pytest.fixture(scope="module")
def light(tmp_path_factory):
    rng, t = np.random.default_rng(0), np.arange(90.0)
    cars = [
        pa.table(dict(vehicle=[car] * 90, t_s=t + 5 * car, x_m=v * t + np.sin(t / 7)))
        for car, v in enumerate(rng.uniform(28, 36, 40))
    ]
    db = tmp_path_factory.mktemp("light") / "light.duckdb"
    study = dict(traffic="complete", penetrations="20%", sampling_periods="1s", draws=2)
    return db, str(probewave.run(pa.concat_tables(cars), db, **study))


def test_the_summary_leads_with_the_weighted_error_and_leaves_method_1_out(light):
    db, summary = light
    [(weighted, mean)] = query(
        db,
        "select weighted_pct, mean_pct from density_errors "
        "where estimator = 'site_mean' and truth = 'edie'",
    )
    assert f" {weighted:.1f}%" in summary
    assert f" {mean:.1f}%" not in summary
    assert "Nearly empty bins" in summary
    assert "(Method 1)" not in summary


def test_the_report_on_the_paper_scores_no_method_that_is_held_at_a_bound(light, tmp_path):
    [path] = probewave.report("paper", db=light[0], out=tmp_path, format="md")
    page = path.read_text(encoding="utf-8")
    assert "| Acceleration" in page
    assert "Density, Method" not in page and "Deviation, Method" not in page


@pytest.mark.slow
def test_nor_does_the_dashboard(light, monkeypatch):
    monkeypatch.setenv(DB_VARIABLE, str(light[0]))
    app = AppTest.from_file(str(SCRIPT), default_timeout=120)
    app.switch_page("views/accuracy.py").run()
    charts = [pa.ipc.open_stream(c.proto.data.data).read_all() for c in app.get("vega_lite_chart")]
    [bars] = [table.to_pylist() for table in charts if "quantity" in table.column_names]
    assert len([row for row in bars if row["series"] == "This site"]) == 4  # v, a, HC and power
    app.toggle[-1].set_value(True).run()
    assert not app.exception and len(set(app.dataframe[-1].value.iloc[:, 0])) == 4
    app.switch_page("views/vehicle.py").run()
    assert any("A method is not scored" in caption.value for caption in app.caption)


def test_plan_answers_for_a_corridors_bins_and_leaves_the_database_alone(light):
    db, _ = light
    before = db.read_bytes()
    corridor = dict(bin_length="200m", bin_duration="60s", sampling_periods="30s,60s")
    found = probewave.plan(db, max_error=500, weighted=True, penetrations="50%", **corridor)
    assert [(r["sampling_period_s"], r["reports_per_vehicle_hour"]) for r in found] == [
        (60, approx(30)),
        (30, approx(60)),
    ]
    assert db.read_bytes() == before


def test_plan_judges_by_the_measure_asked_for(light, capsys):
    db, _ = light
    [row] = probewave.plan(db, max_error=1, estimator="site_mean")
    between = (row["mean_pct"] + row["weighted_pct"]) / 2
    asked = ["plan", "--db", str(db), "--estimator", "site_mean", "--max-error", str(between)]
    assert main(asked) == 0
    said = capsys.readouterr().out
    assert "none of the options" in said
    assert "add --weighted" in said
    assert main([*asked, "--weighted"]) == 0
    assert "these give" in capsys.readouterr().out
