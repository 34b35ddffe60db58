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


def cell_of(content: TableCell | Line) -> TableCell:
    return content if isinstance(content, TableCell) else TableCell([("", content)])


def inline_matrix(grid: Grid) -> Math:
    return Math("", matrix_latex(grid.cells, r" \\ "))


@dataclass(frozen=True)
class CaptionedTable:
    """The title and the facts make the caption.

    summary:   facts that are a part of the answer, and come first.
    list_note: the end of a fact, which applies only if a matrix is shown as a list.
    """

    title: Line
    facts: Sequence[Fact]
    header: Sequence[Line]
    rows: Sequence[Sequence[TableCell | Line]]
    summary: Sequence[Fact] = ()
    list_note: str = ""

    @property
    def all_facts(self) -> list[Fact]:
        return [*self.summary, *self.facts]

    def stated(self, has_lists: bool) -> list[Fact]:
        cut = "" if has_lists else self.list_note
        return [
            (label, line.removesuffix(cut).rstrip() if isinstance(line, str) else line)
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
        """With a typeset table, under its caption."""
        yield from (
            Heading(self.title),
            Facts(self.stated(has_lists=False)),
            Part("table", self.title, [self.table]),
        )

    def answer_first(self, rows: Iterable[Block]) -> Iterator[Block]:
        """For a terminal, with the rows as the `table` or as `records`."""
        yield from (Heading(self.title), Facts(self.summary), *rows, Facts(self.facts))

    def records(self) -> Iterator[Block]:
        """A paragraph for each row, since a terminal has no room for a matrix inside a table."""
        for row in self.cells:
            yield Facts(
                [
                    (line_text(label or heading), line)
                    for heading, cell in zip(self.header, row)
                    for label, line in (() if cell.matrix else cell.parts)
                ]
            )
            yield from (cell.matrix for cell in row if cell.matrix)
