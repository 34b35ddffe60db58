"""Keeps a bounded number of files under way, and hands back their answers as they finish."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Protocol

from symtensor.crystals.readers.location import Location
from symtensor.errors import SymtensorError
from symtensor.screening.job import Job, ScreeningRow, Task, verdict
from symtensor.screening.pool import Pool

_PATIENCE = 1.0  # seconds between looks at the runner while no file finishes


class Runner(Protocol):
    shares_disk: bool

    def capacity(self) -> int:
        """How many tasks may be under way now."""

    def submit(self, task: Task) -> Future[ScreeningRow]: ...

    def result(self, future: Future[ScreeningRow]) -> ScreeningRow: ...

    def close(self) -> None: ...


class LocalRunner:
    """Processes on this machine. Each is started when it is first needed."""

    shares_disk = True

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool = Pool()
        self._threads = ThreadPoolExecutor(workers)

    def capacity(self) -> int:
        return 2 * self._workers

    def submit(self, task: Task) -> Future[ScreeningRow]:
        return self._threads.submit(self._pool.run, task)

    def result(self, future: Future[ScreeningRow]) -> ScreeningRow:
        return future.result()

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)


def finished_rows(files: Iterable[str], job: Job, runner: Runner) -> Iterator[ScreeningRow]:
    running: dict[Future[ScreeningRow], str] = {}

    def finished() -> Iterator[ScreeningRow]:
        for future in wait(running, _PATIENCE, FIRST_COMPLETED).done:
            yield job.row(running.pop(future), runner.result(future))

    for file in files:
        while len(running) >= runner.capacity():
            yield from finished()
        try:
            task = _task(file, job, runner.shares_disk)
        except SymtensorError as error:
            yield job.row(file, verdict([str(error)]))
        else:
            running[runner.submit(task)] = file
    while running:
        runner.capacity()  # refuses if the cluster is lost
        yield from finished()


def _task(file: str, job: Job, shares_disk: bool) -> Task:
    if os.path.isdir(file):
        raise SymtensorError("this folder cannot be listed, so its files were not screened")
    path = Path(file)
    return Task(job, path.name, Location.on_disk(path) if shares_disk else Location.without_disk(path))
