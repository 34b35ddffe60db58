"""The cells of a table that are left out: one triangle of a symmetric matrix, or zeros."""

from __future__ import annotations

import re

from symtensor.checking.cells import mirror_sign
from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.numbers import PLAIN_NUMBER
from symtensor.checking.text.splitting import TextRow
from symtensor.checking.values.entries import GivenValue, Reading
from symtensor.errors import SymtensorError, quoted

_ZERO_MARK = re.compile(r"|\.|\*|-{1,3}")  # without markup, \cdot is *
_SYMMETRIC_MARK = re.compile(r"[{( ]*(?:sym(?:m|metric|metry)?\.?|\\[cdlv]?dots|\.\.\.|…|\*)[}) ]*", re.I)


def is_blank(cell: str) -> bool:
    return (
        cell != "*" and not PLAIN_NUMBER.fullmatch(cell) and bool(_ZERO_MARK.fullmatch(without_markup(cell)))
    )


def is_left_out(cell: str) -> bool:
    return is_blank(cell) or bool(_SYMMETRIC_MARK.fullmatch(without_markup(cell)))


def _is_zero(entry: GivenValue) -> bool:
    return bool(PLAIN_NUMBER.fullmatch(entry.given)) and not float(entry.given)


def matrix_of(rows: list[TextRow], skipped: int, reading: Reading) -> list[list[GivenValue]]:
    """Give an entry for every place. The first `skipped` cells of each row are labels."""
    matrix = [
        # In LaTeX text, -- is the dash that stands for one minus sign.
        [
            GivenValue(re.sub("^--(?!-|$)", "-", cell), f"line {line}, cell {n}")
            for n, cell in enumerate(cells, 1)
        ][skipped:]
        for line, cells in rows
    ]
    widths, size = [len(row) for row in matrix], len(matrix)
    rising = list(range(1, size + 1))
    is_ragged = size > 2 and widths in (rising, rising[::-1])
    if is_ragged:
        blanks = [[GivenValue("", f"line {row.line}")] * (size - width) for row, width in zip(rows, widths)]
        matrix = [row + pad if widths == rising else pad + row for row, pad in zip(matrix, blanks)]
    _check_widths(rows, matrix)
    if reading.kind and size > 2 and size == len(matrix[0]):
        _mirror(matrix, is_ragged, reading)
    return _with_zeros(matrix, reading)


def _check_widths(rows: list[TextRow], matrix: list[list[GivenValue]]) -> None:
    widths = [len(entries) for entries in matrix]
    usual = max(dict.fromkeys(widths), key=widths.count)
    for row, width in zip(rows, widths):
        if width != usual:
            raise SymtensorError(
                f"line {row.line} has a row of {width} entries, {quoted(' '.join(row.cells))},"
                f" where line {rows[widths.index(usual)].line} has {usual}"
            )


def _mirror(matrix: list[list[GivenValue]], is_ragged: bool, reading: Reading) -> None:
    """Fill a triangle that is left out as a whole."""
    assert reading.kind is not None
    upper = [(i, j) for j in range(len(matrix)) for i in range(j)]
    for name, places in (("upper", upper), ("lower", [(j, i) for i, j in upper])):
        given, other = [matrix[i][j] for i, j in places], [matrix[j][i] for i, j in places]
        if not all(is_left_out(entry.given) for entry in other) or all(is_blank(e.given) for e in given):
            continue
        if sign := mirror_sign(reading.kind, len(matrix)):
            for (i, j), entry in zip(places, given):
                matrix[j][i] = entry._replace(factor=sign)
            reading.note(f"Only the {name} triangle is given. The other follows from the index symmetry.")
        elif is_ragged or not any(is_blank(entry.given) for entry in given):
            if not all(map(_is_zero, given)):
                raise SymtensorError(
                    f"{other[0].where}: only the {name} triangle is given, and the matrix of "
                    f"{reading.kind.name} need not be symmetric: give all of it"
                )
            for i, j in places:
                matrix[j][i] = matrix[i][j]
        return


def _with_zeros(matrix: list[list[GivenValue]], reading: Reading) -> list[list[GivenValue]]:
    entries = [entry for row in matrix for entry in row]
    empty = [entry for entry in entries if not entry.given]
    has_decimals = empty and any(
        "." in entry.given and PLAIN_NUMBER.fullmatch(entry.given) for entry in entries
    )
    if has_decimals and sum(map(_is_zero, entries)) > 2 * len(empty):
        if lost := _lost_entry(matrix):
            raise SymtensorError(
                f"{lost.where} is empty, in a table that writes out its zeros: give the number, or 0"
            )
        reading.note(f"The table writes out its zeros, but {empty[0].where} is empty: is a value missing?")
    return [[with_zero(entry, reading) for entry in row] for row in matrix]


def _lost_entry(matrix: list[list[GivenValue]]) -> GivenValue | None:
    """Find an empty cell of a square matrix that is on the diagonal, or opposite a value."""
    for i, row in enumerate(matrix if len(matrix) == len(matrix[0]) else ()):
        for j, entry in enumerate(row):
            opposite = matrix[j][i]
            if not entry.given and (i == j or not (is_blank(opposite.given) or _is_zero(opposite))):
                return entry
    return None


def with_zero(entry: GivenValue, reading: Reading) -> GivenValue:
    if not is_blank(entry.given):
        return entry
    reading.note("Blank cells, dots and dashes are read as zero.")
    return entry._replace(given="0")
