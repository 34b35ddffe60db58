"""One part of a result as LaTeX for a paper: a numbered equation, or a table with a caption."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from symtensor.errors import SymtensorError, quoted
from symtensor.writing import latex, latex_table, text
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import (
    Block,
    Equations,
    Fact,
    Facts,
    Grid,
    Heading,
    Line,
    Paragraph,
    Part,
    PlainBlock,
    Table,
    flattened,
    listed,
    pieces,
)
from symtensor.writing.facts import Aside, Condition, Note, SourceName

_LABEL = re.compile(r"[A-Za-z0-9:_./+-]+")


@dataclass(frozen=True)
class LatexOptions:
    """The arguments of `to_latex`."""

    standalone: bool
    part: str | None
    label: str | None
    caption: str | None

    def __post_init__(self) -> None:
        for name in ("part", "label", "caption"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, str) and value.strip()):
                raise SymtensorError(f"the {name} must be a text that is not empty, not {quoted(value)}")
        if self.label is not None and not _LABEL.fullmatch(self.label):
            raise SymtensorError(
                f"the label {quoted(self.label)} may hold only letters, digits and : _ . / + -"
            )

    def chosen(self, names: Sequence[str], main: int = 0) -> int:
        if self.part is None:
            return main
        if self.part.lower() not in names:
            raise SymtensorError(f"this result has no part {quoted(self.part)}; it has {', '.join(names)}")
        return names.index(self.part.lower())


def _comment(title: Line, facts: Sequence[Fact]) -> str:
    rows = text.render([Paragraph(title), Facts(facts)]).splitlines()
    return "\n".join(f"% {row}" for row in rows if row)


def _table_latex(table: CaptionedTable, request: LatexOptions) -> str:
    if request.caption is not None:
        table = replace(table, title=request.caption, facts=(), summary=())
    return latex_table.for_paper(table, request.standalone, request.label or "")


def _with_source(title: Line, facts: Sequence[Fact]) -> Line:
    """Name the source in the title, unless the title has it already."""
    names = [pieces(fact.line)[0] for fact in facts if isinstance(fact, SourceName)]
    return [*pieces(title), ", for ", names[0]] if names and names[0] not in pieces(title) else title


def table_alone(table: CaptionedTable, request: LatexOptions) -> str:
    """Write a result that is one table."""
    request.chosen(["table"])
    kept = [fact for fact in table.facts if not isinstance(fact, Aside)]
    shorter = replace(table, title=_with_source(table.title, table.facts), facts=kept)
    body = [_comment(table.title, table.all_facts), _table_latex(shorter, request)]
    return latex.framed("\n".join(body), request.standalone)


def _captioned(
    part: Part, block: Table | Facts, facts: Sequence[Fact], remarks: Sequence[Line]
) -> CaptionedTable:
    title = _with_source(part.title, facts)
    if part.facts:
        kept = [fact for fact in facts if not isinstance(fact, Aside)]
    else:  # These are the facts of the whole result, among which are its answers.
        kept = [fact for fact in facts if isinstance(fact, Condition)]
    kept += [("", line) for line in remarks]
    if isinstance(block, Table):
        return CaptionedTable(title, kept, block.header, block.rows)
    return CaptionedTable(title, kept, [], [[label, line] for label, line in block.rows])


def _as_table(
    part: Part, blocks: list[PlainBlock], facts: Sequence[Fact], request: LatexOptions
) -> Iterator[str]:
    """A part's sentences join the caption of its first table. Any further tables are floats of their own."""
    remarks = [block.line for block in blocks if isinstance(block, Paragraph)]
    title, is_first = part.title, True
    for block in blocks:
        if isinstance(block, Heading):
            title = listed([part.title, block.line], ": ")
        elif isinstance(block, (Table, Facts)):
            table = _captioned(replace(part, title=title), block, facts, remarks if is_first else ())
            yield _table_latex(table, request if is_first else replace(request, label=None, caption=None))
            is_first = False
        elif not isinstance(block, Paragraph):
            yield latex.block_latex(block, request.standalone)


def _as_formulas(part: Part, blocks: list[PlainBlock], request: LatexOptions) -> Iterator[str]:
    """Each formula has a number, and the first has the label."""
    label = request.label or ""
    if request.caption is not None:
        raise SymtensorError(f"the part {part.name} is not a table, so it takes no caption")
    for block in blocks:
        if isinstance(block, (Equations, Grid)):
            yield latex.formula_latex(block, request.standalone, True, label)
            label = ""
        else:
            yield latex.block_latex(block, request.standalone)
    if label:
        raise SymtensorError(f"the part {part.name} is only a sentence here, so it takes no label")


def part_alone(blocks: Sequence[Block], request: LatexOptions) -> str:
    """Write the part under a comment that has all that the result says of it."""
    parts = [block for block in blocks if isinstance(block, Part)]
    if not parts:
        raise SymtensorError("this result has no equation or table that can stand alone")
    names = [each.name for each in parts]
    part = parts[request.chosen(names, max(range(len(parts)), key=lambda n: parts[n].is_main))]
    shared = [row for block in blocks if isinstance(block, Facts) for row in block.rows]
    facts = [*part.facts] or shared
    facts += [row for row in shared if isinstance(row, Note) and row not in facts]
    own = list(flattened(part.blocks))
    first = next((block for block in own if not isinstance(block, (Heading, Paragraph))), None)
    is_table = isinstance(first, (Table, Facts))
    body = _as_table(part, own, facts, request) if is_table else _as_formulas(part, own, request)
    remarks = [("Remark", block.line) for block in own if is_table and isinstance(block, Paragraph)]
    if isinstance(first, Grid) and not latex.is_set_as_matrix(first, request.standalone):
        remarks.append(("Remark", f"The matrix is too wide, so it is a list. {latex.NOT_LISTED}"))
    if others := [name for name in names if name != part.name]:
        remarks.append(("Other parts", ", ".join(others)))
    comment = _comment(part.title, [*facts, *remarks])
    return latex.framed("\n".join([comment, *filter(None, body)]), request.standalone)
