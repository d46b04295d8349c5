import numpy as np
from builders import udf_connection
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from pytest import approx

from probewave.udfs.corridor.virtual_vehicles import drive

LENGTH_M, DURATION_S = 200, 60


def stepped(speed, t_bin, x_bin):
    """When a vehicle leaves the road, by going from each edge of a bin to the next."""
    t, x = float(t_bin), float(x_bin)
    while x_bin < speed.shape[0]:
        if t_bin == speed.shape[1] or np.isnan(speed[x_bin, t_bin]):
            return np.nan
        rate = speed[x_bin, t_bin] * DURATION_S / LENGTH_M
        if (needed := (x_bin + 1 - x) / rate) <= t_bin + 1 - t + 1e-10:
            t, x, x_bin = t + needed, x_bin + 1, x_bin + 1
        else:
            t, x, t_bin = t_bin + 1, x + rate * (t_bin + 1 - t), t_bin + 1
    return t


@settings(max_examples=60)
@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=9),
        elements=st.floats(0.5, 40) | st.sampled_from([7.0, 31.0, np.nan]),
    )
)
def test_trips_are_those_found_step_by_step(speed):
    trips = drive(speed, LENGTH_M, DURATION_S)
    expected = [stepped(speed, t, x) for t, x in zip(trips.t_bin, trips.x_bin, strict=True)]
    assert trips.passing[:, -1].tolist() == approx(expected, nan_ok=True)
    assert (trips.x_bin == 0).sum() == np.isfinite(speed[0]).sum()


def test_a_vehicle_waits_out_a_standstill():
    trips = drive(np.array([[0, 0, 20.0]]), LENGTH_M, DURATION_S)
    assert DURATION_S * trips.passing[0, -1] == approx(130, abs=0.1)


def test_a_field_with_no_speeds_has_no_trips():
    bins = "[{'t_bin': 0, 'x_bin': 0, 'speed_mps': null}]"
    found = udf_connection().execute(
        f"select drive_through({bins}, 200, 60), drive_through(null, 200, 60)"
    )
    assert found.fetchall() == [([], [])]
