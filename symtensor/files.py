"""Writing a file so that a failure leaves the older one whole."""

from __future__ import annotations

import contextlib
import os
import stat
from collections.abc import Iterator
from contextvars import ContextVar

from symtensor.errors import SymtensorError, quoted

_READ: ContextVar[set[str]] = ContextVar("read")


@contextlib.contextmanager
def recording_reads() -> Iterator[None]:
    """Remember the files that are read, since a reader may take in others beside the one that is named."""
    token = _READ.set(set())
    try:
        yield
    finally:
        _READ.reset(token)


def note_read(path: str | os.PathLike[str]) -> None:
    _READ.get(set()).add(os.fspath(path))


def files_read() -> set[str]:
    return set(_READ.get(set()))


@contextlib.contextmanager
def reporting_failure(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        if isinstance(error, SymtensorError):
            raise
        reason = getattr(error, "strerror", None) or error
        raise SymtensorError(f"cannot write {quoted(path, 200)}: {reason}") from None


def hidden_beside(path: str) -> str:
    """A free name in the same folder, so that a rename to `path` is one step."""
    return os.path.join(os.path.dirname(path), f".symtensor-{os.urandom(6).hex()}")


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the file, then rename. A link stays a link, and the file keeps its permissions."""
    with reporting_failure(path):
        if _cannot_be_replaced(os.fspath(path)):
            with open(path, "wb") as stream:
                stream.write(content)
            return
        target = os.path.realpath(path)
        mode = None
        if os.path.exists(target):
            # A rename would also replace a file that its owner has made read-only.
            with open(target, "ab") as old:
                mode = stat.S_IMODE(os.fstat(old.fileno()).st_mode)
        draft = hidden_beside(target)
        try:
            with open(draft, "xb") as file:
                file.write(content)
            if mode is not None:
                os.chmod(draft, mode)
            os.replace(draft, target)
        finally:
            with contextlib.suppress(OSError):
                os.remove(draft)


def _cannot_be_replaced(path: str) -> bool:
    """Whether a rename is out of reach: for a device, a pipe, /dev/stdout, or in a read-only folder."""
    folder = os.path.dirname(os.path.realpath(path))
    is_special = os.path.exists(path) and not (os.path.isfile(path) and os.access(folder, os.W_OK))
    return is_special or path.endswith(os.sep) or path.startswith(("/dev/std", "/dev/fd/", "/proc/"))
