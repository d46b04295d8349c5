"""Starts Spark, and finds out early and in plain words why it cannot work."""

import atexit
import logging
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from probewave._errors import ProbewaveError
from probewave._options.option import Option, number, positive
from probewave.udfs import spark as spark_udfs

Result = TypeVar("Result")
WAIT_KEY = "spark.probewave.waitSeconds"
_WAIT = Option("spark_conf", positive(number), 40, "", "")
_OTHER_ENGINE = "or leave out --engine spark"
# What the models' meaning depends on.
_REQUIRED = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.legacy.timeParserPolicy": "CORRECTED",
    # Else a row of the wrong width goes unnoticed.
    "spark.sql.csv.parser.columnPruning.enabled": "false",
}
# A row may be a whole trajectory, so batches of rows are kept small.
_DEFAULTS = {
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.parquet.columnarReaderBatchSize": "512",
    "spark.sql.execution.arrow.maxBytesPerBatch": "8m",
    "spark.sql.files.maxPartitionBytes": "32m",
}


def check_installation(master: str | None) -> None:
    if find_spec("pyspark") is None:
        raise ProbewaveError(
            "--engine spark needs PySpark. Install probewave with its extra, probewave[spark], "
            f"{_OTHER_ENGINE}."
        )
    _check_java()
    if master and master.startswith("spark://"):
        _check_reachable(master)


def _check_java() -> None:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=str(Path(home) / "bin") if home else None)
    answer = java and subprocess.run([java, "-version"], capture_output=True, text=True).stderr
    version = re.search(r'version "(?:1\.)?(\d+)', answer or "")
    if not version or int(version[1]) < 17:
        where = "in JAVA_HOME" if home else "on the PATH"
        found = f"Java {version[1]}" if version else "none"
        raise ProbewaveError(
            f"--engine spark needs Java 17 or later, and there is {found} {where}. "
            f"Install it and set JAVA_HOME, {_OTHER_ENGINE}."
        )


def _check_reachable(master: str) -> None:
    cause: object = "it has no host and port"
    for address in master.removeprefix("spark://").split(","):
        try:
            parts = urlsplit(f"//{address}")
            if parts.hostname and parts.port:
                socket.create_connection((parts.hostname, parts.port), timeout=5).close()
                return
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
    raise ProbewaveError(
        f"--master {master} cannot be reached ({cause}). Check that it runs at "
        "spark://HOST:PORT, or use --master 'local[*]'."
    )


def _in_time(work: Callable[[], Result], seconds: float, complaint: str) -> Result:
    """Spark retries for minutes, or for ever, when a cluster does not answer."""
    future: Future[Result] = Future()

    def attempt() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    try:
        return future.result(max(seconds, 0))
    except TimeoutError:
        raise ProbewaveError(f"{complaint} To wait longer: --spark-conf {WAIT_KEY}=300.") from None


@contextmanager
def spark_session(master: str | None, conf: Mapping[str, str]) -> Iterator[Any]:
    """A session with the UDFs registered. One that the caller has running is used, and left on."""
    # PySpark repeats this at each UDF. probewave's take Arrow arrays, and never meet pandas.
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
    from pyspark.sql import SparkSession

    running = SparkSession.getActiveSession()
    wait = _WAIT.read(conf.get(WAIT_KEY))
    master = master or "local[*]"
    with clear_errors():
        if running:
            spark = running.newSession()
        elif master.startswith("local"):
            spark = _start(master, conf)
        else:
            late = f"Spark at {master} did not answer within {wait:g} s. Check --master."
            spark = _in_time(lambda: _start(master, conf), wait, late)
        try:
            for key, value in _REQUIRED.items():
                spark.conf.set(key, value)
            if not spark.sparkContext.master.startswith("local"):
                _ship(spark, wait)
            spark_udfs.register(spark)
            yield spark
        finally:
            if not running:
                spark.stop()


def _start(master: str, conf: Mapping[str, str]) -> Any:
    from pyspark.sql import SparkSession

    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    settings = dict(_DEFAULTS)
    if not os.environ.get("PROBEWAVE_DEBUG"):
        log = Path(__file__).with_name("log4j2.properties").as_uri()
        settings["spark.driver.defaultJavaOptions"] = f"-Dlog4j2.configurationFile={log}"
        for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger", "py4j"):
            logging.getLogger(name).disabled = True
    builder = SparkSession.builder.appName("probewave")
    if master.startswith("local"):
        settings |= {
            "spark.driver.memory": "4g",
            "spark.driver.extraJavaOptions": "-XX:+UseParallelGC",
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.ui.enabled": "false",
            "spark.sql.shuffle.partitions": str(max(16, 2 * (os.cpu_count() or 1))),
        }
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    return builder.master(master).config(map=settings | dict(conf)).getOrCreate()


@cache
def _archive() -> Path:
    """One for the whole process: a session keeps its path, and serves it to later executors."""
    folder = tempfile.mkdtemp(prefix="probewave-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return spark_udfs.archive(Path(folder))


def _ship(spark: Any, wait: float) -> None:
    """Sends the UDFs' code to the executors, and makes sure that one can import it."""
    context = spark.sparkContext
    context.addPyFile(str(_archive()))
    idle = (
        f"Spark at {context.master} gave no executor within {wait:g} s. "
        "Check that it has workers with free cores and memory."
    )
    try:
        _in_time(context.parallelize([0], 1).mapPartitions(spark_udfs.self_test).count, wait, idle)
    except ProbewaveError:
        raise
    except Exception as error:
        raise ProbewaveError(
            f"Spark's executors cannot run the UDFs ({_cause(error)}). Set PYSPARK_PYTHON to a "
            "Python on the workers, of the driver's version, with numba, scipy, pandas and pyarrow."
        ) from None


def _cause(error: Exception) -> str:
    """The innermost message of a Java or Python stack trace."""
    lines = re.findall(r"(?m)^(?:Caused by|:)?[:\s]*[\w.$]*(?:Error|Exception): (.+)", str(error))
    lines = [line for line in lines if not line.startswith(("Traceback", "Job aborted"))]
    return (lines[-1] if lines else str(error).strip().partition("\n")[0])[:400].rstrip(". ")


@contextmanager
def clear_errors() -> Iterator[None]:
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException

    try:
        yield
    except (Py4JError, PySparkException, ConnectionError) as error:
        if os.environ.get("PROBEWAVE_DEBUG"):
            raise
        raise ProbewaveError(
            f"Spark failed: {_cause(error)}. Nothing was published. "
            "For Spark's log, run again with PROBEWAVE_DEBUG=1."
        ) from None
