"""The Stevens parameters in a crystal field that is written as a sum of operators, or as its matrix."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from symtensor.checking.claims import ArrayLayout, Components
from symtensor.checking.text.latex import latex_layout
from symtensor.checking.values.entries import Reading
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.numbers import to_sympy
from symtensor.models.spin_models.stevens import OPERATORS, matrix_entries

_IN_LATEX = re.compile(r"([BO])_\{?([246])\}?\^(?:\{(-?)([0-6])\}|([0-6]))")
_ENTRY = re.compile(r"(?:<|\\langle) ?([-0-9]+(?:/2)?)\|H\|\{?([-0-9]+(?:/2)?)\}?(?:>|\\rangle)")
_HAMILTONIAN = re.compile(r"(?<![A-Za-z])H(?:_\{?\w+\}?)? *&?=|\|H\||matrix\}")
_MOST_STATES = 32


def with_plain_names(text: str) -> str:
    """Spell B_4^{-2} and B4m2 as one symbol, and not as a power or a product."""
    text = _IN_LATEX.sub(lambda m: f"{m[1]}{m[2]}{'m' if m[3] else ''}{m[4] or m[5]}", text)
    return re.sub(r"([BO])([246]m?[0-6])(?![0-9])", r"\1_{\2}", text)


def is_hamiltonian(text: str) -> bool:
    return bool(_HAMILTONIAN.search(re.sub("[#%].*", "", text)))


def hamiltonian_parameters(text: str, reading: Reading) -> list[tuple[str, Any]]:
    import sympy

    projections = {
        Fraction(m) for pair in _ENTRY.findall(text) for m in pair if re.fullmatch(r"-?[0-9]{1,2}(/2)?", m)
    }
    j = max(map(abs, projections), default=Fraction(0))
    place = {str(m): j - m + 1 for m in projections}
    text = _ENTRY.sub(lambda m: f"H_{{{place.get(m[1])},{place.get(m[2])}}}", with_plain_names(text))
    own = Reading(None, is_matrix=True, notes=reading.notes)
    layout = latex_layout(re.sub(r"(?m)^#.*", "", text), own)
    reading.saw_decimal |= own.saw_decimal
    if isinstance(layout, ArrayLayout) and not layout.values.shape:
        return _of_sum(layout.values.item().expand())
    if isinstance(layout, Components) and projections and all(n.denominator == 1 for n in place.values()):
        size = int(2 * j + 1)
        rows = [[layout.values.get(f"{m + 1},{n + 1}", 0) for n in range(size)] for m in range(size)]
    else:
        rows = layout.values.tolist() if isinstance(layout, ArrayLayout) and layout.values.ndim == 2 else []
    if not rows or len(rows) != len(rows[0]) or len(rows) > _MOST_STATES:
        raise SymtensorError(
            f"the matrix of a crystal field must be square, with up to {_MOST_STATES} states"
        )
    reading.note(f"The matrix is read in the states of J = {Fraction(len(rows) - 1, 2)}, from m = J down.")
    return _of_matrix(sympy.Matrix(rows).xreplace({sympy.Symbol("i"): sympy.I}))


def _of_sum(total: Any) -> list[tuple[str, Any]]:
    import sympy

    operators = sorted((symbol for symbol in total.free_symbols if symbol.name.startswith("O_")), key=str)
    found = {symbol: total.coeff(symbol) for symbol in operators}
    rest = (total - sympy.Add(*(symbol * x for symbol, x in found.items()))).expand()
    if rest != 0:
        raise SymtensorError(f"{quoted(rest)} is no multiple of one Stevens operator, such as B40 O40")
    return [(f"B{symbol.name[2:]}", x) for symbol, x in found.items()] or [("B20", total)]


def _of_matrix(matrix: Any) -> list[tuple[str, Any]]:
    """The operators are orthogonal under the trace."""
    import sympy

    size, found = matrix.rows, []
    rest = matrix - matrix.trace() / size * sympy.eye(size)
    for operator in OPERATORS:
        unit = sympy.I if operator.q < 0 else 1
        entries = {
            at: unit * to_sympy(x) for at, x in matrix_entries(operator, Fraction(size - 1, 2)).items()
        }
        if any(matrix[at] != 0 for at in entries):
            norm = sum(abs(x) ** 2 for x in entries.values())
            value = sympy.expand(sum(x.conjugate() * matrix[at] for at, x in entries.items()) / norm)
            found.append((f"B{operator.label}", value))
            for at, x in entries.items():
                rest[at] -= value * x
    if any(x.expand() != 0 for x in rest):
        raise SymtensorError("the matrix is not exactly a sum of Stevens operators: give their parameters")
    return found or [("B20", sympy.S.Zero)]
