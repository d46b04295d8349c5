"""A watched folder that fills a daily database."""

from datetime import timedelta

import pyarrow.csv
from builders import query
from clocked_probes import EVENING, before, probes

from probewave._cli import main


def test_hourly_drops_and_a_detector_file_join_their_day(tmp_path):
    (drop := tmp_path / "drop").mkdir()
    db, noon = tmp_path / "road.duckdb", EVENING - timedelta(hours=11, minutes=20)
    first, second = before(probes(noon, minutes=30), noon + timedelta(minutes=15))
    counts = (f"S1,{noon + timedelta(minutes=5 * n)},500,{1790 + 4 * n}" for n in range(6))
    (drop / "a-loops.csv").write_text("\n".join(["station,time,x_m,flow_vph", *counts, ""]))
    pyarrow.csv.write_csv(first, drop / "b-1200.csv")
    schedule = ["report", "schedule", "quality", "--once", "--db", str(db), "--settle", "0"]
    schedule += ["--watch", str(drop), "--out", str(tmp_path / "out")]

    assert main([*schedule, "--daily", "--site", "a9", "--timezone", "Europe/Berlin"]) == 0
    pyarrow.csv.write_csv(second, drop / "b-1215.csv")
    assert main(schedule) == 0

    assert query(db, "select recording, vehicles from recordings") == [("a9-2026-03-02", 90)]
    assert query(db, "select station, status from detector_health") == [("S1", "good")]
    assert query(db, "select min(local_time)::time::varchar from estimated_bins") == [("12:00:00",)]
