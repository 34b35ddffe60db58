"""From a path or bytes to plain text. Encodings, line ends and typographic characters end here."""

from __future__ import annotations

import codecs
import importlib
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from symtensor.crystals.structure.limits import MAX_FILE_BYTES, MAX_LINES
from symtensor.errors import SymtensorError, quoted
from symtensor.files import note_read

_PACKINGS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY&SY": "bz2", rb"\xfd7zXZ\x00": "lzma"}  # mark: library
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_PLAIN_CHARACTERS = (
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d", "-")
    | dict.fromkeys("\u2018\u2019\u2032\u00b4", "'")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u0085\u2028\u2029", "\n")
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u2060\ufeff", "")
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
)
_CONTROL_BYTES = bytes([*range(9), 11, 12, *range(14, 32), 127])
_CONTROL_AS_SPACE = bytes.maketrans(_CONTROL_BYTES, b" " * len(_CONTROL_BYTES))
_MOST_STRAY_BYTES = 100  # in the first 2000 of a text; compressed data has over 200


def open_file(path: Path) -> IO[bytes]:
    """A regular file, open for reading."""
    shown = quoted(path, 200)
    try:
        if not path.is_file():
            problem = "is not a regular file" if path.exists() else "does not exist"
            raise SymtensorError(f"{shown} {problem}: give the path of a CIF, a POSCAR or an OUTCAR")
        note_read(path)
        return path.open("rb")
    except OSError as error:
        raise SymtensorError(f"cannot read {shown}: {error.strerror}") from None


def read_file(path: Path) -> bytes:
    """The bytes of a regular file, one more than the limit at most."""
    try:
        with open_file(path) as file:
            return file.read(min(path.stat().st_size, MAX_FILE_BYTES) + 1)
    except OSError as error:
        raise SymtensorError(f"cannot read {quoted(path, 200)}: {error.strerror}") from None


def decode(data: bytes, may_be_empty: bool = False) -> str:
    """The text of a file, unpacked, with plain punctuation and "\\n" for every line end."""
    if len(data) <= MAX_FILE_BYTES:
        with unpacked(io.BytesIO(data)) as file:
            data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise SymtensorError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    text = cleaned(_characters(data).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))
    if not (text.strip() or may_be_empty):
        raise SymtensorError("the file is empty: give a CIF, a POSCAR or an OUTCAR")
    if text.count("\n") > MAX_LINES:
        raise SymtensorError(f"the file has more lines than the limit of {MAX_LINES}")
    return text


def cleaned(text: str) -> str:
    """Plain text, with a space for each control character."""
    return plain(text).encode().translate(_CONTROL_AS_SPACE).decode()


def plain(text: str) -> str:
    """Text with the minus signs, quotes and spaces of word processors turned into ASCII."""
    if not text.isascii():
        for typographic, simple in _PLAIN_CHARACTERS.items():  # many times faster than str.translate
            text = text.replace(typographic, simple)
    return text


@contextmanager
def unpacked(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """The content of a file, which may be packed with gzip, bzip2 or xz."""
    start = file.read(10)
    file.seek(0)
    library = next((library for mark, library in _PACKINGS.items() if re.match(mark, start)), None)
    if library is None:
        yield file
        return
    name = {"bz2": "bzip2", "lzma": "xz"}.get(library, library)
    module = importlib.import_module(library)
    try:
        with module.open(file) as content:
            yield content
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)):
        raise SymtensorError(f"the {name} file is damaged or cut short: pack it again") from None


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if a file that starts so is in one of them."""
    for marks, encoding in _MARKED_ENCODINGS:
        if start.startswith(marks):
            return encoding
    for zeros, encoding in ((start[1:400:2], "utf-16-le"), (start[:400:2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return None


def _characters(data: bytes) -> str:
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if sum(byte in _CONTROL_BYTES for byte in data[:2000] if byte) > _MOST_STRAY_BYTES:
            raise SymtensorError(
                "the file is binary: give a CIF, a POSCAR or an OUTCAR, as text or gzipped"
            ) from None
        # Line by line, so that one stray byte does not garble a UTF-8 minus sign elsewhere.
        return "\n".join(map(_legacy_line, data.split(b"\n", MAX_LINES + 1)))


def _legacy_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
