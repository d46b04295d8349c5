"""Map coordinates on a road's line: headings, lines that run beside themselves, UTM and GPX."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs import staged, write

from probewave._options.loading import LoadOptions
from probewave.loaders.errors import InputError

# Metres in a degree at the equator, on WGS 84.
EAST_M, NORTH_M = 111_319.49, 110_574.28
EASTWARDS = [(0, 0), (1000, 0)]


def degrees(east_m, north_m):
    return f"{north_m / NORTH_M:.9f},{east_m / EAST_M:.9f}"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gps")

    def reading(content, corners=EASTWARDS, columns="x_m", **options):
        vertices = [[east_m / EAST_M, north_m / NORTH_M] for east_m, north_m in corners]
        line = {"type": "LineString", "coordinates": options.pop("vertices", vertices)}
        road = write(folder / "road.geojson", json.dumps(line))
        rows, reading.last = staged(write(folder / "f", content), columns, road=road, **options)
        return [row[0] if len(row) == 1 else row for row in rows]

    return reading


def reports(*rows, heading="heading"):
    lines = (f"0,{degrees(*place)},{speed},{course}\n" for place, speed, course in rows)
    return f"t_s,lat,lon,speed_mps,{heading}\n" + "".join(lines)


@pytest.mark.parametrize(
    ("name", "headings", "directions"),
    [
        ("heading", [90, 275, 40, -90, 0, -1, 511, ""], [1, -1, 1, -1, None, None, None, None]),
        ("Bearing", ["E", "west", "NB"], [1, -1, None]),
        ("direction", [90, 270], [1, -1]),
        ("course_rad", [1.57, 4.71], [1, -1]),
        ("course", [1.57, 4.71], [None, None]),
    ],
)
def test_a_heading_gives_the_direction_along_the_line(read, name, headings, directions):
    content = reports(*(((500, 3), 20, heading) for heading in headings), heading=name)
    assert read(content, columns="direction", probes=True) == directions


@pytest.mark.parametrize(("moving", "direction"), [(3, None), (0, 1)])
def test_a_heading_of_0_at_a_standstill_counts_only_if_moving_fixes_have_it(
    read, moving, direction
):
    content = reports(((0, 500), 20, moving), ((0, 600), 0, 0))
    assert read(content, [(0, 0), (0, 1000)], "direction", probes=True) == [1, direction]


def out_and_back(apart_m):
    return [(0, 0), (600, 0), (600, apart_m), (0, apart_m)]


def trip_along(corners, x_m, aside_m, vehicle=1):
    ends_m = np.r_[0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T))]
    east, north = (np.interp(x_m, ends_m, axis) for axis in np.transpose(corners))
    places = zip(east, north + aside_m, strict=True)
    return [f"{vehicle},{t},{degrees(*place)}\n" for t, place in enumerate(places)]


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.sampled_from([0.5, 6, 14]), st.integers(4, 60), st.integers(0, 99))
def test_a_trip_keeps_to_its_leg_of_an_out_and_back(read, apart_m, step_m, seed):
    """Noise puts many fixes nearer to the other leg. The trip stops twice, and goes round twice."""
    random = np.random.default_rng(seed)
    lap_m = np.sort(np.r_[np.arange(5, 1195, step_m), [300] * 10, [1000] * 10])
    x_m = np.r_[lap_m, lap_m]
    lines = trip_along(out_and_back(apart_m), x_m, random.normal(0, 4, len(x_m)))
    order = random.permutation(len(x_m))
    found = read("id,t_s,lat,lon\n" + "".join(lines[n] for n in order), out_and_back(apart_m))
    # Only at the turn and at the lap's ends can a fix be taken for its mirror image.
    allowed_m = np.where(np.abs(x_m - 600) < step_m + 20, 2 * (step_m + 20), 0.1)
    allowed_m[np.abs(x_m - 600) > 570] = np.inf
    assert (np.abs(found - x_m[order]) <= allowed_m[order]).all()


def test_traffic_against_a_hairpin_keeps_its_direction(read):
    x_m = np.arange(1220, 0, -20)
    content = "id,t_s,lat,lon\n" + "".join(trip_along(out_and_back(30), x_m, 0))
    assert read(content, out_and_back(30)) == pytest.approx(x_m, abs=0.1)


def test_a_reports_heading_tells_the_leg_and_without_one_there_is_a_warning(read):
    content = reports(((100, 4), 9, 90), ((100, 2), 9, 270))
    assert read(content, out_and_back(6), probes=True) == pytest.approx([100, 1106], abs=0.1)
    assert read.last.warnings == []
    read(content, out_and_back(6), probes=True, column="heading=@none")
    assert "runs beside itself" in read.last.warnings[0]


# UTM zone 31 has its central meridian at 3 degrees east, where its scale is 0.9996.
MERIDIAN = [[3, 0], [3, 0.01]]


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("center_easting,center_northing", {}),
        ("X,Y", {}),
        ("e,n", {"column": ["x=e", "y=n"]}),
        ("e,n", {"column": ["lon=e", "lat=n"]}),
        ("easting_m,northing_m", {"vertices": [[500_000, 0], [500_000, 1000]]}),
    ],
)
def test_projected_coordinates(read, header, options):
    content = f"id,t_s,{header}\n1,0,500003,499.8\n"
    options = {"vertices": MERIDIAN, "crs": "epsg:32631"} | options
    assert read(content, **options) == pytest.approx([500], abs=0.01)


def test_projected_coordinates_need_their_system_and_the_right_way_round(read):
    content = "id,t_s,easting,northing\n1,0,500,500003\n"
    with pytest.raises(InputError, match="--crs"):
        read(content, vertices=MERIDIAN)
    with pytest.raises(InputError, match="easting and northing swapped"):
        read(content, vertices=MERIDIAN, crs="EPSG:32631")


@pytest.mark.parametrize("options", [{"column": "lat=x_m"}, {"crs": "EPSG:32631"}])
def test_map_coordinates_need_a_road(tmp_path, options):
    with pytest.raises(InputError, match="Add --road"):
        staged(write(tmp_path / "f.csv", "id,t_s,x_m\n1,0,5\n"), **options)


def test_a_drop_with_no_rows_is_told_as_that(read):
    with pytest.raises(InputError, match="a header and no complete rows"):
        read("id,t_s,lat,lon\n")


def test_a_road_leaves_plain_positions_alone(read):
    assert read("id,t_s,x_m\n1,0,5000\n") == [5000]
    assert read("id,t_s,x_m,y_m\n1,0,5000,3.5\n", crs="EPSG:32631") == [5000]
    both = f"id,t_s,x_m,lat,lon\n1,0,5000,{degrees(250, 0)}\n"
    assert read(both, column="x=x_m") == [5000]
    assert read(both) == pytest.approx([250], abs=0.01)


def test_options_that_are_not_given_leave_the_fingerprint_of_stored_files():
    options = LoadOptions.from_keywords(lanes="2", crs=None, false_utc=False)
    assert options.fingerprint() == '{"lanes": [2]}'


def point(tag, east_m, inside="<time>2024-03-15T13:00:01Z</time>"):
    return f'<{tag} lat="0" lon="{east_m / EAST_M:.9f}">{inside}</{tag}>'


def gpx(*parts):
    return f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{"".join(parts)}</gpx>'


def test_each_track_of_a_gpx_file_is_a_vehicle(read):
    extended = "<time>2024-03-15T13:00:02.5</time><extensions><g:speed>9</g:speed></extensions>"
    content = gpx(
        "<metadata><time>2025-01-01T00:00:00Z</time></metadata>",
        point("wpt", 1),
        f"<trk><trkseg>{point('trkpt', 10)}</trkseg>",
        f"<trkseg>{point('trkpt', 20, '')}</trkseg></trk>",
        f"<trk><trkseg>{point('trkpt', 30, extended)}</trkseg></trk>",
    )
    assert read(content, columns="vehicle, t_ms, round(x_m), speed_mps") == [
        ("f", 1710507601000, 10, None),
        ("f", None, 20, None),
        ("f track 2", 1710507602500, 30, 9),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gpx(f"<rte>{point('rtept', 1)}</rte>"), "no track points with times"),
        (gpx(f"<trk>{point('trkpt', 1)}</trk>")[:-9], "truncated or damaged"),
        ("<!DOCTYPE gpx>" + gpx(), "entities are not expanded"),
        (gpx("<a>" * 70), "nested over 64"),
    ],
)
def test_a_bad_gpx_file_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
