"""No failure, kill or rival process may damage a database."""

import itertools
import os
import select
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import duckdb
import numpy as np
import pytest
from builders import query, wavy_traffic

import probewave
from probewave import ProbewaveError
from probewave._store import safe_write

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX signals")


@pytest.fixture
def db(small_db, tmp_path):
    return Path(shutil.copy(small_db, tmp_path / "it's a copy.duckdb"))


def leftovers(db):
    return [
        p.name for p in db.parent.iterdir() if db.name in p.name and p.suffix in (".work", ".wal")
    ]


def test_a_failure_leaves_the_file_as_it_was(db):
    before = db.read_bytes()
    with pytest.raises(ProbewaveError, match="No whole bin holds any data"):
        probewave.build(db, from_x="9km", to_x="10km")
    assert db.read_bytes() == before
    assert leftovers(db) == []


def test_a_failed_first_run_leaves_no_database(tmp_path):
    with pytest.raises(ProbewaveError):
        probewave.run(tmp_path / "missing.csv", tmp_path / "new.duckdb")
    assert not (tmp_path / "new.duckdb").exists()


def test_the_users_own_tables_and_views_survive_and_a_reader_blocks_nothing(db):
    with duckdb.connect(db) as con:
        con.execute("create table notes as select 'mine' as note")
        con.execute("create view my_recordings as select count(*) from recordings")
    reader = subprocess.Popen(
        [sys.executable, "-c", READER, db], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    assert reader.stdout.readline() == "1\n"
    with probewave.connect(db) as early:
        probewave.run(wavy_traffic(minutes=1, seed=2), db, site="other", penetrations="1")
        assert early.cursor().sql("from my_recordings").fetchall() == [(1,)]
        assert query(db, "from my_recordings, notes") == [(2, "mine")]
    assert reader.communicate("\n")[0] == "1\n"
    probewave.drop("other-1", db)
    assert query(db, "select distinct recording, note from ground_truth, notes") == [
        ("wavy-1", "mine")
    ]


READER = """
import duckdb, sys
con = duckdb.connect(sys.argv[1], read_only=True)
print(con.sql("from my_recordings").fetchall()[0][0], flush=True)
input()
print(con.sql("from my_recordings").fetchall()[0][0])
"""


def test_changes_still_in_another_clients_log_are_kept(db):
    crash = "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); c.execute('create table t as select 7'); os._exit(0)"  # noqa: E501
    subprocess.run([sys.executable, "-c", crash, db], check=True)
    assert leftovers(db) == [db.name + ".wal"]
    probewave.build(db)
    assert query(db, "from t") == [(7,)]
    assert leftovers(db) == []


def test_a_second_writer_is_told(db, monkeypatch):
    monkeypatch.setattr(safe_write, "LOCK_WAIT_S", 0.05)
    with safe_write.writing(db), pytest.raises(ProbewaveError, match="another probewave command"):
        probewave.build(db)
    with duckdb.connect(db), pytest.raises(ProbewaveError, match="open for writing"):
        probewave.build(db)


@pytest.mark.parametrize("kind", ["newer", "duckdb", "text", "cut"])
def test_other_files_are_refused_untouched(db, kind):
    if kind == "text":
        db.write_text("a,b\n1,2\n")
    elif kind == "cut":
        db.write_bytes(db.read_bytes()[:300_000])
    else:
        with duckdb.connect(db) as con:
            newer = "update internal.format set version = 99"
            con.execute(newer if kind == "newer" else "drop table internal.format")
    before = db.read_bytes()
    message = {"newer": "format version 99", "cut": "cannot be opened"}.get(kind, "not a probewave")
    for command in (probewave.connect, probewave.build, lambda db: probewave.load("x.csv", db)):
        with pytest.raises(ProbewaveError, match=message):
            command(db)
    assert db.read_bytes() == before


@posix
def test_a_full_disk_leaves_the_database_whole(db):
    # A limit on file size fails a write part way, as a full disk does.
    script = (
        "import resource, sys; from probewave._cli import main\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)\n"
        "sys.exit(main(['sql', '--write', '--db', sys.argv[1], sys.argv[3]]))"
    )
    before = db.read_bytes()
    for room in (len(before) // 2, len(before) + 100_000):
        big = "create table big as select random() from range(2000000)"
        done = subprocess.run(
            [sys.executable, "-c", script, db, str(room), big], capture_output=True, text=True
        )
        assert (done.returncode, done.stderr.count("\n")) == (1, 1)
        assert "the disk is full" in done.stderr
        assert db.read_bytes() == before
        assert leftovers(db) == []


# Forks a writer for each line that it is sent. One run beforehand spares each the imports and the
# loading of kernels, in which a kill would test nothing.
WRITERS = """
import os, sys
import probewave._commands.load
probewave.run(sys.argv[1], sys.argv[2], site="other")
print("ready", flush=True)
for command in sys.stdin:
    if (child := os.fork()) == 0:
        print(os.getpid(), flush=True)
        getattr(probewave, command.strip())(sys.argv[1], sys.argv[2], site="other")
        os._exit(0)
    print(os.waitpid(child, 0)[1], flush=True)
"""


@posix
@pytest.mark.slow
def test_a_kill_at_any_moment_leaves_the_old_database_or_the_new(tmp_path):
    import pyarrow.csv

    pyarrow.csv.write_csv(wavy_traffic(minutes=1, hertz=2), tmp_path / "more.csv")
    db, first = tmp_path / "it's killed.duckdb", wavy_traffic(minutes=1, hertz=2, seed=1)
    probewave.run(first, db, penetrations="1", sampling_periods="1s")
    before = db.read_bytes()
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
    with subprocess.Popen(
        [sys.executable, "-c", WRITERS, tmp_path / "more.csv", db], **pipes
    ) as forker:
        assert forker.stdout.readline() == "ready\n"

        def write(command, kill_after=None):
            db.write_bytes(before)
            forker.stdin.write(command + "\n")
            child = int(forker.stdout.readline())
            start = time.monotonic()
            if kill_after is not None and not select.select([forker.stdout], [], [], kill_after)[0]:
                with suppress(ProcessLookupError):
                    os.kill(child, signal.SIGKILL)
            return int(forker.stdout.readline()), time.monotonic() - start

        for command, view, least in (("load", "recordings", 20), ("run", "true_bins", 3)):
            status, duration = write(command)
            assert status == 0
            # From the end, where the copy is renamed, back to the start, until enough have hit.
            kills, shares = 0, itertools.cycle(np.linspace(1, 0.01, least + 2))
            while kills < least:
                status, taken = write(command, next(shares) * duration)
                assert status in (0, signal.SIGKILL)
                kills += status == signal.SIGKILL
                duration = duration if status else taken
                if db.read_bytes() != before:
                    assert query(db, f"select count(distinct recording) from {view}") == [(2,)]
        assert leftovers(db) != []
        assert write("load")[0] == 0
    assert leftovers(db) == []
