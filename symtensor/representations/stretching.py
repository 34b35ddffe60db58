"""Axes that are stretched by square roots, on which the matrices of a crystal's rotations are rational.

With squared lengths d, a component T[i] is sqrt(d[i]) times the stretched one.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

from symtensor.exact.matrices import Matrix
from symtensor.exact.numbers import Number
from symtensor.exact.sparse import Row
from symtensor.exact.surds import Surd, sqrt
from symtensor.representations.products import Matrices

Stretch = tuple[int, ...]  # the squared length of each axis
Orbits = list[dict[int, int]]  # for each orbit, {component: sign}, its first component first


def stretch_of(factor: Matrices) -> Stretch | None:
    """Square-free lengths d for which every m[i][j] * sqrt(d[j] / d[i]) is rational, if there are any."""
    links: list[set[tuple[int, int]]] = [set() for _ in range(factor.dimension)]
    for matrix in factor.matrices:
        for linked, row in zip(links, matrix):
            for j, entry in enumerate(row):
                if type(entry) in (int, Fraction):
                    if entry:
                        linked.add((j, 1))
                elif isinstance(entry, Surd) and len(entry.terms) == 1:
                    linked.add((j, min(entry.terms)))
                else:
                    return None
    lengths = [0] * factor.dimension
    while 0 in lengths:
        pending = [lengths.index(0)]
        lengths[pending[0]] = 1
        for i in pending:
            for j, radicand in links[i]:
                needed = lengths[i] * radicand // math.gcd(lengths[i], radicand) ** 2
                if not lengths[j]:
                    lengths[j] = needed
                    pending.append(j)
                elif lengths[j] != needed:
                    return None
    return tuple(lengths)


def integer_matrix(matrix: Matrix, lengths: Stretch) -> tuple[Matrix, int]:
    """The matrix on the stretched axes, as integers and their common denominator."""

    def stretched(entry: Number, i: int, j: int) -> tuple[int, int]:
        if not isinstance(entry, Surd):
            return entry.numerator, entry.denominator  # type: ignore[union-attr]
        ((radicand, q),) = entry.terms.items()
        return q.numerator * math.isqrt(radicand * lengths[i] * lengths[j]), q.denominator * lengths[i]

    entries = [
        [stretched(x, i, j) if x else (0, 1) for j, x in enumerate(row)] for i, row in enumerate(matrix)
    ]
    scale = math.lcm(*(q // math.gcd(p, q) for row in entries for p, q in row))
    return tuple(tuple(p * scale // q for p, q in row) for row in entries), scale


def unstretched(solution: Row, orbits: Orbits, squares: list[int]) -> Row:
    """The Cartesian components from a stretched value for each orbit. The first keeps its value."""
    leading = squares[min(orbits[min(solution)])]
    row = {}
    for n, value in solution.items():
        square = squares[min(orbits[n])]
        value = value if square == leading else root_of_ratio(square, leading) * value
        value = value.numerator if type(value) is Fraction and value.denominator == 1 else value
        for component, sign in orbits[n].items():
            row[component] = value if sign == 1 else -value
    return dict(sorted(row.items()))


@lru_cache(maxsize=1024)
def root_of_ratio(numerator: int, denominator: int) -> Number:
    return sqrt(Fraction(numerator, denominator))
