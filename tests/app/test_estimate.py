"""`estimate` and `export-model` as a user runs them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from builders import query, rows
from pytest import approx

import probewave
from probewave import ProbewaveError
from probewave._cli import main
from probewave._store.model_file import read_model

# Exported from the simulated demo, rounded and shortened. It must stay readable as it is.
VERSION_1 = Path(__file__).parent / "fixtures" / "model_v1.json"
BINS = dict(from_x="0m", to_x="400m", bin_length="100m", from_time="100s", to_time="300s")


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    """A fifth of 2 vehicles a second at 10 m/s, so 0.2 vehicles a metre. Each reports every 1 s."""
    folder = tmp_path_factory.mktemp("steady")
    vehicle, t = (axis.ravel() for axis in np.mgrid[:140, :400])
    x = 10 * t - 25.0 * vehicle + 2
    seen = (x >= -20) & (x <= 420)
    pq.write_table(
        pa.table(dict(vehicle=vehicle, t_s=t, x_m=x)).filter(seen), folder / "gps.parquet"
    )
    (folder / "loop.csv").write_text("t,x,q\n" + "".join(f"{t},150,2\n" for t in range(0, 400, 20)))
    summary = probewave.estimate(folder / "gps.parquet", folder / "steady.duckdb", **BINS)
    return folder, summary


@pytest.fixture
def again(steady, tmp_path):
    """Estimates the steady traffic once more, and gives its summary row and the warnings."""
    db = shutil.copy(steady[0] / "steady.duckdb", tmp_path)

    def estimate(**options):
        warnings = probewave.estimate(steady[0] / "gps.parquet", db, **options).warnings
        with probewave.connect(db) as con:
            return rows(con, "from estimate_summary")[0], " ".join(warnings)

    estimate.db = db
    return estimate


def column(db, name):
    return np.array(query(db, f"select {name} from estimated_bins"), float).ravel()


def test_with_no_scale_there_is_speed_and_word_of_what_density_needs(steady):
    folder, summary = steady
    assert column(folder / "steady.duckdb", "speed_mps") == approx([10] * 200)
    assert np.isnan(column(folder / "steady.duckdb", "density_vpm")).all()
    [warning] = summary.warnings
    assert all(word in warning for word in ("speed only", "--model", "--detector", "--penetration"))


def test_scales_apply_this_time_only(steady, again):
    found, warnings = again(detector=steady[0] / "loop.csv")
    assert (found["scale"], warnings) == ("detector", "")
    assert found["estimated_penetration"] == approx(0.2)
    assert column(again.db, "density_vpm") == approx([0.2] * 200, rel=0.02)
    assert column(again.db, "flow_vps") == approx([2] * 200, rel=0.02)
    # Twenty vehicles are in a bin.
    [(rate_mgps,)] = query(again.db, "select hc_rate(10, 0)")
    assert column(again.db, "hc_gps") == approx([20 * rate_mgps / 1000] * 200, rel=0.02)

    found, _ = again(penetration="40%", estimator="adaptive_smoothing")
    assert (found["scale"], found["estimated_penetration"]) == ("penetration", None)
    assert found["mean_density_vpm"] == approx(0.1, rel=0.01)


def test_scales_that_contradict_each_other_are_reported(steady, again):
    _, warnings = again(detector=steady[0] / "loop.csv", penetration=0.05)
    assert "comes out at 20.0%, not the 5.0% given" in warnings


def test_a_version_1_model_still_gives_its_densities(again):
    model = json.loads(VERSION_1.read_text())
    found, warnings = again(model=VERSION_1)
    curve = [[knot[name] for knot in model["relation"]] for name in ("speed_mps", "density_vpm")]
    density = np.interp(10, *curve)
    assert found["mean_density_vpm"] == approx(density, rel=0.01)
    assert found["estimated_penetration"] == approx(0.04 / density, rel=0.01)
    assert "learned on simulated traffic" in warnings
    [factor] = [r["factor"] for r in model["rate_factors"] if r["sampling_period_s"] == 1]
    ratios = query(again.db, "select corrected_rate / estimated_rate from estimated_emissions")
    assert np.ravel(ratios) == approx([factor] * 200)

    # At a steady speed the paper's methods are its line, v = a·(jam − density).
    [fit] = [row for row in model["calibration"] if row["truth"] == "edie"]
    found, _ = again(model=VERSION_1, estimator="ptm1")
    assert found["mean_density_vpm"] == approx(fit["rho_jam"] - 10 / fit["a"])


def test_an_exported_model_estimates_its_road_and_warns_beyond_it(small_db, tmp_path, capfd):
    model, probes, db = (str(tmp_path / name) for name in ("m.json", "r.parquet", "e.duckdb"))
    assert main(["export-model", "--db", str(small_db), "-o", model]) == 0
    assert read_model(model)["site"] == "wavy"
    # One vehicle in ten, with no names; and then, as a recording of its own, free flow.
    with probewave.connect(small_db) as con:
        con.sql(
            "select t_s as t, x_m as x, v_mps as v from ground_truth where vehicle like '%3' "
            "and t_s % 1 = 0 union all select 9000 + t, 30 * (t % 13), 30 from range(130) as r (t)"
        ).write_parquet(probes)
        [layout] = rows(con, "from bin_layout")
        true = con.execute(
            "select t_start_s, x_start_m, density_edie_vpm from true_bins"
        ).fetchall()
    assert (
        main(["estimate", probes, "--db", db, "--model", model, f"--from-x={layout['from_x_m']}m"])
        == 0
    )
    out, err = capfd.readouterr()
    assert "Estimated penetration" in out
    assert "100% of bins are outside the calibrated speeds" in err
    assert "100% of bins are in free flow" in err
    with probewave.connect(db) as con:
        slow, fast = rows(con, "from estimate_summary order by mean_speed_mps")
        bins = rows(con, "from estimated_bins where t_start_s < 5000")
    assert (slow["coverage_pct"], fast["coverage_pct"], slow["report_period_s"]) == (100, 100, 1)
    assert slow["estimated_penetration"] == approx(0.1, abs=0.01)
    assert slow["mean_density_vpm"] == approx(np.mean([k for *_, k in true]), rel=0.05)
    assert {row["hc_gps"] for row in bins} == {None}


def test_a_model_needs_all_the_traffic(steady, tmp_path):
    with pytest.raises(ProbewaveError, match="no recording of all the traffic"):
        probewave.export_model(steady[0] / "steady.duckdb", tmp_path / "m.json")
    assert not list(tmp_path.iterdir())


def changed(**parts):
    return lambda model: json.dumps(model | parts)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (changed(version=2, kernel=None), "has model version 2.*Upgrade probewave"),
        (changed(version="1"), "version is missing or wrong"),
        (changed(format="other"), "not a probewave model file"),
        (changed(kernel={}), r"kernel\.wave_pace_s_per_m is missing"),
        (changed(stretch_m=float("nan")), "stretch_m is missing or wrong"),
        (changed(relation=[]), "relation is missing or wrong"),
        (changed(calibration=[dict(truth="edie", a=-1)]), r"calibration\[0\]\.a is missing"),
        (lambda model: json.dumps(model)[:300], "damaged, or not a JSON model file"),
    ],
)
def test_a_bad_model_file_is_refused_before_anything_is_made(tmp_path, spoil, message):
    (tmp_path / "m.json").write_text(spoil(json.loads(VERSION_1.read_text())))
    with pytest.raises(ProbewaveError, match=message):
        probewave.estimate("unread.csv", tmp_path / "e.duckdb", model=tmp_path / "m.json")
    assert not (tmp_path / "e.duckdb").exists()


def test_a_detector_in_other_units_and_with_a_gap(again, tmp_path):
    text = "Time (min);Position km;flow_vph\n1;0,15;7200\n2;0,15;7200\n3;0,15;\n4;0,15;7200\n"
    (tmp_path / "loop.csv").write_text(text)
    found, _ = again(detector=tmp_path / "loop.csv")
    assert (found["mean_flow_vps"], found["estimated_penetration"]) == approx((2, 0.2), rel=0.01)


def test_us101_probes_and_one_detector(real_data, tmp_path):
    db, window = tmp_path / "e.duckdb", dict(to_x="500m", to_time="800s", bin_length="100m")
    detector = real_data / "us101_detector.csv"
    probewave.estimate(real_data / "us101_probes.csv", db, detector=detector, **window)
    [(bins, error, inside)] = query(
        db,
        "select count(density_vpm), avg(abs(density_vpm / k - 1)), "
        "avg((k between density_low_vpm and density_high_vpm)::int) "
        "from estimated_bins inner join read_csv(?) on t = t_start_s and x = x_start_m",
        str(real_data / "us101_true_bins.csv"),
    )
    assert bins == 1000
    assert error < 0.08
    assert inside == approx(0.9, abs=0.05)
