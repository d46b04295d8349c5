"""What all denoising functions share: missing values, short lists, batches and bad arguments."""

import os
import subprocess
import sys

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from builders import udf_connection
from denoising_references import call, stop_and_go
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from probewave._options.denoising import denoising_row
from probewave.udfs import jit, lists
from probewave.udfs.denoising import functions
from probewave.udfs.denoising.series import DERIVATIVES, SMOOTHERS


def value(expression):
    return udf_connection().execute(f"select {expression}").fetchall()[0][0]


@pytest.mark.parametrize("method", SMOOTHERS)
def test_short_lists_are_not_smoothed(method):
    for values in ([], [4.0], [4.0, 1.0], [None, 4.0], [None]):
        assert value(f"{method}({values}::double[], 1)".replace("None", "null")) == values
    assert value(f"{method}(null, 0.5)") is None
    assert value(f"{method}([1, 2], null)") is None


@pytest.mark.parametrize("method", ["l2", "l1", "differences"])
def test_derivatives_of_short_lists(method):
    def derivative(t, x):
        return value(f"differentiate({t}, {x}, '{method}', 0.01, true)")

    assert derivative([], []) == []
    assert derivative([0], [5]) == [None]
    assert derivative([0, 2], [5, 11]) == pytest.approx([3, 3], abs=1e-5)
    assert derivative("null", [5]) is None


@pytest.mark.parametrize("missing", [None, np.nan, np.inf])
def test_a_missing_value_is_left_out_and_stays_missing(missing):
    t = np.arange(80) / 10
    x = stop_and_go(t, noise=0.1)
    holed = [missing if i == 30 else item for i, item in enumerate(x.tolist())]
    rest = np.delete(t, 30), np.delete(x, 30)
    for found, expected in [
        (call("rloess", holed, 0.2), call("smooth", *rest, "rloess", 0.2, None)),
        (
            call("tikhonov_derivative", holed, 0.1, 0.01, True),
            call("differentiate", *rest, "l2", 0.01, True),
        ),
    ]:
        assert_allclose(found, np.insert(expected, 30, np.nan), atol=1e-9)


@settings(max_examples=60)
@given(st.lists(st.none() | st.floats(), max_size=30), st.sampled_from(SMOOTHERS))
def test_any_numbers_give_a_list_of_the_same_length(values, method):
    assert len(call(method, values, 0.6)) == len(values)
    speeds = call("tikhonov_derivative", values, 0.1, 0.01, True)
    assert len(speeds) == len(values)
    assert not (speeds < 0).any()


@pytest.mark.parametrize("list_type", [pa.list_, pa.large_list])
def test_rows_of_a_sliced_batch_are_independent(list_type, monkeypatch):
    monkeypatch.setattr(lists, "CHUNK_POINTS", 100)
    rng = np.random.default_rng(0)
    rows = [rng.normal(size=n).tolist() if n % 7 else None for n in rng.integers(0, 60, 40)]
    spans = rng.choice([0.3, 0.3, 0.6, None], 40).tolist()
    batch = pa.array(rows, list_type(pa.float64()))[3:], pa.array(spans)[3:]
    found = functions.smooth_evenly("rloess", *batch).to_pylist()
    for row, span, smoothed in zip(rows[3:], spans[3:], found, strict=True):
        assert (smoothed is None) == (row is None or span is None)
        assert_array_equal(np.array(smoothed, float), call("rloess", row, span))


def test_a_null_list_may_hide_values():
    offsets, values = pa.array([0, 2, 4, 5], pa.int32()), pa.array([1.0, 2.0, 9.0, 9.0, None])
    hiding = pa.ListArray.from_arrays(offsets, values, mask=pa.array([False, True, False]))
    packed = lists.pack(*lists.unpack(hiding), lists.present(hiding))
    assert packed.to_pylist() == [[1, 2], None, [None]]


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("rloess([1, 2], 7)", "span is 7.0. Give a fraction"),
        ("rloess([1, 2], 'nan')", "span is nan"),
        ("tikhonov_derivative([1, 2], 0, 0.01, true)", "dt is 0.0. Give a number above zero"),
        ("tikhonov_derivative([1, 2], 0.1, -1, true)", "alpha is -1.0"),
        ("smooth([0, 1], [1, 2], 'kalman', 0.1, null)", "Choose from moving_average, lowess"),
        ("smooth([0, 1], [1, 2], 'loess', 0.1, 1)", "Give either span"),
        ("smooth([0, 1], [1, 2], 'loess', null, -1)", "span_s is -1.0"),
        ("smooth([0, 1, 1], [1, 2, 3], 'loess', 0.1, null)", "Times must rise, but 1 follows 1"),
        ("differentiate([0], [1, 2], 'l2', 0.1, true)", "differ in length"),
        ("differentiate([0, 1], [1, 2], 'l3', 0.1, true)", ", ".join(DERIVATIVES)),
        ("denoise_track([0, 1], [1, 2], 'rloess')", "no recipe"),
    ],
)
def test_bad_arguments_name_the_remedy(expression, message):
    with pytest.raises(duckdb.Error, match=message):
        value(expression)


def test_the_default_recipe_takes_a_very_long_track():
    t = np.arange(200_000) / 10
    x = 20 * t + 1e-4 * t * t + np.random.default_rng(0).normal(0, 0.3, len(t))
    track = pa.array([np.arange(len(t)) * 100]), pa.array([x])
    truth = functions.denoise_track(*track, pa.array([denoising_row({})["steps"]]))
    assert_allclose(lists.unpack(truth.field("v_mps"))[1], 20 + 2e-4 * t, atol=0.01)


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "__pycache__").write_text("a file, so that not even root can write here")
    (tmp_path / "locked.py").write_text(
        f"from {jit.__name__} import kernel\nprint(kernel(lambda x: x + 1)(1))"
    )
    nowhere = str(tmp_path / "locked.py" / "cache")
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], nowhere)
    command = [sys.executable, str(tmp_path / "locked.py")]
    assert subprocess.check_output(command, env=os.environ | homes, text=True) == "2\n"
