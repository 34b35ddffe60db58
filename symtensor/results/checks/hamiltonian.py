"""The result of `check` for a spin Hamiltonian."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

from symtensor.checking.judging.judgement import Judgement
from symtensor.exact import sparse
from symtensor.exact.matrices import Vector
from symtensor.exact.sparse import Row
from symtensor.models.kp import Term, term_of
from symtensor.results.checks.check import CheckResult
from symtensor.results.checks.form import ClaimForm
from symtensor.results.context import Context, WaveVector
from symtensor.results.models.terms import H_OF_K, PAULI, factored_term, k_product
from symtensor.tensors.components import AXES
from symtensor.writing import notation, polynomials
from symtensor.writing.document import Block, Equations, Math


class _HamiltonianForm(ClaimForm):
    """A cell is the coefficient of one monomial in k times one Pauli matrix."""

    def _monomial(self, cell: int) -> Math:
        label = self.cells[cell].label
        return polynomials.written(k_product(label[1:]) * PAULI[label[0]])

    def symbol(self, cell: int) -> Math:
        return "[" + self._monomial(cell) + "]"

    def name(self, cell: int) -> str:
        return self._monomial(cell).text

    def laid_out(self, forms: list[Row]) -> tuple[Any, ...]:
        import sympy

        h = dict.fromkeys(AXES, sympy.S.Zero)
        for cell, form in zip(self.cells, forms):
            if form:
                h[cell.label[0]] += self.value(form) * k_product(cell.label[1:]).expression()
        return tuple(h.values())

    def block(self, forms: list[Row], is_given: bool) -> Block:
        terms = (self._times(form, self._monomial(cell)) for cell, form in enumerate(forms) if form)
        return Equations([H_OF_K + " = " + notation.signed_sum(terms)], claim=not is_given)

    def _times(self, form: Row, monomial: Math) -> tuple[bool, Math]:
        negative = len(form) == 1 and float(*form.values()) < 0
        factor = self.written(sparse.times(form, -1) if negative else form)
        is_sum = re.search(r" [-+] ", factor.text)
        return negative, notation.juxtaposed([notation.bracketed(factor) if is_sum else factor, monomial])

    def _term(self, row: Row) -> Term:
        powers = [len(cell.label) - 1 for cell in self.cells]
        start = powers.index(powers[min(row)])
        return term_of(powers[start], {column - start: x for column, x in row.items()})

    def missing_term(self, row: Row) -> tuple[Any, ...]:
        return tuple(each.expression() for each in self._term(row).h)

    def missing_line(self, row: Row) -> list[Math]:
        return [polynomials.written(factored_term(self._term(row)))]


class HamiltonianCheck(CheckResult):
    _at: Vector

    def __init__(self, judgement: Judgement, order: int, at: Vector) -> None:
        super().__init__(judgement, _order=order, _at=at)

    @cached_property
    def _form(self) -> ClaimForm:
        return _HamiltonianForm(self._judgement)

    @cached_property
    def _context(self) -> Context:
        conventions = "k is Cartesian, in the units written. [m] is the coefficient of the term m."
        return Context.of(self._symmetry, wave_vector=WaveVector(self._at), conventions=conventions)

    def _subject_data(self) -> dict[str, Any]:
        return {"tensor": {"name": "kp"}, "order": self._order, "at": [str(x) for x in self._at]}
