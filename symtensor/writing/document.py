"""A result as a list of blocks, which the text, LaTeX and Markdown writers each render.

A plain str is always prose, and every writer escapes it. Only Math passes through as it is, so a
user's text must never be put into one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Math:
    """A formula as plain text and as LaTeX. It may be broken at a spaced +, - or =."""

    text: str
    latex: str

    def __add__(self, other: Math | str) -> Math:
        """Join formulas; a str is a piece that is the same in both forms, such as " = "."""
        other = Math(other, other) if isinstance(other, str) else other
        return Math(self.text + other.text, self.latex + other.latex)

    def __radd__(self, other: str) -> Math:
        return Math(other, other) + self


class Hint(str):
    """Prose to be typed. A table in LaTeX has `instead`, and no column with a hint as its heading."""

    instead: str

    def __new__(cls, text: str, instead: str = "") -> Hint:
        hint = super().__new__(cls, text)
        hint.instead = instead
        return hint


Line = str | Math | Sequence[str | Math]
Fact = tuple[str, Line]  # A label and its line. Those of facts.py also tell a caption what to do with it.


class Heading(NamedTuple):
    """Level 1 is the title of a result."""

    line: Line
    level: int = 1


class Paragraph(NamedTuple):
    """Prose, which a writer may wrap."""

    line: Line


class Facts(NamedTuple):
    """Labelled lines."""

    rows: Sequence[Fact]


class Equations(NamedTuple):
    """Formulas aligned at their first relation. A `claim` is marked in LaTeX so that `check` finds it."""

    rows: Sequence[Math]
    claim: bool = False


class Grid(NamedTuple):
    """`name = matrix`, then its `relations`. Where the matrix is too wide, `instead` says the same.

    others: the name and the cells of further matrices of the same tensor, which stand under the first.
    unlisted: what the list leaves out, if it is not that of a tensor.
    """

    name: Math
    cells: Sequence[Sequence[Math]]
    relations: Sequence[Math]
    instead: Equations
    others: Sequence[tuple[Math, Sequence[Sequence[Math]]]] = ()
    unlisted: str = ""

    @property
    def matrices(self) -> list[tuple[Math, Sequence[Sequence[Math]]]]:
        return [(self.name, self.cells), *self.others]


class Table(NamedTuple):
    """Each row has a cell for each column of the header."""

    header: Sequence[Line]
    rows: Sequence[Sequence[Line]]


class Part(NamedTuple):
    """Blocks that can go into a paper alone, under a `name` that users type: lower case, with hyphens.

    The first part of a result is its main one, unless a later one says so. In the whole result only the
    `blocks` show. Alone, a part has its `title` as the caption, with its `facts` (group, model, frame,
    conventions). Without facts of its own it takes those that the result has outside its parts. Parts do
    not nest. `alone` makes the part anew, where a journal's page has room for another layout than a terminal.
    """

    name: str
    title: Line
    blocks: Sequence[Block]
    facts: Sequence[Fact] = ()
    is_main: bool = False
    alone: Callable[[], Part] | None = None


Block = Heading | Paragraph | Facts | Equations | Grid | Table | Part
PlainBlock = Heading | Paragraph | Facts | Equations | Grid | Table


def flattened(blocks: Iterable[Block]) -> Iterator[PlainBlock]:
    """The blocks, with those of each part in its place."""
    for block in blocks:
        yield from flattened(block.blocks) if isinstance(block, Part) else [block]


def pieces(line: Line) -> Sequence[str | Math]:
    return [line] if isinstance(line, (str, Math)) else line


def listed(items: Sequence[Line], separator: str = ", ") -> list[str | Math]:
    """The items in one line."""
    return [piece for n, item in enumerate(items) for piece in ([separator] if n else []) + [*pieces(item)]]


def split_outside_braces(formula: str, gap: str) -> list[str]:
    """The formula cut at each space that matches `gap`, except where TeX could not break it."""
    parts: list[str] = []
    depth = 0
    for part in re.split(gap, formula):
        parts.append(f"{parts.pop()} {part}" if depth else part)
        depth += part.count("{") + part.count(r"\left") - part.count("}") - part.count(r"\right")
    return parts


def open_brackets(formula: str) -> int:
    return sum(map(formula.count, "([")) - sum(map(formula.count, ")]"))


def broken(formula: str, width_of: Callable[[str], float], room: float, indent: float = 0) -> list[str]:
    """A formula in rows that fit, broken before a spaced +, - or =, and inside brackets only if need be.

    indent: of a row that starts inside brackets. With one, no further term joins such a row.
    """
    terms: list[list[str]] = []
    depth = 0
    for part in split_outside_braces(formula, r" (?=[-+=] )"):
        terms += [] if depth else [[]]
        terms[-1].append(part)
        depth += open_brackets(part)
    rows: list[list[str]] = []
    used, is_inside = math.inf, False
    for term in terms:
        widths = [width_of(part) for part in term]
        for n, (part, width) in enumerate(zip(term, widths)):
            if used + (width if n else sum(widths)) > room:
                rows.append([])
                used, is_inside = indent if n else 0, n > 0
            rows[-1].append(part)
            used += width
        used = math.inf if indent and is_inside else used
    return [" ".join(row) for row in rows]


def column_widths(
    narrowest: Sequence[float], widest: Sequence[float], total: float, shares: Sequence[float] = ()
) -> list[float]:
    """Widths that fit the total if they can: narrow columns stay whole, and the wide ones share the rest.

    They share it equally, or in the proportions of `shares`, which are at least 1.
    """

    def widths(cap: float) -> list[float]:
        columns = zip(narrowest, widest, shares or [1] * len(widest))
        return [max(least, min(most, cap * share)) for least, most, share in columns]

    low, high = 0.0, max(widest, default=0)
    for _ in range(30):
        cap = (low + high) / 2
        low, high = (cap, high) if sum(widths(cap)) <= total else (low, cap)
    return widths(low + 1e-3)
