import csv
import io
import shutil

import pyarrow as pa
import pytest
from builders import query

import probewave
from probewave._dashboard import page as page_module
from probewave._dashboard.main import PAGES
from probewave._presentation.units import Units

pytestmark = pytest.mark.slow

MARKDOWN = ("markdown", "caption", "title", "subheader", "info", "warning", "success", "error")
TRUE_MAPS = {"True density", "True speed", "True signed deviation", "True unsigned deviation"}


def one(db, sql, *parameters):
    [(value,)] = query(db, sql, *parameters)
    return value


def fields(spec):
    """Every encoding of a chart that names a column."""
    for part in (spec, *spec["layer"]):
        if "data" not in part:
            for channel, encoding in part.get("encoding", {}).items():
                for item in encoding if isinstance(encoding, list) else [encoding]:
                    if "field" in item:
                        yield channel, item


def check(shown):
    """What holds on every page: a question, no error, and charts of real columns with units."""
    assert shown.app.title[0].value.endswith("?")
    assert not shown.app.error, shown.text("code")
    for title, (spec, data) in shown.charts.items():
        assert data.num_rows, title
        for channel, item in fields(spec):
            assert item["field"] in data.column_names, title
            if channel in ("x", "y") and item.get("title") and Units().of(item["field"]).label:
                assert item["title"].endswith(")"), title
    return shown


def tour(shown):
    """The titles of the charts on each page."""
    return {page: set(check(shown.open(page)).charts) for page in PAGES}


@pytest.mark.parametrize("kind", ["small_db", "spark_db"])
def test_complete_traffic_fills_every_page(dashboard, request, kind):
    charts = tour(dashboard(request.getfixturevalue(kind)))
    assert charts["overview"] == {"Trajectories, coloured by speed", "The study area"}
    assert charts["vehicle"] == {
        *("Speed", "Acceleration", "Jerk", "Spare density ρ̂", "Deviation q̂"),
        *("HC by VT-Micro", "Power demand"),
    }
    assert charts["diagram"] == {"Speed against density", "Flow against density"}
    assert charts["road"] == TRUE_MAPS | {
        *("Estimated density", "Estimated − true density", "Width of the density's 90% interval"),
        *("Estimated speed", "Estimated − true speed"),
        *("Signed deviation from the probes", "Unsigned deviation from the probes"),
    }
    assert {"Error, a report every 3 s", "Coverage, a report every 1 s"} < charts["accuracy"]
    assert charts["emissions"] == {
        *("HC (VT-Micro) on the whole stretch", "The correction"),
        *("HC (VT-Micro): error in bins", "HC (VT-Micro): error of the total"),
        *("Cross validation on other probes", "Cross validation on other time"),
    }


def test_a_subset_has_no_truth_and_its_names_and_origin_are_kept(dashboard, subset_db, names):
    shown = dashboard(subset_db)
    for page in PAGES:
        check(shown.open(page))
        assert "Simulated data" in shown.text("info")
        assert all(title.endswith("(simulated)") for title in shown.charts)
        assert not any("True" in title or "ensity (" in title for title in shown.charts)
        assert "/fetched" not in shown.text(*MARKDOWN) + str(shown.numbers)
        if page == "overview":
            assert shown.app.dataframe[0].value["site"].tolist() == [names["site"]]
            assert "Mean density" not in shown.numbers
        if page == "vehicle":
            assert shown.control("selectbox", "Vehicle").value.startswith(names["vehicle"])
            assert "Jerk (simulated)" in shown.charts
    shown.ask("select site, vehicles, points from recordings, range(2)")
    assert "includes simulated data" in next(iter(shown.charts))


def test_an_estimate_from_trajectories_shows_what_there_is(dashboard, estimate_db):
    shown = dashboard(estimate_db, Recording="gps-1")
    charts = tour(shown)
    assert charts["road"] == {
        *("Estimated speed", "Estimated density", "Estimated flow"),
        "Width of the density's 90% interval",
    }
    assert charts["vehicle"] == {"Speed", "Acceleration", "Jerk"}
    assert charts["emissions"] == {"CO2 (MOVES) on the whole stretch", "CO2 (MOVES) along the road"}
    assert shown.open("accuracy").numbers["Vehicles that report"] == "10.0%"
    assert "no truth" in shown.text("info")


