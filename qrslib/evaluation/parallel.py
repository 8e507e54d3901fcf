"""Spread work over local cores or over a Dask cluster."""

import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack
from numbers import Integral
from typing import Any, TypeVar

from qrslib.progress import progress_bar

Result = TypeVar("Result")


def run_all(
    tasks: Sequence[Callable[[], Result]], *, jobs: int, dask: Any, progress: bool
) -> Iterator[Result]:
    """Call every task, and yield the results in order as they arrive."""
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or not (jobs >= 1 or jobs == -1):
        raise ValueError(f"jobs must be a number of processes, or -1 for all cores, not {jobs!r}")
    with ExitStack() as stack:
        if runs_here(len(tasks), jobs, dask):
            results = (task() for task in tasks)
        else:
            results = _elsewhere(tasks, jobs, dask, stack)
        bar = stack.enter_context(progress_bar(len(tasks), "record", progress))
        try:
            for result in results:
                bar.update()
                yield result
        finally:
            with warnings.catch_warnings():  # joblib warns of the tasks that Ctrl-C cancels
                warnings.simplefilter("ignore", UserWarning)
                results.close()


def runs_here(count: int, jobs: int, dask: Any) -> bool:
    """Whether `run_all` runs so many tasks in this process."""
    return dask is None and (jobs == 1 or count == 1)


def _elsewhere(
    tasks: Sequence[Callable[[], Result]], jobs: int, dask: Any, stack: ExitStack
) -> Generator[Result, None, None]:
    from joblib import Parallel, delayed, parallel_config

    if dask is not None:
        stack.enter_context(parallel_config(backend="dask", client=_client(dask, stack)))
    parallel = Parallel(n_jobs=jobs if dask is None else -1, return_as="generator")
    return parallel(delayed(task)() for task in tasks)


def _client(dask: Any, stack: ExitStack) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError("running on a cluster needs `pip install dask[distributed]`") from error
    return dask if isinstance(dask, Client) else stack.enter_context(Client(dask, timeout=10))
