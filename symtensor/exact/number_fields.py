"""The passage between the package's exact numbers and an algebraic number field of SymPy."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import sympy
from sympy.polys.matrices import DomainMatrix

from symtensor.exact.cyclotomics import cos_2pi
from symtensor.exact.numbers import Number, terms_of
from symtensor.exact.surds import simplest, sqrt


class Extension(NamedTuple):
    """The rationals with the square roots of `radicands` and with cos(2 pi / `period`)."""

    radicands: tuple[int, ...]
    period: int

    @classmethod
    def holding(cls, numbers: Iterable[Number]) -> Extension:
        terms = [term for number in set(numbers) for term in terms_of(number)]
        radicands = {radicand for _, radicand, _ in terms} - {1}
        return cls(tuple(sorted(radicands)), math.lcm(*(angle.denominator for _, _, angle in terms)))

    @property
    def degree_bound(self) -> int:
        """The degree of the field is at most this, which is known before SymPy constructs it."""
        products = {1}
        for n in self.radicands:
            products |= {m * n // math.gcd(m, n) ** 2 for m in products}
        return len(products) * max(int(sympy.totient(self.period)) // 2, 1)


class NumberField:
    """`domain` is the field in SymPy, whose elements are polynomials in one primitive number."""

    def __init__(self, extension: Extension) -> None:
        self._period = extension.period
        self._generators: dict[Number, Any] = {sqrt(n): sympy.sqrt(n) for n in extension.radicands}
        if self._period > 1:
            cosine = sympy.cos(2 * sympy.pi / self._period, evaluate=False)
            self._generators[cos_2pi(Fraction(1, self._period))] = cosine
        self.domain: Any = sympy.QQ
        self.degree = 1
        if self._generators:
            symbolic = list(self._generators.values())
            minimal, weights, forms = sympy.primitive_element(symbolic, ex=True, polys=True)
            root = sympy.Add(*(weight * each for weight, each in zip(weights, symbolic)))
            self.domain, self.degree = sympy.QQ.algebraic_field((minimal, root)), minimal.degree()
            self._elements = dict(zip(self._generators, map(self.domain.new, forms)))
            self._primitive = sum(int(weight) * each for weight, each in zip(weights, self._generators))

    @cached_property
    def _cosines(self) -> list[Any]:
        """Give cos(2 pi n / period) for each n, by Chebyshev's recurrence."""
        first = self._elements[cos_2pi(Fraction(1, self._period))]
        found = [self.domain.one, first]
        while len(found) < self._period:
            found.append((first + first) * found[-1] - found[-2])
        return found

    def element(self, number: Number) -> Any:
        total = self.domain.zero
        for factor, radicand, angle in terms_of(number):
            term = self.domain.convert(sympy.QQ(factor.numerator, factor.denominator))
            if radicand > 1:
                term *= self._elements[sqrt(radicand)]
            total += term * self._cosines[int(angle * self._period)] if angle else term
        return total

    def number(self, element: Any) -> Number:
        first, *others = (
            simplest(Fraction(int(q.numerator), int(q.denominator)))
            for q in (element.to_list() if self._generators else [element])
        )
        total: Number = first
        for coefficient in others:
            total = total * self._primitive + coefficient
        return simplest(total) if isinstance(total, Fraction) else total

    def matrix(self, rows: Sequence[Mapping[int, Number]], width: int) -> Any:
        elements = {i: {j: self.element(x) for j, x in row.items()} for i, row in enumerate(rows)}
        return DomainMatrix.from_dod(elements, (len(rows), width), self.domain)

    def rows(self, matrix: Any) -> list[dict[int, Number]]:
        entries, number = matrix.to_dod(), lru_cache(maxsize=None)(self.number)
        return [{j: number(x) for j, x in sorted(entries.get(i, {}).items())} for i in range(matrix.shape[0])]


number_field = lru_cache(maxsize=64)(NumberField)
