"""Blocks as LaTeX: a fragment that needs amsmath, array, booktabs and longtable, or a whole document."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from symtensor.writing import latex_table
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import (
    Block,
    Equations,
    Facts,
    Grid,
    Heading,
    Paragraph,
    PlainBlock,
    flattened,
)
from symtensor.writing.latex_formulas import equations_display, fits, matrix_display
from symtensor.writing.latex_prose import escape, line_latex
from symtensor.writing.latex_widths import COLUMN_WIDTH, PAGE_WIDTH

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,array,booktabs,longtable}
\allowdisplaybreaks
\setlength{\parskip}{0.5ex}
\raggedright
\begin{document}
"""
NOT_LISTED = "Components that are not listed, up to index symmetry, are zero."
_HEADING_FONTS = (r"\large\bfseries\boldmath", r"\bfseries\boldmath", r"\itshape")


def render(blocks: Iterable[Block], standalone: bool = False) -> str:
    written = (block_latex(block, standalone) for block in flattened(blocks))
    return framed("\n\n".join(filter(None, written)), standalone)


def render_tables(tables: Sequence[CaptionedTable], standalone: bool = False) -> str:
    """Write tables. They stay in place in our own document; in another, a longtable upsets the floats."""
    write = latex_table.long_table if standalone else latex_table.for_paper
    return framed("\n\n".join(write(table, standalone) for table in tables), standalone)


def framed(body: str, standalone: bool) -> str:
    """Make a whole document, or a fragment that says which packages it needs."""
    if standalone:
        return f"{_PREAMBLE}{body}\n\\end{{document}}"
    return f"% Needs \\usepackage{{amsmath,array,booktabs,longtable}}\n{body}"


def _heading(heading: Heading, standalone: bool) -> str:
    title = line_latex(heading.line)
    if standalone:
        bold = r"\boldmath " if "$" in title else ""
        return f"\\{'sub' * (heading.level - 1)}section*{{{bold}{title}}}"
    # REVTeX would set a section in capitals, which makes MNTE of MnTe, and beamer would not show it.
    font = r"\raggedright\interlinepenalty=10000" + _HEADING_FONTS[heading.level - 1]
    return rf"\par\medskip{{{font} {title}\par}}\nopagebreak\smallskip\nopagebreak"


def is_set_as_matrix(grid: Grid, standalone: bool) -> bool:
    return fits(grid, PAGE_WIDTH if standalone else COLUMN_WIDTH)


def formula_latex(block: Equations | Grid, standalone: bool, numbered: bool = False, label: str = "") -> str:
    """A matrix that is not numbered has its relations under it."""
    width = PAGE_WIDTH if standalone else COLUMN_WIDTH
    if isinstance(block, Equations) or not fits(block, width):
        return equations_display(block.instead if isinstance(block, Grid) else block, width, numbered, label)
    relations = "" if numbered else equations_display(Equations(block.relations), width)
    return f"{matrix_display(block, width, numbered, label)}\n{relations}".rstrip()


def block_latex(block: PlainBlock, standalone: bool) -> str:
    if isinstance(block, Heading):
        return _heading(block, standalone)
    if isinstance(block, Paragraph):
        sentence = line_latex(block.line)
        return rf"\par{{\raggedright {sentence}\par}}" + (r"\nopagebreak" if sentence.endswith(":") else "")
    if isinstance(block, Facts):
        rows = [rf"\textbf{{{escape(label)}:}} {line_latex(line)}" for label, line in block.rows]
        return "{\\raggedright " + "\\\\\n".join(rows) + "\\par}\\smallskip" if rows else ""
    if isinstance(block, (Equations, Grid)):
        # At the start of a paragraph, an indent would leave an empty line above the display.
        display = formula_latex(block, standalone)
        if isinstance(block, Grid) and not is_set_as_matrix(block, standalone):
            display += "\n" + block_latex(Paragraph(NOT_LISTED), standalone)
        return f"\\noindent\n{display}" if display else ""
    return latex_table.in_text(block, standalone)
