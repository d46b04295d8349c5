import shutil

import pytest
from builders import query
from pytest import approx

import probewave
from probewave.loaders import emission_tables
from probewave.loaders.errors import InputError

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
