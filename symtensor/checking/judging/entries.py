"""From a Claim to a value for every cell of a sheet."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from symtensor.checking.cells import grid_cells, indexed_cell
from symtensor.checking.claims import ArrayLayout, Claim, Components, Hamiltonian
from symtensor.checking.judging.forms import linear_forms, solved
from symtensor.checking.judging.sheets import ComponentLayout, hamiltonian_sheet, tensor_sheet
from symtensor.checking.judging.spaces import inexact
from symtensor.checking.values.pauli import wave_vector
from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.sparse import Row
from symtensor.models.kp import MAX_ORDER, spin_kind
from symtensor.tensors.components import AXES, components
from symtensor.tensors.kinds import TensorKind


@dataclass(frozen=True, eq=False)
class ClaimVectors:
    """The claim as sum(terms[n] * vectors[n]), each vector a row over the cells.

    Numbers are one real or complex vector, and have no `terms`. The first `listed` cells were written.
    """

    sheet: ComponentLayout
    terms: list[Any] | None
    vectors: list[Row]
    listed: int
    notes: tuple[str, ...] = ()

    @property
    def numeric(self) -> bool:
        return self.terms is None

    @property
    def has_symbols(self) -> bool:
        return any(term.free_symbols for term in self.terms or ())

    @property
    def is_complex(self) -> bool:
        import sympy

        if self.terms is None:
            return any(isinstance(x, complex) for x in self.vectors[0].values())
        return any(term.has(sympy.I) for term in self.terms)

    @property
    def is_zero(self) -> bool:
        return not any(self.vectors)

    @cached_property
    def forms(self) -> list[Row]:
        """Each cell as a row over the terms."""
        return sparse.transposed(self.vectors, len(self.sheet.cells))

    def as_numbers(self) -> ClaimVectors:
        """Exact values that hold no symbol, as floats."""
        if self.terms is None:
            return self
        floats = [{cell: float(x) for cell, x in vector.items()} for vector in self.vectors]
        total = sparse.combine(
            dict(enumerate(map(complex if self.is_complex else float, self.terms))), floats
        )
        return replace(self, terms=None, vectors=[total])


def entries_on(
    sheet: ComponentLayout, values: list[Any], numeric: bool, notes: tuple[str, ...] = ()
) -> ClaimVectors:
    if numeric:
        vector = {n: inexact(x) for n, x in enumerate(values) if x}
        return ClaimVectors(sheet, None, [vector], len(values), notes)
    terms, forms = linear_forms(values)
    return ClaimVectors(sheet, terms, sparse.transposed(forms, len(terms)), len(values), notes)


def tensor_entries(claim: Claim, kind: TensorKind) -> ClaimVectors:
    """Numbers that may be rounded get a tolerance, also where relations or whole numbers gave them."""
    if not components(kind.jahn.tree):
        raise SymtensorError(f"{kind.name} has no components, so there is nothing to check")
    layout = claim.layout
    if isinstance(layout, ArrayLayout):
        (cells, notes), values = grid_cells(kind, layout.values.shape), list(layout.values.flat)
    else:
        assert isinstance(layout, Components)
        cells, notes, values = [indexed_cell(kind, index) for index in layout.values], [], solved(layout)
    entries = entries_on(tensor_sheet(kind, cells), values, claim.numeric, tuple(notes))
    return entries.as_numbers() if claim.rounded and not (entries.has_symbols or entries.is_zero) else entries


def coefficients_of(layout: Hamiltonian) -> dict[str, Any]:
    """The coefficient of each monomial, by its spin axis followed by its factors of k, as in "zxy"."""
    import sympy

    found: dict[str, Any] = {}
    for axis, part in zip(AXES, layout.h):
        for summand in sympy.Add.make_args(part) if part != 0 else ():
            coefficient, monomial = summand.as_independent(*wave_vector(), as_Add=False)
            powers = monomial.as_powers_dict()
            index = axis + "".join(a * int(powers.get(k, 0)) for a, k in zip(AXES, wave_vector()))
            found[index] = found.get(index, 0) + coefficient
    return found


def highest_power(coefficients: dict[str, Any]) -> int:
    power = max(map(len, coefficients), default=1) - 1
    if power > MAX_ORDER:
        raise SymtensorError(f"the Hamiltonian has a term of power {power} in k; the limit is {MAX_ORDER}")
    return power


def hamiltonian_entries(coefficients: dict[str, Any], order: int, numeric: bool) -> ClaimVectors:
    sheet = hamiltonian_sheet([spin_kind(power) for power in range(order + 1)])
    return entries_on(sheet, [coefficients.get(cell.label, 0) for cell in sheet.cells], numeric)
