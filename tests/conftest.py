import os
from pathlib import Path

import pytest
from builders import wavy_traffic
from hypothesis import settings

import probewave

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--without-spark", action="store_true", help="skip the tests that start Spark")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("PROBEWAVE_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set PROBEWAVE_TEST_DATA to the folder of real trajectory files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def small_db(tmp_path_factory):
    """Three minutes of made-up stop-and-go traffic, built with the defaults. Copy it to write."""
    db = tmp_path_factory.mktemp("small") / "small.duckdb"
    probewave.run(wavy_traffic(), db=db, site="wavy")
    return db


@pytest.fixture(scope="session")
def i80_db(tmp_path_factory, real_data):
    """All vehicles on I-80, in the bins for which there are reference values."""
    db = tmp_path_factory.mktemp("i80") / "i80.duckdb"
    window = dict(from_x="1255ft", to_x="1455ft", from_time="20s", to_time="980s")
    probewave.run(real_data / "i80_all_vehicles.txt.gz", db=db, bin_length="200ft", **window)
    return db
