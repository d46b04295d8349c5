"""What is rebuilt, and what a built database offers to other clients."""

import shutil

import duckdb
import pytest
from builders import query, wavy_traffic
from pytest import approx

import probewave
from probewave._store import building, safe_write
from probewave.sql import runner
from probewave.sql.catalog import built_models

ERRORS = (
    "select estimator, truth, mean_pct, coverage_pct from {} "
    "where sampling_period_s = 5 and penetration = 0.3 order by 1, 2"
)


@pytest.fixture
def db(small_db, tmp_path):
    return shutil.copy(small_db, tmp_path / "copy.duckdb")


def rebuild(db, **options):
    with safe_write.writing(db) as con:
        return set(building.build_models(con, options))


def test_only_what_changed_is_rebuilt_and_adhoc_macros_give_the_same(db):
    assert rebuild(db) == set()
    adhoc = query(db, ERRORS.format("density_errors_at(5, 0.3, 90, 6)"))
    built = rebuild(db, penetrations="30%")
    assert "density_errors" in built
    assert not built & {"internal.truth_tracks", "internal.track_errors", "true_bins"}
    built = rebuild(db, bin_length="90m", bin_duration="6s", sampling_periods="5s")
    assert "true_bins" in built
    assert "internal.truth_tracks" not in built
    assert len(adhoc) == 12
    assert query(db, ERRORS.format("density_errors")) == [approx(row) for row in adhoc]


def test_a_new_recording_is_denoised_alone(db, monkeypatch):
    [(held,)] = query(db, "select max(track_id) from internal.tracks")
    slices, original = {}, runner.Runner._slices

    def spy(self, model):
        slices[model.name] = list(original(self, model))
        return slices[model.name]

    monkeypatch.setattr(runner, "POINTS_AT_ONCE", 5000)
    monkeypatch.setattr(runner.Runner, "_slices", spy)
    probewave.run(wavy_traffic(minutes=1, seed=1), db, site="other")
    assert len(slices["internal.truth_tracks"]) > 1
    assert slices["internal.truth_tracks"][0][0] > held
    assert query(db, "select count(*) from ground_truth") == query(
        db, "select count(*) from points"
    )


def test_a_users_table_is_never_taken_for_a_model(db):
    with duckdb.connect(db) as con:
        con.execute(
            "delete from internal.builds where relation = 'bin_layout'; drop view bin_layout; "
            "create table bin_layout as select 42"
        )
    with pytest.raises(probewave.ProbewaveError, match="Your own table or view bin_layout"):
        probewave.build(db)
    assert query(db, "from bin_layout") == [(42,)]


def test_every_relation_reads_with_no_udfs_and_is_described(db):
    with duckdb.connect(db, read_only=True) as con:
        relations = con.sql(
            "select table_schema, table_name from information_schema.tables"
        ).fetchall()
        for schema, name in relations:
            con.sql(f"select count(*), max(hash(r)) from {schema}.{name} as r").fetchall()
        assert len(relations) > len([m for m in built_models() if m.kind != "macro"])
        undescribed = con.sql(
            """
            select table_name, column_name from duckdb_columns()
            where schema_name = 'main' and not internal and comment is null
            union select view_name, null from duckdb_views() where not internal and comment is null
            """
        )
        assert undescribed.fetchall() == []
        assert (
            con.sql("select count(*) from true_bins_at(bin_duration_s := 8)").fetchall()[0][0] > 0
        )


@pytest.mark.parametrize("call", ["density_errors_at(penetration := 5)", "true_bins_at(0)"])
def test_adhoc_macros_refuse_senseless_settings(small_db, call):
    with pytest.raises(duckdb.Error, match=r"is a share|above zero"):
        query(small_db, f"from {call}")


def test_vehicle_profile(small_db):
    found = query(
        small_db,
        "select sampling_period_s, count(*) from vehicle_profile('wavy-1', '2.40') group by 1",
    )
    [(points,)] = query(small_db, "select count(*) from points where vehicle = '2.40'")
    assert dict(found) == {None: points} | {p: (points - 1) // (5 * p) - 1 for p in (1, 2, 3)}
