"""Workers on a Dask cluster. They read the input themselves, and send back the bytes."""

import pickle
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

import distributed

import taupaint
from taupaint import cores, progress, registry
from taupaint.batch.faults import cause
from taupaint.batch.task import Task
from taupaint.errors import TaupaintError

_IN_FLIGHT_EACH = 3
_RECOUNT_SECONDS = 1.0
_CONNECT_SECONDS = 10


class _Job(distributed.WorkerPlugin):
    """Brings the recipe and the index once to each worker, also to those that join later."""

    def __init__(self, task: Task[Any]) -> None:
        # A class is pickled as its name, so each worker imports the module that registers it.
        self.kinds = {}
        for kind in registry.kinds_in(task.recipe):
            name = f'"{registry.tag_of(kind)}" ({kind.__module__}.{kind.__qualname__})'
            with _sending(name):
                self.kinds[name] = pickle.dumps(kind)
        self.version, self.pickled = taupaint.__version__, pickle.dumps(task)

    @cached_property
    def task(self) -> Any:
        if self.version != taupaint.__version__:
            raise TaupaintError(
                f"A worker has TauPaint {taupaint.__version__}, and this is {self.version}. "
                "Install the same version on all of them."
            )
        for name, kind in self.kinds.items():
            with _sending(name):
                pickle.loads(kind)
        return pickle.loads(self.pickled)


@contextmanager
def _sending(kind: str) -> Iterator[None]:
    try:
        yield
    except (ImportError, AttributeError, pickle.PickleError) as error:
        raise TaupaintError(
            f"The recipe needs {kind}, which the workers cannot import. Define it at the top of a "
            "module, and install that for every worker."
        ) from error


def _work(name: str, index: int) -> Any:
    job: Any = distributed.get_worker().plugins[name]
    with cores.one_core(), cores.serial_blas:
        return job.task(index)


class _Cluster:
    """Dask gives the gathers of a worker that dies to the others."""

    def __init__(self, client: Any, address: str, name: str) -> None:
        self._client, self._address, self._name = client, address, name
        self._executor = client.get_executor(pure=False)
        self._threads, self._counted = 0, -_RECOUNT_SECONDS

    def submit(self, index: int) -> Future[Any]:
        with self._talking():
            future: Future[Any] = self._executor.submit(_work, self._name, index)
        return future

    def room(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            with self._talking():
                self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
            if not self._threads:
                progress.report("Waiting for workers")
        return _IN_FLIGHT_EACH * max(self._threads, 1)

    def result(self, future: Future[Any], index: int) -> Any:
        try:
            return future.result()
        except TaupaintError as error:
            raise TaupaintError(f"On a worker: {error}") from error
        except distributed.KilledWorker as error:
            raise TaupaintError(
                f"Several workers died while they held gather {index + 1} of the file. Check "
                "their memory limits."
            ) from error
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except Exception as error:
            raise TaupaintError(f"A worker could not run the job. {cause(error)}") from error

    @contextmanager
    def _talking(self) -> Iterator[None]:
        if self._client.status != "running":
            raise self._lost()
        try:
            yield
        except Exception as error:
            raise self._lost() from error

    def _lost(self) -> TaupaintError:
        return TaupaintError(f"The scheduler at {self._address} was lost. Start it again.")


@contextmanager
def connected(address: str, task: Task[Any], name: str) -> Iterator[_Cluster]:
    if not address.strip():
        raise TaupaintError("The scheduler's address is empty. Give it as tcp://HOST:PORT.")
    job = _Job(task)
    progress.report("Connecting to the scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise TaupaintError(
            f"Cannot reach a scheduler at {address}. {cause(error)} Check that it is running, "
            "and give its address as tcp://HOST:PORT."
        ) from error
    try:
        try:
            client.register_plugin(job, name=name)
        except Exception as error:
            raise TaupaintError(
                f"The cluster at {address} cannot load the job. {cause(error)} Install this "
                "version of TauPaint for the scheduler and for every worker."
            ) from error
        yield _Cluster(client, address, name)
    finally:
        if client.status == "running":
            with suppress(Exception):  # The run's own outcome matters more.
                client.unregister_worker_plugin(name)
        client.close()
