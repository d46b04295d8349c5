"""Gets the kernels ready while DuckDB reads and cleans, so that a build need not wait for them.

On the first run after an install, they have to be compiled. numba does that on one core, so other
processes share the work, each by running a query that calls some of them.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, cast

import duckdb

from probewave._progress import Progress
from probewave.sql.queries import query
from probewave.udfs import jit, registry
from probewave.udfs.lists import cores

# The main thread needs the GIL after each statement, and by default would wait 5 ms for it.
_SWITCH_S = 0.0002
# Files of sql/queries/warming, whose kernels take about equally long to compile.
SHARES = ("denoising", "traffic")
# The share that is needed later gives way, but gets a quarter of a core that is fought over.
_LATER_NICENESS = 5
_warmed = threading.Event()


@contextmanager
def warming(progress: Progress) -> Iterator[None]:
    """Put around a command's loading and building. It also says why a first run waits."""

    def explain(subject: str) -> None:
        if subject not in said:
            said.add(subject)
            # This is one of DuckDB's threads, from which not every display can be reached.
            with suppress(Exception):
                progress(f"Compiling {subject} for this machine, on the first run only")

    said: set[str] = set()
    with ExitStack() as stack:
        stack.enter_context(jit.on_compile(explain))
        if cores() > 1 and not _warmed.is_set():
            _warmed.set()
            helpers = stack.enter_context(ExitStack())
            thread = threading.Thread(target=_warm, args=[helpers], name="probewave-warming")
            thread.start()
            stack.callback(thread.join)
        yield


def _warm(helpers: ExitStack) -> None:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_S)
    # Whatever fails here fails again, and is reported, where it is needed.
    with suppress(Exception):
        registry.udfs()
        from probewave.udfs import machine_code
        from probewave.udfs.traffic import smoothing

        # Every kind of build calls this kernel, and so leaves it compiled.
        if machine_code.awaits_compiling(cast(jit.Compiled, smoothing.fill_spread).dispatcher):
            for share in SHARES:
                _start_compiler(share, helpers)
        machine_code.get_ready()
        from probewave.udfs.denoising import loess, tikhonov  # noqa: F401
    sys.setswitchinterval(usual)


def _start_compiler(share: str, helpers: ExitStack) -> None:
    """It is ended with the command. numba writes its cache by renaming, so that loses nothing."""
    if getattr(sys, "frozen", False) or not Path(sys.executable).name.lower().startswith("python"):
        return  # embedded in another program
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", __name__, share]
    process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    helpers.callback(process.wait)
    helpers.callback(process.kill)


def call_kernels(share: str) -> None:
    with duckdb.connect() as con:
        registry.register(con)
        con.execute(query(f"warming/{share}")).fetchall()


if __name__ == "__main__":
    import gc

    gc.disable()
    # numba would load SciPy's linear algebra, which no kernel uses.
    sys.modules["scipy"] = cast(Any, None)
    if sys.argv[1] != SHARES[0] and hasattr(os, "nice"):
        os.nice(_LATER_NICENESS)
    call_kernels(sys.argv[1])
