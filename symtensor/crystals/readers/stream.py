"""Files of any size, unpacked and decoded piece by piece. Memory does not grow with the file."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, cast

from symtensor.crystals.readers.text import cleaned, open_file, unpacked, wide_encoding
from symtensor.crystals.structure.limits import MAX_LINE_LENGTH, MAX_STREAM_BYTES, MAX_UPLOAD_STREAM_BYTES
from symtensor.errors import SymtensorError

FileOrBytes = Path | bytes
_PIECE = 2**18
_BEGINNING = 2**16


def pieces(source: FileOrBytes) -> Iterator[str]:
    """The text of a file or of its content, in pieces of whole lines that each end with "\\n"."""
    limit = MAX_UPLOAD_STREAM_BYTES if isinstance(source, bytes) else MAX_STREAM_BYTES
    with opened(source) as content:
        yield from _decoded(content, limit)


def numbered_lines(source: FileOrBytes) -> Iterator[tuple[int, str]]:
    """Each line of a file or of its content, counted from 1 and without its end. The file may be packed."""
    return enumerate(chain.from_iterable(piece[:-1].split("\n") for piece in pieces(source)), 1)


def beginning(source: FileOrBytes) -> str:
    """The first lines, enough to tell the format."""
    with opened(source) as content:
        start = content.read(_BEGINNING)
    text = start.decode(wide_encoding(start) or "utf-8", "replace")
    return cleaned(text.replace("\r\n", "\n").replace("\r", "\n")) + "\n"


@contextmanager
def opened(source: FileOrBytes) -> Iterator[IO[bytes]]:
    """The unpacked bytes."""
    file = io.BytesIO(source) if isinstance(source, bytes) else open_file(source)
    try:
        with file, unpacked(file) as content:
            yield content
    except OSError as error:
        raise SymtensorError(f"cannot read the file to its end: {error.strerror}") from None


def _decoded(file: IO[bytes], limit: int) -> Iterator[str]:
    encoding = wide_encoding(file.read(400)) or "utf-8"
    file.seek(0)
    rest, size = "", 0
    with io.TextIOWrapper(cast("io.BufferedReader", file), encoding, "replace") as text:
        while piece := text.read(_PIECE):
            size += len(piece)
            if size > limit:
                raise SymtensorError(f"the file is larger than the limit of {limit // 2**30} GB")
            is_last = len(piece) < _PIECE
            lines, end, rest = (rest + piece).rpartition("\n")
            if is_last and rest:
                lines, end, rest = lines + end + rest, "\n", ""
            if len(rest) > MAX_LINE_LENGTH:
                raise SymtensorError(f"a line is longer than the limit of {MAX_LINE_LENGTH} characters")
            if end:
                yield cleaned(lines + end)
    if rest:
        yield cleaned(rest + "\n")
