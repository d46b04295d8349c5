"""SUMO FCD: files written by hand, and output of the real `sumo`."""

import subprocess
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from staged import column, staged

from probewave.loaders.errors import InputError
from probewave.loaders.files import limits
from probewave.loaders.road.links import Edge, Link, join_edges
from probewave.loaders.trajectories import sumo
from probewave.loaders.trajectories.formats import stated_share


def fcd(*steps):
    """One time step a second, each a list of vehicles' attributes."""

    def element(attributes):
        return f"<vehicle {' '.join(f'{k}={quoteattr(str(v))}' for k, v in attributes.items())}/>"

    body = (
        f'<timestep time="{t}">{"".join(map(element, s))}</timestep>' for t, s in enumerate(steps)
    )
    return f"<fcd-export>{''.join(body)}</fcd-export>"


def trip(*places, vehicle="a", **constants):
    return [[{"id": vehicle, "lane": lane, "pos": pos, **constants}] for lane, pos in places]


def read(folder, content, name="fcd.xml", encoding="utf-8"):
    (folder / name).write_text(content, encoding)
    return staged(sumo, folder / name)[1]


@pytest.mark.parametrize("speed", [{"speed": 4}, {}])
def test_pos_restarting_on_the_next_edge_is_no_jump(tmp_path, speed):
    steps = trip(("in_a_0", 94), ("in_a_0", 98), ("out_1", 2), ("out_1", 6), **speed)
    rows = read(tmp_path, fcd(*steps))
    assert column(rows, "x_m") == [94, 98, 102, 106]
    assert column(rows, "lane") == [0, 0, 1, 1]


def test_a_vehicle_that_departs_midway_shares_the_road_of_the_others(tmp_path):
    through = trip(("a_0", 90), ("b_0", 10), ("b_0", 30), speed=20)
    late = trip(("b_1", 5), ("b_1", 6), vehicle="late", speed=1)
    assert column(read(tmp_path, fcd(*through, *late)), "x_m") == [90, 110, 130, 105, 106]


@pytest.mark.parametrize("kilometrage", [[5080, 5090, 5100, 5110], [4920, 4910, 4900, 4890]])
@pytest.mark.parametrize("with_pos", [True, False])
def test_kilometrage_is_the_position_where_the_network_has_one(tmp_path, kilometrage, with_pos):
    steps = trip(("a_0", 80), ("a_0", 90), ("b_0", 0), ("b_0", 10), speed=10)
    for [vehicle], distance in zip(steps, kilometrage, strict=True):
        vehicle["distance"] = distance
        if not with_pos:
            del vehicle["pos"]
    assert column(read(tmp_path, fcd(*steps)), "x_m") == kilometrage


def test_each_lap_of_a_ring_is_a_vehicle(tmp_path):
    lap = [("a_0", 10), ("a_0", 30), ("b_0", 10), ("b_0", 30)]
    rows = read(tmp_path, fcd(*trip(*lap, *lap, speed=20)))
    assert column(rows, "x_m") == [10, 30, 50, 70] * 2
    assert column(rows, "vehicle") == ["a"] * 4 + ["a pass 2"] * 4


def test_a_short_cut_is_not_a_burst_of_speed(tmp_path):
    places = [("a_0", 0), ("a_0", 30), *(("loop_0", pos) for pos in (0, 30, 60)), ("c_0", 0)]
    regulars = [step for name in "uv" for step in trip(*places, vehicle=name, speed=30)]
    rows = read(tmp_path, fcd(*regulars, *trip(("a_0", 30), ("c_0", 0), speed=30)))
    assert [(row["vehicle"], row["x_m"]) for row in rows[-2:]] == [("a", 30), ("a pass 2", 150)]


def test_a_damaged_lane_name_does_not_become_an_edge(tmp_path):
    rows = read(tmp_path, fcd(*trip(("a_0", 10), ("<b>a_0</b>", 20), ("a_0", 30), speed=10)))
    assert column(rows, "x_m") == [10, None, 30]
    assert rows[1]["problem"] == sumo.BAD_LANE


