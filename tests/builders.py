"""Small helpers that keep test cases short."""

from functools import cache

import duckdb
import numpy as np
import pyarrow as pa

import probewave
from probewave._store import safe_write, settings_tables
from probewave.sql.catalog import models
from probewave.sql.compose import expand
from probewave.udfs import registry


def rows(con, sql, *parameters):
    result = con.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def query(db, sql, *parameters):
    """Rows as tuples, from a database file."""
    with probewave.connect(db) as con:
        return con.execute(sql, parameters).fetchall()


@cache
def udf_connection():
    con = duckdb.connect()
    registry.register(con)
    return con


def run_model(name, given, **options):
    """Builds one model from literal rows of relations upstream of it; the rest is computed.

    Rows given for a stored or settings table may leave columns out.
    """
    with duckdb.connect() as con:
        registry.register(con)
        safe_write.create_stored_tables(con)
        settings_tables.write(con, options)
        con.execute("create schema staging").fetchall()
        for relation, content in given.items():
            con.register("literal", pa.Table.from_pylist(content))
            try:
                con.execute(f"delete from {relation}; insert into {relation} by name from literal")
            except duckdb.CatalogException:
                con.execute(f"create table {relation} as from literal")
            con.fetchall()
        replace = {relation: f"select * from {relation}" for relation in given}
        done = set(given)

        def build(relation):
            if relation in done or relation not in models():
                return
            done.add(relation)
            model = models()[relation]
            for source in model.inputs:
                build(source)
            if model.kind != "inline":
                sql = expand(model, replace).sql("duckdb")
                con.execute(f"create table {relation} as {sql}").fetchall()

        for source in models()[name].inputs:
            build(source)
        return rows(con, f"from ({expand(models()[name], replace).sql('duckdb')}) order by all")


def tracks(*paths, traffic="complete", step_s=0.1):
    """Stored input and ground truth for one recording. A path is a list of (t_s, x_m)."""
    stored, truth = [], []
    for number, path in enumerate(paths, 1):
        t, x = np.array(path, float).T
        v = np.gradient(x, t)
        key = dict(track_id=number, recording_id=1, vehicle=str(number), vehicle_class="car")
        key |= dict(t_ms=np.round(t * 1000).astype(int).tolist(), x_m=x.tolist())
        stored.append(key | dict(points=len(t)))
        truth.append(key | dict(v_mps=v.tolist(), a_mps2=np.gradient(v, t).tolist()))
    t, x = np.concatenate(paths).T
    recording = dict(recording_id=1, site="s", recording="s-1", traffic=traffic)
    recording |= dict(step_ms=round(step_s * 1000), vehicles=len(paths), points=len(t))
    recording |= dict(t_min_ms=round(t.min() * 1000), t_max_ms=round(t.max() * 1000))
    recording |= dict(x_min_m=float(x.min()), x_max_m=float(x.max()))
    return {
        "internal.recordings": [recording],
        "internal.tracks": stored,
        "internal.truth_tracks": truth,
    }


def wavy_traffic(minutes=3, length_m=380, hertz=5, seed=0):
    """Three lanes of cars behind leaders that speed up and slow down (Newell's car following)."""
    rng = np.random.default_rng(seed)
    t = np.arange(0, minutes * 60 * hertz + 1) / hertz
    parts = []
    for lane in (1, 2, 3):
        for place in range(-30, 40 * minutes):
            lagged = t - 1.4 * place
            x = 8 * lagged + 57 * np.sin(lagged / 9.5 + lane / 4) - 7.5 * place + 3 * lane
            seen = (x >= 0) & (x <= length_m)
            if seen.sum() > 1:
                columns = dict(
                    vehicle=[f"{lane}.{place + 30}"] * seen.sum(),
                    t_s=t[seen],
                    x_m=x[seen] + rng.normal(0, 0.01, seen.sum()),
                    lane=np.full(seen.sum(), lane),
                )
                parts.append(pa.table(columns))
    return pa.concat_tables(parts)
