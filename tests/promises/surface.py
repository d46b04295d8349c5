"""What a program can rely on in the installed probewave, as plain data.

Run this file with a release installed to record it: `python surface.py FOLDER`.
"""

import gzip
import inspect
import json
import sys
import tempfile
from pathlib import Path

import click
import duckdb
import numpy as np
import pyarrow as pa

import probewave
from probewave._cli import cli

_LISTED_FUNCTIONS = "select function_name, parameters, parameter_types from duckdb_functions()"


def flags(command=cli, path=""):
    """Each command's flags and arguments, with how they are given."""
    found = {
        path: {
            name: dict(switch=getattr(p, "is_flag", False), many=p.multiple, required=p.required)
            for p in command.params
            for name in (*p.opts, *p.secondary_opts)
        }
    }
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name), f"{path} {name}".strip())
    return found


def signatures():
    def described(parameter):
        default = parameter.default
        shown = None if default is parameter.empty else "f" if callable(default) else repr(default)
        return dict(name=parameter.name, kind=parameter.kind.name, default=shown)

    functions = {name: getattr(probewave, name) for name in probewave.__all__}
    return {
        name: list(map(described, inspect.signature(function).parameters.values()))
        for name, function in functions.items()
        if inspect.isfunction(function)
    }


def columns(db):
    with probewave.connect(db) as con:
        listed = "select table_name from information_schema.tables where table_schema = 'main'"
        return {
            name: [list(row[:2]) for row in con.execute(f"describe {name}").fetchall()]
            for (name,) in sorted(con.execute(listed).fetchall())
        }


def functions(db):
    """The UDFs and macros that the schema page lists, with their parameters."""
    from probewave.udfs.registry import udfs

    with probewave.connect(db) as con, duckdb.connect() as bare:
        built_in = {row[0] for row in bare.execute(_LISTED_FUNCTIONS).fetchall()}
        return {
            name: types if name in udfs() else parameters
            for name, parameters, types in con.execute(_LISTED_FUNCTIONS).fetchall()
            if name not in built_in and (name not in udfs() or udfs()[name].summary)
        }


def results(db, relations):
    """Each relation's rows, counted, and the sum of each of the given columns that is a number."""
    found = {}
    with probewave.connect(db) as con:
        for name, listed in relations.items():
            numbers = [column for column, kind in listed if kind in ("DOUBLE", "BIGINT", "INTEGER")]
            sums = ", ".join(["count(*)", *(f'sum(abs("{c}"))::double' for c in numbers)])
            earlier = " where model != 'moves'" if name == "emission_totals" else ""
            row = con.execute(f"select {sums} from {name}{earlier}").fetchall()[0]
            found[name] = dict(zip(["rows", *numbers], row, strict=True))
    return found


def traffic(every=1):
    """Two minutes of stop-and-go traffic in two lanes, by Newell's rule, twice a second."""
    t = np.arange(241) / 2
    parts = []
    for lane in (1, 2):
        for place in range(-24, 66, every):
            lagged = t - 1.4 * place
            x = 8 * lagged + 57 * np.sin(lagged / 9.5 + lane / 4) - 7.5 * place + 3 * lane
            seen = (x >= 0) & (x <= 260)
            if (n := int(seen.sum())) > 1:
                vehicle = [f"{lane}.{place + 24}"] * n
                parts.append(pa.table(dict(vehicle=vehicle, t_s=t[seen], x_m=x[seen])))
    return pa.concat_tables(parts)


def study(db):
    probewave.run(traffic(), db, site="wavy", penetrations="100%,20%", sampling_periods="1s,2s")


def estimate(db, model):
    detector = pa.table(dict(t=[0.0, 30, 60, 90], x=[130.0] * 4, q=[0.8, 0.9, 0.8, 0.85]))
    probewave.estimate(traffic(every=5), db, site="probes", model=model, detector=detector)


def record(folder):
    with tempfile.TemporaryDirectory() as scratch:
        studied, estimated = Path(scratch, "study.duckdb"), Path(scratch, "estimate.duckdb")
        study(studied)
        probewave.export_model(studied, folder / "model.json")
        estimate(estimated, folder / "model.json")
        public = columns(studied)
        surface = dict(
            flags=flags(),
            signatures=signatures(),
            columns=public,
            functions=functions(studied),
            study=results(studied, public),
            estimate=results(estimated, public),
        )
        probewave.report("quality", studied, out=Path(scratch, "reports"))
        history = Path(scratch, "reports", "history.jsonl").read_text()
        (folder / "history.jsonl").write_text(history.replace(scratch, "/data"))
        for db in (studied, estimated):
            (folder / f"{db.name}.gz").write_bytes(gzip.compress(db.read_bytes(), mtime=0))
    (folder / "surface.json").write_text(json.dumps(surface, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
