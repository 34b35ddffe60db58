"""The kinds of facts that a caption treats in a way of their own. A plain pair is a part of the answer."""

from __future__ import annotations

from typing import NamedTuple

from symtensor.writing.document import Fact, Line, pieces


class Condition(NamedTuple):
    """A fact without which a table cannot be read, such as its frame. Every caption states it."""

    label: str
    line: Line


class Aside(NamedTuple):
    """A fact that no caption states."""

    label: str
    line: Line


class SourceName(Aside):
    """An aside whose line opens with the name that a caption's title gives to the source."""


class Note(Aside):
    """An aside that holds for the whole result, and so goes with each part of it."""


def as_notes(*sentences: str | None) -> list[Fact]:
    """Make a note of each sentence that is not empty."""
    return [Note("Note", sentence) for sentence in sentences if sentence]


def sentence(fact: Fact) -> Line:
    """Write a fact after its label, with one full stop."""
    label, line = fact
    *start, last = pieces(line)
    return [f"{label}: ", *start, last.removesuffix(".") if isinstance(last, str) else last, "."]
