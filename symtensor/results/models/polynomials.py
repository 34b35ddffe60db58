"""Polynomials in k and terms of a spin Hamiltonian, written as papers write them.

A term is a number times a product of factors. The number keeps what is written equal to the stored term,
also where the usual form has the other sign, as (kx^2 - ky^2)(ky^2 - kz^2)(kz^2 - kx^2) has.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from symtensor.exact import matrices, sparse
from symtensor.exact.matrices import Vector
from symtensor.exact.numbers import is_negative, reciprocal
from symtensor.models.kp import Polynomial, Term, tidy_scale
from symtensor.results import values
from symtensor.writing import notation
from symtensor.writing.document import Math

HIGHEST_FACTORED_DEGREE = 8  # Above it, factoring takes seconds and seldom finds anything.
PAULI = tuple(Math(f"s{axis}", rf"\sigma_{{{axis}}}") for axis in "xyz")
H_OF_K = Math("H(k)", r"H(\mathbf{k})")

# (monomial, coefficient) pairs in the order in which they are written. The first is positive.
Factor = tuple[tuple[str, Any], ...]
Scaled = tuple[Any, Math]


def _irreducible_factors(polynomial: dict[str, int]) -> list[tuple[dict[str, int], int]]:
    """The factors over the integers. A square counts as one variable, so kx^2 - ky^2 stays whole."""
    if not 2 < len(next(iter(polynomial))) <= HIGHEST_FACTORED_DEGREE:
        return [(polynomial, 1)]
    from sympy import ZZ
    from sympy.polys.rings import ring

    steps = {axis: 1 if any(monomial.count(axis) % 2 for monomial in polynomial) else 2 for axis in "xyz"}
    exponents = {tuple(m.count(axis) // steps[axis] for axis in "xyz"): c for m, c in polynomial.items()}

    def monomial(powers: tuple[int, ...]) -> str:
        return "".join(axis * power * steps[axis] for axis, power in zip("xyz", powers))

    _, factors = ring("x,y,z", ZZ)[0](exponents).factor_list()
    return [({monomial(powers): int(c) for powers, c in f.items()}, power) for f, power in factors]


def _oriented(polynomial: Polynomial) -> Factor:
    """Alphabetical, but for the differences such as kz^2 - kx^2, which follow the cycle x, y, z."""
    is_cyclic = sorted(map(set, polynomial), key=sorted) == [{"x"}, {"z"}] and not sum(polynomial.values())
    monomials = sorted(polynomial, reverse=is_cyclic)
    sign = -1 if is_negative(polynomial[monomials[0]]) else 1
    return tuple((monomial, sign * polynomial[monomial]) for monomial in monomials)


@lru_cache(maxsize=4096)
def _factored(items: Factor) -> tuple[Any, Counter[Factor]]:
    """(number, the factors with their powers)."""
    polynomial = dict(items)
    common = reduce(Counter.__and__, map(Counter, polynomial))
    factors: Counter[Factor] = Counter({((axis, 1),): power for axis, power in common.items()})
    rest = {"".join(sorted((Counter(m) - common).elements())): c for m, c in polynomial.items()}
    ratios = sparse.times(rest, reciprocal(rest[min(rest)]))
    if not all(isinstance(ratio, (int, Fraction)) for ratio in ratios.values()):
        # Dividing by one coefficient would only spread its square root over the others.
        factors[_oriented(rest)] = 1
    elif len(rest) > 1:
        whole = math.lcm(*(ratio.denominator for ratio in ratios.values()))
        found = _irreducible_factors({monomial: int(ratio * whole) for monomial, ratio in ratios.items()})
        factors.update({_oriented(factor): power for factor, power in found})
    # The alphabetically first monomial of a product is the product of those of its factors.
    first = math.prod(min(factor)[1] for factor in factors.elements())
    return rest[min(rest)] * reciprocal(first), factors


def _place(factor: Factor) -> tuple[Any, ...]:
    """The factors with nodes come first, and among them xy, yz, zx."""
    axes = "".join(sorted({axis for monomial, _ in factor for axis in monomial}))
    sizes = [-float(c) for _, c in factor]
    return max(sizes) < 0, len(axes), axes.replace("xz", "zx"), len(factor[0][0]), sizes


def _product(factors: Counter[Factor], written: Callable[[str], Math] = notation.k_monomial) -> Math:
    monomial = "".join(sorted(factor[0][0] for factor in factors.elements() if len(factor) == 1))
    sums = (
        notation.raised(
            notation.bracketed(notation.linear((c, written(m)) for m, c in factor)),
            factors[factor],
        )
        for factor in sorted(factors, key=_place)
        if len(factor) > 1
    )
    return notation.juxtaposed([written(monomial), *sums])


def as_factor(terms: list[Scaled]) -> Scaled:
    """A sum in brackets, with the sign of its first term outside."""
    if len(terms) == 1:
        return terms[0]
    sign = -1 if is_negative(terms[0][0]) else 1
    return sign, notation.bracketed(notation.linear((sign * x, formula) for x, formula in terms))


def times(*parts: Scaled) -> Scaled:
    return math.prod(x for x, _ in parts), notation.juxtaposed(formula for _, formula in parts)


def _spin(direction: Vector, axis: Vector | None) -> Scaled:
    """direction.sigma; along the unit vector `axis`, its length stands outside."""
    terms = [(x, sigma) for x, sigma in zip(axis or direction, PAULI) if x]
    if axis is None or len(terms) == 1:
        return as_factor(terms)
    return matrices.dot(direction, axis), notation.bracketed(notation.linear(terms))


def _gathered(polynomials: Sequence[Polynomial]) -> tuple[Scaled, list[Scaled]]:
    """The factors that all share, and what is left of each."""
    factored = [_factored(tuple(polynomial.items())) for polynomial in polynomials]
    common = reduce(Counter.__and__, (factors for _, factors in factored))
    return (1, _product(common)), [(x, _product(factors - common)) for x, factors in factored]


def scaled_polynomial(polynomial: Polynomial, written: Callable[[str], Math] = notation.k_monomial) -> Scaled:
    """A number and a product of factors, with each monomial as it is `written`."""
    scale, factors = _factored(tuple(polynomial.items()))
    return scale, _product(factors, written)


def scaled_term(term: Term, axis: Vector | None = None) -> Scaled:
    """h(k).sigma of one term, as a number and a product. `axis` is that of a collinear magnet."""
    if term.separated:
        polynomial, direction = term.separated
        return times(scaled_polynomial(polynomial), _spin(direction, axis))
    common, rest = _gathered([polynomial for polynomial in term.h if polynomial])
    sigmas = (sigma for polynomial, sigma in zip(term.h, PAULI) if polynomial)
    return times(common, as_factor([times(part, (1, sigma)) for part, sigma in zip(rest, sigmas)]))


def scaled_sum(parts: Sequence[tuple[Math, Polynomial, Math]]) -> Scaled:
    """The sum of polynomials that each stand between two symbols, with what they share in front."""
    common, rest = _gathered([polynomial for _, polynomial, _ in parts])
    if len(parts) == 1:
        return times((1, parts[0][0]), common, rest[0], (1, parts[0][2]))
    scale = tidy_scale([x for x, _ in rest])
    if not all(isinstance(x * scale, (int, Fraction)) for x, _ in rest):
        scale = 1
    terms = [times((scale, before), own, (1, after)) for (before, _, after), own in zip(parts, rest)]
    return times((reciprocal(scale), notation.NOTHING), common, as_factor(terms))


def written_term(term: Term) -> Math:
    return notation.linear([scaled_term(term)])


def coefficient_symbol(name: str) -> Math:
    return Math(name, f"{name[0]}_{{{name[1:]}}}")


def _named(names: Iterable[str], terms: Iterable[Scaled]) -> list[Scaled]:
    return [times((1, coefficient_symbol(name)), term) for name, term in zip(names, terms)]


def polynomial_sum(polynomials: Mapping[str, Polynomial]) -> Math:
    """The sum of polynomials, each with the coefficient that names it."""
    return notation.linear(_named(polynomials, map(scaled_polynomial, polynomials.values())))


def term_sum(terms: Mapping[str, Term], axis: Vector | None = None) -> Math:
    """The same for terms. With the `axis` of a collinear magnet, one form factor times the spin along it."""
    separated = [term.separated for term in terms.values() if term.separated]
    if axis is None or len(separated) < 2:
        return notation.linear(_named(terms, (scaled_term(term, axis) for term in terms.values())))
    common, rest = _gathered([polynomial for polynomial, _ in separated])
    return notation.linear([times(common, as_factor(_named(terms, rest)), _spin(separated[0][1], axis))])


def numbered(terms: Iterable[Term], letter: str = "C") -> dict[str, Term]:
    return {f"{letter}{n}": term for n, term in enumerate(terms, 1)}


def polynomial_string(polynomial: Polynomial) -> str:
    return notation.linear_string((polynomial[m], notation.monomial_string(m)) for m in sorted(polynomial))


def polynomial_expression(polynomial: Polynomial) -> Any:
    """In the symbols kx, ky, kz."""
    import sympy

    monomials = [sympy.Mul(*(sympy.Symbol("k" + axis) for axis in monomial)) for monomial in polynomial]
    return values.linear_expression(dict(enumerate(polynomial.values())), monomials)
