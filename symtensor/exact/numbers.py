"""Exact real numbers of every kind that symtensor uses, and their passage to and from SymPy.

Each value has one form, so `==`, `hash` and truth are exact. Divide with `reciprocal`, never with `/`,
which turns two ints into a float.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.cyclotomics import Cyclotomic, cos_2pi, sin_2pi
from symtensor.exact.surds import Rational, Surd, simplest, sqrt

Number = int | Fraction | Surd | Cyclotomic

MAX_RADICAND = 10**12
MAX_ROOT_OF_UNITY = 360


def reciprocal(value: Number) -> Number:
    """1/value."""
    return simplest(Fraction(1, value)) if isinstance(value, (int, Fraction)) else value.reciprocal()


def is_negative(value: Number) -> bool:
    """Whether value < 0. An irrational is never zero, so its float has the right sign."""
    return value < 0 if isinstance(value, (int, Fraction)) else float(value) < 0


def are_rational(values: Iterable[Any]) -> bool:
    return all(isinstance(value, (int, Fraction)) for value in values)


def tidy_scale(coefficients: Sequence[Any]) -> Any:
    """Give the factor that makes the first coefficient positive, and all coprime integers if it can."""
    scale = reciprocal(coefficients[0])
    ratios = [c * scale for c in coefficients]
    return scale * math.lcm(*(ratio.denominator for ratio in ratios)) if are_rational(ratios) else scale


def terms_of(value: Number) -> list[tuple[Rational, int, Rational]]:
    """The value as a sum of terms (q, n, cycles), each meaning q * sqrt(n) * cos(2 pi cycles)."""
    if isinstance(value, Surd):
        return [(q, radicand, 0) for radicand, q in sorted(value.terms.items())]
    return list(value.cosines()) if isinstance(value, Cyclotomic) else [(value, 1, 0)]


@lru_cache(maxsize=65536, typed=True)
def to_sympy(value: Number | float) -> Any:
    """Give the value as a SymPy expression. Only a numeric result has floats."""
    import sympy

    if isinstance(value, float):
        return sympy.Float(value)
    return sympy.Add(
        *(
            sympy.Rational(q) * sympy.sqrt(radicand) * sympy.cos(2 * sympy.pi * sympy.Rational(cycles))
            for q, radicand, cycles in terms_of(value)
        )
    )


def from_sympy(expression: Any) -> Number:
    """A SymPy number built from rationals, square roots, and sines and cosines of rational angles."""
    import sympy

    if expression.is_Rational:
        return simplest(Fraction(int(expression.p), int(expression.q)))
    if expression.is_Add:
        return sum(from_sympy(term) for term in expression.args)
    if expression.is_Mul:
        return math.prod(from_sympy(factor) for factor in expression.args)
    if (
        expression.is_Pow
        and expression.exp.is_Rational
        and expression.exp.q <= 2
        and abs(expression.exp) < 99
    ):
        base = from_sympy(expression.base)
        root = base if expression.exp.q == 1 else _real_root(base)
        if root is not None:
            power: Number = math.prod([root] * abs(expression.exp.p))
            return power if expression.exp > 0 else reciprocal(power)
    if isinstance(expression, (sympy.cos, sympy.sin)):
        cycles = expression.args[0] / (2 * sympy.pi)
        if cycles.is_Rational and cycles.q <= MAX_ROOT_OF_UNITY:
            function = cos_2pi if isinstance(expression, sympy.cos) else sin_2pi
            return function(Fraction(int(cycles.p), int(cycles.q)))
    raise SymtensorError(
        f"{quoted(expression)} is not an exact number that symtensor can use: give rationals, square roots, "
        "or sines and cosines of rational multiples of pi, and no decimals"
    )


def _real_root(square: Number) -> Number | None:
    """The square root of a rational, or a nested radical that is how SymPy writes q * cos(2 pi k/n)."""
    if is_negative(square):
        return None
    if isinstance(square, (int, Fraction)):
        return sqrt(square) if max(square.numerator, square.denominator) <= MAX_RADICAND else None
    for cycles in (Fraction(k, n) for n in (16, 20, 48) for k in range(1, n // 4)):
        ratio = square * reciprocal(cos_2pi(cycles) * cos_2pi(cycles))
        if isinstance(ratio, (int, Fraction)):
            return sqrt(ratio) * cos_2pi(cycles)
    return None
