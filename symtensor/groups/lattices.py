"""Integer lattices and linear congruences.

A fractional vector is held as whole steps of 1/unit, because int arithmetic is some thirty times faster
than Fraction arithmetic.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO, Matrix, Vector
from symtensor.exact.surds import Rational, simplest


def common_denominator(vectors: Iterable[Vector]) -> int:
    return math.lcm(*{x.denominator for vector in vectors for x in vector})


def to_steps(vector: Vector, unit: int) -> Vector:
    """vector * unit, for a unit that clears its denominators."""
    return tuple([x.numerator * (unit // x.denominator) for x in vector])


@lru_cache(maxsize=4096)
def _fraction(steps: int, unit: int) -> Rational:
    return simplest(Fraction(steps, unit))


def from_steps(steps: Vector, unit: int) -> Vector:
    """steps / unit."""
    return tuple([_fraction(x, unit) for x in steps])


def add(u: Vector, v: Vector, times: Rational = 1) -> Vector:
    """u + times * v."""
    return (u[0] + times * v[0], u[1] + times * v[1], u[2] + times * v[2])


def rational_dot(u: Vector, v: Vector) -> Rational:
    """u . v for ints and Fractions, with one Fraction made in place of five."""
    above, below = 0, 1
    for x, y in zip(u, v):
        denominator = x.denominator * y.denominator
        above, below = above * denominator + x.numerator * y.numerator * below, below * denominator
    return _fraction(above, below)


def rational_image(matrix: Matrix, vector: Vector) -> Vector:
    """matrix @ vector for ints and Fractions, worked out in whole steps."""
    unit = common_denominator([vector])
    return from_steps(matrices.apply(matrix, to_steps(vector, unit)), unit)


def wrapped(steps: Vector, unit: int) -> Vector:
    """The same point inside the cell."""
    return (steps[0] % unit, steps[1] % unit, steps[2] % unit)


def displacement(rotation: Matrix) -> Matrix:
    """1 - rotation. An operation fixes x where (1 - rotation) x equals its translation."""
    return tuple(add(one, row, -1) for one, row in zip(IDENTITY, rotation))


def divided(matrix: Matrix, divisor: int) -> Matrix | None:
    """matrix / divisor, if that is a matrix of integers."""
    if any(a % divisor or b % divisor or c % divisor for a, b, c in matrix):
        return None
    return tuple([(a // divisor, b // divisor, c // divisor) for a, b, c in matrix])


def hermite(vectors: Iterable[Vector]) -> Matrix:
    """The Hermite basis, as rows, of the lattice that integer vectors span: one for each lattice."""
    basis: list[Vector] = []
    rest = list(vectors)
    for column in range(3):
        pivot, cleared = ZERO, []
        for row in rest:
            while row[column]:
                pivot, row = row, add(pivot, row, -(pivot[column] // row[column]))
            cleared.append(row)
        rest = [row for row in cleared if row != ZERO]
        if pivot != ZERO:
            pivot = pivot if pivot[column] > 0 else add(ZERO, pivot, -1)
            basis = [*(add(row, pivot, -(row[column] // pivot[column])) for row in basis), pivot]
    return tuple(basis)


def remainder(vector: Vector, basis: Matrix) -> Vector:
    """The one point of vector + lattice in the box under the diagonal of a full Hermite basis."""
    for i, row in enumerate(basis):
        vector = add(vector, row, -(vector[i] // row[i]))
    return vector


def cell_lattice(vectors: Iterable[Vector], unit: int) -> Matrix:
    """The Hermite basis of the lattice that the cell's edges and some more translations span, in steps."""
    basis = matrices.scaled(IDENTITY, unit)
    for vector in vectors:
        if remainder(vector, basis) != ZERO:
            basis = hermite((*basis, vector))
    return basis


def spanned_with_cell(fractions: Sequence[Vector]) -> tuple[Matrix, int]:
    """The `cell_lattice` of some fractional vectors, and its unit."""
    unit = common_denominator(fractions)
    return cell_lattice((to_steps(each, unit) for each in fractions), unit), unit


