"""Independent tasks on several cores or a Dask cluster, with results in the order of the tasks."""

import importlib.util
import os
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from itertools import islice, starmap
from typing import Any, Literal, TypeVar

from joblib import Parallel, cpu_count, delayed

from harembed.errors import InputError

Result = TypeVar("Result")
Workers = Literal["processes", "threads", "local threads"]

_EVERY_CORE = -1
_CONNECT_TIMEOUT_S = 10
_TASKS_A_THREAD = 4
_AHEAD, _MOST_THREADS_AHEAD = 6, 3
_CLOSING_S = 5
_client: ContextVar[Any] = ContextVar("client", default=None)
_jobs: ContextVar[int] = ContextVar("jobs", default=_EVERY_CORE)


@contextmanager
def using_cores(jobs: int | None) -> Iterator[None]:
    """So many for all work while the block runs; -1 is every core, and None changes nothing."""
    if jobs is not None and jobs < 1 and jobs != _EVERY_CORE:
        raise InputError(f"The number of jobs is {jobs}. Give 1 or more, or -1 for every core.")
    token = _jobs.set(jobs or _jobs.get())
    try:
        yield
    finally:
        _jobs.reset(token)


@contextmanager
def cluster(address: str) -> Iterator[None]:
    """Spread features and folds over the Dask scheduler at this address while the block runs. Its
    workers need the same version of harembed."""
    if not importlib.util.find_spec("distributed"):
        raise InputError("A scheduler needs Dask. Install harembed with its `dask` extra.")
    distributed: Any = importlib.import_module("distributed")
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as failure:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {failure}. Give the address that "
            "`dask scheduler` prints, or leave out --scheduler."
        ) from failure
    token = _client.set(client)
    try:
        with client:
            if not client.nthreads():
                raise InputError(f"The scheduler at {address} has no workers. Start `dask worker`.")
            yield
    finally:
        _client.reset(token)


def run_all(
    function: Callable[..., Result],
    tasks: Iterable[tuple[Any, ...]],
    workers: Workers = "processes",
) -> Iterator[Result]:
    """Threads suit work that NumPy or C does. A cluster takes all but local work."""
    calls = (partial(_on_one_core, function, *task) for task in tasks)
    if workers != "local threads" and (client := _client.get()):
        return _spread(client, calls)
    if workers != "processes":
        return on_threads(function, tasks)
    pool = Parallel(n_jobs=_jobs.get(), return_as="generator")
    results: Iterator[Result] = pool(delayed(call)() for call in calls)
    return results


def on_threads(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]
) -> Generator[Result, None, None]:
    """In this process. Closing it waits for the tasks that have begun, and drops the others."""
    threads = cpu_count() if _jobs.get() == _EVERY_CORE else _jobs.get()
    if threads == 1:
        yield from (_on_one_core(function, *task) for task in tasks)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        futures = (pool.submit(_on_one_core, function, *task) for task in tasks)
        yield from _in_order(futures, _TASKS_A_THREAD * threads)
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
    """As `starmap`, but while the caller is busy with one task, a thread makes the next few and
    others work on them. The first is done alone, since many callers want no more."""
    remaining = iter(tasks)
    yield from starmap(function, islice(remaining, 1))
    if _jobs.get() == 1:
        yield from starmap(function, remaining)
        return
    maker, pool = _lasting_threads(os.getpid())

    def start() -> Future[Result] | None:
        task = next(remaining, None)
        return None if task is None else pool.submit(function, *task)

    started = deque(maker.submit(start) for _ in range(_AHEAD))
    try:
        while future := started.popleft().result():
            started.append(maker.submit(start))
            yield future.result()
    finally:
        # The caller may close what the tasks come from. The limit is for when the garbage
        # collector gets here on the maker's own thread.
        wait(started, timeout=_CLOSING_S)


@cache
def _lasting_threads(process: int) -> tuple[ThreadPoolExecutor, ThreadPoolExecutor]:
    """Allocators keep freed memory for each thread, so new threads for each file would double the
    peak. A forked process has none of its parent's threads."""
    return ThreadPoolExecutor(1), ThreadPoolExecutor(min(cpu_count(), _MOST_THREADS_AHEAD))


@contextmanager
def under_way(results: Iterator[Result]) -> Iterator[Iterator[Result]]:
    """Other processes start on the tasks of `run_all` at once, so the block may do work of its own
    before it takes their results. If it fails, they are stopped."""
    try:
        yield results
    finally:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib")  # It counts the tasks dropped.
            if isinstance(results, Generator):
                results.close()


def _on_one_core(function: Callable[..., Result], *task: Any) -> Result:
    """The other cores have tasks of their own."""
    with using_cores(1):
        return function(*task)


def _spread(client: Any, calls: Iterable[Callable[[], Result]]) -> Iterator[Result]:
    sent = (client.scatter([call], hash=False)[0] for call in calls)
    futures = (client.submit(_pickled, call, pure=False) for call in sent)
    yield from map(pickle.loads, _in_order(futures, 2 * sum(client.nthreads().values())))


def _in_order(futures: Iterable[Future[Result]], most: int) -> Iterator[Result]:
    """Only so many tasks are out at once, so that they need not all fit in memory."""
    pending: deque[Future[Result]] = deque()
    for future in futures:
        pending.append(future)
        if len(pending) > most:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _pickled(call: Callable[[], object]) -> bytes:
    """Left to itself, Dask sends named tuples as plain ones."""
    return pickle.dumps(call())
