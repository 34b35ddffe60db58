"""Rows as CSV or JSON Lines, and back. A record counts only once its line end is there."""

from __future__ import annotations

import codecs
import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any

from symtensor.errors import SymtensorError, quoted
from symtensor.screening.job import (
    ANSWER_COLUMNS,
    FORMAT_VERSION,
    PERTURBATION_COLUMNS,
    SETTING_COLUMNS,
    ScreeningRow,
)
from symtensor.writing.spreadsheet import original_text, safe_cell

FORMATS = ("csv", "jsonl")
STATUSES = ("ok", "warning", "error")
_MAX_RECORD = 2**20  # bytes
_TYPES = ANSWER_COLUMNS | SETTING_COLUMNS | PERTURBATION_COLUMNS
# Bytes of a name that are not UTF-8 would make the whole file unreadable, so such a name is stored as a
# JSON string. A name that begins with a quote is too, so that the two cannot be confused.
_NEEDS_ESCAPES = re.compile('^"|[\ud800-\udfff]')
# How a file of each format begins, by which one that was cut off in its first line is known as ours.
_OPENINGS = (
    *(f'{{"format_version": {version}, "file": '.encode() for version in range(1, FORMAT_VERSION + 1)),
    b"file,status,message,bns,symbol,order,",
)


def header(columns: list[str], format: str) -> bytes:
    return _csv_record(columns) if format == "csv" else b""


def record(row: ScreeningRow, format: str) -> bytes:
    if _NEEDS_ESCAPES.search(row["file"]):
        row = {**row, "file": json.dumps(row["file"])}
    if format == "csv":
        return _csv_record(row.values())
    return json.dumps({"format_version": row["format_version"], **row}).encode() + b"\n"


def _csv_record(values: Iterable[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerow(safe_cell(value) if isinstance(value, str) else value for value in values)
    return text.getvalue().encode()


class StoredRows:
    """The whole rows of a file, one at a time. `end` is the offset after the last record that was read."""

    def __init__(self, file: IO[bytes], path: str) -> None:
        self._file, self._shown = file, quoted(path, 200)
        self.end = self._count = 0
        self.columns: list[str] | None = None
        file.seek(0)
        start = file.read(len(_OPENINGS[0]))
        self.format = "jsonl" if start.removeprefix(codecs.BOM_UTF8).startswith(b"{") else "csv"
        self._is_ours = any(opening.startswith(start) or start.startswith(opening) for opening in _OPENINGS)
        file.seek(0)

    def __iter__(self) -> Iterator[ScreeningRow]:
        try:
            for text in self._records():
                row = json.loads(text) if self.format == "jsonl" else self._csv_row(text)
                if row is not None:
                    yield self._checked(row)
        except SymtensorError:
            raise
        except (ValueError, KeyError, TypeError, csv.Error, RecursionError):
            raise self._refusal() from None
        if self.columns is None and not self._is_ours:
            raise self._refusal()

    @property
    def version(self) -> int:
        """The format of the columns that have been read."""
        return 1 if self.columns and "layer" not in self.columns else FORMAT_VERSION

    def _records(self) -> Iterator[str]:
        data = b""
        while line := self._file.readline(_MAX_RECORD):
            data += line
            if len(data) >= _MAX_RECORD:
                raise self._refusal()
            # An odd number of quotes leaves a CSV cell open: the line end is part of a file's name.
            if data.endswith(b"\n") and (self.format == "jsonl" or data.count(b'"') % 2 == 0):
                if data.strip():
                    yield data.decode("utf-8-sig")
                self.end, self._count, data = self._file.tell(), self._count + 1, b""

    def _csv_row(self, text: str) -> ScreeningRow | None:
        (cells,) = csv.reader(io.StringIO(text, newline=""), strict=True)
        cells = [original_text(cell) for cell in cells]
        if self.columns is None:
            if "format_version" not in cells:
                raise self._refusal()
            self.columns = cells
            return None
        row = dict(zip(self.columns, cells, strict=True))
        self._check_version(int(row["format_version"]))
        return {column: _value(column, cell) for column, cell in row.items()}

    def _checked(self, row: ScreeningRow) -> ScreeningRow:
        self._check_version(row["format_version"])
        row["format_version"] = row.pop("format_version")  # last, as in CSV
        if row["status"] not in STATUSES or not isinstance(row["file"], str) or "\0" in row["file"]:
            raise self._refusal()
        self.columns = self.columns or list(row)
        return {**row, "file": json.loads(row["file"])} if row["file"].startswith('"') else row

    def _check_version(self, version: int) -> None:
        if version > FORMAT_VERSION:
            raise SymtensorError(
                f"{self._shown} has format {version}, and this release reads up to {FORMAT_VERSION}"
            )
        if version < 1:
            raise self._refusal()

    def _refusal(self) -> SymtensorError:
        if self.columns is None:
            return SymtensorError(f"{self._shown} is not a file that `symtensor screen` wrote")
        return SymtensorError(f"record {self._count + 1} of {self._shown} is damaged: mend or delete it")


def _value(column: str, cell: str) -> Any:
    kind = _TYPES.get(column, int)
    if not cell and column != "message":
        return None
    return {"true": True, "false": False}[cell.lower()] if kind is bool else kind(cell)
