"""The same job on a Dask cluster.

Dask cannot stop a running task, and when a worker dies it blames every task that was assigned to it.
So a task only passes its file on to a process of our own pool, as a local thread does.
"""

from __future__ import annotations

import contextlib
import logging
import pickle
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import Future, wait
from typing import Any

from symtensor.errors import Option, SymtensorError, SymtensorWarning, quoted
from symtensor.screening.job import ScreeningRow, Task, verdict
from symtensor.screening.pool import Pool
from symtensor.version import VERSION

_CONNECT_SECONDS = 4
_RECOUNT_SECONDS = 2
_IDLE_SECONDS = 5
_TASKS_PER_THREAD = 4  # enough to hide the trip through the scheduler


class _WorkerSide:
    """The pool on a Dask worker. It empties when tasks stop coming, since a killed client says no goodbye."""

    pool = Pool()
    lock = threading.Lock()
    cleanup: threading.Timer | None = None

    @classmethod
    def postpone_cleanup(cls) -> None:
        with cls.lock:
            if cls.cleanup:
                cls.cleanup.cancel()
            cls.cleanup = threading.Timer(_IDLE_SECONDS, cls.pool.close_idle)
            cls.cleanup.daemon = True
            cls.cleanup.start()


def screen_file(version: str, pickled_task: bytes) -> ScreeningRow:
    """What a Dask worker runs. The task is pickled so that Dask does not search it for keys."""
    if version != VERSION:
        raise SymtensorError(
            f"a Dask worker has symtensor {VERSION}, and this is {version}: install the same"
        )
    try:
        return _WorkerSide.pool.run(pickle.loads(pickled_task))
    finally:
        _WorkerSide.postpone_cleanup()


@contextlib.contextmanager
def _silent_logs() -> Iterator[None]:
    """Dask logs tracebacks for faults that are reported here in one line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels):
            logger.setLevel(level)


def _connected(client_class: Any, address: str) -> Any:
    """Dask's own timeout ends before the handshake, which waits for ever on a port that stays silent."""
    client: Future[Any] = Future()

    def connect() -> None:
        try:
            client.set_result(client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            client.set_exception(error)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # versions of other packages do not change a row
        threading.Thread(target=connect, daemon=True).start()
        if not wait([client], 2 * _CONNECT_SECONDS).done:
            raise ConnectionError("it does not answer as a scheduler does")
    return client.result()


class ClusterRunner:
    """A `Runner` whose tasks carry their bytes, so that the workers need no shared disk."""

    shares_disk = False

    def __init__(self, address: str) -> None:
        if not isinstance(address, str) or not address.strip():
            raise SymtensorError(
                f"the scheduler is an address such as tcp://host:8786, not {quoted(address)}"
            )
        try:
            import distributed
        except ImportError:
            raise SymtensorError(
                f"{Option('scheduler')} needs the dask extra of symtensor: run `pip install distributed`"
            ) from None
        self._name = f"the Dask scheduler at {quoted(address, 200)}"
        with contextlib.ExitStack() as undo:
            undo.enter_context(_silent_logs())
            try:
                self._client = _connected(distributed.Client, address)
            except Exception as error:
                raise SymtensorError(
                    f"cannot reach {self._name}: {quoted(error, 200)}. "
                    "Give the address that `dask scheduler` prints"
                ) from None
            self._undo = undo.pop_all()
        self._executor = self._client.get_executor(pure=False)
        self._threads: int | None = None
        self._recount_at = 0.0

    def capacity(self) -> int:
        """The number of tasks to keep in flight. It follows the cluster as workers join and leave."""
        with self._reporting():
            if self._client.status != "running":
                raise ConnectionError("the connection was lost")
            if time.monotonic() >= self._recount_at:
                self._recount()
        return _TASKS_PER_THREAD * (self._threads or 1)

    def submit(self, task: Task) -> Future[ScreeningRow]:
        with self._reporting(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(screen_file, VERSION, pickle.dumps(task))

    def result(self, future: Future[ScreeningRow]) -> ScreeningRow:
        from distributed import KilledWorker

        with self._reporting():
            try:
                return future.result()
            except KilledWorker:
                return verdict(["the Dask worker died each time that it was given this file"])

    def close(self) -> None:
        with self._undo, contextlib.suppress(Exception):  # a lost scheduler has been reported
            self._client.close(timeout=_CONNECT_SECONDS)

    def _recount(self) -> None:
        threads = sum(self._client.nthreads().values())
        if threads == 0 and self._threads != 0:
            warnings.warn(f"{self._name} has no workers: waiting for one", SymtensorWarning, stacklevel=1)
        self._threads, self._recount_at = threads, time.monotonic() + _RECOUNT_SECONDS

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        """A fault of the cluster is no file's fault, so it ends the run and writes no row."""
        try:
            yield
        except (SymtensorError, SymtensorWarning):
            raise
        except Exception as error:
            raise SymtensorError(
                f"the job on {self._name} stopped with {quoted(f'{type(error).__name__}: {error}', 300)}. "
                f"The scheduler and its workers must be running, with symtensor {VERSION} installed; "
                f"then continue with {Option('resume')}"
            ) from None
