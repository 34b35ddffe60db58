"""One table with a caption, as a paper prints it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from symtensor.writing.document import (
    Block,
    Fact,
    Facts,
    Grid,
    Heading,
    Line,
    Math,
    Part,
    Table,
    listed,
    pieces,
)
from symtensor.writing.latex_formulas import matrix_latex
from symtensor.writing.text import line_text


@dataclass(frozen=True)
class TableCell:
    """Labelled lines. A `matrix` says the same, and is shown in their place where it fits."""

    parts: Sequence[tuple[Line, Line]]
    matrix: Grid | None = None

    @property
    def lines(self) -> list[Line]:
        return [[*pieces(label), ": ", *pieces(line)] if label else line for label, line in self.parts]

    @property
    def line(self) -> Line:
        return listed(self.lines, "; ")


TableColumn = tuple[Line, Sequence[TableCell | Line]]  # Its heading and its cells.


def cell_of(content: TableCell | Line) -> TableCell:
    return content if isinstance(content, TableCell) else TableCell([("", content)])


def inline_matrix(grid: Grid) -> Math:
    return Math("", matrix_latex(grid.cells, r" \\ "))


class ForLists(str):
    """The end of a fact, which applies only if a matrix is shown as a list."""


@dataclass(frozen=True)
class CaptionedTable:
    """The title and the facts make the caption. The `summary` is a part of the answer, and comes first."""

    title: Line
    facts: Sequence[Fact]
    header: Sequence[Line]
    rows: Sequence[Sequence[TableCell | Line]]
    summary: Sequence[Fact] = ()

    @staticmethod
    def of_columns(
        title: Line, facts: Sequence[Fact], columns: Sequence[TableColumn], summary: Sequence[Fact] = ()
    ) -> CaptionedTable:
        header, cells = zip(*columns)
        return CaptionedTable(title, facts, header, list(zip(*cells)), summary)

    @property
    def all_facts(self) -> list[Fact]:
        return [*self.summary, *self.facts]

    def stated(self, has_lists: bool) -> list[Fact]:
        return [
            (label, [piece for piece in pieces(line) if has_lists or not isinstance(piece, ForLists)])
            for label, line in self.all_facts
        ]

    @property
    def cells(self) -> list[list[TableCell]]:
        return [[*map(cell_of, row)] for row in self.rows]

    @property
    def table(self) -> Table:
        rows = [[inline_matrix(c.matrix) if c.matrix else c.line for c in row] for row in self.cells]
        return Table(self.header, rows)

    def blocks(self) -> Iterator[Block]:
        """Give a typeset table under its caption."""
        yield from (
            Heading(self.title),
            Facts(self.stated(has_lists=False)),
            Part("table", self.title, [self.table]),
        )

    def answer_first(self, rows: Iterable[Block]) -> Iterator[Block]:
        """Give the blocks for a terminal, with the rows as the `table` or as `records`."""
        yield from (Heading(self.title), Facts(self.summary), *rows, Facts(self.facts))

    def records(self) -> Iterator[Block]:
        """Give a paragraph for each row, since a terminal has no room for a matrix inside a table."""
        for row in self.cells:
            yield Facts(
                [
                    (line_text(label or heading), line)
                    for heading, cell in zip(self.header, row)
                    for label, line in (() if cell.matrix else cell.parts)
                ]
            )
            yield from (cell.matrix for cell in row if cell.matrix)
