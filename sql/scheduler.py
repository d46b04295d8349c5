"""Builds models side by side, each after its inputs: few of them keep every core busy alone."""

from collections.abc import Callable, Iterable, Mapping, Set
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress

import duckdb

Job = Callable[[], object]


def side_by_side(
    inputs: Mapping[str, Set[str]],
    jobs_of: Callable[[str], Iterable[Job]],
    at_once: int,
    interrupt: Callable[[], None] | None = None,
    watch: Callable[[Set[str]], None] = lambda _: None,
) -> None:
    """Builds each key of `inputs` after the other keys that it reads, the earliest ready first.

    `jobs_of` gives what builds one, to be run in any order. It is called on this thread, as is
    `watch`, which gets the names that are unfinished. After a failure or Ctrl-C, the jobs under
    way are interrupted and waited for, or abandoned if there is no way to `interrupt` them.
    """
    waiting = dict(inputs)
    running: dict[Future[object], str] = {}
    pool = ThreadPoolExecutor(at_once)
    try:
        while unfinished := {*waiting, *running.values()}:
            watch(unfinished)
            ready = (name for name, read in waiting.items() if unfinished.isdisjoint(read))
            if len(running) < at_once and (name := next(ready, None)):
                del waiting[name]
                running |= {pool.submit(job): name for job in jobs_of(name)}
            elif running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    future.result()
                    del running[future]
            else:
                raise ValueError(f"these models wait for one another: {', '.join(waiting)}")
    except BaseException:
        if interrupt:
            interrupt()
        raise
    finally:
        pool.shutdown(wait=interrupt is not None, cancel_futures=True)


class Cursors:
    """Runs each script on a new cursor, so that any thread may, until they are interrupted."""

    def __init__(self, new_cursor: Callable[[], duckdb.DuckDBPyConnection]) -> None:
        self._new_cursor = new_cursor
        self._busy: set[duckdb.DuckDBPyConnection] = set()
        self._interrupted = False

    def run(self, script: str) -> list[tuple]:
        with self._new_cursor() as cursor:
            self._busy.add(cursor)
            try:
                if self._interrupted:
                    raise duckdb.InterruptException("the build was interrupted")
                return cursor.execute(script).fetchall()
            finally:
                self._busy.discard(cursor)

    def interrupt(self) -> None:
        """Stops the scripts under way, and refuses any more."""
        self._interrupted = True
        for cursor in list(self._busy):
            with suppress(duckdb.Error):
                cursor.interrupt()
