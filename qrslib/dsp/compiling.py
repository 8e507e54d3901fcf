"""Loops that Numba compiles, but not before it is worth the wait.

Compiling the default detector's loops takes many seconds, once, and loading the result takes
about half a second in every process. Ten seconds of ECG take far less than that without Numba.
So a process runs its first short signals uncompiled, and gets the same beats.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property, update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

PLAIN_S = 130.0  # of signal that a process runs uncompiled, in all: twelve leads of 10 s fit

_seconds_left = PLAIN_S
_plain = ContextVar("plain", default=False)


class Kernel(Generic[Arguments, Result]):
    """A function that Numba compiles at its first call outside `plain_if_short`."""

    def __init__(
        self, function: Callable[Arguments, Result], plain: Any, options: dict[str, Any]
    ) -> None:
        update_wrapper(self, function)
        self.py_func, self._options = function, options
        self.plain = function if plain is True else plain

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return (self.plain if self.plain and _plain.get() else self._dispatcher)(*args, **kwargs)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__  # pickled by name, as a function is

    @cached_property
    def _dispatcher(self) -> Any:
        from numba import njit

        _announce_compiling()
        try:
            return njit(cache=True, **self._options)(self.py_func)
        except RuntimeError:  # neither the package nor the user's home can be written to
            return njit(**self._options)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        """What Numba asks for when one kernel calls another."""
        return self._dispatcher._numba_type_


def compiled(
    plain: bool | Callable[..., Any] = True, **options: Any
) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """Make a function a `Kernel`. The `options` are those of `numba.njit`.

    `plain` says what runs on a short signal: the function itself as plain Python, or the same
    sums in NumPy where that would be slow. If it is False, the function is always compiled.
    """
    return lambda function: Kernel(function, plain, options)


@contextmanager
def plain_if_short(seconds: float) -> Iterator[None]:
    """Leave the kernels uncompiled for so much signal, unless the process has had its share."""
    global _seconds_left
    _seconds_left -= seconds
    token = _plain.set(_seconds_left >= 0)
    try:
        yield
    finally:
        _plain.reset(token)


def always_compile() -> None:
    """From now on, have this process compile the kernels for short signals too."""
    global _seconds_left
    _seconds_left = -1.0


@cache
def _announce_compiling() -> None:
    """Have a terminal told, once, if Numba finds a kernel missing from its cache."""
    from numba.core import event

    class Announcer(event.Listener):
        told = False

        def on_start(self, start: Any) -> None:
            kernel = start.data["dispatcher"]
            if self.told or not str(kernel.py_func.__module__).startswith("qrslib."):
                return
            self.told = True
            kept = "Later runs will not have to."
            if kernel.stats.cache_path is None:
                kept = "To keep the result, set NUMBA_CACHE_DIR to a folder that can be written to."
            if sys.stderr and sys.stderr.isatty():
                print(f"qrslib: compiling, which takes some seconds. {kept}", file=sys.stderr)

        def on_end(self, end: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
