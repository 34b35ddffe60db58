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
from symtensor.checking.judging.verdict import ROUNDING, Breach
from symtensor.errors import printable
from symtensor.exact import sparse
from symtensor.exact.sparse import Row
from symtensor.results import values
from symtensor.results.tensors.form import component_name, component_symbol, tensor_letter
from symtensor.writing import notation
from symtensor.writing.document import Block, Equations, Grid, Math

_LONGEST_NAME = 24
_RELATION_DECIMALS = 4
_LEAST_SHOWN = 1e-6  # of the largest difference between two ions


def measured(value: complex, digits: int = 6) -> Math:
    if abs(value.imag) > ROUNDING * abs(value):
        imaginary = measured(abs(value.imag), digits) + Math("i", r"\,i")
        if abs(value.real) <= ROUNDING * abs(value):
            return "-" + imaginary if value.imag < 0 else imaginary
        return measured(value.real, digits) + ("-" if value.imag < 0 else "+") + imaginary
    text = f"{value.real + 0.0:.{digits}g}"
    mantissa, _, exponent = text.partition("e")
    return Math(text, rf"{mantissa}\times10^{{{int(exponent)}}}" if exponent else text)


def _user_symbol(name: str) -> Math:
    """Only letters, digits and harmless signs of a user's name reach the LaTeX."""
    head, _, index = (re.sub(r"[^A-Za-z0-9,()+'-]", "", part) for part in name[:_LONGEST_NAME].partition("_"))
    return Math(printable(name), notation.subscripted(notation.letter(head or "?"), index).latex)


def user_product(product: Any) -> Math:
    """Write a product of the user's symbols, with the imaginary unit first if it is a factor."""
    import sympy

    is_imaginary = sympy.I in sympy.Mul.make_args(product)
    real = product / sympy.I if is_imaginary else product
    factors = [notation.plain("i")] if is_imaginary else []
    for base, power in real.as_powers_dict().items() if real != 1 else ():
        name = _user_symbol(str(base) if base.is_Atom else f"({base})")
        factors.append(notation.raised(name, power) if power.is_Rational else name)
    return notation.juxtaposed(factors)


class ClaimForm:
    """A writer of a tensor's cells. A form is a row over the claim's terms, or {0: value} for numbers."""

    def __init__(self, judgement: Judgement) -> None:
        self.kind, self.layout = judgement.kind, judgement.claim.layout
        self.verdict, self.given = judgement.verdict, judgement.verdict.given
        self.components, self.cells = self.given.components, self.given.components.cells
        self._mismatch = judgement.mismatch
        self._number = complex if self.given.is_complex else float

    def written(self, form: Row) -> Math:
        if self.given.terms is None:
            return measured(form.get(0, 0.0))
        return notation.linear((form[n], user_product(self.given.terms[n])) for n in sorted(form))

    def value(self, form: Row) -> Any:
        """Give a float, a complex number or a SymPy expression."""
        if self.given.terms is None:
            return self._number(form.get(0, 0.0))
        return values.linear_expression(form, self.given.terms)

    def symbol(self, cell: int) -> Math:
        assert self.kind is not None
        return component_symbol(self.kind, self.cells[cell].label)

    def name(self, cell: int) -> str:
        assert self.kind is not None
        return component_name(self.kind, self.cells[cell].label)

    @cached_property
    def breaches(self) -> list[Breach]:
        """For an ion that differs from an equivalent one, list the cells in which it does."""
        if self._mismatch is None:
            return self.verdict.breaches
        pairs = enumerate(zip(self.given.forms, self.nearest_forms))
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
        return sparse.transposed(map(self.components.written, self.verdict.nearest), len(self.cells))

    def laid_out(self, forms: list[Row]) -> Any:
        """Put the values of all cells in the layout that was given."""
        import sympy

        found = [self.value(form) for form in forms]
        if isinstance(self.layout, claims.Components):
            rest = zip(self.cells[self.given.listed :], found[self.given.listed :])
            added = {cell.label: value for cell, value in rest if value != 0}
            return MappingProxyType({**dict(zip(self.layout.values, found)), **added})
        shape = self.layout.values.shape
        if not shape:
            return found[0]
        if self.given.numeric:
            array = np.reshape(found, shape)
            array.flags.writeable = False
            return array
        if len(shape) == 2:
            return sympy.ImmutableMatrix(*shape, found)
        return sympy.ImmutableDenseNDimArray(found, shape)

    def block(self, forms: list[Row], is_given: bool) -> Block:
        """What was given need not have the index symmetry, so each of its cells is shown."""
        assert self.kind is not None
        letter = tensor_letter(self.kind)
        shown = range(self.given.listed) if is_given else sorted(self.components.first_cells.values())
        rows = [self.symbol(cell) + " = " + self.written(forms[cell]) for cell in shown if forms[cell]]
        listing = Equations(rows or [letter + " = 0"], claim=not is_given)
        shape = self.layout.values.shape if isinstance(self.layout, claims.ArrayLayout) else ()
        if not rows or len(shape) not in (1, 2) or shape[-1] > 6:
            return listing
        cells = [self.written(form) for form in forms]
        return Grid(letter, [cells[n : n + shape[-1]] for n in range(0, len(cells), shape[-1])], [], listing)

    def _distinct(self, row: Row) -> Iterator[tuple[int, Any]]:
        written = self.components.written(row)
        return (
            (cell, written[cell]) for cell in sorted(self.components.first_cells[column] for column in row)
        )

    def missing_term(self, row: Row) -> Any:
        return MappingProxyType({self.name(cell): values.expression(x) for cell, x in self._distinct(row)})

    def missing_line(self, row: Row) -> list[Math]:
        free = notation.plain("t")
        return [self.symbol(cell) + " = " + notation.linear([(x, free)]) for cell, x in self._distinct(row)]
