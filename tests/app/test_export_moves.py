"""`export-moves`, and what else an estimate says about emissions."""

import csv
import json
import shutil
from collections import Counter
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
from builders import query
from clocked_probes import FREE_MPS, probes
from pytest import approx

import probewave
from probewave import ProbewaveError
from probewave._cli import main
from probewave._store import model_cycles

MILE_M = 1609.344
HEADERS = {
    "link": "linkID countyID zoneID roadTypeID linkLength linkVolume linkAvgSpeed linkDescription "
    "linkAvgGrade",
    "linkSourceTypeHour": "linkID sourceTypeID sourceTypeHourFraction",
    "opModeDistribution": "sourceTypeID hourDayID linkID polProcessID opModeID opModeFraction",
}


def read(folder):
    found = {}
    for name, header in HEADERS.items():
        with (folder / f"{name}.csv").open(newline="") as file:
            found[name] = list(csv.DictReader(file))
        assert list(found[name][0]) == header.split()
    return found.values()


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """A tenth of 1,800 vehicles an hour, from 23:20 on a Monday to 00:42."""
    db = tmp_path_factory.mktemp("moves") / "days.duckdb"
    options = dict(daily=True, time_zone="Europe/Berlin", site="a9", penetration="10%")
    probewave.estimate(probes(), db, truck_share="10%", pollutants="HC,moves:NOx", **options)
    return db


def test_the_tables_have_moves_columns_ids_and_sums(days, tmp_path, capsys):
    flags = "--date 2026-03-02 --hour 23 --links 0m,600m,1400m,2km --county 06037"
    assert main(["export-moves", "--db", str(days), "-o", str(tmp_path), *flags.split()]) == 0
    assert "No MOVES run has imported" in capsys.readouterr().out
    links, types, modes = read(tmp_path)
    assert {(r["countyID"], r["zoneID"], r["roadTypeID"]) for r in links} == {
        ("6037", "60370", "4")
    }
    assert [float(r["linkLength"]) * MILE_M for r in links] == approx([600, 800, 600], abs=0.01)
    assert [float(r["linkVolume"]) for r in links] == approx([1800] * 3, rel=0.2)
    assert float(links[0]["linkAvgSpeed"]) == approx(FREE_MPS * 3600 / MILE_M, rel=0.1)
    assert {(r["sourceTypeID"], r["sourceTypeHourFraction"]) for r in types} == {
        ("21", "0.900000"),
        ("62", "0.100000"),
    }
    sums = Counter()
    for row in modes:
        sums[row["sourceTypeID"], row["linkID"], row["polProcessID"]] += Decimal(
            row["opModeFraction"]
        )
    assert len(sums) == 2 * 3 * 7 and set(sums.values()) == {1}
    assert {row["hourDayID"] for row in modes} == {"245"}  # the 24th hour of a weekday


def test_the_tables_give_the_cars_emissions_again(days, tmp_path):
    probewave.export_moves(days, tmp_path, recording="a9-2026-03-03", link_length="400m")
    links, _, modes = read(tmp_path)
    rates = dict(query(days, "select op_mode, rate from moves_rates where pollutant = 'PM'"))
    [(minutes, total)] = query(
        days,
        "select count(distinct t_start_s), 60 * sum(rate) from moves_emissions "
        "where recording = 'a9-2026-03-03' and pollutant = 'PM'",
    )
    car_s = {
        r["linkID"]: 0.9 * 60 * minutes
        * float(r["linkVolume"]) * float(r["linkLength"]) / float(r["linkAvgSpeed"])
        for r in links
    }  # fmt: skip
    cars = [r for r in modes if (r["sourceTypeID"], r["polProcessID"]) == ("21", "11201")]
    again = sum(
        car_s[r["linkID"]] * float(r["opModeFraction"]) * rates[int(r["opModeID"])] for r in cars
    )
    assert again == approx(total, rel=1e-3)


def test_every_view_has_the_same_total_also_once_the_points_are_shed(days, tmp_path):
    db = shutil.copy(days, tmp_path / "shed.duckdb")
    probewave.export_moves(db, tmp_path / "before", date="2026-03-02")
    probewave.build(db, keep_points="1d")
    assert query(db, "select count(*) from points where recording = 'a9-2026-03-02'") == [(0,)]
    probewave.export_moves(db, tmp_path / "after", date="2026-03-02")
    assert list(read(tmp_path / "after")) == list(read(tmp_path / "before"))
    [(total, low, high, by_bin)] = query(
        db,
        "select total, total_low, total_high, (select 60 * sum(estimated_rate) "
        "from estimated_emissions where recording = 'a9-2026-03-02' and model = 'moves') "
        "from moves_totals where recording = 'a9-2026-03-02' and pollutant = 'NOx'",
    )
    assert low < total == approx(by_bin) and total < high


def test_a_study_exports_its_own_vehicles(small_db, tmp_path):
    summary = probewave.export_moves(small_db, tmp_path, hour=16, day_type="weekend")
    [link], types, modes = read(tmp_path)
    [(flow,)] = query(small_db, "select avg(flow_vps) from true_bins")
    assert float(link["linkVolume"]) == approx(3600 * flow, rel=1e-3)
    assert [row["sourceTypeID"] for row in types] == ["21"]
    assert {row["hourDayID"] for row in modes} == {"172"}
    assert any("placeholder" in warning for warning in summary.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hour": 7}, "no traffic in that hour"),
        ({"hour": 24}, "from 0 to 23"),
        ({"date": "2026-04-01"}, "no recording on 2026-04-01"),
        ({"links": "0km,9km"}, "from 0 to 2000 m"),
        ({"links": "1km"}, "two or more"),
        ({"county": "Orange"}, "FIPS"),
    ],
)
def test_a_bad_choice_is_refused_and_writes_nothing(days, tmp_path, options, message):
    with pytest.raises(ProbewaveError, match=message):
        probewave.export_moves(days, tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_a_long_trip_is_warned_of_and_the_model_file_lends_its_driving(small_db, tmp_path):
    model = json.loads(probewave.export_model(small_db, tmp_path / "m.json").read_text())
    speeds = np.array(" ".join(model["drive_cycles"]).split(), float)
    assert np.percentile(speeds, [1, 99]) == approx([2, 14], abs=0.3)  # 8 ± 57/9.5 m/s
    assert (
        model_cycles.fault(model | {"drive_cycles": ["1.0 2.0", "1); drop"]}) == ".drive_cycles[1]"
    )

    model["drive_cycles"] = [" ".join(["8.00"] * 600)]
    (tmp_path / "m.json").write_text(json.dumps(model))
    t = np.arange(0.0, 7201, 10)
    trip = pa.table(dict(vehicle=["a"] * len(t), t_s=t, x_m=8 * t))
    options = dict(bin_length="10km", bin_duration="20min", model_year=2020)
    summary = probewave.estimate(trip, tmp_path / "e.duckdb", model=tmp_path / "m.json", **options)
    assert any("120 minutes is smoothed over 72 s" in warning for warning in summary.warnings)
    co2 = "select total from emission_totals where model = 'moves' and pollutant = 'CO2'"
    assert query(summary.db, co2)[0][0] == approx(2 * 7103.373 * 0.7263872, rel=1e-3)  # mode 12
