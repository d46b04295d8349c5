"""A suggested flag is right or is not offered, and files of other kinds are sent to their flag."""

import re
import shlex

import pytest
from click.testing import CliRunner
from inputs import staged, write

from probewave._cli import cli
from probewave.loaders.errors import InputError
from probewave.loaders.trajectories.role_names import ROLES


def refusal(folder, content, **options):
    with pytest.raises(InputError) as raised:
        staged(write(folder / "f.csv", content), **options)
    return str(raised.value)


@pytest.mark.parametrize(
    ("content", "row"),
    [
        ("id,travel_time_s,Fix Time,x_m\n7,60,1970-01-01 00:00:02,5\n", ("7", 2000, 5)),
        ("id,t_s,length_m,$ROAD\\POS (km)\n7,2,4.5,0.005\n", ("7", 2000, 5)),
        ("vehicle_type,Car No,t_s,x_m\nbus,7,2,5\n", ("7", 2000, 5)),
        (
            "id,t_s,x,speed_mph\n" + "".join(f"7,{t},{44 * t},30\n" for t in range(2, 20)),
            ("7", 2000, 26.8224),
        ),
    ],
)
def test_a_suggested_flag_gives_the_right_rows_when_pasted(tmp_path, content, row):
    [pasted] = re.findall(r'--column (?:"[^"]*"|[^\s,]*[^\s,.])', refusal(tmp_path, content))
    assert "'" not in pasted
    assert staged(tmp_path / "f.csv", column=shlex.split(pasted)[1])[0][0] == row


@pytest.mark.parametrize(
    ("header", "placeholder"),
    [
        ("id,travel_time_seconds,x_m,note", "t=NAME:UNIT"),
        ("id,gps_time,server_time,x_m", "t=NAME:UNIT"),
        ("id,t_s,length_m,space_headway_m", "x=NAME:UNIT"),
        ("id,t_s,pos_x,pos_y", "x=NAME:UNIT"),
        ("id,t_s,road_pos,note", "x=road_pos:UNIT"),
        ("lane_id,t_s,x_m,vehicle_length", "vehicle=NAME"),
    ],
)
def test_what_the_file_does_not_show_is_left_to_the_user(tmp_path, header, placeholder):
    assert f"--column {placeholder}" in refusal(tmp_path, header + "\n1,2,3,4\n")


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        ("tmc_code,measurement_tstamp,travel_time_seconds\na,2020-02-01 12:45,9\n", "--segments"),
        ("tmc,road,miles,road_order\na,US-1,2.04,1\n", "--segments"),
        ("Timestamp,Station,Total Flow\n2024-03-15 08:00,400006,120\n", "--detector"),
        ("id,t_s,x_m,count\n" + "".join(f"4,{t},750,9\n" for t in range(5)), "--detector"),
        ('<detector><interval begin="0" end="9" id="a" nVehContrib="3"/></detector>', "--detector"),
        ("03/15/2024 08:00:00,400006,4,880,S,ML,.4,10,100,120,.06,61.5\n" * 3, "--detector"),
    ],
)
def test_other_kinds_of_traffic_data_are_sent_to_their_flag(tmp_path, content, flag):
    message = refusal(tmp_path, content)
    assert flag in message and "--column" not in message


def test_a_bus_may_have_an_occupancy(tmp_path):
    content = "id,t_s,x_m,occupancy\n" + "".join(f"4,{t},{10 * t},9\n" for t in range(5))
    assert len(staged(write(tmp_path / "f.csv", content))[0]) == 5


def test_help_lists_every_role():
    words = re.findall(r"\w+", CliRunner().invoke(cli, ["load", "--help"]).output)
    assert set(ROLES) <= set(words)
