"""Gets the kernels ready while DuckDB reads and cleans, so that a build need not wait for them.

On the first run after an install, they have to be compiled. numba does that on one core, so a
second process takes those that come after denoising, by studying a few made-up vehicles.
"""

import math
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, cast

from probewave._progress import Progress
from probewave.udfs import jit, registry
from probewave.udfs.lists import cores

# The main thread needs the GIL after each statement, and by default would wait 5 ms for it.
_SWITCH_S = 0.0002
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
        from probewave.udfs import binning, machine_code

        if machine_code.awaits_compiling(cast(jit.Compiled, binning.cut).dispatcher):
            _start_compiler(helpers)
        machine_code.get_ready()
        from probewave.udfs.denoising import loess, tikhonov  # noqa: F401
    sys.setswitchinterval(usual)


def _start_compiler(helpers: ExitStack) -> None:
    """It is ended with the command. numba writes its cache by renaming, so that loses nothing."""
    if getattr(sys, "frozen", False) or not Path(sys.executable).name.lower().startswith("python"):
        return  # embedded in another program
    folder = helpers.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", __name__]
    process = subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet)
    helpers.callback(process.wait)
    helpers.callback(process.kill)


def study_a_sample(folder: Path) -> None:
    """Calls the study's kernels, and hardly denoises."""
    from probewave._commands.run import run

    rows = (
        f"{car},{2 * car + t},{9 * t + 30 * math.sin((t + car) / 9)}\n"
        for car in range(40)
        for t in range(30)
    )
    (folder / "sample.csv").write_text("vehicle,t_s,x_m\n" + "".join(rows))
    spans = {f"{name}_span": "none" for name in ("position", "speed", "acceleration", "jerk")}
    study: dict[str, Any] = spans | {"derivative": "differences", "traffic": "complete"}
    study |= {"penetrations": "50%", "sampling_periods": "1s", "draws": 1}
    run(folder / "sample.csv", folder / "sample.duckdb", **study)


if __name__ == "__main__":
    import gc

    from probewave._store import warming as imported

    gc.set_threshold(100_000)
    imported._warmed.set()  # so that this process starts no other
    study_a_sample(Path.cwd())
