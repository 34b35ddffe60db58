"""Worker processes that can be lost one at a time.

They are plain subprocesses. Pools built on multiprocessing either run the user's script again, or
fail every pending task when one process dies, and none can start inside a Dask worker, which is a daemon.
"""

from __future__ import annotations

import contextlib
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from symtensor.errors import Option, SymtensorError, quoted
from symtensor.screening.channel import start_with_pipe
from symtensor.screening.job import Job, ScreeningRow, Task, verdict
from symtensor.screening.worker import OUT_OF_MEMORY, READY

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:-1]; "
    "from symtensor.screening.worker import serve; serve(int(sys.argv[-1]))"
)
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_START_SECONDS = 300  # many processes may be importing from one network disk
_START_ATTEMPTS = 3
_FILES_PER_PROCESS = 1000  # then it is replaced, so that its caches cannot keep growing
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """The cores that this process may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = map(int, _CPU_QUOTA.read_text().split())
    except (OSError, ValueError):
        return cores
    return min(cores, math.ceil(quota / period))


class Worker:
    """One process, used by one thread at a time."""

    def __init__(self) -> None:
        self.process, self._tasks = start_with_pipe(
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, **_ONE_THREAD},
            start_new_session=True,  # Ctrl-C must not look like a crash that a file caused
        )
        assert self.process.stdout
        self._answers = self.process.stdout
        self._overdue = False
        self._files = 0
        self.last_words = "no message"

    @property
    def is_usable(self) -> bool:
        return not self._overdue and self._files < _FILES_PER_PROCESS and self.process.poll() is None

    def becomes_ready(self) -> bool:
        with self._deadline(_START_SECONDS):
            for line in self._answers:
                if line == READY:
                    return True
                self.last_words = line.decode(errors="replace").strip() or self.last_words
        return False

    def run(self, task: Task) -> ScreeningRow:
        self._files += 1
        with self._deadline(task.job.timeout):
            with contextlib.suppress(OSError):  # it has died, which the missing answer shows
                pickle.dump(task, self._tasks)
                self._tasks.flush()
            line = self._answers.readline()
            if line.endswith(b"\n"):
                return json.loads(line)
            status = self.process.wait()
        return verdict([self._cause_of_death(status, task.job)])

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._answers.close()
        with contextlib.suppress(OSError):
            self._tasks.close()

    @contextlib.contextmanager
    def _deadline(self, seconds: float) -> Iterator[None]:
        def expire() -> None:
            self._overdue = True
            self.process.kill()

        timer = threading.Timer(seconds, expire)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()

    def _cause_of_death(self, status: int, job: Job) -> str:
        if self._overdue:
            return f"timed out after {job.timeout:g} s: allow more with {Option('timeout')}"
        if status == OUT_OF_MEMORY:
            return f"out of memory at {job.memory_limit:g} GB: allow more with {Option('memory-limit')}"
        cause = f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
        return f"the worker process crashed or was killed on this file ({cause})"


class Pool:
    """Gives each thread that calls `run` a process, and replaces those that die."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def run(self, task: Task) -> ScreeningRow:
        worker = self._idle_worker() or self._new_worker()
        try:
            return worker.run(task)
        except BaseException:
            worker.close()  # its answer must not reach the next file
            raise
        finally:
            self._release(worker)

    def close_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        """End every process now. Threads that wait in `run` return at once."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.process.kill()
        self.close_idle()

    def _idle_worker(self) -> Worker | None:
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                if worker.is_usable:
                    self._busy.add(worker)
                    return worker
                worker.close()
        return None

    def _new_worker(self) -> Worker:
        """A failure to start is no file's fault, so it ends the run and writes no row."""
        for _ in range(_START_ATTEMPTS):
            with self._lock:
                if self._closed:
                    raise SymtensorError("the screening has ended")
                try:
                    worker = Worker()
                except OSError as error:
                    raise SymtensorError(f"cannot start a worker process: {error}") from None
                self._busy.add(worker)
            if worker.becomes_ready():
                return worker
            worker.close()
            self._release(worker)
        raise SymtensorError(f"cannot start a worker process: it ends with {quoted(worker.last_words, 300)}")

    def _release(self, worker: Worker) -> None:
        with self._lock:
            self._busy.remove(worker)
            if worker.is_usable and not self._closed:
                self._idle.append(worker)
            else:
                worker.close()