def points_in_cell(basis: Matrix, unit: int) -> list[Vector]:
    """The points of a `cell_lattice` inside the cell, zero first."""
    columns = matrices.transpose(basis)
    counts = product(*(range(unit // basis[i][i]) for i in range(3)))
    return sorted(wrapped(matrices.apply(columns, count), unit) for count in counts)


class Congruences(NamedTuple):
    """The equations A x = b (mod 1) for an integer matrix A, made diagonal: left A right = diag(divisors)."""

    left: Matrix
    divisors: tuple[int, ...]
    right: Matrix

    @property
    def directions(self) -> Matrix:
        """A basis, as rows, of all integer x with A x = 0."""
        return matrices.transpose(self.right)[len(self.divisors) :]

    def solutions(self, values: Sequence[int], unit: int) -> Iterator[Vector]:
        """One x on each point, line or plane that solves the equations. Steps must be fine enough for x."""
        rank = len(self.divisors)
        if any(_weighted(row, values) % unit for row in self.left[rank:]):
            return
        choices = [
            [(_weighted(row, values) % unit + k * unit) // divisor for k in range(abs(divisor))]
            for row, divisor in zip(self.left, self.divisors)
        ]
        for chosen in product(*choices):
            yield matrices.apply(self.right, (*chosen, 0, 0, 0)[:3])


def _weighted(weights: Sequence[int], values: Sequence[int]) -> int:
    return sum([weight * value for weight, value in zip(weights, values) if weight])


@lru_cache(maxsize=8192)
def congruences(rows: Matrix) -> Congruences:
    """Diagonalise integer rows of length 3 by whole row and column operations."""
    height = len(rows)
    # The unit matrices to the right and below record the row and the column operations.
    table = [[*row, *(int(i == j) for j in range(height))] for i, row in enumerate(rows)]
    table += [list(row) for row in IDENTITY]
    rank = 0
    while entries := [
        (abs(table[i][j]), i, j) for i in range(rank, height) for j in range(rank, 3) if table[i][j]
    ]:
        _, i, j = min(entries)
        table[rank], table[i] = table[i], table[rank]
        for row in table:
            row[rank], row[j] = row[j], row[rank]
        rank += _clear(table, rank, height)
    left = tuple(tuple(row[3:]) for row in table[:height])
    return Congruences(left, tuple(table[i][i] for i in range(rank)), tuple(map(tuple, table[height:])))


def _clear(table: list[list[int]], k: int, height: int) -> bool:
    """Leave only remainders in the row and column of pivot k, and say whether they all vanish."""
    for i in range(k + 1, height):
        if times := table[i][k] // table[k][k]:
            table[i] = [a - times * b for a, b in zip(table[i], table[k])]
    for j in range(k + 1, 3):
        if times := table[k][j] // table[k][k]:
            for row in table:
                row[j] -= times * row[k]
    return not any(table[k][k + 1 : 3]) and not any(row[k] for row in table[k + 1 : height])


@lru_cache(maxsize=8192)
def kernel(rows: Matrix) -> Matrix:
    """The Hermite basis, as rows, of the integer vectors that integer rows annihilate."""
    return hermite(congruences(rows).directions)


def shortened(basis: Sequence[Vector], metric: Matrix) -> Matrix:
    """A basis of the same lattice in which no vector shortens another. In a plane it is the shortest."""

    def inner(u: Vector, v: Vector) -> int:
        return matrices.dot(u, matrices.apply(metric, v))

    vectors = list(basis)
    while True:
        vectors.sort(key=lambda v: inner(v, v))
        before = list(vectors)
        for i, short in enumerate(before):
            for j in range(i + 1, len(vectors)):
                times = round(Fraction(inner(short, vectors[j]), inner(short, short)))
                vectors[j] = add(vectors[j], short, -times)
            if vectors != before:
                break
        else:
            return tuple(vectors)
