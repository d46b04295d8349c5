"""`validate` and the history of days, on steady traffic that a ramp joins."""

import numpy as np
import pyarrow as pa
import pytest
from builders import query
from pytest import approx

import probewave
from probewave import ProbewaveError
from probewave._commands.validate import validate


def at(day, seconds):
    return np.datetime64(f"2026-03-0{day}T07:00:00") + np.asarray(seconds).astype("timedelta64[s]")


def probes(day):
    """5% of all, at 25 m/s over 4 km: one every 20 s from the start, one every 40 s from 2 km."""
    trips = [(t, 0) for t in range(-200, 1800, 20)] + [(t, 2000) for t in range(-190, 1800, 40)]
    rows = [
        (n, t + s, x + 25.0 * s)
        for n, (t, x) in enumerate(trips)
        for s in range(0, 161, 4)
        if x + 25 * s <= 4000 and 0 <= t + s <= 1800
    ]
    vehicle, t, x = np.array(rows).T
    return pa.table(dict(vehicle=vehicle.astype(int), time=at(day, t), x_m=x))


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    """Monday has three detectors, and Tuesday none."""
    path = tmp_path_factory.mktemp("validate") / "road.duckdb"
    x, t = (axis.ravel() for axis in np.meshgrid([500.0, 1500, 3500], np.arange(0, 1800, 300)))
    wobble = 1 + 0.01 * (-1) ** (t // 300)
    loops = pa.table(dict(time=at(2, t), x_m=x, flow_vph=np.where(x < 2000, 3600, 5400) * wobble))
    probewave.estimate(probes(2), path, daily=True, time_zone="UTC", site="road", detector=loops)
    probewave.estimate(probes(3), path, site="road")
    return path


def test_a_day_with_no_detector_leans_on_the_day_before(db):
    assert query(db, "select scale from estimate_summary order by recording") == [
        ("detector",),
        ("earlier days",),
    ]
    flows = query(
        db,
        "select avg(flow_vps) from estimated_bins where local_time >= '2026-03-03' "
        "and x_start_m in (1000, 3000) group by x_start_m order by x_start_m",
    )
    assert np.ravel(flows) == approx([1, 1.5], rel=0.05)


def test_hidden_stations_are_predicted_beside_the_straight_line(db):
    assert "road, 2 days" in str(validate(db))
    found = {row[0]: row[1:] for row in query(db, "select * exclude (site) from holdout_errors")}
    assert set(found) == {"speed", "flow", "density"}
    error, baseline, inside, measurements, _ = found["flow"]
    # The line misses the stations' 1, 1 and 1.5 vehicles a second by 0, 1/6 and 1/2.
    assert baseline == approx(100 * (1 / 6 + 1 / 2) / 3.5, rel=1e-3)
    assert error < 5 and inside == 100 and measurements == 18
    assert found["speed"][0] < 0.5


def test_a_study_has_nothing_to_validate(small_db):
    with pytest.raises(ProbewaveError, match="nothing to validate"):
        validate(small_db)


def test_days_of_probes_give_no_model_file(db, tmp_path):
    with pytest.raises(ProbewaveError, match="holds days of probes"):
        probewave.export_model(db, tmp_path / "model.json")