def test_a_passenger_is_not_traffic(tmp_path):
    content = """<fcd-export><timestep time="0"/><timestep time="1:01:00:00.5">
        <vehicle id="007" type="city_bus" lane="a_0" pos="5"><person id="p" pos="5"/></vehicle>
        <vehicle id="8" type="business" lane="a_0" pos="oops"/></timestep></fcd-export>"""
    rows = read(tmp_path, content)
    assert column(rows, "problem") == [None, sumo.NOT_A_VEHICLE, None]
    assert column(rows, "vehicle") == ["007", "p", "8"]
    assert column(rows, "vehicle_class") == ["bus", None, None]
    assert column(rows, "x_m") == [5, None, None]
    assert rows[0]["t_ms"] == 90_000_500


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252"])
def test_the_declared_encoding_is_used(tmp_path, encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    content = declaration + fcd(*trip(("a_0", 1), vehicle="Zoë's €"))
    assert column(read(tmp_path, content, encoding=encoding), "vehicle") == ["Zoë's €"]


def test_csv_saved_again_by_a_german_spreadsheet(tmp_path):
    content = (
        "Lauf 1\r\n\r\nTIMESTEP_TIME;VEHICLE_ID;VEHICLE_POS;VEHICLE_LANE\r\n"
        "0,5;f.10;998,25;a_0\r\n;;;\r\n1;f.10;1.002,5;a_0\r\n"
    )
    rows = read(tmp_path, content, "fcd.csv", "utf-16")
    assert [(r["vehicle"], r["t_ms"], r["x_m"]) for r in rows] == [
        ("f.10", 500, 998.25),
        ("f.10", 1000, 1002.5),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE fcd-export [<!ENTITY e "1">]>' + fcd(), "entities are not expanded"),
        ('<!DOCTYPE fcd-export SYSTEM "local.dtd">' + fcd(), "entities are not expanded"),
        ('<fcd-export><timestep time="&e;"/></fcd-export>', "undefined entity"),
        ("<fcd-export>" + "<a>" * 100, "nested over 64"),
        pytest.param("<fcd-export><a b='" + "x" * (3 << 20), "tag or comment of over", id="long"),
        ('<?xml version="1.0" encoding="zlib"?>' + fcd(), "unknown encoding"),
        (fcd(*trip(("a_0", 1), ("a_0", 2)))[:-30], "truncated or damaged at line 1"),
        (fcd([], []), "no vehicle on a lane"),
        (fcd([{"id": "a", "edge": "e", "pos": 0}]), "mesoscopic"),
        (fcd([{"id": "a", "x": 1, "y": 2, "odometer": 3}]), "neither pos nor distance"),
        (fcd(*([{"id": "a", "pos": pos}] for pos in (94, 98, 2))), "positions restart"),
    ],
)
def test_refusals_name_the_cause(tmp_path, monkeypatch, content, cause):
    monkeypatch.setattr(limits, "TAG_BYTES", 1 << 20)
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


@settings(derandomize=True, max_examples=8, deadline=None)
@given(
    lengths=st.lists(st.integers(1, 120), min_size=1, max_size=6),
    speeds=st.lists(st.integers(3, 30), min_size=1, max_size=3),
    name=st.text("aé'\"<&;_. 0", max_size=6),
)
def test_any_row_of_edges_gives_back_the_distance_driven(tmp_path_factory, lengths, speeds, name):
    starts = [sum(lengths[:n]) for n in range(len(lengths))]
    steps, driven = [], []
    for number, speed in enumerate(speeds):
        for x in range(0, sum(lengths), speed):
            start = max(start for start in starts if start <= x)
            steps += trip((f"e{name}{start}_0", x - start), vehicle=f"v{name}{number}", speed=speed)
            driven.append((f"v{name}{number}", x))
    rows = read(tmp_path_factory.mktemp("fcd"), fcd(*steps))
    assert [(row["vehicle"], row["x_m"]) for row in rows] == driven


