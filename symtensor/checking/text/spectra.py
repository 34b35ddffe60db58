"""A table with a tensor in each row, under a header such as "energy Re_xx Im_xx Re_xy Im_xy"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from symtensor.checking.cells import DUAL_PAIRS, indexed_cell, is_dual_to_vector
from symtensor.checking.claims import TensorSeries
from symtensor.checking.syntax.labels import index_in, names_component, standard_order, without_unit
from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.numbers import is_number
from symtensor.checking.text.splitting import TextRow
from symtensor.checking.values.entries import GivenValue, Reading
from symtensor.checking.values.multipoles import multipoles_in, plain_label
from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.kinds import TensorKind

VARIABLE = (
    r"(?i:(?:photon[ _])?energy|freq\w*|\\?(?:hbar[ _*]*\\?)?omega|\\?lambda|\\?nu|wave(?:length|number)"
    r"|temp(?:erature)?)(?:_\w+)?|E_eV|hw|hv|[EwfT]"
)
_PARTS = (
    re.compile(
        r"(?i)^(?:real|re)(?![a-df-rt-w])|(?<![a-w])(?:real|re)$|(?<=eps)r(?=_)|(?<=[a-z])_?1(?=[_,]*[xyz])|'"
    ),
    re.compile(r"(?i)^(?:imag|im)|(?<![a-w])(?:imag|im)$|(?<=eps)i(?=_)|(?<=[a-z])_?2(?=[_,]*[xyz])|''"),
)


class _Column(NamedTuple):
    component: str
    is_imaginary: bool


def _column(label: str, kind: TensorKind) -> _Column | None:
    plain = without_markup(label[:80])
    for text in dict.fromkeys((without_unit(plain), plain)):
        text = re.sub(r"[\s\\{}()\[\]]", "", text)
        part = next((n for n in (1, 0) if _PARTS[n].search(text)), None)
        text = (text if part is None else _PARTS[part].sub("", text, 1)).strip("_.")
        text = re.sub("[XYZ]+$", lambda run: run[0].lower(), text)
        if names_component(text) and (index := index_in(text)):
            if kind.jahn.rank == 2 and index in ("x", "y", "z"):
                index = DUAL_PAIRS["xyz".index(index)] if is_dual_to_vector(kind) else index * 2
            try:
                indexed_cell(kind, index)
            except SymtensorError:
                return None
            return _Column(index, part == 1)
    return None


def _header(cells: Sequence[str], kind: TensorKind) -> tuple[str, list[_Column]] | None:
    """Give the name of the first column, and what the others hold."""
    columns: list[_Column] = []
    cells = _with_parts_joined(cells)
    while len(columns) < len(cells) - 1 and (column := _column(cells[-1 - len(columns)], kind)):
        columns.insert(0, column)
    variable = " ".join(cells[: len(cells) - len(columns)])
    if not columns or is_number(variable):
        return None
    if re.match(rf"(?:{VARIABLE})(?![A-Za-z_0-9])", without_markup(variable)):
        return variable, columns
    # With any other name, such as "sample", the labels must not be those of a matrix's columns.
    is_matrix = standard_order(cells[-len(columns) :]) and (kind.jahn.rank != 2 or len(columns) == 3)
    return None if is_matrix or len(columns) < 2 or _column(variable, kind) else (variable, columns)


def _with_parts_joined(cells: Sequence[str]) -> list[str]:
    """ "Re xx" is one label, also in a line that is cut at spaces."""
    return re.sub(r"(?i)(?<=\0)(re|im|real|imag)\0", r"\1 ", "\0".join(cells)).split("\0")


def is_series_header(cells: Sequence[str], kind: TensorKind | None) -> bool:
    return bool(kind and _header(cells, kind))


def series_table(rows: list[TextRow], reading: Reading) -> TensorSeries | None:
    if reading.kind is None or len(rows) < 2 or not (header := _header(rows[0].cells, reading.kind)):
        return None
    (variable, columns), (top, *body) = header, rows
    if found := multipoles_in([plain_label(cell) for cell in top.cells[1:]], reading):
        raise SymtensorError(
            f"line {top.line}: {quoted(next(iter(found)))} is a multipole, and a spectrum needs components"
        )
    _check_columns(columns, top.line)
    for row in body:
        if len(row.cells) != len(columns) + 1:
            raise SymtensorError(
                f"line {row.line} has {len(row.cells)} cells, where the header on line {top.line} names "
                f"{quoted(variable)} and {len(columns)} components"
            )
    entries = [
        GivenValue(cell, f"line {line}, cell {n}")
        for line, cells in body
        for n, cell in enumerate(cells[1:], 2)
    ]
    table = reading.numbers(entries).reshape(len(body), -1)
    indices = tuple(dict.fromkeys(column.component for column in columns))
    values = np.zeros((len(body), len(indices)), dtype=complex)
    for column, numbers in zip(columns, table.T):
        values[:, indices.index(column.component)] += numbers * (1j if column.is_imaginary else 1)
    return TensorSeries(values, variable or "Row", tuple(row.cells[0] for row in body), indices)


def _check_columns(columns: list[_Column], line: int) -> None:
    has_both = len({column.is_imaginary for column in columns}) == 2
    for index, is_imaginary in columns:
        if columns.count(_Column(index, is_imaginary)) > 1:
            raise SymtensorError(
                f"line {line}: the component {quoted(index)} heads two columns: mark its parts Re and Im"
            )
        if has_both and _Column(index, not is_imaginary) not in columns:
            part = "real" if is_imaginary else "imaginary"
            raise SymtensorError(f"line {line}: no column holds the {part} part of {quoted(index)}")