def test_bare_speed_reports_show_speed_and_say_what_density_needs(dashboard, estimate_db):
    shown = dashboard(estimate_db, Recording="reports-1").run()
    assert shown.numbers["Estimated speed"] == "36.0 km/h"  # every report is of 10 m/s
    charts = {page: titles for page, titles in tour(shown).items() if titles}
    assert charts == {"overview": {"Speed reports"}, "road": {"Estimated speed"}}
    assert "Give --report-period" in shown.open("accuracy").text("text")


def test_a_database_that_is_only_loaded_says_how_to_build_it(dashboard, loaded_db):
    shown = dashboard(loaded_db)
    assert [page for page, titles in tour(shown).items() if titles] == ["overview"]
    assert shown.open("road").text("code") == f"probewave build --db {loaded_db}"


def test_units_switch_numbers_axes_and_data(dashboard, small_db):
    speed = one(small_db, "select mean_speed_mps from mean_speeds")
    density = one(small_db, "select avg(density_edie_vpm) from true_bins")
    litres = one(
        small_db,
        "select per_vehicle_km from emission_totals where (model, pollutant) = ('moves', 'fuel')",
    )
    gallons = litres * 1.609344 / 3.785411784
    shown = dashboard(small_db).run()
    assert shown.numbers["Mean speed"] == f"{speed * 3.6:.1f} km/h"
    assert shown.numbers["Mean density"] == f"{density * 1000:.0f} veh/km"
    metres = shown.charts["Trajectories, coloured by speed"][1]["x_m"].to_pylist()
    shown.set("Units", "US", "radio")
    assert shown.numbers["Mean speed"] == f"{speed / 0.44704:.1f} mph"
    spec, data = shown.charts["Trajectories, coloured by speed"]
    assert spec["encoding"]["y"]["title"] == "Position along the road (ft)"
    assert data["x_m"].to_pylist() == pytest.approx([x / 0.3048 for x in metres])
    assert (
        shown.open("emissions").set("Units", "US", "radio").numbers["Fuel (MOVES)"]
        == f"{gallons:.3g} gal/mi"
    )


def test_road_controls_pick_the_estimate_and_empty_bins_stay_empty(dashboard, small_db):
    shown = dashboard(small_db).open("road")
    shown.control("selectbox", "Sampling period").set_value(3.0)
    shown.control("selectbox", "Penetration").set_value(0.02)
    shown.control("selectbox", "Estimator").set_value("ptm1")
    check(shown.set("Look inside one bin", True, "toggle"))
    case = "sampling_period_s = 3 and penetration = 0.02 and estimator = 'ptm1' and truth = 'edie'"
    error = one(small_db, f"select weighted_pct from density_errors where {case}")
    assert shown.numbers["Density error"] == f"{error:.1f}%"
    expected = query(
        small_db,
        f"select 1000 * density_vpm from probe_bins where {case} and draw = 0 "
        "and density_vpm is not null order by t_start_s, x_start_m",
    )
    drawn = shown.charts["Estimated density"][1]["density_vpm"]
    assert len(drawn) == one(small_db, "select count(*) from true_bins") > len(expected)
    assert drawn.drop_null().to_pylist() == pytest.approx([value for (value,) in expected])
    assert "One bin, and the vehicles that pass through it" in shown.charts


def test_stronger_denoising_gives_a_calmer_acceleration(dashboard, small_db):
    def roughness(series):
        rows = shown.charts["Jerk"][1].to_pylist()
        return sum(abs(row["jerk_mps3"] or 0) for row in rows if row["series"] == series)

    shown = dashboard(small_db).open("vehicle").set("Denoising method", "Regularization")
    raw, usual = roughness("Raw"), roughness("Regularization ×1")
    shown.set("Strength", 8, "select_slider")
    assert raw > usual > roughness("Regularization ×8") > 0


