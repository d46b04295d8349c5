import shutil
from datetime import datetime, timedelta

import duckdb
import pytest

from probewave._cli import main
from probewave._reports.running import Job


class FakeClock:
    def __init__(self):
        self.set("2025-06-02T12:00Z")
        self.on_sleep = lambda: None

    def set(self, moment):
        self.time = datetime.fromisoformat(moment)

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += timedelta(seconds=seconds)
        self.on_sleep()


@pytest.fixture(scope="session")
def bare_db(tmp_path_factory):
    """Only the stored tables, which is all that most reports here need."""
    from probewave._store.safe_write import writing

    db = tmp_path_factory.mktemp("bare") / "bare.duckdb"
    with writing(db):
        pass
    return db


class Desk:
    """A user's folder of reports, an output folder, a database and a clock."""

    def __init__(self, folder, db, capsys):
        self.mine, self.out, self.db = folder / "mine", folder / "out", db
        self.clock = FakeClock()
        self._capsys = capsys
        self.mine.mkdir()

    def write(self, name, sql="select 1 as n", *directives):
        path = self.mine / f"{name}.sql"
        header = "".join(f"-- {line}\n" for line in (f"@title {name}", *directives))
        path.write_text(header + sql, encoding="utf-8")
        return path

    def job(self, **options):
        names = sorted(self.mine.glob("*.sql"))
        options = dict(formats=["csv"], timezone="UTC", clock=self.clock) | options
        return Job(names, self.db, self.out, **options)

    def change_db(self, sql, *parameters):
        """Goes on with a private copy of the database, changed by the statement."""
        if self.db.parent != self.out.parent:
            self.db = shutil.copy(self.db, self.out.with_name("copy.duckdb"))
        with duckdb.connect(self.db) as con:
            con.execute(sql, parameters).fetchall()

    def cli(self, command, *arguments):
        places = ["--db", self.db, "--out", self.out, "--reports", self.mine]
        places = {"list": places[4:], "history": places[2:4]}.get(command, places)
        status = main(["report", command, *map(str, [*places, *arguments])])
        return (status, *self._capsys.readouterr())

    def files(self):
        return sorted(path.name for path in self.out.glob("*_20*"))


@pytest.fixture
def desk(tmp_path, bare_db, capsys):
    return Desk(tmp_path, bare_db, capsys)
