"""Projection onto a road line, against arcs of the equator and of geodesics."""

import json

import numpy as np
import pyarrow.csv
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from probewave.loaders.errors import InputError
from probewave.loaders.road.line import MAX_OFFSET_M, project, read_line

# Metres in a thousandth of a degree at the equator, on WGS 84.
EAST_M, NORTH_M = 111.3195, 110.5743
A, B, C, D = [0, 0], [0.01, 0], [0.01, 0.01], [0.02, 0.01]


def line(*vertices):
    return {"type": "LineString", "coordinates": list(vertices)}


def parts(*lines):
    return {"type": "MultiLineString", "coordinates": list(lines)}


def features(*geometries):
    members = [{"type": "Feature", "geometry": geometry} for geometry in geometries]
    return {"type": "FeatureCollection", "features": members}


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    path = tmp_path_factory.mktemp("road") / "road.geojson"

    def write(content, encoding="utf-8"):
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding)
        return path

    return write


@pytest.mark.parametrize(
    "geojson",
    [
        line(A, B, C, D),
        line(A, A, [*B, 12.5], C, D),
        {"type": "Feature", "geometry": line(A, B, C, D)},
        features({"type": "Point", "coordinates": D}, None, line(A, B, C, D)),
        features(line(B, C), line(D, C), line(A, B)),
        parts([A, B], [C, D], [C, B]),
        features(line(), parts([], [A, B, C, D])),
    ],
)
def test_distance_is_measured_round_the_corners(road, geojson):
    x_m, off_road = project([0.0001, 0.003, 0.01], [0.002, 0.0101, 0.015], road(geojson))
    expected = [2 * EAST_M, 10 * EAST_M + 3 * NORTH_M, 15 * EAST_M + 10 * NORTH_M]
    assert x_m == pytest.approx(expected, abs=0.01)
    assert not off_road.any()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_road_saved_on_windows(road, encoding):
    assert project([0], [0.001], road(line(A, B), encoding))[0] == pytest.approx([EAST_M])


def test_points_beside_beyond_or_nowhere_are_off_the_road(road):
    edge = MAX_OFFSET_M / NORTH_M / 1000
    lat = [0.99 * edge, 0, 0, 1.01 * edge, 0, 0, np.nan, 95, 0]
    lon = [0.005, 0, 0.01, 0.005, -0.0001, 0.0101, 0.005, 0.005, -179.99]
    x_m, off_road = project(lat, lon, road(line(A, B)))
    assert off_road.tolist() == [False] * 3 + [True] * 6
    assert x_m[:3] == pytest.approx([5 * EAST_M, 0, 10 * EAST_M], abs=0.01)
    assert np.isnan(x_m[3:]).all()


@settings(derandomize=True, max_examples=30, deadline=None)
@given(
    lat=st.floats(-75, 75),
    lon=st.sampled_from([-122.1, 7.0, 179.99]),
    bearing=st.floats(0, 360),
    along_m=st.floats(1, 199_999),
    aside_m=st.floats(-45, 45),
)
def test_a_point_beside_a_long_road_anywhere(road, lat, lon, bearing, along_m, aside_m):
    walk = pyproj.Geod(ellps="WGS84").fwd
    vertices = [walk(lon, lat, bearing, 500 * n)[:2] for n in range(401)]
    foot_lon, foot_lat, back = walk(lon, lat, bearing, along_m)
    point_lon, point_lat, _ = walk(foot_lon, foot_lat, back + 90, aside_m)
    x_m, _ = project([point_lat], [point_lon], road(line(*vertices)))
    assert x_m[0] == pytest.approx(along_m, abs=0.1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (line([37.5, -122.0], [37.6, -122.1]), "latitude comes first"),
        (line([50.9, 6.9], [51.1, 7.1]), "latitude and longitude swapped"),
        (line([590000, 4150000], [591000, 4151000]), "not degrees"),
        (line(A, A), "no length"),
        (line(), "no line"),
        (line(*[A, [90, 0]] * 2), "over 10,000 km"),
        (line(A, [1]), "not pairs of numbers"),
        (line(A, [None, 1]), "not pairs of numbers"),
        (line("12", "34"), "not pairs of numbers"),
        (parts([A, B], [C, D]), "do not meet"),
        (parts([A, B], [B, C], [B, D]), "branch"),
        ({"type": "Polygon", "coordinates": [[A, B, C, A]]}, "no line"),
        ("", "not valid JSON"),
        ("<kml/>", "not valid JSON"),
        pytest.param("[" * 200_000, "nested too deeply", id="deep"),
    ],
)
def test_a_bad_road_is_refused_with_its_cause(road, content, cause):
    with pytest.raises(InputError, match=rf"^road\.geojson: .*{cause}"):
        project([51.0005], [7.0005], road(content))


def test_a_long_segment_is_straight_in_longitude_and_latitude(road):
    """This one follows a parallel for 56 km. The geodesic passes 106 m north of its middle."""
    x_m, _ = project([60, 60], [10.5, 11], road(line([10, 60], [11, 60])))
    assert x_m == pytest.approx([55_800 / 2, 55_800], abs=0.5)


def test_positions_turn_back_into_coordinates(road):
    x_m = [-5, 2 * EAST_M, 10 * EAST_M + 3 * NORTH_M, 1e6]
    lon, lat = read_line(road(line(A, B, C, D))).coordinates(x_m)
    assert np.column_stack([lon, lat]) == pytest.approx(
        np.array([A, [0.002, 0], [0.01, 0.003], D]), abs=1e-8
    )
    over_the_date_line = read_line(road(line([179.999, 0], [-179.997, 0])))
    assert over_the_date_line.coordinates([3 * EAST_M])[0] == pytest.approx([-179.998])


def test_a_batch_may_be_wholly_off_the_road(road):
    assert project([51, 52], [7, 7], road(line(A, B)))[1].tolist() == [True, True]


def test_a_missing_road(tmp_path):
    with pytest.raises(InputError, match=r"No such file.*--road"):
        project([0], [0], tmp_path / "none.geojson")


def test_real_gps_lands_at_its_postmile(road, real_data):
    """One Mobile Century trip draws the road. The others' postmiles are the reference."""
    gps = pyarrow.csv.read_csv(real_data / "mobile_century_gps.csv")
    trip, lat, lon, mile = (
        gps[n].to_numpy() for n in ("veh_id", "latitude", "longitude", "postmile")
    )
    drawn = trip == 1
    vertices = np.column_stack([lon[drawn], lat[drawn]])[::3].tolist()
    x_m, off_road = project(lat[~drawn], lon[~drawn], road(line(*vertices)))
    error_m = np.abs(x_m - (mile[~drawn] - mile[drawn][0]) * 1609.344)[~off_road]
    assert off_road.mean() < 0.1
    assert np.percentile(error_m, 95) < 0.01 * np.nanmax(x_m)
