"""`fused_fit` and `fused_estimate`, on traffic whose density is known in closed form."""

import numpy as np
import pyarrow as pa
import pytest
from pytest import approx

from probewave.udfs.registry import udfs
from probewave.udfs.traffic.lasting import lasting_part
from probewave.udfs.traffic.relation import KNOTS_MPS

LENGTH, DURATION, SHAPE = 100.0, 4.0, (4, 150)
X, T = np.mgrid[: SHAPE[0], : SHAPE[1]]
# Stop-and-go waves on a diagram that is not the usual one.
SPEED = 8 + 5 * np.sin((DURATION * T + LENGTH * X / 5) / 20)
DENSITY = 0.4 * np.exp(-SPEED / 14)


def call(name, rows):
    udf = udfs()[name]
    columns = [pa.array([row.get(p) for row in rows], kind) for p, kind in udf.parameters.items()]
    return udf.function(*columns).to_pylist()


def bins(density, speed, **more):
    time = density * LENGTH * DURATION * np.ones(SHAPE)
    cells = zip(T.ravel(), X.ravel(), time.ravel(), (time * speed).ravel(), strict=True)
    return [dict(t_bin=t, x_bin=x, time_s=s, distance_m=m, **more) for t, x, s, m in cells if s]


def row(density, speed, period_s=0.0, **more):
    grid = dict(t_bins=SHAPE[1], x_bins=SHAPE[0], length_m=LENGTH, duration_s=DURATION)
    grid |= dict(period_s=period_s, anonymous=0)
    return dict(grid=grid, bins=bins(density, speed), method="fixed_kernel") | more


def estimate(*arguments, **more):
    [found] = call("fused_estimate", [row(*arguments, **more)])
    return {
        name: np.array(value, float).reshape(SHAPE) if isinstance(value, list) else value
        for name, value in found.items()
    }


def readings(flow, x_bin=1, step=1):
    means = (flow * np.ones(SHAPE))[x_bin].reshape(-1, step).mean(axis=1)
    return [
        dict(x_bin=x_bin, start_bin=i * step, end_bin=(i + 1) * step, flow_vps=q)
        for i, q in enumerate(means)
    ]


def numbers(result):
    return np.hstack([np.array(value, float) for value in result.values()])


@pytest.fixture(scope="module")
def model():
    lessons = bins(DENSITY, SPEED, part=0, subset=0, length_m=LENGTH)
    return call("fused_fit", [dict(bins=lessons, duration_s=DURATION)])[0]


@pytest.fixture(scope="module")
def sampled():
    """About a tenth of the traffic, with gaps that travel with the vehicles."""
    rng = np.random.default_rng(0)
    return [DENSITY * rng.poisson(1.5, 160)[T - 3 * X + 9] / 15 for _ in range(3)]


def test_the_fit_recovers_the_diagram_and_knows_where_it_has_seen_none(model):
    assert model["density_vpm"][1:5] == approx(0.4 * np.exp(-KNOTS_MPS[1:5] / 14), rel=0.04)
    assert (model["slowest_mps"], model["fastest_mps"]) == approx((3, 13), abs=0.01)
    assert model["uncertainty"][10] > 5 * model["uncertainty"][3]


@pytest.mark.parametrize(("density", "speed"), [(0.3, 5.0), (0.05, 30.0), (0.004, 25.0)])
@pytest.mark.parametrize("scale", ["penetration", "detector", "both"])
def test_uniform_traffic_in_congestion_and_free_flow(density, speed, scale):
    given = dict(penetration=0.2, readings=readings(density * speed, step=15))
    given.pop({"penetration": "readings", "detector": "penetration"}.get(scale), None)
    found = estimate(0.2 * density, speed, **given)
    assert found["speed"] == approx(speed, rel=0.002)
    assert found["edie"] == approx(density, rel=0.005 if density > 0.01 else 0.04)
    assert (found["edie_low"] < density).all() and (found["edie_high"] > density).all()
    assert found["measured_penetration"] == (None if scale == "penetration" else approx(0.2))


def test_the_count_density_adds_the_vehicles_that_enter():
    found = estimate(0.1, 10.0, penetration=0.5)
    assert found["counted"] == approx(0.2 * (1 + 10 * DURATION / LENGTH), rel=0.01)


def test_all_the_traffic_is_returned_as_it_is_whatever_the_model(model):
    rng = np.random.default_rng(1)
    density, speed = rng.uniform(0, 0.5, SHAPE), rng.uniform(0, 30, SHAPE)
    density[2, 40:45] = 0
    for given in (None, model):
        found = estimate(density, speed, penetration=1, model=given)
        for name in ("edie", "edie_low", "edie_high"):
            assert found[name] == approx(density, abs=1e-6)
        assert found["speed"][density > 0] == approx(speed[density > 0], abs=1e-6)


@pytest.mark.parametrize("method", ["fused", "adaptive_smoothing"])
def test_a_model_gives_density_and_penetration(model, sampled, method):
    found = estimate(sampled[0], SPEED, model=model, method=method)
    assert np.abs(found["edie"] / DENSITY - 1).mean() < (0.04 if method == "fused" else 0.08)
    assert found["measured_penetration"] == approx(sampled[0].sum() / DENSITY.sum(), rel=0.02)


