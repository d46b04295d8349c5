"""highD, on rows worked by hand in its published layout."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from staged import column, staged

from probewave.loaders.errors import InputError
from probewave.loaders.trajectories import highd

FILES = {
    "07_tracks.csv": """frame,id,x,y,width,height,xVelocity,yVelocity,laneId
1,1,10.00,21.68,4.50,2.12,25.00,0.00,5
2,1,11.00,21.68,4.50,2.12,25.00,0.00,5
1,2,300.00,9.10,12.00,2.50,-20.00,0.00,2
2,2,299.20,9.10,12.00,2.50,-20.00,0.00,2
""",
    "07_tracksMeta.csv": """id,width,height,initialFrame,finalFrame,numFrames,class,drivingDirection
1,4.50,2.12,1,2,2,Car,2
2,12.00,2.50,1,2,2,Truck,1
""",
    "07_recordingMeta.csv": """id,frameRate,locationId,month,upperLaneMarkings,lowerLaneMarkings
7,25,4,09.2017,8.51;12.59;16.43,21.00;24.96;28.80
""",
}


def write(folder, respell=str, encoding="utf-8"):
    for name, content in FILES.items():
        (folder / name).write_text(respell(content), encoding)
    return folder / "07_tracks.csv"


def german(content):
    return content.replace(";", "/").replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    ("respell", "encoding"),
    [
        (str, "utf-8"),
        (str.upper, "utf-8-sig"),
        (lambda content: content.replace("frameRate", "Frame Rate"), "utf-8"),
        (german, "utf-16"),
        (lambda content: "Exported\n\n" + content.replace("\n", "\n\n"), "utf-8"),
    ],
)
def test_positions_are_centres_and_times_come_from_the_frame_rate(tmp_path, respell, encoding):
    reading, rows = staged(highd, write(tmp_path, respell, encoding))
    assert column(rows, "x_m") == [12.25, 13.25, 306, 305.2]
    assert column(rows, "t_ms") == [40, 80, 40, 80]
    assert column(rows, "direction") == [1, 1, -1, -1]
    assert column(rows, "lane") == [5, 5, 2, 2]
    assert column(rows, "vehicle_class") == ["car", "car", "truck", "truck"]
    assert (reading.site, rows[0]["recording"]) == ("highd-4", "07")


@settings(derandomize=True, max_examples=15, deadline=None)
@given(
    rate=st.sampled_from([10, 25, 29.97, 50]),
    boxes=st.lists(st.tuples(st.integers(-999, 45_000), st.integers(200, 2500)), min_size=1),
)
def test_any_boxes_at_any_frame_rate(tmp_path_factory, rate, boxes):
    path = write(tmp_path_factory.mktemp("highd"), lambda text: text.replace("7,25,", f"7,{rate},"))
    lines = (f"{n},1,{x / 100:.2f},{width / 100:.2f},2\n" for n, (x, width) in enumerate(boxes))
    path.write_text("frame,id,x,width,laneId\n" + "".join(lines))
    rows = staged(highd, path)[1]
    assert column(rows, "x_m") == pytest.approx([(2 * x + width) / 200 for x, width in boxes])
    assert column(rows, "t_ms") == pytest.approx(
        [1000 * n / rate for n in range(len(boxes))], abs=0.5
    )


def test_without_the_vehicles_metadata_only_classes_are_lost(tmp_path):
    path = write(tmp_path)
    (tmp_path / "07_tracksMeta.csv").unlink()
    reading, rows = staged(highd, path)
    assert column(rows, "x_m") == [12.25, 13.25, 306, 305.2]
    assert "no vehicle classes" in reading.notices[0]


def test_the_frame_rate_is_never_guessed(tmp_path):
    path = write(tmp_path, lambda content: content.replace("7,25,", "7,0,"))
    with pytest.raises(InputError, match=r"07_recordingMeta\.csv: has no frameRate"):
        staged(highd, path)
    (tmp_path / "07_recordingMeta.csv").unlink()
    with pytest.raises(InputError, match=r"07_recordingMeta\.csv, which is not beside.*25fps"):
        staged(highd, path)


def test_metadata_on_its_own_points_to_the_tracks(tmp_path):
    with pytest.raises(InputError, match=r"Give 07_tracks\.csv"):
        staged(highd, write(tmp_path).with_name("07_tracksMeta.csv"))