def test_overtaking_in_the_oncoming_lane_does_not_join_the_two_directions():
    edges = [Edge(name, 500, 1000, 0, 1) for name in ("east", "west")]
    assert len(join_edges(edges, [Link("east", "west", gap_m=120, slack_m=6)])) == 2


def test_a_bicycle_is_no_car(tmp_path):
    types = ["DEFAULT_BIKETYPE", "cargo_bike", "motor_bike", "DEFAULT_VEHTYPE"]
    step = [{"id": kind, "type": kind, "lane": "a_0", "pos": 1} for kind in types]
    assert column(read(tmp_path, fcd(step)), "vehicle_class") == [
        *("bicycle", "bicycle", "motorcycle", "car")
    ]


def beside(*trips):
    """Trips that run at the same time."""
    return [[mover for [mover] in step] for step in zip(*trips, strict=True)]


@pytest.mark.parametrize(
    ("passer", "parked"),
    [({"lane": "a_0"}, True), ({"lane": "a_1"}, False), ({"lane": "a_0", "type": "moped"}, False)],
)
def test_a_vehicle_that_others_drive_through_is_parked(tmp_path, passer, parked):
    standing = trip(*[("a_0", 99)] * 4, vehicle="p", speed=0)
    moving = [[{"id": "m", "pos": pos, "speed": 20, **passer}] for pos in (50, 70, 90, 110)]
    rows = read(tmp_path, fcd(*beside(standing, moving)))
    assert column(rows, "problem") == ["parked" if parked else None, None] * 4


def test_a_vehicle_that_steps_off_its_lane_is_parked_though_none_passes(tmp_path):
    states = [(90, 0, 5), (92, 0, 2), (92, -3.2, 0), (92, -3.2, 0), (93, 0, 1)]
    steps = (
        [{"id": "p", "lane": "a_0", "pos": x, "x": x, "y": y, "speed": v}] for x, y, v in states
    )
    assert column(read(tmp_path, fcd(*steps)), "problem") == [None, None, "parked", "parked", None]


def test_lanes_keep_their_numbers_beside_a_merge_lane(tmp_path):
    through = [("a_0", 70), ("a_0", 90), ("b_1", 10), ("b_1", 30), ("c_0", 10)]
    steps = [step for name in "uvw" for step in trip(*through, vehicle=name, speed=20)]
    rows = read(tmp_path, fcd(*steps, *trip(("b_0", 5), ("b_0", 25), vehicle="joins", speed=20)))
    assert column(rows, "lane") == [0] * 15 + [-1] * 2


@pytest.mark.parametrize(
    ("options", "subset", "share"),
    [
        ('<device.fcd.probability value="0.1"/>', True, 0.1),
        ('<device.fcd.probability value="0.1"/><device.fcd.radius value="50"/>', True, None),
        ('<device.fcd.explicit value="a,b"/>', True, None),
        ('<device.fcd.probability value="1"/>', False, None),
        ('<person-device.fcd.probability value="0"/><device.fcd.period value="2"/>', False, None),
    ],
)
def test_the_header_tells_a_sample(tmp_path, options, subset, share):
    path = tmp_path / "fcd.xml"
    path.write_text(f"<!-- <configuration>{options}</configuration> -->{fcd(*trip(('a_0', 1)))}")
    assert (staged(sumo, path)[0].subset, stated_share(path)) == (subset, share)


def test_a_file_from_an_older_sumo(real_data):
    path = real_data / "layouts" / "sumo_fcd.xml"
    expected = [
        (vehicle.get("id"), float(step.get("time")) * 1000, float(vehicle.get("pos")))
        for step in ElementTree.parse(path).getroot()
        for vehicle in step
    ]
    reading, rows = staged(sumo, path)
    assert [(row["vehicle"], row["t_ms"], row["x_m"]) for row in rows] == expected
    assert reading.simulated


