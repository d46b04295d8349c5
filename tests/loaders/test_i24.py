"""I-24 MOTION, on trajectories worked by hand in its published layout."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from staged import column, staged

from probewave.loaders.errors import InputError
from probewave.loaders.files import decoding
from probewave.loaders.files.finding import file_source
from probewave.loaders.trajectories import i24
from probewave.loaders.trajectories.reading import ReadOptions

WEST = {
    "_id": {"$oid": "637c399add50d54aa5af0001"},
    "timestamp": [1669118400.0, 1669118400.04],
    "x_position": [320000.0, 319996.0],
    "y_position": [23.9, 24.1],
    "direction": -1,
    "coarse_vehicle_class": 4,
    "flags": ["none"],
}
EAST = WEST | {
    "_id": {"$oid": "637c399add50d54aa5af0002"},
    "x_position": [310000, {"$numberDouble": "310002.5"}],
    "y_position": [-50.0, -50.0],
    "direction": 1.0,
    "coarse_vehicle_class": 0,
}


def read(folder, content, encoding="utf-8"):
    path = folder / "i24.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding)
    return staged(i24, path)[1]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ([WEST, EAST], "utf-8"),
        (json.dumps([WEST, EAST], indent=2), "utf-16"),
        (f"{json.dumps(WEST)}\n{json.dumps(EAST)}\n", "utf-8-sig"),
    ],
    ids=["array", "indented", "lines"],
)
def test_feet_become_metres_and_lanes_come_from_y(tmp_path, content, encoding):
    rows = read(tmp_path, content, encoding)
    assert column(rows, "x_m") == pytest.approx([97536, 97534.7808, 94488, 94488.762], abs=1e-6)
    assert column(rows, "t_ms") == [1669118400000, 1669118400040] * 2
    assert column(rows, "lane") == [1, 2, 4, 4]
    assert column(rows, "direction") == [-1, -1, 1, 1]
    assert column(rows, "vehicle_class") == ["truck", "truck", "car", "car"]
    assert rows[0]["vehicle"] == "637c399add50d54aa5af0001"


def test_bad_values_and_unpaired_arrays_are_kept_to_be_counted(tmp_path):
    rows = read(tmp_path, [WEST | {"x_position": [None, "n/a"]}, WEST | {"x_position": [1.0]}, 7])
    assert column(rows, "x_m") == [None] * 5
    assert [bool(problem) for problem in column(rows, "problem")] == [
        False,
        False,
        True,
        True,
        False,
    ]


def test_points_come_before_the_file_has_been_read_to_its_end(tmp_path):
    long = WEST | {key: [1.0] * 100_000 for key in ("timestamp", "x_position")}
    path = tmp_path / "i24.json"
    path.write_text(json.dumps([long, long])[:-9])
    batches = iter(i24.read(file_source(path), ReadOptions()).batches)
    assert next(batches).num_rows == 100_000
    with pytest.raises(InputError, match="truncated or damaged after 1 traj"):
        next(batches)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param('[{"timestamp": ' + "[" * 100_000, "nested over 64", id="deep"),
        pytest.param('[{"timestamp": [' + "1," * 600_000, "a trajectory of over", id="long"),
        ({"data": [WEST]}, "lacks timestamp or x_position"),
        ([WEST | {"timestamp": [1669118400000, 1669118400040]}], "not in seconds"),
        ('[{"timestamp": [NaN]}]', "damaged after 0"),
    ],
)
def test_refusals_name_the_cause(tmp_path, monkeypatch, content, cause):
    monkeypatch.setattr(i24, "TRAJECTORY_BYTES", 1 << 20)
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(
    name=st.text("\"\\[{}]é'", min_size=1, max_size=8),
    feet=st.lists(st.floats(0, 4e5), min_size=1, max_size=5),
    block=st.integers(3, 20),
)
def test_brackets_in_text_are_not_nesting_wherever_a_block_ends(
    tmp_path_factory, name, feet, block
):
    blocks = decoding.utf8_blocks
    trajectory = {"_id": name + "[" * 70, "timestamp": list(range(len(feet))), "x_position": feet}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            decoding, "utf8_blocks", lambda source, encoding, _: blocks(source, encoding, block)
        )
        rows = read(tmp_path_factory.mktemp("i24"), [trajectory])
    assert column(rows, "vehicle") == [trajectory["_id"]] * len(feet)
    assert column(rows, "x_m") == pytest.approx([0.3048 * x for x in feet])
