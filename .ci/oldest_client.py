"""Reads every public table and view of some databases with a bare DuckDB, the oldest promised."""

import sys

import duckdb

read = 0
for path in sys.argv[1:]:
    with duckdb.connect(path, read_only=True) as con:
        listed = "select table_name from information_schema.tables where table_schema = 'main'"
        for (name,) in con.execute(listed).fetchall():
            # Every column of the first rows, without the minutes that all rows of some would take.
            rows = f'select * from "{name}" limit 100000'
            try:
                con.execute(f"select count(*), sum(hash(t)) from ({rows}) as t").fetchall()
            except duckdb.Error as error:
                raise SystemExit(f"DuckDB {duckdb.__version__}, {path}, {name}: {error}") from None
            read += 1
print(f"DuckDB {duckdb.__version__} read {read} tables and views.")
