"""What differs on Windows, by emulation: code pages, paths, and renames that are blocked."""

import csv
import io
import json
import shutil
import sys
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest
from builders import query

from probewave import ProbewaveError
from probewave._cli import main
from probewave._engines.spark.sources import file_uri, local_path
from probewave._store import safe_write

NAME = "Łódź ρ\n道路 é"


def under_cp1252(monkeypatch, *arguments, given=b""):
    """The bytes that a command writes to a file, with the streams that Windows would give it."""
    written = io.BytesIO()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(written, "cp1252", newline="\r\n"))
        patch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given), "cp1252"))
        assert main(list(map(str, arguments))) == 0
        sys.stdout.flush()
        return written.getvalue()


def test_redirected_values_are_unchanged_and_tables_stay_readable(small_db, monkeypatch):
    def sql(form):
        select = f"select '{NAME}' as name"
        return under_cp1252(monkeypatch, "sql", "--db", small_db, "--format", form, select)

    assert list(csv.reader(io.StringIO(sql("csv").decode(), newline=""))) == [["name"], [NAME]]
    assert json.loads(sql("json").decode("ascii")) == [{"name": NAME}]
    table = sql("table").decode()
    assert table.startswith("+---") and "Łódź ρ" in table and "\\u" not in table


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_script_on_standard_input_is_read_as_it_was_saved(small_db, monkeypatch, encoding):
    script = "select 'Straße' as name".encode(encoding)
    written = under_cp1252(monkeypatch, "sql", "--db", small_db, "--format", "csv", given=script)
    assert written.decode() == "name\nStraße\n"


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"C:\probe data\a.csv"), "file:///C:/probe data/a.csv"),
        (PureWindowsPath(r"\\nas\roads\a.csv"), "file:////nas/roads/a.csv"),
        (PurePosixPath("/data/a.csv"), "file:///data/a.csv"),
    ],
)
def test_spark_is_given_a_file_uri(path, uri):
    assert file_uri(path) == uri
    assert type(path)(local_path(uri)) == path


@pytest.mark.parametrize("blocks", [2, 3, 99])
def test_a_blocked_rename_is_tried_again_and_then_the_result_is_kept(
    small_db, tmp_path, monkeypatch, blocks
):
    db, replace, left = shutil.copy(small_db, tmp_path / "road.duckdb"), Path.replace, [blocks]

    def blocked(source, target):
        left[0] -= 1
        if left[0] >= 0:
            raise PermissionError(13, "The process cannot access the file")
        return replace(source, target)

    def write():
        with safe_write.writing(db) as con:
            con.execute("create table notes as select 1").fetchall()

    monkeypatch.setattr(safe_write, "RENAME_WAITS_S", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", blocked)
    if blocks < 3:
        write()
        assert query(db, "from notes") == [(1,)]
        return
    with pytest.raises(ProbewaveError, match="The finished database is") as refusal:
        write()
    [kept] = tmp_path.glob("road-*.duckdb")
    assert str(kept) in str(refusal.value) and query(kept, "from notes") == [(1,)]
    assert db.read_bytes() == small_db.read_bytes()
