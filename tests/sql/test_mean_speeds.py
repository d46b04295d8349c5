import pytest
from builders import run_model

RECORDINGS = [dict(recording_id=n, site="s", recording=f"s-{n}") for n in (1, 2, 3)]


def test_mean_speed_is_distance_over_time():
    bins = [("s-1", 30.0, 0.01), ("s-1", 5.0, 0.09), ("s-2", 25.0, None), ("s-2", 0.0, None)]
    given = {
        "internal.recordings": RECORDINGS,
        "estimated_bins": [
            dict(recording=name, speed_mps=v, density_vpm=k, flow_vps=k and k * v)
            for name, v, k in bins
        ],
        "internal.bin_totals": [
            dict(recording_id=n, distance_m=m, time_s=s)
            for n, m, s in [(1, 1.0, 1.0), (3, 300.0, 10.0), (3, 100.0, 40.0)]
        ],
    }
    found = run_model("mean_speeds", given)
    assert [row["basis"] for row in found] == ["estimate", "speeds only", "vehicles loaded"]
    # With no density, flow is even down to 2 m/s: a standing bin holds 12.5 times one at 25 m/s.
    assert [row["mean_speed_mps"] for row in found] == pytest.approx([7.5, 25 / 13.5, 8])
