"""Independent tasks on several cores or a Dask cluster, with results in the order of the tasks."""

import importlib.util
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import islice
from typing import Any, Literal, TypeVar

from joblib import Parallel, delayed

from harembed.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")
Workers = Literal["processes", "threads", "local threads"]

_EVERY_CORE = -1
_CONNECT_TIMEOUT_S = 10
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
    prefer = None if workers == "processes" else "threads"
    pool = Parallel(n_jobs=_jobs.get(), prefer=prefer, return_as="generator")
    results: Iterator[Result] = pool(delayed(call)() for call in calls)
    return results


def ahead(function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
    """As `map`, but a thread works on the next while the caller is busy with one. The first is
    done alone, since many callers want no more."""
    remaining = iter(tasks)
    yield from map(function, islice(remaining, 1))
    if _jobs.get() == 1:
        yield from map(function, remaining)
        return
    with ThreadPoolExecutor(1) as pool:
        pending: deque[Future[Result]] = deque()
        for task in remaining:
            pending.append(pool.submit(function, task))
            if len(pending) > 1:
                yield pending.popleft().result()
        yield from (one.result() for one in pending)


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
    """Only a few tasks are out at once, so that they need not all fit in memory."""
    most = 2 * sum(client.nthreads().values())
    pending: deque[Any] = deque()
    for call in calls:
        pending.append(client.submit(_pickled, client.scatter([call], hash=False)[0], pure=False))
        if len(pending) > most:
            yield pickle.loads(pending.popleft().result())
    while pending:
        yield pickle.loads(pending.popleft().result())


def _pickled(call: Callable[[], object]) -> bytes:
    """Left to itself, Dask sends named tuples as plain ones."""
    return pickle.dumps(call())
