"""Positions that restart on each link, in Vissim's files and in any table, and several runs."""

import pytest
from inputs import staged, write

from probewave.loaders.errors import InputError

# Each link's start along the road, and the position on it at which the road joins it.
LINKS = {"7": (0, 0), "10001": (200, 0), "3": (212, 0), "9": (500, 0)}
LEGEND = "$VISION\n* File: a; b, c.inpx\n* POS: Pos, Position [{}]\n*\n$VEHICLE:"


def drives(links=LINKS, speeds=(17, 20, 23), end_m=700):
    """Rows of vehicle, second, link, position on it, and position along the road."""
    for vehicle, speed in enumerate(speeds, 1):
        for second, x_m in enumerate(range(0, end_m, speed)):
            link = max((start, name) for name, (start, _) in links.items() if start <= x_m)[1]
            yield vehicle, second, link, x_m - links[link][0] + links[link][1], x_m


def table(header, rows, delimiter=","):
    return header + "\n" + "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def read(tmp_path):
    def rows(content, columns="round(x_m, 3)", **options):
        return [cell for (cell,) in staged(write(tmp_path / "f", content), columns, **options)[0]]

    return rows


@pytest.mark.parametrize(("unit", "size"), [("m", 1), ("ft", 0.3048)])
def test_vissim_is_read_with_no_flag_in_the_unit_of_its_legend(read, unit, size):
    rows = [(t, v, link, 1, pos / size) for v, t, link, pos, _ in drives()]
    content = table(LEGEND.format(unit) + "SIMSEC;NO;LANE\\LINK\\NO;LANE\\INDEX;POS", rows, ";")
    assert read(content) == [row[-1] for row in drives()]


def test_vissims_runs_types_and_lanes_that_name_their_link(tmp_path):
    header = LEGEND.format("m") + "SIMRUN;SIMSEC;NO;LANE;POS;VEHTYPE"
    rows = [(1, 0, 5, "4-2", 10, 100), (1, 1, 5, "4-2", 30, 100), (2, 0, 5, "4-1", 9, 610)]
    file = write(tmp_path / "f.fzp", table(header, rows, ";"))
    found, reading = staged(file, "row_no, recording, lane, x_m, vehicle_class")
    assert found == [
        (6, "run-1", 2, 10, "car"),
        (7, "run-1", 2, 30, "car"),
        (8, "run-2", 1, 9, "bicycle"),
    ]
    assert reading.simulated


def test_vissim_without_links_is_refused_unless_the_user_says_there_is_one(read):
    content = table(LEGEND.format("m") + "SIMSEC;NO;POS", [(0, 1, 5), (1, 1, 25)], ";")
    with pytest.raises(InputError, match=r"has no Lane\\Link\\No.*--column x=POS:m\.$"):
        read(content)
    assert read(content, column="x=POS:m") == [5, 25]


@pytest.mark.parametrize("position", [3, 4])
def test_any_table_is_placed_whether_its_positions_restart_or_run_on(read, position):
    rows = [(*row[:3], row[position]) for row in drives()]
    assert read(table("id,t_s,edge_id,pos_m", rows)) == [row[-1] for row in drives()]


def test_traffic_may_run_against_the_links(read):
    rows = [(v, 100 - t, link, pos) for v, t, link, pos, _ in drives()]
    found = read(table("id,t_s,way,pos_m", rows), "[vehicle::double, x_m]", column="link=way")
    assert found == [[row[0], row[-1]] for row in drives()]


def test_a_link_that_the_road_joins_and_leaves_midway_is_a_ramp_elsewhere(read):
    links = LINKS | {"3": (212, 150)}
    ramps = [(9, second, "3", 20 * second) for second in (1, 2, 15, 16, 29, 30)]
    content = table("id,t_s,link,pos_m", [row[:4] for row in drives(links)] + ramps)
    assert read(content) == [*(row[-1] for row in drives()), None, None, 362, 382, None, None]


def test_reports_with_no_vehicle_cannot_show_the_order_of_links(read):
    content = table("t_s,link,pos_m,speed_mps", [(*row[1:4], 20) for row in drives()])
    with pytest.raises(InputError, match=r"restart on each link.*--column site=link"):
        read(content, probes=True)
    assert set(read(content, "site", probes=True, column="site=link")) == set(LINKS)


def test_a_column_that_numbers_trips_is_no_link(read):
    rows = [(v, t, v, x_m) for v, t, _, _, x_m in drives()]
    assert set(read(table("id,t_s,segment,pos_m", rows), "[site, problem]::varchar")) == {
        "[NULL, NULL]"
    }


def test_a_real_vissim_freeway_is_one_road(real_data):
    """Vissim's own coordinates of the first and last places on it are 5.8 km apart as driven."""
    rows, _ = staged(real_data / "layouts" / "vissim.fzp.gz", "site, x_m")
    on_road = [x_m for _, x_m in rows if x_m is not None]
    assert len({site for site, x_m in rows if x_m is not None}) == 1
    assert max(on_road) == pytest.approx(5800, abs=30)


@pytest.mark.parametrize(
    ("columns", "first", "second", "names"),
    [
        ("run_index", "1", "2", ["run-1", "run-2"]),
        ("Scenario,RandomSeed", "wet,7", "wet,8", ["scenario-wet-seed-7", "scenario-wet-seed-8"]),
    ],
)
def test_each_run_is_a_recording(read, columns, first, second, names):
    content = f"id,t_s,x_m,{columns}\n1,0,0,{first}\n2,0,9,{first}\n1,0,5,{second}\n"
    assert read(content, "recording") == [names[0], *names]
    assert read(content, "recording", column="recording=@none") == [None] * 3


def test_a_test_cars_runs_are_trips_in_one_traffic(read):
    content = "id,time,x_m,run\n1,2024-03-15 08:00:00,0,1\n1,2024-03-15 08:20:00,0,2\n"
    assert read(content, "recording") == [None, None]
