"""Functions of whole tracks, called on a few tracks at a time."""

from itertools import accumulate

import numpy as np
import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from probewave.udfs import pointwise
from probewave.udfs.lists import DOUBLES, floats, pack, unpack

TRACKS = st.lists(st.none() | st.lists(st.integers(-9, 9), max_size=6), max_size=12)


def scaled_running_sums(scale, tracks):
    offsets, values = unpack(tracks.field(0))
    parts = [np.cumsum(part) for part in np.split(values, offsets[1:-1])]
    return pack(offsets, np.concatenate(parts) * np.repeat(floats(scale), np.diff(offsets)))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(TRACKS, st.integers(1, 10))
def test_each_track_keeps_its_place_and_its_constants(tracks, points):
    lists = pa.StructArray.from_arrays([pa.array(tracks, DOUBLES)], ["x"])
    scale = pa.array(range(len(tracks)), pa.float64())
    usual, pointwise.PIECE_POINTS = pointwise.PIECE_POINTS, points
    try:
        found = pointwise.in_pieces(scaled_running_sums, tracks_at=1)(scale, lists)
    finally:
        pointwise.PIECE_POINTS = usual
    expected = [[n * total for total in accumulate(track or ())] for n, track in enumerate(tracks)]
    assert found.to_pylist() == expected
