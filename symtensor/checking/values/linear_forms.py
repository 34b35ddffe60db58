"""SymPy expressions as linear forms in independent terms, with exact coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from symtensor.checking.claims import Components
from symtensor.checking.limits import MAX_MAGNITUDE
from symtensor.errors import SymtensorError, quoted
from symtensor.exact import sparse
from symtensor.exact.numbers import from_sympy, to_sympy
from symtensor.exact.sparse import Row


def linear_forms(expressions: Iterable[Any], first: Sequence[Any] = ()) -> tuple[list[Any], list[Row]]:
    """List the products of symbols, after those in `first`, and give each expression as a row over them.

    Such products are linearly independent, so a claim holds for all values of its symbols exactly if it
    holds for the coefficients of each. The imaginary unit counts as a symbol.
    """
    import sympy

    columns = {term: n for n, term in enumerate(first)}
    forms = []
    for expression in expressions:
        form: Row = {}
        for summand in sympy.Add.make_args(sympy.expand(expression)) if expression != 0 else ():
            coefficient, term = _split(summand)
            column = columns.setdefault(term, len(columns))
            form[column] = form.get(column, 0) + coefficient
        forms.append({column: value for column, value in form.items() if value})
    return list(columns), forms


def _split(summand: Any) -> tuple[Any, Any]:
    import sympy

    powers, numbers = [], []
    for factor in sympy.Mul.make_args(summand):
        base, exponent = factor.as_base_exp()
        if factor is sympy.I or ((base.is_Symbol or base is sympy.pi) and exponent.is_Rational):
            powers.append(factor)
        elif factor.is_number:
            numbers.append(factor)
        else:
            raise SymtensorError(
                f"{quoted(factor)} is no product of powers of symbols: write one symbol in its place"
            )
    number = sympy.Mul(*numbers)
    if number != 0 and not 1 / MAX_MAGNITUDE <= abs(number.evalf()) <= MAX_MAGNITUDE:
        raise SymtensorError(
            f"an exact number of size {abs(number.evalf(3))} is outside the limits of "
            f"{1 / MAX_MAGNITUDE:g} and {MAX_MAGNITUDE:g}"
        )
    return from_sympy(number), sympy.Mul(*powers)


def are_independent(terms: Sequence[Any]) -> bool:
    """Tell whether the terms can take any values, as a and a*b can, but not a and a^2."""
    columns: dict[Any, int] = {}
    exponents = [
        {
            columns.setdefault(base, len(columns)): from_sympy(exponent)
            for base, exponent in term.as_powers_dict().items()
            if base.is_Symbol
        }
        for term in terms
        if term.free_symbols
    ]
    return len(sparse.echelon(exponents)) == len(exponents)


def solved(layout: Components) -> list[Any]:
    """Give each listed component in terms of those that the relations leave free and the other symbols."""
    import sympy

    if not layout.relations:
        return list(layout.values.values())
    # The first columns are solved for, so other symbols stay free, and then indices such as 11 or 22.
    indices = sorted(layout.values, key=lambda index: (len(set(index)), max(index), index), reverse=True)
    terms, forms = linear_forms(layout.relations, [layout.values[index] for index in indices])
    values = dict(layout.values)
    for row in sparse.echelon(forms):
        pivot = min(row)
        rest = sympy.Add(*(to_sympy(-x) * terms[n] for n, x in row.items() if n != pivot))
        if pivot >= len(indices):
            raise SymtensorError(
                f"the relations contradict each other: they imply {quoted(f'{terms[pivot]} = {rest}')}"
            )
        values[indices[pivot]] = rest
    return list(values.values())
