"""Refusals that come before Spark starts, and so need neither PySpark nor Java."""

import socket

import pytest

import probewave
from probewave._engines.spark import session


@pytest.fixture
def java(tmp_path, monkeypatch):
    """PySpark seems installed, and JAVA_HOME holds a stand-in of the version asked for."""
    monkeypatch.setattr(session, "find_spec", lambda _: object())
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))

    def install(version):
        program = tmp_path / "bin" / "java"
        program.parent.mkdir()
        program.write_text(f"#!/bin/sh\necho 'openjdk version \"{version}\"' >&2\n")
        program.chmod(0o755)

    return install


def refusal(tmp_path, **options):
    with pytest.raises(probewave.ProbewaveError) as caught:
        probewave.run("points.parquet", **{"engine": "spark", "out": tmp_path / "out"} | options)
    assert not (tmp_path / "out").exists()
    return str(caught.value)


def test_without_pyspark(tmp_path, monkeypatch):
    monkeypatch.setattr(session, "find_spec", lambda _: None)
    assert "probewave[spark]" in refusal(tmp_path)


def test_without_java(tmp_path, java):
    assert "needs Java 17 or later, and there is none in JAVA_HOME" in refusal(tmp_path)


def test_with_an_old_java(tmp_path, java):
    java("1.8.0_402")
    assert "there is Java 8" in refusal(tmp_path)


def test_with_a_master_that_does_not_listen(tmp_path, java):
    java("17.0.9")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        master = f"spark://127.0.0.1:{ours.getsockname()[1]}"
        assert f"--master {master} cannot be reached" in refusal(tmp_path, master=master)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (dict(out=None), "needs --out DIR"),
        (dict(engine="duckdb"), "--out is for Spark"),
        (dict(engine="flink"), "duckdb"),
        (dict(spark_conf=["cores"]), "give KEY=VALUE"),
    ],
)
def test_options_that_make_no_sense(tmp_path, options, message):
    assert message in refusal(tmp_path, **options)
