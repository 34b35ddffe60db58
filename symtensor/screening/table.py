"""The output file: made, replaced or continued, and never damaged by accident."""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from collections import Counter
from collections.abc import Iterator

from symtensor.errors import Option, SymtensorError, SymtensorWarning, quoted
from symtensor.files import hidden_beside, reporting_failure
from symtensor.screening import formats
from symtensor.screening.inputs import Backlog, is_structure_name
from symtensor.screening.job import FORMAT_VERSION, PERTURBATION_COLUMNS, Job, ScreeningRow, in_format

_JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")


class _FailedWrite(SymtensorError):
    """The disk took no more rows."""


@contextlib.contextmanager
def _set_aside(path: str) -> Iterator[None]:
    """Keeps the file that is being replaced, and brings it back if the new one cannot be written."""
    older = hidden_beside(path)
    os.replace(path, older)
    try:
        yield
    except _FailedWrite:
        os.replace(older, path)
        raise
    finally:
        with contextlib.suppress(OSError):
            os.remove(older)


class ScreeningTable:
    """Making one only checks the request. `counts` are the rows of the file by status."""

    def __init__(self, path: str, format: str | None, job: Job, resume: bool, overwrite: bool) -> None:
        self._path, self._shown, self._job = path, quoted(path, 200), job
        self._resume, self._overwrite = resume, overwrite
        self._format = format or ("jsonl" if path.lower().endswith(_JSON_SUFFIXES) else "csv")
        self._version = FORMAT_VERSION
        self.counts: Counter[str] = Counter()
        if self._format not in formats.FORMATS:
            raise SymtensorError(f"unknown format {quoted(format)}: give {' or '.join(formats.FORMATS)}")
        if resume and overwrite:
            raise SymtensorError(
                f"{Option('resume')} keeps the rows and {Option('overwrite')} drops them: give one of the two"
            )
        name = os.path.basename(path)
        if is_structure_name(name) or name in ("INCAR", "INCAR.gz"):
            raise SymtensorError(f"{self._shown} is named like an input: give an output such as rows.csv")
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise SymtensorError(f"{self._shown} is not a regular file: give an output such as rows.csv")

    @contextlib.contextmanager
    def opened(self, backlog: Backlog) -> Iterator[None]:
        """Makes the file ready for new rows, and takes the files that have one off the backlog."""
        with contextlib.ExitStack() as stack:
            with reporting_failure(self._path):
                self._open(stack)
                end = self._kept_bytes(backlog)
                if self._overwrite and os.fstat(self._file.fileno()).st_size:
                    if sys.platform == "win32":  # which renames no open file; elsewhere the lock must stay
                        self._file.close()
                    stack.enter_context(_set_aside(os.path.realpath(self._path)))
                    self._open(stack)
                self._file.truncate(end)
            if end == 0:
                self._append(formats.header(self._job.columns, self._format))
            yield

    def _open(self, stack: contextlib.ExitStack) -> None:
        self._file = stack.enter_context(open(self._path, "a+b", buffering=0))  # noqa: SIM115
        self._lock()

    def write(self, row: ScreeningRow) -> None:
        self._append(formats.record(in_format(row, self._version), self._format))
        self.counts[row["status"]] += 1

    def _append(self, data: bytes) -> None:
        try:
            with reporting_failure(self._path):
                while data:
                    data = data[self._file.write(data) :]
        except SymtensorError as error:
            raise _FailedWrite(error) from None

    def _lock(self) -> None:
        """Two runs on one file would repeat rows. The system drops the lock when its holder dies."""
        if sys.platform == "win32":
            return
        import fcntl

        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SymtensorError(f"another run is writing {self._shown}: wait for it, or stop it") from None
        except OSError:
            return  # some network disks have no locks

    def _kept_bytes(self, backlog: Backlog) -> int:
        if os.fstat(self._file.fileno()).st_size == 0:
            return 0
        if not (self._resume or self._overwrite):
            raise SymtensorError(
                f"{self._shown} exists: continue it with {Option('resume')}, "
                f"replace it with {Option('overwrite')}, or choose another name"
            )
        with open(self._file.fileno(), "rb", closefd=False) as buffered:
            stored = formats.StoredRows(buffered, self._path)
            if self._resume:
                self._count_finished(stored, backlog)
                return stored.end
            try:
                next(iter(stored), None)
            except SymtensorError as error:
                if stored.columns is None:
                    raise SymtensorError(f"{error}, so it is not replaced: choose another name") from None
            return 0

    def _count_finished(self, stored: formats.StoredRows, backlog: Backlog) -> None:
        is_found = False
        for row in stored:
            for name in PERTURBATION_COLUMNS:
                self._require(name, row.get(name), self._job.settings.get(name))
            self._require("the tensor columns", list(row), self._columns(stored.version))
            for name, value in in_format(self._job.settings, stored.version).items():
                self._require(name, row[name], value)
            is_found = backlog.discard(row["file"]) or is_found or os.path.lexists(row["file"])
            self.counts[row["status"]] += 1
        if stored.columns is not None:
            self._require("the format", stored.format, self._format)
            self._require("the tensor columns", stored.columns, self._columns(stored.version))
        if self.counts and not is_found:
            raise SymtensorError(
                f"no file that {self._shown} lists, such as {quoted(row['file'], 200)}, is found from here: "
                "resume in the folder where the run began"
            )
        self._version = stored.version
        if self._version < FORMAT_VERSION:
            self._require("layer", None, self._job.options.layer)
            self._require("moments_from", None, self._job.options.moments_from)
            message = (
                f"{self._shown} has format {self._version}, and keeps it: it has no columns for the "
                "underlying order or the layer group, and its older rows may call a canted "
                "antiferromagnet a ferrimagnet"
            )
            warnings.warn(message, SymtensorWarning, stacklevel=2)

    def _columns(self, version: int) -> list[str]:
        return list(in_format(dict.fromkeys(self._job.columns), version))

    def _require(self, what: str, stored: object, asked: object) -> None:
        if stored == asked:
            return
        if isinstance(stored, list) and isinstance(asked, list):
            shared = set(self._job.columns) - set(self._job.tensors)
            stored, asked = (
                ", ".join(c for c in each if c not in shared) or "none" for each in (stored, asked)
            )
        raise SymtensorError(
            f"cannot resume {self._shown}: it has {what} {quoted(stored, 200)}, and this run has "
            f"{quoted(asked, 200)}. Give the same options as before, or another output"
        )