def test_a_detector_alone_teaches_the_diagram(sampled):
    found = estimate(sampled[0], SPEED, readings=readings(DENSITY * SPEED), method="fused")
    assert np.abs(found["edie"] / DENSITY - 1).mean() < 0.04


def test_a_detector_reveals_a_wave_that_the_probes_missed(model):
    speed = 10 - 6 * np.exp(-(((DURATION * T + LENGTH * X / 5 - 330) / 30) ** 2))
    density = 0.4 * np.exp(-speed / 14)
    probes = 0.02 * density * (abs(T - 75) > 30)
    alone = estimate(probes, speed, model=model)
    helped = estimate(probes, speed, model=model, readings=readings(density * speed))
    assert alone["speed"][1, 77] == approx(10, abs=0.2)
    assert helped["speed"][1, 77] < 8
    assert helped["speed"][0].argmin() - helped["speed"][2].argmin() == approx(10, abs=1)


def test_traffic_that_joins_at_a_ramp_is_conserved(model):
    density = np.where(X < 2, 0.18, 0.27)
    found = estimate(0.5 * density, 8.0, model=model, penetration=0.5)
    assert found["edie"] == approx(density, rel=0.02)


def test_intervals_narrow_as_the_penetration_grows(model):
    found = [estimate(p * DENSITY, SPEED, model=model, penetration=p) for p in (0.01, 0.2, 0.9)]
    widths = [(one["edie_high"] - one["edie_low"]).mean() for one in found]
    assert widths[0] > widths[1] > widths[2] > 0


def test_with_no_scale_there_is_speed_only():
    found = estimate(0.02, 7.0)
    assert found["speed"] == approx(7)
    assert np.isnan(found["edie"]).all()


def test_reports_of_unknown_period_are_not_counted():
    assert np.isnan(estimate(0.02, 7.0, period_s=None, penetration=0.1)["edie"]).all()
    found = estimate(0.9, 7.0, period_s=None, readings=readings(1.4))
    assert found["edie"] == approx(0.2, rel=0.02)
    assert found["measured_penetration"] is None


def test_no_probe_gives_the_models_mean_and_one_report_fills_every_bin(model):
    empty = estimate(0, 0, model=model, penetration=0.01)
    assert empty["speed"] == approx(SPEED.mean())
    assert empty["edie"] == approx(DENSITY.mean(), rel=0.15)
    one = estimate(0.005 * ((X == 1) & (T == 9)), 6.0, model=model, method="fused")
    assert one["speed"] == approx(6)
    assert (one["edie_low"] < 0.4 * np.exp(-6 / 14)).all() and (one["edie_high"] > 0.27).all()


def test_null_and_empty_input():
    useless = [dict(t_bin=None, x_bin=0), dict(t_bin=1e6, x_bin=0, time_s=1, distance_m=1), None]
    rows = [{}, row(0, 0, bins=None), row(0, 0, penetration=0.1), row(0, 0, bins=useless)]
    nothing, *blank = call("fused_estimate", rows)
    assert nothing["speed"] is None
    assert [set(found["speed"] + found["edie"]) for found in blank] == [{None}] * 3
    assert call("fused_estimate", []) == call("fused_fit", []) == []
    fits = call("fused_fit", [{}, dict(bins=[], duration_s=4)])
    assert [fit["kernel"] for fit in fits] == [None, None]


def test_what_cannot_be_worked_out_is_refused(model):
    with pytest.raises(ValueError, match="not one that fused_fit gives"):
        estimate(0.1, 5.0, model=model | dict(drift=[1.0]))
    huge = dict(t_bins=1e6, x_bins=1e6, length_m=1, duration_s=1)
    with pytest.raises(ValueError, match="Use larger bins"):
        call("fused_estimate", [dict(grid=huge)])


def test_results_ignore_the_batch_the_order_of_items_and_the_last_digit(model, sampled):
    rng = np.random.default_rng(3)
    rows = [
        row(sampled[0], SPEED, model=model, penetration=0.1),
        row(sampled[1], SPEED, readings=readings(DENSITY * SPEED, step=5), method="fused"),
        row(0, 0, model=model, penetration=0.02),
        row(sampled[2], SPEED, model=model),
        row(sampled[2], SPEED, model=model, penetration=0.5),
    ]
    for given, together in zip(rows, call("fused_estimate", rows), strict=True):
        nudged = [b | dict(time_s=b["time_s"] * (1 + rng.normal(0, 1e-14))) for b in given["bins"]]
        changed = dict(bins=rng.permutation(nudged), readings=given.get("readings", [])[::-1])
        [alone] = call("fused_estimate", [given | changed])
        np.testing.assert_allclose(numbers(alone), numbers(together), rtol=1e-8)


def test_the_kalman_smoother_equals_dense_conditioning():
    measured, precision, variance = np.random.default_rng(4).uniform(0.1, 2, (3, 30))
    precision[10:15] = 0
    lags = abs(np.subtract.outer(range(30), range(30)))
    prior = np.sqrt(np.outer(variance, variance)) * 0.8**lags
    posterior = np.linalg.inv(np.linalg.inv(prior) + np.diag(precision))
    mean, left = lasting_part(measured, precision, variance, 0.8)
    assert mean == approx(posterior @ (precision * measured))
    assert left == approx(np.diag(posterior))
