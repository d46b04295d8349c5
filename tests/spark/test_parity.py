"""Spark must draw the same probes as DuckDB, and give the same public tables."""

from datetime import timedelta
from importlib import resources

import duckdb
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from builders import query, wavy_traffic
from clocked_probes import EVENING, before, probes
from parity import differences

import probewave

pytestmark = pytest.mark.usefixtures("spark")
NOT_ESTIMATED = {
    *("estimate_summary", "estimate_warnings", "estimated_bins", "estimated_emissions"),
    *("detector_health", "holdout_errors", "moves_totals", "moves_emissions"),
}


def on_both(command, files, folder, **options):
    """Both engines must agree. Returns the relations that are empty."""
    command(files, folder / "duck.duckdb", **options)
    command(files, engine="spark", out=folder / "out", **options)
    found = differences(folder / "duck.duckdb", folder / "out")
    assert {name: how for name, how in found.items() if how != "empty"} == {}
    return set(found)


def test_demo_recording(tmp_path):
    demo = resources.files("probewave") / "_demo" / "freeway.parquet"
    assert on_both(probewave.run, str(demo), tmp_path, simulated=True) == NOT_ESTIMATED

    out = tmp_path / "out"
    assert (out / "probewave.duckdb").stat().st_size < 25e6
    assert list(out.glob("parquet-*/internal.truth_tracks/recording_part=1/*.parquet"))
    with duckdb.connect(out / "probewave.duckdb", read_only=True) as bare:
        assert bare.execute("select count(*) from ground_truth").fetchall() == [(1_040_946,)]
    other = "select avg(mean_pct) from lagrangian_errors_at(sampling_period_s := 5)"
    assert query(out, other)[0] == pytest.approx(query(tmp_path / "duck.duckdb", other)[0])


def test_real_i80(tmp_path, real_data):
    window = dict(from_x="1255ft", to_x="1455ft", from_time="20s", to_time="980s")
    file = real_data / "i80_all_vehicles.txt.gz"
    found = on_both(probewave.run, file, tmp_path, bin_length="200ft", **window)
    assert found == NOT_ESTIMATED | {"rejected_rows"}


def test_estimate_from_a_damaged_csv(tmp_path, small_db):
    traffic = wavy_traffic(hertz=1)
    probes = traffic.filter(pc.ends_with(traffic["vehicle"], "3"))
    file = tmp_path / "probes.csv"
    pyarrow.csv.write_csv(probes.rename_columns(["id", "time", "pos", "lane"]), file)
    header, *lines = file.read_text().splitlines()
    damaged = [*lines[:60], *lines[75:], lines[5], '"1.3",7,oops,1', '"1.3",8']
    file.write_text("\n".join([header, *reversed(damaged)]) + "\n")
    probewave.export_model(small_db, tmp_path / "model.json")

    found = on_both(
        probewave.estimate,
        file,
        tmp_path,
        column=["vehicle=id", "t=time:s", "x=pos:m"],
        model=tmp_path / "model.json",
        penetration=0.1,
    )

    assert not found & {"estimated_bins", "estimated_emissions", "moves_totals", "rejected_rows"}


def test_a_failed_run_publishes_nothing(tmp_path):
    (tmp_path / "notes.csv").write_text("shoe,size\n1,38\n2,41\n3,44\n")
    with pytest.raises(probewave.ProbewaveError, match="--column"):
        probewave.run(tmp_path / "notes.csv", engine="spark", out=tmp_path / "out")
    assert [path for path in (tmp_path / "out").iterdir() if path.suffix != ".lock"] == []


def test_days_in_parallel_agree_and_either_engine_adds_to_them(tmp_path):
    """Three days with a jam across midnight, a detector, and a late file for the middle day."""
    nights = [probes(EVENING + timedelta(n), name=f"{n}.") for n in (0, 1)]
    early, late = before(pa.concat_tables(nights), EVENING + timedelta(1, minutes=20))
    pq.write_table(early, first := tmp_path / "first.parquet")
    pq.write_table(late, second := tmp_path / "second.parquet")
    counts = (f"{EVENING + timedelta(minutes=5 * n)},500,{1750 + n * 37 % 100}" for n in range(16))
    (loop := tmp_path / "loop.csv").write_text("\n".join(["time,x,flow_vph", *counts, ""]))
    options = dict(daily=True, time_zone="Europe/Berlin", site="a9", detector=loop)
    duck, spark = tmp_path / "duck.duckdb", tmp_path / "spark.duckdb"
    probewave.estimate([first, second], duck, **options)
    probewave.estimate(first, spark, **options)
    probewave.estimate(second, spark, engine="spark", out=tmp_path / "out")

    found = differences(duck, spark)

    assert {name: how for name, how in found.items() if how != "empty"} == {}
    assert not found.keys() & {"estimated_bins", "corridor_days", "travel_times", "points"}
    assert query(spark, "select count(*) from corridor_days") == [(3,)]
