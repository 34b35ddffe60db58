"""Sparse polynomials in named variables, with exact complex coefficients and powers of either sign."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial
from typing import Any

from symtensor.exact import sparse
from symtensor.exact.complexes import Complex, parts
from symtensor.exact.monomials import (
    CONSTANT,
    I_UNIT,
    Monomial,
    MonomialValues,
    Role,
    Variable,
    dictionary_order,
    index_of,
    is_imaginary,
    lowered,
    monomial_at,
    monomial_of,
    product,
    split_monomial,
)
from symtensor.exact.numbers import reciprocal, tidy_scale, to_sympy
from symtensor.exact.surds import Subtraction


class Polynomial(Subtraction):
    """A sum of monomials with real coefficients, none of them zero. It is never changed once it is made.

    The `terms` are written in the order in which they arose, and equality ignores that order.
    """

    __slots__ = ("terms",)

    def __init__(self, terms: dict[Monomial, Any]) -> None:
        self.terms = terms

    @classmethod
    def of(cls, *factors: Variable) -> Polynomial:
        """Give the product of some variables."""
        return cls({monomial_of(*factors): 1})

    @classmethod
    def linear(cls, form: Mapping[Any, Any], variables: Any) -> Polynomial:
        """Give the sum of form[n] * variables[n] by rising n, for real numbers form[n]."""
        return cls({monomial_of(variables[n]): form[n] for n in sorted(form) if form[n]})

    @classmethod
    def from_indices(cls, coefficients: Iterable[tuple[str, Any]], letter: str = "") -> Polynomial:
        """Give a polynomial in x, y, z, or in kx, ky, kz, from pairs such as ("xxz", 3)."""
        return cls(sparse.collected((monomial_at(index, letter), x) for index, x in coefficients))

    @classmethod
    def sum(cls, summands: Iterable[Polynomial]) -> Polynomial:
        listed = list(summands)
        if len(listed) == 1:
            return listed[0]
        return cls(sparse.collected([term for each in listed for term in each.terms.items()]))

    def __add__(self, other: Any) -> Polynomial:
        return Polynomial.sum([self, _promoted(other)])

    def __mul__(self, other: Any) -> Polynomial:
        if not isinstance(other, (Polynomial, Complex)):
            if other == 1 and not isinstance(other, float):
                return self
            return Polynomial(sparse.times(self.terms, other) if other else {})
        terms: dict[Monomial, Any] = {}
        others = _promoted(other).terms.items()
        for left, x in self.terms.items():
            for right, y in others:
                monomial, is_negated = product(left, right)
                size = y if type(x) is int and x == 1 else x if type(y) is int and y == 1 else x * y
                size = -size if is_negated else size
                terms[monomial] = terms[monomial] + size if monomial in terms else size
        return Polynomial({monomial: x for monomial, x in terms.items() if x})

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Polynomial:
        """Only a single term has negative powers."""
        if exponent >= 0:
            return math.prod([self] * (exponent - 1), start=self) if exponent else ONE
        ((monomial, x),) = self.terms.items()
        inverse = frozenset((v, power if v == I_UNIT else -power) for v, power in monomial)
        return Polynomial({inverse: reciprocal(-x if is_imaginary(monomial) else x)}) ** -exponent

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __len__(self) -> int:
        return len(self.terms)

    def __repr__(self) -> str:
        return f"Polynomial({self.expression()})"

    @property
    def leading(self) -> Any:
        """The coefficient of the first term."""
        return next(iter(self.terms.values()))

    def by_index(self) -> dict[str, Any]:
        """Undo `from_indices`."""
        return {index_of(monomial): x for monomial, x in self.terms.items()}

    def sorted(self, *roles: Role) -> Polynomial:
        """Put the terms in dictionary order: of their factors in these roles, or else of all."""
        if len(self.terms) < 2:
            return self
        key = (lambda each: dictionary_order(split_monomial(each, roles)[0])) if roles else dictionary_order
        return Polynomial({each: self.terms[each] for each in sorted(self.terms, key=key)})

    def tidy(self) -> Polynomial:
        """Scale the first coefficient to be positive, and all to coprime integers if that can be."""
        return self * tidy_scale(list(self.terms.values()))

    def conjugate(self) -> Polynomial:
        """Reverse the sign of i, and invert each phase."""
        terms = {}
        for monomial, x in self.terms.items():
            inverted = frozenset((v, -power if v.role is Role.PHASE else power) for v, power in monomial)
            terms[inverted] = -x if is_imaginary(monomial) else x
        return Polynomial(terms)

    def derivative(self, variable: Variable) -> Polynomial:
        terms = ((lowered(each, variable), x) for each, x in self.terms.items())
        return Polynomial({lower: x * power for (lower, power), x in terms if power})

    def renamed(self, rename: Callable[[Variable], Variable]) -> Polynomial:
        """Replace each variable by another. No two may become the same."""
        return Polynomial(
            {frozenset((rename(v), power) for v, power in each): x for each, x in self.terms.items()}
        )

    def substituted(self, values: Mapping[Variable, Polynomial]) -> Polynomial:
        """Put polynomials in the place of some variables, whose powers must be positive."""
        products, summands = MonomialValues(values, ONE), []
        for monomial, x in self.terms.items():
            replaced = frozenset(factor for factor in monomial if factor[0] in values)
            summands.append(products[replaced] * Polynomial({monomial - replaced: x}))
        return Polynomial.sum(summands)

    def collected(self, *roles: Role) -> dict[Monomial, Polynomial]:
        """For each monomial in the other variables, give the polynomial in these roles that it multiplies."""
        found: dict[Monomial, dict[Monomial, Any]] = {}
        for monomial, x in self.terms.items():
            own, other = split_monomial(monomial, roles)
            found.setdefault(other, {})[own] = x
        return {other: Polynomial(terms) for other, terms in found.items()}

    def separated(self, *roles: Role) -> dict[Polynomial, Polynomial]:
        """Give each distinct, tidy polynomial in these roles, with its factor in the other variables."""
        found: dict[Polynomial, dict[Monomial, Any]] = {}
        for other, part in self.collected(*roles).items():
            part = part.sorted()
            scale = tidy_scale(list(part.terms.values()))
            found.setdefault(part * scale, {})[other] = reciprocal(scale)
        return {part: Polynomial(terms) for part, terms in found.items()}

    def without_common_factor(self) -> tuple[Polynomial, Polynomial]:
        """Give the highest monomial that divides every term, and the quotient."""
        first, *others = map(dict, self.terms)
        lowest = {v: min([power, *(each.get(v, 0) for each in others)]) for v, power in first.items()}
        common = Polynomial({frozenset((v, power) for v, power in lowest.items() if power > 0): 1})
        return common, self if common == ONE else self * common**-1

    def evaluate(self, values: MonomialValues) -> Any:
        """Give the value in floats."""
        return sum(float(x) * values[monomial] for monomial, x in self.terms.items())

    def expression(self, meanings: Mapping[Variable, Any] | None = None) -> Any:
        """Give the polynomial in SymPy. A variable is the symbol of its name, unless it has a meaning."""
        import sympy

        convert = partial(_expression, meanings=meanings) if meanings else _cached_expression
        return sympy.Add(*(to_sympy(x) * convert(monomial) for monomial, x in self.terms.items()))


ZERO, ONE, IMAGINARY = Polynomial({}), Polynomial.of(), Polynomial.of(I_UNIT)


def _promoted(value: Any) -> Polynomial:
    if isinstance(value, Polynomial):
        return value
    real, imaginary = parts(value) if isinstance(value, Complex) else (value, 0)
    return Polynomial(sparse.collected([(CONSTANT, real), (monomial_of(I_UNIT), imaginary)]))


def _expression(monomial: Monomial, meanings: Mapping[Variable, Any] | None = None) -> Any:
    import sympy

    def meaning(variable: Variable) -> Any:
        if meanings and variable in meanings:
            return meanings[variable]
        return sympy.I if variable == I_UNIT else sympy.Symbol(variable.name)

    return sympy.Mul(*(meaning(variable) ** power for variable, power in monomial))


_cached_expression = lru_cache(maxsize=8192)(_expression)
