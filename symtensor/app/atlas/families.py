"""The multipoles of one family over the 122 magnetic point groups, with a column for each rank."""

from __future__ import annotations

from dataclasses import replace

import symtensor as st
from symtensor.multipoles.families import family_ranks
from symtensor.results.surveys.subjects import rank_label
from symtensor.results.tabular import table_of
from symtensor.writing.captioned import CaptionedTable, TableCell
from symtensor.writing.document import Line


def family_table(family: str, highest: int) -> CaptionedTable:
    table = table_of(st.table(family, rank=highest))
    ranks = [*map(rank_label, family_ranks(family, highest))]
    rows: list[list[TableCell | Line]] = [
        [*before, *(next((line for label, line in cell.parts if label == rank), "") for rank in ranks)]
        for *before, cell in table.cells
    ]
    columns = "the allowed multipoles of each rank l; an empty cell has none, and Free counts over all ranks"
    facts = [*table.facts, ("Columns", columns)]
    return replace(table, header=[*table.header[:-1], *ranks], rows=rows, facts=facts)
