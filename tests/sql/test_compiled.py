"""The cache of compiled SQL: it saves work, and is never trusted too far."""

import json
import os
import subprocess
import sys

import pytest

from probewave.sql import compiled


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """Ends a process and starts another, whose cache is in `tmp_path`."""

    def forget():
        monkeypatch.setattr(compiled, "_learned", {})
        compiled._stored.cache_clear()
        compiled._file.cache_clear()

    monkeypatch.setenv("PROBEWAVE_CACHE_DIR", str(tmp_path))
    forget()
    yield lambda: (compiled.save(), forget())
    forget()


def test_an_entry_lasts_until_its_source_or_the_compiler_changes(restart, monkeypatch):
    assert compiled.kept("name", "text", lambda: 1) == 1
    restart()
    assert compiled.kept("name", "text", lambda: 2) == 1
    assert compiled.kept("name", "edited", lambda: 3) == 3
    restart()
    monkeypatch.setattr(compiled, "_compiler", lambda: "upgraded")
    assert compiled.kept("name", "edited", lambda: 4) == 4


@pytest.mark.parametrize("damage", ['{"name": ["', "[]", '{"name": 7}', "\udcff"])
def test_a_damaged_file_is_written_anew(restart, damage):
    compiled._file().write_text(damage, errors="surrogateescape")
    assert compiled.kept("name", "text", lambda: 1) == 1
    restart()
    assert compiled.kept("name", "text", lambda: 2) == 1


def test_what_another_process_saved_meanwhile_is_kept(restart):
    compiled.kept("mine", "text", lambda: 1)
    compiled._file().write_text('{"theirs": ["key", 2]}')
    restart()
    assert json.loads(compiled._file().read_text()).keys() == {"mine", "theirs"}


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")
def test_a_folder_that_others_can_write_is_not_read(restart, tmp_path):
    compiled.kept("name", "text", lambda: "planted")
    restart()
    tmp_path.chmod(0o777)
    assert compiled.kept("name", "text", lambda: "own") == "own"


def test_a_read_only_install_uses_the_users_cache_or_none(restart, tmp_path, monkeypatch):
    monkeypatch.delenv("PROBEWAVE_CACHE_DIR")
    monkeypatch.setattr(os, "access", lambda *_: False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    compiled.kept("name", "text", lambda: 1)
    restart()
    [file] = (tmp_path / "probewave").iterdir()
    monkeypatch.setenv("XDG_CACHE_HOME", str(file))  # no folder can be made under a file
    assert compiled.kept("name", "text", lambda: 2) == 2
    restart()


def test_a_second_start_gives_the_same_sql_without_sqlglot():
    script = (
        "import sys, probewave.sql.runner, probewave.sql.compose as compose; "
        "print(compose.duckdb_sql('internal.grid'), 'sqlglot' in sys.modules)"
    )
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], text=True).split() for _ in "12"
    )
    assert second == [*first[:-1], "False"]
