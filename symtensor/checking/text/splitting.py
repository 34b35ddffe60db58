"""Cutting a line into cells. A number stays whole, with its uncertainty, its imaginary part and its unit."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.numbers import PLAIN_NUMBER, is_number
from symtensor.checking.syntax.units import could_be_symbols, is_unit
from symtensor.checking.text.statements import Passage
from symtensor.checking.values.entries import Reading
from symtensor.errors import SymtensorError, quoted

_HIDDEN = "\0"
_BRACKET = re.compile(r"[()\[\]{}]")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+(?:[eEdD][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9eE])")
# Numbers that fill Fortran's columns. The imaginary part of 1.0-2.0i is none.
_TOUCHING = re.compile(r"(\.[0-9]+(?:[eEdD][+-][0-9]{2})?)(?=-[0-9]*\.[0-9]+(?:[eEdD][+-][0-9]{2})?(?:-|$))")
_STARTS_A_NUMBER = re.compile(r"[+-]?\.?[0-9]")
_ENDS_OPEN = re.compile(r"(?:[-+±×·⋅*/^]|\\pm|\\times|^[xXijI]|[0-9.][eE])$")
_IMAGINARY = re.compile(r"[+-][0-9.eE+-]+j")
_MOST_WORDS = 12


class TextRow(NamedTuple):
    line: int
    cells: list[str]


def masked(text: str) -> str:
    """Hide all that stands inside brackets, and keep the length of the text."""
    pieces, depth, start = [], 0, 0
    for match in _BRACKET.finditer(text):
        is_opening = match[0] in "([{"
        if is_opening and not depth:
            pieces.append(text[start : match.end()])
            start = match.end()
        elif not is_opening and depth == 1:
            pieces.append(_HIDDEN * (match.start() - start))
            start = match.start()
        depth = depth + 1 if is_opening else max(depth - 1, 0)
    return "".join(pieces) + text[start:]


def spans(text: str, separator: str) -> list[tuple[int, int]]:
    """Give the start and end of each piece between the matches of a pattern outside brackets."""
    cuts = [at for match in re.finditer(separator, masked(text)) for at in match.span()]
    return list(zip([0, *cuts[1::2]], [*cuts[::2], len(text)]))


def split(text: str, separator: str) -> list[str]:
    return [text[start:end] for start, end in spans(text, separator)]


def with_decimal_point(cell: str) -> str | None:
    """Give the cell, if it is a number once its commas are read as decimal points."""
    changed = re.sub(r"(?<=[0-9])(?:,|\{,\})(?=[0-9])", ".", cell) if "," in cell else cell
    return changed if changed != cell and not is_number(cell) and is_number(changed) else None


def with_decimal_points(rows: list[TextRow], reading: Reading) -> list[TextRow]:
    """Commas inside cells mark decimals, unless they could as well group thousands."""
    cells = [(row.line, cell.strip()) for row in rows for cell in row.cells]
    with_comma = [(line, cell) for line, cell in cells if with_decimal_point(cell)]
    if not with_comma:
        return rows
    has_points = any(re.search(r"[0-9]\.[0-9]", cell) and is_number(cell) for _, cell in cells)
    if has_points or all(_THOUSANDS.match(cell) for _, cell in with_comma):
        line, cell = with_comma[0]
        raise SymtensorError(
            f"line {line}: the comma in {quoted(cell)} may mark decimals or thousands: use decimal points"
        )
    reading.note("Commas inside numbers are read as decimal points.")
    return [TextRow(line, [with_decimal_point(cell) or cell for cell in row]) for line, row in rows]


def is_one_or_two_cells(text: str) -> bool:
    """Tell whether a line is like "148,241"."""
    return bool(_DECIMAL_COMMA.fullmatch(text))


def cells_of(row: Passage) -> list[str]:
    """Split at semicolons, bars or commas, or else at spaces."""
    text, outside = row.text, masked(row.text)
    if "," in outside:
        words = spaced_cells(text)
        if len(words) > 1 and all("," not in word or with_decimal_point(word) for word in words):
            return words
    delimiter = next((mark for mark in ";|," if mark in outside), "")
    if not delimiter:
        return [word.strip('"') for word in spaced_cells(text)]
    if is_one_or_two_cells(text) or (delimiter == "," and re.search(r"[0-9],0[0-9]+(,|$)", text)):
        raise SymtensorError(
            f"line {row.line}: the commas in {quoted(text)} may separate cells or mark decimals:"
            " use decimal points, or semicolons between cells"
        )
    if '"' not in text:
        return [cell.strip() for cell in split(text, re.escape(delimiter))]
    try:
        [cells] = csv.reader([text], delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise SymtensorError(f"line {row.line}: bad CSV: {error}") from None
    return [cell.strip() for cell in cells]


def spaced_cells(text: str) -> list[str]:
    words = text.split()
    if all(map(PLAIN_NUMBER.fullmatch, words)):
        return words
    words = [part for word in split(text.strip(), r"\s+") for part in _untouched(word)]
    # NumPy pads a real part, as in "5. +0.2j". Elsewhere the sign starts the next cell.
    padded = _joined(words, pads=True) if "j" in text else []
    return padded if padded and all(cell.endswith("j") for cell in padded) else _joined(words, pads=False)


def _untouched(word: str) -> list[str]:
    parts = _TOUCHING.sub("\\1\0", word).split("\0")
    return parts if all(map(is_number, parts)) else [word]


def _joined(words: list[str], pads: bool) -> list[str]:
    cells, start = [], 0
    while start < len(words):
        end = start + 1
        while end < min(len(words), start + _MOST_WORDS) and _may_go_on(words[end - 1], words[end], pads):
            end += 1
        while end > start + 1 and not _is_one_cell(words[start:end]):
            end -= 1
        cells.append(" ".join(words[start:end]))
        start = end
    return cells


def _may_go_on(word: str, following: str, pads: bool) -> bool:
    is_open = _ENDS_OPEN.search(word) or (pads and _IMAGINARY.fullmatch(following))
    return bool(is_open or not _STARTS_A_NUMBER.match(following))


def _is_one_cell(words: list[str]) -> bool:
    if words[0][0].isalpha() and len(words) == 2:  # a label and its unit or remark
        return words[1][0] in "([" and (is_unit(without_markup(words[1])) or words[1][1:-1].isalpha())
    if not re.search("[0-9]", words[0]):
        return False
    text = " ".join(words)
    if not is_number(text):
        return False
    # In "0 C" and "1 i", the letter is the next cell.
    is_letter = words[-1] in ("i", "j", "I") or could_be_symbols(without_markup(words[-1]))
    has_operator = len(words) > 2 and words[1] in ("+", "-")
    return not is_letter or has_operator or ("." in words[0] and bool(re.search("[1-9]", words[0])))


def with_unit_joined(cells: list[str]) -> list[str]:
    """A last column of units belongs to the numbers before it."""
    if len(cells) < 2 or PLAIN_NUMBER.fullmatch(cells[-1]) or not is_number(cells[-2]):
        return cells
    unit = without_markup(cells[-1])
    is_column = is_unit(unit) and not could_be_symbols(unit)
    return [*cells[:-2], f"{cells[-2]} {cells[-1]}"] if is_column else cells


def with_signs_joined(cells: list[str]) -> list[str]:
    """A PDF may leave a space after a minus sign."""
    joined: list[str] = []
    for cell in cells:
        if joined[-1:] == ["-"] and cell[:1].isdigit():
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined
