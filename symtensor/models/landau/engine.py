"""The engine of every Landau theory: the tensors that are polynomials in some variables, and obey a group.

They are the invariants of the tensor times a symmetric power of each variable. A row holds one: its column is
(component of the tensor) * (number of monomials) + (monomial), with the monomials of the last variable
running fastest, each in the order of `monomials`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from symtensor.exact.monomials import Monomial, Variable, monomial_of
from symtensor.exact.sparse import Row
from symtensor.groups.actions import Action
from symtensor.representations.invariants import TooMuchWork, invariants
from symtensor.representations.powers import choices, orderings
from symtensor.representations.products import Matrices, Power, Product
from symtensor.tensors.components import trace_conditions
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.representation import representation_of

MAX_DEGREE = 16
MAX_UNKNOWNS = 40_000  # components times monomials, at the highest degree
MAX_TERMS = 3_000  # before those that are not new are left out


@lru_cache(maxsize=64)
def monomials(variables: int, degree: int) -> dict[tuple[int, ...], int]:
    """List the factors of each monomial, with the number of their orders, by which an entry counts."""
    return {each: orderings(each) for each in choices(range(variables), degree, antisymmetric=False)}


def check_size(components: int, variables: int, degree: int, operations: int) -> None:
    """Refuse an expansion before any of it is solved."""
    if (unknowns := components * math.comb(variables + degree - 1, degree)) > MAX_UNKNOWNS:
        raise TooMuchWork(f"it has {unknowns} unknowns and the limit is {MAX_UNKNOWNS}")
    # On average, one term in as many as there are operations is allowed.
    if (terms := components * math.comb(variables + degree, degree) // operations) > MAX_TERMS:
        raise TooMuchWork(f"it can have about {terms} terms and the limit is {MAX_TERMS}")


def covariant_rows(
    kind: TensorKind, actions: Sequence[Action], powers: Sequence[tuple[Matrices, int]]
) -> list[Row]:
    """Give a basis in reduced echelon form. Each variable has a matrix for each action, and its degree."""
    factors = [Power(variable, degree) for variable, degree in powers]
    size = math.prod(each.size for each in factors)
    traces = trace_conditions(kind.jahn.tree, kind.mixed_traces_vanish)
    conditions = [{n * size + m: x for n, x in row.items()} for row in traces for m in range(size)]
    tensor = representation_of(kind.jahn, actions)
    return invariants(Product((tensor, *factors), (1,) * len(actions)), conditions)


@lru_cache(maxsize=64)
def _columns(variables: int, degree: int) -> list[tuple[tuple[int, ...], int]]:
    return list(monomials(variables, degree).items())


def row_terms(row: Row, powers: Sequence[tuple[Sequence[Variable], int]]) -> dict[int, dict[Monomial, Any]]:
    """Give the terms of each component by its number, for variables with these symbols and degrees."""
    found: dict[int, dict[Monomial, Any]] = {}
    tables = [(symbols, _columns(len(symbols), degree)) for symbols, degree in reversed(powers)]
    for column, x in sorted(row.items()):
        factors, count = [], 1
        for symbols, table in tables:
            column, place = divmod(column, len(table))
            factors += [symbols[n] for n in table[place][0]]
            count *= table[place][1]
        found.setdefault(column, {})[monomial_of(*factors)] = x * count
    return found
