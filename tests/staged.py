"""A file's rows as one format module reads them, before any cleaning."""

import duckdb

from probewave.loaders.files.finding import file_source
from probewave.loaders.trajectories.reading import ReadOptions

_DATABASE = duckdb.connect()


def staged(module, path, **options):
    """The reading, and its rows as dicts in the order of the file."""
    source, options = file_source(path), ReadOptions(**options)
    assert module.recognises(source, options)
    reading = module.read(source, options)
    rows = []

    def selects():
        for batch in reading.batches:
            con.register("raw", batch)
            yield reading.select or "from raw"

    with _DATABASE.cursor() as con:
        for select in reading.arrange(con, selects()) if reading.arrange else selects():
            rows += con.sql(select).to_arrow_table().to_pylist()
    return reading, sorted(rows, key=lambda row: row.get("row_no", 0))


def column(rows, name):
    return [row[name] for row in rows]
