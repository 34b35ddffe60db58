"""The pipe on which a worker gets its tasks.

It is not standard input. On Windows a library that loads Fortran code, as SciPy does, inspects standard
input, and waits for as long as another thread is reading it (numpy/numpy#24290). The pipe has no name and
only the worker inherits it, so no other user or host can reach it, and it ends when the parent does.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Sequence
from typing import Any, BinaryIO

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl


def start_with_pipe(command: Sequence[str], **options: Any) -> tuple[subprocess.Popen[bytes], BinaryIO]:
    """Start a process whose last argument is the number for `inherited_pipe`, and give the end to write."""
    reading, writing = os.pipe()
    try:
        if sys.platform == "win32":
            number = msvcrt.get_osfhandle(reading)
            os.set_handle_inheritable(number, True)
            options["startupinfo"] = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [number]})
        else:
            # If a standard stream is closed, the pipe takes its number, which the child uses otherwise.
            number = fcntl.fcntl(reading, fcntl.F_DUPFD_CLOEXEC, 3)
            os.close(reading)
            reading = number
            options["pass_fds"] = [number]
        process = subprocess.Popen([*command, str(number)], stdin=subprocess.DEVNULL, **options)
    except BaseException:
        os.close(writing)
        raise
    finally:
        os.close(reading)
    return process, open(writing, "wb")


def inherited_pipe(number: int) -> BinaryIO:
    """Open the end to read, from a file descriptor or, on Windows, a handle."""
    if sys.platform == "win32":
        number = msvcrt.open_osfhandle(number, os.O_RDONLY | os.O_BINARY)
    return open(number, "rb")
