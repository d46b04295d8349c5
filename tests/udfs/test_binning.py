"""The kernel that cuts tracks at the bins' edges, against the same rule in plain SQL."""

import pyarrow as pa
from builders import udf_connection
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from probewave.sql.adhoc import plain_track_bins
from probewave.sql.catalog import models
from probewave.sql.compose import expand, to_duckdb

GIVEN = {"internal.truth_tracks": "select * from paths", "internal.grid": "select * from cells"}
BY_KERNEL, IN_SQL = (
    to_duckdb(expand(model, GIVEN)) + " order by all"
    for model in (models()["internal.track_bins"], plain_track_bins())
)
# Whole numbers often land on an edge, stand still or go back. The bins end at 40 m and 10 s.
STEPS = st.tuples(st.sampled_from([100, 1000, 2000, 7000]), st.integers(-15, 55))


@settings(max_examples=30)
@given(st.lists(st.lists(STEPS, min_size=2, max_size=8), min_size=1, max_size=6))
def test_both_give_the_same_bins(tracks):
    grid = dict(from_ms=2000, bin_duration_ms=2000, t_bins=4, from_x_m=0.0, bin_length_m=10.0)
    paths = [
        dict(
            track_id=number,
            recording_id=1,
            t_ms=[sum(step for step, _ in track[:n]) for n in range(len(track))],
            x_m=[float(x) for _, x in track],
        )
        for number, track in enumerate(tracks)
    ]
    with udf_connection().cursor() as con:
        con.register("paths", pa.Table.from_pylist(paths))
        con.register("cells", pa.Table.from_pylist([grid | dict(recording_id=1, x_bins=4)]))
        expected = con.execute(IN_SQL).fetchall()
        assert con.execute(BY_KERNEL).fetchall() == [approx(row) for row in expected]
