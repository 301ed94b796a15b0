"""Hands gathers to workers, a bounded number at a time, and takes their results in order."""

import operator
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import islice
from typing import Any, Protocol, TypeVar

from taupaint import cores, progress
from taupaint.batch.task import Task
from taupaint.errors import TaupaintError
from taupaint.io import Dataset

Value = TypeVar("Value")

MOST_JOBS = 1024
_POLL_SECONDS = 0.05


class Workers(Protocol):
    def submit(self, index: int) -> Future[Any]: ...

    def room(self) -> int:
        """How many gathers may be in flight now."""

    def result(self, future: Future[Any], index: int) -> Any: ...


class Threads:
    """Each thread takes whole gathers. The kernels and the FFTs release the GIL."""

    def __init__(self, task: Callable[[int], Any], count: int, share_cores: bool) -> None:
        self._task, self._count, self._share_cores = task, count, share_cores
        self._monitor = progress.Monitor()
        self._executor = ThreadPoolExecutor(count, thread_name_prefix="taupaint-batch")

    def submit(self, index: int) -> Future[Any]:
        return self._executor.submit(self._work, index)

    def room(self) -> int:
        return 2 * self._count + 1

    def result(self, future: Future[Any], index: int) -> Any:
        return future.result()

    def close(self) -> None:
        self._monitor.stop()
        self._executor.shutdown(cancel_futures=True)

    def _work(self, index: int) -> Any:
        alone = nullcontext() if self._share_cores else cores.one_core()
        with progress.watched(self._monitor), alone, cores.serial_blas:
            return self._task(index)


def chosen(data: Dataset, gathers: Iterable[int] | None) -> Sequence[int]:
    """The indices to process, each once and in the order of the data."""
    data.require_complete()
    if gathers is None:
        return range(len(data))
    try:
        indices = sorted({data.position(index) for index in gathers})
    except IndexError as error:
        raise TaupaintError(f"{error} Choose from 0 to {len(data) - 1}.") from None
    except TypeError:
        raise TaupaintError("Give the gathers as a range or a list of whole numbers.") from None
    if not indices:
        raise TaupaintError("No gathers were chosen. Choose at least one.")
    return indices


def check_workers(jobs: int | None, scheduler: str | None) -> None:
    if jobs is not None and scheduler is not None:
        raise TaupaintError(
            "A cluster's workers decide how many jobs run. Give the jobs or a scheduler, not both."
        )
    if jobs is not None and not (hasattr(jobs, "__index__") and 1 <= jobs <= MOST_JOBS):
        raise TaupaintError(f"The number of jobs must be from 1 to {MOST_JOBS}, not {jobs!r}.")


def results(
    task: Task[Value],
    indices: Sequence[int],
    jobs: int | None,
    scheduler: str | None,
    name: str,
) -> Generator[Value, None, None]:
    """`task(index)` for each index in turn. `name` is unique among the runs on a cluster."""
    if not indices:
        return
    waiting = iter(indices)
    flying: deque[tuple[int, Future[Any]]] = deque()
    with _workers(task, len(indices), jobs, scheduler, name) as workers:
        while True:
            progress.check()
            more = islice(waiting, max(workers.room() - len(flying), 0))
            flying.extend((index, workers.submit(index)) for index in more)
            if not flying:
                return
            if wait([flying[0][1]], _POLL_SECONDS).done:
                index, future = flying.popleft()
                yield workers.result(future, index)


def _workers(
    task: Task[Any], count: int, jobs: int | None, scheduler: str | None, name: str
) -> AbstractContextManager[Workers]:
    if scheduler is None:
        return _threads(task, count, jobs)
    try:
        from taupaint.batch.cluster import connected
    except ImportError as error:
        raise TaupaintError(
            "A scheduler needs Dask distributed, which the installers and the portable archive "
            "leave out. Install TauPaint from its source folder: pip install '.[cluster]'"
        ) from error
    return connected(scheduler, task, name)


@contextmanager
def _threads(task: Callable[[int], Any], count: int, jobs: int | None) -> Iterator[Workers]:
    wanted = cores.core_count() if jobs is None else operator.index(jobs)
    # With fewer gathers than cores, the blocks inside each gather fill the rest.
    threads = Threads(task, wanted, share_cores=count < wanted >= cores.core_count())
    try:
        yield threads
    finally:
        threads.close()
