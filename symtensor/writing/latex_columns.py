"""The columns and rows of a LaTeX table, laid out for a given room."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from symtensor.writing.captioned import TableCell, inline_matrix
from symtensor.writing.document import Line, Math, column_widths, pieces
from symtensor.writing.latex_formulas import matrix_width
from symtensor.writing.latex_prose import line_latex
from symtensor.writing.latex_widths import SCRIPT_SIZE, SMALL, TEXT_WIDTH, word_widths

GAP = 10  # between two columns
MATRIX_GAP = 6
# A row cannot break across pages, so a cell with more lines than this goes on in another row.
MAX_LINES = 12
# A column of running text that is narrower than this is hard to read.
NARROW_TEXT = 75
_TINY_SUBSCRIPTS = 1.2
CellRows = Sequence[Sequence[TableCell]]


class TypesetRow(NamedTuple):
    """`is_continued` if it holds the rest of the row above."""

    latex: str
    lines: int
    is_continued: bool


class ColumnLayout(NamedTuple):
    """A table in the \\small font.

    columns:     their specification, each with a fixed width or a share of the line.
    is_tall:     whether some row has more than one line.
    least_width: below this a word or a matrix sticks out.
    has_lists:   whether a matrix had to give way to the list that says the same.
    """

    columns: str
    header: str
    rows: list[TypesetRow]
    least_width: float
    is_tall: bool
    has_matrix: bool
    has_lists: bool

    @property
    def lines(self) -> int:
        return sum(row.lines for row in self.rows)


def _extent(cell: TableCell) -> tuple[float, float]:
    """The width of the longest word, and of the longest line."""
    if cell.matrix:
        return (matrix_width(cell.matrix.cells, MATRIX_GAP),) * 2
    lines = [list(word_widths(line)) for line in cell.lines]
    return max(max(words, default=0) for words in lines), max(map(sum, lines))


def _column_extents(rows: CellRows) -> tuple[list[float], list[float]]:
    columns = [[*map(_extent, column)] for column in zip(*rows)]
    widest = [max(most for _, most in column) for column in columns]
    narrowest = [max(least for least, _ in column) for column in columns]
    return narrowest, widest


def _fitted(rows: CellRows, room: float) -> CellRows:
    """The rows without the matrices that would leave the other columns too little room."""
    listed = [[TableCell(cell.parts) for cell in row] for row in rows]
    needed = [max(least, min(most, NARROW_TEXT)) for least, most in zip(*_column_extents(listed))]
    spare = room - sum(needed)
    return [
        [
            cell if cell.matrix and _extent(cell)[0] <= spare + own else TableCell(cell.parts)
            for cell, own in zip(row, needed)
        ]
        for row in rows
    ]


def _items(line: Line) -> Iterator[str | Math]:
    """The pieces, with each comma of the prose as one of its own."""
    for piece in pieces(line):
        yield from re.split("(, )", piece) if isinstance(piece, str) else [piece]


def _chunks(cell: TableCell, width: float) -> Iterator[tuple[str, int]]:
    """The cell in pieces of about MAX_LINES, cut between its lines or after an item, and their lines."""
    if cell.matrix:
        yield line_latex(inline_matrix(cell.matrix)), len(cell.matrix.cells)
        return
    is_narrow = _extent(cell)[1] > width
    chunk: list[list[str | Math]] = []
    lines = 0
    for line in cell.lines:
        if lines >= MAX_LINES:
            yield _joined(chunk, is_narrow), lines
            chunk, lines = [], 0
        chunk.append([])
        lines, used = lines + 1, 0.0
        for piece in _items(line):
            chunk[-1].append(piece)
            for word in word_widths(piece) if is_narrow and piece != ", " else ():
                lines, used = (lines + 1, word) if used + word > width else (lines, used + word)
            if piece == ", " and lines >= MAX_LINES:
                yield _joined(chunk, is_narrow), lines
                chunk, lines, used = [[]], 1, 0
    yield _joined(chunk, is_narrow), lines


def _joined(lines: Sequence[Line], is_narrow: bool) -> str:
    return "\\newline\n".join(line_latex(line, is_narrow).rstrip() for line in lines)


def _rows(cells: Sequence[TableCell], widths: Sequence[float]) -> Iterator[TypesetRow]:
    for n, chunks in enumerate(zip_longest(*map(_chunks, cells, widths), fillvalue=("", 0))):
        yield TypesetRow(
            " & ".join(text for text, _ in chunks) + r" \\", max(lines for _, lines in chunks), n > 0
        )


def _em(width: float) -> str:
    return f"{math.ceil(width) / 10}em"


def laid_out(header: Sequence[TableCell], body: CellRows, width: float) -> ColumnLayout:
    """Narrow columns keep their width, and the others share what is left of the line, however wide it is."""
    gaps = GAP * (len(body[0] if body else header) - 1)
    room = SMALL * width - gaps
    rows = _fitted([header, *body] if header else body, room)
    narrowest, widest = _column_extents(rows)
    if sum(narrowest) + gaps > SCRIPT_SIZE * TEXT_WIDTH:  # In \tiny, subscripts are as large as letters.
        for n, column in enumerate(zip(*rows)):
            if any("_{" in line_latex(cell.line) for cell in column):
                narrowest[n] *= _TINY_SUBSCRIPTS
                widest[n] = max(widest[n], narrowest[n])
    is_wrapped = sum(widest) > room
    # The header wraps before the entries do.
    wanted = (
        [*map(max, narrowest, _column_extents(rows[1:])[1])] if is_wrapped and header and body else widest
    )
    # Widths that go as the square root of a column's text give the fewest lines.
    amounts = (sum(sum(word_widths(cell.line)) for cell in column) for column in zip(*rows))
    widths = column_widths(narrowest, wanted, room, [math.sqrt(1 + amount) for amount in amounts])
    wrapped = [n for n, most in enumerate(widest) if widths[n] < most]
    shared = sum(widths[n] for n in wrapped)
    fixed = gaps + sum(math.ceil(w) for n, w in enumerate(widths) if n not in wrapped)
    sizes = [
        rf"{int(1000 * w / shared) / 1000}\dimexpr\linewidth-{_em(fixed)}\relax" if n in wrapped else _em(w)
        for n, w in enumerate(widths)
    ]
    matrices, given = (sum(bool(cell.matrix) for row in each for cell in row) for each in (rows, body))
    set_rows = [[*_rows(row, widths)] for row in rows]
    return ColumnLayout(
        "".join(rf">{{\raggedright\arraybackslash}}{'m' if matrices else 'p'}{{{size}}}" for size in sizes),
        "\n".join(row.latex for row in set_rows.pop(0)) if header else "",
        [row for parts in set_rows for row in parts],
        fixed + max((narrowest[n] * shared / widths[n] for n in wrapped), default=0),
        bool(is_wrapped or matrices) or any(len(cell.parts) > 1 for row in body for cell in row),
        bool(matrices),
        matrices < given,
    )
