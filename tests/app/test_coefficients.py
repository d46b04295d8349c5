import shutil

import duckdb
import pytest
from builders import query, run_model
from pytest import approx

import probewave
from probewave._store import safe_write, settings_tables
from probewave.loaders import emission_tables
from probewave.loaders.errors import InputError
from probewave.udfs.emissions.moves.modes import MODES

HEADER = "pollutant,vehicle_type,regime,e0,f1,f2,f3,f4,f5,f6,unit\n"


def test_a_users_table_adds_and_replaces_and_is_kept_in_the_database(small_db, tmp_path):
    db = shutil.copy(small_db, tmp_path / "copy.duckdb")
    table = tmp_path / "mine.csv"
    # Per metre driven: 2 mg of tyre dust, and 0.1 g of CO2.
    table.write_text(
        HEADER + "Tyre,petrol,all,0,0,2,0,0,0,0,mg/s\nco2,petrol,all,0,0,0.1,0,0,0,0,g/s\n"
    )
    probewave.build(db, emission_table=table, penetrations="50%")
    table.unlink()
    probewave.build(db, pollutants="tyre,fuel")
    totals = dict(
        query(db, "select pollutant, per_vehicle_km from emission_totals where model = 'int_panis'")
    )
    assert (totals["Tyre"], totals["CO2"]) == approx((2, 100), rel=1e-3)
    for view in ("emission_errors", "correction_factors", "correction_validation"):
        assert query(db, f"select distinct pollutant from {view} order by 1") == [
            ("Tyre",),
            ("fuel",),
        ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n", "not a table of coefficients"),
        (HEADER + "X,petrol,a<-0.5,0,0,2,0,0,0,0,g/s\n", "missing or repeated"),
        (HEADER + "X,tram,all,0,0,2,0,0,0,0,g/s\n", "choose from petrol"),
        (HEADER + "X,bus,all,0,0,two,0,0,0,0,g/s\n", "two"),
        (HEADER + "CO2,bus,all,0,0,2,0,0,0,0,L/s\n", "mixes units"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, content, message):
    (tmp_path / "t.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        emission_tables.with_built_in(emission_tables.read([str(tmp_path / "t.csv")]))


def by_mode(*rows, header="pollutant,sourceTypeID,opModeID,rate_g_per_h"):
    """Each row is written once for every mode."""
    return "\n".join([header, *(row.format(mode) for row in rows for mode in MODES)]) + "\n"


def test_rates_from_a_moves_run_replace_and_add_by_model_year(tmp_path):
    header = "pollutant,sourceTypeID,opModeID,rate_g_per_h,modelYearID"
    rows = "co2,62,{},7200,2015", "co2,62,{},3600,2024", 'N"H\\3,21,{0},{0},2000'
    (tmp_path / "run.csv").write_text(by_mode(*rows, header=header).replace('N"H\\3', '"N""H\\3"'))
    options = dict(emission_table=tmp_path / "run.csv", model_year="2020:50%,2025:50%")
    rates = run_model("moves_rates", {}, **options)
    found = {(r["pollutant"], r["kind"]): r for r in rates if r["op_mode"] == 35}
    assert [found["CO2", "truck"][key] for key in ("rate", "road_load")] == [1.5, "truck"]
    assert found["fuel", "truck"]["rate"] == approx(1.5 / 2689.3, rel=1e-4)
    assert found['N"H\\3', "car"]["rate"] == approx(35 / 3600)
    assert {found["CO2", "car"]["origin"], found["NOx", "truck"]["origin"]} == {
        "derived",
        "MOVES Lite",
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (by_mode("NOx,21,{},1", "NOx,21,{},2"), "missing or repeated"),
        (by_mode("NOx,31,{},1"), "choose from 21, 62"),
        (by_mode("NOx,21,{},-1"), "zero or more"),
        (by_mode("NOx,21,{},"), "give a number"),
        (by_mode("3,21,{},1"), "not its ID"),
        (by_mode("fuel,21,{},1"), "give CO2"),
    ],
)
def test_faulty_rates_by_mode_are_refused(tmp_path, content, message):
    (tmp_path / "t.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        emission_tables.with_built_in(emission_tables.read([str(tmp_path / "t.csv")]))


def test_plain_names_keep_their_models():
    chosen = emission_tables.select(emission_tables.with_built_in([]), ["CO2", "NOx", "PM", "CO"])
    assert chosen == [
        ("int_panis", "NOx"),
        ("int_panis", "PM"),
        ("moves", "CO"),
        ("vt_micro", "CO2"),
    ]


def test_settings_are_written_only_where_they_change():
    def identities():
        return dict(con.execute("select table_name, table_oid from duckdb_tables()").fetchall())

    with duckdb.connect() as con:
        safe_write.create_stored_tables(con)
        settings_tables.write(con, {})
        before = identities()
        settings_tables.write(con, {"seed": 7})
        changed = {name for name, number in identities().items() if number != before[name]}
        assert changed == {"given_settings", "draw_settings"}
        settings_tables.write(con, {"electric_share": 1})
        cars = "select max(list_max(rates)) from internal.mode_rates where kind = 'car'"
        assert con.execute(cars).fetchall() == [(0,)]
