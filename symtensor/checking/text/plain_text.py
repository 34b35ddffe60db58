"""Plain text and CSV: an array in brackets, a table, several matrices, or equations, one on each line."""

from __future__ import annotations

import re
from fractions import Fraction

from symtensor.checking.claims import AnyLayout, ArrayLayout, TensorSeries
from symtensor.checking.limits import check_text_length
from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.numbers import is_number
from symtensor.checking.text import printouts
from symtensor.checking.text.brackets import flattened, inside, nested_rows
from symtensor.checking.text.equations import equations_layout
from symtensor.checking.text.lines import FREQUENCY, PAGE, content_lines, is_heading, rows_of
from symtensor.checking.text.splitting import TextRow, spaced_cells, split
from symtensor.checking.text.statements import RELATION, Passage
from symtensor.checking.text.tables import table_entries, table_layout
from symtensor.checking.values.arrays import ArrayShape, array_layout, common_shape, series_of_arrays
from symtensor.checking.values.entries import GivenValue, Reading
from symtensor.errors import SymtensorError, quoted

_NAME = re.compile(r"[^=]{1,40}=\s*")
_ARRAY_START = re.compile(r"$|\[|\{\{|[\w.]*(?:[Aa]rray|[Mm]atrix|[Tt]ensor)\(")
_KEYWORDS = re.compile(r"\b(?:dtype|shape|device) ?=")


def plain_layout(text: str, reading: Reading) -> AnyLayout:
    lines = content_lines(printouts.without_session(printouts.espresso_block(text, reading)), reading)
    if reading.kind and len(lines) > 1 and is_heading(lines[0].text) and not _has_relation(_bodies(lines)):
        return _headed_matrices(lines, reading)
    lines = _without_name(lines) if reading.kind else lines
    is_sum = reading.kind is None and not any(re.search(r"[,;\[]", line.text) for line in lines)
    if is_sum or _has_relation(lines):
        check_text_length(len(text))
        return equations_layout(lines, reading)
    if array := _bracketed(lines, reading):
        return array_layout(*array, reading)
    rows, factor = _table(lines)
    return table_layout(rows, reading, factor=factor)


def _has_relation(lines: list[Passage]) -> bool:
    return any(RELATION.search(_KEYWORDS.sub("", line.text)) for line in lines)


def _bodies(lines: list[Passage]) -> list[Passage]:
    return [line for line in lines if not is_heading(line.text)]


def _without_name(lines: list[Passage]) -> list[Passage]:
    """Drop the "eps =" before an array."""
    if not lines or not (name := _NAME.match(lines[0].text)) or _KEYWORDS.search(name[0]):
        return lines
    rest = lines[0].text[name.end() :]
    first = split(rest, r"(?<=[)}])")[0]
    cells = [cell for piece in split(inside(first) or rest, "[,;]") for cell in spaced_cells(piece)]
    is_list = len(cells) > 2 and bool(inside(first) or all(map(is_number, cells))) and "=" not in rest
    is_list = is_list or bool(re.match(r"[0-9.e+-]+ *\* *\[", rest))
    if not (_ARRAY_START.match(rest) or is_list) or (not rest and _has_relation(lines[1:])):
        return lines
    return [Passage(lines[0].line, rest), *lines[1:]] if rest else lines[1:]


def _bracketed(lines: list[Passage], reading: Reading) -> tuple[list[GivenValue], ArrayShape] | None:
    if not lines or not re.search(r"[\[({]", lines[0].text):
        return None
    ends = ("\n" * (following.line - line.line) for line, following in zip(lines, [*lines[1:], lines[-1]]))
    text = "".join(line.text.removesuffix("\\") + end for line, end in zip(lines, ends))
    if not (found := nested_rows(Passage(lines[0].line, text), reading)):
        return None
    rows, outer = flattened(found[0])
    for row in rows:
        if "" in row.cells or "..." in row.cells:
            raise SymtensorError(f"line {row.line}: entries are left out of {quoted(', '.join(row.cells))}")
    entries, (_, width) = table_entries(rows, reading, labelled=False, factor=found[1])
    return entries, (*outer, width)


def _table(lines: list[Passage]) -> tuple[list[TextRow], Fraction]:
    parts, factor = printouts.matlab_parts(lines)
    return printouts.side_by_side([rows_of(part) for part in parts]), factor


def _headed_matrices(lines: list[Passage], reading: Reading) -> ArrayLayout | TensorSeries:
    """Read a matrix under each frequency, or the pages of an array with three indices."""
    starts = [n for n, line in enumerate(lines) if is_heading(line.text)]
    arrays = []
    for start, end in zip(starts, [*starts[1:], len(lines)]):
        if not (body := lines[start + 1 : end]):
            raise SymtensorError(f"line {lines[start].line}: no tensor follows {quoted(lines[start].text)}")
        if not (array := _bracketed(body, reading)):
            rows, factor = _table(body)
            array = table_entries(rows, reading, factor=factor)
        arrays.append(array)
    headings = [lines[start].text for start in starts]
    if all(map(PAGE.fullmatch, headings)):
        shape = (*common_shape(headings, arrays), len(arrays))
        return array_layout(
            [e for place in zip(*(entries for entries, _ in arrays)) for e in place], shape, reading
        )
    matches = [FREQUENCY.fullmatch(without_markup(heading)) for heading in headings]
    labels = [match[2] if match else heading for match, heading in zip(matches, headings)]
    return series_of_arrays(matches[0][1].lstrip("\\") if matches[0] else "Page", labels, arrays, reading)
