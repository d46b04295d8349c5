import gzip
import os
from pathlib import Path

import pytest
from builders import query

import probewave
from probewave._reports.scheduling import RETRY, Scheduler
from probewave._reports.watching import Watch
from probewave._summaries.summary import Summary


def trajectories(vehicles, speed_mps=10):
    """Cars 3 s apart that cover 300 m at one speed."""
    rows = (
        f"{car},{3 * car + second},{speed_mps * second}\n"
        for car in range(vehicles)
        for second in range(300 // speed_mps + 1)
    )
    return "vehicle,t_s,x_m\n" + "".join(rows)


@pytest.fixture
def drop(desk):
    desk.write("a", "select 1", "@schedule 0 6 * * *")
    folder = desk.out.with_name("drop")
    folder.mkdir()
    return folder


@pytest.fixture
def loads(desk, monkeypatch):
    """Stands in for `run`, whose builds are slow, and notes what it is given."""
    given = []

    def run(path, db, **options):
        given.append((path.name, options))
        if "bad" in path.read_text():
            raise probewave.ProbewaveError(f"{path}: is bad.")
        return Summary(db, [], [])

    monkeypatch.setattr("probewave._commands.run.run", run)
    return given


def watched(desk, drop, *retry_after):
    entries = Scheduler(desk.job(), watch=Watch(drop)).run_due(*retry_after)
    return {Path(entry.name).name: entry for entry in entries}


def test_a_nightly_drop_of_probes_becomes_a_morning_report(desk, drop):
    desk.db = desk.out.with_name("new.duckdb")
    (drop / "a-cut-short.csv.gz").write_bytes(gzip.compress(trajectories(50).encode())[:900])
    (drop / "b-junk.csv").write_text("colour,size\nred,3\n")
    (drop / "night.csv").write_text(trajectories(40))
    options = ("--watch", drop, "--penetration", "50%", "--site", "=A1", "--settle", 0)
    status, out, err = desk.cli("schedule", "congestion", "--once", "--format", "md", *options)
    assert (status, err.count("Error: "), out.count("Loaded "), out.count("Wrote ")) == (1, 2, 1, 1)
    page = (desk.out / desk.files()[0]).read_text()
    assert "(could not be loaded): a-cut-short.csv.gz, b-junk.csv." in page
    latest = next(line for line in page.splitlines() if "| estimated |" in line)
    name, _, speed_kmh, congested_pct, density_vpkm, _ = latest.strip("| ").split(" | ")
    assert (name, float(congested_pct)) == (r"\=A1-1", 100)
    assert float(speed_kmh) == pytest.approx(36, rel=0.01)
    # Half of the traffic is 40 probes, each on the 300 m for 30 of the recording's 147 s.
    assert float(density_vpkm) == pytest.approx(2 * 40 * 30 / 147 / 0.3, rel=0.05)

    (drop / "second-night.csv").write_text(trajectories(30))
    assert (
        "add --model, --detector or --penetration" in watched(desk, drop)["second-night.csv"].error
    )


def test_a_copy_that_stalled_is_replaced_but_other_content_is_refused(desk, drop, monkeypatch):
    monkeypatch.setattr(
        "probewave._commands.run.run", probewave.load
    )  # as `run`, without the build
    desk.db = desk.out.with_name("new.duckdb")
    for content, status, vehicles in [
        (trajectories(4), "ok", 4),
        (trajectories(9), "ok", 9),
        (trajectories(12, speed_mps=15), "failed", 9),
    ]:
        (drop / "night.csv").write_text(content)
        entry = watched(desk, drop)["night.csv"]
        assert (entry.status, query(desk.db, "select vehicles from recordings")) == (
            status,
            [(vehicles,)],
        )
    assert "--replace" in entry.error


def test_only_new_whole_data_files_are_loaded(desk, drop, loads):
    desk.out = drop / "out"
    (drop / "june").mkdir()
    for name in ("june/1.csv", "2.csv.part", ".2.csv.Xy1", "README.md", "01_tracksMeta.csv"):
        (drop / name).write_text("rows")
    first = watched(desk, drop)
    assert list(first) == ["1.csv", "a"]
    assert "Missing from this report (still arriving): 2.csv.part." in first["a"].warnings
    assert watched(desk, drop) == {}
    os.utime(drop / "june/1.csv", (0, 0))
    watched(desk, drop)
    assert loads == [("1.csv", {})]


def test_a_file_that_is_still_growing_waits_for_the_next_look(desk, drop, loads):
    (drop / "1.csv").write_text("rows")
    (drop / "2.csv").write_text("rows")
    desk.clock.on_sleep = lambda: (drop / "1.csv").write_text("rows and more rows")
    first = watched(desk, drop)
    assert list(first) == ["2.csv", "a"]
    assert "Missing from this report (still arriving): 1.csv." in first["a"].warnings
    desk.clock.on_sleep = lambda: None
    assert list(watched(desk, drop)) == ["1.csv"]


def test_a_report_says_when_its_night_brought_nothing_or_half_a_file(desk, drop, loads):
    said = []
    for day, content in [(3, "1,2\n3,"), (4, "1,2\n3,4\n"), (5, "1,2\n3,4\n")]:
        (drop / "1.csv").write_text(content)
        os.utime(drop / "1.csv", (day, day))
        desk.clock.set(f"2025-06-0{day}T02:00Z")
        if day > 3:  # a service loads in the night, and reports hours later
            watched(desk, drop)
        desk.clock.set(f"2025-06-0{day}T06:00Z")
        said.append([text[:22] for text in watched(desk, drop)["a"].warnings[1:]])
    assert said == [["Perhaps only part of t"], [], ["No new file has been l"]]


def test_a_bad_file_is_tried_again_later_or_when_it_changes(desk, drop, loads):
    (drop / "1.csv").write_text("bad")
    assert not watched(desk, drop, RETRY)["1.csv"].ok
    assert watched(desk, drop, RETRY) == {}
    desk.clock.sleep(RETRY.total_seconds())
    assert not watched(desk, drop, RETRY)["1.csv"].ok
    (drop / "1.csv").write_text("mended")
    assert watched(desk, drop, RETRY)["1.csv"].ok


def test_a_deleted_database_is_filled_again(desk, drop, loads):
    desk.change_db("select 1")
    (drop / "1.csv").write_text("rows")
    watched(desk, drop)
    desk.db.unlink()
    watched(desk, drop)
    assert len(loads) == 2


def test_a_missing_folder_is_a_failure_that_stops_no_report(desk, drop):
    drop.rmdir()
    entries = watched(desk, drop)
    assert "cannot be listed" in entries["drop"].error
    assert entries["a"].ok and "new data may be missing" in entries["a"].warnings[-1]
