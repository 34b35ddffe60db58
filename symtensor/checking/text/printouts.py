"""What programs print around an array: prompts, boxes, titles, a common factor, columns in several parts."""

from __future__ import annotations

import re
from fractions import Fraction

from symtensor.checking.syntax.numbers import read_number
from symtensor.checking.text.splitting import TextRow
from symtensor.checking.text.statements import Passage
from symtensor.errors import SymtensorError

_INPUT = re.compile(r"(?m)^[ \t]*(?:>>>? |In ?\[[0-9]+\]:=? |julia> |octave:[0-9]+> )(.*)$|^>>>?[ \t]*$")
_OUTPUT = re.compile(r"(?m)^[ \t]*Out ?\[[0-9]+\](?://\w+)?[:=]")
_SIZE = re.compile(r"(?m)^[ \t]*[0-9]+(?:×[0-9]+|-element) [A-Za-z].*$|\Asep=.$")
_BOX = re.compile(r"(?m)^[ \t]*[⎡⎢⎣](.*)[⎤⎥⎦][ \t]*$")
_ITEM = r"((?:[^,()\[\]{}\n]|\([^(),\n]{1,40}\)){1,80})"
_DIAGONAL = re.compile(
    rf"\b(?:[a-z]{{2,5}}\.)?(?:diag|DiagonalMatrix) ?[(\[][\[{{]?{_ITEM},{_ITEM},{_ITEM}[\]}}]?[)\]]"
)
_FACTOR = re.compile(r"(?:Common scale factor is )?([0-9.]+e[+-][0-9]{2,3}) +\*")
_COLUMNS = re.compile(r"Columns? [0-9]+(?: (?:through|to|and) [0-9]+)?:?")


def without_session(text: str) -> str:
    """Drop prompts and boxes, but keep the lines. A command counts only if nothing was printed."""
    text = _SIZE.sub("", _OUTPUT.sub("", text))
    printed = _INPUT.sub("", text)
    text = printed if re.search("[0-9]", printed) else _INPUT.sub(r"\1", text)
    text = _BOX.sub(lambda row: re.sub(" {2,}", "\t", row[1].strip()), text)
    text = re.sub(r"(?s)\(/([^/]*)/\)", r"[\1]", text)  # Fortran's array
    text = _DIAGONAL.sub(r"[[\1, 0, 0], [0, \2, 0], [0, 0, \3]]", text)
    return re.sub(r"Sqrt\[([0-9]+)\]", r"sqrt(\1)", text)


def is_matlab_line(text: str) -> bool:
    return bool(_FACTOR.fullmatch(text) or _COLUMNS.fullmatch(text))


def matlab_parts(lines: list[Passage]) -> tuple[list[list[Passage]], Fraction]:
    """Give the lines under each "Columns 1 through 4", and the factor "1.0e+03 *" above them all."""
    factor = Fraction(1)
    if lines and (match := _FACTOR.fullmatch(lines[0].text)) and (number := read_number(match[1])):
        factor, lines = number.real, lines[1:]
    parts: list[list[Passage]] = [[]]
    for line in lines:
        if _COLUMNS.fullmatch(line.text):
            parts.append([])
        else:
            parts[-1].append(line)
    return [part for part in parts if part], factor


def side_by_side(parts: list[list[TextRow]]) -> list[TextRow]:
    for part in parts:
        if len(part) != len(parts[0]):
            raise SymtensorError(
                f"line {part[0].line}: these columns have {len(part)} rows, and the first {len(parts[0])}"
            )
    return [TextRow(rows[0].line, [cell for row in rows for cell in row.cells]) for rows in zip(*parts)]