def test_the_planner_agrees_with_the_command(dashboard, small_db):
    shown = dashboard(small_db).open("accuracy")
    shown.control("toggle", "List the paper's tables beside this site's").set_value(True)
    check(shown.set("Acceptable error (%)", 15.0, "number_input"))
    best = probewave.plan(small_db, max_error=15, weighted=True)[0]
    advice = f"every {best['sampling_period_s']:g} s from {100 * best['penetration']:g}% of"
    assert advice in shown.text("success")
    assert 8.74 in shown.app.dataframe[-1].value["paper_value"].tolist()


def test_the_sql_under_a_chart_gives_its_rows(dashboard, small_db):
    shown = dashboard(small_db)
    with probewave.connect(small_db) as con:
        for page in ("overview", "vehicle", "diagram", "road", "emissions"):
            sizes = {data.num_rows for _, data in shown.open(page).charts.values()}
            assert sizes <= {len(con.execute(code.value).fetchall()) for code in shown.app.code}


def test_a_download_names_its_units_and_keeps_formulas_as_text():
    table = pa.table({"vehicle": ["=1+1", "7"], "speed_mps": [10.0, None]})
    result = page_module.Result("any", {}, table)
    page = page_module.Page(None, {}, None, "edie", Units())
    text = page_module.as_csv(page._export(result)).decode()
    assert list(csv.reader(io.StringIO(text))) == [
        ["vehicle", "speed_kmh"],
        ["'=1+1", "36.0"],
        ["7", ""],
    ]


def test_the_sql_page_answers_charts_and_refuses(dashboard, small_db):
    shown = dashboard(small_db).open("sql").set("Start from an example", "Which lane is fastest?")
    assert shown.app.dataframe[-1].value["lane"].tolist() == [1, 2, 3]
    assert list(shown.charts) == ["speed_kmh by lane"]
    assert "Only the first 10,000 rows" in shown.ask("from range(10001)").text("warning")
    assert "only reads" in shown.ask("drop view points").text("code")


def test_an_open_dashboard_lets_a_load_through_and_then_shows_it(dashboard, loaded_db, tmp_path):
    db = shutil.copy(loaded_db, tmp_path / "live.duckdb")
    shown = dashboard(db).open("sql").ask("select count(*) as n from recordings")
    assert shown.app.dataframe[-1].value["n"].tolist() == [1]
    trip = pa.table({"vehicle": ["a"] * 30, "t_s": range(30), "x_m": range(0, 300, 10)})
    probewave.load(trip, db, site="later")
    assert shown.run().app.dataframe[-1].value["n"].tolist() == [2]
    assert shown.open("overview").set("Recording", "later-1").numbers["Road length"] == "290 m"


def test_with_no_database_the_demo_is_offered(dashboard, small_db, tmp_path, monkeypatch):
    monkeypatch.setattr("probewave._commands.demo.demo", lambda db, **_: shutil.copy(small_db, db))
    shown = dashboard(tmp_path / "new.duckdb").run()
    assert "simulated" in shown.text("markdown")
    assert "Mean density" in shown.click("Build the demo").numbers


def test_an_upload_is_loaded_or_refused_with_the_remedy(dashboard, tmp_path, monkeypatch):
    monkeypatch.setattr("probewave._commands.run.run", probewave.load)  # the build takes seconds
    db = tmp_path / "new.duckdb"
    shown = dashboard(db).run()
    assert "at least one file" in shown.click("Load and build").text("warning")
    rows = "".join(f"{car},{t + 3 * car},{t / 100}\n" for car in range(5) for t in range(30))
    upload = [("../my trips.csv", f"id,t_s,mark\n{rows}".encode(), "text/csv")]
    shown.app.file_uploader[0].set_value(upload)
    assert shown.click("Load and build").text("code").startswith("_my trips.csv: no position")
    assert not db.exists()
    shown.control("text_input", "Columns, if the layout is not recognised").set_value("x=mark:km")
    numbers = shown.click("Load and build").numbers
    assert (numbers["Vehicles"], numbers["Road length"]) == ("5", "290 m")


def test_a_file_that_is_no_database_is_explained_and_left_alone(dashboard, tmp_path):
    db = tmp_path / "notes.duckdb"
    db.write_text("my notes")
    assert "not a probewave database" in dashboard(db).run().text("code")
    assert db.read_text() == "my notes"
