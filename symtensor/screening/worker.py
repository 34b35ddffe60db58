"""A worker process: pickled tasks come in on a pipe of their own, and answers leave as lines of JSON."""

from __future__ import annotations

import contextlib
import faulthandler
import importlib
import json
import os
import pickle
import queue
import signal
import sys
import threading
from typing import BinaryIO

from symtensor.screening.channel import inherited_pipe
from symtensor.screening.job import Task

READY = b"symtensor worker ready\n"
OUT_OF_MEMORY = 71  # the exit status
_GRACE = 5  # seconds after the timeout, by when a living parent would have ended this process


def serve(pipe: int) -> None:
    from symtensor.screening.answers import answer

    importlib.import_module("sympy")  # now, so that it does not count against the first file's time
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(inherited_pipe(pipe), tasks), daemon=True).start()
    with open(os.dup(1), "wb") as answers, open(os.devnull, "wb") as nowhere:
        for descriptor in (1, 2):
            os.dup2(nowhere.fileno(), descriptor)
        reply = b"\n" + READY
        while True:
            answers.write(reply)
            answers.flush()
            task = tasks.get()
            _limit_resources(task.job.memory_limit)
            # This watchdog needs no interpreter lock, so it also ends an orphan that is stuck in C code.
            faulthandler.dump_traceback_later(task.job.timeout + _GRACE, exit=True, file=nowhere)
            try:
                reply = json.dumps(answer(task)).encode() + b"\n"
            except MemoryError:
                os._exit(OUT_OF_MEMORY)
            faulthandler.cancel_dump_traceback_later()


def _receive(pipe: BinaryIO, tasks: queue.SimpleQueue[Task]) -> None:
    """The pipe ends when the parent does, however it dies, and then so does this process."""
    try:
        while True:
            tasks.put(pickle.load(pipe))
    finally:
        os._exit(OUT_OF_MEMORY if sys.exc_info()[0] is MemoryError else 0)


def _limit_resources(gigabytes: float) -> None:
    if sys.platform == "win32":
        return
    import resource

    for kind, limit in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, int(gigabytes * 2**30))):
        with contextlib.suppress(ValueError, OSError):  # the system has a lower limit, or takes none
            resource.setrlimit(kind, (limit, resource.getrlimit(kind)[1]))
