"""Blocks as plain text for a terminal."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import zip_longest
from typing import Any

from symtensor.errors import printable
from symtensor.writing.document import (
    Block,
    Equations,
    Facts,
    Grid,
    Heading,
    Line,
    Math,
    Paragraph,
    PlainBlock,
    Table,
    broken,
    column_widths,
    flattened,
    pieces,
)
from symtensor.writing.terminal import readable

WIDTH = 100
_GLUE = "\N{NO-BREAK SPACE}"
_ENCODING: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def for_encoding(encoding: str | None) -> Iterator[None]:
    """Have `render` spell out what this encoding lacks before it measures, so that columns stay aligned."""
    token = _ENCODING.set(encoding)
    try:
        yield
    finally:
        _ENCODING.reset(token)


def _respelled(item: Any, encoding: str) -> Any:
    """A block, or any piece of one, with each text in it made readable."""
    if isinstance(item, str):
        return readable(item, encoding)
    if isinstance(item, Math):
        return Math(readable(item.text, encoding), item.latex)
    if isinstance(item, Block):
        return type(item)(*_respelled(list(item), encoding))
    return [_respelled(x, encoding) for x in item] if isinstance(item, Sequence) else item


def _glued(line: Line) -> str:
    """The line with the spaces inside a formula's terms made unbreakable."""
    return "".join(
        printable(piece) if isinstance(piece, str) else re.sub(r" (?![-+=⊕] )", _GLUE, piece.text)
        for piece in pieces(line)
    )


def line_text(line: Line) -> str:
    texts = (printable(piece) if isinstance(piece, str) else piece.text for piece in pieces(line))
    return "".join(texts).replace(_GLUE, " ")


def _wrapped(line: Line, width: int) -> list[str]:
    text = _glued(line)
    rows = [text]
    if len(text) > width:
        rows = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    return [row.replace(_GLUE, " ") for row in rows]


def render(blocks: Iterable[Block]) -> str:
    if (encoding := _ENCODING.get()) and not encoding.lower().startswith("utf"):
        blocks = _respelled(list(blocks), encoding)
    rendered = ("\n".join(row.rstrip() for row in _rows(block)) for block in flattened(blocks))
    return "\n\n".join(text for text in rendered if text)


def _rows(block: PlainBlock) -> Iterator[str]:
    if isinstance(block, Heading):
        title = line_text(block.line)
        yield from (title, "=-~"[block.level - 1] * min(len(title), WIDTH))
    elif isinstance(block, Paragraph):
        yield from _wrapped(block.line, WIDTH)
    elif isinstance(block, Facts):
        indent = max((len(label) for label, _ in block.rows), default=0) + 2
        for label, line in block.rows:
            for n, row in enumerate(_wrapped(line, WIDTH - indent)):
                yield ("" if n else label + ":").ljust(indent) + row
    elif isinstance(block, Equations):
        for formula in block.rows:
            first, *rest = broken(formula.text, lambda part: len(part) + 1, WIDTH - 7)
            yield from ("  " + first, *(" " * 7 + row for row in rest))
    elif isinstance(block, Grid):
        yield from _grid(block)
    else:
        yield from _table(block)


def _grid(grid: Grid) -> Iterator[str]:
    all_rows = [row for _, matrix in grid.matrices for row in matrix]
    widths = [max(len(cell.text) for cell in column) for column in zip(*all_rows)]
    if len(f"  {grid.name.text} = ") + sum(widths) + 2 * len(widths) + 2 > WIDTH:
        yield from _rows(grid.instead)
        return
    for m, (name, matrix) in enumerate(grid.matrices):
        lead = f"  {name.text} = "
        yield from [""] if m else []
        for n, row in enumerate(matrix):
            cells = "  ".join(cell.text.center(width) for cell, width in zip(row, widths))
            yield (lead if n == (len(matrix) - 1) // 2 else " " * len(lead)) + f"[ {cells} ]"
    if grid.relations:
        yield ""
        yield from _rows(Equations(grid.relations))


def _narrowest(rows: Sequence[Sequence[Line]]) -> list[int]:
    return [max(len(word) for cell in column for word in _glued(cell).split(" ")) for column in zip(*rows)]


def _table(table: Table) -> Iterator[str]:
    rows, room = [table.header, *table.rows], WIDTH - 2 * len(table.header)
    if sum(narrowest := _narrowest(rows)) > room:  # Let formulas break at any space.
        rows = [[line_text(cell) for cell in row] for row in rows]
        narrowest = _narrowest(rows)
    widest = [max(len(line_text(cell)) for cell in column) for column in zip(*rows)]
    limits = [int(width) for width in column_widths(narrowest, widest, room)]
    wrapped = [[_wrapped(cell, limit) for cell, limit in zip(row, limits)] for row in rows]
    widths = [max(len(part) for cell in column for part in cell) for column in zip(*wrapped)]
    wrapped.insert(1, [["-" * width] for width in widths])
    for row in wrapped:
        for parts in zip_longest(*row, fillvalue=""):
            yield "  " + "  ".join(part.ljust(width) for part, width in zip(parts, widths))
