"""The one way that kernels are compiled. numba is not imported until one is called.

Kernels allocate nothing: the caller gives them every array, those to work in too. So they need not
count references, which would slow both them and their compiling.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import update_wrapper
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_listeners: list[Callable[[str], None]] = []
_making = threading.RLock()


class Compiled:
    """Stands for numba's form of a function, to Python and to the kernels that call it."""

    def __init__(self, function: Callable[..., Any], entry: bool) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self._entry = entry
        self._made: Any = None

    @property
    def dispatcher(self) -> Any:
        if self._made is None:
            from . import machine_code

            with _making:
                self._made = self._made or (
                    machine_code.for_kernel(self.py_func, _source_files(self, set()), _announce)
                    if self._entry
                    else machine_code.for_helper(self.py_func)
                )
        return self._made

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.dispatcher(*arguments, **keywords)


def _source_files(compiled: Compiled, found: set[str]) -> set[str]:
    """Adds the function's file, and those of the compiled functions that it can reach."""
    function = compiled.py_func
    if function.__code__.co_filename not in found:
        found.add(function.__code__.co_filename)
        for value in list(function.__globals__.values()):
            if isinstance(value, Compiled):
                _source_files(value, found)
    return found


def _announce(function: Callable[..., Any]) -> None:
    for listener in _listeners:
        listener(function.__module__.rpartition(".")[-1].replace("_", " "))


@contextmanager
def on_compile(listener: Callable[[str], None]) -> Iterator[None]:
    """Tells the subject of each kernel that is not in the cache, before it is compiled."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def kernel(function: Function) -> Function:
    """Compiles on first call, releases the GIL, and caches on disk where a folder is writable."""
    return cast(Function, Compiled(function, entry=True))


def helper(function: Function) -> Function:
    """A function that only kernels call. It is cached inside them, and compiles sooner."""
    return cast(Function, Compiled(function, entry=False))
