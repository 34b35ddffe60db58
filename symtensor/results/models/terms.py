"""The terms of a spin Hamiltonian, and the coefficients of any expansion, written as papers write them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from symtensor.exact import matrices
from symtensor.exact.matrices import Vector
from symtensor.exact.monomials import Role, Variable, vector_variables
from symtensor.exact.polynomials import Polynomial
from symtensor.models.kp import Term
from symtensor.writing import polynomials
from symtensor.writing.document import Math
from symtensor.writing.polynomials import bracket, factored

PAULI = {axis: Polynomial.of(each) for axis, each in vector_variables(Role.MATRIX, "s", r"\sigma").items()}
H_OF_K = Math("H(k)", r"H(\mathbf{k})")
Item = TypeVar("Item")


def numbered(terms: Iterable[Item], letter: str = "C", start: int = 1) -> dict[str, Item]:
    return {f"{letter}{n}": term for n, term in enumerate(terms, start)}


def coefficient(name: str) -> Polynomial:
    return Polynomial.of(Variable(Role.PARAMETER, name=name))


def coefficient_symbol(name: str) -> Math:
    return polynomials.written(coefficient(name))


def with_coefficients(terms: Mapping[str, Polynomial]) -> Polynomial:
    """Add up polynomials, each times the coefficient that names it."""
    return Polynomial.sum(coefficient(name) * term for name, term in terms.items())


def k_product(index: str) -> Polynomial:
    """Give kx^2 kz for "xxz"."""
    return Polynomial.from_indices([(index, 1)], "k")


def dot_sigma(vector: Iterable[Any]) -> Polynomial:
    return Polynomial.sum(sigma * x for sigma, x in zip(PAULI.values(), vector))


def _gathered(polynomial: Polynomial) -> Polynomial:
    common, rest = polynomial.without_common_factor()
    return common * bracket(rest, Role.MIXED)


def _spin(direction: Vector, axis: Vector | None) -> Polynomial:
    """Give direction.sigma. Along the unit vector `axis`, its length stands outside the brackets."""
    return bracket(dot_sigma(direction), Role.MATRIX, axis and matrices.dot(direction, axis))


def factored_term(term: Term, axis: Vector | None = None) -> Polynomial:
    """Give h(k).sigma as a single product. `axis` is that of a collinear magnet."""
    if term.separated:
        return factored(term.separated.form_factor) * _spin(term.separated.direction, axis)
    return _gathered(dot_sigma(map(factored, term.h)))


def term_sum(terms: Mapping[str, Term], axis: Vector | None = None) -> Math:
    """With the `axis` of a collinear magnet, the sum is one form factor times the spin along it."""
    separated = {name: term.separated for name, term in terms.items() if term.separated}
    if axis is None or len(separated) < 2:
        total = with_coefficients({name: factored_term(term, axis) for name, term in terms.items()})
    else:
        form_factor = with_coefficients(
            {name: factored(each.form_factor) for name, each in separated.items()}
        )
        total = _gathered(form_factor) * _spin(next(iter(separated.values())).direction, axis)
    return polynomials.written(total)


def term_strings(terms: Iterable[Term]) -> list[list[str]]:
    """Give hx, hy and hz of each term, for JSON."""
    return [[polynomials.string(each.sorted()) for each in term.h] for term in terms]