# A straight road along the x axis, with a junction, an on-ramp and an opposite carriageway.
NETWORK = {
    "nodes.xml": """<nodes><node id="a" x="0" y="0"/><node id="b" x="150" y="0"/>
        <node id="c" x="300" y="0"/><node id="d" x="450" y="0"/><node id="r" x="240" y="-40"/>
        <node id="e" x="450" y="30"/><node id="f" x="0" y="30"/></nodes>""",
    "edges.xml": """<edges><edge id="a_b" from="a" to="b" numLanes="2"/>
        <edge id="bc" from="b" to="c" numLanes="2" priority="2"/>
        <edge id="cd" from="c" to="d" numLanes="2" priority="2"/>
        <edge id="ramp" from="r" to="c"/><edge id="west" from="e" to="f"/></edges>""",
    "routes.xml": """<routes>
        <person id="walker" depart="1"><walk edges="a_b" arrivalPos="10"/></person>
        <flow id="east" begin="3" end="40" period="4"><route edges="a_b bc cd"/></flow>
        <flow id="west" begin="3" end="40" period="8"><route edges="west"/></flow>
        <flow id="joins" begin="3" end="40" period="20"><route edges="ramp cd"/></flow>
        </routes>""",
}


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    home = pytest.importorskip("sumo", reason="needs SUMO: pip install eclipse-sumo").SUMO_HOME
    folder = tmp_path_factory.mktemp("sumo")
    for name, content in NETWORK.items():
        (folder / name).write_text(content)

    def run(tool, arguments):
        command = [Path(home, "bin", tool), "--xml-validation=never", *arguments.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    def simulate(name, options=""):
        run("sumo", f"-n net.xml -r routes.xml --seed 1 --fcd-output {name} {options}")
        return folder / name

    run("netconvert", "-n nodes.xml -e edges.xml -o net.xml --offset.disable-normalization")
    return simulate


@pytest.mark.parametrize(
    ("name", "physics", "writing", "tolerance_m"),
    [
        ("fcd.xml", "", "", 0.03),
        ("fcd.xml.gz", "--step-length 0.2", "-H --fcd-output.distance", 0.03),
        ("fcd.csv", "--step-method.ballistic", "", 0.03),
        ("fcd.csv", "", "--output.column-header plain --output.column-separator , -H", 0.03),
        ("fcd.csv", "", "--output.column-header full", 0.03),
        ("fcd.parquet", "", "", 0.03),
        ("fcd.xml", "--device.fcd.period 3", "", 0.3),
    ],
)
@pytest.mark.slow
def test_real_output_is_placed_where_sumo_drew_it(simulate, name, physics, writing, tolerance_m):
    """The eastbound road starts at x = 0, so SUMO's x coordinate is the position along it."""
    drawn = {
        (mover.get("id"), round(float(step.get("time")) * 1000)): mover
        for step in ElementTree.parse(simulate("truth.xml", physics)).getroot()
        for mover in step
    }
    rows = staged(sumo, simulate(name, f"{physics} {writing}"))[1]
    rows = [row for row in rows if row["problem"] != sumo.EMPTY_STEP]
    assert Counter((row["vehicle"], row["t_ms"]) for row in rows) == Counter(drawn.keys())
    for row in rows:
        mover = drawn[row["vehicle"], row["t_ms"]]
        lane, x = mover.get("lane", ""), float(mover.get("x"))
        if mover.tag == "person":
            assert row["problem"] == sumo.NOT_A_VEHICLE
        elif lane == "ramp_0":
            assert row["problem"] == "on a ramp or side road"
        elif lane == "west_0":
            assert (row["site"], row["x_m"]) == ("fcd-west", pytest.approx(450 - x, abs=0.03))
        elif not (row["vehicle"].startswith("joins") and lane.startswith(":")):
            # SUMO gives junction b, which has no extent, its shortest lanes: 0.1 m.
            x += float(mover.get("pos")) if lane.startswith(":b") else 0.1 * (x > 150)
            assert (row["site"], row["x_m"]) == ("fcd-a_b", pytest.approx(x, abs=tolerance_m))
