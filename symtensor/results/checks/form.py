"""A checked claim's cells and values, as formulas and as Python objects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from symtensor.checking import claims
from symtensor.checking.judging.judgement import Judgement
from symtensor.checking.judging.sheets import first_columns
from symtensor.checking.judging.verdict import ROUNDING, Breach
from symtensor.errors import printable
from symtensor.exact import sparse
from symtensor.exact.sparse import Row
from symtensor.models.kp import Term, term_of
from symtensor.results import values
from symtensor.results.models.polynomials import H_OF_K, PAULI, polynomial_expression, written_term
from symtensor.results.tensors.form import component_name, component_symbol, tensor_letter
from symtensor.tensors.components import AXES
from symtensor.writing import notation
from symtensor.writing.document import Block, Equations, Grid, Math

_LONGEST_NAME = 24
_RELATION_DECIMALS = 4
_LEAST_SHOWN = 1e-6  # of the largest difference between two ions


def measured(value: complex, digits: int = 6) -> Math:
    if abs(value.imag) > ROUNDING * abs(value):
        imaginary = measured(abs(value.imag), digits) + Math("i", r"\,i")
        if abs(value.real) <= ROUNDING * abs(value):
            return "-" * (value.imag < 0) + imaginary
        return measured(value.real, digits) + ("-" if value.imag < 0 else "+") + imaginary
    text = f"{value.real + 0.0:.{digits}g}"
    mantissa, _, exponent = text.partition("e")
    return Math(text, rf"{mantissa}\times10^{{{int(exponent)}}}" if exponent else text)


def user_symbol(name: str) -> Math:
    """A user's symbol. Only letters, digits and harmless signs of its name reach the LaTeX."""
    head, _, index = (re.sub(r"[^A-Za-z0-9,()+'-]", "", part) for part in name[:_LONGEST_NAME].partition("_"))
    return Math(printable(name), notation.subscripted(notation.letter(head or "?"), index).latex)


def _term(term: Any) -> Math:
    import sympy

    real = term.xreplace({sympy.I: sympy.S.One})
    powers = real.as_powers_dict().items() if real != 1 else ()
    factors = [notation.raised(user_symbol(str(base)), power) for base, power in powers]
    return notation.juxtaposed([notation.plain("i")] * (real != term) + factors)


