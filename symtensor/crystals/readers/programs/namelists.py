"""Fortran namelists, rewritten in the one form that ASE reads: an assignment a line, one value each."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice

_TEXT = r"""'[^'\n]*'|"[^"\n]*"|[!#][^\n]*\n"""  # a string or a comment
_NAMELIST = re.compile(rf"""^[ \t]*&(\w+)\b((?:{_TEXT}|[^/&'"!#])*)/""", re.M)
_NAME = re.compile(r"\b([A-Za-z]\w{0,60})\s{0,80}(?:\(([\d\s:,]{1,40})\)\s{0,80})?=")
_REPEAT = re.compile(r"(?:(\d{1,5})\*)?(.*)")
_ARRAYS = re.compile(
    r"celldm|starting_(?:magnetization|charge)|angle[12]|hubbard_(?:u|j0|alpha|beta)|b_field", re.I
)
_LOGICAL = re.compile(r"\.?([tf])[a-z]*\.?", re.I)  # Fortran looks at the first letter alone


def plain_namelists(text: str) -> str:
    """Fortran also parts assignments by blanks, and fills an array from a list of values."""
    return _NAMELIST.sub(lambda match: "\n".join((f"&{match[1]}", *_assignments(match[2]), "/")), text)


def _assignments(body: str) -> Iterator[str]:
    parts = _NAME.split(re.sub(_TEXT, _as_word, body))
    for name, subscript, text in zip(parts[1::3], parts[2::3], parts[3::3]):
        subscript = "".join((subscript or "").split())
        words = re.split(r" ?, ?| ", " ".join(text.split()))
        if not _ARRAYS.fullmatch(name):
            value = logical[1] if (logical := _LOGICAL.fullmatch(words[0])) else words[0]
            if value:
                yield f"{name}({subscript})={value}" if subscript else f"{name}={value}"
            continue
        first = int(re.split("[:,]", subscript)[0] or 1)
        yield from (
            f"{name}({index})={value}" for index, value in enumerate(unrepeated(words, 100), first) if value
        )


def unrepeated(words: Iterable[str], most: int) -> list[str]:
    """Fortran reads 2*0.5 as two values."""
    repeats = filter(None, map(_REPEAT.fullmatch, words))
    return list(islice((match[2] for match in repeats for _ in range(int(match[1] or 1))), most))


def _as_word(match: re.Match[str]) -> str:
    """A comment goes, and a string loses whatever would look like syntax."""
    return " " if match[0][0] in "!#" else "'" + re.sub(r"\W", "_", match[0][1:-1].strip()) + "'"
