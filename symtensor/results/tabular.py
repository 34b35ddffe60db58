"""What the results that are one captioned table share."""

from __future__ import annotations

import csv
import io
from abc import abstractmethod
from collections.abc import Iterable, Sequence

from symtensor.results import paper
from symtensor.results.result import Result
from symtensor.writing import latex, text
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import Block, Line
from symtensor.writing.spreadsheet import safe_cell


def csv_text(rows: Iterable[Sequence[Line]]) -> str:
    buffer = io.StringIO()
    cells = ([safe_cell(text.line_text(line)) for line in row] for row in rows)
    csv.writer(buffer, lineterminator="\n").writerows(cells)
    return buffer.getvalue()


class TabularResult(Result):
    """A result that prints as one table with a caption, and also has `to_csv()`."""

    @abstractmethod
    def _table(self) -> CaptionedTable: ...

    def _blocks(self) -> Iterable[Block]:
        return self._table().blocks()

    def _whole_latex(self, standalone: bool) -> str:
        return latex.render_tables([self._table()], standalone)

    def _bare_latex(self, request: paper.LatexOptions) -> str:
        return paper.table_alone(self._table(), request)

    def to_csv(self) -> str:
        """The table's rows. The last column holds the caption, in the first row."""
        table = self._table()
        facts = (f"{label}: {text.line_text(line).removesuffix('.')}." for label, line in table.all_facts)
        caption = " ".join([f"{text.line_text(table.title)}.", *facts])
        rows = [[cell.line for cell in row] for row in table.cells] or [[""] * len(table.header)]
        return csv_text(
            [[*table.header, "Caption"], *([*row, "" if n else caption] for n, row in enumerate(rows))]
        )

    def __str__(self) -> str:
        table = self._table()
        return text.render(table.answer_first(table.records()))


def table_of(result: TabularResult) -> CaptionedTable:
    """Give the table to a writer that lays it out in its own way."""
    return result._table()