class ClaimForm:
    """A form is a row over the claim's terms; for numbers it is {0: value}."""

    def __init__(self, judgement: Judgement) -> None:
        self.kind, self.layout = judgement.kind, judgement.claim.layout
        self.verdict, self.entries = judgement.verdict, judgement.verdict.entries
        self.sheet = self.entries.sheet
        self._mismatch = judgement.mismatch
        self._number = complex if self.entries.is_complex else float

    def written(self, form: Row) -> Math:
        if self.entries.terms is None:
            return measured(form.get(0, 0.0))
        return notation.linear((form[n], _term(self.entries.terms[n])) for n in sorted(form))

    def value(self, form: Row) -> Any:
        """A float, a complex number or a SymPy expression."""
        if self.entries.terms is None:
            return self._number(form.get(0, 0.0))
        return values.linear_expression(form, self.entries.terms)

    def _monomial(self, cell: int) -> Math:
        label = self.sheet.cells[cell].label
        return notation.juxtaposed([notation.k_monomial(label[1:]), PAULI[AXES.index(label[0])]])

    def symbol(self, cell: int) -> Math:
        if self.kind is None:
            return "[" + self._monomial(cell) + "]"
        return component_symbol(self.kind, self.sheet.cells[cell].label)

    def name(self, cell: int) -> str:
        if self.kind is None:
            return self._monomial(cell).text
        return component_name(self.kind, self.sheet.cells[cell].label)

    @cached_property
    def breaches(self) -> list[Breach]:
        """For an ion that differs from an equivalent one, the cells in which it does."""
        if self._mismatch is None:
            return self.verdict.breaches
        pairs = enumerate(zip(self.entries.forms, self.nearest_forms))
        found = [Breach(n, {}, one, other, abs(one.get(0, 0) - other.get(0, 0))) for n, (one, other) in pairs]
        largest = max(breach.size for breach in found)
        return sorted((b for b in found if b.size > _LEAST_SHOWN * largest), key=lambda b: -b.size)

    def relation(self, breach: Breach) -> Math:
        if self._mismatch:
            number = self._mismatch.label.split()[1]
            image = Math(f"image of ion {number}", rf"\text{{image of ion {number}}}")
            return self.symbol(breach.cell) + " = " + image
        weights = {
            cell: round(x, _RELATION_DECIMALS) if isinstance(x, float) else x
            for cell, x in sorted(breach.relation.items())
        }
        right = notation.linear((x, self.symbol(cell)) for cell, x in weights.items() if x)
        return self.symbol(breach.cell) + " = " + right

    @cached_property
    def nearest_forms(self) -> list[Row]:
        if self._mismatch:
            required = self._mismatch.required
            return [{0: x} if abs(x) > ROUNDING * abs(required).max() else {} for x in required.tolist()]
        return sparse.transposed(map(self.sheet.written, self.verdict.nearest), len(self.sheet.cells))

    def laid_out(self, forms: list[Row]) -> Any:
        """The values of all cells, in the layout that was given."""
        import sympy

        found = [self.value(form) for form in forms]
        if isinstance(self.layout, claims.Hamiltonian):
            return self._h(found)
        if isinstance(self.layout, claims.Components):
            rest = zip(self.sheet.cells[self.entries.listed :], found[self.entries.listed :])
            added = {cell.label: value for cell, value in rest if value != 0}
            return MappingProxyType({**dict(zip(self.layout.values, found)), **added})
        shape = self.layout.values.shape
        if not shape:
            return found[0]
        if self.entries.numeric:
            array = np.reshape(found, shape)
            array.flags.writeable = False
            return array
        if len(shape) == 2:
            return sympy.ImmutableMatrix(*shape, found)
        return sympy.ImmutableDenseNDimArray(found, shape)

    def _h(self, coefficients: list[Any]) -> tuple[Any, ...]:
        import sympy

        labelled = [(cell.label, x) for cell, x in zip(self.sheet.cells, coefficients) if x != 0]
        return tuple(
            sympy.Add(
                *(x * polynomial_expression({label[1:]: 1}) for label, x in labelled if label[0] == axis)
            )
            for axis in AXES
        )

    def block(self, forms: list[Row], is_given: bool) -> Block:
        """What was given need not have the index symmetry, so each of its cells is shown."""
        if self.kind is None:
            terms = (self._times(form, self._monomial(cell)) for cell, form in enumerate(forms) if form)
            return Equations([H_OF_K + " = " + notation.signed_sum(terms)], claim=not is_given)
        letter = tensor_letter(self.kind)
        shown = range(self.entries.listed) if is_given else sorted(self.sheet.first_cells.values())
        rows = [self.symbol(cell) + " = " + self.written(forms[cell]) for cell in shown if forms[cell]]
        listing = Equations(rows or [letter + " = 0"], claim=not is_given)
        shape = self.layout.values.shape if isinstance(self.layout, claims.ArrayLayout) else ()
        if not rows or len(shape) not in (1, 2) or shape[-1] > 6:
            return listing
        cells = [self.written(form) for form in forms]
        return Grid(letter, [cells[n : n + shape[-1]] for n in range(0, len(cells), shape[-1])], [], listing)

    def _times(self, form: Row, monomial: Math) -> tuple[bool, Math]:
        negative = len(form) == 1 and float(*form.values()) < 0
        factor = self.written(sparse.times(form, -1) if negative else form)
        is_sum = re.search(r" [-+] ", factor.text)
        return negative, notation.juxtaposed([notation.bracketed(factor) if is_sum else factor, monomial])

    def _distinct(self, row: Row) -> Iterator[tuple[int, Any]]:
        written = self.sheet.written(row)
        return ((cell, written[cell]) for cell in sorted(self.sheet.first_cells[column] for column in row))

    def _hamiltonian_term(self, row: Row) -> Term:
        power = self.sheet.cells[min(row)].part
        start = first_columns(self.sheet.kinds)[power]
        return term_of(power, {column - start: x for column, x in row.items()})

    def missing_term(self, row: Row) -> Any:
        """{component: value}, or for a Hamiltonian (hx, hy, hz)."""
        if self.kind is None:
            return tuple(map(polynomial_expression, self._hamiltonian_term(row).h))
        return MappingProxyType({self.name(cell): values.expression(x) for cell, x in self._distinct(row)})

    def missing_line(self, row: Row) -> list[Math]:
        if self.kind is None:
            return [written_term(self._hamiltonian_term(row))]
        free = notation.plain("t")
        return [self.symbol(cell) + " = " + notation.linear([(x, free)]) for cell, x in self._distinct(row)]
