import os
from importlib.util import find_spec

import pytest


@pytest.fixture(scope="session")
def spark(request):
    """One session for all tests: local, or on the cluster that PROBEWAVE_TEST_MASTER names."""
    if find_spec("pyspark") is None:
        pytest.skip("needs the extra probewave[spark] and Java 17: run `make test-spark`")
    if request.config.getoption("--without-spark"):
        pytest.skip("Spark takes minutes: run `make test-spark`")
    from probewave._engines.spark.session import _start

    master = os.environ.get("PROBEWAVE_TEST_MASTER", "local[2]")
    # On little data, optimising the JVM's code costs more than it saves.
    quick = {"spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseParallelGC"}
    session = _start(master, {"spark.sql.shuffle.partitions": "4", **quick})
    yield session
    session.stop()
