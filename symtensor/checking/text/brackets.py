"""Arrays in brackets, as NumPy, SymPy, Mathematica, MATLAB and Julia print them and as people type them."""

from __future__ import annotations

import re
from fractions import Fraction

from symtensor.checking.limits import MAX_NESTING
from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.numbers import is_number, read_number
from symtensor.checking.syntax.units import is_unit, unit_name
from symtensor.checking.text.splitting import TextRow, masked, spaced_cells, spans
from symtensor.checking.text.statements import Passage
from symtensor.checking.values.arrays import ArrayShape
from symtensor.checking.values.entries import Reading
from symtensor.errors import SymtensorError, quoted

Nested = list["Nested"] | TextRow

_GROUP = re.compile(r"\(\0*\)|\[\0*\]|\{\0*\}")
_CONSTRUCTOR = re.compile(r"(?:\w+\.){0,2}(?:\w*(?:[Aa]rray|[Mm]atrix|[Tt]ensor)|MatrixForm)\s*(?=[(\[])")
_KEYWORD = re.compile(r"\s*(?:dtype|shape|device)\s*=")
_SCALAR_TYPE = re.compile(r"\b(?:np|numpy)\.(?:float|int|complex)[0-9]*\(([^()]*)\)")
_WRAPPED_LINE = 55  # NumPy breaks a row only near column 75


def inside(text: str) -> str | None:
    """Give what brackets around the whole text hold, unless they are part of a number or formula."""
    if not _GROUP.fullmatch(masked(text)) or (text[0] == "(" and is_number(text)):
        return None
    inner = text[1:-1]
    is_formula = text[0] == "(" and not re.search(r"[,;\[]|[\w.)]\s+[-+]?[\w.(]", masked(inner))
    return None if is_formula and not is_number(inner.strip()) else inner


def nested_rows(source: Passage, reading: Reading) -> tuple[Nested, Fraction] | None:
    """Give the rows of a text that is one array, and the factor beside it."""
    text = _SCALAR_TYPE.sub(r"\1", source.text).strip().rstrip(";.").rstrip()
    if constructor := _CONSTRUCTOR.match(text):
        text = text[constructor.end() :]
    outside = masked(text)
    groups = list(_GROUP.finditer(outside))
    if re.match(r"[\[{]", text) and re.search(r"[()\[\]{}]", _GROUP.sub("", outside)):
        raise SymtensorError(f"line {source.line}: the brackets of {quoted(text)} do not pair up")
    if not groups or inside(array := text[slice(*groups[0].span())]) is None:
        return None
    factor = _factor(text[: groups[0].start()], text[groups[0].end() :], reading)
    if factor is None:
        is_list = len(groups) > 1 and not _GROUP.sub("", outside).strip(" \n\t,;")
        if not is_list or any(inside(text[slice(*group.span())]) is None for group in groups):
            return None
        array, factor = f"[{text}]", Fraction(1)
    return _nested(Passage(source.line, array[1:-1]), 0), factor


def _factor(before: str, after: str, reading: Reading) -> Fraction | None:
    """Read the factor in "1e-3 * [...]" or "[...] × 10^-12 C/N". Anything else there gives None."""
    before, after = before.strip().rstrip("*×").strip(), without_markup(after).removeprefix("*").strip()
    if after and is_unit(after):
        reading.note(f"The unit {quoted(unit_name(after))} is taken to hold for every entry.")
        after = ""
    factor = Fraction(1)
    for text in filter(None, (before, after)):
        number = read_number(text) if is_number(text) else None
        if number is None or number.imag or number.is_zero or not number.measured:
            return None
        factor *= number.real
    return factor


def _pieces(source: Passage, separator: str) -> list[Passage]:
    found, line, at = [], source.line, 0
    for start, end in spans(source.text, separator):
        if piece := source.text[start:end].strip():
            start = source.text.index(piece[0], start)
            line, at = line + source.text.count("\n", at, start), start
            found.append(Passage(line, piece))
    return found


def _nested(source: Passage, depth: int) -> Nested:
    if depth > MAX_NESTING:
        raise SymtensorError(f"brackets nest deeper than the limit of {MAX_NESTING}")
    if keyword := next((s for s, _ in spans(source.text, ",") if _KEYWORD.match(source.text, s)), 0):
        source = Passage(source.line, source.text[: keyword - 1])
    parts = _pieces(source, r"[\s,;]+")
    inners = [inside(part.text) for part in parts]
    if parts and None not in inners:
        found = [_nested(Passage(part.line, inner or ""), depth + 1) for part, inner in zip(parts, inners)]
        return found[0] if len(found) == 1 else found
    lines = _pieces(source, ";" if ";" in masked(source.text) else "\n")
    rows = [_row(line) for line in lines]
    is_wrapped = depth or any(line.text.endswith(",") for line in lines[:1])
    is_wrapped = is_wrapped or (len(rows) > 1 and len(lines[0].text) > _WRAPPED_LINE and _is_cut_list(rows))
    if len(rows) > 1 and (";" in masked(source.text) or not is_wrapped):
        return list(rows)
    return _row(Passage(lines[0].line if lines else source.line, source.text))


def _is_cut_list(rows: list[TextRow]) -> bool:
    widths = [len(row.cells) for row in rows]
    is_matrix = set(widths) <= {3, 6} and len(set(widths)) == 1 and len(widths) in (3, 6)
    return len(set(widths[:-1])) == 1 and widths[-1] <= widths[0] and not is_matrix


def _row(source: Passage) -> TextRow:
    text = " ".join(source.text.split()).removesuffix(",")
    if "," not in masked(text):
        return TextRow(source.line, spaced_cells(text))
    return TextRow(source.line, [text[start:end].strip() for start, end in spans(text, ",")])


def flattened(nested: Nested) -> tuple[list[TextRow], ArrayShape]:
    """Give the innermost rows in order, and the lengths of the lists that hold them."""
    if isinstance(nested, TextRow):
        return [nested], ()
    parts = [flattened(part) for part in nested]
    for rows, shape in parts:
        if shape != parts[0][1]:
            raise SymtensorError(f"line {rows[0].line}: this part of the array is shaped unlike the first")
    return [row for rows, _ in parts for row in rows], (len(parts), *parts[0][1])
